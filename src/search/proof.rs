//! The long calls that give the bound: first the relaxation, then the tree. Decides their turns.

use super::Message;
use super::kept::{Kept, Role};
use crate::backend::{BackendError, Style, Task};
use crate::run::Driver;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;

/// The shortest turn, in seconds. The first comes at once, and settles a very easy model.
const TURN: f64 = 0.03;
/// The share of the effort while the short calls are gaining, and when they have long stopped.
const SHARES: (f64, f64) = (0.1, 0.85);
/// The tree cannot be paused before it has presolved and solved its root, so it starts only when it
/// has saved up this many times what the relaxation took.
const ROOT_COST: f64 = 2.0;

pub(super) struct Proof {
    role: Role,
    style: Style,
    kept: Option<Kept>,
    running: bool,
    failed: bool,
    /// Seconds that the long calls may still use.
    credit: f64,
    /// The credit that the next turn needs.
    needed: f64,
    /// Seconds spent by all calls: in all, and until the last gain of a short call.
    spent: f64,
    last_gain: f64,
    spent_here: f64,
}

impl Proof {
    pub fn new(has_integers: bool) -> Self {
        let role = if has_integers { Role::Relaxation } else { Role::Tree };
        Self {
            role,
            style: Style::Tree,
            kept: None,
            running: false,
            failed: false,
            credit: TURN,
            needed: TURN,
            spent: 0.0,
            last_gain: 0.0,
            spent_here: 0.0,
        }
    }

    pub fn has_failed(&self) -> bool {
        self.failed
    }

    pub fn is_idle(&self) -> bool {
        !self.running && !self.failed
    }

    pub fn is_due(&self) -> bool {
        self.is_idle() && self.credit >= self.needed
    }

    /// Earns credit from a short call.
    pub fn short_call_took(&mut self, effort: Duration, gained: bool) {
        self.spent += effort.as_secs_f64();
        if gained {
            self.last_gain = self.spent;
        }
        let stalled = 1.0 - self.last_gain / self.spent.max(f64::MIN_POSITIVE);
        let share = SHARES.0 + (SHARES.1 - SHARES.0) * stalled;
        self.credit += effort.as_secs_f64() * share / (1.0 - share);
    }

    pub fn hand(&self, incumbent: &Arc<[f64]>) {
        if let Some(kept) = self.kept.as_ref().filter(|_| self.role == Role::Tree) {
            kept.hand(incumbent.clone());
        }
    }

    /// Gives the current long call a turn, and returns its role.
    pub fn resume(&mut self, driver: &Driver<'_>, outbox: &Sender<Message>) -> Result<Role, BackendError> {
        if self.kept.is_none() {
            let (milp, task) = match self.role {
                Role::Relaxation => (Arc::new(driver.milp().relaxed()), driver.task()),
                Role::Tree => (driver.milp().clone(), Task { style: self.style, ..driver.task() }),
            };
            self.kept = Some(Kept::new(self.role, driver.backend().clone(), milp, task, outbox.clone())?);
            driver.best().inspect(|best| self.hand(&best.point));
        }
        self.running =
            self.kept.as_ref().is_some_and(|kept| kept.resume(Duration::from_secs_f64(self.credit.max(self.needed))));
        self.failed = !self.running;
        Ok(self.role)
    }

    fn turn_took(&mut self, effort: Duration) {
        self.running = false;
        self.credit -= effort.as_secs_f64();
        self.spent += effort.as_secs_f64();
        self.spent_here += effort.as_secs_f64();
    }

    /// After a turn that did not finish. If the call is not kept, the next turn must be longer.
    pub fn paused(&mut self, effort: Duration, is_kept: bool) {
        self.turn_took(effort);
        self.needed = if is_kept { TURN } else { 3.0 * self.needed.max(effort.as_secs_f64()) };
    }

    /// After a call has ended without ending the run. The tree follows the relaxation, and a more
    /// careful tree follows one whose answer did not hold.
    pub fn ended(&mut self, effort: Duration) {
        self.turn_took(effort);
        self.kept = None;
        match (self.role, self.style) {
            (Role::Relaxation, _) => (self.role, self.needed) = (Role::Tree, ROOT_COST * self.spent_here),
            (Role::Tree, Style::Careful) => self.failed = true,
            (Role::Tree, _) => self.style = Style::Careful,
        }
    }
}
