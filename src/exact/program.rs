//! A model with all of its data scaled to integers.

use crate::model::number::{Rational, as_written, common_denominator, float, is_short};
use crate::model::{Milp, Precision, ROUNDING, TOLERANCE};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// Rounded data hold to this share of the tolerance, as twelve digits in a file do.
const ROUNDED_SHARE: f64 = 1e-3;
/// A row is never widened by more than this share of its smallest coefficient, so that its unit does not matter.
const MOST_OF_A_UNIT: f64 = 1e-4;
/// Values are told apart to this share of what "optimal" promises.
const GRAIN: f64 = 1e-2;
/// Up to this size, every integer is a float.
const LARGEST_WHOLE_BITS: u64 = 53;

/// How far the rows' limits are moved outward.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Widening {
    None,
    /// Only rows with rounded data, by that rounding.
    Rounding,
    /// All rows, by nearly all of the tolerance.
    Tolerance,
}

/// `None` is an open side.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Range {
    pub lower: Option<BigInt>,
    pub upper: Option<BigInt>,
}

impl Range {
    fn inward(lower: Option<Rational>, upper: Option<Rational>, factor: &Rational) -> Self {
        Self {
            lower: lower.map(|limit| (limit * factor).ceil().to_integer()),
            upper: upper.map(|limit| (limit * factor).floor().to_integer()),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.lower.as_ref().zip(self.upper.as_ref()).is_some_and(|(lower, upper)| lower > upper)
    }
}

/// Minimise `cost·y`. Two points whose costs round up to the same integer are equally good.
#[derive(Clone, PartialEq)]
pub(super) struct Program {
    pub cost: Vec<BigInt>,
    pub integer: Vec<bool>,
    pub bounds: Vec<Range>,
    pub rows: Vec<(Vec<BigInt>, Range)>,
    /// The model's variable is y divided by this.
    pub units: Vec<BigInt>,
}

/// The least gain that a mixed objective is told to.
pub(super) fn least_gain(milp: &Milp) -> f64 {
    GRAIN * Precision { step: None, ..Precision::of(milp) }.resolution(0.0)
}

fn power_of_two_below(value: f64) -> Rational {
    Rational::from_float(value.log2().floor().exp2()).unwrap_or_default()
}

fn widening(milp: &Milp, i: usize, by: Widening) -> Rational {
    let (limits, entries) = ([milp.row_lower[i], milp.row_upper[i]], milp.rows.values(i));
    let is_rounded = !entries.iter().chain(&limits).all(|&value| is_short(value));
    let least = entries.iter().fold(f64::INFINITY, |least, a| least.min(a.abs()));
    let tolerance = milp.row_tolerance(i).min(MOST_OF_A_UNIT * least);
    let terms = milp.rows.line(i).map(|(j, a)| a * milp.clamped(j, 0.0));
    let size = terms.chain(limits).filter(|size| size.is_finite()).fold(0.0, |most: f64, size| most.max(size.abs()));
    let rounding = if is_rounded { ROUNDED_SHARE * tolerance + ROUNDING * size / 2.0 } else { 0.0 };
    match by {
        Widening::None => Rational::zero(),
        Widening::Rounding => power_of_two_below(rounding),
        Widening::Tolerance => power_of_two_below(rounding.max(tolerance)),
    }
}

/// The factor that makes the values coprime integers.
fn primitive_scale(values: &[Rational]) -> Rational {
    let divisor = values.iter().fold(BigInt::zero(), |divisor, value| divisor.gcd(value.numer()));
    Rational::new(common_denominator(values.iter()), divisor.max(BigInt::one()))
}

fn scaled(values: &[Rational], factor: &Rational) -> Vec<BigInt> {
    values.iter().map(|value| if value.is_zero() { BigInt::zero() } else { (value * factor).to_integer() }).collect()
}

impl Program {
    pub fn new(milp: &Milp, by: Widening) -> Self {
        let mut program =
            Self { cost: Vec::new(), integer: Vec::new(), bounds: Vec::new(), rows: Vec::new(), units: Vec::new() };
        for j in 0..milp.width() {
            let (lower, upper) = match (milp.lower[j], milp.upper[j]) {
                (lower, upper) if milp.integer[j] => ((lower - TOLERANCE).ceil(), (upper + TOLERANCE).floor()),
                (lower, upper) if lower <= upper + TOLERANCE => (lower.min(upper), upper),
                crossed => crossed,
            };
            let limits = [lower, upper].map(as_written);
            let unit = common_denominator(limits.iter().flatten());
            let [least, most] = limits;
            program.bounds.push(Range::inward(least, most, &unit.clone().into()));
            program.integer.push(milp.integer[j] || lower == upper);
            program.units.push(unit);
        }
        for i in 0..milp.height() {
            let (terms, is_whole) = program.dense(milp.rows.line(i));
            let room = widening(milp, i, by);
            let lower = as_written(milp.row_lower[i]).map(|limit| limit - &room);
            let upper = as_written(milp.row_upper[i]).map(|limit| limit + &room);
            let mut factor = primitive_scale(&terms);
            if !is_whole {
                let limits: Vec<_> = lower.iter().chain(&upper).map(|limit| limit * &factor).collect();
                factor *= common_denominator(limits.iter());
            }
            program.rows.push((scaled(&terms, &factor), Range::inward(lower, upper, &factor)));
        }
        let (costs, is_whole) = program.dense(milp.cost_terms().filter(|&(j, _)| milp.lower[j] < milp.upper[j]));
        let mut factor = primitive_scale(&costs);
        if !is_whole {
            factor *= (&factor * power_of_two_below(least_gain(milp))).recip().ceil();
        }
        program.cost = scaled(&costs, &factor);
        program
    }

    /// A coefficient for each column, and whether only integer columns have one.
    fn dense(&self, terms: impl Iterator<Item = (usize, f64)>) -> (Vec<Rational>, bool) {
        let (mut dense, mut is_whole) = (vec![Rational::zero(); self.units.len()], true);
        for (j, a) in terms {
            dense[j] = as_written(a).unwrap_or_default() / &self.units[j];
            is_whole &= self.integer[j];
        }
        (dense, is_whole)
    }

    pub fn width(&self) -> usize {
        self.units.len()
    }

    /// Leaves the recession cone.
    pub fn move_limits_to_zero(&mut self) {
        let ranges = self.bounds.iter_mut().chain(self.rows.iter_mut().map(|(_, range)| range));
        ranges.flat_map(|range| range.lower.iter_mut().chain(&mut range.upper)).for_each(BigInt::set_zero);
    }

    /// The model's point, unless it has an integer that no float holds.
    pub fn values(&self, point: &[Rational]) -> Option<Vec<f64>> {
        let value = |(j, y): (usize, &Rational)| {
            let whole = y.numer().abs();
            let bits = whole.bits() - whole.trailing_zeros().unwrap_or(0);
            (!self.integer[j] || bits <= LARGEST_WHOLE_BITS || !self.units[j].is_one())
                .then(|| float(&(y / &self.units[j])))
        };
        point.iter().enumerate().map(value).collect()
    }
}
