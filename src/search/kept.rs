//! A long call that runs in turns: the relaxation, or the tree.
//!
//! On a backend with callbacks it is one call, paused between turns and handed each new incumbent.
//! On the others each turn is a fresh call, so turns must grow.

use super::Message;
use crate::backend::{self, Backend, BackendError, End, Task, Watch};
use crate::model::Milp;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Relaxation,
    Tree,
}

/// The newest incumbent that the call has not seen.
pub(super) type Mailbox = Arc<Mutex<Option<Arc<[f64]>>>>;

/// The search's handle on the call. Dropping it ends a paused call.
pub(super) struct Kept {
    turns: Sender<Duration>,
    mailbox: Mailbox,
}

struct Turns {
    role: Role,
    turns: Receiver<Duration>,
    mailbox: Mailbox,
    outbox: Sender<Message>,
    began: Instant,
    budget: Duration,
}

impl Turns {
    /// Waits for the next turn. `false` if there is none.
    fn wait(&mut self) -> bool {
        self.turns.recv().map(|budget| (self.began, self.budget) = (Instant::now(), budget)).is_ok()
    }

    fn pause(&mut self, bound: f64) -> bool {
        self.outbox.send(Message::Paused { role: self.role, bound, effort: self.began.elapsed() }).is_ok()
            && self.wait()
    }

    fn run(mut self, backend: &Backend, milp: &Milp, mut task: Task) {
        let (abilities, stop) = (backend.abilities(), task.stop.clone());
        let mut going = self.wait();
        while going {
            task.start = self.incumbent().or(task.start);
            let restarts = abilities.stops && !abilities.pauses;
            task.stop = stop.within(restarts.then_some(self.budget));
            match backend.solve_here(milp, &task, &mut self) {
                Ok(outcome)
                    if restarts && outcome.end == End::Stopped && task.stop.is_out_of_time() && !stop.is_due() =>
                {
                    outcome.point.iter().for_each(|point| self.found(point));
                    going = self.pause(outcome.bound);
                }
                result => {
                    let _ = self.outbox.send(Message::Ended { role: self.role, result, effort: self.began.elapsed() });
                    going = false;
                }
            }
        }
    }
}

impl Watch for Turns {
    fn found(&mut self, point: &[f64]) {
        if self.role == Role::Tree {
            // Sending fails only when the run is over.
            let _ = self.outbox.send(Message::TreeFound(point.to_vec()));
        }
    }

    fn proceed(&mut self, bound: f64) -> bool {
        self.began.elapsed() < self.budget || self.pause(bound)
    }

    fn incumbent(&mut self) -> Option<Arc<[f64]>> {
        self.mailbox.lock().ok()?.take()
    }
}

impl Kept {
    /// Starts the call's thread, which waits for its first turn.
    pub fn new(
        role: Role,
        backend: Backend,
        milp: Arc<Milp>,
        task: Task,
        outbox: Sender<Message>,
    ) -> Result<Self, BackendError> {
        let ((sender, turns), mailbox) = (channel(), Mailbox::default());
        let turns =
            Turns { role, turns, mailbox: mailbox.clone(), outbox, began: Instant::now(), budget: Duration::ZERO };
        backend::spawn(move || turns.run(&backend, &milp, task))?;
        Ok(Self { turns: sender, mailbox })
    }

    pub fn hand(&self, incumbent: Arc<[f64]>) {
        if let Ok(mut mailbox) = self.mailbox.lock() {
            *mailbox = Some(incumbent);
        }
    }

    /// Lets the call run for about this long. It answers with `Paused` or `Ended`.
    pub fn resume(&self, budget: Duration) -> bool {
        self.turns.send(budget).is_ok()
    }
}
