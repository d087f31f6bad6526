//! Starts the search's calls.

use super::call::{Call, Task};
use super::guides::Guides;
use super::message::Role;
use super::specialists::Specialists;
use super::technique::{Scene, Technique};
use super::{Booking, FIRST, Open, Search};
use crate::backend::BackendError;
use crate::driver::{Driver, Source};
use std::sync::mpsc::{Receiver, channel};

impl Search {
    pub(super) fn short_calls(&self) -> impl Iterator<Item = Booking> + '_ {
        self.open.values().filter_map(|open| open.booking)
    }

    pub(super) fn running(&self) -> usize {
        self.busy_workers() + usize::from(self.proof.is_running())
    }

    fn busy_workers(&self) -> usize {
        self.short_calls().count() + self.specialists.as_ref().map_or(0, |specialists| specialists.running)
    }

    /// Starts one call, and says whether there was one to start.
    pub(super) fn dispatch(&mut self, driver: &mut Driver<'_>) -> Result<bool, BackendError> {
        // With no proof to wait for, only a limit could end the search.
        if self.proof.has_failed() && !driver.context().is_limited(self.is_improving) {
            return Ok(false);
        }
        let specialists = self.specialists.as_ref().filter(|it| it.is_ready(self.threads));
        let specialist_can_run = specialists.is_some();
        let specialist_is_due = specialists.is_some_and(Specialists::is_due);
        let is_taken = self.proof.is_running() || self.short_calls().any(|booking| booking.needs_backend);
        let backend_is_free = driver.backend().abilities().parallel || !is_taken;
        let proof_can_run = backend_is_free && self.proof.is_idle();
        if !(proof_can_run && self.proof.is_due()) {
            if specialist_is_due {
                return self.start_specialist(driver);
            }
            for index in self.due_trajectory(driver.settings()).into_iter().chain([FIRST]) {
                if self.start_short_call(driver, index, backend_is_free)? {
                    return Ok(true);
                }
            }
        }
        if proof_can_run {
            let priced_out = || self.guides.priced_out(&self.problem, self.value);
            self.proof.resume(driver, &self.problem, &priced_out, &self.stop, self.clock, &self.outbox)?;
            if matches!(self.proof.role(), Some(Role::Exact(_) | Role::Tree)) {
                self.tree_call = self.open(driver, Source::Tree, None, None);
            }
        }
        if specialist_can_run && !proof_can_run { self.start_specialist(driver) } else { Ok(proof_can_run) }
    }

    fn start_specialist(&mut self, driver: &mut Driver<'_>) -> Result<bool, BackendError> {
        self.workers.hire(self.busy_workers() + 1)?;
        let Some((task, budget)) = self.specialists.as_mut().map(|it| it.begin_call(driver)) else { return Ok(false) };
        let call = self.call(driver, FIRST, 0.0, budget);
        self.start(driver, call, task, Source::Structure, None);
        Ok(true)
    }

    /// Says whether any of the trajectory's arms was ready.
    fn start_short_call(
        &mut self,
        driver: &mut Driver<'_>,
        index: usize,
        backend_is_free: bool,
    ) -> Result<bool, BackendError> {
        let running: Vec<_> = self.short_calls().filter(|it| it.trajectory == index).map(|it| it.arm).collect();
        let busy = self.busy_workers();
        let trajectory = &mut self.trajectories[index];
        self.guides.continuous_solved = trajectory.continuous_solved;
        let has_incumbent = if index == FIRST { self.is_improving } else { trajectory.is_feasible };
        let is_ready = |arm: usize, technique: &Technique| {
            (technique.is_ready)(&Scene {
                problem: &self.problem,
                guides: &self.guides,
                has_incumbent,
                is_near: trajectory.violation.is_finite(),
                running: running.iter().filter(|&&other| other == arm).count(),
                threads: self.threads,
                may_use_backend: backend_is_free && !matches!(self.proof.role(), Some(Role::Exact(_))),
            })
        };
        let schedule = &mut trajectory.schedule;
        let Some(arm) = schedule.next(is_ready) else { return Ok(false) };
        self.workers.hire(busy + 1)?;
        let charge = schedule.reserve(arm);
        let technique = &schedule.arm(arm).technique;
        let source = technique.source;
        let needs_backend = technique.quota.needs_backend;
        let solves_continuous = technique.solves_continuous && trajectory.is_feasible;
        let booking = Booking { trajectory: index, arm, charge, needs_backend, solves_continuous };
        let kept = trajectory.tasks.iter().rposition(|task| task.0 == arm);
        let task = kept.map_or_else(&technique.task, |at| trajectory.tasks.remove(at).1);
        trajectory.continuous_solved |= source == Source::Continuous;
        let size = schedule.arm(arm).size;
        let budget = schedule.budget(schedule.arm(arm));
        let call = self.call(driver, index, size, budget);
        self.start(driver, call, task, source, Some(booking));
        Ok(true)
    }

    /// The next call, from a trajectory's point.
    fn call(&mut self, driver: &Driver<'_>, index: usize, size: f64, budget: f64) -> Call {
        let trajectory = &self.trajectories[index];
        Call {
            number: self.calls + 1,
            size,
            budget,
            clock: self.clock,
            x: trajectory.x.clone(),
            is_feasible: trajectory.is_feasible,
            incumbent: driver.best().cloned(),
            is_given: self.finder == Source::Repair,
            emphasis: trajectory.emphasis(),
            guides: Guides::clone(&self.guides),
            random: self.random.fork(),
            problem: self.problem.clone(),
            backend: driver.backend().clone(),
            stop: self.stop.clone(),
            outbox: self.outbox.clone(),
        }
    }

    fn start(
        &mut self,
        driver: &Driver<'_>,
        call: Call,
        task: Box<dyn Task>,
        source: Source,
        booking: Option<Booking>,
    ) {
        let (keeper, kept) = channel();
        self.workers.give(move || call.run(task, &keeper));
        self.open(driver, source, booking, Some(kept));
    }

    /// Notes that a call has started, and returns its number.
    fn open(
        &mut self,
        driver: &Driver<'_>,
        source: Source,
        booking: Option<Booking>,
        task: Option<Receiver<Box<dyn Task>>>,
    ) -> u64 {
        if self.is_improving {
            driver.context().count_call();
        }
        self.calls += 1;
        self.open.insert(self.calls, Open { booking, task, ..Open::new(source, self.is_improving) });
        self.calls
    }
}
