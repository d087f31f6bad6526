//! A call on a restricted subproblem, from choosing it to sending back what its solver finds.

use super::call::Call;
use super::kind::Kind;
use super::neighbourhood::{Neighbourhood, Situation};
use super::subproblem;
use crate::backend::{End, Style, Task, Watch};
use crate::heuristics::{Aim, Learner};
use crate::model::{NEGLIGIBLE, TOLERANCE};
use crate::presolve::Part;
use crate::work::Work;
use std::sync::Arc;
use std::time::Duration;

/// A backend gets this many nodes for each second of its budget.
pub(super) const NODES_PER_SECOND: f64 = 2000.0;
/// What a backend may take for each non-zero before it first looks at its limits.
const PRESOLVE_SECONDS_PER_ENTRY: f64 = 6e-6;
/// A repair must take this much off the violation, where a typical coefficient counts 1.
const LEAST_REPAIR: f64 = 0.01;

/// Sends each of a backend's better points at once, without waiting for the call to end.
struct Forward<'a> {
    call: &'a mut Call,
    part: &'a Part,
    lift: &'a dyn Fn(&[f64]) -> Vec<f64>,
    best: f64,
}

impl Watch for Forward<'_> {
    fn found(&mut self, point: &[f64]) {
        let value = self.part.milp.value(point);
        if value < self.best {
            self.best = value;
            self.call.send((self.lift)(point));
        }
    }

    fn proceed(&mut self, _bound: f64, iterations: u64) -> bool {
        self.call.clock.backend_reached(&self.part.milp, iterations);
        self.call.clock.seconds() < self.call.budget
    }
}

fn written(part: &Part, point: &[f64], whole: &[f64]) -> Vec<f64> {
    let mut whole = whole.to_vec();
    part.write(point, &mut whole);
    whole
}

impl Call {
    /// Says whether the subproblem was solved to its end.
    pub fn restrict(&mut self, neighbourhood: &dyn Neighbourhood, work: &mut Work) -> bool {
        let focus = match self.is_feasible {
            true => self.around_changes(),
            false => Some(subproblem::around_violation(&self.problem, &self.x, &mut self.random)),
        };
        let at = Situation {
            problem: &self.problem,
            x: &self.x,
            guides: &self.guides,
            share: self.size,
            focus: focus.as_deref(),
        };
        let free = neighbourhood.free_columns(&at, &mut self.random);
        let cuts = self.guides.relaxation.as_ref().and_then(|relaxation| relaxation.tightened.as_ref());
        let sub = match (self.kind, cuts) {
            _ if !self.is_feasible => subproblem::elastic(&self.problem, &self.x, &free, &mut self.random),
            (Kind::Penalised(_), _) => subproblem::penalised(&self.problem, &self.x, &free, self.guides.mu),
            (Kind::Native(_), Some(tightened)) => {
                subproblem::restricted(&tightened.milp, &tightened.columns, &self.x, &free)
            }
            _ => subproblem::restricted(&self.problem.milp, &self.problem.columns, &self.x, &free),
        };
        let (mut point, x) = (sub.start.clone(), self.x.clone());
        let parts = crate::presolve::parts(&sub.milp, &mut point, !self.kind.needs_backend(), work);
        if self.kind.needs_backend() {
            if sub.milp.value(&point) < sub.milp.value(&sub.start) {
                self.send(written(&sub, &point, &x));
            }
            return parts
                .iter()
                .all(|part| self.ask_backend(part, &|found| written(&sub, &written(part, found, &point), &x)));
        }
        // Moving across a plateau opens new directions, but keeping ties in the tree costs time.
        let sideways = self.random.bool();
        let mut complete = true;
        for part in &parts {
            if work.is_spent() {
                complete = false;
                break;
            }
            let (best, finished) = match self.kind {
                Kind::Learned(_) => self.learn_on(part, work),
                _ => crate::heuristics::branch(&part.milp, &part.start, sideways, self.budget, &mut self.random, work),
            };
            best.inspect(|best| part.write(best, &mut point));
            complete &= finished;
        }
        if point != sub.start {
            self.send(written(&sub, &point, &x));
        }
        complete
    }

    /// Now and then, the integers that differ from the user's start. After a disruption, the next change that pays is mostly near those.
    fn around_changes(&mut self) -> Option<Vec<usize>> {
        let anchor = self.guides.anchor.as_ref()?;
        let changed = self.problem.integers.iter().copied().filter(|&j| (self.x[j] - anchor[j]).abs() > TOLERANCE);
        self.random.bool().then(|| changed.collect::<Vec<_>>()).filter(|changed| !changed.is_empty())
    }

    /// The best point of the part that clause learning finds, and whether that came to its end.
    fn learn_on(&mut self, part: &Part, all: &mut Work) -> (Option<Vec<f64>>, bool) {
        let (milp, work) = (Arc::new(part.milp.clone()), &mut Work::new(self.budget, self.stop.clone()));
        let (mut learner, mut best) = (Learner::new(&milp, Aim::Near(&part.start), self.random.u64(..), work), None);
        let gain = if self.is_feasible {
            self.problem.milp.value(&self.x) - self.problem.cutoff(&self.x)
        } else {
            LEAST_REPAIR
        };
        // An equal point comes first half of the time, to cross plateaus.
        if self.random.bool() {
            learner.improve(&part.start, milp.value(&part.start) + NEGLIGIBLE);
            learner.aim(if self.random.bool() { Aim::Cover } else { Aim::Cheap }, true, work);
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

    /// `lift` turns a point of the part into one of the model.
    fn ask_backend(&mut self, part: &Part, lift: &dyn Fn(&[f64]) -> Vec<f64>) -> bool {
        if PRESOLVE_SECONDS_PER_ENTRY * part.milp.rows.entries() as f64 > self.budget {
            return false;
        }
        let backend = self.backend.clone();
        let real_time = backend.abilities().stops && self.clock.is_real_time();
        let task = Task {
            start: Some(part.start.as_slice().into()),
            stop: self.stop.within(real_time.then(|| Duration::from_secs_f64(self.budget))),
            nodes: Some((NODES_PER_SECOND * self.budget) as u32),
            style: Style::Quick,
            seed: self.random.u32(..),
            ..Task::default()
        };
        self.clock.backend_begins(&part.milp);
        let mut forward = Forward { call: self, part, lift, best: part.milp.value(&part.start) };
        let Ok(outcome) =
            backend.solve_here(&part.milp, &task, &mut forward).inspect_err(|error| log::debug!("{error}"))
        else {
            return false;
        };
        outcome.point.iter().for_each(|point| forward.found(point));
        self.clock.backend_reached(&part.milp, outcome.iterations);
        outcome.end == End::Complete && self.clock.seconds() <= self.budget
    }
}
