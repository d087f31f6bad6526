//! One short call, from choosing its subproblem to sending back what it finds.

use super::clock::EffortClock;
use super::message::Message;
use super::neighbourhood::{Guides, Neighbourhood, Situation};
use super::problem::Problem;
use super::subproblem;
use crate::backend::{Backend, End, Style, Task, Watch};
use crate::driver::Source;
use crate::native::{self, LocalSearch, Part, Work};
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
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Local,
    /// A restricted subproblem, for our own branch and bound.
    Native(&'static dyn Neighbourhood),
    /// A restricted subproblem, for the backend.
    Backend(&'static dyn Neighbourhood),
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
    /// In the effort clock's seconds.
    pub budget: f64,
    pub clock: EffortClock,
    pub x: Arc<[f64]>,
    pub guides: Guides,
    /// A local search to go on with.
    pub local_search: Option<Box<LocalSearch>>,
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
        self.call.clock.backend_reached(&self.part.milp, iterations);
        self.call.clock.seconds() < self.call.budget
    }
}

fn written(part: &Part, point: &[f64], whole: &[f64]) -> Vec<f64> {
    let mut whole = whole.to_vec();
    part.write(point, &mut whole);
    whole
}

impl Call {
    pub fn run(mut self) {
        self.clock.restart();
        // The search waits for an answer, so there must be one even if our own code has a fault.
        let complete = catch_unwind(AssertUnwindSafe(|| self.search())).unwrap_or_else(|_| {
            self.local_search = None;
            false
        });
        let (kind, size, effort) = (self.kind, self.size, self.clock.seconds());
        log::trace!("{kind:?} at size {size:.3} took {effort:.4} s of {:.4}; complete: {complete}", self.budget);
        // Sending fails only when the run is over.
        let _ = self.outbox.send(Message::Returned {
            call: self.number,
            complete,
            effort,
            local_search: self.local_search,
        });
    }

    /// Says whether the subproblem was solved to its end.
    fn search(&mut self) -> bool {
        let seconds = if self.kind == Kind::Local { self.budget } else { MOST_BUDGETS * self.budget };
        let work = &mut Work::new(seconds, self.stop.clone());
        self.clock.add(self.problem.pass_seconds());
        let complete = match self.kind {
            Kind::Local => self.search_locally(work),
            Kind::Native(neighbourhood) | Kind::Backend(neighbourhood) => self.restrict(neighbourhood, work),
            Kind::Scaled => {
                let (part, x) = (subproblem::scaled(&self.problem, &self.x, self.size), self.x.clone());
                self.ask_backend(&part, &|point| written(&part, point, &x))
            }
        };
        self.clock.add(work.seconds());
        complete
    }

    fn send(&self, to: Vec<f64>) {
        let _ = self.outbox.send(Message::Found { call: self.number, from: self.x.clone(), to });
    }

    fn search_locally(&mut self, work: &mut Work) -> bool {
        let local_search = self.local_search.get_or_insert_with(|| {
            Box::new(LocalSearch::new(&self.problem.milp, &self.problem.columns, self.random.u64(..), work))
        });
        local_search.follow(&self.x, work);
        log::trace!("the local search is set up");
        if let Some(point) = local_search.run(false, work) {
            self.send(point);
        }
        false
    }

    fn restrict(&mut self, neighbourhood: &dyn Neighbourhood, work: &mut Work) -> bool {
        let at = Situation { problem: &self.problem, x: &self.x, guides: &self.guides, share: self.size };
        let free = neighbourhood.free_columns(&at, &mut self.random);
        let sub = subproblem::restricted(&self.problem, &self.x, &free);
        let (mut point, x) = (sub.start.clone(), self.x.clone());
        let parts = native::presolve(&sub.milp, &mut point, !self.kind.needs_backend(), work);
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
        let real_time = backend.abilities().stops && self.clock.is_real_time();
        let task = Task {
            start: Some(part.start.as_slice().into()),
            stop: self.stop.within(real_time.then(|| Duration::from_secs_f64(self.budget))),
            nodes: Some((NODES_PER_SECOND * self.budget) as u32),
            style: Style::Quick,
            seed: self.random.u32(..),
            ..Task::default()
        };
        self.clock.backend_begins(&part.milp);
        let mut forward = Forward { call: self, part, lift, best: part.milp.value(&part.start) };
        let Ok(outcome) =
            backend.solve_here(&part.milp, &task, &mut forward).inspect_err(|error| log::debug!("{error}"))
        else {
            return false;
        };
        outcome.point.iter().for_each(|point| forward.found(point));
        self.clock.backend_reached(&part.milp, outcome.iterations);
        outcome.end == End::Complete && self.clock.seconds() <= self.budget
    }
}
