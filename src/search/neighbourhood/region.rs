//! CP-SAT's graph neighbourhood over all columns. The continuous ones outside it are fixed too, so a
//! large linear program is not solved again for a few integers.

use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

pub(in crate::search) const REGION: Neighbourhood = Neighbourhood {
    is_ready: |problem, _| !problem.continuous.is_empty(),
    frees_all_continuous: false,
    repairs: true,
    ..Neighbourhood::new(Source::Region, choose)
};

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    let (active, _) = at.active_and_resting();
    let all = at.movable();
    free.grow(&all, at.share_of(all.len()), at.seeds(&active));
}
