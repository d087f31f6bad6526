//! A model as text for people.

use super::{Model, Sense};
use std::fmt::{self, Display};

/// "1 call", "2 calls".
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Writes `3 x - y + 2 z`, or `0` when there are no terms.
pub(crate) fn write_sum<'a>(
    f: &mut fmt::Formatter<'_>,
    terms: impl Iterator<Item = (impl Display, &'a str)>,
) -> fmt::Result {
    let mut first = true;
    for (coefficient, name) in terms {
        let text = coefficient.to_string();
        let size = text.trim_start_matches('-');
        f.write_str(match (first, size.len() < text.len()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        })?;
        match (size, name) {
            (_, "") => f.write_str(size)?,
            ("1", _) => f.write_str(name)?,
            _ => write!(f, "{size} {name}")?,
        }
        first = false;
    }
    if first { f.write_str("0") } else { Ok(()) }
}

fn write_limits(
    f: &mut fmt::Formatter<'_>,
    lower: f64,
    upper: f64,
    body: impl FnOnce(&mut fmt::Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    if lower.is_finite() && upper.is_finite() && lower != upper {
        write!(f, "{lower} <= ")?;
    }
    body(f)?;
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => write!(f, " = {upper}"),
        (_, true) => write!(f, " <= {upper}"),
        (true, false) => write!(f, " >= {lower}"),
        (false, false) => f.write_str(" free"),
    }
}

impl Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (milp, names) = (&self.milp, &self.variable_names);
        f.write_str(if self.sense == Sense::Maximize { "maximize\n  " } else { "minimize\n  " })?;
        let costs = milp.cost_terms().map(|(j, cost)| (cost * self.sense.sign(), names[j].as_str()));
        write_sum(f, costs.chain((self.constant != 0.0).then_some((self.constant, ""))))?;
        f.write_str("\nsubject to")?;
        for (i, name) in self.row_names.iter().enumerate() {
            write!(f, "\n  {name}: ")?;
            let terms = milp.rows.line(i).map(|(j, coefficient)| (coefficient, names[j].as_str()));
            write_limits(f, milp.row_lower[i], milp.row_upper[i], |f| write_sum(f, terms))?;
        }
        f.write_str("\nwith")?;
        for (j, name) in names.iter().enumerate() {
            f.write_str("\n  ")?;
            write_limits(f, milp.lower[j], milp.upper[j], |f| f.write_str(name))?;
            if milp.integer[j] {
                f.write_str(", integer")?;
            }
        }
        Ok(())
    }
}
