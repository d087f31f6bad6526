//! The neighbourhoods: rules that choose which columns a restricted call may move. Each has a file.

mod binding;
mod block;
mod continuous;
mod crossover;
mod free_set;
mod frontier;
mod graph;
mod kernel;
mod mutation;
mod region;
mod rins;
mod seeds;
mod support;

use super::guides::Guides;
use super::problem::Problem;
use crate::driver::Source;
use crate::model::TOLERANCE;
use fastrand::Rng;
use free_set::FreeSet;
pub(super) use {graph::GRAPH, mutation::MUTATION, region::REGION, rins::RINS};

/// Every neighbourhood, in the order in which they are first tried.
pub(super) const ALL: &[Neighbourhood] = &[
    continuous::CONTINUOUS,
    GRAPH,
    MUTATION,
    support::SUPPORT,
    REGION,
    RINS,
    kernel::KERNEL,
    crossover::CROSSOVER,
    block::BLOCK,
    binding::BINDING,
];

/// What a neighbourhood chooses from.
pub(super) struct Situation<'a> {
    pub problem: &'a Problem,
    pub x: &'a [f64],
    pub guides: &'a Guides,
    /// About this share of the columns that the rule chooses among is to be free.
    pub share: f64,
    /// The columns to spread from, if not the active ones.
    pub focus: Option<&'a [usize]>,
}

impl Situation<'_> {
    /// The share of `count` columns. One alone could seldom move.
    fn share_of(&self, count: usize) -> usize {
        ((self.share * count as f64).ceil() as usize).max(2).min(count)
    }

    /// The share of all integer columns.
    fn wanted(&self) -> usize {
        self.share_of(self.problem.integers.len())
    }

    /// The columns that are not fixed, the integer ones first.
    fn movable(&self) -> Vec<usize> {
        [&self.problem.integers[..], &self.problem.continuous].concat()
    }

    /// The integer columns that are away from their resting values, and the others.
    fn active_and_resting(&self) -> (Vec<usize>, Vec<usize>) {
        self.problem.integers.iter().partition(|&&j| self.problem.is_active(j, self.x))
    }

    fn seeds<'s>(&'s self, active: &'s [usize]) -> &'s [usize] {
        self.focus.unwrap_or(active)
    }

    fn differs(&self, j: usize, other: &[f64]) -> bool {
        (self.x[j] - other[j]).abs() > TOLERANCE
    }

    /// The integer columns in which another point differs.
    fn differing(&self, other: &[f64]) -> Vec<usize> {
        self.problem.integers.iter().copied().filter(|&j| self.differs(j, other)).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Neighbourhood {
    /// Its name in events and settings.
    pub source: Source,
    /// Whether it has what it needs. It chooses only then.
    pub is_ready: fn(&Problem, &Guides) -> bool,
    /// Whether every continuous column is free, besides those that it chooses.
    pub frees_all_continuous: bool,
    /// Whether it moves towards a point of the pool, most of which are near the incumbent.
    pub draws_on_pool: bool,
    /// Whether it can gather columns around a violated row, and so helps towards a first point.
    pub repairs: bool,
    choose: fn(&Situation<'_>, &mut FreeSet<'_>),
}

impl Neighbourhood {
    const fn new(source: Source, choose: fn(&Situation<'_>, &mut FreeSet<'_>)) -> Self {
        Self { source, is_ready: |_, _| true, frees_all_continuous: true, draws_on_pool: false, repairs: false, choose }
    }

    /// For each column, whether a call may move it.
    pub fn free_columns(&self, at: &Situation<'_>, random: &mut Rng) -> Vec<bool> {
        let mut free = FreeSet::new(at.problem, random);
        (self.choose)(at, &mut free);
        // Where changes are scarce, a new one is paid for by taking back an old one.
        if let Some(anchor) = at.guides.anchor.as_ref()
            && self.source != Source::Continuous
        {
            let changed = at.differing(anchor);
            let count = free.random.usize(..=changed.len().min(at.wanted()));
            free.sample(changed, count);
        }
        if self.frees_all_continuous {
            free.sample(at.problem.continuous.clone(), usize::MAX);
        }
        free.finish()
    }
}
