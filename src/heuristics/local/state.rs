//! A point that need not be feasible, with everything that follows from it kept up to date.

use super::landscape::{Landscape, ROOM};
use crate::model::NEGLIGIBLE;
use crate::work::Work;

/// A set of indices that can be changed and sampled in constant time.
pub(super) struct IndexSet {
    pub members: Vec<u32>,
    places: Vec<u32>,
}

impl IndexSet {
    pub fn new(size: usize) -> Self {
        Self { members: Vec::with_capacity(size), places: vec![u32::MAX; size] }
    }

    pub fn set(&mut self, index: usize, is_member: bool) {
        match (self.places[index], is_member) {
            (u32::MAX, true) => {
                self.places[index] = self.members.len() as u32;
                self.members.push(index as u32);
            }
            (u32::MAX, false) | (_, true) => {}
            (place, false) => {
                self.members.swap_remove(place as usize);
                if let Some(&moved) = self.members.get(place as usize) {
                    self.places[moved as usize] = place;
                }
                self.places[index] = u32::MAX;
            }
        }
    }
}

pub(super) struct State {
    pub land: Landscape,
    pub x: Vec<f64>,
    pub value: f64,
    pub activity: Vec<f64>,
    weight: Vec<f64>,
    /// For a binary, the change that flips it; 0 for other columns.
    pub flip: Vec<f64>,
    /// For a binary, how much weighted penalty of the short rows its flip takes away.
    kept_score: Vec<f64>,
    pub violated: IndexSet,
    /// The columns that can move the way that their cost favours.
    pub improvable: IndexSet,
}

impl State {
    pub fn new(land: Landscape) -> Self {
        let (width, height) = (land.milp.width(), land.milp.height());
        Self {
            land,
            x: vec![0.0; width],
            value: 0.0,
            activity: vec![0.0; height],
            weight: vec![1.0; height],
            flip: vec![0.0; width],
            kept_score: vec![0.0; width],
            violated: IndexSet::new(height),
            improvable: IndexSet::new(width),
        }
    }

    /// Jumps to a point, keeping this share of what the weights have grown by.
    pub fn reset(&mut self, point: &[f64], memory: f64, work: &mut Work) {
        for (j, &value) in point.iter().enumerate() {
            self.place(j, self.land.milp.clamped(j, if self.land.milp.integer[j] { value.round() } else { value }));
        }
        self.value = self.land.milp.value(&self.x);
        self.kept_score.fill(0.0);
        for i in 0..self.activity.len() {
            self.activity[i] = self.land.milp.rows.dot(i, &self.x);
            self.violated.set(i, self.land.limits[i].excess(self.activity[i]) > ROOM);
            self.weight[i] = 1.0 + (memory * (self.weight[i] - 1.0)).floor();
            self.credit(i, self.activity[i], self.weight[i], work);
        }
        work.add(2 * self.land.columns.entries() + 8 * self.x.len());
    }

    fn place(&mut self, j: usize, value: f64) {
        let milp = &self.land.milp;
        self.x[j] = value;
        self.flip[j] = if milp.is_binary(j) { milp.lower[j] + milp.upper[j] - 2.0 * value } else { 0.0 };
        self.improvable
            .set(j, (milp.cost[j] > 0.0 && value > milp.lower[j]) || (milp.cost[j] < 0.0 && value < milp.upper[j]));
    }

    /// Adds to the kept scores what row `i` gives them at this activity and weight.
    fn credit(&mut self, i: usize, activity: f64, weight: f64, work: &mut Work) {
        let limits = self.land.limits[i];
        // A row with room for any flip gives nothing.
        if limits.reach == 0.0 || limits.reach.is_infinite() || limits.excess(activity) + limits.reach <= ROOM {
            return;
        }
        let now = limits.penalty(activity);
        for (j, a) in self.land.milp.rows.line(i) {
            self.kept_score[j] += weight * (now - limits.penalty(activity + a * self.flip[j]));
        }
        work.add(3 + 2 * self.land.milp.rows.indices(i).len());
    }

    pub fn raise_violated(&mut self, work: &mut Work) {
        for at in 0..self.violated.members.len() {
            self.raise_weight(self.violated.members[at] as usize, work);
        }
    }

    fn raise_weight(&mut self, i: usize, work: &mut Work) {
        self.weight[i] += 1.0;
        self.credit(i, self.activity[i], 1.0, work);
    }

    /// How much weighted penalty a move takes away. A binary's only move is its flip.
    pub fn score(&self, j: usize, change: f64, work: &mut Work) -> f64 {
        let (kept, columns) = if self.flip[j] == 0.0 {
            (0.0, &*self.land.columns)
        } else {
            (self.kept_score[j], &self.land.long_columns)
        };
        work.add(6 + 3 * columns.indices(j).len());
        columns.line(j).fold(kept, |score, (i, a)| {
            let (limits, activity) = (&self.land.limits[i], self.activity[i]);
            score + self.weight[i] * (limits.penalty(activity) - limits.penalty(activity + a * change))
        })
    }

    pub fn apply(&mut self, j: usize, change: f64, work: &mut Work) {
        let undo_score = -self.kept_score[j];
        for entry in 0..self.land.columns.indices(j).len() {
            let (i, a) = (self.land.columns.indices(j)[entry] as usize, self.land.columns.values(j)[entry]);
            let (old, new) = (self.activity[i], self.activity[i] + a * change);
            self.credit(i, old, -self.weight[i], work);
            self.credit(i, new, self.weight[i], work);
            self.activity[i] = new;
            self.violated.set(i, self.land.limits[i].excess(new) > ROOM);
        }
        work.add(10 + 8 * self.land.columns.indices(j).len());
        self.kept_score[j] = undo_score;
        self.value += self.land.milp.cost[j] * change;
        self.place(j, self.land.milp.clamped(j, self.x[j] + change));
    }

    /// The longest move of column `j` in the direction `way` that breaks no bound and makes no row
    /// worse.
    pub fn longest(&self, j: usize, way: f64, work: &mut Work) -> f64 {
        let milp = &self.land.milp;
        let mut most = if way > 0.0 { milp.upper[j] - self.x[j] } else { self.x[j] - milp.lower[j] };
        for (i, a) in self.land.columns.line(j) {
            let limit = if a * way > 0.0 { self.land.limits[i].upper } else { self.land.limits[i].lower };
            let room = (limit - self.activity[i]) / (a * way);
            most = most.min(room.max(0.0));
        }
        work.add(5 + 4 * self.land.columns.indices(j).len());
        let most = if milp.integer[j] { (most + NEGLIGIBLE).floor() } else { most };
        if most > NEGLIGIBLE && most.is_finite() { way * most } else { 0.0 }
    }

    /// The move of column `j` that changes a row by about `needed`, where its coefficient is `a`.
    /// It is 0 if the column cannot help.
    pub fn move_for(&self, j: usize, a: f64, needed: f64) -> f64 {
        if self.flip[j] != 0.0 {
            return if self.flip[j] * a * needed > 0.0 { self.flip[j] } else { 0.0 };
        }
        let milp = &self.land.milp;
        let exact = needed / a;
        let change = if milp.integer[j] { (exact.abs() - NEGLIGIBLE).ceil().max(1.0).copysign(exact) } else { exact };
        Some(milp.clamped(j, self.x[j] + change) - self.x[j]).filter(|change| change.abs() > NEGLIGIBLE).unwrap_or(0.0)
    }

    /// By how much a violated row must change.
    pub fn need(&self, i: usize) -> f64 {
        let (limits, activity) = (&self.land.limits[i], self.activity[i]);
        if activity > limits.upper { limits.upper - activity } else { limits.lower - activity }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples;
    use crate::stop::Stop;

    /// Rows of 250 columns are long, and those of 12 short.
    #[test]
    fn a_score_is_the_change_in_weighted_penalty() {
        for (seed, width) in (0..20).zip([12, 250].into_iter().cycle()) {
            let (mut random, work) = (fastrand::Rng::with_seed(seed), &mut Work::new(1.0, Stop::default()));
            let (milp, start) = samples::model(&mut random, width, 6);
            let mut state = State::new(Landscape::new(&milp.clone().into(), &milp.columns().into()));
            state.reset(&start, 0.0, work);
            let total = |state: &State| {
                (0..6).map(|i| state.weight[i] * state.land.limits[i].penalty(milp.rows.dot(i, &state.x))).sum::<f64>()
            };
            for _ in 0..200 {
                state.raise_weight(random.usize(..6), work);
                let j = random.usize(..width);
                let change = state.move_for(j, 1.0, if random.bool() { 2.0 } else { -1.0 });
                if change != 0.0 {
                    let expected = total(&state) - state.score(j, change, work);
                    state.apply(j, change, work);
                    assert!((total(&state) - expected).abs() < 1e-6, "seed {seed}");
                    assert_eq!(
                        (state.violated.members.is_empty(), state.value),
                        (milp.is_feasible(&state.x), milp.value(&state.x))
                    );
                }
            }
        }
    }
}
