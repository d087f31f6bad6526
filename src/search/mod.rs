//! [`Method::Auto`](crate::Method::Auto): search only special directions, as the paper's last
//! section suggests, and keep one unrestricted call for the proof.
//!
//! The caller's thread decides everything and holds all state. Each call runs on a thread of its
//! own and reports through a channel, so a call that overruns can be left behind.

mod call;
mod kept;
mod neighbourhood;
mod problem;
mod proof;
mod schedule;
mod subproblem;

use crate::backend::{self, BackendError, End, GRACE, Outcome, POLL};
use crate::run::{CallResult, Driver, Ending, Event, Incumbent, Phase, Reason, Source};
use call::{Call, Kind};
use fastrand::Rng;
use kept::Role;
use neighbourhood::{Guides, Relaxation};
use problem::Problem;
use proof::Proof;
use schedule::Schedule;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

/// How many earlier points are kept for crossover.
const POOL: usize = 8;
/// More calls at once than this would only use up the system's threads and memory.
const MOST_THREADS: usize = 64;

/// From a call's thread to the search.
enum Message {
    /// A short call that began at `from` has reached the better point `to`.
    Found {
        call: u64,
        from: Arc<[f64]>,
        to: Vec<f64>,
    },
    Returned {
        call: u64,
        arm: usize,
        complete: bool,
        effort: Duration,
    },
    TreeFound(Vec<f64>),
    Paused {
        role: Role,
        bound: f64,
        effort: Duration,
    },
    Ended {
        role: Role,
        result: Result<Outcome, BackendError>,
        effort: Duration,
    },
}

struct Search<'d, 'a> {
    driver: &'d mut Driver<'a>,
    problem: Arc<Problem>,
    best: Incumbent,
    guides: Guides,
    schedule: Schedule,
    proof: Proof,
    random: Rng,
    outbox: Sender<Message>,
    running: usize,
    /// The oracle calls under way, by number, each with its source and its gain so far.
    open: BTreeMap<u64, (Source, f64)>,
    /// The number of the tree's latest turn.
    tree_call: u64,
}

/// Improves the driver's incumbent until it is proved optimal or a limit is reached.
pub(crate) fn run(driver: &mut Driver<'_>) -> Ending {
    let Some(best) = driver.best().cloned() else { return Ending::Stopped(Reason::Inconclusive) };
    driver.enter(Phase::Search);
    let problem = Arc::new(Problem::new(driver.milp().clone()));
    let (outbox, inbox) = channel();
    let mut search = Search {
        schedule: Schedule::new(problem.integers.len(), problem.columns.entries()),
        proof: Proof::new(!problem.integers.is_empty()),
        random: Rng::with_seed(driver.settings().seed),
        guides: Guides::default(),
        running: 0,
        open: BTreeMap::new(),
        tree_call: 0,
        driver,
        problem,
        best,
        outbox,
    };
    let ending = search.run(&inbox);
    while let Some(&call) = search.open.keys().next() {
        search.close_call(call, false);
    }
    drop(search);
    // Every call holds a sender, so this returns as soon as the last one has wound down.
    driver.stop().end();
    let began = Instant::now();
    while inbox.recv_timeout(GRACE.saturating_sub(began.elapsed())).is_ok() {}
    if driver.is_proved() { Ending::Optimal } else { ending }
}

impl Search<'_, '_> {
    fn run(&mut self, inbox: &Receiver<Message>) -> Ending {
        let threads = self
            .driver
            .settings()
            .threads
            .filter(|_| self.driver.backend().abilities().parallel)
            .unwrap_or(1)
            .min(MOST_THREADS);
        loop {
            if self.driver.is_proved() {
                return Ending::Optimal;
            }
            if let Some(reason) = self.driver.limit() {
                self.collect_late(inbox, reason);
                return Ending::Stopped(reason);
            }
            while self.running < threads && self.driver.call_limit().is_none() {
                match self.dispatch() {
                    Ok(true) => self.running += 1,
                    Ok(false) => break,
                    Err(error) => {
                        log::warn!("{error}");
                        break;
                    }
                }
            }
            if self.running == 0 {
                return Ending::Stopped(self.driver.call_limit().unwrap_or(Reason::Inconclusive));
            }
            if let Ok(message) = inbox.recv_timeout(POLL) {
                self.receive(message);
            }
        }
    }

    /// A backend with no callbacks gives its point only on returning, just after the deadline.
    fn collect_late(&mut self, inbox: &Receiver<Message>, reason: Reason) {
        let began = Instant::now();
        while reason == Reason::TimeLimit
            && !self.driver.backend().abilities().pauses
            && self.running > 0
            && let Ok(message) = inbox.recv_timeout(GRACE.saturating_sub(began.elapsed()))
        {
            self.receive(message);
        }
    }

    /// Starts one call, if there is one to start.
    fn dispatch(&mut self) -> Result<bool, BackendError> {
        // With no proof to wait for, only a limit could end the search.
        let settings = self.driver.settings();
        if self.proof.has_failed() && settings.time_limit.is_none() && settings.call_limit.is_none() {
            return Ok(false);
        }
        if self.proof.is_due() || (self.problem.integers.is_empty() && self.proof.is_idle()) {
            if self.proof.resume(self.driver, &self.outbox)? == Role::Tree {
                self.tree_call = self.open_call(Source::Tree);
            }
            return Ok(!self.proof.has_failed());
        }
        let is_ready = |kind| match kind {
            Kind::Restricted(neighbourhood) => neighbourhood.is_ready(&self.problem, &self.guides),
            // It is as large as the model, so it waits until the relaxation has proved affordable.
            Kind::Scaled => self.guides.relaxation.is_some() && self.driver.backend().abilities().stops,
        };
        let Some(arm) = self.schedule.next(|kind| !self.problem.integers.is_empty() && is_ready(kind)) else {
            return Ok(false);
        };
        let call = Call {
            number: self.open_call(self.schedule.arm(arm).kind.source()),
            arm,
            kind: self.schedule.arm(arm).kind,
            size: self.schedule.arm(arm).size,
            budget: self.schedule.budget(),
            x: self.best.point.clone(),
            guides: self.guides.clone(),
            random: self.random.fork(),
            problem: self.problem.clone(),
            backend: self.driver.backend().clone(),
            stop: self.driver.stop().clone(),
            outbox: self.outbox.clone(),
        };
        backend::spawn(move || call.run())?;
        Ok(true)
    }

    fn receive(&mut self, message: Message) {
        match message {
            Message::Found { call, from, to } => self.step(call, &from, to),
            Message::TreeFound(point) => self.step(self.tree_call, &self.best.point.clone(), point),
            Message::Returned { call, arm, complete, effort } => {
                let gain = self.close_call(call, complete);
                self.schedule.record(arm, complete, effort, gain);
                self.proof.short_call_took(effort, gain > 0.0);
                self.running -= 1;
            }
            Message::Paused { role, bound, effort } => {
                if role == Role::Tree {
                    self.driver.raise_bound(bound);
                    self.close_call(self.tree_call, false);
                }
                self.proof.paused(effort, self.driver.backend().abilities().pauses);
                self.running -= 1;
            }
            Message::Ended { role, result, effort } => {
                let outcome =
                    result.inspect_err(|error| log::warn!("{error}")).unwrap_or(Outcome::new(End::Stopped, None));
                self.conclude(role, outcome);
                self.proof.ended(effort);
                self.running -= 1;
            }
        }
    }

    /// Takes what a long call has ended with.
    fn conclude(&mut self, role: Role, Outcome { end, point, bound, reduced_costs }: Outcome) {
        match (role, point) {
            (Role::Relaxation, Some(point)) if end == End::Complete && point.len() == self.best.point.len() => {
                self.driver.offer(point.clone(), Source::Relaxation);
                self.guides.relaxation = Some(Arc::new(Relaxation { point, reduced_costs }));
            }
            (Role::Tree, Some(point)) => drop(self.driver.offer_or_mend(point, Source::Tree)),
            _ => {}
        }
        self.driver.raise_bound(bound);
        self.follow_driver(self.tree_call);
        if role == Role::Tree {
            self.close_call(self.tree_call, self.driver.is_proved());
        }
    }

    fn open_call(&mut self, source: Source) -> u64 {
        let number = self.driver.count_call();
        self.open.insert(number, (source, 0.0));
        number
    }

    /// Tells the observer that a call has ended, and returns its gain.
    fn close_call(&mut self, call: u64, complete: bool) -> f64 {
        let Some((source, gain)) = self.open.remove(&call) else { return 0.0 };
        let result = match (gain > 0.0, complete) {
            (true, _) => CallResult::Direction,
            (false, true) => CallResult::None,
            (false, false) => CallResult::GaveUp,
        };
        self.driver.emit(&Event::Call { source, result });
        gain
    }

    /// Steps along the direction from `from` to `to`, as far as it goes.
    fn step(&mut self, call: u64, from: &Arc<[f64]>, to: Vec<f64>) {
        let Some(&(source, _)) = self.open.get(&call).filter(|_| to.len() == from.len()) else { return };
        // A direction found at an older point often still applies at the newest, and then gains more.
        let carried = (!Arc::ptr_eq(from, &self.best.point))
            .then(|| (0..to.len()).map(|j| self.best.point[j] + (to[j] - from[j])).collect::<Vec<_>>());
        let mut ends = carried.into_iter().chain([to]);
        let x = self.best.point.clone();
        let _ = ends.any(|end| {
            self.problem.stretched(&x, &end).is_some_and(|far| self.driver.offer(far, source))
                || self.driver.offer(end, source)
        });
        self.follow_driver(call);
    }

    /// Moves to the driver's incumbent, and credits the gain to a call.
    fn follow_driver(&mut self, call: u64) {
        let Some(new) = self.driver.best().filter(|new| new.value < self.best.value).cloned() else { return };
        let old = std::mem::replace(&mut self.best, new);
        self.proof.hand(&self.best.point);
        if self.guides.pool.len() == POOL {
            self.guides.pool.remove(0);
        }
        self.guides.pool.push(old.point);
        self.open.entry(call).and_modify(|(_, gain)| *gain += old.value - self.best.value);
    }
}
