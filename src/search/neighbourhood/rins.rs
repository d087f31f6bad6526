//! RINS (Danna, Rothberg and Le Pape, 2005): the integers in which the point differs from the
//! relaxation's solution.

use super::{FreeSet, Guides, Neighbourhood, Situation};
use crate::driver::Source;
use crate::search::problem::Problem;

/// This share of the calls take the last solution of a dive instead, as a tree would take a node's.
const DIVED_SHARE: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Rins;

impl Neighbourhood for Rins {
    fn source(&self) -> Source {
        Source::Relaxation
    }

    fn is_ready(&self, _problem: &Problem, guides: &Guides) -> bool {
        guides.relaxation.is_some()
    }

    fn choose(&self, at: &Situation<'_>, free: &mut FreeSet<'_>) {
        if let Some(relaxation) = &at.guides.relaxation {
            let dived = at.guides.dived.as_deref().filter(|_| free.random.f64() < DIVED_SHARE);
            free.around(&at.differing(dived.unwrap_or(&relaxation.point)), at.wanted());
        }
    }
}
