//! Numbers that can be checked by hand. `page/fraction.js` writes them the same way.

use crate::model::number::{Rational, exact, float};
use num_traits::Signed;

/// A fraction of more characters than this is written as a decimal, ...
const LONGEST_FRACTION: usize = 7;
/// ... which is rounded if it has more than this.
const LONGEST_DECIMAL: usize = 8;
/// Stands before a rounded number.
const ABOUT: char = '≈';

fn as_decimal(value: &Rational) -> Option<String> {
    let text = float(value).to_string();
    (text.len() <= LONGEST_DECIMAL && exact(float(value)).as_ref() == Some(value)).then_some(text)
}

/// The exact fraction if that is short, and else a decimal of four digits, or of all before the point.
pub(super) fn fraction(value: &Rational) -> String {
    let (text, near) = (value.to_string(), float(value));
    if value.is_integer() || text.len() <= LONGEST_FRACTION {
        return text;
    }
    let rounded = if near.abs() >= 1000.0 { near.round() } else { format!("{near:.3e}").parse().unwrap_or(near) };
    as_decimal(value).unwrap_or_else(|| format!("{ABOUT}{rounded}"))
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
        let texts = ["35/12", "294537/16384", "-1/16384", "24691/20", "1234567/3", "123456789012"].map(shown);
        assert_eq!(texts, ["35/12", "≈17.98", "≈-0.00006104", "1234.55", "≈411522", "123456789012"]);
        assert_eq!(worked_out("2 × ≈0.1831", &"375/1024".parse().unwrap()), "2 × 0.1831 ≈ 0.3662");
    }
}
