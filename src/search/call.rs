//! One short call of a technique, on its own thread.

use super::clock::EffortClock;
use super::message::Message;
use super::neighbourhood::Guides;
use super::problem::Problem;
use super::technique::{Reached, Task};
use crate::backend::{Backend, Watch};
use crate::model::Milp;
use crate::stop::Stop;
use crate::work::Work;
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;

/// Starting a linear program again has its price, so each solve gets this many iterations.
const LEAST_ITERATIONS: u64 = 100;

pub(super) struct Call {
    pub number: u64,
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
    pub random: Rng,
    pub problem: Arc<Problem>,
    pub backend: Backend,
    pub stop: Stop,
    pub outbox: Sender<Message>,
}

/// What a call lends to work on a linear program.
pub(super) struct Means<'a> {
    pub clock: &'a mut EffortClock,
    pub budget: f64,
    pub work: &'a mut Work,
    pub stop: &'a Stop,
    pub random: &'a mut Rng,
    pub incumbent: Option<&'a [f64]>,
    pub cutoff: f64,
}

/// Interrupts a linear program over this model when the clock passes these seconds.
pub(super) struct Timer<'a>(pub &'a mut EffortClock, pub &'a Milp, pub f64);

impl Watch for Timer<'_> {
    fn proceed(&mut self, _bound: f64, iterations: u64) -> bool {
        self.0.backend_reached(self.1, iterations);
        self.0.seconds() < self.2 || iterations < LEAST_ITERATIONS
    }
}

impl Call {
    pub fn run(mut self, mut task: Box<dyn Task>) {
        self.clock.restart();
        let work = &mut Work::new(task.budgets() * self.budget, self.stop.clone());
        self.clock.add(self.problem.pass_seconds());
        // The search waits for an answer, so there must be one even if our own code has a fault.
        let (reached, task) = match catch_unwind(AssertUnwindSafe(|| task.run(&mut self, work))) {
            Ok(Ok(reached)) => (reached, Some(task).filter(|_| reached != Reached::Exhausted)),
            Ok(Err(error)) => {
                log::debug!("{error}");
                (Reached::Complete, None)
            }
            Err(_) => (Reached::Unfinished, None),
        };
        self.clock.add(work.seconds());
        self.tell(Message::Returned { call: self.number, reached, effort: self.clock.seconds(), task });
    }

    pub fn means<'a>(&'a mut self, work: &'a mut Work) -> Means<'a> {
        let incumbent = self.is_feasible.then_some(&self.x[..]);
        let cutoff = incumbent.map_or(f64::INFINITY, |x| self.problem.cutoff(x));
        let Self { clock, stop, random, .. } = self;
        Means { clock, budget: self.budget, work, stop, random, incumbent, cutoff }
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
