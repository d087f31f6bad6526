//! Writes a model in the part of each format on which HiGHS, SCIP and our readers agree.

mod lp;
mod mps;
mod names;

use super::Format;
use crate::model::{Model, Row, Rule, Variable};
use names::Names;
use std::io::{self, Write};

/// A row as a file holds it.
struct Line {
    row: Row,
    name: String,
    /// The binary and the value at which alone it holds.
    condition: Option<(usize, bool)>,
}

/// A model, with names and rows that a format can hold.
struct Layout<'a> {
    model: &'a Model,
    variables: Vec<Variable>,
    names: Vec<String>,
    objective: String,
    lines: Vec<Line>,
    /// Each with its name, and its kind: 1 or 2.
    sets: Vec<(String, u8, &'a [usize])>,
}

/// The shortest text that reads back as the number.
fn number(value: f64) -> String {
    [(value + 0.0).to_string(), format!("{value:e}")]
        .into_iter()
        .min_by_key(|text| text.len().max(12))
        .unwrap_or_default()
}

/// Whether being semi-continuous lets the variable take a value that its bounds do not.
fn is_semi(variable: &Variable) -> bool {
    variable.is_semi_continuous() && !(variable.lower()..=variable.upper()).contains(&0.0)
}

/// A semi-continuous variable whose bounds cross can only be zero, and is written so.
fn plain(variable: Variable) -> Variable {
    if !variable.is_semi_continuous() || variable.lower() <= variable.upper() {
        return variable;
    }
    variable.with_bounds(0.0, 0.0)
}

/// The width of a range, if the row's upper limit less that is exactly its lower.
fn width(row: &Row) -> Option<f64> {
    Some(row.upper() - row.lower()).filter(|&width| width > 0.0 && width < 1e20 && row.upper() - width == row.lower())
}

impl<'a> Layout<'a> {
    fn new(model: &'a Model, format: Format) -> io::Result<Self> {
        let names = Names::new(format, model.variable_names()).all(model.variable_names());
        let given: Vec<_> = model.rows().map(|row| (row, None)).collect();
        let (mut rows, mut sets) = (given, Vec::new());
        for logical in model.logicals() {
            match &logical.rule {
                Rule::AtMost(members, 1) => sets.push((logical.name(), 1, &members[..])),
                Rule::Neighbours(members) => sets.push((logical.name(), 2, &members[..])),
                Rule::Indicator { binary, value, row } => rows.push((row.clone(), Some((*binary, *value)))),
                Rule::AtMost(..) | Rule::ZeroOrWithin { .. } => {
                    let cause = format!(
                        "the format has no cardinality constraint such as {}; write the linearized model",
                        logical.name()
                    );
                    return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
                }
            }
        }
        let mut labels = Names::new(format, rows.iter().map(|(row, _)| row.name()).chain(sets.iter().map(|set| set.0)));
        let mut lines = Vec::new();
        for (row, condition) in &rows {
            let is_plain_mps = format == Format::Mps && condition.is_none();
            let sides = match [row.lower(), row.upper()].map(f64::is_finite) {
                [true, true] if row.lower() != row.upper() && !(is_plain_mps && width(row).is_some()) => {
                    vec![row.clone().at_most(f64::INFINITY), row.clone().at_least(f64::NEG_INFINITY)]
                }
                [false, false] if !is_plain_mps => Vec::new(),
                _ => vec![row.clone()],
            };
            lines.extend(sides.into_iter().map(|row| Line {
                name: labels.one(row.name()),
                row,
                condition: *condition,
            }));
        }
        let sets = sets.into_iter().map(|(name, kind, members)| (labels.one(name), kind, members)).collect();
        let variables = model.variables().map(plain).collect();
        Ok(Self { model, variables, names, objective: labels.fresh("obj"), lines, sets })
    }
}

/// Writes a model as an LP file, or in free MPS. Every number reads back exactly.
///
/// A name that the format cannot hold is changed, with a warning for variables. A range becomes two
/// rows where other readers need that, and LP leaves out a row with no limits.
///
/// # Errors
/// If writing fails, or the model has a cardinality constraint; [`Model::linearized`] replaces that.
pub fn write_model(model: &Model, format: Format, mut writer: impl Write) -> io::Result<()> {
    let layout = Layout::new(model, format)?;
    match format {
        Format::Lp => lp::write(&layout, &mut writer)?,
        Format::Mps => mps::write(&layout, &mut writer)?,
    }
    writer.flush()
}
