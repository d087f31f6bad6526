//! Runs backend calls on threads of their own, so that the caller can leave when its time is up.

use super::{Backend, BackendError, Done, End, Outcome, Task, Watch};
use crate::model::Milp;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Once};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

/// How often a waiting thread looks at its stop signal.
pub(crate) const POLL: Duration = Duration::from_millis(10);
/// How long a call may take to hand in its result after its time is up. Then it is left behind.
pub(crate) const GRACE: Duration = Duration::from_millis(150);
/// The solvers recurse deeply, and are written for a main thread's stack.
const STACK: usize = 32 << 20;

/// How long the end of the process waits for calls that were left behind.
const EXIT_WAIT: Duration = Duration::from_secs(2);
/// A backend that cannot be interrupted gets this many nodes at first, and then twice as many each
/// time. So a call that is left behind ends within about the time that its run had taken.
const FIRST_NODES: u32 = 2000;

static RUNNING: AtomicUsize = AtomicUsize::new(0);

/// Counts a thread for as long as it works.
struct Running;

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, Ordering::Release);
    }
}

/// A call counts as running before it looks at its stop signal, so none enters a backend once this has seen none run.
extern "C" fn end_all_calls() {
    crate::stop::cancel_all();
    Backend::wait_until_idle(EXIT_WAIT);
}

pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, BackendError> {
    static GUARD: Once = Once::new();
    GUARD.call_once(|| super::highs::wait_at_exit(end_all_calls));
    RUNNING.fetch_add(1, Ordering::SeqCst);
    let running = Running;
    Builder::new()
        .name("augmint".into())
        .stack_size(STACK)
        .spawn(move || {
            let _running = running;
            work();
        })
        .map_err(|cause| BackendError::new("starting a thread", cause))
}

enum Note {
    Found(Vec<f64>),
    Done(Result<Outcome, BackendError>),
}

/// Passes a call's points on to the thread that waits for it, and holds it to its iterations.
struct Relay {
    notes: Sender<Note>,
    iterations: Option<u64>,
}

impl Watch for Relay {
    fn found(&mut self, point: &[f64]) {
        // Sending fails only when the caller has left.
        let _ = self.notes.send(Note::Found(point.to_vec()));
    }

    fn proceed(&mut self, _bound: f64, done: Done) -> bool {
        self.iterations.is_none_or(|most| done.iterations <= most)
    }
}

impl Backend {
    /// Waits until no call of any run is working, for at most `timeout`, and says whether none is.
    ///
    /// A run returns on time by leaving behind a call that is slow to stop. Wait for those before you
    /// time something else or unload the library. The end of the process cancels all runs, and waits two seconds by itself.
    pub fn wait_until_idle(timeout: Duration) -> bool {
        let began = Instant::now();
        while RUNNING.load(Ordering::SeqCst) > 0 {
            if began.elapsed() >= timeout {
                return false;
            }
            std::thread::sleep(POLL.min(timeout));
        }
        true
    }

    /// Solves in calls of growing node limits, if only their end can stop the backend.
    fn solve_in_slices(&self, milp: &Milp, task: &Task, watch: &mut dyn Watch) -> Result<Outcome, BackendError> {
        let abilities = self.abilities();
        let is_sliced = !abilities.pauses && abilities.counts_nodes && task.nodes.is_none() && milp.has_integers();
        let mut slice = Task { nodes: is_sliced.then_some(FIRST_NODES).or(task.nodes), ..task.clone() };
        loop {
            let outcome = self.solve_here(milp, &slice, watch)?;
            let is_done =
                outcome.end != End::Stopped || outcome.doubt.is_some() || (task.first_only && outcome.point.is_some());
            slice.nodes = slice.nodes.and_then(|nodes| nodes.checked_mul(2));
            if !is_sliced || is_done || task.stop.is_due() || slice.nodes.is_none() {
                return Ok(outcome);
            }
        }
    }

    /// Solves and waits. A call that ignores the task's stop signal is left behind, and the last
    /// point that it reported is returned.
    pub(crate) fn solve(&self, milp: Arc<Milp>, task: Task) -> Result<Outcome, BackendError> {
        let (backend, stop) = (self.clone(), task.stop.clone());
        let (sender, notes) = channel();
        let mut relay = Relay { notes: sender, iterations: task.iterations };
        let thread = spawn(move || {
            let result = backend.solve_in_slices(&milp, &task, &mut relay);
            let _ = relay.notes.send(Note::Done(result));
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
