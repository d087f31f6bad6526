//! Solution files: MIPLIB's format, those of other solvers that list names with values, and spreadsheets.

mod decimal;
mod table;

use super::ReadError;
use super::text::number;
use crate::model::{Model, counted};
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
    writeln!(writer, "=obj= {}", model.objective_at(values))?;
    listed().try_for_each(|(name, value)| writeln!(writer, "{name} {value}"))?;
    writer.flush()
}

/// A name, which may hold blanks, and the word after it.
fn pair(line: &str) -> Option<(&str, &str)> {
    line.rsplit_once(char::is_whitespace).map(|(name, value)| (name.trim_end(), value))
}

/// A line that should hold a name and a value: its number, its text, and those two if it does.
type Entry<'a> = (usize, &'a str, Option<(&'a str, &'a str)>);

/// A line of CBC's, or python-mip's, has an index, with `**` before it if the value is infeasible, then the name, the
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

/// A line of `name = value`, as the program prints it, unless it is one of a name and a value as it stands.
fn assignment<'a>(model: &Model, line: &'a str) -> Option<(&'a str, &'a str)> {
    let is_plain = pair(line).is_some_and(|(name, _)| model.variable_index(name).is_some());
    let (name, value) = line.rsplit_once('=').filter(|_| !is_plain && !line.starts_with(['=', '#']))?;
    Some((name.trim_end(), value.trim_start()))
}

/// The program's summary lists its solution last, if that is short.
fn of_summary<'a>(model: &Model, lines: impl Iterator<Item = (usize, &'a str)>) -> Option<Vec<Entry<'a>>> {
    let mut lines = lines.skip_while(|(_, line)| !line.starts_with("solution"));
    matches!(lines.next()?.1["solution".len()..].trim(), "" | "all zero")
        .then(|| lines.map(|(number, line)| (number, line, assignment(model, line))).collect())
}

/// MIPLIB, Gurobi and SCIP give a name and a value on each line, among comments and headers.
fn of_list<'a>(model: &Model, lines: impl Iterator<Item = (usize, &'a str)>) -> Option<Vec<Entry<'a>>> {
    let (mut entries, mut has_objective) = (Vec::new(), false);
    for (number, line) in lines {
        // SCIP adds each variable's cost.
        let bare =
            line.rsplit_once("(obj:").filter(|_| line.ends_with(')')).map_or(line, |(entry, _)| entry.trim_end());
        let entry = assignment(model, bare).or(pair(bare));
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
        _ if first.contains(" - objective ") && !first.starts_with('#') => Some(of_cbc(lines.skip(1))),
        _ if first == "solution" || (first.starts_with("status ") && first.ends_with(')')) => of_summary(model, lines),
        _ if first.starts_with("<?xml") || first.replace(' ', "").starts_with("{\"") || first == "{" => {
            return Err(ReadError::malformed(
                "XML and JSON are not read; save the solution as lines of a name and a value",
            ));
        }
        _ => of_list(model, lines),
    };
    entries.ok_or_else(|| ReadError::malformed("there is no solution in this file"))
}

/// A name with its value, and the line that they are on.
type Named = (usize, String, f64);

fn not_a_number(name: &str, word: &str) -> ReadError {
    ReadError::malformed(format_args!("the value of {name} is {word:?}, which is not a finite number"))
}

/// With `drops_unknown`, a name that the model lacks passes if it has a number.
fn named(model: &Model, (line, text, entry): Entry<'_>, drops_unknown: bool) -> Result<Named, ReadError> {
    let unpaired = || ReadError::malformed(format_args!("expected a name and a value, but found {text:?}")).at(line);
    let (name, word) = entry.ok_or_else(unpaired)?;
    if model.variable_index(name).is_none() && !(drops_unknown && number(word).is_ok()) {
        return Err(ReadError::unknown(name).at(line));
    }
    let value = number(word).ok().filter(|value| value.is_finite());
    Ok((line, name.into(), value.ok_or_else(|| not_a_number(name, word).at(line))?))
}

/// Each name with its value, by the reading that makes sense of more lines.
fn all_named(model: &Model, text: &str, drops_unknown: bool) -> Result<Vec<Named>, ReadError> {
    let listed = entries(model, text)
        .map(|entries| entries.into_iter().map(|entry| named(model, entry, drops_unknown)).collect::<Vec<_>>());
    let is_known = |(_, name, _): &&Named| model.variable_index(name).is_some();
    let known = listed.iter().flatten().flatten().filter(is_known).count();
    let as_table = |least: usize| table::Table::of(model, text).filter(|table| table.known() >= least);
    match listed.and_then(|listed| listed.into_iter().collect::<Result<Vec<_>, _>>()) {
        Ok(all) if all.len() == known => Ok(all),
        Ok(all) => as_table(known + 1).map_or(Ok(all), |table| table.values(drops_unknown)),
        Err(error) => as_table(known.max(1)).ok_or(error)?.values(drops_unknown),
    }
}

pub(super) fn parse(model: &Model, text: &str, drops_unknown: bool) -> Result<Vec<(usize, f64)>, ReadError> {
    let (mut values, mut seen, mut dropped) = (Vec::new(), vec![None; model.variable_count()], Vec::new());
    for (line, name, value) in all_named(model, text, drops_unknown)? {
        let Some(j) = model.variable_index(&name) else {
            dropped.push((line, name));
            continue;
        };
        match seen[j].replace(value) {
            None => values.push((j, value)),
            Some(earlier) if earlier != value => {
                return Err(ReadError::malformed(format_args!("{name} has two values, {earlier} and {value}")).at(line));
            }
            Some(_) => {}
        }
    }
    match dropped.first() {
        Some((line, name)) if values.is_empty() => {
            let cause = format_args!("the model has none of the variables in this file, such as {name}");
            return Err(ReadError::malformed(cause).at(*line));
        }
        Some((_, name)) => {
            log::warn!("ignored {} that the model does not have, such as {name}", counted(dropped.len(), "name"))
        }
        None => {}
    }
    Ok(values)
}
