//! RINS (Danna, Rothberg and Le Pape, 2005): the integers in which the point differs from the
//! relaxation's solution.

use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

pub(in crate::search) const RINS: Neighbourhood = Neighbourhood {
    is_ready: |_, guides| guides.relaxation.is_some(),
    ..Neighbourhood::new(Source::Relaxation, choose)
};

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    if let Some(relaxation) = &at.guides.relaxation {
        let relaxed = at.guides.dived_or(&relaxation.point, free.random);
        free.around(&at.differing(relaxed), at.wanted());
    }
}
