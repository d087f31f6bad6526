//! What is asked of a backend, and what it answers.

use super::BackendError;
use crate::model::{Milp, Precision, Standing};
use crate::stop::Stop;
use std::sync::Arc;

/// The feasibility tolerance of a careful call: as tight as the backends still solve reliably, and at most.
const CAREFUL_TOLERANCE: f64 = 1e-9;
pub(super) const LOOSEST_TOLERANCE: f64 = 1e-5;

/// A backend gets this many nodes for each second of a budget.
pub(crate) const NODES_PER_SECOND: f64 = 2000.0;

/// How much care a call deserves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    /// One of many small calls, none of which proves anything: skip what is slow to set up.
    Quick,
    /// The backend's own defaults, with a gap of zero.
    #[default]
    Standard,
    /// A proof that runs beside our own search, so the backend's sub-MIP heuristics are left out.
    Tree,
    /// A linear program that we have presolved. With no presolve of its own, the backend can be paused at once.
    Presolved,
    /// A linear program on which the simplex is slow: an interior-point method, and its crossover to a basis.
    Interior,
    /// The linear program that cleans a point: tight tolerances.
    Accurate,
    /// A second opinion after a doubtful answer: no presolve, and tight tolerances.
    Careful,
}

/// What the user may be told on the strength of an answer, and so how it is reviewed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stake {
    #[default]
    Nothing,
    /// One bound of many. It is reviewed only if presolve alone gave it.
    Bound,
    /// "Optimal" or "infeasible".
    Verdict,
}

/// One call's budget and hints. A backend does without those that it has no use for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Task {
    /// A feasible point. Only better ones are wanted.
    pub start: Option<Arc<[f64]>>,
    /// For a linear program, a basis to begin from: the columns, and then the rows.
    pub basis: Option<Arc<[Standing]>>,
    pub stop: Stop,
    pub nodes: Option<u32>,
    /// Of the simplex.
    pub iterations: Option<u64>,
    /// A call cannot be paused while it presolves. If that takes longer than this, it starts again without.
    pub presolve_seconds: Option<f64>,
    /// Presolve only once the root has fixed what it can.
    pub defers_presolve: bool,
    /// Return at the first point found.
    pub first_only: bool,
    pub stake: Stake,
    pub style: Style,
    pub seed: u32,
    /// The tolerance that rounded rows need, where the style has a tighter one.
    pub room: f64,
}

impl Task {
    /// For the accurate and the careful style.
    pub(super) fn tolerance(&self) -> f64 {
        self.room.clamp(CAREFUL_TOLERANCE, LOOSEST_TOLERANCE)
    }
}

/// Why a call returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// Nothing beats the point, or else the start. With neither, the model is infeasible.
    Complete,
    /// The relaxation has no finite optimum, so the model is unbounded or infeasible.
    Unbounded,
    /// A limit was reached, or the backend lost its way.
    Stopped,
}

/// A backend's answer, not yet verified.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub end: End,
    pub point: Option<Vec<f64>>,
    /// No point is below this value. Minus infinity when nothing is known.
    pub bound: f64,
    /// The rows' dual values, if the model is a linear program and the backend tells them.
    pub prices: Option<Vec<f64>>,
    /// The optimal basis, likewise.
    pub basis: Option<Arc<[Standing]>>,
    /// The simplex iterations made, where the backend tells.
    pub iterations: u64,
    /// Whether a search or a simplex came to this answer, and not presolve alone.
    pub is_searched: bool,
    /// Why a claim of the backend's was not accepted.
    pub doubt: Option<&'static str>,
}

impl Outcome {
    pub fn new(end: End, point: Option<Vec<f64>>) -> Self {
        Self {
            end,
            point,
            bound: f64::NEG_INFINITY,
            prices: None,
            basis: None,
            iterations: 0,
            is_searched: false,
            doubt: None,
        }
    }

    /// The answer when nothing beats `value`.
    pub fn complete(point: Option<Vec<f64>>, value: f64) -> Self {
        Self { bound: value, ..Self::new(End::Complete, point) }
    }

    pub fn is_infeasible(&self) -> bool {
        self.end == End::Complete && self.bound == f64::INFINITY
    }
}

/// How far a call has got.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Done {
    /// Of the simplex, or inner ones of an interior-point method, which take about as long.
    pub iterations: u64,
    /// None while it is at the root.
    pub nodes: u64,
}

/// Follows a call while it runs, on backends that have callbacks.
pub(crate) trait Watch {
    /// The backend has a new best point.
    fn found(&mut self, _point: &[f64]) {}

    /// The backend can pause here: blocking is allowed. `false` ends the call.
    fn proceed(&mut self, _bound: f64, _done: Done) -> bool {
        true
    }

    /// A better point from outside, if there is one that the backend has not seen.
    fn incumbent(&mut self) -> Option<Arc<[f64]>> {
        None
    }
}

impl Watch for () {}

/// Follows a further call for the same task. That call's own bound is of a branch, or is not known to be right.
pub(super) struct Further<'a> {
    pub watch: &'a mut dyn Watch,
    /// The bound that is reported in its place.
    pub bound: f64,
    /// The iterations so far.
    pub earlier: u64,
}

impl Watch for Further<'_> {
    fn found(&mut self, point: &[f64]) {
        self.watch.found(point);
    }

    fn proceed(&mut self, _bound: f64, done: Done) -> bool {
        self.watch.proceed(self.bound, Done { iterations: self.earlier + done.iterations, ..done })
    }
}

/// What a backend can do beyond solving a model to its end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Abilities {
    /// It calls its [`Watch`], so a call can be paused and kept.
    pub pauses: bool,
    /// It takes a time limit.
    pub stops: bool,
    /// It takes a node limit.
    pub counts_nodes: bool,
    /// Several calls can run at once.
    pub parallel: bool,
    /// It never reports an unbounded model as infeasible.
    pub tells_unbounded: bool,
    /// It is ours to choose when to ask it. A solver that the user has plugged in is always asked first.
    pub is_built_in: bool,
}

/// A model as a backend gets it: it has columns, and no bounds are crossed.
pub(crate) struct Scaled<'a> {
    pub milp: &'a Milp,
    pub precision: Precision,
}

impl Scaled<'_> {
    /// The costs to hand over. Values that come back must be divided by `precision.scale`.
    pub fn costs(&self) -> Vec<f64> {
        self.milp.cost.iter().map(|cost| cost * self.precision.scale).collect()
    }

    /// The scaled value that a point must reach to beat the task's start.
    pub fn cutoff(&self, task: &Task) -> Option<f64> {
        task.start.as_ref().map(|start| self.precision.cutoff(self.milp.value(start)) * self.precision.scale)
    }

    /// The answer of a backend that found nothing within [`cutoff`](Self::cutoff).
    pub fn nothing_better(&self, task: &Task) -> Outcome {
        Outcome::complete(None, task.start.as_ref().map_or(f64::INFINITY, |start| self.milp.value(start)))
    }
}

/// Solves a MILP within a budget.
pub(crate) trait Engine: Send + Sync {
    fn name(&self) -> &'static str;

    fn abilities(&self) -> Abilities;

    /// Whether it can be trusted with this call. HiGHS makes any other in its place.
    fn takes(&self, _milp: &Milp, _task: &Task) -> bool {
        true
    }

    fn solve(&self, model: &Scaled<'_>, task: &Task, watch: &mut dyn Watch) -> Result<Outcome, BackendError>;
}
