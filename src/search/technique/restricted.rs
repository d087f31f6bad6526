//! A call of the large neighbourhood search: it chooses a subproblem, and solves it.

use super::Reached;
use crate::backend::{Done, End, NODES_PER_SECOND, Style, Task, Watch};
use crate::heuristics::{Wanted, branch};
use crate::model::TOLERANCE;
use crate::presolve::{Part, parts};
use crate::search::call::Call;
use crate::search::clock::set_up_seconds;
use crate::search::neighbourhood::{Neighbourhood, Situation};
use crate::search::subproblem;
use crate::work::Work;
use std::time::Duration;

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

    fn proceed(&mut self, _bound: f64, done: Done) -> bool {
        self.call.clock.backend_reached(&self.part.milp, done);
        self.call.clock.seconds() < self.call.budget
    }
}

fn written(part: &Part, point: &[f64], whole: &[f64]) -> Vec<f64> {
    let mut whole = whole.to_vec();
    part.write(point, &mut whole);
    whole
}

impl Call {
    /// For each column, whether this call may move it.
    pub(super) fn free_columns(&mut self, rule: Neighbourhood) -> Vec<bool> {
        let focus = match self.is_feasible {
            true => self.around_changes(),
            false => Some(subproblem::around_violation(&self.problem, &self.x, &mut self.random)),
        };
        let problem = &*self.problem;
        let guides = &self.guides;
        let at = Situation { problem, x: &self.x, guides, share: self.size, focus: focus.as_deref() };
        rule.free_columns(&at, &mut self.random)
    }

    /// Now and then, the integers that differ from the user's start. After a disruption, the next change that pays is mostly near those.
    fn around_changes(&mut self) -> Option<Vec<usize>> {
        let anchor = self.guides.anchor.as_ref()?;
        let changed = self.problem.integers.iter().copied().filter(|&j| (self.x[j] - anchor[j]).abs() > TOLERANCE);
        self.random.bool().then(|| changed.collect::<Vec<_>>()).filter(|changed| !changed.is_empty())
    }

    /// Splits the subproblem into independent parts, and sends the best point of each.
    pub(super) fn solve_in_parts(&mut self, sub: &Part, work: &mut Work) -> Reached {
        let mut point = sub.start.clone();
        let parts = parts(&sub.milp, &mut point, true, work);
        // Moving across a plateau opens new directions, but keeping ties in the tree costs time.
        let wanted = if self.random.bool() { Wanted::AsGood } else { Wanted::Better };
        let mut complete = true;
        for part in &parts {
            if work.is_spent() {
                complete = false;
                break;
            }
            let (best, finished) = branch(&part.milp, &part.start, wanted, self.budget, &mut self.random, work);
            best.inspect(|best| part.write(best, &mut point));
            complete &= finished;
        }
        if point != sub.start {
            self.send(written(sub, &point, &self.x));
        }
        Reached::complete_if(complete)
    }

    /// Has the backend solve what our own presolve leaves of the subproblem.
    pub(super) fn solve_on_backend(&mut self, sub: &Part, work: &mut Work) -> Reached {
        let (mut point, x) = (sub.start.clone(), self.x.clone());
        let parts = parts(&sub.milp, &mut point, false, work);
        if sub.milp.value(&point) < sub.milp.value(&sub.start) {
            self.send(written(sub, &point, &x));
        }
        let ask = |part: &Part| self.ask_backend(part, &|found| written(sub, &written(part, found, &point), &x));
        Reached::complete_if(parts.iter().all(ask))
    }

    /// `lift` turns a point of the part into one of the model.
    fn ask_backend(&mut self, part: &Part, lift: &dyn Fn(&[f64]) -> Vec<f64>) -> bool {
        if set_up_seconds(&part.milp) > self.budget {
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
        self.clock.backend_ended(&part.milp, outcome.iterations);
        outcome.end == End::Complete && self.clock.seconds() <= self.budget
    }
}
