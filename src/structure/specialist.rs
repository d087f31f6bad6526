//! One search of a structure, in the model's own terms.

use super::Structure;
use super::ledger::Ledger;
use super::pattern::Search;
use super::tidy::has_limits;
use crate::model::Milp;
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// The ticks that it takes to make a point of a plan and check it, for each entry of the model.
const TICKS_PER_ENTRY: usize = 6;

/// A better plan.
pub(crate) enum Proposal {
    /// As a feasible point.
    Point(Vec<f64>),
    /// As the model with the plan's decisions fixed, since the other columns take a solver. The specialist must [hear](Specialist::hear) how that ends.
    Decisions(Milp),
}

pub(crate) struct Specialist {
    structure: Arc<Structure>,
    search: Box<dyn Search>,
    random: Rng,
    /// With the dormant rows that a plan has violated.
    is_side_row: Vec<bool>,
    /// The search's own value of the plan that was last proposed, or that it was given.
    proposed: Option<f64>,
    /// That plan in the columns of the rest, if a solver is at it.
    pending: Vec<f64>,
    /// The last point that it was given, or that has proved feasible.
    home: Option<Vec<f64>>,
}

impl Specialist {
    pub fn new(structure: Arc<Structure>, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        Self {
            search: structure.pattern.clone().search(structure.ledger.clone(), random.u64(..)),
            is_side_row: structure.is_side_row.clone(),
            proposed: None,
            pending: Vec::new(),
            home: None,
            random,
            structure,
        }
    }

    /// The point need not be feasible.
    pub fn start_from(&mut self, point: &[f64], work: &mut Work) {
        work.add(4 * point.len());
        self.home = Some(point.into());
        self.go_home();
    }

    fn go_home(&mut self) {
        if let Some(mut point) = self.home.clone() {
            self.structure.copies.iter().for_each(|copies| copies.add_up(&mut point));
            self.search.start_from(&point);
        }
    }

    pub fn has_plan(&mut self) -> bool {
        self.search.best_value().is_some() && self.home.is_some()
    }

    pub fn is_opening(&self) -> bool {
        self.search.is_opening()
    }

    /// Searches on, and returns at once if that gives a first plan.
    pub fn run(&mut self, work: &mut Work) -> Option<Proposal> {
        if *self.search.best_value() == self.proposed {
            self.search.run(work);
        }
        let value = *self.search.best_value();
        if std::mem::replace(&mut self.proposed, value) == value {
            return None;
        }
        let Structure { model, tidy, copies, rest, is_given, followers, .. } = &*self.structure;
        work.add(TICKS_PER_ENTRY * model.rows.entries());
        let mut x: Vec<_> = (0..rest.width()).map(|j| if is_given[j] { 0.0 } else { rest.clamped(j, 0.0) }).collect();
        self.search.write_best(&mut x);
        followers.complete(rest, &mut x);
        let mut point = x[..model.width()].to_vec();
        copies.iter().for_each(|copies| copies.restore(&tidy.is_binary, &mut point));
        tidy.restore(&mut point);
        let is_costed = |j: usize| followers.is_open[j] && rest.cost[j] != 0.0;
        if !(0..model.width()).any(is_costed) && model.is_feasible(&point) {
            self.home = Some(point.clone());
            return Some(Proposal::Point(point));
        }
        let decisions = (0..model.width()).filter(|&j| is_given[j] && tidy.is_binary[j]).map(|j| (j, point[j]));
        self.pending = x;
        Some(Proposal::Decisions(model.with_fixed(decisions)))
    }

    /// The next feasible plan that it comes to, with the value that it has worked out for that move by move.
    #[cfg(test)]
    pub fn next_plan(&mut self, work: &mut Work) -> Option<(Proposal, f64)> {
        *self.search.best_value() = None;
        self.proposed = None;
        self.run(work).zip(self.proposed)
    }

    /// Takes the point that a solver has found for the decisions. If there is none, the search goes back, and the dormant
    /// rows that the plan has violated become side rows.
    pub fn hear(&mut self, point: Option<&[f64]>, work: &mut Work) {
        let Structure { rest, is_given, followers, pattern, .. } = &*self.structure;
        let x = std::mem::take(&mut self.pending);
        if let Some(point) = point {
            self.home = Some(point.into());
            return;
        }
        let woken = (0..rest.height()).filter(|&i| has_limits(rest, i) && rest.breaks_row(i, &x));
        woken.for_each(|i| self.is_side_row[i] = true);
        work.add(TICKS_PER_ENTRY * rest.rows.entries());
        let ledger = Ledger::new(rest, is_given, followers, &self.is_side_row);
        self.search = pattern.clone().search(ledger, self.random.u64(..));
        if self.home.is_none() {
            self.search.start_from(&x);
        }
        self.go_home();
        self.proposed = *self.search.best_value();
    }
}
