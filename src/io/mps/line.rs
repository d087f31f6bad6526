//! Splits the lines of an MPS file into section headers and fields.

use super::words::split_at_blanks;
use crate::io::ReadError;

/// The columns of the six fields of fixed MPS, counted from 0.
const FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spacing {
    /// Blanks separate the fields.
    Free,
    /// Fields have fixed columns, so names can hold blanks.
    Fixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    /// The piecewise-linear functions, and their points.
    Functions,
    Points,
    End,
    /// Harmless while it is empty. Holds what the section is for.
    Unsupported(&'static str),
}

/// The section that a line opens, with the rest of the line.
pub(super) fn header(line: &str) -> Option<(Section, &str)> {
    // Most lines are indented data that ends in a number, which no indented header does.
    if line.starts_with(' ') && line.ends_with(|last: char| last.is_ascii_digit()) {
        return None;
    }
    let text = line.trim();
    let (word, rest) = text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()));
    // A data line can begin with a keyword too, such as a set named RHS.
    if !rest.is_empty() && line.starts_with(char::is_whitespace) {
        return None;
    }
    let section = match word.to_ascii_uppercase().as_str() {
        "NAME" => Section::Name,
        "OBJSENSE" | "OBJSENS" => Section::Sense,
        "OBJNAME" => Section::ObjectiveName,
        "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX" => Section::Unsupported("quadratic terms"),
        "CSECTION" => Section::Unsupported("conic constraints"),
        // Gurobi adds how lazy they are.
        "LAZYCONS" | "USERCUTS" if rest.is_empty() || rest.parse::<i8>().is_ok() => Section::Rows,
        _ if !rest.is_empty() => return None,
        "ROWS" | "DELAYEDROWS" | "MODELCUTS" => Section::Rows,
        "COLUMNS" => Section::Columns,
        "RHS" => Section::Rhs,
        "RANGES" => Section::Ranges,
        "BOUNDS" => Section::Bounds,
        "ENDATA" => Section::End,
        "SOS" | "SETS" => Section::Sets,
        "INDICATORS" => Section::Indicators,
        "PWLNAM" => Section::Functions,
        "PWLCON" => Section::Points,
        "REFROW" => Section::Unsupported("reference rows of sets"),
        "BRANCH" => Section::Unsupported("branching priorities"),
        "GENCONS" | "PWLOBJ" => Section::Unsupported("general constraints and piecewise-linear objectives"),
        "SCENARIOS" => Section::Unsupported("scenarios"),
        _ => return None,
    };
    Some((section, rest))
}

/// Whether the line leaves its name blank, as fixed MPS may to go on with the last one.
pub(super) fn continues(line: &str, spacing: Spacing) -> bool {
    spacing == Spacing::Fixed && line.chars().take(FIELDS[1].1).all(char::is_whitespace)
}

/// Puts the fields of a data line that are not blank into `fields`.
pub(super) fn split<'a>(line: &'a str, spacing: Spacing, fields: &mut Vec<&'a str>) -> Result<(), ReadError> {
    fields.clear();
    if spacing == Spacing::Free {
        split_at_blanks(line, fields);
        // A lone dollar sign starts a comment.
        fields.truncate(fields.iter().position(|&word| word == "$").unwrap_or(fields.len()));
        return Ok(());
    }
    let part = |from: usize, to: usize| {
        let at = |column| line.char_indices().nth(column).map_or(line.len(), |(at, _)| at);
        line[at(from)..at(to)].trim()
    };
    let mut end = 0;
    for (from, to) in FIELDS {
        if !part(end, from).is_empty() {
            return Err(ReadError::malformed("the fields are not in the columns of fixed MPS"));
        }
        if part(from, to).starts_with('$') && [14, 39].contains(&from) {
            return Ok(());
        }
        fields.extend(Some(part(from, to)).filter(|field| !field.is_empty()));
        end = to;
    }
    // Columns 73 to 80 once numbered the cards.
    if part(end, 72).is_empty() {
        Ok(())
    } else {
        Err(ReadError::malformed("the last field is too long for fixed MPS"))
    }
}
