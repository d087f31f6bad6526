//! One short call, from choosing its subproblem to sending back what it finds.

use super::neighbourhood::{Guides, Neighbourhood};
use super::subproblem::Subproblem;
use super::{Message, Problem};
use crate::backend::{Backend, End, Style, Task, Watch};
use crate::run::Source;
use crate::stop::Stop;
use fastrand::Rng;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

/// A short call gets this many nodes for each second of its budget.
const NODES_PER_SECOND: f64 = 2000.0;

/// A way to look for a direction with one short call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Restricted(Neighbourhood),
    Scaled,
}

impl Kind {
    pub fn source(self) -> Source {
        match self {
            Self::Restricted(neighbourhood) => neighbourhood.source(),
            Self::Scaled => Source::Scaled,
        }
    }
}

pub(super) struct Call {
    pub number: u64,
    pub arm: usize,
    pub kind: Kind,
    /// From 0 to 1: how hard a subproblem to pose.
    pub size: f64,
    pub budget: Duration,
    pub x: Arc<[f64]>,
    pub guides: Guides,
    pub random: Rng,
    pub problem: Arc<Problem>,
    pub backend: Backend,
    pub stop: Stop,
    pub outbox: Sender<Message>,
}

/// Sends each better point at once, without waiting for the call to end.
struct Forward<'a> {
    call: &'a Call,
    subproblem: &'a Subproblem,
    best: f64,
}

impl Watch for Forward<'_> {
    fn found(&mut self, point: &[f64]) {
        let value = self.subproblem.milp.value(point);
        if value < self.best {
            self.best = value;
            let Call { number, x, outbox, .. } = self.call;
            // Sending fails only when the run is over.
            let _ = outbox.send(Message::Found { call: *number, from: x.clone(), to: self.subproblem.lift(x, point) });
        }
    }
}

impl Call {
    fn subproblem(&mut self) -> Subproblem {
        let (problem, x) = (&*self.problem, &*self.x);
        match self.kind {
            Kind::Restricted(neighbourhood) => Subproblem::restricted(
                problem,
                x,
                &neighbourhood.choose(problem, x, &self.guides, self.size, &mut self.random),
            ),
            Kind::Scaled => {
                // μ is a multiple of what an active column costs, and falls to 0 as the size grows.
                let active = problem.integers.iter().filter(|&&j| problem.is_active(j, x)).count();
                let spent: f64 = problem.milp.cost_terms().map(|(j, cost)| (cost * x[j]).abs()).sum();
                let dearest = || problem.milp.cost.iter().fold(0.0, |most: f64, cost| most.max(cost.abs()));
                let typical = if spent > 0.0 { spent / active.max(1) as f64 } else { dearest() };
                Subproblem::scaled(problem, x, 0.02 * typical * (1.0 / self.size - 1.0))
            }
        }
    }

    pub fn run(mut self) {
        let began = Instant::now();
        let subproblem = self.subproblem();
        let task = Task {
            start: Some(subproblem.start.as_slice().into()),
            stop: self.stop.within(self.backend.abilities().stops.then_some(self.budget)),
            nodes: Some((NODES_PER_SECOND * self.budget.as_secs_f64()) as u32),
            style: Style::Quick,
            seed: self.random.u32(..),
            ..Task::default()
        };
        let mut forward =
            Forward { call: &self, subproblem: &subproblem, best: subproblem.milp.value(&subproblem.start) };
        let complete = match self.backend.solve_here(&subproblem.milp, &task, &mut forward) {
            Ok(outcome) => {
                outcome.point.iter().for_each(|point| forward.found(point));
                outcome.end == End::Complete
            }
            Err(error) => {
                log::debug!("{error}");
                false
            }
        };
        log::trace!(
            "{:?} at size {:.3}: {} columns, {} rows, {:.0?}, complete: {complete}",
            self.kind,
            self.size,
            subproblem.milp.width(),
            subproblem.milp.height(),
            began.elapsed()
        );
        let _ =
            self.outbox.send(Message::Returned { call: self.number, arm: self.arm, complete, effort: began.elapsed() });
    }
}
