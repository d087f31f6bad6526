//! Rewrites a model so that its large numbers do not drown its small ones in a backend.

use super::{Outcome, Style, Task, Watch};
use crate::model::Milp;
use std::sync::Arc;

/// A column that stands this far from zero is measured from there. At 10⁹, rounding alone is past
/// the backends' tolerances.
const FAR: f64 = 1e7;
/// In a careful call, a row whose coefficients are all above this is scaled down, since its
/// absolute tolerance would be below its rounding.
const LARGE_ROW: f64 = 1e3;

/// The model in z = x − `origin`, as the paper poses its subproblems.
pub(super) struct Conditioned {
    pub milp: Milp,
    pub task: Task,
    origin: Vec<f64>,
    /// The value of `origin`.
    offset: f64,
}

/// The integer columns of which one unit costs more than a point that beats `start` can afford, at their cheap bounds.
fn unaffordable(milp: &Milp, start: &[f64]) -> Vec<(usize, f64)> {
    let spare = 2.0 * (milp.careful_value(start) - milp.box_bound());
    let dear = milp.cost_terms().filter(|&(j, cost)| milp.integer[j] && cost.abs() > spare.max(FAR));
    dear.map(|(j, cost)| (j, if cost > 0.0 { milp.lower[j] } else { milp.upper[j] }))
        .filter(|&(j, at)| start[j] == at)
        .collect()
}

impl Conditioned {
    /// `None` if the model is best left as it is.
    pub fn of(milp: &Milp, task: &Task) -> Option<Self> {
        if task.style == Style::Quick {
            return None;
        }
        let at = |j: usize| task.start.as_ref().map_or(milp.clamped(j, 0.0), |start| start[j]);
        let origin: Vec<_> = (0..milp.width()).map(|j| if at(j).abs() >= FAR { at(j).round() } else { 0.0 }).collect();
        let fixed = task.start.as_ref().map(|start| unaffordable(milp, start)).unwrap_or_default();
        let shrinking = |i: usize| {
            let least = milp.rows.values(i).iter().fold(f64::MAX, |least, a| least.min(a.abs()));
            (task.style == Style::Careful && least > LARGE_ROW && least < f64::MAX)
                .then(|| (-least.log2().floor()).exp2())
        };
        if origin.iter().all(|&at| at == 0.0) && fixed.is_empty() && (0..milp.height()).find_map(shrinking).is_none() {
            return None;
        }
        let mut shifted = milp.with_fixed(fixed).shifted(&origin).with_rows_scaled(|i| shrinking(i).unwrap_or(1.0));
        let mut offset = milp.sum(milp.cost_terms(), &origin);
        for j in (0..milp.width()).filter(|&j| shifted.lower[j] == shifted.upper[j]) {
            offset.add(std::mem::take(&mut shifted.cost[j]), shifted.lower[j], true);
        }
        let task = Task { start: task.start.as_ref().map(|start| moved(start, &origin, -1.0).into()), ..task.clone() };
        Some(Self { milp: shifted, task, origin, offset: offset.value() })
    }

    pub fn watch<'a>(&'a self, inner: &'a mut dyn Watch) -> impl Watch + 'a {
        Lifted { conditioned: self, inner }
    }

    /// The answer for the model itself.
    pub fn lift(&self, outcome: Outcome) -> Outcome {
        let point = outcome.point.as_ref().map(|point| moved(point, &self.origin, 1.0));
        Outcome { point, bound: outcome.bound + self.offset, ..outcome }
    }
}

fn moved(point: &[f64], origin: &[f64], sign: f64) -> Vec<f64> {
    point.iter().zip(origin).map(|(value, at)| value + sign * at).collect()
}

struct Lifted<'a> {
    conditioned: &'a Conditioned,
    inner: &'a mut dyn Watch,
}

impl Watch for Lifted<'_> {
    fn found(&mut self, point: &[f64]) {
        self.inner.found(&moved(point, &self.conditioned.origin, 1.0));
    }

    fn proceed(&mut self, bound: f64, iterations: u64) -> bool {
        self.inner.proceed(bound + self.conditioned.offset, iterations)
    }

    fn incumbent(&mut self) -> Option<Arc<[f64]>> {
        self.inner.incumbent().map(|point| moved(&point, &self.conditioned.origin, -1.0).into())
    }
}
