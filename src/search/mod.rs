//! [`Method::Auto`](crate::Method::Auto): an adaptive large neighbourhood search (Ropke and Pisinger,
//! 2006; for MIP, Hendel, 2022) beside a local search, with one unrestricted call for the proof. In
//! the paper's terms (section 4), each call looks among a restricted set of directions.
//!
//! The same scheduler and threads look for the first point, with those arms that need none.
//!
//! The caller's thread decides everything and holds all state. Each call runs on a thread of its
//! own and reports through a channel, so a call that overruns can be left behind.

mod call;
mod clock;
mod message;
mod neighbourhood;
mod oracle;
mod penalty;
mod position;
mod problem;
mod proof;
mod replies;
mod resumable;
mod schedule;
mod share;
mod subproblem;
mod technique;

pub(crate) use oracle::RestrictingOracle;

use crate::backend::{self, BackendError, GRACE, POLL};
use crate::driver::{Driver, Ending, Phase, Reason, Source};
use crate::presolve::Presolved;
use crate::stop::Stop;
use crate::work::Work;
use call::Call;
use clock::EffortClock;
use fastrand::Rng;
use message::{Message, Role};
use position::Position;
use problem::Problem;
use proof::Proof;
use schedule::Schedule;
use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;
use technique::{Scene, Task, Technique};

/// More calls at once than this would only use up the system's threads and memory.
const MOST_THREADS: usize = 64;
/// Presolve gets this many seconds of work, so that it pays within one, and this share of a time limit at most.
const PRESOLVE_SECONDS: f64 = 0.3;
const PRESOLVE_SHARE: f64 = 0.1;
/// A model of this few columns is left as it is: the exact search is about to decide it.
const FEW_COLUMNS: usize = 30;

/// A call under way.
struct Open {
    source: Source,
    gain: f64,
    /// For a short call, its arm and what the schedule has charged for it.
    booking: Option<(usize, f64)>,
    /// Calls that look for a first point are neither counted nor reported.
    is_counted: bool,
}

pub(crate) struct Search {
    problem: Arc<Problem>,
    position: Position,
    schedule: Schedule,
    proof: Proof,
    random: Rng,
    clock: EffortClock,
    stop: Stop,
    outbox: Sender<Message>,
    inbox: Receiver<Message>,
    /// The tasks that are not running, with their arms.
    tasks: Vec<(usize, Box<dyn Task>)>,
    /// By number.
    open: BTreeMap<u64, Open>,
    calls: u64,
    /// The number of the tree's latest turn.
    tree_call: u64,
    /// The name for a first point: a repair, or just the first.
    finder: Source,
    is_improving: bool,
    /// "Infeasible" or "unbounded", once a long call has shown it.
    verdict: Option<Ending>,
    /// The tree's last error.
    failure: Option<BackendError>,
}

fn presolved(driver: &Driver<'_>) -> Presolved {
    let milp = driver.milp();
    if driver.settings().unused.contains(&Source::Presolve) || !milp.has_integers() || milp.width() <= FEW_COLUMNS {
        return Presolved::unchanged(milp.clone());
    }
    let seconds = driver
        .stop()
        .time_left()
        .map_or(PRESOLVE_SECONDS, |time| PRESOLVE_SECONDS.min(PRESOLVE_SHARE * time.as_secs_f64()));
    let presolved = Presolved::of(milp.clone(), &mut Work::new(seconds, driver.stop().clone()));
    let milp = &presolved.milp;
    log::debug!(
        "presolve leaves {} variables, {} rows and {} non-zeros",
        milp.width(),
        milp.height(),
        milp.rows.entries()
    );
    presolved
}

impl Search {
    pub fn new(driver: &mut Driver<'_>) -> Self {
        Self::on(Problem::new(presolved(driver)), driver)
    }

    fn on(problem: Problem, driver: &Driver<'_>) -> Self {
        let (problem, (outbox, inbox)) = (Arc::new(problem), channel());
        Self {
            position: Position::new(&problem, driver.posed()),
            schedule: Schedule::new(&problem, &driver.settings().unused, driver.best().is_some()),
            proof: Proof::new(&problem, driver),
            random: Rng::with_seed(driver.settings().seed),
            clock: EffortClock::new(driver.stop().time_left().is_some()),
            stop: driver.stop().for_part(),
            tasks: Vec::new(),
            open: BTreeMap::new(),
            calls: 0,
            tree_call: 0,
            finder: Source::FirstPoint,
            is_improving: false,
            verdict: None,
            failure: None,
            problem,
            outbox,
            inbox,
        }
    }

    /// Looks for a feasible point near one of the user's, for this many passes over the model. Says whether there is one.
    pub fn repair(&mut self, driver: &mut Driver<'_>, point: &[f64], passes: f64) -> bool {
        self.position.place(driver, &self.problem, point);
        self.finder = Source::Repair;
        let (until, stop) =
            (self.schedule.spent() + passes * self.problem.pass_seconds(), driver.stop().for_preparation());
        while driver.best().is_none()
            && self.schedule.spent() < until
            && !stop.is_due()
            && self.advance(driver).is_continue()
        {}
        driver.best().is_some()
    }

    /// Looks for a first point until there is one. Breaks if the run ends without.
    ///
    /// # Errors
    /// If that is because the backend has failed.
    pub fn find_point(&mut self, driver: &mut Driver<'_>) -> Result<ControlFlow<Ending>, BackendError> {
        self.finder = Source::FirstPoint;
        while driver.best().is_none() {
            if let Break(ending) = self.advance(driver) {
                self.end(driver);
                return match self.failure.take() {
                    _ if driver.best().is_some() => break,
                    Some(error) if ending == Ending::Stopped(Reason::Inconclusive) => Err(error),
                    _ => Ok(Break(ending)),
                };
            }
        }
        Ok(Continue(()))
    }

    /// Turns to improving the driver's incumbent.
    pub fn begin(&mut self, driver: &mut Driver<'_>) {
        driver.enter(Phase::Search);
        self.is_improving = true;
        self.schedule.begin_improving(&driver.settings().unused);
        self.proof.begin_improving(driver);
        self.position.follow(driver, &self.problem, Source::Start);
    }

    /// Starts calls while threads are free, and takes at most one message.
    pub fn advance(&mut self, driver: &mut Driver<'_>) -> ControlFlow<Ending> {
        if self.is_improving && driver.has_ray() {
            return Break(Ending::Unbounded);
        }
        if let Some(ending) =
            self.verdict.or(driver.is_proved().then_some(Ending::Optimal)).or(driver.limit().map(Ending::Stopped))
        {
            return Break(ending);
        }
        let threads = driver.settings().threads.unwrap_or(1).min(MOST_THREADS);
        let call_limit = |search: &Self, driver: &Driver<'_>| driver.call_limit().filter(|_| search.is_improving);
        while self.running() < threads
            && call_limit(self, driver).is_none()
            && self.dispatch(driver).inspect_err(|error| log::warn!("{error}")).unwrap_or(false)
        {}
        if self.running() == 0 {
            return Break(Ending::Stopped(call_limit(self, driver).unwrap_or(Reason::Inconclusive)));
        }
        self.listen(driver);
        Continue(())
    }

    /// Takes a message, if one comes soon.
    fn listen(&mut self, driver: &mut Driver<'_>) {
        if let Ok(message) = self.inbox.recv_timeout(POLL) {
            self.receive(driver, message);
        }
    }

    /// Tells the calls that are under way to stop, and gives them a moment to hand in their points.
    pub fn end(&mut self, driver: &mut Driver<'_>) {
        self.stop.end();
        self.proof.give_up();
        // Every call holds a sender, so without ours this returns as soon as the last one has wound down.
        self.outbox = channel().0;
        let began = Instant::now();
        while let Ok(message) = self.inbox.recv_timeout(GRACE.saturating_sub(began.elapsed())) {
            // An observer stops the run at the point that it has seen.
            if driver.limit() != Some(Reason::Observer) && !driver.is_proved() {
                self.receive_late(driver, message);
            }
        }
        while let Some(&call) = self.open.keys().next() {
            self.close(driver, call, false);
        }
    }

    /// The arms of the short calls that are under way.
    fn short_calls(&self) -> impl Iterator<Item = usize> + '_ {
        self.open.values().filter_map(|open| Some(open.booking?.0))
    }

    fn running(&self) -> usize {
        self.short_calls().count() + usize::from(self.proof.is_running())
    }

    /// Starts one call, and says whether there was one to start.
    fn dispatch(&mut self, driver: &mut Driver<'_>) -> Result<bool, BackendError> {
        // With no proof to wait for, only a limit could end the search.
        let settings = driver.settings();
        if self.proof.has_failed()
            && settings.time_limit.is_none()
            && (settings.call_limit.is_none() || !self.is_improving)
        {
            return Ok(false);
        }
        let abilities = driver.backend().abilities();
        let running: Vec<_> = self.short_calls().collect();
        let is_taken =
            self.proof.is_running() || running.iter().any(|&arm| self.schedule.arm(arm).technique.needs_backend());
        let backend_is_free = abilities.parallel || !is_taken;
        let is_ready = |arm: usize, technique: &dyn Technique| {
            technique.is_ready(&Scene {
                problem: &self.problem,
                guides: &self.position.guides,
                has_incumbent: self.is_improving,
                is_near: self.position.is_near(),
                running: running.iter().filter(|&&other| other == arm).count(),
                threads: settings.threads.unwrap_or(1),
                may_use_solver: !matches!(self.proof.role(), Some(Role::Exact(_))),
                backend_is_free,
            })
        };
        let proof_can_run = backend_is_free && self.proof.is_idle();
        let arm = if proof_can_run && self.proof.is_due() { None } else { self.schedule.next(is_ready) };
        match arm {
            Some(arm) => self.start_short_call(driver, arm)?,
            None if !proof_can_run => return Ok(false),
            None => {
                self.proof.resume(driver, &self.problem, &self.stop, self.clock, &self.outbox)?;
                if matches!(self.proof.role(), Some(Role::Exact(_) | Role::Tree)) {
                    self.tree_call = self.open(driver, Source::Tree, None);
                }
            }
        }
        Ok(true)
    }

    /// Notes that a call has started, and returns its number.
    fn open(&mut self, driver: &mut Driver<'_>, source: Source, booking: Option<(usize, f64)>) -> u64 {
        if self.is_improving {
            driver.count_call();
        }
        self.calls += 1;
        self.open.insert(self.calls, Open { source, gain: 0.0, booking, is_counted: self.is_improving });
        self.calls
    }

    fn start_short_call(&mut self, driver: &mut Driver<'_>, arm: usize) -> Result<(), BackendError> {
        let (technique, kept) = (&self.schedule.arm(arm).technique, self.tasks.iter().rposition(|task| task.0 == arm));
        let (source, task) = (technique.source(), kept.map_or_else(|| technique.task(), |at| self.tasks.remove(at).1));
        self.position.guides.continuous_solved |= source == Source::Continuous;
        let call = Call {
            number: self.calls + 1,
            size: self.schedule.arm(arm).size,
            budget: self.schedule.budget(self.schedule.arm(arm)),
            clock: self.clock,
            x: self.position.x.clone(),
            is_feasible: self.position.value.is_some(),
            is_given: self.finder == Source::Repair,
            guides: self.position.guides.clone(),
            random: self.random.fork(),
            problem: self.problem.clone(),
            backend: driver.backend().clone(),
            stop: self.stop.clone(),
            outbox: self.outbox.clone(),
        };
        backend::spawn(move || call.run(task))?;
        let booking = (arm, self.schedule.reserve(arm));
        self.open(driver, source, Some(booking));
        Ok(())
    }
}

/// Tells calls that are still running to stop, also when an observer panics.
impl Drop for Search {
    fn drop(&mut self) {
        self.stop.end();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::Settings;
    use crate::io::{Format, parse_model};
    use crate::stop::CancelToken;

    #[test]
    fn a_point_that_is_queued_at_a_cancel_is_kept() {
        let (model, token) =
            (parse_model("max\n a + b\nst\nbinary\n a b\nend", Format::Lp).unwrap(), CancelToken::new());
        let mut driver = Driver::new(&model, Settings::new().with_cancel_token(token.clone()), None);
        driver.offer(vec![0.0; 2], Source::Start);
        let mut search = Search::new(&mut driver);
        search.begin(&mut driver);
        search.open.insert(1, Open { source: Source::Random, gain: 0.0, booking: None, is_counted: true });
        search.outbox.send(Message::Found { call: 1, from: [0.0; 2].into(), to: vec![1.0, 0.0] }).unwrap();
        token.cancel();
        assert_eq!(search.advance(&mut driver), Break(Ending::Stopped(Reason::Cancelled)));
        search.end(&mut driver);
        assert_eq!(driver.progress().objective(), Some(1.0));
    }
}
