//! An estimate of the relaxation by a first-order method, which guides the others until the simplex is done.

use super::{Reached, Scene, Task, Technique, Terms};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::FirstOrder;
use crate::search::call::Call;
use crate::search::message::Message;
use crate::search::neighbourhood::Relaxed;
use crate::search::problem::Problem;
use crate::work::Work;

const TERMS: Terms = Terms { seconds: 0.004, passes: 10.0, of_stall: 0.0, floor: 0.15, first_floor: 0.2 };
/// On a smaller model, the simplex is done before an estimate is of use.
const LEAST_ENTRIES: usize = 10_000;

#[derive(Debug)]
pub(super) struct Estimate;

impl Technique for Estimate {
    fn source(&self) -> Source {
        Source::Relaxation
    }

    fn terms(&self) -> Terms {
        TERMS
    }

    fn suits(&self, problem: &Problem) -> bool {
        problem.columns.entries() >= LEAST_ENTRIES
    }

    fn is_ready(&self, scene: &Scene<'_>) -> bool {
        scene.running == 0 && !scene.is_relaxed()
    }

    fn task(&self) -> Box<dyn Task> {
        Box::new(Estimator(None))
    }
}

struct Estimator(Option<FirstOrder>);

impl Task for Estimator {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let (milp, columns) = (&call.problem.milp, &call.problem.columns);
        let method = self.0.get_or_insert_with(|| FirstOrder::new(milp, work));
        if let Some((point, costs)) = method.run(milp, columns, work) {
            let estimate =
                Relaxed { point, reduced_costs: Some(costs), basis: None, is_optimal: false, tightened: None };
            call.tell(Message::Relaxed(estimate.into()));
        }
        Ok(Reached::exhausted_if(method.is_done()))
    }
}
