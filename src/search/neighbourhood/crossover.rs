//! Crossover (Rothberg, 2007): the integers in which the point differs from an earlier good one.

use super::{FreeSet, Guides, Neighbourhood, Situation};
use crate::driver::Source;
use crate::search::problem::Problem;

pub(super) struct Crossover;

impl Neighbourhood for Crossover {
    fn source(&self) -> Source {
        Source::Crossover
    }

    fn is_ready(&self, _problem: &Problem, guides: &Guides) -> bool {
        guides.pool.len() >= 2
    }

    fn choose(&self, at: &Situation<'_>, free: &mut FreeSet<'_>) {
        let other = &at.guides.pool[free.random.usize(..at.guides.pool.len())];
        free.around(&at.differing(other), at.wanted());
    }
}
