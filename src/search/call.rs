//! One short call, on its own thread. `restricted` and `turns` have its kinds.

use super::clock::EffortClock;
use super::kind::Kind;
use super::message::Message;
use super::neighbourhood::Guides;
use super::problem::Problem;
use super::state::State;
use crate::backend::{Backend, BackendError};
use crate::stop::Stop;
use crate::work::Work;
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;

/// Each independent part of a subproblem gets the whole budget, until this many are spent.
const MOST_BUDGETS: f64 = 20.0;

pub(super) struct Call {
    pub number: u64,
    pub kind: Kind,
    /// From 0 to 1: how hard a subproblem to pose.
    pub size: f64,
    /// In the effort clock's seconds.
    pub budget: f64,
    pub clock: EffortClock,
    /// The incumbent, or the least violated point so far.
    pub x: Arc<[f64]>,
    pub is_feasible: bool,
    /// Whether an infeasible `x` comes from the user's start.
    pub is_given: bool,
    pub guides: Guides,
    /// A search of this kind to go on with.
    pub state: Option<State>,
    pub random: Rng,
    pub problem: Arc<Problem>,
    pub backend: Backend,
    pub stop: Stop,
    pub outbox: Sender<Message>,
}

impl Call {
    pub fn run(mut self) {
        self.clock.restart();
        // The search waits for an answer, so there must be one even if our own code has a fault.
        let complete = catch_unwind(AssertUnwindSafe(|| self.search())).unwrap_or_else(|_| {
            self.state = None;
            false
        });
        let (kind, size, effort) = (self.kind, self.size, self.clock.seconds());
        log::trace!("{kind:?} at size {size:.3} took {effort:.4} s of {:.4}; complete: {complete}", self.budget);
        let state = self.state.take();
        self.tell(Message::Returned { call: self.number, complete, effort, state });
    }

    /// Says whether the subproblem, or the piece of work, came to its end.
    fn search(&mut self) -> bool {
        let seconds = if matches!(self.kind, Kind::Local | Kind::Learning | Kind::Estimate | Kind::Rounding) {
            self.budget
        } else {
            MOST_BUDGETS * self.budget
        };
        let work = &mut Work::new(seconds, self.stop.clone());
        self.clock.add(self.problem.pass_seconds());
        let given_up = |error: BackendError| {
            log::debug!("{error}");
            true
        };
        let complete = match self.kind {
            Kind::Local | Kind::Learning => self.go_on(work),
            Kind::Estimate => self.estimate(work),
            Kind::Cuts => self.cut(work).unwrap_or_else(given_up),
            Kind::Rounding => self.round(work),
            Kind::Dive => self.dive(work).unwrap_or_else(given_up),
            Kind::Native(neighbourhood)
            | Kind::Backend(neighbourhood)
            | Kind::Learned(neighbourhood)
            | Kind::Penalised(neighbourhood) => self.restrict(neighbourhood, work),
        };
        self.clock.add(work.seconds());
        complete
    }

    pub fn tell(&self, message: Message) {
        // Sending fails only when the run is over.
        let _ = self.outbox.send(message);
    }

    /// Hands in where the call has come to from `x`.
    pub fn send(&self, to: Vec<f64>) {
        let call = self.number;
        let is_found = self.is_feasible || self.problem.milp.is_feasible(&to);
        self.tell(if is_found {
            Message::Found { call, from: self.x.clone(), to }
        } else {
            Message::Near { call, point: to }
        });
    }
}
