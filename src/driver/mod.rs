//! What every method shares: the settings, the incumbent, the bound, the limits, the events, the report and the errors.

mod claims;
mod conflict;
mod context;
mod ending;
mod error;
mod event;
mod experience;
mod goals;
mod history;
mod incumbent;
#[cfg(feature = "json")]
pub(crate) mod json;
mod memory;
mod method;
mod progress_log;
mod relaxation;
mod report;
mod settings;
mod source;
mod step;
#[cfg(feature = "serde")]
mod stored;

pub use conflict::{Conflict, Member};
pub(crate) use conflict::{pattern, stem, words};
pub(crate) use context::{Context, Outlook};
pub(crate) use ending::{Ending, Halt};
pub use error::{Error, NetworkError};
pub(crate) use event::Observer;
pub use event::{CallResult, Event, Phase, Progress};
pub(crate) use experience::{Record, SharedExperience};
pub use goals::GoalReport;
pub(crate) use history::{History, Moment};
pub(crate) use incumbent::Incumbent;
pub(crate) use memory::Memory;
pub use method::Method;
pub(crate) use progress_log::logged;
pub use relaxation::Relaxation;
pub(crate) use report::Allowance;
pub use report::{Reason, Report, Status};
pub use settings::Settings;
pub use source::Source;
pub use step::Step;

use crate::backend::{Backend, Ray, Task};
use crate::exact;
use crate::model::{Milp, Model, Precision, ROUNDING, Standing};
use crate::oracle::ExactStep;
use crate::reformulation::Reformulation;
use crate::stop::Stop;
use crate::structure::{Specialist, Structure};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

/// Lives on the caller's thread. Every point and every bound of a run passes through it.
pub(crate) struct Driver<'a> {
    posed: Rc<Reformulation<'a>>,
    /// The model [for floating-point solvers](Milp::for_floats).
    milp: Arc<Milp>,
    precision: Precision,
    context: Context,
    observer: Option<Observer<'a>>,
    /// What the observer is told that a feasible start comes from.
    pub start_source: Source,
    best: Option<Incumbent>,
    best_source: Source,
    /// The user's start, if it was feasible.
    start: Option<Incumbent>,
    /// The first incumbent, if the user's start was not feasible.
    repair: Option<Arc<[f64]>>,
    /// The time that has gone into cleaning points.
    cleaning: Duration,
    worked: Duration,
    bound: f64,
    awaits_exact: bool,
    /// Whether the exact search has shown the incumbent to be optimal.
    is_decided: bool,
    cause: Option<String>,
    /// The relaxation's improving ray if it has one, once that has been looked for.
    ray: Option<Option<Ray>>,
    /// The rows' prices, if the model is a linear program that the backend has solved.
    prices: Option<Vec<f64>>,
    /// The optimal basis of that, or of an earlier run.
    basis: Option<Arc<[Standing]>>,
    /// What the nearest point violates, while there is no feasible one.
    violation: Option<(usize, f64)>,
    structure: Option<Arc<Structure>>,
    /// The one that has looked for the first point, until the search takes it over.
    specialist: Option<Specialist>,
    /// What this run or a part of it has recognised.
    recognised: Option<String>,
    history: History,
    steps: u64,
    phases: u64,
    allowance: Allowance,
    /// Steps that the user has not fetched yet, if the run goes step by step.
    kept_steps: Option<VecDeque<Step>>,
}

impl<'a> Driver<'a> {
    #[cfg(test)]
    pub fn new(model: &'a Model, settings: Settings, observer: Option<Observer<'a>>) -> Self {
        Self::on(Reformulation::plain(model), Context::new(settings, None), observer)
    }

    pub fn on(posed: impl Into<Rc<Reformulation<'a>>>, context: Context, observer: Option<Observer<'a>>) -> Self {
        let posed = posed.into();
        let model = &posed.model;
        let milp = model.milp().for_floats().map_or_else(|| model.milp().clone(), Arc::new);
        Self {
            awaits_exact: exact::takes(model.milp()),
            observer: if context.is_interrupted.get() { None } else { observer },
            posed,
            precision: Precision::of(&milp),
            bound: milp.box_bound(),
            milp,
            context,
            start_source: Source::Start,
            best: None,
            best_source: Source::Start,
            start: None,
            repair: None,
            cleaning: Duration::ZERO,
            worked: Duration::ZERO,
            is_decided: false,
            cause: None,
            ray: None,
            prices: None,
            basis: None,
            violation: None,
            structure: None,
            specialist: None,
            recognised: None,
            history: History::default(),
            steps: 0,
            phases: 0,
            allowance: Allowance::default(),
            kept_steps: None,
        }
    }

    /// A silent driver with the same model and deadline, and an incumbent of its own.
    pub fn for_part(&self) -> Self {
        Self::on(self.posed.clone(), self.context.uncounted(), None)
    }

    /// The model that is solved, helpers included.
    pub fn model(&self) -> &Model {
        &self.posed.model
    }

    pub fn posed(&self) -> &Rc<Reformulation<'a>> {
        &self.posed
    }

    pub fn milp(&self) -> &Arc<Milp> {
        &self.milp
    }

    pub fn context(&self) -> &Context {
        &self.context
    }

    pub fn context_mut(&mut self) -> &mut Context {
        &mut self.context
    }

    pub fn basis(&self) -> Option<&Arc<[Standing]>> {
        self.basis.as_ref()
    }

    pub fn settings(&self) -> &Settings {
        &self.context.settings
    }

    pub fn backend(&self) -> &Backend {
        &self.context.settings.backend
    }

    pub fn stop(&self) -> &Stop {
        &self.context.stop
    }

    pub fn best(&self) -> Option<&Incumbent> {
        self.best.as_ref()
    }

    /// What found the incumbent.
    pub fn best_source(&self) -> Source {
        self.best_source
    }

    pub fn structure(&self) -> Option<&Arc<Structure>> {
        self.structure.as_ref()
    }

    pub fn take_structure(&mut self, structure: Arc<Structure>) {
        self.note_structure(structure.words());
        self.structure = Some(structure);
    }

    pub fn specialist(&mut self) -> &mut Option<Specialist> {
        &mut self.specialist
    }

    /// Tells the observer what has been recognised, the first time.
    pub fn note_structure(&mut self, description: &str) {
        if self.recognised.is_none() {
            self.recognised = Some(description.into());
            self.emit(&Event::Structure { description });
        }
    }

    /// A backend task with the run's deadline and seed.
    pub fn task(&self) -> Task {
        Task {
            stop: self.context.stop.clone(),
            seed: fastrand::Rng::with_seed(self.context.settings.seed).u32(..),
            ..Task::default()
        }
    }

    pub fn progress(&self) -> Progress {
        let reached = self.best.as_ref().filter(|best| best.value <= self.bound).map(|best| best.objective);
        let bound = reached.or(self.bound.is_finite().then(|| self.posed.model.objective_from(self.bound)));
        Progress {
            time: self.context.stop.elapsed(),
            objective: self.best.as_ref().map(|best| best.objective),
            bound: if self.posed.doubt.is_none() { bound } else { None },
            steps: self.steps,
            calls: self.context.calls(),
            phases: self.phases,
        }
    }

    pub fn emit(&mut self, event: &Event<'_>) {
        let progress = self.progress();
        match event {
            Event::Incumbent { .. } | Event::Bound { .. } => self.history.note(&progress),
            Event::Phase { phase: Phase::Goal { name } } => self.history.goal = Some((*name).into()),
            _ => {}
        }
        if self.observer.as_mut().is_some_and(|observer| observer(event, &progress).is_break()) {
            self.context.is_interrupted.set(true);
        }
    }

    /// Counts a call that the caller's thread has made by itself.
    pub fn note_call(&mut self, source: Source, result: CallResult) {
        self.context.count_call();
        self.emit(&Event::Call { source, result, query: None, direction: None });
    }

    pub fn enter(&mut self, phase: Phase<'_>) {
        self.phases += u64::from(!matches!(phase, Phase::FirstPoint | Phase::Closing | Phase::Goal { .. }));
        self.emit(&Event::Phase { phase });
    }

    pub fn allow(&mut self, allowance: Allowance) {
        self.allowance = allowance;
    }

    /// Withdraws the limits that rest on every call being answered.
    pub fn allow_phases_only(&mut self) {
        self.allowance = Allowance { phases: self.allowance.phases, ..Allowance::default() };
    }

    pub fn keep_steps(&mut self, keep: bool) {
        self.kept_steps = keep.then(VecDeque::new);
    }

    pub fn next_kept_step(&mut self) -> Option<Step> {
        self.kept_steps.as_mut()?.pop_front()
    }

    /// Records a step, which has ended at `values`.
    pub fn step(&mut self, source: Source, gain: f64, exact: Option<&ExactStep>, values: impl FnOnce() -> Vec<f64>) {
        self.steps += 1;
        self.emit(&Event::Step { source, gain, exact });
        if let Some(kept) = &mut self.kept_steps {
            kept.push_back(Step { source, gain, values: self.posed.shown(&values()).into(), exact: exact.cloned() });
        }
    }

    /// The limit, other than that on calls, which the run has reached.
    pub fn limit(&self) -> Option<Reason> {
        let progress = self.progress();
        let sign = self.posed.model.sense().sign();
        let on_target = self
            .best
            .as_ref()
            .zip(self.context.settings.target)
            .is_some_and(|(best, target)| sign * (best.objective - target) <= ROUNDING * best.value.abs());
        let is_within =
            |gap: Option<f64>, limit| gap.zip(limit).is_some_and(|(gap, limit)| limit > 0.0 && gap <= limit);
        let absolute_gap = progress.objective.zip(progress.bound).map(|(objective, bound)| (objective - bound).abs());
        let within_gap = is_within(progress.gap(), self.context.settings.gap)
            || is_within(absolute_gap, self.context.settings.absolute_gap);
        [
            (self.context.is_interrupted.get(), Reason::Observer),
            (
                self.context.stop.is_cancelled() || self.posed.lazy.as_ref().is_some_and(|lazy| lazy.has_failed()),
                Reason::Cancelled,
            ),
            (on_target, Reason::Target),
            (within_gap, Reason::GapLimit),
            (self.context.work_left() == Some(0.0), Reason::WorkLimit),
            (self.context.stop.is_out_of_time(), Reason::TimeLimit),
            (self.context.stop.has_stalled(), Reason::StallLimit),
        ]
        .into_iter()
        .find_map(|(reached, reason)| reached.then_some(reason))
    }

    pub fn call_limit(&self) -> Option<Reason> {
        self.context.is_out_of_calls().then_some(Reason::CallLimit)
    }

    pub fn report(mut self, ending: Ending) -> Report {
        let (status, reason) = match self.settle(ending) {
            Ending::Optimal => (Status::Optimal, Reason::Proved),
            Ending::Infeasible => (Status::Infeasible, Reason::Proved),
            Ending::Unbounded => (Status::Unbounded, Reason::Proved),
            Ending::Stopped(reason) if self.best.is_some() => (Status::Feasible, reason),
            Ending::Stopped(reason) => (Status::Unknown, reason),
        };
        self.memorise(status, reason);
        match status {
            Status::Optimal => self.bound = f64::INFINITY,
            Status::Infeasible | Status::Unbounded => (self.best, self.bound) = (None, f64::NEG_INFINITY),
            // Whatever failed the checks may have given the bound too.
            _ if reason == Reason::Inconclusive => self.bound = self.milp.box_bound(),
            Status::Feasible | Status::Unknown => {}
        }
        let cause = match (status, reason) {
            (_, Reason::Inconclusive) => {
                self.cause.take().or(Some("the oracle or the backend gave up, or its answers failed the checks".into()))
            }
            (Status::Infeasible, _) => {
                self.cause.take().or_else(|| Some(format!("there is no feasible plan {}", self.posed.limits()?)))
            }
            (Status::Feasible | Status::Unknown, _) if !self.posed.open.is_empty() => self.cause.take(),
            _ => None,
        };
        self.history.note(&self.progress());
        let values = self.best.as_ref().map(|best| self.posed.shown(&best.point));
        let changes_to = |point: &[f64]| self.posed.moves(point);
        let ray = (status == Status::Unbounded).then(|| self.shown_ray());
        let Progress { time, objective, bound, steps, calls, phases } = self.progress();
        let report = Report {
            status,
            reason,
            time,
            objective,
            bound,
            steps,
            calls,
            phases,
            changes: values.and_then(changes_to),
            repair: values.and(self.repair.as_deref()).and_then(changes_to),
            values: values.map(Vec::from),
            sense: self.model().sense(),
            max_changes: self.posed.max_changes,
            kept: self.posed.kept.len(),
            conflict: None,
            ray: None,
            changes_needed: None,
            relaxation: None,
            goals: Vec::new(),
            histories: vec![self.history.clone()],
            start_objective: self.start.as_ref().map(|start| start.objective),
            cause,
            least_violation: if status == Status::Unknown { self.violation } else { None },
            paper_allows: self.allowance,
            structure: self.recognised.take(),
            prices: if status == Status::Optimal { self.prices.take() } else { None },
        };
        ray.into_iter().fold(report, |report, ray| report.with_ray(self.posed.stated, ray))
    }
}

/// Tells calls that are still running to stop, also when an observer panics.
impl Drop for Driver<'_> {
    fn drop(&mut self) {
        self.context.stop.end();
    }
}
