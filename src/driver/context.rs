//! What all runs for one question share: the settings, one budget of time, calls and work, and what earlier runs have learnt.

use super::{Memory, Reason, Settings, SharedExperience, Source};
use crate::stop::Stop;
use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

/// What a run can hope for of its proof, and so how soon the tree starts and how much of the effort it gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outlook {
    Unknown,
    /// A limit on changes or on violations keeps the tree small, but good points are wanted meanwhile.
    Likely,
    /// The run is made for its proof.
    Sought,
}

#[derive(Clone)]
pub(crate) struct Context {
    /// Its limits on time and calls are the whole question's. Those of this part are below.
    pub settings: Settings,
    pub stop: Stop,
    /// The calls of the whole question so far, and the count at which this part must end.
    calls: Rc<Cell<u64>>,
    last_call: Option<u64>,
    /// The same for the effort clock's seconds.
    work: Rc<Cell<f64>>,
    last_work: Option<f64>,
    /// Whether the observer has stopped the question.
    pub is_interrupted: Rc<Cell<bool>>,
    pub outlook: Outlook,
    /// Whether to search only a structure on which no general technique comes near.
    pub skips_weak_structure: bool,
    pub memory: Option<Memory>,
    /// If the question is a series of short runs.
    pub experience: Option<SharedExperience>,
}

impl Context {
    /// For a question that begins now.
    pub fn new(settings: Settings, memory: Option<&Memory>) -> Self {
        Self {
            stop: settings.stop(),
            calls: Rc::default(),
            last_call: settings.call_limit,
            work: Rc::default(),
            last_work: settings.work_limit,
            is_interrupted: Rc::default(),
            outlook: Outlook::Unknown,
            skips_weak_structure: false,
            memory: memory.and_then(|memory| memory.under(&settings)),
            experience: None,
            settings,
        }
    }

    /// For a run that serves the question. It can end without ending the rest, and the user's gaps, target and stall
    /// limit do not speak of its objective.
    pub fn part(&self) -> Self {
        let settings = Settings {
            gap: None,
            absolute_gap: None,
            target: None,
            stall_limit: None,
            conflict_time: None,
            ..self.settings.clone()
        };
        Self { settings, stop: self.stop.for_part(), ..self.clone() }
    }

    /// For a part that decides something on the side, by the default method.
    pub fn aside(&self) -> Self {
        let part = self.part();
        Self {
            settings: Settings { method: None, unused: Vec::new(), ..part.settings },
            outlook: Outlook::Sought,
            ..part
        }
    }

    /// For a part whose calls are not the user's, and are neither counted nor limited.
    pub fn uncounted(&self) -> Self {
        Self { stop: self.stop.for_part(), calls: Rc::default(), last_call: None, memory: None, ..self.clone() }
    }

    /// The same with at most this much more time, and this many more calls.
    pub fn within(&self, time: Option<Duration>, calls: Option<u64>) -> Self {
        let last_call = calls.map(|calls| self.calls().saturating_add(calls)).into_iter().chain(self.last_call).min();
        Self { stop: self.stop.within(time), last_call, ..self.clone() }
    }

    /// The same with this share of the time, of the calls and of the work that are left.
    pub fn share(&self, share: f64) -> Self {
        let calls = self.last_call.map(|last| (share * last.saturating_sub(self.calls()) as f64).ceil() as u64);
        let last_work = self.work_left().map(|left| self.work() + share * left);
        Self { last_work, ..self.within(self.stop.time_left().map(|time| time.mul_f64(share)), calls) }
    }

    /// The same with this much more work, unless time or work is limited already.
    pub fn or_with_work(self, seconds: f64) -> Self {
        if self.horizon().is_some() { self } else { Self { last_work: Some(self.work() + seconds), ..self } }
    }

    /// The same for one of several runs that each keep all of the user's limits.
    pub fn for_stage(&self) -> Self {
        Self { stop: self.stop.for_part(), ..self.clone() }
    }

    /// Whether the effort clock runs in real time. Otherwise it counts work, and the run can be repeated.
    pub fn is_timed(&self) -> bool {
        self.stop.time_left().is_some() && self.last_work.is_none()
    }

    /// The effort clock's seconds that are left.
    pub fn horizon(&self) -> Option<f64> {
        self.work_left().or(self.stop.time_left().map(|time| time.as_secs_f64()))
    }

    pub fn work(&self) -> f64 {
        self.work.get()
    }

    pub fn add_work(&self, seconds: f64) {
        self.work.set(self.work() + seconds);
    }

    pub fn work_left(&self) -> Option<f64> {
        self.last_work.map(|last| (last - self.work()).max(0.0))
    }

    /// Why the question must end, whatever it has found.
    pub fn exhaustion(&self) -> Option<Reason> {
        [
            (self.is_interrupted.get(), Reason::Observer),
            (self.stop.is_cancelled(), Reason::Cancelled),
            (self.work_left() == Some(0.0), Reason::WorkLimit),
            (self.stop.is_out_of_time(), Reason::TimeLimit),
            (self.is_out_of_calls(), Reason::CallLimit),
        ]
        .into_iter()
        .find_map(|(reached, reason)| reached.then_some(reason))
    }

    pub fn calls(&self) -> u64 {
        self.calls.get()
    }

    pub fn count_call(&self) {
        self.calls.set(self.calls() + 1);
    }

    pub fn limits_calls(&self) -> bool {
        self.last_call.is_some()
    }

    pub fn is_out_of_calls(&self) -> bool {
        self.last_call.is_some_and(|last| self.calls() >= last)
    }

    /// Whether a limit will end the search, if a proof does not. Calls count only once there is a point.
    pub fn is_limited(&self, has_point: bool) -> bool {
        self.horizon().is_some() || self.stop.may_stall() || (has_point && self.limits_calls())
    }

    pub fn uses(&self, source: Source) -> bool {
        !self.settings.unused.contains(&source)
    }
}
