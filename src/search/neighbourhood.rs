//! The rules that choose which columns a restricted call may move.

use super::Problem;
use crate::model::TOLERANCE;
use crate::run::Source;
use fastrand::Rng;
use std::sync::Arc;

/// The solution of the linear relaxation.
pub(super) struct Relaxation {
    pub point: Vec<f64>,
    pub reduced_costs: Option<Vec<f64>>,
}

/// What the run knows that can guide a choice.
#[derive(Clone, Default)]
pub(super) struct Guides {
    pub relaxation: Option<Arc<Relaxation>>,
    /// Earlier good points, oldest first.
    pub pool: Vec<Arc<[f64]>>,
    /// Whether the continuous columns have been solved for since the integers last changed.
    pub continuous_solved: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Neighbourhood {
    Random,
    Graph,
    /// Like `Graph`, but the continuous columns outside the region are fixed too.
    Region,
    Continuous,
    Support,
    Relaxation,
    ReducedCost,
    Crossover,
}

impl Neighbourhood {
    pub const ALL: [Self; 8] = [
        Self::Continuous,
        Self::Graph,
        Self::Random,
        Self::Support,
        Self::Region,
        Self::Relaxation,
        Self::ReducedCost,
        Self::Crossover,
    ];

    pub fn source(self) -> Source {
        match self {
            Self::Random => Source::Random,
            Self::Graph => Source::Graph,
            Self::Region => Source::Region,
            Self::Continuous => Source::Continuous,
            Self::Support => Source::Support,
            Self::Relaxation => Source::Relaxation,
            Self::ReducedCost => Source::ReducedCost,
            Self::Crossover => Source::Crossover,
        }
    }

    pub fn is_ready(self, problem: &Problem, guides: &Guides) -> bool {
        match self {
            Self::Random | Self::Graph | Self::Support => true,
            Self::Region => !problem.continuous.is_empty(),
            Self::Continuous => !problem.continuous.is_empty() && !guides.continuous_solved,
            Self::Relaxation => guides.relaxation.is_some(),
            Self::ReducedCost => {
                guides.relaxation.as_ref().is_some_and(|relaxation| relaxation.reduced_costs.is_some())
            }
            Self::Crossover => guides.pool.len() >= 2,
        }
    }

    /// Which columns are free, for about `share` of those that the rule chooses among.
    pub fn choose(self, problem: &Problem, x: &[f64], guides: &Guides, share: f64, random: &mut Rng) -> Vec<bool> {
        let part = |count: usize| ((share * count as f64).ceil() as usize).max(2).min(count);
        let (active, resting): (Vec<usize>, Vec<usize>) =
            problem.integers.iter().partition(|&&j| problem.is_active(j, x));
        let wanted = part(problem.integers.len());
        let differing = |other: &[f64]| {
            problem.integers.iter().copied().filter(|&j| (x[j] - other[j]).abs() > TOLERANCE).collect::<Vec<_>>()
        };
        let mut walk = Walk { problem, free: vec![false; x.len()], random };
        match (self, guides.relaxation.as_deref()) {
            (Self::Continuous, _) => {}
            (Self::Graph, _) => walk.grow(&problem.integers, wanted, &active),
            (Self::Region, _) => {
                let all = [&problem.integers[..], &problem.continuous].concat();
                walk.grow(&all, part(all.len()), &active);
                return walk.free;
            }
            (Self::Support, _) => {
                if walk.random.bool() {
                    walk.grow(&active, part(active.len()), &active);
                } else {
                    walk.sample(active.clone(), part(active.len()));
                }
                walk.sample(resting, usize::MAX);
            }
            (Self::Relaxation, Some(relaxation)) => walk.around(&differing(&relaxation.point), wanted),
            (Self::ReducedCost, Some(Relaxation { point, reduced_costs: Some(costs) })) => {
                // Moving to the relaxation's value costs nothing. Noise makes each call differ.
                let mut price = |j: usize| {
                    (if (x[j] - point[j]).abs() > TOLERANCE { 0.0 } else { costs[j].abs() } + 1e-9) * walk.random.f64()
                };
                let mut priced: Vec<_> = problem.integers.iter().map(|&j| (price(j), j)).collect();
                priced.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                walk.sample(priced[..wanted].iter().map(|&(_, j)| j).collect(), wanted);
            }
            (Self::Crossover, _) if !guides.pool.is_empty() => {
                let other = &guides.pool[walk.random.usize(..guides.pool.len())];
                walk.around(&differing(other), wanted);
            }
            _ => {
                // Few columns are active in most models, and little can change unless some of them do.
                let favoured = (share.sqrt() * active.len() as f64).ceil() as usize;
                walk.sample(active, favoured);
                walk.sample(resting.clone(), part(resting.len()));
            }
        }
        walk.sample(problem.continuous.clone(), usize::MAX);
        walk.free
    }
}

/// A free set under construction.
struct Walk<'a> {
    problem: &'a Problem,
    free: Vec<bool>,
    random: &'a mut Rng,
}

impl Walk<'_> {
    /// Frees `count` of the columns at random.
    fn sample(&mut self, mut columns: Vec<usize>, count: usize) {
        if count < columns.len() {
            self.random.shuffle(&mut columns);
        }
        for &j in columns.iter().take(count) {
            self.free[j] = true;
        }
    }

    /// Frees `wanted` integer columns: a connected part of `core`, or all of it and its surroundings.
    fn around(&mut self, core: &[usize], wanted: usize) {
        self.grow(core, wanted.min(core.len()), core);
        self.grow(&self.problem.integers, wanted.saturating_sub(core.len()), core);
    }

    /// Frees `count` more of the `eligible` columns, spreading along rows from one of the `seeds`.
    /// The walk passes through other columns without freeing them.
    fn grow(&mut self, eligible: &[usize], mut count: usize, seeds: &[usize]) {
        let (rows, columns) = (&self.problem.milp.rows, &self.problem.columns);
        let mut is_eligible = vec![false; self.free.len()];
        eligible.iter().for_each(|&j| is_eligible[j] = true);
        let (mut column_seen, mut row_seen) = (vec![false; self.free.len()], vec![false; rows.lines()]);
        let (mut frontier, mut done) = (Vec::<u32>::new(), 0);
        let mut batch: Vec<u32> = self.random.choice(seeds).map(|&j| j as u32).into_iter().collect();
        let first_restart = self.random.usize(..eligible.len().max(1));
        let mut restarts = eligible.iter().cycle().skip(first_restart).take(eligible.len());
        // A narrow window gives a ball around the seed; a wide one, a region with long arms.
        let window = if self.random.bool() { 4 } else { usize::MAX };
        while count > 0 {
            for j in batch.drain(..).map(|j| j as usize) {
                if count == 0 || std::mem::replace(&mut column_seen[j], true) {
                    continue;
                }
                if is_eligible[j] && !std::mem::replace(&mut self.free[j], true) {
                    count -= 1;
                }
                frontier.extend(
                    columns.indices(j).iter().filter(|&&i| !std::mem::replace(&mut row_seen[i as usize], true)),
                );
            }
            if done < frontier.len() {
                // The shorter of two rows: a long row says little about which columns belong together.
                let reach = done..done + window.min(frontier.len() - done);
                let picks = [self.random.usize(reach.clone()), self.random.usize(reach)];
                let pick =
                    picks.into_iter().min_by_key(|&at| rows.indices(frontier[at] as usize).len()).unwrap_or(done);
                frontier.swap(done, pick);
                batch.extend(rows.indices(frontier[done] as usize));
                self.random.shuffle(&mut batch);
                done += 1;
            } else if let Some(&j) = restarts.next() {
                batch.push(j as u32);
            } else {
                return;
            }
        }
    }
}
