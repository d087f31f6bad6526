//! Solution files: MIPLIB's format, and those of other solvers that list names with values.

use super::ReadError;
use super::text::number;
use crate::Model;
use std::io::{self, Write};

/// Writes a solution in MIPLIB's format: `=obj= value`, then `name value` for each value that is
/// not zero. Every number reads back exactly.
///
/// # Errors
/// If writing fails, if there is not one value for each variable, or if a name could not be read
/// back because it holds a line break or begins or ends with a blank.
pub fn write_solution(model: &Model, values: &[f64], mut writer: impl Write) -> io::Result<()> {
    model.expect_length(values.len()).map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
    let listed = || model.variable_names().zip(values).filter(|&(_, &value)| value != 0.0);
    if let Some((name, _)) = listed().find(|(name, _)| name.trim() != *name || name.contains(['\n', '\r'])) {
        return Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            format!("the name {name:?} cannot stand in a solution file"),
        ));
    }
    writeln!(writer, "=obj= {}", model.objective_from(model.milp().value(values)))?;
    listed().try_for_each(|(name, value)| writeln!(writer, "{name} {value}"))?;
    writer.flush()
}

/// A name, which may hold blanks, and the word after it.
fn pair(line: &str) -> Option<(&str, &str)> {
    line.rsplit_once(char::is_whitespace).map(|(name, value)| (name.trim_end(), value))
}

/// The part of a line of CBC's that holds the name and the value. Before them comes an index,
/// with `**` if the value is infeasible, and after them a cost.
fn within_cbc(line: &str) -> Option<&str> {
    let (_, rest) = line.trim_start_matches('*').trim_start().split_once(char::is_whitespace)?;
    pair(rest.trim_start()).map(|(entry, _)| entry)
}

/// The lines that should each hold a name and a value, with their numbers.
fn entries(text: &str) -> Vec<(usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let first = lines.clone().next().map(|(_, line)| line.to_ascii_lowercase()).unwrap_or_default();
    if first == "model status" {
        // HiGHS lists the columns, then rows and duals.
        lines
            .skip_while(|(_, line)| !line.starts_with("# Columns"))
            .skip(1)
            .take_while(|(_, line)| !line.starts_with("# "))
            .collect()
    } else if first.contains(" - objective value") {
        lines.skip(1).map(|(number, line)| (number, within_cbc(line).unwrap_or(line))).collect()
    } else {
        // SCIP adds each variable's cost.
        lines
            .map(|(number, line)| (number, line.rsplit_once("(obj:").map_or(line, |(entry, _)| entry.trim_end())))
            .collect()
    }
}

pub(super) fn parse(model: &Model, text: &str) -> Result<Vec<(usize, f64)>, ReadError> {
    let (mut values, mut seen) = (Vec::new(), vec![None; model.variable_count()]);
    let mut has_objective = false;
    for (line, entry) in entries(text) {
        let fault = |cause: String| Err(ReadError::malformed(cause).at(line));
        let known = pair(entry).and_then(|(name, word)| Some((name, model.variable_index(name)?, word)));
        let Some((name, j, word)) = known else {
            let lower = entry.to_lowercase();
            if ["=obj=", "objective value:", "# objective value"].iter().any(|opening| lower.starts_with(opening)) {
                has_objective = true;
            } else if !lower.starts_with('#') && !lower.starts_with("solution status:") {
                return fault(match pair(entry) {
                    Some((name, _)) => format!("the model has no variable {name}"),
                    None => format!("expected a name and a value, but found {entry:?}"),
                });
            }
            continue;
        };
        let Some(value) = number(word).ok().filter(|value| value.is_finite()) else {
            return fault(format!("the value of {name} is {word:?}, which is not a finite number"));
        };
        match seen[j].replace(value) {
            None => values.push((j, value)),
            Some(earlier) if earlier != value => return fault(format!("{name} has two values, {earlier} and {value}")),
            Some(_) => {}
        }
    }
    // With an objective line, no values means all zeros. Without one, nothing was written.
    if values.is_empty() && !has_objective && !text.contains(" - objective value") {
        return Err(ReadError::malformed("there is no solution in this file"));
    }
    Ok(values)
}
