//! The linear program that is left with every integer fixed: what branch and bound does to a
//! heuristic solution before it keeps it.

use super::Neighbourhood;
use crate::driver::Source;

pub(in crate::search) const CONTINUOUS: Neighbourhood = Neighbourhood {
    is_ready: |problem, guides| !problem.continuous.is_empty() && !guides.continuous_solved,
    ..Neighbourhood::new(Source::Continuous, |_, _| {})
};
