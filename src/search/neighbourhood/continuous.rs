//! The linear program that is left with every integer fixed: what branch and bound does to a
//! heuristic solution before it keeps it.

use super::{FreeSet, Guides, Neighbourhood, Situation};
use crate::driver::Source;
use crate::search::problem::Problem;

#[derive(Debug)]
pub(super) struct Continuous;

impl Neighbourhood for Continuous {
    fn source(&self) -> Source {
        Source::Continuous
    }

    fn is_ready(&self, problem: &Problem, guides: &Guides) -> bool {
        !problem.continuous.is_empty() && !guides.continuous_solved
    }

    fn choose(&self, _: &Situation<'_>, _: &mut FreeSet<'_>) {}
}
