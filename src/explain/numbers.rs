//! Numbers that can be checked by hand. `page/fraction.js` writes them the same way.

use crate::model::number::{Rational, exact, float};
use num_traits::Signed;

/// A fraction of more characters than this is rounded.
const LONGEST_FRACTION: usize = 17;
/// A decimal of more characters than this does not count as exact.
const LONGEST_DECIMAL: usize = 8;
/// Stands before a rounded number.
const ABOUT: char = '≈';

fn as_decimal(value: &Rational) -> Option<String> {
    let text = float(value).to_string();
    (text.len() <= LONGEST_DECIMAL && exact(float(value)).as_ref() == Some(value)).then_some(text)
}

/// A decimal of four digits, or of all before the point, unless a short one is exact.
pub(super) fn rounded(value: &Rational) -> String {
    let near = float(value);
    let rounded = if near.abs() >= 1000.0 { near.round() } else { format!("{near:.3e}").parse().unwrap_or(near) };
    let whole = value.is_integer().then(|| value.to_string());
    whole.or_else(|| as_decimal(value)).unwrap_or_else(|| format!("{ABOUT}{rounded}"))
}

fn is_short(value: &Rational) -> bool {
    value.is_integer() || value.to_string().len() <= LONGEST_FRACTION
}

/// The exact fraction, unless that is too long to check by hand.
pub(super) fn fraction(value: &Rational) -> String {
    if is_short(value) { value.to_string() } else { rounded(value) }
}

/// How to write these numbers in one table: all as fractions, or all as decimals.
pub(super) fn notation<'a>(mut values: impl Iterator<Item = &'a Rational>) -> fn(&Rational) -> String {
    if values.all(is_short) { fraction } else { rounded }
}

/// The same for a number in the model's own units, where the user is likely to have written decimals.
pub(super) fn amount(value: &Rational) -> String {
    as_decimal(value).unwrap_or_else(|| fraction(value))
}

/// Six digits, or all of a whole number.
pub(super) fn decimal(value: f64) -> String {
    (if value.fract() == 0.0 { value } else { format!("{value:.5e}").parse().unwrap_or(value) } + 0.0).to_string()
}

pub(super) fn signed(value: &Rational) -> String {
    let text = fraction(value);
    let (about, digits) = text.split_at(text.len() - text.trim_start_matches(ABOUT).len());
    format!("{about}{}{digits}", if value.is_positive() { "+" } else { "" })
}

/// As a factor: in brackets if it is negative.
pub(super) fn factor(value: &Rational) -> String {
    if value.is_negative() { format!("({})", fraction(value)) } else { fraction(value) }
}

/// `working = total`, with ≈ if either has been rounded. Just the total if there is nothing to work out.
pub(super) fn worked_out(working: &str, total: &Rational) -> String {
    let total = fraction(total);
    match format!("{working} = {total}") {
        _ if working.is_empty() || working == total => total,
        whole if whole.contains(ABOUT) => {
            format!("{} {ABOUT} {}", working.replace(ABOUT, ""), total.replace(ABOUT, ""))
        }
        whole => whole,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_fractions_become_decimals_that_say_when_they_are_rounded() {
        let shown = |text: &str| fraction(&text.parse().unwrap());
        let texts = ["35/12", "-177/160", "1234567891/68719476736", "123456789012345/301", "123456789012345678901"];
        assert_eq!(texts.map(shown), ["35/12", "-177/160", "≈0.01797", "≈410155445224", "123456789012345678901"]);
        assert_eq!(worked_out("2 × ≈0.1831", &"375/1024".parse().unwrap()), "2 × 0.1831 ≈ 375/1024");
    }

    #[test]
    fn one_long_fraction_makes_decimals_of_a_whole_table() {
        let values: [Rational; 3] = ["7/2", "1/3", "1234567891/68719476736"].map(|text| text.parse().unwrap());
        assert_eq!(values[..2].iter().map(notation(values[..2].iter())).collect::<Vec<_>>(), ["7/2", "1/3"]);
        assert_eq!(values.each_ref().map(notation(values.iter())), ["3.5", "≈0.3333", "≈0.01797"]);
    }
}
