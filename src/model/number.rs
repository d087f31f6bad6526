//! From floating-point data to the exact numbers that it stands for.

use super::sum::{ROUNDING, is_whole};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};

/// An exact fraction of any size.
pub type Rational = num_rational::BigRational;

/// A decimal with no more significant digits than this is taken as written.
const SHORT_DECIMAL: usize = 10;
/// Every decimal of this many digits has a float of its own.
const FLOAT_DIGITS: usize = 15;
/// The largest denominator of a fraction that is recognised behind a long decimal.
const SMALL_DENOMINATOR: f64 = 1e4;
/// Up to this size, a few units in the last place are far inside every tolerance.
const MODEST: f64 = 1e3;
/// Model files often round to twelve digits, as in 0.333333333333.
const FILE_ROUNDING: f64 = 2e-12;
/// Scaling that makes a coefficient larger than this would defeat a floating-point backend.
const LARGEST_SCALED: i64 = 1_000_000_000;

/// The number that `value` was most likely meant to be: 0.1 is 1/10 and `1.0 / 3.0` is 1/3.
/// `None` if it is not finite.
pub(crate) fn exact(value: f64) -> Option<Rational> {
    if value.fract() == 0.0 {
        return BigInt::from_f64(value).map(Rational::from);
    }
    // Arithmetic leaves a short decimal a few units off in the last place, as in 3.0000000000000004e-9.
    let short = format!("{value:.*e}", SHORT_DECIMAL - 1);
    let off = (short.parse::<f64>().ok()? - value).abs();
    if off == 0.0 {
        return decimal(&short);
    }
    small_fraction(value).or_else(|| decimal(&if off <= ROUNDING * value.abs() { short } else { format!("{value:e}") }))
}

/// The decimal that `value` was written as. Unlike [`exact`], this looks for a fraction or a shorter
/// decimal only behind a number that has all of a float's digits, and so came from arithmetic.
pub(crate) fn as_written(value: f64) -> Option<Rational> {
    let in_full = || decimal(&format!("{value:e}"));
    match value {
        _ if value.fract() == 0.0 => exact(value),
        _ if rounded(value, FLOAT_DIGITS) == value => in_full(),
        _ if is_short(value) => decimal(&format!("{value:.*e}", SHORT_DECIMAL - 1)),
        _ => small_fraction(value).filter(|meant| is_noise(value, float(meant))).or_else(in_full),
    }
}

/// Whether `value` is whole or a short decimal, but for its last bits. Any other has been rounded.
pub(crate) fn is_short(value: f64) -> bool {
    value.is_infinite() || is_whole(value) || is_noise(value, rounded(value, SHORT_DECIMAL))
}

/// Whether `value` is `meant` but for last bits that cannot matter. Those of a large number do, and
/// some fraction is within a few floats of it by chance, so there the two have to be equal.
fn is_noise(value: f64, meant: f64) -> bool {
    (meant - value).abs() <= ROUNDING * value.abs().min(MODEST)
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The value of a text such as -1.250e-3.
fn decimal(text: &str) -> Option<Rational> {
    let (mantissa, exponent) = text.split_once('e')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let (digits, power) =
        ([whole, fraction].concat().parse::<BigInt>().ok()?, exponent.parse::<i32>().ok()? - fraction.len() as i32);
    let shift = BigInt::from(10).pow(power.unsigned_abs());
    Some(if power < 0 { Rational::new(digits, shift) } else { (digits * shift).into() })
}

/// The first convergent of the continued fraction that is within rounding error of `value`.
fn small_fraction(value: f64) -> Option<Rational> {
    let room = (ROUNDING * value.abs()).max(FILE_ROUNDING * value.abs().min(1.0));
    let (mut rest, mut earlier, mut denominator) = (value - value.floor(), 0.0, 1.0);
    while denominator <= SMALL_DENOMINATOR {
        let numerator = (value * denominator).round();
        if (numerator / denominator - value).abs() <= room {
            return Some(Rational::from_float(numerator)? / Rational::from_float(denominator)?);
        }
        let next = rest.recip();
        (rest, earlier, denominator) = (next.fract(), denominator, next.floor() * denominator + earlier);
    }
    None
}

/// The nearest float.
pub(crate) fn float(value: &Rational) -> f64 {
    if value.is_integer() { value.numer().to_f64() } else { value.to_f64() }.unwrap_or(f64::NAN)
}

/// `a + b`. Like [`minus`] and [`times`], it skips the slow reduction when both numbers are whole.
pub(crate) fn plus(a: &Rational, b: &Rational) -> Rational {
    if a.is_integer() && b.is_integer() { (a.numer() + b.numer()).into() } else { a + b }
}

pub(crate) fn minus(a: &Rational, b: &Rational) -> Rational {
    if a.is_integer() && b.is_integer() { (a.numer() - b.numer()).into() } else { a - b }
}

pub(crate) fn times(a: &Rational, b: &Rational) -> Rational {
    if a.is_integer() && b.is_integer() { (a.numer() * b.numer()).into() } else { a * b }
}

/// The least common multiple of the denominators.
pub(crate) fn common_denominator<'a>(values: impl Iterator<Item = &'a Rational>) -> BigInt {
    values.fold(BigInt::one(), |multiple, value| multiple.lcm(value.denom()))
}

/// The positive factor that turns `values` into integers with no common divisor, unless those
/// would be both huge and larger than the values were.
pub(crate) fn integer_scale<'a>(values: impl Iterator<Item = &'a Rational> + Clone) -> Option<Rational> {
    let Some(largest) = values.clone().map(Signed::abs).max().filter(|largest| !largest.is_zero()) else {
        return Some(Rational::one());
    };
    let limit = (Rational::from(BigInt::from(LARGEST_SCALED)) / largest).max(Rational::one());
    let (mut multiple, mut divisor) = (BigInt::one(), BigInt::zero());
    for value in values.filter(|value| !value.is_zero()) {
        multiple = multiple.lcm(value.denom());
        divisor = divisor.gcd(value.numer());
        // The factor only grows, so there is no need to finish a hopeless one.
        if &multiple * limit.denom() > &divisor * limit.numer() {
            return None;
        }
    }
    Some(Rational::new(multiple, divisor))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(numerator: i64, denominator: i64) -> Rational {
        Rational::new(numerator.into(), denominator.into())
    }

    #[test]
    fn floats_are_read_as_the_numbers_people_mean() {
        for (value, numerator, denominator) in [
            (0.1, 1, 10),
            (-2.5e-7, -1, 4_000_000),
            (0.1 + 0.2, 3, 10),
            (3.0 * 1e-9, 3, 1_000_000_000),
            (1.0 / 3.0, 1, 3),
            (-22.0 / 7.0, -22, 7),
            (0.333333333333, 1, 3),
            (0.333333, 333_333, 1_000_000),
            (2.9999999999999996, 3, 1),
            (1_000_000_000.001, 1_000_000_000_001, 1000),
            (1e15 + 1.0, 1_000_000_000_000_001, 1),
        ] {
            assert_eq!(exact(value), Some(ratio(numerator, denominator)), "{value}");
        }
        assert_eq!([f64::NAN, f64::INFINITY].map(exact), [None, None]);
    }

    #[test]
    fn a_long_decimal_is_taken_as_written_unless_arithmetic_made_it() {
        assert_eq!(as_written(1.000_000_000_001), Some(ratio(1_000_000_000_001, 1_000_000_000_000)));
        assert_eq!(as_written(1_700_000_000.123), Some(ratio(1_700_000_000_123, 1000)));
        assert_eq!([1.0 / 3.0, 0.1 + 0.2].map(as_written), [Some(ratio(1, 3)), Some(ratio(3, 10))]);
        assert_eq!([f64::NAN, f64::INFINITY].map(as_written), [None, None]);
    }

    #[test]
    fn a_large_number_is_not_taken_for_a_fraction_that_happens_to_be_near() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let value = random.i64(1 << 40..1 << 53) as f64 / 1e4;
            assert_eq!(as_written(value).map(|number| float(&number)), Some(value));
        }
    }

    #[test]
    fn any_float_survives_the_round_trip_to_twelve_digits() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let value = (random.f64() - 0.5) * 10_f64.powi(random.i32(-20..20));
            assert!((float(&exact(value).unwrap()) - value).abs() <= 3e-12 * value.abs(), "{value}");
        }
    }

    #[test]
    fn scaling_clears_denominators_and_common_divisors() {
        assert_eq!(integer_scale([ratio(2, 3), ratio(-4, 5)].iter()), Some(ratio(15, 2)));
        assert_eq!(integer_scale([ratio(1 << 50, 1), ratio(3, 1)].iter()), Some(ratio(1, 1)));
        assert_eq!(integer_scale([exact(std::f64::consts::PI).unwrap(), ratio(1, 1)].iter()), None);
    }
}
