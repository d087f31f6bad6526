//! Each neighbourhood, solved by our own branch and bound.

use super::restricted::{BUDGETS, Rule, is_ready_to_repair_too};
use super::{Reached, Scene, Task, Technique, Terms};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::branch;
use crate::search::call::Call;
use crate::search::neighbourhood;
use crate::search::subproblem;
use crate::work::Work;

const TERMS: Terms = Terms { seconds: 0.002, passes: 8.0, ..Terms::BRIEF };

pub(super) fn each() -> impl Iterator<Item = Box<dyn Technique>> {
    neighbourhood::ALL.iter().copied().map(|rule| Box::new(Branching(rule)) as _)
}

#[derive(Clone, Copy, Debug)]
struct Branching(Rule);

impl Technique for Branching {
    fn source(&self) -> Source {
        self.0.source()
    }

    fn terms(&self) -> Terms {
        TERMS
    }

    fn is_ready(&self, scene: &Scene<'_>) -> bool {
        is_ready_to_repair_too(self.0, scene)
    }

    fn serves_scout(&self) -> bool {
        true
    }

    fn task(&self) -> Box<dyn Task> {
        Box::new(*self)
    }
}

impl Task for Branching {
    fn budgets(&self) -> f64 {
        BUDGETS
    }

    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let free = call.free_columns(self.0);
        let cuts = call.guides.relaxation.as_ref().and_then(|relaxation| relaxation.tightened.as_ref());
        let sub = match cuts.filter(|_| call.is_feasible) {
            Some(tightened) => subproblem::restricted(&tightened.milp, &tightened.columns, &call.x, &free),
            None => call.subproblem(&free),
        };
        Ok(call.solve_in_parts(&sub, work, |call, part, sideways, work| {
            branch(&part.milp, &part.start, sideways, call.budget, &mut call.random, work)
        }))
    }
}
