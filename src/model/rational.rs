//! A model in exact numbers. The exact search and the equality form are two scalings of it.

use super::meaning::Sizes;
use super::number::{Rational, exact, exact_within, minus, plus, times};
use super::{Milp, TOLERANCE};
use num_traits::{Signed, Zero};

/// A cost is read as a small fraction only if that changes no objective value by more than this.
const COST_LEEWAY: f64 = 1e-7;

/// Limits on a variable or a row; `None` is an open side.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
}

impl Interval {
    pub fn new(lower: f64, upper: f64) -> Self {
        Self { lower: exact(lower), upper: exact(upper) }
    }

    /// The values of a sum with one term from each interval.
    pub fn sum(terms: impl Iterator<Item = Self>) -> Self {
        let add = |sum: Option<Rational>, term: Option<Rational>| Some(plus(&sum?, &term?));
        let zero = Self { lower: Some(Rational::zero()), upper: Some(Rational::zero()) };
        terms.fold(zero, |sum, term| Self { lower: add(sum.lower, term.lower), upper: add(sum.upper, term.upper) })
    }

    /// The values of `factor · v` for `v` in this interval.
    pub fn times(&self, factor: &Rational) -> Self {
        let [lower, upper] = [&self.lower, &self.upper].map(|end| end.as_ref().map(|end| times(end, factor)));
        if factor.is_negative() { Self { lower: upper, upper: lower } } else { Self { lower, upper } }
    }

    pub fn minus(self, shift: &Rational) -> Self {
        Self { lower: self.lower.map(|end| minus(&end, shift)), upper: self.upper.map(|end| minus(&end, shift)) }
    }

    pub fn widened(&self, room: f64) -> Self {
        let room = Rational::from_float(room).unwrap_or_default();
        Self {
            lower: self.lower.as_ref().map(|end| minus(end, &room)),
            upper: self.upper.as_ref().map(|end| plus(end, &room)),
        }
    }

    /// With its ends rounded to the whole numbers within it.
    pub fn inward(self) -> Self {
        Self { lower: self.lower.map(|end| end.ceil()), upper: self.upper.map(|end| end.floor()) }
    }

    pub fn is_point(&self) -> bool {
        self.lower.is_some() && self.lower == self.upper
    }

    pub fn ends(&self) -> impl Iterator<Item = &Rational> {
        self.lower.iter().chain(&self.upper)
    }
}

#[derive(Clone)]
pub(crate) struct ExactRow {
    pub terms: Vec<(usize, Rational)>,
    /// As they are written.
    pub limits: Interval,
    /// No true point misses the limits by more.
    pub room: f64,
}

/// Minimise `cost·x` within the bounds and the rows.
#[derive(Clone)]
pub(crate) struct ExactModel {
    pub cost: Vec<Rational>,
    /// Whole numbers for an integer variable.
    pub bounds: Vec<Interval>,
    pub rows: Vec<ExactRow>,
}

/// A cost, where it multiplies a value of up to this size.
pub(crate) fn exact_cost(cost: f64, size: f64) -> Rational {
    exact_within(cost, COST_LEEWAY / size.abs().max(1.0)).unwrap_or_default()
}

impl ExactModel {
    /// `None` if `goes_on` says no before it is done.
    pub fn new(milp: &Milp, goes_on: impl Fn() -> bool) -> Option<Self> {
        let sizes = Sizes::of(milp);
        let bounds = |j: usize| match (milp.lower[j], milp.upper[j]) {
            (lower, upper) if milp.integer[j] => Interval::new((lower - TOLERANCE).ceil(), (upper + TOLERANCE).floor()),
            (lower, upper) if lower <= upper + TOLERANCE => Interval::new(lower.min(upper), upper),
            (lower, upper) => Interval::new(lower, upper),
        };
        let row = |(i, room): (usize, f64)| {
            // Reading coefficients as fractions must not move the row by more than its room.
            let leeway = room / milp.rows.indices(i).len() as f64;
            let term =
                |(j, a): (usize, f64)| (j, exact_within(a, leeway / sizes.finite[j].max(1.0)).unwrap_or_default());
            let limits = Interval::new(milp.row_lower[i], milp.row_upper[i]);
            goes_on().then(|| ExactRow { terms: milp.rows.line(i).map(term).collect(), limits, room })
        };
        let column = |j: usize| goes_on().then(|| (exact_cost(milp.cost[j], sizes.finite[j]), bounds(j)));
        let (cost, bounds) = (0..milp.width()).map(column).collect::<Option<_>>()?;
        Some(Self {
            cost,
            bounds,
            rows: milp.rooms_up_to(&sizes).into_iter().enumerate().map(row).collect::<Option<_>>()?,
        })
    }
}
