//! The one place that decides whether a point is feasible.

use super::{Milp, Model, ModelError};
use std::cell::LazyCell;
use std::fmt;

/// How far a value may be from its bound or from an integer, and a row from its limit.
pub(crate) const TOLERANCE: f64 = 1e-6;
/// A row whose coefficients are all below this gets less room in proportion, or it would restrict nothing.
pub(super) const TINY_ROW: f64 = 1e-3;
/// Continuous values come from floating-point LPs, so large ones get room in proportion.
const CONTINUOUS_ERROR: f64 = 1e-9;
/// Integer values are exact: their terms get room only for the rounding of the sum.
const ROUNDING_ERROR: f64 = 1e-14;

/// What a [`Violation`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViolationKind {
    /// A row's activity is outside its limits.
    Row,
    /// A variable is outside its bounds, or is not a finite number.
    Bound,
    /// An integer variable has a fractional value.
    Integrality,
}

/// A violation by index, before it is given a name.
struct Fault {
    kind: ViolationKind,
    index: usize,
    value: f64,
    limit: f64,
}

/// The limit that `value` misses by more than `room`, if any.
pub(super) fn missed(value: f64, lower: f64, upper: f64, room: f64) -> Option<f64> {
    if value.is_finite() && value >= lower - room { (value > upper + room).then_some(upper) } else { Some(lower) }
}

impl Milp {
    /// The error that column `j` may bring to a term of the given size.
    fn error(&self, j: usize, term: f64) -> f64 {
        term.abs() * if self.integer[j] { ROUNDING_ERROR } else { CONTINUOUS_ERROR }
    }

    fn column_fault(&self, index: usize, value: f64) -> Option<Fault> {
        let room = TOLERANCE.max(self.error(index, value));
        if let Some(limit) = missed(value, self.lower[index], self.upper[index], room) {
            return Some(Fault { kind: ViolationKind::Bound, index, value, limit });
        }
        let limit = value.round();
        (self.integer[index] && (value - limit).abs() > TOLERANCE).then_some(Fault {
            kind: ViolationKind::Integrality,
            index,
            value,
            limit,
        })
    }

    /// An integer counts as its nearest whole number, so no row holds by the integrality tolerance.
    fn counted(&self, j: usize, value: f64) -> f64 {
        if self.integer[j] && (value - value.round()).abs() <= TOLERANCE { value.round() } else { value }
    }

    fn row_fault(&self, index: usize, x: &[f64]) -> Option<Fault> {
        let (mut value, mut room, mut largest) = (0.0, 0.0_f64, 0.0_f64);
        for (j, coefficient) in self.rows.line(index) {
            let term = coefficient * self.counted(j, x[j]);
            value += term;
            (room, largest) = (room.max(self.error(j, term)), largest.max(coefficient.abs()));
        }
        let room = room.max(if largest == 0.0 { TOLERANCE } else { TOLERANCE * (largest / TINY_ROW).min(1.0) });
        let limit = missed(value, self.row_lower[index], self.row_upper[index], room)?;
        Some(Fault { kind: ViolationKind::Row, index, value, limit })
    }

    fn faults<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = Fault> + 'a {
        let columns = x.iter().enumerate().filter_map(|(j, &value)| self.column_fault(j, value));
        // Most rows hold with no room at all, which a bare sum shows many times faster on a large model.
        let counted =
            LazyCell::new(|| x.iter().enumerate().map(|(j, &value)| self.counted(j, value)).collect::<Vec<_>>());
        let needs_room =
            move |&i: &usize| missed(self.rows.dot(i, &counted), self.row_lower[i], self.row_upper[i], 0.0).is_some();
        columns.chain((0..self.height()).filter(needs_room).filter_map(|i| self.row_fault(i, x)))
    }

    pub(super) fn breaks_row(&self, row: usize, x: &[f64]) -> bool {
        self.row_fault(row, x).is_some()
    }

    pub fn is_feasible(&self, x: &[f64]) -> bool {
        x.len() == self.width() && self.faults(x).next().is_none()
    }

    /// Gives some columns of a feasible `x` new values, if it stays feasible, and says whether it
    /// does. `rows` must include all in which they stand, and integers must be whole.
    pub fn shift(&self, x: &mut [f64], changes: &[(usize, f64)], mut rows: impl Iterator<Item = usize>) -> bool {
        let earlier: Vec<_> =
            changes.iter().map(|&(j, value)| (j, std::mem::replace(&mut x[j], value + 0.0))).collect();
        let holds = changes.iter().all(|&(j, value)| self.column_fault(j, value).is_none())
            && rows.all(|i| self.row_fault(i, x).is_none());
        if !holds {
            earlier.into_iter().for_each(|(j, value)| x[j] = value);
        }
        holds
    }

    /// `x` with its integers made whole, if it is feasible.
    pub fn verified(&self, mut x: Vec<f64>) -> Option<Vec<f64>> {
        if !self.is_feasible(&x) {
            return None;
        }
        for (value, &integer) in x.iter_mut().zip(&self.integer) {
            // Adding zero turns -0 into 0.
            *value = if integer { value.round() } else { *value } + 0.0;
        }
        Some(x)
    }
}

/// One row, bound or integrality condition that a point breaks.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    kind: ViolationKind,
    index: usize,
    name: String,
    value: f64,
    limit: f64,
}

impl Violation {
    /// What is broken.
    pub fn kind(&self) -> ViolationKind {
        self.kind
    }

    /// The index of the row or variable.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The name of the row or variable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The row's activity or the variable's value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The limit that is missed, or the nearest integer.
    pub fn limit(&self) -> f64 {
        self.limit
    }

    /// How far the value is from the limit.
    pub fn amount(&self) -> f64 {
        (self.value - self.limit).abs()
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, value, limit, .. } = self;
        let side = if value > limit { "above its upper" } else { "below its lower" };
        match self.kind {
            ViolationKind::Row => write!(f, "row {name} is {value}, {side} limit {limit}"),
            ViolationKind::Bound if !value.is_finite() => write!(f, "variable {name} is {value}, not a finite number"),
            ViolationKind::Bound => write!(f, "variable {name} is {value}, {side} bound {limit}"),
            ViolationKind::Integrality => write!(f, "variable {name} is {value}, not an integer"),
        }
    }
}

/// The result of [`Model::check`].
#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    objective: f64,
    violations: Vec<Violation>,
}

impl Check {
    /// Whether the point breaks nothing.
    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    /// The objective at the point, constant included.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// Everything that the point breaks, worst first.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }
}

impl Model {
    /// Checks a point, given as one value for each variable, by the rule that every reported
    /// solution has passed: bounds, rows and integrality hold to 10⁻⁶, or to 10⁻⁹ of the largest
    /// continuous term where that is more. A row of coefficients below 10⁻³ gets less in proportion.
    ///
    /// # Errors
    /// [`ModelError::WrongLength`] if there is not one value for each variable.
    pub fn check(&self, values: &[f64]) -> Result<Check, ModelError> {
        self.expect_length(values.len())?;
        let named = |Fault { kind, index, value, limit }| {
            let name = if kind == ViolationKind::Row { self.row_name(index) } else { self.variable_name(index) };
            Violation { kind, index, name: name.into(), value, limit }
        };
        let mut violations: Vec<_> = self.milp.faults(values).map(named).collect();
        violations.sort_by(|a, b| b.amount().total_cmp(&a.amount()));
        Ok(Check { objective: self.objective_from(self.milp.value(values)), violations })
    }
}
