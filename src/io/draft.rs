//! A model while a file is still filling it in.

use super::ReadError;
use crate::model::{Model, Row, Sense, Variable};
use foldhash::HashMap;

pub(super) const BOUNDED_TWICE: &str = "has two bounds on one side, and the later one counts";

pub(super) struct DraftVariable<'a> {
    pub name: &'a str,
    /// Where it first appears.
    line: usize,
    pub cost: f64,
    /// `None` until the file gives the bound.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub integer: bool,
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub name: &'a str,
    pub sense: Option<Sense>,
    pub constant: f64,
    pub variables: Vec<DraftVariable<'a>>,
    indices: HashMap<&'a str, usize>,
}

/// The sense that a word stands for, in any spelling.
pub(super) fn sense(word: &str) -> Option<Sense> {
    match word.to_ascii_lowercase().as_str() {
        "min" | "minimize" | "minimise" | "minimum" | "minimization" | "minimisation" => Some(Sense::Minimize),
        "max" | "maximize" | "maximise" | "maximum" | "maximization" | "maximisation" => Some(Sense::Maximize),
        _ => None,
    }
}

impl<'a> Draft<'a> {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// The index of a variable, which is added if it is new.
    pub fn variable(&mut self, name: &'a str, line: usize) -> usize {
        *self.indices.entry(name).or_insert_with(|| {
            self.variables.push(DraftVariable { name, line, cost: 0.0, lower: None, upper: None, integer: false });
            self.variables.len() - 1
        })
    }

    /// The model with these rows, each given with its line.
    pub fn finish(self, rows: impl Iterator<Item = (Row, usize)>) -> Result<Model, ReadError> {
        let mut model = Model::new(self.sense.unwrap_or(Sense::Minimize));
        model.set_name(self.name);
        model.set_constant(self.constant).map_err(ReadError::malformed)?;
        for DraftVariable { name, line, cost, lower, upper, integer } in self.variables {
            let kind = if integer { Variable::integer(name) } else { Variable::continuous(name) };
            let variable = kind.with_bounds(lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY)).with_cost(cost);
            model.add_variable(variable).map_err(|error| ReadError::malformed(error).at(line))?;
        }
        for (row, line) in rows {
            model.add_row(row).map_err(|error| ReadError::malformed(error).at(line))?;
        }
        Ok(model)
    }
}
