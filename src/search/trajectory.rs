//! What the next short call needs of a trajectory, be it the first or the scout's.

use super::guides::Guides;
use super::schedule::Schedule;
use super::subproblem::Emphasis;
use std::sync::Arc;

pub(super) struct Trajectory<'a> {
    pub schedule: &'a mut Schedule,
    pub guides: &'a mut Guides,
    pub x: Arc<[f64]>,
    pub is_feasible: bool,
    /// Whether its calls are to improve `x`, and if not, whether `x` is a point to repair.
    pub has_incumbent: bool,
    pub is_near: bool,
    /// For the scout's: its trip, and what that makes of violations.
    pub trip: Option<u32>,
    pub emphasis: Option<Emphasis>,
}
