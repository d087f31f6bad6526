//! The integers that are cheapest to move by the relaxation's reduced costs, as in kernel search
//! (Angelelli, Mansini and Speranza, 2010).

use super::{FreeSet, Guides, Neighbourhood, Situation};
use crate::driver::Source;
use crate::model::NEGLIGIBLE;
use crate::search::problem::Problem;
use crate::search::relaxed::{Prices, Relaxed};

#[derive(Debug)]
pub(super) struct ReducedCost;

impl Neighbourhood for ReducedCost {
    fn source(&self) -> Source {
        Source::ReducedCost
    }

    fn is_ready(&self, _problem: &Problem, guides: &Guides) -> bool {
        guides.has_prices()
    }

    fn choose(&self, at: &Situation<'_>, free: &mut FreeSet<'_>) {
        let Some(Relaxed { point, prices: Some(Prices { columns: costs, .. }), .. }) = at.guides.relaxation.as_deref()
        else {
            return;
        };
        // Moving to the relaxation's value costs nothing. Noise makes each call differ, also among ties at zero.
        let mut price =
            |j: usize| (if at.differs(j, point) { 0.0 } else { costs[j].abs() } + NEGLIGIBLE) * free.random.f64();
        let mut priced: Vec<_> = at.problem.integers.iter().map(|&j| (price(j), j)).collect();
        priced.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        free.sample(priced[..at.wanted()].iter().map(|&(_, j)| j).collect(), usize::MAX);
    }
}
