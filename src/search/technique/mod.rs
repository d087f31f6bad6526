//! The techniques of the search, each one object, as CP-SAT's subsolvers are. A technique
//! says when it is ready and makes its task. The scheduler knows none of them.
//!
//! There are no cuts, probing or clique merging here. Cuts help the dives and subproblems in lot sizing as much as they
//! harm them in network design, and the tree makes its own.

mod dive;
mod episodes;
mod estimate;
mod learning;
mod lns;
mod local;
mod restricted;
mod rounding;

use super::call::Task;
use super::guides::Guides;
use super::message::Reached;
use super::problem::Problem;
use crate::driver::Source;

/// Those that suit the problem, in the order in which they are first tried.
pub(super) fn all(problem: &Problem) -> Vec<Technique> {
    if problem.integers.is_empty() {
        return Vec::new();
    }
    if problem.penalty.is_some() {
        return lns::penalised();
    }
    let mut all = vec![local::technique(problem)];
    all.extend(lns::techniques(problem));
    all.extend([learning::technique(), dive::technique()]);
    if problem.columns.entries() >= estimate::LEAST_ENTRIES {
        all.extend([estimate::technique(), dive::estimated::technique()]);
    }
    all.push(rounding::technique());
    all.retain(|technique| problem.may_be_copied() || !technique.quota.copies_model);
    all
}

pub(super) struct Technique {
    /// Its name in events and settings.
    pub source: Source,
    pub quota: Quota,
    pub is_ready: Box<dyn Fn(&Scene<'_>) -> bool>,
    /// Makes a task. That is kept, and gets a later call of the technique too.
    pub task: Box<dyn Fn() -> Box<dyn Task>>,
    /// The source whose size of subproblem its own first call takes over.
    pub first_size_from: Option<Source>,
    /// Whether the continuous columns are at their best in the points that it finds.
    pub solves_continuous: bool,
    /// Whether it works on whatever point a call brings, and does not lead back to the incumbent.
    pub serves_restarts: bool,
}

impl Technique {
    fn new<T: Task + 'static>(
        source: Source,
        quota: Quota,
        is_ready: impl Fn(&Scene<'_>) -> bool + 'static,
        task: impl Fn() -> T + 'static,
    ) -> Self {
        let task = Box::new(move || Box::new(task()) as _);
        Self {
            source,
            quota,
            is_ready: Box::new(is_ready),
            task,
            first_size_from: None,
            solves_continuous: false,
            serves_restarts: false,
        }
    }
}

/// What a technique's calls get, and what they need. Results change little within a factor of two of any of the numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Quota {
    /// A call's budget is these seconds, ...
    pub seconds: f64,
    /// ... this many passes over the model, ...
    pub passes: f64,
    /// ... and this share of the time that the search has gone without a gain.
    pub of_stall: f64,
    /// The share of the effort that it gets without any gain, beside about 2 for the best technique, ...
    pub floor: f64,
    /// ... and the same until there is a point.
    pub first_floor: f64,
    /// Whether it often finds a first point at once, so that the search for one opens with it.
    pub opens: bool,
    /// Whether it stands in for a slow simplex. It then waits at first, and has no initial share once the relaxation is solved.
    pub stands_in: bool,
    /// A share besides until its first piece of work is done, since nothing shows its worth before that, ...
    pub initial_share: f64,
    /// ... which fades by a factor of e in this many passes.
    pub initial_passes: f64,
    /// Whether it makes a point from the relaxation, and so gets its initial share again when that changes.
    pub starts_afresh: bool,
    /// Whether its calls occupy the backend.
    pub needs_backend: bool,
    /// Whether it keeps a copy of the matrix, for which a huge model has no room.
    pub copies_model: bool,
}

impl Quota {
    /// For calls of a few milliseconds that gain at once, or not at all.
    const BRIEF: Self = Self {
        seconds: 0.004,
        passes: 5.0,
        of_stall: 0.01,
        floor: 0.025,
        first_floor: 0.025,
        opens: false,
        stands_in: false,
        initial_share: 0.0,
        initial_passes: 100.0,
        starts_afresh: false,
        needs_backend: false,
        copies_model: false,
    };
}

/// What decides whether a technique is ready.
pub(super) struct Scene<'a> {
    pub problem: &'a Problem,
    pub guides: &'a Guides,
    pub has_incumbent: bool,
    /// Whether there is an infeasible point to repair.
    pub is_near: bool,
    /// How many of the technique's own calls are under way.
    pub running: usize,
    pub threads: usize,
    /// False while the backend can take no more calls, and while the exact search runs: on the wide numbers that
    /// that is there for, a solver may never come back.
    pub may_use_backend: bool,
}
