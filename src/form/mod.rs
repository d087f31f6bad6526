//! The paper's form of a model, max w·x subject to Ax = b and 0 ≤ x ≤ u, in exact arithmetic.

mod bounds;
mod build;
mod display;
mod fit;
mod points;

pub(crate) use bounds::{Derivation, Side, implied_bounds};
pub use build::FormBuilder;
pub(crate) use build::unique_id;

use crate::model::number::{Rational, float, plus, times};
use crate::model::{Interval, Milp, Model, ModelError};
use crate::stop::Stop;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Why a model has no equality form, or a point no place in it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FormError {
    /// The named row or variable alone leaves no feasible point.
    #[error("the model is infeasible: {0}")]
    Infeasible(String),
    /// The model has a logical constraint or a semi-continuous variable of this name.
    #[error("{0} is not linear, so there is no equality form; use Model::linearized")]
    NotLinear(String),
    /// The point is not feasible.
    #[error("the point is not feasible in the equality form")]
    NotFeasible,
    /// The run that was building the form has ended.
    #[error("the run ended before the equality form was built")]
    Stopped,
    /// A point or a list of prices has the wrong length.
    #[error(transparent)]
    Model(#[from] ModelError),
}

#[derive(Clone, Debug)]
enum Origin {
    /// The model's variable is `shift + x`, or `shift − x` if mirrored.
    Variable {
        name: String,
        shift: Rational,
        mirrored: bool,
    },
    Slack {
        row: usize,
    },
}

/// A column of an [`EqualityForm`]: a shifted variable of the model, or a row's slack.
#[derive(Clone, Debug)]
pub struct Column {
    name: String,
    cost: Rational,
    upper: Option<Rational>,
    free: bool,
    integer: bool,
    origin: Origin,
    /// Where the variable's lower and upper bound come from, if not from the model.
    pub(crate) derivations: [Option<Derivation>; 2],
    /// Where the column stands: an equation, and the place among its terms.
    entries: Vec<(usize, usize)>,
}

impl Column {
    /// The variable's name, with a prime if it is shifted or mirrored; `s_` and the row's name for a slack.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The objective coefficient, wⱼ.
    pub fn cost(&self) -> &Rational {
        &self.cost
    }

    /// The upper bound, uⱼ, if a finite one is known.
    pub fn upper(&self) -> Option<&Rational> {
        self.upper.as_ref()
    }

    /// Whether the column has no bound on either side. All others start at 0.
    pub fn is_free(&self) -> bool {
        self.free
    }

    /// Whether the column takes whole values only.
    pub fn is_integer(&self) -> bool {
        self.integer
    }

    /// For a slack, the index of its row in the model.
    pub fn slack_of(&self) -> Option<usize> {
        match self.origin {
            Origin::Slack { row } => Some(row),
            Origin::Variable { .. } => None,
        }
    }

    fn range(&self) -> Interval {
        Interval { lower: (!self.free).then(Rational::zero), upper: self.upper.clone() }
    }
}

/// A row of an [`EqualityForm`].
#[derive(Clone, Debug)]
pub struct Equation {
    name: String,
    row: usize,
    /// The slack, if any, comes last.
    terms: Vec<(usize, Rational)>,
    rhs: Rational,
    slack: Option<usize>,
    integer: bool,
    /// What the model's row was multiplied by, and whether a limit was then rounded inward.
    pub(crate) scale: Rational,
    pub(crate) is_rounded: bool,
}

impl Equation {
    /// The name of the model's row.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Columns with their coefficients, the slack included.
    pub fn terms(&self) -> &[(usize, Rational)] {
        &self.terms
    }

    /// The right-hand side, bᵢ.
    pub fn rhs(&self) -> &Rational {
        &self.rhs
    }

    /// The column of the slack; `None` if the row was an equality already.
    pub fn slack(&self) -> Option<usize> {
        self.slack
    }

    /// Whether the columns and the data are all integers, so that the equation is kept exactly.
    pub fn is_integer(&self) -> bool {
        self.integer
    }

    /// The slack's column and its coefficient, which is 1 or −1.
    pub(crate) fn slack_term(&self) -> Option<(usize, &Rational)> {
        self.slack.zip(self.terms.last().map(|(_, sign)| sign))
    }
}

/// A model as max w·x subject to Ax = b and 0 ≤ x ≤ u.
///
/// Column j is the model's variable j, shifted to start at 0. After the variables comes one slack
/// for each inequality. Rows of integer variables are scaled to coprime integers, and so is the
/// objective.
///
/// ```
/// use augmint::{EqualityForm, Model, Row, Sense, Variable};
///
/// let mut model = Model::new(Sense::Minimize);
/// let x = model.add_variable(Variable::integer("x").with_bounds(-1.0, 4.0).with_cost(-0.5))?;
/// let y = model.add_variable(Variable::binary("y").with_cost(1.5))?;
/// model.add_row(Row::new("cap", [(x, 0.2), (y, -0.4)]).at_most(0.5))?;
///
/// let form = EqualityForm::builder(&model).build()?;
/// assert_eq!(form.to_string(), "\
/// maximize
///   x' - 3 y
/// subject to
///   cap: x' - 2 y + s_cap = 3
/// with
///   0 <= x' <= 5, integer, where x = x' - 1
///   0 <= y <= 1, integer
///   0 <= s_cap <= 5, integer");
/// assert_eq!(form.to_model(&form.to_form(&[2.0, 0.0])?)?, [2.0, 0.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct EqualityForm {
    columns: Vec<Column>,
    equations: Vec<Equation>,
    model: Arc<Milp>,
    /// One unit of the model's objective is this many of the form's.
    pub(crate) cost_scale: Rational,
    whole_costs: bool,
    exact: bool,
    /// Shared by clones only, so an oracle can tell whether what it has worked out still applies.
    id: u64,
}

impl EqualityForm {
    /// Starts to build the form of a model.
    pub fn builder(model: &Model) -> FormBuilder<'_> {
        FormBuilder::new(model)
    }

    /// The columns. Their number is the paper's d.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The equations, in the order of the model's rows. A row with no limits has none.
    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    /// The paper's W: the largest objective coefficient in size.
    pub fn largest_cost(&self) -> Rational {
        self.columns.iter().map(|column| column.cost.abs()).max().unwrap_or_default()
    }

    /// The paper's U: the largest finite upper bound of an integer column.
    pub fn largest_bound(&self) -> Rational {
        self.columns.iter().filter(|column| column.integer).filter_map(Column::upper).max().cloned().unwrap_or_default()
    }

    /// Whether the paper's theorems apply: all columns are bounded integers, with integer data.
    pub fn is_within_theory(&self) -> bool {
        self.is_exact() && self.whole_costs && self.columns.iter().all(|column| column.upper.is_some())
    }

    /// Whether feasibility is decided with no tolerance.
    pub(crate) fn is_exact(&self) -> bool {
        self.exact
    }

    pub(crate) fn model(&self) -> &Arc<Milp> {
        &self.model
    }

    pub(crate) fn id(&self) -> u64 {
        self.id
    }

    pub(crate) fn has_whole_costs(&self) -> bool {
        self.whole_costs
    }

    /// The columns that are not slacks. They come first.
    pub(crate) fn variables(&self) -> &[Column] {
        &self.columns[..self.model.width()]
    }

    /// The equations in which a column stands, with its coefficients.
    pub(crate) fn entries(&self, column: usize) -> impl Iterator<Item = (usize, &Rational)> {
        let places = self.columns.get(column).into_iter().flat_map(|column| &column.entries);
        places.map(|&(equation, at)| (equation, &self.equations[equation].terms[at].1))
    }

    /// The model's rows in which a column stands.
    pub(crate) fn rows_of(&self, column: usize) -> impl Iterator<Item = usize> {
        self.entries(column).map(|(equation, _)| self.equations[equation].row)
    }

    /// A·z, for the equations that the changes touch. `None` if time runs out.
    pub(crate) fn excess(&self, changes: &[(usize, Rational)], stop: &Stop) -> Option<BTreeMap<usize, Rational>> {
        let mut sums = BTreeMap::new();
        for (j, change) in changes.iter().take_while(|_| !stop.is_overdue()) {
            for (equation, a) in self.entries(*j) {
                let term = times(a, change);
                sums.entry(equation).and_modify(|sum| *sum = plus(sum, &term)).or_insert(term);
            }
        }
        (!stop.is_overdue()).then_some(sums)
    }

    /// w·z.
    pub(crate) fn gain(&self, changes: &[(usize, Rational)]) -> Rational {
        changes.iter().fold(Rational::zero(), |sum, (j, change)| plus(&sum, &times(&self.columns[*j].cost, change)))
    }

    /// A gain of the form, in the units of the model's objective.
    pub(crate) fn in_model_units(&self, gain: &Rational) -> f64 {
        if self.cost_scale.is_one() { float(gain) } else { float(&(gain / &self.cost_scale)) }
    }

    /// w·x, plus what the shifts have taken out of the objective.
    pub(crate) fn worth(&self, point: &[Rational]) -> Rational {
        let terms = self.variables().iter().zip(self.exact_values(point)).map(|(column, value)| match column.origin {
            Origin::Variable { mirrored: true, .. } => -times(&column.cost, &value),
            _ => times(&column.cost, &value),
        });
        terms.fold(Rational::zero(), |sum, term| plus(&sum, &term))
    }
}
