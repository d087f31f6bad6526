//! Sums of products that lose nothing to cancellation (Ogita, Rump and Oishi, 2005).

/// A few units in the last place: how far a float may be from the number that it stands for.
pub(crate) const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A move, a score, a range or a violation smaller than this is the rounding of sums of ordinary size.
/// It is far inside the check's tolerance, so what our own solvers find with it passes the check.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;
/// Two sums that differ by less than this share are the same sum, added in another order.
pub(crate) const SAME_SUM: f64 = 1e-12;
/// A decimal is taken for the true value only if it would be this unlikely to be so near by chance.
pub(super) const CHANCE: f64 = 1e-3;
/// The most decimal places that are tried.
const PLACES: i32 = 9;

/// Whether `value` is a whole number that no rounding can have made. From 2⁵³ on, every float is whole.
pub(super) fn is_whole(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    high: f64,
    low: f64,
    /// The size of the terms whose factors are rounded.
    inexact: f64,
}

impl Sum {
    /// Adds `a · x`. The term is exact if `a` is whole and `x` is known exactly.
    pub fn add(&mut self, a: f64, x: f64, x_is_exact: bool) {
        let term = a * x;
        let total = self.high + term;
        let taken = total - self.high;
        self.low += (self.high - (total - taken)) + (term - taken) + a.mul_add(x, -term);
        self.high = total;
        if !(x_is_exact && is_whole(a)) {
            self.inexact += term.abs();
        }
    }

    pub fn value(&self) -> f64 {
        if self.high.is_finite() { self.high + self.low } else { self.high }
    }

    /// The sum less `limit`, rounded only once.
    pub fn minus(&self, limit: f64) -> f64 {
        if self.high.is_finite() { (self.high - limit) + self.low } else { self.high }
    }

    /// How far the rounding of its factors can have moved the sum.
    pub fn error(&self) -> f64 {
        ROUNDING * self.inexact
    }

    /// The value, or a short decimal that only the rounding of its factors keeps it from.
    pub fn shortest(&self) -> f64 {
        shortest_within(self.value(), f64::EPSILON * self.inexact)
    }
}

/// The decimal of fewest places within `error` of `value`, if there is a short one, and else `value`.
pub(crate) fn shortest_within(value: f64, error: f64) -> f64 {
    let scales = (0..=PLACES).map(|places| 10_f64.powi(places)).take_while(|scale| error * scale <= CHANCE);
    scales.map(|scale| (value * scale).round() / scale).find(|near| (near - value).abs() <= error).unwrap_or(value)
        + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_terms_cancel_without_a_trace() {
        let mut sum = Sum::default();
        for (a, x) in [(1e15 + 1.0, 1001.0), (3.0, 1.0), (-1e15, 1001.0)] {
            sum.add(a, x, true);
        }
        assert_eq!((sum.value(), sum.error()), (1004.0, 0.0));
    }

    #[test]
    fn only_rounding_is_taken_off_a_decimal() {
        assert_eq!(shortest_within(89.999_999_999_999_97, 1e-12), 90.0);
        assert_eq!(shortest_within(0.1 + 0.2, 1e-16), 0.3);
        assert_eq!([29.999_998, 1.0 / 3.0].map(|value| shortest_within(value, 1e-12)), [29.999_998, 1.0 / 3.0]);
    }
}
