//! What the run knows that can guide a call.

use super::neighbourhood;
use super::problem::Problem;
use super::relaxed::Relaxed;
use crate::driver::Source;
use std::sync::Arc;

/// How many of a trajectory's earlier points are kept for crossover, and how many points from elsewhere.
const POOL: usize = 8;
const OUTSIDERS: usize = 5;

#[derive(Clone, Default)]
pub(super) struct Guides {
    pub relaxation: Option<Arc<Relaxed>>,
    /// Where the latest dive got stuck: nearer to whole than the relaxation, but not feasible.
    pub dived: Option<Arc<[f64]>>,
    /// The latest feasible point from a fresh start.
    pub fresh: Option<Arc<[f64]>>,
    /// The best points at which the scout's trips have ended, and the latest. No two are the same.
    pub outsiders: Vec<Arc<[f64]>>,
    /// The trajectory's earlier points, oldest first.
    pub pool: Vec<Arc<[f64]>>,
    /// The user's start, if changes to it are limited or have a price.
    pub anchor: Option<Arc<[f64]>>,
    /// Good plans under other limits on changes.
    pub relatives: Vec<Arc<[f64]>>,
    /// The weight of the paper's penalty, in the model's units.
    pub mu: f64,
    /// Whether the continuous columns have been solved for since the integers last changed.
    pub continuous_solved: bool,
}

impl Guides {
    pub fn relaxed_point(&self) -> Option<&[f64]> {
        self.relaxation.as_ref().map(|relaxation| &relaxation.point[..])
    }

    pub fn has_prices(&self) -> bool {
        self.relaxation.as_ref().is_some_and(|relaxation| relaxation.prices.is_some())
    }

    /// Takes over what does not belong to the other's trajectory.
    pub fn share(&mut self, other: &Self) {
        (self.relaxation, self.dived) = (other.relaxation.clone(), other.dived.clone());
        (self.anchor, self.relatives) = (other.anchor.clone(), other.relatives.clone());
    }

    pub fn note_call(&mut self, source: Source) {
        self.continuous_solved |= source == Source::Continuous;
    }

    /// `source` has found a better point than the `earlier` one, or the first.
    pub fn note_step(&mut self, earlier: Option<Arc<[f64]>>, source: Source) {
        // Of the techniques, only some neighbourhoods leave the continuous columns at their best.
        let is_technique = Source::SEARCH.contains(&source) && source != Source::Tree;
        let solves_continuous = neighbourhood::of(source).map_or(!is_technique, |rule| rule.frees_all_continuous());
        self.continuous_solved = earlier.is_some() && solves_continuous;
        if self.pool.len() == POOL {
            self.pool.remove(0);
        }
        self.pool.extend(earlier);
    }

    /// Keeps a feasible point if its integers differ from those of `x` and of the other outsiders.
    pub fn keep_outsider(&mut self, problem: &Problem, point: Arc<[f64]>, x: &Arc<[f64]>) {
        if self.outsiders.iter().chain([x]).all(|other| problem.integers.iter().any(|&j| other[j] != point[j])) {
            self.outsiders.sort_by(|a, b| problem.milp.value(a).total_cmp(&problem.milp.value(b)));
            self.outsiders.truncate(OUTSIDERS - 1);
            self.outsiders.push(point);
        }
    }
}
