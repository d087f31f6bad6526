//! Solution files: MIPLIB's format, and those of other solvers that list names with values.

use super::ReadError;
use super::text::number;
use crate::model::Model;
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
    if let Some((name, _)) = listed().find(|(name, _)| name.trim() != *name || name.contains(['\n', '\r', '\0'])) {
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

/// A line that should hold a name and a value: its number, its text, and those two if it does.
type Entry<'a> = (usize, &'a str, Option<(&'a str, &'a str)>);

/// A line of CBC's has an index, with `**` before it if the value is infeasible, then the name, the
/// value and a cost. Rows may come first, and the index then starts again.
fn of_cbc<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Vec<Entry<'a>> {
    let (mut entries, mut last) = (Vec::new(), None);
    for (number, line) in lines {
        let parts = line.trim_start_matches('*').trim_start().split_once(char::is_whitespace);
        let parts =
            parts.and_then(|(index, rest)| Some((index.parse::<usize>().ok()?, pair(pair(rest.trim_start())?.0)?)));
        if let Some((index, _)) = parts
            && last.replace(index) >= Some(index)
        {
            entries.clear();
        }
        entries.push((number, line, parts.map(|(_, entry)| entry)));
    }
    entries
}

/// HiGHS lists the columns, then rows and duals. Its sparse style adds each column's index.
fn of_highs<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Option<Vec<Entry<'a>>> {
    let mut lines = lines.skip_while(|(_, line)| !line.starts_with("# Columns") && !line.starts_with("# Dual"));
    let is_sparse = lines.next()?.1.strip_prefix("# Columns ")?.starts_with('-');
    let entry = |line| if is_sparse { pair(pair(line)?.0) } else { pair(line) };
    Some(
        lines
            .take_while(|(_, line)| !line.starts_with("# "))
            .map(|(number, line)| (number, line, entry(line)))
            .collect(),
    )
}

/// A row of HiGHS's table has an index, perhaps a status, two bounds, the value, and at its end the name.
fn of_highs_table<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Vec<Entry<'a>> {
    let entry = |line: &'a str| {
        let mut numbers = line.split_whitespace().skip(1).skip_while(|word| number(word).is_err());
        pair(line).map(|(_, name)| name).zip(numbers.nth(2))
    };
    lines.take_while(|&(_, line)| line != "Rows").map(|(number, line)| (number, line, entry(line))).collect()
}

/// MIPLIB, Gurobi and SCIP give a name and a value on each line, among comments and headers.
fn of_list<'a>(model: &Model, lines: impl Iterator<Item = (usize, &'a str)>) -> Option<Vec<Entry<'a>>> {
    let (mut entries, mut has_objective) = (Vec::new(), false);
    for (number, line) in lines {
        // SCIP adds each variable's cost.
        let entry =
            pair(line.rsplit_once("(obj:").filter(|_| line.ends_with(')')).map_or(line, |(entry, _)| entry.trim_end()));
        let opens = |opening: &str| line.get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening));
        let is_variable =
            entry.is_some_and(|(name, _)| model.variable_index(name).is_some() && (has_objective || name != "=obj="));
        if !is_variable && ["=obj=", "objective value:", "# objective value"].into_iter().any(opens) {
            has_objective = true;
        } else if is_variable || !["#", "solution status:", "no solution available", "=infeas="].into_iter().any(opens)
        {
            entries.push((number, line, entry));
        }
    }
    // With an objective line, no values means all zeros. Without one, nothing was written.
    (has_objective || !entries.is_empty()).then_some(entries)
}

fn entries<'a>(model: &Model, text: &'a str) -> Result<Vec<Entry<'a>>, ReadError> {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let first = lines.clone().next().map(|(_, line)| line.to_ascii_lowercase()).unwrap_or_default();
    let entries = match first.as_str() {
        "model status" => of_highs(lines),
        "columns" => Some(of_highs_table(lines.skip(2))),
        _ if first.contains(" - objective value") && !first.starts_with('#') => Some(of_cbc(lines.skip(1))),
        _ if first.starts_with("<?xml") || first.replace(' ', "").starts_with("{\"") || first == "{" => {
            return Err(ReadError::malformed(
                "XML and JSON are not read; save the solution as lines of a name and a value",
            ));
        }
        _ => of_list(model, lines),
    };
    entries.ok_or_else(|| ReadError::malformed("there is no solution in this file"))
}

pub(super) fn parse(model: &Model, text: &str) -> Result<Vec<(usize, f64)>, ReadError> {
    let (mut values, mut seen) = (Vec::new(), vec![None; model.variable_count()]);
    for (line, text, entry) in entries(model, text)? {
        let fault = |cause: String| ReadError::malformed(cause).at(line);
        let (name, word) = entry.ok_or_else(|| fault(format!("expected a name and a value, but found {text:?}")))?;
        let j = model.variable_index(name).ok_or_else(|| fault(format!("the model has no variable {name}")))?;
        let value = number(word).ok().filter(|value| value.is_finite());
        let value =
            value.ok_or_else(|| fault(format!("the value of {name} is {word:?}, which is not a finite number")))?;
        match seen[j].replace(value) {
            None => values.push((j, value)),
            Some(earlier) if earlier != value => {
                return Err(fault(format!("{name} has two values, {earlier} and {value}")));
            }
            Some(_) => {}
        }
    }
    Ok(values)
}
