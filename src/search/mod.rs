//! [`Method::Auto`](crate::Method::Auto): an adaptive large neighbourhood search (Ropke and Pisinger,
//! 2006; for MIP, Hendel, 2022) beside a local search, with one unrestricted call for the proof. In
//! the paper's terms (section 4), each call looks among a restricted set of directions.
//!
//! The caller's thread decides everything and holds all state. Each call runs on a thread of its
//! own and reports through a channel, so a call that overruns can be left behind.

mod call;
mod clock;
mod message;
mod neighbourhood;
mod position;
mod problem;
mod proof;
mod resumable;
mod schedule;
mod share;
mod subproblem;

use crate::backend::{self, BackendError, End, GRACE, Outcome, POLL};
use crate::driver::{CallResult, Driver, Ending, Event, Phase, Reason, Source};
use crate::native::LocalSearch;
use call::{Call, Kind};
use clock::EffortClock;
use fastrand::Rng;
use message::{Message, Role};
use neighbourhood::{Guides, Relaxation};
use position::Position;
use problem::Problem;
use proof::Proof;
use schedule::Schedule;
use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

/// A gain below this share of the objective is taken, but earns its source nothing.
const NEGLIGIBLE_GAIN: f64 = 1e-7;
/// More calls at once than this would only use up the system's threads and memory.
const MOST_THREADS: usize = 64;

/// An oracle call under way.
struct Open {
    source: Source,
    gain: f64,
    /// For a short call, its arm and what the schedule has charged for it.
    booking: Option<(usize, f64)>,
}

pub(crate) struct Search {
    problem: Arc<Problem>,
    position: Position,
    schedule: Schedule,
    proof: Proof,
    random: Rng,
    clock: EffortClock,
    outbox: Sender<Message>,
    inbox: Receiver<Message>,
    /// Local searches that are not running.
    local_searches: Vec<LocalSearch>,
    /// By number.
    open: BTreeMap<u64, Open>,
    /// The number of the tree's latest turn.
    tree_call: u64,
}

impl Search {
    /// Begins at the driver's incumbent.
    pub fn begin(driver: &mut Driver<'_>) -> ControlFlow<Ending, Self> {
        let Some(current) = driver.best().cloned() else { return Break(Ending::Stopped(Reason::Inconclusive)) };
        driver.enter(Phase::Search);
        let (problem, unused) = (Arc::new(Problem::new(driver.milp().clone())), &driver.settings().unused);
        let (outbox, inbox) = channel();
        Continue(Self {
            position: Position { current, guides: Guides::default() },
            schedule: Schedule::new(&problem, unused),
            proof: Proof::new(&problem, driver),
            random: Rng::with_seed(driver.settings().seed),
            clock: EffortClock::new(driver.stop().time_left().is_some()),
            local_searches: Vec::new(),
            open: BTreeMap::new(),
            tree_call: 0,
            problem,
            outbox,
            inbox,
        })
    }

    /// Starts calls while threads are free, and takes at most one message.
    pub fn advance(&mut self, driver: &mut Driver<'_>) -> ControlFlow<Ending> {
        if driver.is_proved() {
            return Break(Ending::Optimal);
        }
        if let Some(reason) = driver.limit() {
            return Break(Ending::Stopped(reason));
        }
        let threads = driver.settings().threads.unwrap_or(1).min(MOST_THREADS);
        while self.running() < threads
            && driver.call_limit().is_none()
            && self.dispatch(driver).inspect_err(|error| log::warn!("{error}")).unwrap_or(false)
        {}
        if self.running() == 0 {
            return Break(Ending::Stopped(driver.call_limit().unwrap_or(Reason::Inconclusive)));
        }
        if let Ok(message) = self.inbox.recv_timeout(POLL) {
            self.receive(driver, message);
        }
        Continue(())
    }

    /// Tells the calls that are under way to stop, and gives them a moment to hand in their points.
    pub fn end(&mut self, driver: &mut Driver<'_>) {
        // An observer stops the run at the point that it has seen.
        let takes_points = |driver: &Driver<'_>| driver.limit() != Some(Reason::Observer) && !driver.is_proved();
        driver.stop().end();
        self.proof.give_up();
        // Every call holds a sender, so without ours this returns as soon as the last one has wound down.
        self.outbox = channel().0;
        let began = Instant::now();
        while let Ok(message) = self.inbox.recv_timeout(GRACE.saturating_sub(began.elapsed())) {
            match message {
                _ if !takes_points(driver) => {}
                Message::Found { .. } | Message::TreeFound(_) => self.receive(driver, message),
                Message::Ended { role: Role::Tree, result: Ok(Outcome { point: Some(point), .. }), .. } => {
                    self.receive(driver, Message::TreeFound(point));
                }
                _ => {}
            }
        }
        while let Some(&call) = self.open.keys().next() {
            self.close(driver, call, false);
        }
    }

    fn short_calls(&self) -> impl Iterator<Item = Kind> + '_ {
        self.open.values().filter_map(|open| Some(self.schedule.arm(open.booking?.0).kind))
    }

    fn running(&self) -> usize {
        self.short_calls().count() + usize::from(self.proof.is_running())
    }

    /// Starts one call, and says whether there was one to start.
    fn dispatch(&mut self, driver: &mut Driver<'_>) -> Result<bool, BackendError> {
        // With no proof to wait for, only a limit could end the search.
        let settings = driver.settings();
        if self.proof.has_failed() && settings.time_limit.is_none() && settings.call_limit.is_none() {
            return Ok(false);
        }
        let abilities = driver.backend().abilities();
        let backend_is_free =
            abilities.parallel || !(self.proof.is_running() || self.short_calls().any(Kind::needs_backend));
        let guides = &self.position.guides;
        let is_ready = |kind: Kind| match kind {
            // On the wide numbers that the exact search is there for, a backend may never come back.
            _ if kind.needs_backend() && (!backend_is_free || self.proof.role() == Some(Role::Exact)) => false,
            Kind::Local => true,
            Kind::Native(neighbourhood) | Kind::Backend(neighbourhood) => neighbourhood.is_ready(&self.problem, guides),
            // It is as large as the model, so it waits until the relaxation has proved affordable.
            Kind::Scaled => guides.relaxation.is_some() && abilities.counts_nodes,
        };
        let proof_can_run = backend_is_free && self.proof.is_idle();
        let arm = if proof_can_run && self.proof.is_due() { None } else { self.schedule.next(is_ready) };
        match arm {
            Some(arm) => self.start_short_call(driver, arm)?,
            None if !proof_can_run => return Ok(false),
            None => {
                self.proof.resume(driver, self.clock, &self.outbox)?;
                if matches!(self.proof.role(), Some(Role::Exact | Role::Tree)) {
                    self.tree_call = driver.count_call();
                    self.open.insert(self.tree_call, Open { source: Source::Tree, gain: 0.0, booking: None });
                }
            }
        }
        Ok(true)
    }

    fn start_short_call(&mut self, driver: &mut Driver<'_>, arm: usize) -> Result<(), BackendError> {
        let (kind, number) = (self.schedule.arm(arm).kind, driver.count_call());
        self.position.guides.continuous_solved |= kind.source() == Source::Continuous;
        let call = Call {
            number,
            kind,
            size: self.schedule.arm(arm).size,
            budget: self.schedule.budget(kind),
            clock: self.clock,
            x: self.position.current.point.clone(),
            guides: self.position.guides.clone(),
            local_search: self.local_searches.pop_if(|_| kind == Kind::Local).map(Box::new),
            random: self.random.fork(),
            problem: self.problem.clone(),
            backend: driver.backend().clone(),
            stop: driver.stop().clone(),
            outbox: self.outbox.clone(),
        };
        backend::spawn(move || call.run())?;
        self.open.insert(
            number,
            Open { source: kind.source(), gain: 0.0, booking: Some((arm, self.schedule.reserve(arm))) },
        );
        Ok(())
    }

    fn receive(&mut self, driver: &mut Driver<'_>, message: Message) {
        match message {
            Message::Found { call, from, to } => self.step(driver, call, &from, to),
            Message::TreeFound(point) => self.step(driver, self.tree_call, &self.position.current.point.clone(), point),
            Message::Returned { call, complete, effort, local_search } => {
                self.local_searches.extend(local_search.map(|local_search| *local_search));
                if let Some(Open { gain, booking: Some((arm, reserved)), .. }) = self.close(driver, call, complete) {
                    let gain = if gain > NEGLIGIBLE_GAIN * self.position.current.value.abs() { gain } else { 0.0 };
                    self.schedule.record(arm, reserved, complete, effort, gain);
                    self.proof.short_call_took(effort, gain > 0.0, self.position.current.value);
                }
            }
            Message::Paused { role, bound, effort } => {
                // A proof waits for the call's end, where it is reviewed.
                if role == Role::Tree && !driver.would_prove(bound) {
                    driver.raise_bound(bound);
                }
                self.close(driver, self.tree_call, false);
                self.proof.paused(effort, bound, role == Role::Exact || driver.backend().abilities().pauses);
            }
            Message::Decided { verdict, effort } => {
                driver.adopt(verdict, Source::Tree);
                self.close_tree(driver);
                self.proof.ended(effort, f64::NEG_INFINITY, false);
            }
            Message::Ended { role, result, effort } => {
                let outcome = result.unwrap_or_else(|error| {
                    log::warn!("{error}");
                    driver.note_cause(error);
                    Outcome::new(End::Stopped, None)
                });
                let (bound, gained) = (outcome.bound, self.conclude(driver, role, outcome));
                self.proof.ended(effort, bound, gained);
            }
        }
    }

    fn step(&mut self, driver: &mut Driver<'_>, call: u64, from: &Arc<[f64]>, to: Vec<f64>) {
        if let Some(open) = self.open.get_mut(&call) {
            open.gain += self.position.step(driver, &self.problem, from, to, open.source);
        }
    }

    /// Takes what a long call has ended with, and says whether that was a better point.
    fn conclude(
        &mut self,
        driver: &mut Driver<'_>,
        role: Role,
        Outcome { end, point, bound, reduced_costs, doubt, .. }: Outcome,
    ) -> bool {
        match (role, point) {
            (Role::Relaxation, Some(point)) if end == End::Complete && point.len() == self.problem.milp.width() => {
                driver.offer(point.clone(), Source::Relaxation);
                self.position.guides.relaxation = Some(Arc::new(Relaxation { point, reduced_costs }));
            }
            (Role::Tree, Some(point)) => drop(driver.offer_or_mend(point, Source::Tree)),
            _ => {}
        }
        if !driver.awaits_exact() {
            driver.raise_bound(bound);
        }
        if role == Role::Tree && !driver.is_proved() {
            driver.note_cause(doubt.unwrap_or("the backend's proof does not reach any point that passes the check"));
        }
        self.close_tree(driver)
    }

    /// Ends the turn of a long call, and says whether it has led to a better point.
    fn close_tree(&mut self, driver: &mut Driver<'_>) -> bool {
        let gain = self.position.follow(driver, Source::Tree);
        if let Some(open) = self.open.get_mut(&self.tree_call) {
            open.gain += gain;
            self.close(driver, self.tree_call, driver.is_proved());
        }
        gain > 0.0
    }

    /// Tells the observer that a call has ended.
    fn close(&mut self, driver: &mut Driver<'_>, call: u64, complete: bool) -> Option<Open> {
        let open = self.open.remove(&call)?;
        let result = match (open.gain > 0.0, complete) {
            (true, _) => CallResult::Direction,
            (false, true) => CallResult::None,
            (false, false) => CallResult::GaveUp,
        };
        driver.emit(&Event::Call { source: open.source, result, query: None, direction: None });
        Some(open)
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
        let mut search = Search::begin(&mut driver).continue_value().unwrap();
        search.open.insert(1, Open { source: Source::Random, gain: 0.0, booking: None });
        search.outbox.send(Message::Found { call: 1, from: [0.0; 2].into(), to: vec![1.0, 0.0] }).unwrap();
        token.cancel();
        assert_eq!(search.advance(&mut driver), Break(Ending::Stopped(Reason::Cancelled)));
        search.end(&mut driver);
        assert_eq!(driver.progress().objective(), Some(1.0));
    }
}
