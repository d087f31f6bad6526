//! Crossover (Rothberg, 2007): the integers in which the point differs from an earlier good one, or
//! from a fresh start or a scout's. In a trade-off it is from a plan of more changes, as in path relinking (Glover, 1997).

use super::{FreeSet, Guides, Neighbourhood, Situation};
use crate::driver::Source;
use crate::search::problem::Problem;

/// This share of the calls cross with one of the latter. It differs more, but has less that is good.
const OUTSIDER_SHARE: f64 = 0.4;

#[derive(Debug)]
pub(super) struct Crossover;

impl Neighbourhood for Crossover {
    fn source(&self) -> Source {
        Source::Crossover
    }

    fn is_ready(&self, _problem: &Problem, guides: &Guides) -> bool {
        guides.pool.len() >= 2 || !guides.relatives.is_empty()
    }

    fn choose(&self, at: &Situation<'_>, free: &mut FreeSet<'_>) {
        if !at.guides.relatives.is_empty() {
            let relative = &at.guides.relatives[free.random.usize(..at.guides.relatives.len())];
            return free.around(&at.differing(relative), at.wanted());
        }
        let earlier = &at.guides.pool[free.random.usize(..at.guides.pool.len())];
        let outsiders: Vec<_> = at.guides.outsiders.iter().chain(&at.guides.fresh).collect();
        let other = free.random.choice(outsiders).filter(|_| free.random.f64() < OUTSIDER_SHARE).unwrap_or(earlier);
        free.around(&at.differing(other), at.wanted());
    }
}
