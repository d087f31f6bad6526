//! Logical constraints as binaries and rows. Each big M is a bound that is given or derived.

use super::Reformulation;
use super::switch::{Count, Helper};
use crate::backend::{Backend, Stake, Task};
use crate::exact::{self, Verdict};
use crate::form::implied_bounds;
use crate::model::{Activity, Logical, Milp, ModelError, Row, Rule};
use crate::stop::Stop;
use std::borrow::Cow;

/// The sides of variables that must be finite for a rule: −1 for the lower and 1 for the upper.
fn needed_sides(rule: &Rule) -> Vec<(usize, f64)> {
    let both = |members: &[usize]| members.iter().flat_map(|&j| [(j, -1.0), (j, 1.0)]).collect();
    match rule {
        Rule::AtMost(members, _) | Rule::Neighbours(members) => both(members),
        Rule::ZeroOrWithin { variable, .. } => both(&[*variable]),
        Rule::Indicator { row, .. } => {
            let ways = [(row.lower(), -1.0), (row.upper(), 1.0)].into_iter().filter(|(limit, _)| limit.is_finite());
            ways.flat_map(|(_, way)| row.terms().iter().map(move |&(j, a)| (j, way * a.signum()))).collect()
        }
    }
}

fn always_holds(rule: &Rule) -> bool {
    match *rule {
        Rule::AtMost(ref members, most) => members.len() <= most,
        Rule::Neighbours(ref members) => members.len() <= 2,
        Rule::ZeroOrWithin { lower, upper, .. } => (lower..=upper).contains(&0.0),
        Rule::Indicator { .. } => false,
    }
}

fn has_no_relaxed_point(milp: &Milp, backend: &Backend, stop: &Stop) -> bool {
    let (program, task) = (
        milp.relaxed().with_cost(vec![0.0; milp.width()]),
        Task { stop: stop.clone(), stake: Stake::Verdict, ..Task::default() },
    );
    match exact::decide(&program, stop) {
        Some(verdict) => verdict == Verdict::Infeasible,
        None => backend.solve(program.into(), task).is_ok_and(|outcome| outcome.is_infeasible()),
    }
}

impl Reformulation<'_> {
    /// Replaces the user's logical constraints.
    pub fn linearize(&mut self, backend: &Backend, stop: &Stop) -> Result<(), ModelError> {
        let stated = self.stated;
        if stated.all_logicals().next().is_none() {
            return Ok(());
        }
        self.model = Cow::Owned(self.model.linear_part());
        let logicals: Vec<_> = stated.all_logicals().filter(|logical| !always_holds(&logical.rule)).collect();
        let mut milp = (**self.model.milp()).clone();
        milp.round_bounds();
        let sides: Vec<_> = logicals.iter().flat_map(|logical| needed_sides(&logical.rule)).collect();
        let bounds = implied_bounds(&milp, &sides, backend, stop);
        for logical in logicals {
            let is_open = |&(j, way): &(usize, f64)| bounds[j][usize::from(way > 0.0)].is_infinite();
            match needed_sides(&logical.rule).into_iter().find(is_open) {
                None => self.replace(logical, &bounds)?,
                // The rows alone show the model to be infeasible.
                Some(_) if has_no_relaxed_point(&milp, backend, stop) => return Ok(()),
                Some((j, way)) => {
                    let is_semi = matches!(logical.rule, Rule::ZeroOrWithin { .. });
                    return Err(ModelError::NoBound {
                        place: if is_semi {
                            "being semi-continuous".into()
                        } else {
                            format!("constraint {}", logical.name())
                        },
                        side: if way > 0.0 { "upper" } else { "lower" },
                        variable: stated.variable_name(j).into(),
                    });
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, row: Row) -> Result<(), ModelError> {
        self.model.to_mut().add_row(row).map(drop)
    }

    fn replace(&mut self, logical: &Logical, bounds: &[[f64; 2]]) -> Result<(), ModelError> {
        let name = logical.name();
        match logical.rule {
            Rule::AtMost(ref members, most) => {
                let mut count = Count::default();
                for &j in members {
                    let helper =
                        if self.model.milp().integer[j] { Helper::Differs(vec![(j, 0.0)]) } else { Helper::Nonzero(j) };
                    self.count(name, &mut count, (&[(j, 0.0)], 1.0), bounds, helper)?;
                }
                self.add(Row::new(name, count.terms).at_most(most as f64 - count.constant))
            }
            // One binary for each pair of neighbours.
            Rule::Neighbours(ref members) => {
                let pairs = (1..members.len()).map(|_| self.add_binary(name)).collect::<Result<Vec<_>, _>>()?;
                self.helpers.push(Helper::Pair(members.clone()));
                for (at, &j) in members.iter().enumerate() {
                    self.tie(name, j, 0.0, bounds[j], &pairs[at.saturating_sub(1)..pairs.len().min(at + 1)])?;
                }
                self.add(Row::new(name, pairs.into_iter().map(|pair| (pair, 1.0))).at_most(1.0))
            }
            Rule::ZeroOrWithin { variable, lower, upper } => {
                let switch = self.add_binary(name)?;
                self.helpers.push(Helper::Differs(vec![(variable, 0.0)]));
                let row = |end: f64| Row::new(name, [(variable, 1.0), (switch, -end)]);
                self.add(row(lower.max(bounds[variable][0])).at_least(0.0))?;
                self.add(row(upper.min(bounds[variable][1])).at_most(0.0))
            }
            Rule::Indicator { binary, value, ref row } => {
                // With 1 − binary in the row, its limit would be lost in the rounding of a big M.
                let release = if value { self.complement(name, binary)? } else { binary };
                let activity = Activity::of(row.terms().iter().copied(), |j| bounds[j]);
                let eased = |by: f64| Row::new(name, row.terms().iter().copied().chain([(release, by)]));
                if row.upper().is_finite() && activity.most() > row.upper() {
                    self.add(eased(-(activity.most() - row.upper()).ceil()).at_most(row.upper()))?;
                }
                if row.lower().is_finite() && activity.least() < row.lower() {
                    self.add(eased((row.lower() - activity.least()).ceil()).at_least(row.lower()))?;
                }
                Ok(())
            }
        }
    }

    /// A new binary that is 1 − `binary`.
    fn complement(&mut self, name: &str, binary: usize) -> Result<usize, ModelError> {
        let complement = self.add_binary(name)?;
        self.helpers.push(Helper::Differs(vec![(binary, 1.0)]));
        self.add(Row::new(name, [(binary, 1.0), (complement, 1.0)]).equal_to(1.0))?;
        Ok(complement)
    }
}
