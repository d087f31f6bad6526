//! Books the calls that have ended: with the observer, the schedules and the proof's share.

use super::technique::{Reached, Task};
use super::{Booking, Open, Search};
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

    /// Books a short call that has returned.
    pub(super) fn account(
        &mut self,
        open: &Open,
        Booking { arm, trip, charge, .. }: Booking,
        reached: Reached,
        effort: f64,
    ) {
        let Self { problem, position, schedule, .. } = self;
        let counted = |gain: f64, is_repair: bool| {
            if (is_repair && gain > LEAST_REPAIR) || (!is_repair && problem.is_worthwhile(gain, &position.x)) {
                gain
            } else {
                0.0
            }
        };
        // On a tiny model, starting a call takes longer than the call itself.
        let (gain, whole) = (counted(open.gain, position.value.is_none()), effort.max(problem.pass_seconds()));
        if let Some(scout) = self.scout.as_mut().filter(|_| trip.is_some()) {
            let scouted = counted(open.scouted, scout.is_repairing());
            scout.schedule.record(arm, charge, reached, effort, scouted);
            scout.call_took(problem, whole, scouted > 0.0);
        } else {
            schedule.record(arm, charge, reached, effort, gain);
            if gain > 0.0 {
                schedule.note_gain();
            }
            // The repair of a user's start stays near it.
            if let Some(scout) = self.scout.as_mut().filter(|_| self.is_improving || self.finder != Source::Repair) {
                scout.earn(whole, schedule.progress.stalled(), self.is_improving);
            }
        }
        self.proof.short_call_took(whole, gain > 0.0, position.value);
        self.note_other_call(whole, gain > 0.0);
    }

    pub(super) fn account_for_specialist(
        &mut self,
        open: &Open,
        reached: Reached,
        effort: f64,
        task: Option<Box<dyn Task>>,
    ) {
        let has_gained = self.problem.is_worthwhile(open.gain, &self.position.x);
        if has_gained {
            self.schedule.note_gain();
        }
        if let Some(specialists) = &mut self.specialists {
            specialists.call_took(effort.max(self.problem.pass_seconds()), has_gained, reached, task);
        }
    }

    /// Earns the specialists credit from any call but theirs.
    pub(super) fn note_other_call(&mut self, effort: f64, has_gained: bool) {
        let has_point = self.position.value.is_some();
        self.specialists.iter_mut().for_each(|specialists| specialists.other_call_took(effort, has_gained, has_point));
    }
}
