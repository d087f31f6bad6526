//! Ruin and recreate (Schrimpf et al., 2000): a part of what the point has chosen may be undone, and
//! anything that it has not chosen may take its place.

use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

pub(in crate::search) const SUPPORT: Neighbourhood =
    Neighbourhood { repairs: true, ..Neighbourhood::new(Source::Support, choose) };

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    let (active, resting) = at.active_and_resting();
    let ruined = at.share_of(active.len());
    if at.focus.is_some() || free.random.bool() {
        free.grow(&active, ruined, at.seeds(&active));
    } else {
        free.sample(active, ruined);
    }
    free.sample(resting, usize::MAX);
}
