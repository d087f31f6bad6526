//! What a specialist's call does on its thread.

use crate::backend::{self, Backend, BackendError, Style};
use crate::model::NEGLIGIBLE;
use crate::search::call::{Call, Task};
use crate::search::clock::set_up_seconds;
use crate::search::message::{Message, Reached};
use crate::stop::Stop;
use crate::structure::{Proposal, Specialist, Structure};
use crate::work::Work;
use std::sync::Arc;

/// The nodes in which the backend may complete a plan, and how many plans in a row may fail.
const NODES: u32 = 50;
const MOST_FAILURES: u32 = 30;
/// With the decisions fixed, that takes about this share of a usual presolve.
const SET_UP_SHARE: f64 = 0.1;

/// Runs a specialist, and completes its plan if it has a better one. That may fail.
pub(super) fn improve(
    specialist: &mut Specialist,
    backend: &Backend,
    stop: &Stop,
    work: &mut Work,
) -> Option<Result<Vec<f64>, ()>> {
    let program = match specialist.run(work)? {
        Proposal::Point(point) => return Some(Ok(point)),
        Proposal::Decisions(program) => program,
    };
    work.add_seconds(SET_UP_SHARE * set_up_seconds(&program));
    let task =
        backend::Task { nodes: Some(NODES), style: Style::Quick, stop: stop.clone(), ..backend::Task::default() };
    let point = backend.solve(program.into(), task).ok().and_then(|outcome| outcome.point);
    specialist.hear(point.as_deref(), work);
    Some(point.ok_or(())).filter(|outcome| outcome.is_ok() || !work.is_spent())
}

/// One specialist, from call to call.
pub(super) struct SpecialistTask {
    structure: Arc<Structure>,
    specialist: Option<Specialist>,
    /// The user's start, for as long as there is no feasible point.
    origin: Option<Vec<f64>>,
    /// The value of the best point that it has found or been given.
    known: f64,
    failures: u32,
}

impl SpecialistTask {
    pub fn new(structure: Arc<Structure>, specialist: Option<Specialist>, origin: Option<Vec<f64>>) -> Self {
        Self { structure, specialist, origin, known: f64::INFINITY, failures: 0 }
    }
}

impl Task for SpecialistTask {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let specialist =
            self.specialist.get_or_insert_with(|| Specialist::new(self.structure.clone(), call.random.u64(..)));
        match (call.incumbent.as_ref(), self.origin.take()) {
            (Some(best), _) if best.value < self.known - NEGLIGIBLE * best.value.abs() => {
                self.known = best.value;
                specialist.start_from(&best.point, work);
            }
            (None, Some(origin)) => specialist.start_from(&origin, work),
            _ => {}
        }
        // The user's backend may be busy, and may take one call at a time.
        match improve(specialist, &Backend::highs(), &call.stop, work) {
            Some(Ok(point)) => {
                self.known = self.known.min(self.structure.value(&point));
                self.failures = 0;
                call.tell(Message::Proposed { call: call.number, point });
            }
            Some(Err(())) => self.failures += 1,
            None => {}
        }
        Ok(match (self.failures, specialist.has_plan()) {
            (MOST_FAILURES.., _) => Reached::Exhausted,
            (0, _) if specialist.is_opening() => Reached::Opening,
            (0, true) => Reached::Complete,
            _ => Reached::Unfinished,
        })
    }
}
