//! What the tabu search and the annealer both work on.

use super::books::Books;
use super::schedule::{Outline, Schedule};
use crate::structure::pattern::Best;
use fastrand::Rng;

pub(super) struct State {
    pub schedule: Schedule,
    pub books: Books,
    pub random: Rng,
    /// The operations whose starts have a cost, with it.
    pub costed: Vec<(usize, f64)>,
    pub has_deadlines: bool,
    pub best: Best<Outline>,
    pub moves: u64,
}

impl State {
    #[inline]
    pub fn objective(&self) -> f64 {
        let times: f64 = self.costed.iter().map(|&(operation, cost)| cost * self.schedule.heads[operation]).sum();
        times + self.schedule.mode_cost + self.books.ledger.cost()
    }

    #[inline]
    pub fn lateness(&self) -> f64 {
        if self.has_deadlines { self.schedule.lateness() } else { 0.0 }
    }

    #[inline]
    pub fn keep_if_best(&mut self, value: f64) {
        if self.best.is_beaten_by(value) && self.books.ledger.is_feasible() && self.lateness() == 0.0 {
            self.best.keep(value, self.schedule.outline());
            self.schedule.ticks += 5 * self.schedule.count();
        }
    }

    pub fn load(&mut self, outline: &Outline) {
        self.schedule.load(outline);
        self.take_stock();
    }

    /// After the whole schedule has changed.
    pub fn take_stock(&mut self) {
        self.books.update(&self.schedule, 0..self.schedule.count());
        self.books.ledger.commit();
        self.keep_if_best(self.objective());
    }

    pub fn take_ticks(&mut self) -> usize {
        std::mem::take(&mut self.schedule.ticks) + self.books.ledger.take_ticks()
    }
}
