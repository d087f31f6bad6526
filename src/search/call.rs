//! One short call, from choosing its subproblem to sending back what it finds.

use super::meter::Meter;
use super::neighbourhood::{Guides, Neighbourhood};
use super::{Message, Problem, subproblem};
use crate::backend::{Backend, End, Style, Task, Watch};
use crate::native::{self, LocalSearch, Part, Work};
use crate::run::Source;
use crate::stop::Stop;
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;

/// A backend gets this many nodes for each second of its budget.
pub(super) const NODES_PER_SECOND: f64 = 2000.0;
/// Each independent part of a subproblem gets the whole budget, until this many are spent.
const MOST_BUDGETS: f64 = 20.0;

/// A way to look for a direction with one short call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Local,
    /// A restricted subproblem, for our own branch and bound.
    Native(Neighbourhood),
    /// A restricted subproblem, for the backend.
    Backend(Neighbourhood),
    Scaled,
}

impl Kind {
    pub fn source(self) -> Source {
        match self {
            Self::Local => Source::LocalSearch,
            Self::Native(neighbourhood) => neighbourhood.source(),
            Self::Backend(_) => Source::SubMip,
            Self::Scaled => Source::Scaled,
        }
    }

    pub fn needs_backend(self) -> bool {
        matches!(self, Self::Backend(_) | Self::Scaled)
    }
}

pub(super) struct Call {
    pub number: u64,
    pub kind: Kind,
    /// From 0 to 1: how hard a subproblem to pose.
    pub size: f64,
    /// In the meter's seconds.
    pub budget: f64,
    pub meter: Meter,
    pub x: Arc<[f64]>,
    pub guides: Guides,
    /// A local search to go on with.
    pub walker: Option<Box<LocalSearch>>,
    pub random: Rng,
    pub problem: Arc<Problem>,
    pub backend: Backend,
    pub stop: Stop,
    pub outbox: Sender<Message>,
}

/// Sends each of a backend's better points at once, without waiting for the call to end.
struct Forward<'a> {
    call: &'a mut Call,
    part: &'a Part,
    lift: &'a dyn Fn(&[f64]) -> Vec<f64>,
    best: f64,
}

impl Watch for Forward<'_> {
    fn found(&mut self, point: &[f64]) {
        let value = self.part.milp.value(point);
        if value < self.best {
            self.best = value;
            self.call.send((self.lift)(point));
        }
    }

    fn proceed(&mut self, _bound: f64, iterations: u64) -> bool {
        self.call.meter.backend_reached(&self.part.milp, iterations);
        self.call.meter.seconds() < self.call.budget
    }
}

fn written(part: &Part, point: &[f64], whole: &[f64]) -> Vec<f64> {
    let mut whole = whole.to_vec();
    part.write(point, &mut whole);
    whole
}

impl Call {
    pub fn run(mut self) {
        self.meter.restart();
        // The search waits for an answer, so there must be one even if our own code has a fault.
        let complete = catch_unwind(AssertUnwindSafe(|| self.search())).unwrap_or_else(|_| {
            self.walker = None;
            false
        });
        let (kind, size, effort) = (self.kind, self.size, self.meter.seconds());
        log::trace!("{kind:?} at size {size:.3} took {effort:.4} s of {:.4}; complete: {complete}", self.budget);
        // Sending fails only when the run is over.
        let _ = self.outbox.send(Message::Returned { call: self.number, complete, effort, walker: self.walker });
    }

    /// Says whether the subproblem was solved to its end.
    fn search(&mut self) -> bool {
        let seconds = if self.kind == Kind::Local { self.budget } else { MOST_BUDGETS * self.budget };
        let work = &mut Work::new(seconds, self.stop.clone());
        self.meter.add(self.problem.pass_seconds());
        let complete = match self.kind {
            Kind::Local => self.walk(work),
            Kind::Native(neighbourhood) | Kind::Backend(neighbourhood) => self.restrict(neighbourhood, work),
            Kind::Scaled => {
                let (part, x) = (subproblem::scaled(&self.problem, &self.x, self.size), self.x.clone());
                self.ask_backend(&part, &|point| written(&part, point, &x))
            }
        };
        self.meter.add(work.seconds());
        complete
    }

    fn send(&self, to: Vec<f64>) {
        let _ = self.outbox.send(Message::Found { call: self.number, from: self.x.clone(), to });
    }

    fn walk(&mut self, work: &mut Work) -> bool {
        let walker = self.walker.get_or_insert_with(|| {
            Box::new(LocalSearch::new(&self.problem.milp, &self.problem.columns, &self.x, self.random.u64(..), work))
        });
        walker.follow(&self.x, work);
        log::trace!("the local search is set up");
        if let Some(point) = walker.run(false, work) {
            self.send(point);
        }
        false
    }

    fn restrict(&mut self, neighbourhood: Neighbourhood, work: &mut Work) -> bool {
        let free = neighbourhood.choose(&self.problem, &self.x, &self.guides, self.size, &mut self.random);
        let sub = subproblem::restricted(&self.problem, &self.x, &free);
        let (mut point, x) = (sub.start.clone(), self.x.clone());
        let parts = native::reduce(&sub.milp, &mut point, !self.kind.needs_backend(), work);
        if self.kind.needs_backend() {
            if sub.milp.value(&point) < sub.milp.value(&sub.start) {
                self.send(written(&sub, &point, &x));
            }
            return parts
                .iter()
                .all(|part| self.ask_backend(part, &|found| written(&sub, &written(part, found, &point), &x)));
        }
        // Moving across a plateau opens new directions, but keeping ties in the tree costs time.
        let sideways = self.random.bool();
        let mut complete = true;
        for part in &parts {
            if work.is_spent() {
                complete = false;
                break;
            }
            let (best, finished) =
                native::branch(&part.milp, &part.start, sideways, self.budget, &mut self.random, work);
            best.inspect(|best| part.write(best, &mut point));
            complete &= finished;
        }
        if point != sub.start {
            self.send(written(&sub, &point, &x));
        }
        complete
    }

    /// `lift` turns a point of the part into one of the model.
    fn ask_backend(&mut self, part: &Part, lift: &dyn Fn(&[f64]) -> Vec<f64>) -> bool {
        let backend = self.backend.clone();
        let by_clock = backend.abilities().stops && self.meter.is_by_clock();
        let task = Task {
            start: Some(part.start.as_slice().into()),
            stop: self.stop.within(by_clock.then(|| Duration::from_secs_f64(self.budget))),
            nodes: Some((NODES_PER_SECOND * self.budget) as u32),
            style: Style::Quick,
            seed: self.random.u32(..),
            ..Task::default()
        };
        self.meter.backend_begins(&part.milp);
        let mut forward = Forward { call: self, part, lift, best: part.milp.value(&part.start) };
        let Ok(outcome) =
            backend.solve_here(&part.milp, &task, &mut forward).inspect_err(|error| log::debug!("{error}"))
        else {
            return false;
        };
        outcome.point.iter().for_each(|point| forward.found(point));
        self.meter.backend_reached(&part.milp, outcome.iterations);
        outcome.end == End::Complete && self.meter.seconds() <= self.budget
    }
}
