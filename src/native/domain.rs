//! Bounds that tighten each other through the rows, and can be taken back.

use super::{NEGLIGIBLE, SAME_SUM, Work};
use crate::model::{Milp, Sparse, TOLERANCE};
use std::collections::VecDeque;

/// A continuous bound moves only if that takes this share off its range, or propagation would crawl.
const LEAST_SHRINK: f64 = 0.1;
/// One propagation visits at most this many rows for each row of the model.
const VISITS_PER_ROW: usize = 8;

/// The least and the greatest activity of a row: the finite part, and the number of infinite terms.
#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    finite: [f64; 2],
    infinite: [u32; 2],
    /// The most by which one term can vary.
    widest: f64,
}

impl Activity {
    pub fn least(&self) -> f64 {
        self.without(0, 0.0)
    }

    pub fn most(&self) -> f64 {
        self.without(1, 0.0)
    }

    /// One end of the activity with a term's own share of that end left out.
    fn without(&self, end: usize, term: f64) -> f64 {
        match (self.infinite[end], term.is_finite()) {
            (0, _) => self.finite[end] - term,
            (1, false) => self.finite[end],
            _ => [f64::NEG_INFINITY, f64::INFINITY][end],
        }
    }
}

pub(super) struct Domain<'a> {
    milp: &'a Milp,
    columns: &'a Sparse,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Each change, as a column and the bounds that it had before.
    trail: Vec<(usize, f64, f64)>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
}

impl<'a> Domain<'a> {
    /// The model's own bounds, with every row waiting to be propagated.
    pub fn new(milp: &'a Milp, columns: &'a Sparse) -> Self {
        let (queue, queued) = ((0..milp.height() as u32).collect(), vec![true; milp.height()]);
        Self { milp, columns, lower: milp.lower.clone(), upper: milp.upper.clone(), trail: Vec::new(), queue, queued }
    }

    pub fn is_fixed(&self, j: usize) -> bool {
        self.lower[j] >= self.upper[j]
    }

    /// A state to come back to with [`undo`](Self::undo).
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (j, lower, upper) in self.trail.drain(mark..).rev() {
            (self.lower[j], self.upper[j]) = (lower, upper);
        }
    }

    /// Intersects a column's bounds with these. `false` if no value is left.
    pub fn restrict(&mut self, j: usize, lower: f64, upper: f64) -> bool {
        let (old_lower, old_upper) = (self.lower[j], self.upper[j]);
        if lower > old_upper + TOLERANCE || upper < old_lower - TOLERANCE {
            return false;
        }
        if lower > old_lower || upper < old_upper {
            self.trail.push((j, old_lower, old_upper));
            self.lower[j] = lower.max(old_lower).min(old_upper);
            self.upper[j] = upper.min(old_upper).max(self.lower[j]);
            let queued = &mut self.queued;
            self.queue
                .extend(self.columns.indices(j).iter().filter(|&&i| !std::mem::replace(&mut queued[i as usize], true)));
        }
        true
    }

    /// The least and the greatest value of the term `a · x[j]`.
    fn ends(&self, j: usize, a: f64) -> [f64; 2] {
        if a > 0.0 { [a * self.lower[j], a * self.upper[j]] } else { [a * self.upper[j], a * self.lower[j]] }
    }

    pub fn activity(&self, terms: impl Iterator<Item = (usize, f64)>) -> Activity {
        let mut activity = Activity::default();
        for (j, a) in terms {
            let ends = self.ends(j, a);
            for (end, value) in ends.into_iter().enumerate() {
                if value.is_finite() {
                    activity.finite[end] += value;
                } else {
                    activity.infinite[end] += 1;
                }
            }
            if ends[1] - ends[0] > activity.widest {
                activity.widest = ends[1] - ends[0];
            }
        }
        activity
    }

    /// Tightens the columns of `lower ≤ Σ terms ≤ upper`. `false` if that cannot hold.
    pub fn enforce(&mut self, terms: impl Iterator<Item = (usize, f64)> + Clone, lower: f64, upper: f64) -> bool {
        let activity = self.activity(terms.clone());
        let room = (upper - activity.least()).min(activity.most() - lower);
        if room < -TOLERANCE {
            return false;
        }
        if room >= activity.widest && activity.widest.is_finite() {
            return true;
        }
        for (j, a) in terms {
            let ends = self.ends(j, a);
            if ends[1] - ends[0] <= room && room.is_finite() {
                continue;
            }
            let left = [(lower - activity.without(1, ends[1])) / a, (upper - activity.without(0, ends[0])) / a];
            let [mut low, mut high] = if a > 0.0 { left } else { [left[1], left[0]] };
            if self.milp.integer[j] {
                (low, high) = ((low - TOLERANCE).ceil(), (high + TOLERANCE).floor());
            } else {
                let (range, new_range) =
                    (self.upper[j] - self.lower[j], high.min(self.upper[j]) - low.max(self.lower[j]));
                // Where one term is all that can vary, the row is just a bound, and is taken whole.
                let is_alone =
                    activity.most() - activity.least() <= (ends[1] - ends[0]) * (1.0 + SAME_SUM) && range.is_finite();
                let closes_a_side = (low.is_finite() && self.lower[j].is_infinite())
                    || (high.is_finite() && self.upper[j].is_infinite());
                let shrinks = new_range < (1.0 - LEAST_SHRINK) * range && range > TOLERANCE;
                if !(shrinks || closes_a_side || (is_alone && new_range < range - NEGLIGIBLE)) {
                    continue;
                }
            }
            if !self.restrict(j, low, high) {
                return false;
            }
        }
        true
    }

    /// Visits the rows whose columns have changed. `false` if one of them cannot hold.
    pub fn propagate(&mut self, work: &mut Work) -> bool {
        let milp = self.milp;
        let (mut holds, mut visits) = (true, VISITS_PER_ROW * milp.height());
        while let Some(i) = self.queue.pop_front().map(|i| i as usize) {
            if holds && visits > 0 {
                visits -= 1;
                work.add(10 + 3 * milp.rows.indices(i).len());
                holds = self.enforce(milp.rows.line(i), milp.row_lower[i], milp.row_upper[i]);
            }
            self.queued[i] = false;
        }
        holds
    }
}
