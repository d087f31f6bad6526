//! Books the calls that have ended: with the observer, the schedules and the proof's share.

use super::message::{Reached, Role};
use super::{Booking, FIRST, Open, Search};
use crate::driver::{CallResult, Driver, Event, Source};

/// A repair that takes less than this share off the violation earns its source nothing.
const LEAST_REPAIR: f64 = 1e-5;

impl Search {
    /// Tells the observer that a call has ended.
    pub(super) fn close(&mut self, driver: &mut Driver<'_>, call: u64, complete: bool) -> Option<Open> {
        let open = self.open.remove(&call)?;
        let result = match (open.gain > 0.0, complete) {
            (true, _) => CallResult::Direction,
            (false, true) => CallResult::None,
            (false, false) => CallResult::GaveUp,
        };
        if open.is_counted {
            driver.emit(&Event::Call { source: open.source, result, query: None, direction: None });
        }
        Some(open)
    }

    /// A gain of a trajectory, or 0 if that is too small to earn anything.
    fn counted(&self, gain: f64, index: usize) -> f64 {
        let is_repair = !self.trajectories[index].is_feasible;
        let counts = if is_repair { gain > LEAST_REPAIR } else { self.problem.is_worthwhile(gain, &self.x()) };
        if counts { gain } else { 0.0 }
    }

    /// Books a short call that has returned.
    pub(super) fn account(&mut self, open: &Open, booking: Booking, reached: Reached, effort: f64) {
        let gain = self.counted(open.gain, FIRST);
        let own_gain = if booking.trajectory == FIRST { gain } else { self.counted(open.own_gain, booking.trajectory) };
        let trajectory = &mut self.trajectories[booking.trajectory];
        trajectory.tasks.extend(open.task().map(|task| (booking.arm, task)));
        trajectory.schedule.record(booking.arm, booking.charge, reached, effort, own_gain);
        trajectory.continuous_solved |= booking.solves_continuous && own_gain > 0.0;
        if own_gain == 0.0 {
            trajectory.raise_weights(&self.problem);
        }
        // On a tiny model, starting a call takes longer than the call itself.
        let effort = effort.max(self.problem.pass_seconds());
        if booking.trajectory != FIRST {
            self.restarts.credit -= effort;
        } else {
            if gain > 0.0 {
                trajectory.schedule.note_gain();
            }
            // The repair of a user's start stays near it.
            if self.is_improving || self.finder != Source::Repair {
                self.restarts.earn(effort, trajectory.schedule.progress.stalled(), self.is_improving);
            }
        }
        self.proof.short_call_took(effort, gain > 0.0, self.value);
        self.note_other_call(effort, gain > 0.0);
    }

    pub(super) fn account_for_specialist(&mut self, open: &Open, reached: Reached, effort: f64) {
        let has_gained = self.problem.is_worthwhile(open.gain, &self.x());
        if has_gained {
            self.trajectories[FIRST].schedule.note_gain();
        }
        // With no point yet, a relaxation that can have a thread to itself does not wait for the specialists.
        let is_urgent = self.threads > 1 && self.value.is_none() && self.proof.role() == Some(Role::Relaxation);
        if self.proof.is_cheap() || is_urgent {
            self.proof.short_call_took(effort, has_gained, self.value);
        }
        if let Some(specialists) = &mut self.specialists {
            specialists.call_took(effort.max(self.problem.pass_seconds()), has_gained, reached, open.task());
        }
    }

    /// Earns the specialists credit from any call but theirs.
    pub(super) fn note_other_call(&mut self, effort: f64, has_gained: bool) {
        if let Some(specialists) = &mut self.specialists {
            specialists.other_call_took(effort, has_gained, self.value.is_some());
        }
    }
}
