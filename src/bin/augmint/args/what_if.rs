//! Changes to a model from the command line.

use super::super::Failure;
use super::pattern::matching;
use augmint::{Model, Row};
use clap::Args;

/// `name <= value`, `name >= value` or `name = value`.
#[derive(Clone)]
struct Assignment {
    name: String,
    lower: Option<f64>,
    upper: Option<f64>,
}

fn assignment(text: &str) -> Result<Assignment, &'static str> {
    let parts = text.rsplit_once('=').and_then(|(left, value)| Some((left, value.trim().parse::<f64>().ok()?)));
    let (left, value) = parts.ok_or("expected a name, then <=, >= or =, then a number")?;
    let name = left.strip_suffix(['<', '>']).unwrap_or(left).trim().into();
    Ok(Assignment {
        name,
        lower: (!left.ends_with('<')).then_some(value),
        upper: (!left.ends_with('>')).then_some(value),
    })
}

fn cost(text: &str) -> Result<(String, f64), &'static str> {
    let equation = assignment(text).ok().and_then(|given| Some((given.name, given.upper.and(given.lower)?)));
    equation.ok_or("expected a name, then =, then a number")
}

#[derive(Args)]
#[command(next_help_heading = "What if")]
pub struct WhatIf {
    /// Change a variable's bound, as in 'x<=4' or 'work_n07_*=0'; may be repeated
    #[arg(long, value_name = "BOUND", value_parser = assignment)]
    bound: Vec<Assignment>,
    /// Change a row's limit, as in 'hours<=7' or 'hours_*<=7'; may be repeated
    #[arg(long, value_name = "LIMIT", value_parser = assignment)]
    limit: Vec<Assignment>,
    /// Change an objective coefficient, as in 'x=3' or 'overtime_*=3'; may be repeated
    #[arg(long, value_name = "COST", value_parser = cost)]
    cost: Vec<(String, f64)>,
}

/// What a flag's `name` stands for: what is called so, or else all that match it as a pattern.
fn meant<S: AsRef<str>>(
    [flag, kind]: [&str; 2],
    name: &str,
    called_so: impl IntoIterator<Item = usize>,
    names: impl Iterator<Item = S>,
) -> Result<Vec<usize>, String> {
    let called_so: Vec<_> = called_so.into_iter().collect();
    let found = if called_so.is_empty() { matching(name, names) } else { called_so };
    let relation = if name.contains(['*', '?']) { "that matches" } else { "named" };
    if found.is_empty() { Err(format!("{flag}: there is no {kind} {relation} {name}")) } else { Ok(found) }
}

impl WhatIf {
    pub fn apply(&self, model: &mut Model) -> Result<(), Failure> {
        let variables = |flag, name: &str, model: &Model| {
            meant([flag, "variable"], name, model.variable_index(name), model.variable_names())
        };
        for Assignment { name, lower, upper } in &self.bound {
            for j in variables("--bound", name, model)? {
                let Some(old) = model.variable(j) else { continue };
                model.set_bounds(j, lower.unwrap_or(old.lower()), upper.unwrap_or(old.upper()))?;
                if lower.is_some_and(|lower| lower > 0.0) || upper.is_some_and(|upper| upper < 0.0) {
                    model.forbid_zero(j)?;
                }
            }
        }
        for Assignment { name, lower, upper } in &self.limit {
            // Each row's name and limits, with its index, and whether that is among the logical constraints.
            let of = |row: &Row, place| (row.name().to_owned(), [row.lower(), row.upper()], place);
            let indicators =
                model.logicals().iter().enumerate().filter_map(|(k, logical)| Some(of(logical.row()?, (k, true))));
            let rows: Vec<_> =
                model.rows().enumerate().map(|(i, row)| of(&row, (i, false))).chain(indicators).collect();
            // Both directions of a two-way indicator have its name.
            let called_so = (0..rows.len())
                .filter(|&at| rows[at].0 == *name && (rows[at].2.1 || model.row_index(name) == Some(at)));
            for at in meant(["--limit", "row"], name, called_so, rows.iter().map(|row| &row.0))? {
                let (_, old, (index, is_indicator)) = rows[at];
                let set = if is_indicator { Model::set_indicator_limits } else { Model::set_limits };
                set(model, index, lower.unwrap_or(old[0]), upper.unwrap_or(old[1]))?;
            }
        }
        for (name, cost) in &self.cost {
            variables("--cost", name, model)?.into_iter().try_for_each(|j| model.set_cost(j, *cost))?;
        }
        Ok(())
    }
}
