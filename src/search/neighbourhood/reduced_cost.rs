//! The integers that are cheapest to move by the relaxation's reduced costs, as in kernel search
//! (Angelelli, Mansini and Speranza, 2010).

use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;
use crate::model::NEGLIGIBLE;
use crate::search::relaxed::{Prices, Relaxed};

pub(in crate::search) const REDUCED_COST: Neighbourhood =
    Neighbourhood { is_ready: |_, guides| guides.has_prices(), ..Neighbourhood::new(Source::ReducedCost, choose) };

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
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
