//! A model while a file is still filling it in.

use super::ReadError;
use crate::model::{Logical, Model, Row, Sense, Variable};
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
    pub semi: bool,
}

/// A special ordered set, with its members' weights.
pub(super) struct DraftSet<'a> {
    name: &'a str,
    line: usize,
    is_second_kind: bool,
    members: Vec<(usize, f64)>,
}

impl DraftSet<'_> {
    fn finish(mut self) -> Result<(Logical, usize), ReadError> {
        self.members.sort_by(|a, b| a.1.total_cmp(&b.1));
        if self.is_second_kind && self.members.windows(2).any(|pair| pair[0].1 == pair[1].1) {
            let cause = format!("two members of the set {} have the same weight, so they have no order", self.name);
            return Err(ReadError::malformed(cause).at(self.line));
        }
        let members = self.members.into_iter().map(|(j, _)| j);
        Ok((
            if self.is_second_kind { Logical::sos2(self.name, members) } else { Logical::sos1(self.name, members) },
            self.line,
        ))
    }
}

/// A row with its line, and the binary and the value at which alone it holds, if there are those.
pub(super) type DraftRow = (Row, usize, Option<(usize, bool)>);

/// Whether a word is S2, if it is a kind of set at all.
pub(super) fn is_second_kind(word: &str) -> Option<bool> {
    ["S1", "S2"].iter().position(|kind| kind.eq_ignore_ascii_case(word)).map(|at| at == 1)
}

/// The value at which an indicator holds.
pub(super) fn switch_value(value: f64) -> Result<bool, ReadError> {
    match value {
        0.0 | 1.0 => Ok(value == 1.0),
        _ => Err(ReadError::malformed(format_args!("an indicator holds at 0 or at 1, not at {value}"))),
    }
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub name: &'a str,
    pub sense: Option<Sense>,
    pub constant: f64,
    pub variables: Vec<DraftVariable<'a>>,
    sets: Vec<DraftSet<'a>>,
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
            self.variables.push(DraftVariable {
                name,
                line,
                cost: 0.0,
                lower: None,
                upper: None,
                integer: false,
                semi: false,
            });
            self.variables.len() - 1
        })
    }

    pub fn open_set(&mut self, name: &'a str, is_second_kind: bool, line: usize) {
        self.sets.push(DraftSet { name, line, is_second_kind, members: Vec::new() });
    }

    pub fn has_sets(&self) -> bool {
        !self.sets.is_empty()
    }

    /// Adds a variable to the latest set. With no weight, it stands where it is listed.
    pub fn add_member(&mut self, j: usize, weight: Option<f64>) -> Result<(), ReadError> {
        let set =
            self.sets.last_mut().ok_or_else(|| ReadError::malformed("a set must begin with its kind, S1 or S2"))?;
        set.members.push((j, weight.unwrap_or(set.members.len() as f64 + 1.0)));
        Ok(())
    }

    /// The model with these rows.
    pub fn finish(self, rows: impl Iterator<Item = DraftRow>) -> Result<Model, ReadError> {
        let mut model = Model::new(self.sense.unwrap_or(Sense::Minimize));
        model.set_name(self.name);
        model.set_constant(self.constant).map_err(ReadError::malformed)?;
        for DraftVariable { name, line, cost, lower, upper, integer, semi } in self.variables {
            let kind = if integer { Variable::integer(name) } else { Variable::continuous(name) };
            let variable = kind.with_bounds(lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY)).with_cost(cost);
            model
                .add_variable(if semi { variable.or_zero() } else { variable })
                .map_err(|error| ReadError::malformed(error).at(line))?;
        }
        for (row, line, condition) in rows {
            let added = match condition {
                Some((binary, value)) => model.add_logical(Logical::indicator(binary, value, row)),
                None => model.add_row(row),
            };
            added.map_err(|error| ReadError::malformed(error).at(line))?;
        }
        for set in self.sets {
            let (logical, line) = set.finish()?;
            model.add_logical(logical).map_err(|error| ReadError::malformed(error).at(line))?;
        }
        Ok(model)
    }
}
