//! What every method shares: the settings, the incumbent, the bound, the limits, the events, the report and the errors.

mod ending;
mod error;
mod event;
mod method;
mod report;
mod settings;
mod source;
mod step;
mod tidy;

pub(crate) use ending::{Ending, Halt};
pub use error::{Error, NetworkError};
pub(crate) use event::Observer;
pub use event::{CallResult, Event, Phase, Progress};
pub use method::Method;
pub(crate) use report::Allowance;
pub use report::{Reason, Report, Status};
pub use settings::Settings;
pub use source::Source;
pub use step::Step;

use crate::backend::{Backend, Task};
use crate::model::{Milp, Model, Precision};
use crate::oracle::ExactStep;
use crate::stop::Stop;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

/// A verified point, with its value in the inner minimisation.
#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    pub point: Arc<[f64]>,
    pub value: f64,
}

/// Lives on the caller's thread. Every point and every bound of a run passes through it.
pub(crate) struct Driver<'a> {
    model: &'a Model,
    /// The model's numbers, with integer bounds rounded inward and tiny rows enlarged.
    milp: Arc<Milp>,
    precision: Precision,
    settings: Settings,
    stop: Stop,
    began: Instant,
    observer: Option<Observer<'a>>,
    observer_said_stop: bool,
    best: Option<Incumbent>,
    bound: f64,
    start_value: Option<f64>,
    steps: u64,
    calls: u64,
    phases: u64,
    allowance: Allowance,
    /// Steps that the user has not fetched yet, if the run goes step by step.
    kept_steps: Option<VecDeque<Step>>,
}

impl<'a> Driver<'a> {
    pub fn new(model: &'a Model, settings: Settings, observer: Option<Observer<'a>>) -> Self {
        let (began, stop) = (Instant::now(), Stop::new(settings.time_limit, settings.cancel.clone()));
        let mut milp = model.milp().with_tiny_rows_enlarged().map_or_else(|| model.milp().clone(), Arc::new);
        if (0..milp.width())
            .any(|j| milp.integer[j] && [milp.lower[j], milp.upper[j]].iter().any(|bound| bound.fract().abs() > 0.0))
        {
            Arc::make_mut(&mut milp).round_bounds();
        }
        Self {
            model,
            precision: Precision::of(&milp),
            bound: milp.box_bound(),
            milp,
            settings,
            stop,
            began,
            observer,
            observer_said_stop: false,
            best: None,
            start_value: None,
            steps: 0,
            calls: 0,
            phases: 0,
            allowance: Allowance::default(),
            kept_steps: None,
        }
    }

    pub fn model(&self) -> &'a Model {
        self.model
    }

    pub fn milp(&self) -> &Arc<Milp> {
        &self.milp
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn backend(&self) -> &Backend {
        &self.settings.backend
    }

    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    pub fn best(&self) -> Option<&Incumbent> {
        self.best.as_ref()
    }

    /// A backend task with the run's deadline and seed.
    pub fn task(&self) -> Task {
        Task { stop: self.stop.clone(), seed: fastrand::Rng::with_seed(self.settings.seed).u32(..), ..Task::default() }
    }

    pub fn progress(&self) -> Progress {
        let best = self.best.as_ref().map(|best| best.value);
        let bound = best.map_or(self.bound, |best| self.bound.min(best));
        Progress {
            time: self.began.elapsed(),
            objective: best.map(|best| self.model.objective_from(best)),
            bound: bound.is_finite().then(|| self.model.objective_from(bound)),
            steps: self.steps,
            calls: self.calls,
            phases: self.phases,
        }
    }

    pub fn emit(&mut self, event: &Event<'_>) {
        let progress = self.progress();
        if self.observer.as_mut().is_some_and(|observer| observer(event, &progress).is_break()) {
            self.observer_said_stop = true;
        }
    }

    pub fn enter(&mut self, phase: Phase<'_>) {
        self.phases += u64::from(!matches!(phase, Phase::FirstPoint | Phase::Closing));
        self.emit(&Event::Phase { phase });
    }

    /// Counts an oracle call, and returns its number.
    pub fn count_call(&mut self) -> u64 {
        self.calls += 1;
        self.calls
    }

    pub fn allow(&mut self, allowance: Allowance) {
        self.allowance = allowance;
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
            kept.push_back(Step { source, gain, values: values(), exact: exact.cloned() });
        }
    }

    /// Whether a point of this value would be a new incumbent.
    pub fn would_improve(&self, value: f64) -> bool {
        self.best.as_ref().is_none_or(|best| value < best.value - self.precision.resolution(best.value) / 2.0)
    }

    /// The point as an incumbent, if it is feasible in the user's model.
    fn verify(&self, point: Vec<f64>) -> Option<Incumbent> {
        let point = self.model.milp().verified(point)?;
        Some(Incumbent { value: self.milp.value(&point), point: point.into() })
    }

    fn install(&mut self, new: Incumbent, source: Source) {
        if self.precision.disproves(new.value, self.bound) {
            log::debug!("a point at {} disproves the bound {}", new.value, self.bound);
            self.bound = self.milp.box_bound();
        }
        if source == Source::Start {
            self.start_value = Some(new.value);
        }
        self.best = Some(new.clone());
        self.emit(&Event::Incumbent { source, objective: self.model.objective_from(new.value), values: &new.point });
    }

    /// Takes the point if it is feasible and better than the incumbent, and says whether it was.
    pub fn offer(&mut self, point: Vec<f64>, source: Source) -> bool {
        if point.len() != self.milp.width() || !self.would_improve(self.milp.value(&point)) {
            return false;
        }
        // Backends overstep bounds by their tolerance. The user's start is left as it is.
        let oversteps =
            source != Source::Start && point.iter().enumerate().any(|(j, &value)| value != self.milp.clamped(j, value));
        let clamped =
            oversteps.then(|| point.iter().enumerate().map(|(j, &value)| self.milp.clamped(j, value)).collect());
        let verified = clamped.and_then(|clamped| self.verify(clamped)).or_else(|| self.verify(point));
        let Some(new) = verified.filter(|new| self.would_improve(new.value)) else { return false };
        if let Some(gain) = self.best.as_ref().map(|best| best.value - new.value) {
            self.step(source, gain, None, || new.point.to_vec());
        }
        self.install(new, source);
        true
    }

    /// Like [`offer`](Self::offer), but a point that holds only through the backend's tolerances
    /// gets a second chance: its integers are fixed, and its continuous variables solved for again.
    pub fn offer_or_mend(&mut self, point: Vec<f64>, source: Source) -> bool {
        let promising = point.len() == self.milp.width()
            && point.iter().all(|value| value.is_finite())
            && self.would_improve(self.milp.value(&point));
        if !promising || self.offer(point.clone(), source) {
            return promising;
        }
        let rest = Arc::new(self.milp.with_integers_at(&point));
        let mended = self.backend().solve(rest, self.task()).ok().and_then(|outcome| outcome.point);
        mended.is_some_and(|point| self.offer(point, source))
    }

    /// Takes a point that the caller knows to be better, at about `value`, if it is feasible.
    pub fn replace_incumbent(&mut self, point: Vec<f64>, value: f64, source: Source) -> bool {
        let value = self.best.as_ref().map_or(value, |best| best.value.min(value));
        self.verify(point).map(|new| self.install(Incumbent { value, ..new }, source)).is_some()
    }

    /// The same for a point that differs from the incumbent in a few columns, which stand in `rows`
    /// only. Nothing else needs checking again.
    pub fn shift_incumbent(
        &mut self,
        changes: &[(usize, f64)],
        rows: impl Iterator<Item = usize>,
        value: f64,
        source: Source,
    ) -> bool {
        let Some(mut best) = self.best.take() else { return false };
        let is_shifted = self.model.milp().shift(Arc::make_mut(&mut best.point), changes, rows);
        if is_shifted {
            self.install(Incumbent { value: best.value.min(value), ..best }, source);
        } else {
            self.best = Some(best);
        }
        is_shifted
    }

    /// Records that no point is below `bound`, unless the incumbent shows otherwise.
    pub fn raise_bound(&mut self, bound: f64) {
        let disproved = self.best.as_ref().is_some_and(|best| self.precision.disproves(best.value, bound));
        if bound > self.bound && bound.is_finite() && !disproved {
            self.bound = bound;
            if let Some(bound) = self.progress().bound {
                self.emit(&Event::Bound { bound });
            }
        }
    }

    /// Whether the bound has met the incumbent.
    pub fn is_proved(&self) -> bool {
        self.best.as_ref().is_some_and(|best| self.precision.proves(self.bound, best.value))
    }

    /// The ending after a proof that nothing is below `value`: the incumbent must be that good.
    pub fn optimal_at(&self, value: f64) -> Ending {
        if self.best.as_ref().is_some_and(|best| self.precision.proves(value, best.value)) {
            Ending::Optimal
        } else {
            Ending::Stopped(Reason::Inconclusive)
        }
    }

    /// The limit, other than that on calls, which the run has reached.
    pub fn limit(&self) -> Option<Reason> {
        let (progress, sign) = (self.progress(), self.model.sense().sign());
        let on_target = self.best.as_ref().zip(self.settings.target).is_some_and(|(best, target)| {
            sign * (self.model.objective_from(best.value) - target) <= 4.0 * f64::EPSILON * best.value.abs()
        });
        let within_gap = progress.gap().zip(self.settings.gap).is_some_and(|(gap, limit)| limit > 0.0 && gap <= limit);
        [
            (self.observer_said_stop, Reason::Observer),
            (self.stop.is_cancelled(), Reason::Cancelled),
            (on_target, Reason::Target),
            (within_gap, Reason::GapLimit),
            (self.stop.is_out_of_time(), Reason::TimeLimit),
        ]
        .into_iter()
        .find_map(|(reached, reason)| reached.then_some(reason))
    }

    pub fn call_limit(&self) -> Option<Reason> {
        self.settings.call_limit.is_some_and(|limit| self.calls >= limit).then_some(Reason::CallLimit)
    }

    pub fn report(mut self, ending: Ending) -> Report {
        let (status, reason) = match ending {
            Ending::Optimal => (Status::Optimal, Reason::Proved),
            Ending::Infeasible => (Status::Infeasible, Reason::Proved),
            Ending::Unbounded => (Status::Unbounded, Reason::Proved),
            Ending::Stopped(reason) if self.best.is_some() => (Status::Feasible, reason),
            Ending::Stopped(reason) => (Status::Unknown, reason),
        };
        match status {
            Status::Optimal => self.bound = f64::INFINITY,
            Status::Infeasible | Status::Unbounded => (self.best, self.bound) = (None, f64::NEG_INFINITY),
            // Whatever failed the checks may have given the bound too.
            _ if reason == Reason::Inconclusive => self.bound = self.milp.box_bound(),
            Status::Feasible | Status::Unknown => {}
        }
        Report {
            status,
            reason,
            progress: self.progress(),
            values: self.best.as_ref().map(|best| best.point.to_vec()),
            start_objective: self.start_value.map(|value| self.model.objective_from(value)),
            allowance: self.allowance,
        }
    }
}

/// Tells calls that are still running to stop, also when an observer panics.
impl Drop for Driver<'_> {
    fn drop(&mut self) {
        self.stop.end();
    }
}
