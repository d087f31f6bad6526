//! The large neighbourhood search: each technique is a neighbourhood together with what solves it.

use super::{Quota, Reached, Scene, Task, Technique};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::search::call::Call;
use crate::search::neighbourhood::{self, Neighbourhood};
use crate::search::problem::Problem;
use crate::search::subproblem;
use crate::work::Work;

/// Each independent part of a subproblem gets the whole budget, until this many are spent.
const BUDGETS: f64 = 20.0;

const BRANCHING: Quota = Quota { seconds: 0.002, passes: 8.0, ..Quota::BRIEF };
const ON_BACKEND: Quota = Quota { needs_backend: true, ..Quota::BRIEF };
const SUB_MIP: Quota =
    Quota { seconds: 0.15, passes: 50.0, of_stall: 0.1, floor: 0.05, first_floor: 0.05, ..ON_BACKEND };
const PENALISED: Quota =
    Quota { seconds: 0.04, passes: 30.0, of_stall: 0.03, floor: 0.07, first_floor: 0.07, ..ON_BACKEND };

struct Lns {
    rule: Neighbourhood,
    /// Otherwise our own branch and bound solves it.
    needs_backend: bool,
}

fn technique(rule: Neighbourhood, quota: Quota) -> Technique {
    let needs_backend = quota.needs_backend;
    let is_ready = move |scene: &Scene<'_>| {
        let can_run = match needs_backend {
            true => scene.has_incumbent && scene.may_use_backend,
            false => scene.has_incumbent || (scene.is_near && rule.repairs),
        };
        can_run && (rule.is_ready)(scene.problem, scene.guides)
    };
    Technique {
        serves_restarts: !rule.draws_on_pool && !needs_backend,
        solves_continuous: rule.frees_all_continuous && !needs_backend,
        ..Technique::new(rule.source, quota, is_ready, move || Lns { rule, needs_backend })
    }
}

/// Every neighbourhood by our own branch and bound, and a few by the backend, whose calls cost too much to try on all.
pub(super) fn techniques(problem: &Problem) -> impl Iterator<Item = Technique> {
    let connected = if problem.continuous.is_empty() { neighbourhood::GRAPH } else { neighbourhood::REGION };
    let sub_mips = [connected, neighbourhood::RINS, neighbourhood::MUTATION].map(|rule| Technique {
        source: Source::SubMip,
        first_size_from: Some(rule.source),
        ..technique(rule, SUB_MIP)
    });
    neighbourhood::ALL.iter().map(|&rule| technique(rule, BRANCHING)).chain(sub_mips)
}

/// Every neighbourhood by the backend, as a restricted AUG± question with the paper's penalty.
pub(super) fn penalised() -> Vec<Technique> {
    neighbourhood::ALL.iter().map(|&rule| technique(rule, PENALISED)).collect()
}

impl Task for Lns {
    fn budgets(&self) -> f64 {
        BUDGETS
    }

    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let free = call.free_columns(self.rule);
        let sub = match call.is_feasible {
            true => subproblem::restricted(&call.problem, &call.x, &free, call.guides.mu),
            false => subproblem::elastic(&call.problem, &call.x, &free, call.emphasis.as_ref(), &mut call.random),
        };
        Ok(if self.needs_backend { call.solve_on_backend(&sub, work) } else { call.solve_in_parts(&sub, work) })
    }
}
