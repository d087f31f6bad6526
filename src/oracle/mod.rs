//! Directed augmentation, AUG±: the one question that the paper's algorithms ask (section 2.1).
//!
//! | Oracle | Models | Exact |
//! | --- | --- | --- |
//! | [`MilpOracle`] | Any | No |
//! | [`FlowOracle`] | Min-cost flow, transportation and assignment | Yes |
//! | [`KnapsackOracle`] | One row of small integers | Yes |
//! | [`EnumerationOracle`] | Few lattice points | Yes |
//! | [`UnimodularOracle`] | A totally unimodular matrix | No |
//!
//! [`MaxRatio`] turns any of them into the oracle of Algorithm I.

mod direction;
mod enumeration;
pub(crate) mod exhaustive;
mod flow;
mod knapsack;
mod measure;
mod milp;
mod query;
mod ratio;
mod subproblem;
mod unimodular;
mod witness;

pub use direction::Direction;
pub use enumeration::{EnumerationOracle, Pick};
pub(crate) use exhaustive::ExactStep;
pub use flow::FlowOracle;
pub use knapsack::KnapsackOracle;
pub(crate) use measure::Measure;
pub use milp::MilpOracle;
pub(crate) use query::{Findings, Prices, Trail};
pub use query::{Move, Query};
pub(crate) use ratio::RatioSearch;
pub use ratio::{MaxRatio, RatioAnswer};
pub use unimodular::UnimodularOracle;

/// Why one of the built-in oracles cannot answer on a model. It is the [`OracleError`] that they return.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unfit {
    /// The model, or the query's prices, are not of the oracle's kind.
    #[error("the {oracle} oracle does not fit: {cause}; use the MILP oracle")]
    #[non_exhaustive]
    Shape {
        /// Which oracle.
        oracle: &'static str,
        /// The variable or row that does not fit, and why.
        cause: String,
    },
    /// The model is past the oracle's size limit.
    #[error("the {oracle} oracle would need more than its limit of {limit} {unit}; raise it, or use the MILP oracle")]
    #[non_exhaustive]
    TooLarge {
        /// Which oracle.
        oracle: &'static str,
        /// The limit.
        limit: usize,
        /// What it counts.
        unit: &'static str,
    },
    /// A coefficient, or a fractional answer of the linear program, shows that the matrix is not totally unimodular.
    #[error("the matrix is not totally unimodular: {0}; use the MILP oracle")]
    NotUnimodular(String),
}

impl Unfit {
    /// An error if there is a `cause`.
    fn unless(oracle: &'static str, cause: Option<String>) -> Result<(), Self> {
        cause.map_or(Ok(()), |cause| Err(Self::Shape { oracle, cause }))
    }
}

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

impl Answer {
    /// The answer, with a direction that the query does not accept counted as giving up.
    pub(crate) fn verified(self, query: &Query<'_>) -> Self {
        match self {
            Self::Direction(direction) if !query.accepts(&direction) => {
                if !query.should_stop() {
                    log::warn!("the oracle's direction is infeasible or gains nothing, so it is not used");
                }
                Self::GaveUp
            }
            // By then the query accepts nothing, which an oracle could take for a proof.
            Self::ProvedNone if query.stop().is_overdue() => Self::GaveUp,
            answer => answer,
        }
    }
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
    /// loop ends as in the paper, and ratios are found by bisection; if not, the loop ends with one
    /// more call at μ = 0, and ratios are found by Dinkelbach's iteration.
    fn is_exact(&self) -> bool {
        false
    }

    /// Whether the oracle heeds [`Move::fee`]. That goes beyond AUG±, and only
    /// [`Method::MeanSupport`](crate::Method::MeanSupport) on general integers needs it.
    fn takes_fees(&self) -> bool {
        false
    }

    /// Whether the oracle answers on the linear relaxation, and takes only matrices whose vertices are whole.
    /// Continuous variables then move in whole units too, where all limits and bounds are whole numbers.
    fn is_unimodular(&self) -> bool {
        false
    }
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<O: Oracle + ?Sized> Oracle for $pointer {
            fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError> {
                (**self).augment(query)
            }

            fn is_exact(&self) -> bool {
                (**self).is_exact()
            }

            fn takes_fees(&self) -> bool {
                (**self).takes_fees()
            }

            fn is_unimodular(&self) -> bool {
                (**self).is_unimodular()
            }
        }
    )*};
}

forward!(&mut O, Box<O>);
