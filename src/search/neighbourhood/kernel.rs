//! Blocks of the kernel: the integers that the point or the relaxation uses, and those of least reduced cost
//! (Angelelli, Mansini and Speranza, 2010). With the rest left out, a call can take in much more of the model.

use super::seeds::Seeds;
use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;
use crate::model::NEGLIGIBLE;
use crate::search::relaxed::Relaxed;
use crate::search::within;

/// The kernel is this many times the columns that are in use or that a call frees, whichever are more.
const GROWTH: std::ops::Range<f64> = 1.2..3.2;
/// Reduced costs are multiplied by a random number from this up to 1 more, so that each kernel differs.
const LEAST_NOISE: f64 = 0.2;

pub(in crate::search) const KERNEL: Neighbourhood =
    Neighbourhood { is_ready: |_, guides| guides.has_prices(), ..Neighbourhood::new(Source::ReducedCost, choose) };

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    let Some(Relaxed { point, prices: Some(prices), .. }) = at.guides.relaxation.as_deref() else { return };
    let mut price = |j: usize| match at.differs(j, point) || at.problem.is_active(j, at.x) {
        true => 0.0,
        false => (prices.columns[j].abs() + NEGLIGIBLE) * (LEAST_NOISE + free.random.f64()),
    };
    let mut priced: Vec<_> = at.problem.integers.iter().map(|&j| (price(j), j)).collect();
    let least = priced.iter().filter(|entry| entry.0 == 0.0).count().max(at.wanted());
    let size = (least as f64 * within(GROWTH, free.random.f64())) as usize;
    if size < priced.len() {
        priced.select_nth_unstable_by(size, |a, b| a.0.total_cmp(&b.0));
    }
    let (kernel, seeds): (Vec<_>, _) =
        (priced.iter().take(size).map(|entry| entry.1).collect(), Seeds::by_loss(at, free.random));
    let first = seeds.draw_few(free.random);
    free.fill(&kernel, at.wanted(), first, &seeds);
}
