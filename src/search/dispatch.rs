//! Starts the search's calls.

use super::call::Call;
use super::message::Role;
use super::scout::Scout;
use super::technique::{Scene, Technique};
use super::trajectory::Trajectory;
use super::{Booking, Open, Search};
use crate::backend::{self, BackendError};
use crate::driver::{Driver, Source};

impl Search {
    fn short_calls(&self) -> impl Iterator<Item = Booking> + '_ {
        self.open.values().filter_map(|open| open.booking)
    }

    pub(super) fn running(&self) -> usize {
        self.short_calls().count() + usize::from(self.proof.is_running())
    }

    /// Starts one call, and says whether there was one to start.
    pub(super) fn dispatch(&mut self, driver: &mut Driver<'_>) -> Result<bool, BackendError> {
        // With no proof to wait for, only a limit could end the search.
        let settings = driver.settings();
        if self.proof.has_failed()
            && settings.time_limit.is_none()
            && (settings.call_limit.is_none() || !self.is_improving)
        {
            return Ok(false);
        }
        let is_taken = self.proof.is_running() || self.short_calls().any(|booking| booking.needs_backend);
        let backend_is_free = driver.backend().abilities().parallel || !is_taken;
        let proof_can_run = backend_is_free && self.proof.is_idle();
        if !(proof_can_run && self.proof.is_due()) {
            let scout = self.scout.as_mut();
            let may_scout =
                scout.is_some_and(|scout| scout.prepare(&self.problem, &mut self.position, &mut self.random));
            if (may_scout && self.start_short_call(driver, true, backend_is_free)?)
                || self.start_short_call(driver, false, backend_is_free)?
            {
                return Ok(true);
            }
        }
        if proof_can_run {
            self.proof.resume(driver, &self.problem, &self.position, &self.stop, self.clock, &self.outbox)?;
            if matches!(self.proof.role(), Some(Role::Exact(_) | Role::Tree)) {
                self.tree_call = self.open(driver, Source::Tree, None);
            }
        }
        Ok(proof_can_run)
    }

    /// Notes that a call has started, and returns its number.
    fn open(&mut self, driver: &mut Driver<'_>, source: Source, booking: Option<Booking>) -> u64 {
        if self.is_improving {
            driver.count_call();
        }
        self.calls += 1;
        self.open.insert(self.calls, Open::new(source, booking, self.is_improving));
        self.calls
    }

    /// For the scout or for the first trajectory. Says whether any arm was ready.
    fn start_short_call(
        &mut self,
        driver: &mut Driver<'_>,
        scouts: bool,
        backend_is_free: bool,
    ) -> Result<bool, BackendError> {
        let running: Vec<_> = self.short_calls().map(Booking::owner).collect();
        let trajectory = match self.scout.as_mut().filter(|_| scouts).and_then(Scout::trajectory) {
            Some(trajectory) => trajectory,
            None => self.position.trajectory(&mut self.schedule, self.is_improving),
        };
        let Trajectory { schedule, guides, x, is_feasible, has_incumbent, is_near, trip, emphasis } = trajectory;
        let is_ready = |arm: usize, technique: &dyn Technique| {
            technique.is_ready(&Scene {
                problem: &self.problem,
                guides,
                has_incumbent,
                is_near,
                running: running.iter().filter(|&&owner| owner == (arm, scouts)).count(),
                threads: driver.settings().threads.unwrap_or(1),
                may_use_solver: !matches!(self.proof.role(), Some(Role::Exact(_))),
                backend_is_free,
            })
        };
        let Some(arm) = schedule.next(is_ready) else { return Ok(false) };
        let (technique, kept) =
            (&schedule.arm(arm).technique, self.tasks.iter().rposition(|task| task.0 == (arm, scouts)));
        let (source, needs_backend) = (technique.source(), technique.needs_backend());
        let task = kept.map_or_else(|| technique.task(), |at| self.tasks.remove(at).1);
        guides.note_call(source);
        let call = Call {
            number: self.calls + 1,
            size: schedule.arm(arm).size,
            budget: schedule.budget(schedule.arm(arm)),
            clock: self.clock,
            x,
            is_feasible,
            is_given: self.finder == Source::Repair,
            trip,
            emphasis,
            guides: guides.clone(),
            random: self.random.fork(),
            problem: self.problem.clone(),
            backend: driver.backend().clone(),
            stop: self.stop.clone(),
            outbox: self.outbox.clone(),
        };
        backend::spawn(move || call.run(task))?;
        let booking = Booking { arm, trip, charge: schedule.reserve(arm), needs_backend };
        self.open(driver, source, Some(booking));
        Ok(true)
    }
}
