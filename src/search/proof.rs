//! The long calls that give the bound: first the relaxation, then the tree. Decides their turns.

use super::clock::EffortClock;
use super::message::{Message, Role};
use super::problem::{CALL_SECONDS, Problem};
use super::resumable::{self, Turn};
use crate::backend::{BackendError, Style, Task};
use crate::driver::Driver;
use std::sync::Arc;
use std::sync::mpsc::Sender;

/// The shortest turn, in seconds.
const TURN: f64 = 0.02;
/// The share of the effort for the relaxation, which also guides the short calls.
const RELAXATION_SHARE: f64 = 0.15;
/// With a time limit the user wants the best point by then; without one, the proof.
const TIMED_SHARES: TreeShares = TreeShares { gaining: 0.02, stalled: 0.6 };
const UNTIMED_SHARES: TreeShares = TreeShares { gaining: 0.5, stalled: 0.95 };
/// A stall much shorter than this share of the time limit, or than a second, says nothing.
const SETTLING: f64 = 0.05;
/// A call cannot be paused before it has presolved and, for the tree, solved its root. So the
/// relaxation starts when it has saved up this many passes over the model, ...
const RELAXATION_SET_UP: f64 = 10.0;
/// ... and the tree this many ...
const TREE_SET_UP: f64 = 300.0;
/// ... and this many times what the relaxation took.
const ROOT_COST: f64 = 2.0;

/// The tree's share of the effort while the short calls are gaining, and when they have long stopped.
#[derive(Clone, Copy)]
struct TreeShares {
    gaining: f64,
    stalled: f64,
}

pub(super) struct Proof {
    role: Role,
    style: Style,
    wants_tree: bool,
    /// What one pass over the model takes.
    pass: f64,
    turns: Option<Sender<Turn>>,
    /// The value of the incumbent that the tree last got.
    handed: f64,
    running: bool,
    failed: bool,
    shares: TreeShares,
    settling: f64,
    /// Seconds that the long calls may still use, and that their next turn needs.
    credit: f64,
    needed: f64,
    /// Seconds spent: in all, since the last gain of a short call, and on the long calls.
    spent: f64,
    stall: f64,
    spent_here: f64,
}

impl Proof {
    pub fn new(problem: &Problem, time_left: Option<f64>, wants_tree: bool) -> Self {
        let (shares, settling) =
            time_left.map_or((UNTIMED_SHARES, 0.0), |time| (TIMED_SHARES, (SETTLING * time).min(1.0)));
        Self {
            role: if problem.integers.is_empty() { Role::Tree } else { Role::Relaxation },
            wants_tree,
            pass: problem.pass_seconds(),
            style: Style::Tree,
            turns: None,
            handed: f64::INFINITY,
            running: false,
            failed: false,
            shares,
            settling,
            credit: 0.0,
            needed: RELAXATION_SET_UP * problem.pass_seconds(),
            spent: 0.0,
            stall: 0.0,
            spent_here: 0.0,
        }
    }

    /// Lets a paused call end.
    pub fn give_up(&mut self) {
        (self.turns, self.failed) = (None, true);
    }

    pub fn has_failed(&self) -> bool {
        self.failed
    }

    pub fn is_running(&self) -> bool {
        self.running
    }

    pub fn is_idle(&self) -> bool {
        !self.running && !self.failed
    }

    pub fn is_due(&self) -> bool {
        self.credit >= self.needed
    }

    /// Earns credit from a short call.
    pub fn short_call_took(&mut self, effort: f64, gained: bool) {
        self.spent += effort;
        self.stall = if gained { 0.0 } else { self.stall + effort };
        let stalled = self.stall / (self.spent + self.settling).max(f64::MIN_POSITIVE);
        let share = self.shares.gaining + (self.shares.stalled - self.shares.gaining) * stalled * stalled;
        let share = if self.role == Role::Relaxation { share.max(RELAXATION_SHARE) } else { share };
        self.credit += effort * share / (1.0 - share);
    }

    /// Gives the current long call a turn, and returns its role.
    pub fn resume(
        &mut self,
        driver: &Driver<'_>,
        clock: EffortClock,
        outbox: &Sender<Message>,
    ) -> Result<Role, BackendError> {
        if self.turns.is_none() {
            let (milp, task) = match self.role {
                Role::Relaxation => (Arc::new(driver.milp().relaxed()), driver.task()),
                Role::Tree => (driver.milp().clone(), Task { style: self.style, ..driver.task() }),
            };
            self.turns =
                Some(resumable::start(self.role, driver.backend().clone(), milp, task, clock, outbox.clone())?);
            self.handed = f64::INFINITY;
        }
        let news = driver.best().filter(|best| self.role == Role::Tree && best.value < self.handed);
        self.handed = news.map_or(self.handed, |best| best.value);
        let turn = (self.credit.max(self.needed).max(TURN), news.map(|best| best.point.clone()));
        self.running = self.turns.as_ref().is_some_and(|turns| turns.send(turn).is_ok());
        self.failed = !self.running;
        Ok(self.role)
    }

    fn turn_took(&mut self, effort: f64) {
        log::trace!("{:?} took {effort:.4} s of {:.4}", self.role, self.credit);
        self.running = false;
        self.credit -= effort;
        self.spent += effort;
        self.stall += effort;
        self.spent_here += effort;
    }

    /// After a turn that did not finish. If the call cannot be resumed, the next turn must be longer.
    pub fn paused(&mut self, effort: f64, is_resumable: bool) {
        self.turn_took(effort);
        self.needed = if is_resumable { TURN } else { 4.0 * self.needed.max(effort).max(TURN) };
    }

    /// After a call has ended without ending the run. The tree follows the relaxation, and a more
    /// careful tree follows one whose answer did not hold.
    pub fn ended(&mut self, effort: f64, gained: bool) {
        self.turn_took(effort);
        self.turns = None;
        match (self.role, self.style) {
            (Role::Relaxation, _) => {
                (self.role, self.failed) = (Role::Tree, !self.wants_tree);
                self.needed = ROOT_COST * self.spent_here + TREE_SET_UP * (self.pass - CALL_SECONDS);
            }
            // A good_lp solver may stop at a gap of its own. It is asked again from its point.
            (Role::Tree, _) if gained => {}
            (Role::Tree, Style::Careful) => self.failed = true,
            (Role::Tree, _) => self.style = Style::Careful,
        }
    }
}
