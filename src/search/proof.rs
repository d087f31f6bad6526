//! The long calls that give the bound and the proof, one after another. Decides their turns.

use super::clock::{EffortClock, set_up_seconds};
use super::message::{Message, Role};
use super::problem::{Problem, pass_seconds};
use super::resumable::{self, Guiding, Turn};
use super::share::Share;
use crate::backend::{Backend, BackendError, Stake, Style, Task};
use crate::driver::{Driver, Outlook, Source};
use crate::exact::{self, Occasion};
use crate::stop::Stop;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Sender;

/// The shortest turn in seconds: of the tree, and of the calls before it, which run while the short calls gain fast.
const TURN: f64 = 0.02;
const EARLY_TURN: f64 = 0.007;
/// The share of the effort for the exact search while the backend waits for it: after a short call with no gain, and with one.
const EXACT_SHARES: [f64; 2] = [0.9, 0.5];
/// The share of the effort for the relaxation, which guides the short calls:
/// on one thread, and on more, where it can have a thread to itself.
const RELAXATION_SHARES: [f64; 2] = [0.3, 0.5];
/// A relaxation that an earlier run has left unfinished is taken to need this many times what it had then.
const UNFINISHED_LENGTH: f64 = 2.0;
/// A call cannot be paused before it has presolved and, for the tree, solved its root. So the
/// relaxation starts when it has saved up these seconds and this many passes over the model, ...
const RELAXATION_WAIT: f64 = 0.005;
const RELAXATION_SET_UP: f64 = 10.0;
/// ... and the tree this many passes, ...
const TREE_SET_UP: f64 = 1500.0;
/// ... and this many times what the earlier calls took. A tree that starts too early blocks the search for seconds.
const ROOT_COST: f64 = 8.0;
/// It saves up this share of that if the proof is likely, and this share if it is sought.
const LIKELY_SET_UP: f64 = 0.4;
const SOUGHT_SET_UP: f64 = 0.2;
/// The tree presolves only after its root if that would take these seconds, and the root will fix this share of the integers.
const SLOW_PRESOLVE: f64 = 0.2;
const MOSTLY_FIXED: f64 = 0.8;
/// Under a time limit, its presolve may take twice what it has saved up, and at least these seconds. If that is not enough, it does without.
const LEAST_PRESOLVE: f64 = 0.5;
/// The simplex needs about an iteration for each row, and this many iterations take as long as a pass over the model.
const ITERATIONS_PER_PASS: f64 = 60.0;
/// The codes of long sets make a tree of few nodes, so on a model with those it gets this share for its first seconds.
const HEAD_START_SHARE: f64 = 0.95;
const HEAD_START: f64 = 3.0;
/// A structure's search shares its time with the proof, as the short calls do, until that has cost these seconds:
/// as a rule, and if it is sought.
const CHEAP_PROOF: [f64; 2] = [0.25, 1.5];
/// A call that cannot be resumed starts over with this many times the effort, so little is wasted.
const RESTART_GROWTH: f64 = 4.0;

pub(super) struct Proof {
    /// The current call, and those that follow if it does not end the run.
    roles: VecDeque<Role>,
    style: Style,
    /// What the relaxation must save up.
    relaxation_set_up: f64,
    relaxation_share: f64,
    /// What it is expected to take.
    relaxation_seconds: f64,
    /// The seconds of proof for which the tree goes before the short calls.
    head_start: f64,
    /// What one pass takes over the model as the tree gets it, which is not presolved.
    tree_pass: f64,
    turns: Option<Sender<Turn>>,
    /// The value of the incumbent that the tree last got.
    handed: f64,
    running: bool,
    share: Share,
    /// Seconds that the long calls may still use, and that their next turn needs.
    credit: f64,
    needed: f64,
}

/// The relaxation's first share. It is zero where earlier runs show that it would not be solved in time, which leaves
/// it only the least that [`Share::of_relaxation`] gives.
fn relaxation_share(driver: &Driver<'_>) -> f64 {
    let share = RELAXATION_SHARES[usize::from(driver.settings().threads > Some(1))];
    let unfinished = driver.context().experience.as_ref().map_or(0.0, |it| it.borrow().unfinished_relaxation);
    let is_hopeless = driver.context().horizon().is_some_and(|left| share * left < UNFINISHED_LENGTH * unfinished);
    if is_hopeless { 0.0 } else { share }
}

impl Proof {
    pub fn new(problem: &Problem, driver: &Driver<'_>) -> Self {
        let wants_proof = driver.context().uses(Source::Tree);
        // A small model with no point has had the exact search already.
        let is_small = driver.awaits_exact() && driver.best().is_some();
        let is_built_in = driver.backend().abilities().is_built_in;
        let roles = [
            (Role::Exact(Occasion::First), wants_proof && is_small && is_built_in),
            (
                Role::Relaxation,
                !problem.integers.is_empty()
                    || problem.milp.width() < driver.milp().width()
                    || (is_small && !is_built_in),
            ),
            (Role::Exact(Occasion::First), wants_proof && is_small && !is_built_in),
            (Role::Tree, wants_proof || problem.integers.is_empty() || driver.best().is_none()),
            (Role::Exact(Occasion::LastResort), wants_proof && exact::takes(driver.model().milp())),
        ];
        // The paper's methods end with a proof, and have no limit to be judged at.
        let is_for_proof = problem.penalty.is_some() && !driver.context().is_timed();
        let outlook = if is_for_proof { Outlook::Sought } else { driver.context().outlook };
        let mut proof = Self {
            roles: roles.into_iter().filter(|&(_, is_wanted)| is_wanted).map(|(role, _)| role).collect(),
            relaxation_set_up: RELAXATION_WAIT + RELAXATION_SET_UP * problem.pass_seconds(),
            relaxation_share: relaxation_share(driver),
            relaxation_seconds: problem.milp.height() as f64 * problem.pass_seconds() / ITERATIONS_PER_PASS,
            head_start: if driver.posed().has_codes() { HEAD_START } else { 0.0 },
            tree_pass: pass_seconds(driver.milp()),
            // Where the root's cuts nearly close the gap, the backend's own sub-MIPs on them find the optimum first.
            style: if outlook == Outlook::Likely { Style::Standard } else { Style::Tree },
            turns: None,
            handed: f64::INFINITY,
            running: false,
            share: Share::new(driver.context().horizon(), outlook, pass_seconds(&problem.milp)),
            credit: 0.0,
            needed: 0.0,
        };
        proof.needed = proof.set_up();
        proof
    }

    pub fn role(&self) -> Option<Role> {
        self.roles.front().copied()
    }

    /// The seconds that the relaxation has had, unless it is over.
    pub fn unfinished_relaxation(&self) -> Option<f64> {
        self.roles.contains(&Role::Relaxation).then_some(self.share.on_proof)
    }

    /// What the current call must have saved up before it starts.
    fn set_up(&self) -> f64 {
        match self.role() {
            Some(Role::Exact(_)) | None => 0.0,
            Some(Role::Relaxation) => self.relaxation_set_up,
            Some(Role::Tree) => {
                let share = match self.share.outlook {
                    Outlook::Unknown => 1.0,
                    Outlook::Likely => LIKELY_SET_UP,
                    Outlook::Sought => SOUGHT_SET_UP,
                };
                share * (ROOT_COST * self.share.on_proof + TREE_SET_UP * self.tree_pass)
            }
        }
    }

    /// Forgets the time without a point, and drops a tree that ran only to find one.
    pub fn begin_improving(&mut self, driver: &Driver<'_>) {
        self.share.begin_improving();
        if !driver.context().uses(Source::Tree) && !self.running {
            self.turns.take_if(|_| self.roles.front() == Some(&Role::Tree));
            self.roles.retain(|&role| role != Role::Tree);
        }
    }

    /// Makes the next call due at once. After an infeasible relaxation, the tree has only to confirm that.
    pub fn hurry(&mut self) {
        self.credit = self.credit.max(self.needed);
    }

    /// Lets a paused call end.
    pub fn give_up(&mut self) {
        self.turns = None;
        self.roles.clear();
    }

    pub fn has_failed(&self) -> bool {
        self.roles.is_empty()
    }

    pub fn is_running(&self) -> bool {
        self.running
    }

    pub fn is_idle(&self) -> bool {
        !self.running && !self.has_failed()
    }

    pub fn is_due(&self) -> bool {
        self.credit >= self.needed
    }

    /// Whether it may yet be done in a moment.
    pub fn is_cheap(&self) -> bool {
        self.share.on_proof + TREE_SET_UP * self.tree_pass < CHEAP_PROOF[usize::from(self.share.seeks_proof())]
    }

    /// Earns credit from a short call, after which the incumbent is at `value`.
    pub fn short_call_took(&mut self, effort: f64, gained: bool, value: Option<f64>) {
        self.share.short_call_took(effort, gained);
        let share = match self.role() {
            Some(Role::Exact(Occasion::First)) => EXACT_SHARES[usize::from(gained)],
            Some(Role::Tree) if self.share.on_proof < self.head_start => HEAD_START_SHARE,
            Some(Role::Relaxation) if !self.share.seeks_proof() => {
                self.share.of_relaxation(self.relaxation_share, self.relaxation_seconds)
            }
            _ => self.share.of_proof(value, self.needed),
        };
        self.credit = (self.credit + effort * share / (1.0 - share)).min(self.needed.max(self.share.longest_turn()));
    }

    /// Gives the current long call a turn. `priced_out` is the share of the integers that reduced costs would fix.
    pub fn resume(
        &mut self,
        driver: &Driver<'_>,
        problem: &Problem,
        priced_out: &dyn Fn() -> f64,
        stop: &Stop,
        clock: EffortClock,
        outbox: &Sender<Message>,
    ) -> Result<(), BackendError> {
        let Some(role) = self.role() else { return Ok(()) };
        if self.turns.is_none() {
            // Only HiGHS's linear programs can be paused, and begin from our basis.
            let is_ours = role == Role::Relaxation && driver.backend().abilities().is_built_in;
            let backend = if is_ours { Backend::highs() } else { driver.backend().clone() };
            let claim = Task { stake: Stake::Verdict, stop: stop.clone(), ..driver.task() };
            let (milp, task) = match role {
                Role::Exact(_) => (driver.model().milp().clone(), claim),
                Role::Relaxation => (
                    Arc::new(problem.milp.relaxed()),
                    Task {
                        stake: if is_ours || driver.awaits_exact() { Stake::Nothing } else { Stake::Verdict },
                        style: Style::Presolved,
                        ..claim
                    },
                ),
                // With a ray there is no optimum, and any one point settles the run.
                Role::Tree if driver.has_ray() => (Arc::new(driver.milp().without_cost()), claim),
                Role::Tree => {
                    let first_only = driver.best().is_none() && !driver.backend().abilities().pauses;
                    let presolve_seconds = (!self.share.seeks_proof() && clock.is_real_time())
                        .then(|| LEAST_PRESOLVE.max(2.0 * self.needed.max(self.share.longest_turn())));
                    let defers_presolve = set_up_seconds(driver.milp()) > SLOW_PRESOLVE && priced_out() > MOSTLY_FIXED;
                    // A second opinion owes nothing to an earlier solve.
                    let is_warm = self.style != Style::Careful && !driver.milp().has_integers();
                    let basis = if is_warm { driver.basis().cloned() } else { None };
                    let task =
                        Task { style: self.style, basis, first_only, presolve_seconds, defers_presolve, ..claim };
                    (driver.milp().clone(), task)
                }
            };
            let guiding = match role {
                Role::Relaxation if problem.integers.is_empty() => Guiding::Not,
                Role::Relaxation if problem.may_be_copied() => Guiding::First,
                Role::Relaxation => Guiding::Only,
                Role::Exact(_) | Role::Tree => Guiding::Not,
            };
            self.turns = Some(resumable::start(role, backend, milp, task, guiding, clock, outbox.clone())?);
            self.handed = f64::INFINITY;
        }
        let news = driver.best().filter(|best| role == Role::Tree && best.value < self.handed);
        self.handed = news.map_or(self.handed, |best| best.value);
        let shortest = if role == Role::Tree { TURN } else { EARLY_TURN };
        let length = self.credit.max(self.needed).min(driver.context().work_left().unwrap_or(f64::INFINITY));
        let turn = (length.max(shortest), news.map(|best| best.point.clone()));
        self.running = self.turns.as_ref().is_some_and(|turns| turns.send(turn).is_ok());
        if !self.running {
            self.give_up();
        }
        Ok(())
    }

    fn turn_took(&mut self, effort: f64, bound: f64) {
        log::trace!("{:?} took {effort:.4} s of {:.4}", self.role(), self.credit);
        self.running = false;
        self.credit -= effort;
        self.share.turn_took(effort, bound);
    }

    /// After a turn that did not finish.
    pub fn paused(&mut self, effort: f64, bound: f64, is_resumable: bool) {
        self.turn_took(effort, bound);
        self.needed = match self.role() {
            // A small model's relaxation takes less than a turn, and the tree waits for it.
            Some(Role::Relaxation) => TURN.min(self.relaxation_set_up),
            _ if is_resumable => TURN,
            _ => RESTART_GROWTH * self.needed.max(effort).max(TURN),
        };
    }

    /// After a call has ended without ending the run. A more careful tree follows one whose answer did not hold.
    pub fn ended(&mut self, effort: f64, bound: f64, gained: bool) {
        self.turn_took(effort, bound);
        self.turns = None;
        match self.role() {
            // A good_lp solver may stop at a gap of its own. It is asked again from its point.
            Some(Role::Tree) if gained => {}
            Some(Role::Tree) if self.style != Style::Careful => self.style = Style::Careful,
            _ => {
                // The exact search says nothing of what the backend's calls will cost, and they do not pay for it.
                if let Some(Role::Exact(_)) = self.roles.pop_front() {
                    self.share.on_proof = 0.0;
                    self.credit = self.credit.max(0.0);
                }
                self.needed = self.set_up();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::{Settings, SharedExperience};
    use crate::model::{Model, Sense};

    #[test]
    fn a_relaxation_that_was_left_unfinished_is_tried_again_only_by_a_run_that_is_long_enough() {
        let (model, experience) = (Model::new(Sense::Minimize), SharedExperience::default());
        experience.borrow_mut().unfinished_relaxation = 0.3;
        let shares = [Settings::new().with_work_limit(1.0), Settings::new().with_work_limit(4.0), Settings::new()].map(
            |settings| {
                let mut driver = Driver::new(&model, settings, None);
                driver.context_mut().experience = Some(experience.clone());
                relaxation_share(&driver)
            },
        );
        assert_eq!(shares, [0.0, RELAXATION_SHARES[0], RELAXATION_SHARES[0]]);
    }
}
