//! An estimate of the relaxation by a first-order method, which guides the others until the simplex is done.
//! It costs early time, but a large model has no other guide within its first minute.

use super::{Quota, Reached, Scene, Task, Technique};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::FirstOrder;
use crate::search::call::Call;
use crate::search::message::Message;
use crate::search::relaxed::{Prices, Relaxed};
use crate::work::Work;

const QUOTA: Quota = Quota {
    passes: 10.0,
    of_stall: 0.0,
    floor: 0.08,
    first_floor: 0.1,
    stands_in: true,
    initial_share: 0.8,
    ..Quota::BRIEF
};
/// On a smaller model, the simplex is done before an estimate is of use.
pub(super) const LEAST_ENTRIES: usize = 10_000;

pub(super) fn technique() -> Technique {
    let is_ready = |scene: &Scene<'_>| {
        scene.running == 0 && scene.guides.relaxation.as_ref().is_none_or(|relaxation| !relaxation.is_optimal)
    };
    Technique::new(Source::Relaxation, QUOTA, is_ready, || Estimator(None))
}

struct Estimator(Option<FirstOrder>);

impl Task for Estimator {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let (milp, columns) = (&call.problem.milp, &call.problem.columns);
        let method = self.0.get_or_insert_with(|| FirstOrder::new(milp, work));
        if let Some([point, rows, columns]) = method.run(milp, columns, work) {
            call.tell(Message::Relaxed(Relaxed::estimate(point, Some(Prices { rows, columns })).into()));
        }
        Ok(Reached::exhausted_if(method.is_done()))
    }
}
