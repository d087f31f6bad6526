//! Writes what a run has changed, as CSV.

use crate::model::{Change, Model, by_group, tidy};
use std::io::{self, Write};

/// A spreadsheet takes a cell that begins with one of these for a formula.
const FORMULA: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// The name, behind an apostrophe if a spreadsheet would take it for a formula or a number.
fn inert(name: &str) -> String {
    let is_active = name.trim_start().starts_with(FORMULA) || name.starts_with(char::is_control);
    if is_active || name.parse::<f64>().is_ok() { format!("'{name}") } else { name.into() }
}

/// The variable's name for a cell that may have been made [inert].
pub(super) fn name_in<'a>(model: &Model, cell: &'a str) -> &'a str {
    let is_escaped = |name: &&str| model.variable_index(cell).is_none() && model.variable_index(name).is_some();
    cell.strip_prefix('\'').filter(is_escaped).unwrap_or(cell)
}

/// Writes one line for each variable that has moved: its name, old value, new value, effect on the
/// objective, and kind. If any is in a [`Group`](crate::Group), a last column names that, and the lines are
/// in the order of the groups. A name that a spreadsheet would run as a formula gets an apostrophe in front.
///
/// # Errors
/// If the writer fails.
pub fn write_changes(changes: &[Change], mut writer: impl Write) -> io::Result<()> {
    // Without a byte-order mark, Excel reads the system's code page.
    if !changes.iter().all(|change| change.name().is_ascii() && change.group().is_none_or(str::is_ascii)) {
        writer.write_all("\u{feff}".as_bytes())?;
    }
    let mut table = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(writer);
    let has_groups = changes.iter().any(|change| change.group().is_some());
    table.write_record(
        ["variable", "old value", "new value", "effect", "kind"].into_iter().chain(has_groups.then_some("group")),
    )?;
    for change in if has_groups { by_group(changes) } else { changes.iter().collect() } {
        let [old, new, effect] =
            [change.old_value(), change.new_value(), tidy(change.effect())].map(|value| value.to_string());
        let kind = if change.is_integer() { "integer" } else { "continuous" };
        let group = has_groups.then(|| inert(change.group().unwrap_or_default()));
        table.write_record([inert(change.name()), old, new, effect, kind.into()].into_iter().chain(group))?;
    }
    table.flush()
}
