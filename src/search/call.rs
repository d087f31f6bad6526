//! One short call of a technique, on a worker.

use super::clock::EffortClock;
use super::guides::Guides;
use super::message::{Message, Reached};
use super::problem::Problem;
use super::subproblem::Emphasis;
use crate::backend::{Backend, BackendError};
use crate::driver::Incumbent;
use crate::stop::Stop;
use crate::work::Work;
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;

/// The tests set this variable, so that no fault goes unnoticed there.
const ABORT_ON_FAULT: &str = "AUGMINT_ABORT_ON_FAULT";

pub(super) struct Call {
    pub number: u64,
    /// From 0 to 1: how hard a subproblem to pose.
    pub size: f64,
    /// In the effort clock's seconds.
    pub budget: f64,
    pub clock: EffortClock,
    /// Where its trajectory stands.
    pub x: Arc<[f64]>,
    pub is_feasible: bool,
    /// In the model before presolve.
    pub incumbent: Option<Incumbent>,
    /// Whether an infeasible `x` comes from the user's start.
    pub is_given: bool,
    /// What a trajectory that has restarted makes of violations.
    pub emphasis: Option<Emphasis>,
    pub guides: Guides,
    pub random: Rng,
    pub problem: Arc<Problem>,
    pub backend: Backend,
    pub stop: Stop,
    pub outbox: Sender<Message>,
}

/// What a technique does on a call's thread, with whatever it keeps from call to call.
pub(super) trait Task: Send {
    /// How many of a call's budgets it may spend on counted work.
    fn budgets(&self) -> f64 {
        1.0
    }

    /// Sends what it finds through the call. A task that fails is dropped, and its call counts as complete.
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError>;
}

/// Runs code whose result is checked before it is used, so that a fault in it need not end the user's run.
pub(crate) fn guarded<T>(what: &str, code: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(code))
        .inspect_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            log::error!("{what} has met a fault of augmint's own, and the run goes on: {}", text.unwrap_or("a panic"));
            if std::env::var_os(ABORT_ON_FAULT).is_some() {
                std::process::abort();
            }
        })
        .ok()
}

impl Call {
    /// A task that has more to do goes to the `keeper`.
    pub fn run(mut self, mut task: Box<dyn Task>, keeper: &Sender<Box<dyn Task>>) {
        self.clock.restart();
        let work = &mut Work::new(task.budgets() * self.budget, self.stop.clone());
        self.clock.add(self.problem.pass_seconds());
        // The search waits for an answer, so there must be one even if our own code has a fault.
        let reached = match guarded("a heuristic", || task.run(&mut self, work)) {
            Some(Ok(Reached::Exhausted)) => Reached::Exhausted,
            Some(Ok(reached)) => {
                // Sending fails only when the run is over.
                let _ = keeper.send(task);
                reached
            }
            Some(Err(error)) => {
                log::debug!("{error}");
                Reached::Complete
            }
            None => Reached::Unfinished,
        };
        self.clock.add(work.seconds());
        self.tell(Message::Returned { call: self.number, reached, effort: self.clock.seconds() });
    }

    /// The value that a point must reach to be of use.
    pub fn cutoff(&self) -> f64 {
        if self.is_feasible { self.problem.cutoff(&self.x) } else { f64::INFINITY }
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

#[cfg(test)]
mod tests {
    use super::*;
    use std::process::Command;

    const INNER: &str = "AUGMINT_TEST_FAULT";

    #[test]
    fn a_fault_spares_a_users_run_and_fails_a_test() {
        if std::env::var_os(INNER).is_some() {
            return assert_eq!(guarded("a test", || -> u8 { panic!("on purpose") }), None);
        }
        let passes = |is_a_users: bool| {
            let mut inner = Command::new(std::env::current_exe().unwrap());
            inner.args(["--exact", "search::call::tests::a_fault_spares_a_users_run_and_fails_a_test"]).env(INNER, "");
            if is_a_users {
                inner.env_remove(ABORT_ON_FAULT);
            }
            inner.output().unwrap().status.success()
        };
        assert_eq!([true, false].map(passes), [true, false]);
    }
}
