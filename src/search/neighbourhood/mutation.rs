//! Mutation (Rothberg, 2007): random integers.

use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

pub(in crate::search) const MUTATION: Neighbourhood = Neighbourhood::new(Source::Random, choose);

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    let (active, resting) = at.active_and_resting();
    // Few columns are active in most models, and little can change unless some of them do.
    let favoured = (at.share.sqrt() * active.len() as f64).ceil() as usize;
    let others = at.share_of(resting.len());
    free.sample(active, favoured);
    free.sample(resting, others);
}
