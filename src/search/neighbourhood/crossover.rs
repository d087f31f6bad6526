//! Crossover (Rothberg, 2007): the integers in which the point differs from one of the pool. In a trade-off it is from a
//! plan of more changes, as in path relinking (Glover, 1997).

use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

pub(in crate::search) const CROSSOVER: Neighbourhood = Neighbourhood {
    is_ready: |_, guides| guides.pool.points().len() >= 2 || !guides.relatives.is_empty(),
    draws_on_pool: true,
    ..Neighbourhood::new(Source::Crossover, choose)
};

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    if !at.guides.relatives.is_empty() {
        let relative = &at.guides.relatives[free.random.usize(..at.guides.relatives.len())];
        return free.around(&at.differing(relative), at.wanted());
    }
    let differs = |point: &&[f64]| at.problem.integers.iter().any(|&j| at.differs(j, point));
    let others: Vec<_> = at.guides.pool.points().filter(differs).collect();
    if let Some(other) = free.random.choice(others) {
        free.around(&at.differing(other), at.wanted());
    }
}
