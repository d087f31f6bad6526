//! A weighted local search that may leave the feasible region.
//!
//! It moves one column at a time, just far enough to mend a violated row or to beat the best
//! value. Where no move helps, what is violated gains weight, until some move does. The ideas are
//! those of Feasibility Jump (Luteberget and Sartor, 2023) and Local-MIP (Lin, Zou and Cai, 2024).
//!
//! Where a model only counts the items of a packing or a cover, the search holds that count just beyond the best
//! one and exchanges items until no row is violated, as NuMVC does (Cai, Su, Luo and Sattar, 2013).

mod landscape;
mod state;

use crate::model::{Milp, NEGLIGIBLE, Precision, Sparse};
use crate::work::Work;
use fastrand::Rng;
use landscape::Landscape;
use state::{IndexSet, State};
use std::sync::Arc;

/// A step looks at this many violated rows, ...
const ROWS_SAMPLED: usize = 6;
/// ... at this many columns in each, ...
const COLUMNS_SAMPLED: usize = 100;
/// ... and at this many columns that could improve the objective.
const IMPROVING_SAMPLED: usize = 40;
/// An exchange looks at this many. It has only to take the item that breaks least, and a poor choice is soon undone.
const EXCHANGES_SAMPLED: usize = 400;
/// For how many steps a move may not be undone.
const TABU: std::ops::Range<u64> = 2..8;
/// Steps without a new best point before the search returns to it. The allowance then doubles.
const FIRST_PATIENCE: u64 = 2000;
/// The share of their growth that weights keep over such a return.
const WEIGHT_MEMORY: f64 = 0.7;
/// Without a least gain, as a share of the value, continuous columns would creep.
const LEAST_GAIN: f64 = 1e-5;

/// Whether the model is a set packing or a set cover with unit costs: all columns are binaries of one cost, and a
/// move that costs more breaks no row. With weights, exchanges do worse than the general steps.
pub(crate) fn counts_items(milp: &Milp) -> bool {
    let is_item = |j: usize| milp.is_binary(j) && milp.cost[j] != 0.0 && milp.cost[j].abs() == milp.cost[0].abs();
    let gains_room = |i: usize| {
        let limit = |(j, a): (usize, f64)| if a * milp.cost[j] > 0.0 { milp.row_upper[i] } else { milp.row_lower[i] };
        milp.rows.line(i).map(limit).all(f64::is_infinite)
    };
    (0..milp.width()).all(is_item) && (0..milp.height()).all(gains_room)
}

/// A change to one column, with the weighted penalty that it takes away.
#[derive(Clone, Copy)]
struct Shift {
    column: usize,
    change: f64,
    score: f64,
}

pub(crate) struct LocalSearch {
    state: State,
    precision: Precision,
    random: Rng,
    best: Vec<f64>,
    /// Infinite until a point is feasible.
    best_value: f64,
    /// Until then, `best` is the point with this few violated rows.
    fewest_violated: usize,
    /// The columns in which the current point may differ from `best`.
    moved: IndexSet,
    cost_weight: f64,
    /// For each column, the steps from which it may fall and rise again.
    tabu: Vec<[u64; 2]>,
    step: u64,
    last_success: u64,
    patience: u64,
    counts_items: bool,
}

impl LocalSearch {
    /// A search that stands nowhere yet: [`jump`](Self::jump) or [`follow`](Self::follow) places it.
    pub fn new(milp: &Arc<Milp>, columns: &Arc<Sparse>, seed: u64, work: &mut Work) -> Self {
        let land = Landscape::new(milp, columns);
        work.add(4 * milp.rows.entries());
        Self {
            precision: Precision::of(&land.milp),
            state: State::new(land),
            random: Rng::with_seed(seed),
            best: vec![0.0; milp.width()],
            best_value: f64::INFINITY,
            fewest_violated: usize::MAX,
            moved: IndexSet::new(milp.width()),
            cost_weight: 1.0,
            tabu: vec![[0; 2]; milp.width()],
            step: 0,
            last_success: 0,
            patience: FIRST_PATIENCE,
            counts_items: counts_items(milp),
        }
    }

    /// Goes on from a point that need not be feasible.
    pub fn jump(&mut self, point: &[f64], work: &mut Work) {
        self.state.reset(point, WEIGHT_MEMORY, work);
        self.cost_weight = 1.0 + (self.cost_weight - 1.0) * WEIGHT_MEMORY;
        self.best.copy_from_slice(&self.state.x);
        self.last_success = self.step;
        self.fewest_violated = self.state.violated.members.len();
    }

    /// The same, forgetting the best value.
    pub fn start_over(&mut self, point: &[f64], work: &mut Work) {
        self.best_value = f64::INFINITY;
        self.patience = FIRST_PATIENCE;
        self.jump(point, work);
    }

    /// The least violated point since the last jump.
    pub fn nearest(&self) -> Vec<f64> {
        self.state.land.completed(&self.best)
    }

    /// Goes on from a feasible point found elsewhere, if that is better than the best one here.
    pub fn follow(&mut self, point: &[f64], work: &mut Work) {
        let value = self.state.land.milp.value(point);
        if self.best_value.is_infinite() || value <= self.precision.cutoff(self.best_value) {
            self.state.land.admit(point);
            self.jump(point, work);
            self.best_value = value;
        }
    }

    /// Searches until the work is spent or, with `first_only`, a point is feasible. Returns the
    /// best point if it is new.
    pub fn run(&mut self, first_only: bool, work: &mut Work) -> Option<Vec<f64>> {
        let before = self.best_value;
        loop {
            if self.state.violated.members.is_empty() {
                self.record();
                if first_only || self.state.improvable.members.is_empty() {
                    break;
                }
            } else if self.best_value.is_infinite() && self.state.violated.members.len() < self.fewest_violated {
                self.fewest_violated = self.state.violated.members.len();
                self.keep_point();
            }
            if work.is_spent() {
                break;
            }
            if self.step - self.last_success > self.patience && self.best_value.is_finite() {
                self.patience *= 2;
                self.jump(&self.best.clone(), work);
            }
            self.take_step(work);
        }
        (self.best_value < before).then(|| self.state.land.completed(&self.best))
    }

    /// The value that the search aims to get below.
    fn target(&self) -> f64 {
        let best = self.best_value;
        let precision = &self.precision;
        if best.is_finite() {
            best - precision.step.unwrap_or(precision.resolution(best).max(LEAST_GAIN * best.abs()))
        } else {
            best
        }
    }

    fn keep_point(&mut self) {
        while let Some(&j) = self.moved.members.last() {
            self.best[j as usize] = self.state.x[j as usize];
            self.moved.set(j as usize, false);
        }
    }

    fn record(&mut self) {
        if self.best_value.is_infinite() || self.state.value <= self.precision.cutoff(self.best_value) {
            self.keep_point();
            (self.best_value, self.last_success) = (self.state.value, self.step);
        }
    }

    fn take_step(&mut self, work: &mut Work) {
        self.step += 1;
        work.add(30);
        let violated = self.state.violated.members.len();
        let excess = self.state.value - self.target();
        if violated == 0 && self.descend(work) {
            return;
        }
        let shift = match self.counts_items && excess.is_finite() {
            true => self.half_an_exchange(excess, work),
            false => self.weighted_shift(excess, work),
        };
        if let Some(Shift { column, change, .. }) = shift {
            self.apply(column, change, work);
        }
    }

    /// The move that gains an item and breaks least while the value is `excess` short of the target, and else the
    /// best one for a violated row.
    fn half_an_exchange(&mut self, excess: f64, work: &mut Work) -> Option<Shift> {
        let mut best = None;
        let violated = self.state.violated.members.len();
        if excess > NEGLIGIBLE {
            self.consider_cost(EXCHANGES_SAMPLED, excess, &mut best, work);
        } else if violated > 0 {
            self.state.raise_violated(work);
            let row = self.state.violated.members[self.random.usize(..violated)];
            self.consider_row(row as usize, excess, &mut best, work);
        }
        best
    }

    /// The best sampled move. If none helps, the weights rise first.
    fn weighted_shift(&mut self, excess: f64, work: &mut Work) -> Option<Shift> {
        let mut best = None;
        let violated = self.state.violated.members.len();
        let first = self.random.usize(..violated.max(1));
        for k in 0..violated.min(ROWS_SAMPLED) {
            let at = if violated <= ROWS_SAMPLED { (first + k) % violated } else { self.random.usize(..violated) };
            self.consider_row(self.state.violated.members[at] as usize, excess, &mut best, work);
        }
        if excess > NEGLIGIBLE {
            self.consider_cost(IMPROVING_SAMPLED, excess, &mut best, work);
        }
        if best.is_none_or(|best| best.score <= NEGLIGIBLE) {
            self.state.raise_violated(work);
            if excess > NEGLIGIBLE {
                self.cost_weight += 1.0;
            }
            // The best move for one row is made even though it loses.
            best = None;
            let pick = self.random.usize(..(violated + usize::from(excess > NEGLIGIBLE)).max(1));
            match self.state.violated.members.get(pick) {
                Some(&i) => self.consider_row(i as usize, excess, &mut best, work),
                None => self.consider_cost(IMPROVING_SAMPLED, excess, &mut best, work),
            }
        }
        best
    }

    fn apply(&mut self, j: usize, change: f64, work: &mut Work) {
        self.state.apply(j, change, work);
        self.moved.set(j, true);
        self.tabu[j][usize::from(change < 0.0)] = self.step + self.random.u64(TABU);
    }

    /// From a feasible point, makes the best sampled move that gains and keeps every row, and says
    /// whether there was one.
    fn descend(&mut self, work: &mut Work) -> bool {
        let state = &self.state;
        let mut best = (0, 0.0, self.precision.resolution(state.value));
        for j in sample(&state.improvable.members, IMPROVING_SAMPLED, &mut self.random)
            .map(|at| state.improvable.members[at] as usize)
        {
            let cost = state.land.milp.cost[j];
            let change = state.longest(j, -cost.signum(), work);
            if -cost * change > best.2 && self.tabu[j][usize::from(change > 0.0)] <= self.step {
                best = (j, change, -cost * change);
            }
        }
        if best.1 != 0.0 {
            self.apply(best.0, best.1, work);
        }
        best.1 != 0.0
    }

    fn consider_row(&mut self, i: usize, excess: f64, best: &mut Option<Shift>, work: &mut Work) {
        let (rows, need) = (&self.state.land.milp.rows, self.state.need(i));
        let (columns, entries) = (rows.indices(i), rows.values(i));
        for at in sample(columns, COLUMNS_SAMPLED, &mut self.random) {
            let j = columns[at] as usize;
            self.consider(j, self.state.move_for(j, entries[at], need), excess, best, work);
        }
    }

    fn consider_cost(&mut self, count: usize, excess: f64, best: &mut Option<Shift>, work: &mut Work) {
        let columns = &self.state.improvable.members;
        for at in sample(columns, count, &mut self.random) {
            let j = columns[at] as usize;
            self.consider(j, self.state.move_for(j, self.state.land.milp.cost[j], -excess), excess, best, work);
        }
    }

    /// Keeps the move if it is allowed and beats `best`. Of equal moves, the column that has rested longer wins.
    fn consider(&self, j: usize, change: f64, excess: f64, best: &mut Option<Shift>, work: &mut Work) {
        work.add(4);
        if change == 0.0 || self.tabu[j][usize::from(change > 0.0)] > self.step {
            return;
        }
        let mut score = self.state.score(j, change, work);
        if excess.is_finite() {
            // Half for the target, as if it were a row, and half for the cost as such.
            let (rise, unit) = (self.state.land.milp.cost[j] * change, self.state.land.cost_unit);
            let penalty = |excess: f64| if excess > NEGLIGIBLE { 0.5 + 0.5 * excess / unit } else { 0.0 };
            score += 0.5 * self.cost_weight * (penalty(excess) - penalty(excess + rise) - rise / unit);
        }
        let last_move = |j: usize| self.tabu[j][0].max(self.tabu[j][1]);
        if best.is_none_or(|best| {
            score > best.score + NEGLIGIBLE
                || (score > best.score - NEGLIGIBLE && last_move(j) < last_move(best.column))
        }) {
            *best = Some(Shift { column: j, change, score });
        }
    }
}

/// All places in `items`, or `count` of them spread evenly from a random one.
fn sample<T>(items: &[T], count: usize, random: &mut Rng) -> impl Iterator<Item = usize> + use<T> {
    let stride = items.len().div_ceil(count).max(1);
    (random.usize(..stride)..items.len()).step_by(stride)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples;
    use crate::stop::Stop;

    fn search(milp: &Milp, start: &[f64], seed: u64, seconds: f64) -> Option<Vec<f64>> {
        let work = &mut Work::new(seconds, Stop::default());
        let mut search = LocalSearch::new(&milp.clone().into(), &milp.columns().into(), seed, work);
        search.jump(start, work);
        search.run(false, work)
    }

    #[test]
    fn from_an_infeasible_point_it_reaches_the_optimum_of_nearly_every_small_model() {
        let optimal = (0..200).filter(|&seed| {
            let (milp, _) = samples::model(&mut Rng::with_seed(seed), 7, 3);
            search(&milp, &milp.lower, seed, 0.002)
                .inspect(|point| assert!(milp.is_feasible(point), "seed {seed}"))
                .is_some_and(|point| milp.value(&point) == samples::optimum(&milp))
        });
        assert!(optimal.count() >= 190);
    }

    /// One vertex of each clique is spared every edge to the others of its kind (Xu, Boussemart, Hemery and Lecoutre, 2007).
    #[test]
    fn exchanges_find_a_planted_independent_set() {
        let (cliques, size, mut random, mut milp) = (22, 11, Rng::with_seed(0), Milp::default());
        for _ in 0..cliques * size {
            milp.add_column(-1.0, 0.0, 1.0, true);
        }
        let planted: Vec<_> = (0..cliques).map(|clique| clique * size + random.usize(..size)).collect();
        for (j, k) in (0..cliques * size).flat_map(|j| (0..j).map(move |k| (j, k))) {
            if j / size == k / size || (random.f64() < 0.2 && !(planted.contains(&j) && planted.contains(&k))) {
                milp.add_row(f64::NEG_INFINITY, 1.0, [(k, 1.0), (j, 1.0)]);
            }
        }
        assert!(counts_items(&milp) && !counts_items(&milp.with_cost(vec![1.0; milp.width()])));
        let found = search(&milp, &milp.lower, 0, 0.2).unwrap();
        assert_eq!((milp.is_feasible(&found), milp.value(&found)), (true, -(cliques as f64)));
    }

    #[test]
    fn a_column_that_only_defines_the_objective_follows_the_others() {
        let mut milp = Milp::default();
        milp.add_column(1.0, f64::NEG_INFINITY, f64::INFINITY, false);
        milp.add_column(0.0, 0.0, 9.0, true);
        milp.add_row(4.0, 4.0, [(0, 2.0), (1, 3.0)]);
        assert_eq!(search(&milp, &[2.0, 0.0], 0, 0.001), Some(vec![-11.5, 9.0]));
    }
}
