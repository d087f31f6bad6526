//! Writes what a run has changed, as CSV.

use crate::model::{Change, tidy};
use std::io::{self, Write};

/// A spreadsheet takes a cell that begins with one of these for a formula.
const FORMULA: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// The name, behind an apostrophe if a spreadsheet would take it for a formula or a number.
fn inert(name: &str) -> String {
    let is_active = name.trim_start().starts_with(FORMULA) || name.starts_with(char::is_control);
    if is_active || name.parse::<f64>().is_ok() { format!("'{name}") } else { name.into() }
}

/// Writes one line for each variable that has moved: its name, old value, new value, effect on the
/// objective, and kind. A name that a spreadsheet would run as a formula gets an apostrophe in front.
///
/// # Errors
/// If the writer fails.
pub fn write_changes(changes: &[Change], mut writer: impl Write) -> io::Result<()> {
    // Without a byte-order mark, Excel reads the system's code page.
    if !changes.iter().all(|change| change.name().is_ascii()) {
        writer.write_all("\u{feff}".as_bytes())?;
    }
    let mut table = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(writer);
    table.write_record(["variable", "old value", "new value", "effect", "kind"])?;
    for change in changes {
        let [old, new, effect] =
            [change.old_value(), change.new_value(), tidy(change.effect())].map(|value| value.to_string());
        let kind = if change.is_counted() { "integer" } else { "continuous" };
        table.write_record([&inert(change.name()), &old, &new, &effect, kind])?;
    }
    table.flush()
}
