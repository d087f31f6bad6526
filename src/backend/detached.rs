//! Runs backend calls on threads of their own, so that the caller can leave when its time is up.

use super::{Backend, BackendError, End, Outcome, Task, Watch};
use crate::model::Milp;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

/// How often a waiting thread looks at its stop signal.
pub(crate) const POLL: Duration = Duration::from_millis(10);
/// How long a call may take to hand in its result after its time is up. Then it is left behind.
pub(crate) const GRACE: Duration = Duration::from_millis(150);
/// The solvers recurse deeply, and are written for a main thread's stack.
const STACK: usize = 32 << 20;

pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, BackendError> {
    Builder::new()
        .name("augmint".into())
        .stack_size(STACK)
        .spawn(work)
        .map_err(|cause| BackendError::new("starting a thread", cause))
}

enum Note {
    Found(Vec<f64>),
    Done(Result<Outcome, BackendError>),
}

impl Watch for Sender<Note> {
    fn found(&mut self, point: &[f64]) {
        // Sending fails only when the caller has left.
        let _ = self.send(Note::Found(point.to_vec()));
    }
}

impl Backend {
    /// Solves and waits. A call that ignores the task's stop signal is left behind, and the last
    /// point that it reported is returned.
    pub(crate) fn solve(&self, milp: Arc<Milp>, task: Task) -> Result<Outcome, BackendError> {
        let (backend, stop) = (self.clone(), task.stop.clone());
        let (mut sender, notes) = channel();
        let thread = spawn(move || {
            let result = backend.solve_here(&milp, &task, &mut sender);
            let _ = sender.send(Note::Done(result));
        })?;
        let (mut point, mut due_since) = (None, None);
        loop {
            match notes.recv_timeout(POLL) {
                Ok(Note::Found(better)) => point = Some(better),
                Ok(Note::Done(result)) => {
                    let _ = thread.join();
                    return result;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(BackendError::new(self.name(), "its thread died")),
            }
            if stop.is_due() && due_since.get_or_insert_with(Instant::now).elapsed() >= GRACE {
                log::debug!("{} did not stop in time; its call is left behind", self.name());
                return Ok(Outcome::new(End::Stopped, point));
            }
        }
    }
}
