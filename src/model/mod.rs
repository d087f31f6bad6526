//! The user's model. This module imports nothing else of the crate.

mod changes;
mod check;
mod display;
mod domain;
mod edit;
mod elastic;
mod goal;
mod inexact;
mod logical;
mod meaning;
mod milp;
pub(crate) mod number;
mod partition;
mod parts;
mod pattern;
mod piecewise;
mod precision;
mod prices;
mod rational;
mod removal;
mod rule;
#[cfg(test)]
pub(crate) mod samples;
mod sparse;
#[cfg(feature = "serde")]
mod stored;
mod sum;
mod tidy;

pub use changes::{Change, Group};
pub use check::{Check, Violation, ViolationKind};
pub use goal::Goal;
pub use logical::Logical;
pub use parts::{Row, Sense, Variable};
#[cfg(feature = "program")]
pub(crate) use pattern::expect_pairs;
pub(crate) use {
    changes::Moves,
    changes::by_group,
    changes::has_moved,
    changes::within,
    check::SAFE_TOLERANCE,
    check::TOLERANCE,
    display::counted,
    display::write_sum,
    domain::Activity,
    domain::Domain,
    domain::LARGEST_CLOSING,
    elastic::{Give, Side},
    meaning::LARGE_TERM,
    milp::{Milp, Standing},
    partition::Partition,
    piecewise::Piecewise,
    precision::Precision,
    precision::common_step,
    prices::RAY_NOISE,
    rational::ExactModel,
    rational::ExactRow,
    rational::Interval,
    rational::exact_cost,
    rule::Narrowing,
    rule::Rule,
    rule::heaviest_pair,
    rule::negation,
    sparse::Sparse,
    sum::NEGLIGIBLE,
    sum::ROUNDING,
    sum::SAME_SUM,
    sum::Sum,
    sum::shortest_within,
    tidy::tidy,
};

use indexmap::IndexSet;
use std::collections::BTreeMap;
use std::sync::Arc;

/// From here on a bound is infinite, as it is to HiGHS and in model files.
const INFINITE: f64 = 1e20;

/// Why a variable, a row or a point does not fit a model.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A number is NaN, or is infinite where it cannot be.
    #[error("{place} is {value:e}, which is not a usable number there")]
    #[non_exhaustive]
    BadNumber {
        /// Where the number stands, such as "the cost of variable x".
        place: String,
        /// The number.
        value: f64,
    },
    /// Two variables have this name.
    #[error("there are two variables named {0}")]
    DuplicateName(String),
    /// An index is not that of a variable of this model.
    #[error("{place} refers to variable {index}, which is not in the model")]
    #[non_exhaustive]
    UnknownVariable {
        /// What holds the index, such as "row c1".
        place: String,
        /// The index.
        index: usize,
    },
    /// An index is not that of a row of this model.
    #[error("there is no row {0} in the model")]
    UnknownRow(usize),
    /// A logical constraint is malformed.
    #[error("constraint {name} is malformed: {cause}")]
    #[non_exhaustive]
    BadLogical {
        /// The constraint's name.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A goal is malformed.
    #[error("goal {name} is malformed: {cause}")]
    #[non_exhaustive]
    BadGoal {
        /// The goal's name.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A variable cannot be removed, since a logical constraint speaks of it.
    #[error("variable {variable} cannot be removed, since it is in the logical constraint {constraint}")]
    #[non_exhaustive]
    InUse {
        /// The variable's name.
        variable: String,
        /// The constraint's name.
        constraint: String,
    },
    /// To be written as rows, a logical constraint or a semi-continuous variable needs a finite bound that was
    /// not given and could not be derived. Only [`Model::linearized`] and a run with your own oracle need that.
    #[error("{place} needs a finite {side} bound on variable {variable}, and the rows imply none; give it one")]
    #[non_exhaustive]
    NoBound {
        /// What needs the bound, such as "constraint c1".
        place: String,
        /// "lower" or "upper".
        side: &'static str,
        /// The variable's name.
        variable: String,
    },
    /// A point does not have one value for each variable.
    #[error("the point has {found} values, but {expected} are needed")]
    #[non_exhaustive]
    WrongLength {
        /// How many values are needed.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// An edit names nothing that is in the model.
    #[error("there is no {kind} {} {name}", if name.contains(['*', '?']) { "that matches" } else { "named" })]
    #[non_exhaustive]
    NoMatch {
        /// "variable" or "row".
        kind: &'static str,
        /// The name, or the pattern.
        name: String,
    },
    /// The braces of this pattern do not pair up.
    #[error("in {0}, braces must come in pairs, and none inside another; write ? for a brace in a name")]
    BadPattern(String),
    /// The model would outgrow the 31-bit indices of the backends.
    #[error("a model holds at most 2147483647 variables, rows and non-zeros")]
    TooLarge,
}

/// A mixed-integer linear program.
///
/// Variables and rows are numbered from 0 in the order in which they are added, and a point is a
/// slice with one value for each variable.
///
/// ```
/// use augmint::{Model, Row, Sense, Variable};
///
/// let mut model = Model::new(Sense::Maximize);
/// let x = model.add_variable(Variable::integer("x").with_bounds(0.0, 4.0).with_cost(3.0))?;
/// let y = model.add_variable(Variable::continuous("y").with_cost(2.0))?;
/// model.add_row(Row::new("room", [(x, 2.0), (y, 1.0)]).at_most(9.5))?;
///
/// assert_eq!(model.check(&[4.0, 1.5])?.objective(), 15.0);
/// assert_eq!(model.check(&[4.0, 2.0])?.violations()[0].name(), "room");
/// # Ok::<(), augmint::ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    name: String,
    sense: Sense,
    constant: f64,
    /// Shared, so that a copy whose numbers are edited has none to make.
    variable_names: Arc<IndexSet<String, foldhash::fast::RandomState>>,
    row_names: Arc<Vec<String>>,
    /// Always a minimisation. Shared with the threads of a run.
    milp: Arc<Milp>,
    logicals: Vec<Logical>,
    goals: Vec<Goal>,
    /// The rules of the semi-continuous variables, whose bounds in `milp` take in zero.
    semis: BTreeMap<usize, Logical>,
    /// By the name of its row: each constant that a file has beside the terms, and that is now in the limits.
    moved_constants: BTreeMap<String, f64>,
}

/// By hand, since sets are equal in any order, and it makes no difference where a constant was written.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        let Self { name, sense, constant, variable_names, row_names, milp, logicals, goals, semis, moved_constants: _ } =
            self;
        (name, sense, constant, row_names, milp)
            == (&other.name, &other.sense, &other.constant, &other.row_names, &other.milp)
            && (logicals, goals, semis) == (&other.logicals, &other.goals, &other.semis)
            && variable_names.as_slice() == other.variable_names.as_slice()
    }
}

fn finite(value: f64, place: impl FnOnce() -> String) -> Result<f64, ModelError> {
    if value.abs() < INFINITE { Ok(value) } else { Err(ModelError::BadNumber { place: place(), value }) }
}

/// Crossed limits pass: they make the model infeasible, not malformed.
fn limits(lower: f64, upper: f64, owner: impl Fn() -> String) -> Result<(f64, f64), ModelError> {
    let lower = if lower <= -INFINITE {
        f64::NEG_INFINITY
    } else {
        finite(lower, || format!("the lower bound of {}", owner()))?
    };
    let upper =
        if upper >= INFINITE { f64::INFINITY } else { finite(upper, || format!("the upper bound of {}", owner()))? };
    Ok((lower + 0.0, upper + 0.0))
}

fn fits(count: usize) -> Result<(), ModelError> {
    i32::try_from(count).map(drop).map_err(|_| ModelError::TooLarge)
}

impl Model {
    /// An empty model.
    pub fn new(sense: Sense) -> Self {
        Self {
            name: String::new(),
            sense,
            constant: 0.0,
            variable_names: Arc::default(),
            row_names: Arc::default(),
            milp: Arc::default(),
            logicals: Vec::new(),
            goals: Vec::new(),
            semis: BTreeMap::new(),
            moved_constants: BTreeMap::new(),
        }
    }

    /// Makes room for this many more variables, rows and non-zeros.
    pub(crate) fn reserve(&mut self, variables: usize, rows: usize, nonzeros: usize) {
        Arc::make_mut(&mut self.variable_names).reserve(variables);
        Arc::make_mut(&mut self.row_names).reserve(rows);
        self.milp_mut().rows.reserve(nonzeros);
    }

    /// Names the model.
    pub fn set_name(&mut self, name: impl Into<String>) {
        self.name = name.into();
    }

    /// Sets the constant term of the objective.
    ///
    /// # Errors
    /// If the constant is not finite.
    pub fn set_constant(&mut self, constant: f64) -> Result<(), ModelError> {
        self.constant = finite(constant, || "the objective's constant".into())?;
        Ok(())
    }

    /// Adds a variable and returns its index. One with an empty name is called `x` and its index.
    ///
    /// # Errors
    /// If the name is taken, the cost is not finite or a bound is NaN. The model is then unchanged.
    pub fn add_variable(&mut self, variable: Variable) -> Result<usize, ModelError> {
        let index = self.variable_count();
        fits(index + 1)?;
        let name = if variable.name.is_empty() { self.unused_name(format!("x{index}")) } else { variable.name };
        let cost = finite(variable.cost, || format!("the cost of variable {name}"))?;
        let (lower, upper) = limits(variable.lower, variable.upper, || format!("variable {name}"))?;
        if let (earlier, false) = Arc::make_mut(&mut self.variable_names).insert_full(name) {
            return Err(ModelError::DuplicateName(self.variable_names[earlier].clone()));
        }
        Arc::make_mut(&mut self.milp).add_column(cost * self.sense.sign() + 0.0, lower, upper, variable.integer);
        if variable.semi {
            self.place_bounds(index, lower, upper, true);
        }
        Ok(index)
    }

    /// Adds a row and returns its index. One with an empty name is called `r` and its index.
    ///
    /// # Errors
    /// If a term's variable is not in the model, a coefficient is not finite or a limit is NaN.
    /// The model is then unchanged.
    pub fn add_row(&mut self, row: Row) -> Result<usize, ModelError> {
        let index = self.row_count();
        fits((index + 1).max(self.nonzero_count() + row.terms.len()))?;
        let name = if row.name.is_empty() { format!("r{index}") } else { row.name };
        let Row { name, terms, lower, upper } = self.tidied(Row { name, ..row })?;
        self.milp_mut().add_row(lower, upper, terms);
        Arc::make_mut(&mut self.row_names).push(name);
        Ok(index)
    }

    /// The row with its numbers checked, and its terms sorted, added up and not zero.
    pub(crate) fn tidied(&self, row: Row) -> Result<Row, ModelError> {
        let name = row.name;
        let mut terms = row.terms;
        terms.sort_by_key(|&(j, _)| j);
        terms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += later.1;
            }
            same
        });
        for &(j, coefficient) in &terms {
            let unknown = || ModelError::UnknownVariable { place: format!("row {name}"), index: j };
            let variable = self.variable_names.get_index(j).ok_or_else(unknown)?;
            finite(coefficient, || format!("the coefficient of {variable} in row {name}"))?;
        }
        let (lower, upper) = limits(row.lower, row.upper, || format!("row {name}"))?;
        terms.retain(|&(_, coefficient)| coefficient != 0.0);
        Ok(Row { name, terms, lower, upper })
    }

    /// The model's name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The constant term of the objective.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.milp.width()
    }

    /// The number of integer variables.
    pub fn integer_count(&self) -> usize {
        self.milp.integer.iter().filter(|&&integer| integer).count()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.milp.height()
    }

    /// The number of non-zero coefficients in the rows.
    pub fn nonzero_count(&self) -> usize {
        self.milp.rows.entries()
    }

    /// The index of the variable with this name.
    pub fn variable_index(&self, name: &str) -> Option<usize> {
        self.variable_names.get_index_of(name)
    }

    /// The variables' names, in order.
    pub fn variable_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.variable_names.iter().map(String::as_str)
    }

    /// A copy of each variable, in order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable> + '_ {
        (0..self.variable_count()).map(|j| self.variable_at(j))
    }

    /// A copy of each row, in order, with its terms sorted by variable.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row> + '_ {
        (0..self.row_count()).map(|i| self.row_at(i))
    }

    pub(crate) fn milp(&self) -> &Arc<Milp> {
        &self.milp
    }

    /// For changes that add no variable and no row.
    pub(crate) fn milp_mut(&mut self) -> &mut Milp {
        Arc::make_mut(&mut self.milp)
    }

    pub(crate) fn variable_name(&self, j: usize) -> &str {
        &self.variable_names[j]
    }

    pub(crate) fn row_name(&self, i: usize) -> &str {
        &self.row_names[i]
    }

    /// The user's objective for a value of the inner minimisation.
    pub(crate) fn objective_from(&self, value: f64) -> f64 {
        value * self.sense.sign() + self.constant + 0.0
    }

    /// The user's objective at a point, with no digit lost to a constant that cancels.
    pub(crate) fn objective_at(&self, x: &[f64]) -> f64 {
        if let Some(goal) = self.leading_goal() {
            return self.goal_at(goal, x);
        }
        let mut sum = self.milp.sum(self.milp.cost_terms(), x);
        sum.add(self.constant * self.sense.sign(), 1.0, true);
        sum.shortest() * self.sense.sign() + 0.0
    }

    /// The first variable or row whose own limits leave it no value.
    pub(crate) fn crossed_limits(&self) -> Option<String> {
        let milp = &self.milp;
        let variable = (0..milp.width()).find_map(|j| {
            let name = self.variable_name(j);
            let lower = milp.lower[j];
            let upper = milp.upper[j];
            if lower > upper + TOLERANCE {
                return Some(format!(
                    "variable {name} has the lower bound {lower}, which is above its upper bound {upper}"
                ));
            }
            (milp.integer[j] && (lower - TOLERANCE).ceil() > upper + TOLERANCE)
                .then(|| format!("variable {name} has no whole value between its bounds {lower} and {upper}"))
        });
        variable.or_else(|| {
            let i = (0..milp.height()).find(|&i| milp.row_lower[i] > milp.row_upper[i] + TOLERANCE)?;
            let name = self.row_name(i);
            let lower = milp.row_lower[i];
            let upper = milp.row_upper[i];
            Some(format!("row {name} has the lower limit {lower}, which is above its upper limit {upper}"))
        })
    }

    /// `name`, lengthened until no variable has it.
    pub(crate) fn unused_name(&self, mut name: String) -> String {
        while self.variable_names.contains(&name) {
            name = format!("{name}_{}", self.variable_count());
        }
        name
    }

    pub(crate) fn expect_variable(&self, index: usize, place: impl FnOnce() -> String) -> Result<(), ModelError> {
        if index < self.variable_count() { Ok(()) } else { Err(ModelError::UnknownVariable { place: place(), index }) }
    }

    pub(crate) fn expect_length(&self, found: usize) -> Result<(), ModelError> {
        let expected = self.variable_count();
        if found == expected { Ok(()) } else { Err(ModelError::WrongLength { expected, found }) }
    }
}
