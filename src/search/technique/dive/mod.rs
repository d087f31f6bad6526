//! Dives from the relaxation, one after another. One may take several calls.

mod diver;
pub(super) mod estimated;
mod rest;
mod rounding;

use super::{Quota, Reached, Scene, Task, Technique};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::search::call::Call;
use crate::search::message::Message;
use crate::work::Work;
use diver::{Dived, Diver};

const QUOTA: Quota = Quota {
    seconds: 0.01,
    passes: 20.0,
    of_stall: 0.02,
    floor: 0.05,
    first_floor: 0.2,
    initial_share: 2.4,
    starts_afresh: true,
    copies_model: true,
    ..Quota::BRIEF
};

pub(super) fn technique() -> Technique {
    let is_ready = |scene: &Scene<'_>| {
        scene.running == 0 && scene.guides.relaxation.as_ref().is_some_and(|relaxation| relaxation.simplex.is_some())
    };
    Technique::new(Source::Dive, QUOTA, is_ready, || None::<Diver>)
}

impl Task for Option<Diver> {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let (Some(relaxation), problem) = (call.guides.relaxation.clone(), call.problem.clone()) else {
            return Ok(Reached::Complete);
        };
        match self.get_or_insert_with(|| Diver::new(&problem.milp, work)).run(&relaxation, call, work) {
            Dived::Point(point) => {
                log::trace!("a dive ends at {}", problem.user_value(&point));
                call.tell(Message::Fresh { call: call.number, point: problem.milp.snapped(&point) });
            }
            Dived::Stuck(point) => {
                log::trace!("a dive is stuck at {}", problem.user_value(&point));
                call.tell(Message::Stuck(point))
            }
            Dived::Unfinished => return Ok(Reached::Unfinished),
        }
        Ok(Reached::Complete)
    }
}
