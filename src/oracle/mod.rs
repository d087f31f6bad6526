//! Directed augmentation, AUG±: the one question that the paper's algorithms ask (section 2.1).

mod direction;
mod milp;
mod query;
mod subproblem;

pub use direction::Direction;
pub use milp::MilpOracle;
pub use query::{Move, Query};

/// An oracle's own error. It ends the run, and comes back in [`Error::Oracle`](crate::Error::Oracle).
pub type OracleError = Box<dyn std::error::Error + Send + Sync>;

/// What an [`Oracle`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// A feasible direction of positive value. Any will do.
    Direction(Direction),
    /// There is no such direction.
    ProvedNone,
    /// None was found, but one may exist.
    GaveUp,
}

/// Answers directed augmentation problems.
///
/// A direction is verified before it is used, and a wrong one counts as [`Answer::GaveUp`].
/// [`Answer::ProvedNone`] cannot be verified: the run's "optimal" rests on it.
///
/// This oracle tries to move each variable by one unit, which proves nothing when it fails:
///
/// ```
/// use augmint::oracle::{Answer, Direction, Oracle, OracleError, Query};
/// use augmint::{Model, Rational, Row, Run, Sense, Status, Variable};
///
/// struct UnitMoves;
///
/// impl Oracle for UnitMoves {
///     fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError> {
///         let found = (0..query.form().columns().len())
///             .flat_map(|j| [1, -1].map(|unit| (j, Rational::from_integer(unit.into()))))
///             .map(|change| Direction::new([change]).with_slacks(query.form()))
///             .find(|direction| query.accepts(direction));
///         Ok(found.map_or(Answer::GaveUp, Answer::Direction))
///     }
/// }
///
/// let mut model = Model::new(Sense::Maximize);
/// let x = model.add_variable(Variable::integer("x").with_cost(1.0))?;
/// model.add_row(Row::new("cap", [(x, 3.0)]).at_most(1000.0))?;
///
/// let report = Run::new(&model).with_oracle(UnitMoves).solve()?;
/// assert_eq!((report.status(), report.objective()), (Status::Feasible, Some(333.0)));
/// # Ok::<(), augmint::Error>(())
/// ```
pub trait Oracle {
    /// Looks for a direction that the query [accepts](Query::accepts).
    ///
    /// # Errors
    /// When the oracle cannot work on this model at all.
    fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError>;

    /// Whether [`Answer::ProvedNone`] holds however small the best value is. If so, the scaling
    /// loop ends as in the paper; if not, it ends with one more call at μ = 0.
    fn is_exact(&self) -> bool {
        false
    }
}

impl<O: Oracle + ?Sized> Oracle for &mut O {
    fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError> {
        (**self).augment(query)
    }

    fn is_exact(&self) -> bool {
        (**self).is_exact()
    }
}
