//! [`Method::Auto`](crate::Method::Auto): an adaptive large neighbourhood search (Ropke and Pisinger,
//! 2006; for MIP, Hendel, 2022) beside a local search, with one unrestricted call for the proof. In
//! the paper's terms (section 4), each call looks among a restricted set of directions.
//!
//! The same scheduler and threads look for the first point, with those arms that need none. When they
//! stop gaining, more trajectories restart from other points.
//!
//! The caller's thread decides everything and holds all state. Each call runs on a
//! worker and reports through a channel, so a call that overruns can be left behind.

mod accounts;
mod call;
mod clock;
mod dispatch;
mod guides;
mod incumbent;
mod message;
mod neighbourhood;
mod oracle;
mod penalty;
mod pool;
mod presolving;
mod problem;
mod progress;
mod proof;
mod relaxed;
mod replies;
mod restarts;
mod resumable;
mod schedule;
mod share;
mod size;
mod specialists;
mod subproblem;
mod technique;
mod trajectory;
mod workers;

pub(crate) use call::guarded;
pub(crate) use oracle::RestrictingOracle;
pub(crate) use problem::pass_seconds;
pub(crate) use specialists::{construct, recognise};

use crate::backend::{BackendError, GRACE, POLL};
use crate::driver::{Driver, Ending, Phase, Reason, Source};
use crate::stop::Stop;
use call::Task;
use clock::EffortClock;
use fastrand::Rng;
use guides::Guides;
use message::Message;
use problem::Problem;
use proof::Proof;
use restarts::Restarts;
use schedule::Schedule;
use specialists::Specialists;
use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;
use trajectory::Trajectory;
use workers::Workers;

/// More calls at once than this would only use up the system's threads and memory.
const MOST_THREADS: usize = 64;
/// The trajectory that stays at the incumbent.
const FIRST: usize = 0;

/// The number that is this share of the way through a range.
fn within(range: Range<f64>, share: f64) -> f64 {
    range.start + (range.end - range.start) * share
}

/// A call under way.
struct Open {
    source: Source,
    /// On the incumbent, or on the least violation while there is none.
    gain: f64,
    /// On its own trajectory, if that is not the first.
    own_gain: f64,
    /// For a short call.
    booking: Option<Booking>,
    /// Where its task comes back, if that has more to do.
    task: Option<Receiver<Box<dyn Task>>>,
    /// Calls that look for a first point are neither counted nor reported.
    is_counted: bool,
}

impl Open {
    fn new(source: Source, is_counted: bool) -> Self {
        Self { source, gain: 0.0, own_gain: 0.0, booking: None, task: None, is_counted }
    }

    fn task(&self) -> Option<Box<dyn Task>> {
        self.task.as_ref()?.try_recv().ok()
    }
}

#[derive(Clone, Copy)]
struct Booking {
    trajectory: usize,
    arm: usize,
    /// What the schedule has charged for it.
    charge: f64,
    needs_backend: bool,
    /// Whether a gain of its leaves the continuous columns at their best.
    solves_continuous: bool,
}

pub(crate) struct Search {
    problem: Arc<Problem>,
    trajectories: Vec<Trajectory>,
    restarts: Restarts,
    guides: Guides,
    /// The incumbent's value in the user's model.
    value: Option<f64>,
    threads: usize,
    workers: Workers,
    specialists: Option<Specialists>,
    proof: Proof,
    random: Rng,
    clock: EffortClock,
    stop: Stop,
    outbox: Sender<Message>,
    inbox: Receiver<Message>,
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

impl Search {
    pub fn new(driver: &Driver<'_>) -> Self {
        Self::on(Problem::new(presolving::job(driver)()), driver)
    }

    /// The same for a run that would take any first point, and may have one on return.
    pub fn for_any_point(driver: &mut Driver<'_>) -> Self {
        Self::on(Problem::new(presolving::beside_local_search(driver)), driver)
    }

    fn on(problem: Problem, driver: &Driver<'_>) -> Self {
        let problem = Arc::new(problem);
        let (outbox, inbox) = channel();
        let threads = driver.settings().threads.unwrap_or(1).min(MOST_THREADS);
        let schedule = Schedule::new(&problem, &driver.settings().unused, driver.best().is_some());
        Self {
            trajectories: vec![Trajectory::new(&problem, schedule)],
            restarts: Restarts::new(&problem, threads),
            guides: Guides::new(&problem, driver.posed()),
            value: None,
            threads,
            workers: Workers::new(),
            specialists: Specialists::new(driver),
            proof: Proof::new(&problem, driver),
            random: Rng::with_seed(driver.settings().seed),
            clock: EffortClock::new(driver.context().is_timed()),
            stop: driver.stop().for_part(),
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
        self.trajectories[FIRST].violation = f64::INFINITY;
        self.approach(driver, self.problem.presolved.project(point));
        self.finder = Source::Repair;
        let spent = |search: &Self| search.trajectories[FIRST].schedule.progress.spent;
        let until = spent(self) + passes * self.problem.pass_seconds();
        let stop = driver.stop().for_preparation();
        while driver.best().is_none() && spent(self) < until && !stop.is_due() && self.advance(driver).is_continue() {}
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
        let schedule = &mut self.trajectories[FIRST].schedule;
        schedule.begin_improving(&driver.settings().unused);
        if let Some(experience) = &driver.context().experience {
            schedule.resume(&experience.borrow().records);
        }
        self.proof.begin_improving(driver);
        self.follow(driver, Source::Start);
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
        let is_counted = self.is_improving;
        let call_limit = |driver: &Driver<'_>| if is_counted { driver.call_limit() } else { None };
        while self.running() < self.threads
            && call_limit(driver).is_none()
            && self.dispatch(driver).inspect_err(|error| log::warn!("{error}")).unwrap_or(false)
        {}
        if self.running() == 0 {
            return Break(Ending::Stopped(call_limit(driver).unwrap_or(Reason::Inconclusive)));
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

    /// For the next run, if this one is of a series.
    fn leave_experience(&self, driver: &Driver<'_>) {
        let Some(mut experience) = driver.context().experience.as_ref().map(|it| it.borrow_mut()) else { return };
        if self.is_improving {
            experience.records = self.trajectories[FIRST].schedule.records();
        }
        experience.unfinished_relaxation =
            self.proof.unfinished_relaxation().map_or(0.0, |seconds| seconds.max(experience.unfinished_relaxation));
    }

    /// Tells the calls that are under way to stop, and gives them a moment to hand in their points.
    pub fn end(&mut self, driver: &mut Driver<'_>) {
        self.stop.end();
        self.leave_experience(driver);
        self.proof.give_up();
        self.workers = Workers::new();
        // Every call holds a sender, so without ours this returns as soon as the last one has wound down.
        self.outbox = channel().0;
        let began = Instant::now();
        while let Ok(message) = self.inbox.recv_timeout(GRACE.saturating_sub(began.elapsed())) {
            // An observer stops the run at the point that it has seen, and a work limit at one that does not depend on timing.
            if !matches!(driver.limit(), Some(Reason::Observer | Reason::WorkLimit)) && !driver.is_proved() {
                self.receive_late(driver, message);
            }
        }
        while let Some(&call) = self.open.keys().next() {
            self.close(driver, call, false);
        }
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
        let mut search = Search::new(&driver);
        search.begin(&mut driver);
        search.open.insert(1, Open::new(Source::Random, true));
        search.outbox.send(Message::Found { call: 1, from: [0.0; 2].into(), to: vec![1.0, 0.0] }).unwrap();
        token.cancel();
        assert_eq!(search.advance(&mut driver), Break(Ending::Stopped(Reason::Cancelled)));
        search.end(&mut driver);
        assert_eq!(driver.progress().objective(), Some(1.0));
    }
}
