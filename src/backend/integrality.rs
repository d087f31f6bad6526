//! Integrality repair, for an "optimal" point that holds only through the backend's integrality tolerance.
//!
//! With y = 10⁻⁹, the row x ≤ 10⁹·y lets x be 1 while y passes for 0. No setting of the tolerance
//! rules that out for every M, but a variable that is fixed has no tolerance, so we branch on it.

use super::task::Further;
use super::{Backend, BackendError, End, Outcome, Task, Watch};
use crate::model::{Milp, Precision};
use std::sync::Arc;

/// A call branches at most this often. Its answer is then left as it is, for the caller to reject.
pub(super) const BRANCHINGS: u32 = 200;

impl Backend {
    /// Solves, and makes sure that a complete answer's point holds with its integers whole.
    pub(super) fn solve_with_repair(
        &self,
        milp: &Milp,
        task: &Task,
        watch: &mut dyn Watch,
        branchings: &mut u32,
    ) -> Result<Outcome, BackendError> {
        let outcome = self.solve_once(milp, task, watch)?;
        let point = if outcome.end == End::Complete && *branchings > 0 { outcome.point.as_ref() } else { None };
        let Some((point, j)) = point.and_then(|point| Some((point, milp.column_to_repair(point)?))) else {
            return Ok(outcome);
        };
        *branchings -= 1;
        let plain = Task { stop: task.stop.clone(), ..Task::default() };
        let mut best = self
            .solve_once(&milp.with_integers_at(point), &plain, &mut ())?
            .point
            .filter(|point| milp.is_feasible(point));
        if best.as_ref().is_some_and(|mended| Precision::of(milp).proves(outcome.bound, milp.value(mended))) {
            return Ok(Outcome { point: best, ..outcome });
        }
        let whole = point[j].round();
        let mut end = End::Complete;
        let mut bound = f64::INFINITY;
        for (lower, upper) in [(whole, whole), (milp.lower[j], whole - 1.0), (whole + 1.0, milp.upper[j])] {
            let mut part = milp.clone();
            part.lower[j] = lower;
            part.upper[j] = upper;
            let known = best.iter().map(|best| Arc::from(&best[..])).chain(task.start.clone());
            let start = known
                .filter(|start| (lower..=upper).contains(&start[j]))
                .min_by(|a, b| milp.value(a).total_cmp(&milp.value(b)));
            let answer = self.solve_with_repair(
                &part,
                &Task { start, ..task.clone() },
                &mut Further { watch, bound: outcome.bound, earlier: 0 },
                branchings,
            )?;
            end = if answer.end == End::Complete { end } else { End::Stopped };
            bound = bound.min(answer.bound);
            best = best.into_iter().chain(answer.point).min_by(|a, b| milp.value(a).total_cmp(&milp.value(b)));
        }
        Ok(Outcome { end, point: best, bound: bound.max(outcome.bound), ..outcome })
    }
}
