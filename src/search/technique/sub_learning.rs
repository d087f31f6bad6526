//! A few neighbourhoods, solved by clause learning.

use super::restricted::{BUDGETS, Rule, is_ready_to_repair_too};
use super::{Reached, Scene, Task, Technique, Terms};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::{Aim, Learner};
use crate::model::NEGLIGIBLE;
use crate::presolve::Part;
use crate::search::call::Call;
use crate::search::neighbourhood;
use crate::work::Work;
use std::sync::Arc;

const TERMS: Terms = Terms { seconds: 0.003, ..Terms::BRIEF };
/// A repair must take this much off the violation, where a typical coefficient counts 1.
const LEAST_REPAIR: f64 = 0.01;

pub(super) fn each() -> impl Iterator<Item = Box<dyn Technique>> {
    [Source::Graph, Source::Support, Source::Random]
        .into_iter()
        .filter_map(neighbourhood::of)
        .map(|rule| Box::new(SubLearning(rule)) as _)
}

#[derive(Clone, Copy, Debug)]
struct SubLearning(Rule);

impl Technique for SubLearning {
    fn source(&self) -> Source {
        Source::Learning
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

impl Task for SubLearning {
    fn budgets(&self) -> f64 {
        BUDGETS
    }

    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let free = call.free_columns(self.0);
        let sub = call.subproblem(&free);
        Ok(call.solve_in_parts(&sub, work, learn_on))
    }
}

/// The best point of the part that clause learning finds, and whether that came to its end.
fn learn_on(call: &mut Call, part: &Part, _sideways: bool, all: &mut Work) -> (Option<Vec<f64>>, bool) {
    let (milp, work) = (Arc::new(part.milp.clone()), &mut Work::new(call.budget, call.stop.clone()));
    let (mut learner, mut best) = (Learner::new(&milp, Aim::Near(&part.start), call.random.u64(..), work), None);
    let gain =
        if call.is_feasible { call.problem.milp.value(&call.x) - call.problem.cutoff(&call.x) } else { LEAST_REPAIR };
    // An equal point comes first half of the time, to cross plateaus.
    if call.random.bool() {
        learner.improve(&part.start, milp.value(&part.start) + NEGLIGIBLE);
        learner.aim(if call.random.bool() { Aim::Cover } else { Aim::Cheap }, true, work);
    } else {
        learner.improve(&part.start, milp.value(&part.start) - gain);
    }
    while let Some(point) = learner.run(work) {
        learner.improve(&point, milp.value(&point) - gain);
        best = Some(point);
    }
    all.absorb(work);
    (best, learner.is_exhausted())
}
