//! A turn of one of the searches on the whole model, which go on from call to call.

use super::call::Call;
use super::cutting::{Cutter, Cutting};
use super::dive::{Dived, Diver, Turn};
use super::kind::Kind;
use super::message::Message;
use super::neighbourhood::Relaxation;
use super::rounding::Rounder;
use super::state::{Episodic, Outset, State};
use crate::backend::BackendError;
use crate::heuristics::FirstOrder;
use crate::work::Work;
use std::sync::Arc;

impl Call {
    fn turn<'a>(&'a mut self, work: &'a mut Work) -> Turn<'a> {
        let incumbent = self.is_feasible.then_some(&self.x[..]);
        let cutoff = incumbent.map_or(f64::INFINITY, |x| self.problem.cutoff(x));
        let Self { clock, stop, random, .. } = self;
        Turn { clock, budget: self.budget, work, stop, random, incumbent, cutoff }
    }

    /// A turn of the local search or of clause learning. Says whether nothing is left for that to find.
    pub fn go_on(&mut self, work: &mut Work) -> bool {
        let at = Outset {
            problem: &self.problem,
            x: &self.x,
            is_feasible: self.is_feasible,
            is_given: self.is_given,
            guides: &self.guides,
        };
        let state = self.state.get_or_insert_with(|| match self.kind {
            Kind::Local => State::Local(Episodic::local(&at, &mut self.random, work).into()),
            _ => State::Learning(Episodic::learning(&at, &mut self.random, work).into()),
        });
        let (found, nearest, is_exhausted) = match state {
            State::Local(local) => (local.turn(&at, work), (!at.is_feasible).then(|| local.search.nearest()), false),
            State::Learning(learning) => {
                let found = learning.turn(&at, work);
                (found, (!at.is_feasible).then(|| learning.search.furthest().to_vec()), learning.search.is_exhausted())
            }
            State::Dive(_) | State::Estimate(_) | State::Cuts(_) | State::Rounding(_) => (None, None, true),
        };
        if let Some(point) = found.or(nearest) {
            self.send(point);
        }
        is_exhausted
    }

    /// Says whether the estimate is as good as it will get.
    pub fn estimate(&mut self, work: &mut Work) -> bool {
        let (milp, columns) = (&self.problem.milp, &self.problem.columns);
        let State::Estimate(method) =
            self.state.get_or_insert_with(|| State::Estimate(FirstOrder::new(milp, work).into()))
        else {
            return true;
        };
        if let Some((point, reduced_costs)) = method.run(milp, columns, work) {
            let _ = self.outbox.send(Message::Relaxed(Box::new(Relaxation {
                point,
                reduced_costs: Some(reduced_costs),
                basis: None,
                is_optimal: false,
                tightened: None,
            })));
        }
        method.is_done()
    }

    /// Says whether a fresh start has come to its end.
    pub fn round(&mut self, work: &mut Work) -> bool {
        let Some(relaxation) = self.guides.relaxation.clone() else { return true };
        let mut rounder = match self.state.take() {
            Some(State::Rounding(rounder)) => rounder,
            _ => Rounder::new(&self.problem, &mut self.random, work).into(),
        };
        let relaxed = self.guides.dived.as_deref().filter(|_| self.random.bool()).unwrap_or(&relaxation.point);
        if let Some(point) = rounder.run(&self.problem, relaxed, &mut self.random, work) {
            self.tell(Message::Fresh { call: self.number, point });
        }
        let is_over = rounder.is_idle();
        self.state = Some(State::Rounding(rounder));
        is_over
    }

    /// Says whether the rounds of cuts are over.
    pub fn cut(&mut self, work: &mut Work) -> Result<bool, BackendError> {
        let Some(relaxation) = self.guides.relaxation.clone() else { return Ok(false) };
        let mut cutter = match self.state.take() {
            Some(State::Cuts(cutter)) => cutter,
            _ => Cutter::new(&self.problem, &relaxation)?.into(),
        };
        match cutter.run(&self.problem.clone(), &relaxation, &mut self.turn(work))? {
            Cutting::Unfinished => self.state = Some(State::Cuts(cutter)),
            Cutting::Useless => {}
            Cutting::Done(tighter) => self.tell(Message::Relaxed(tighter.into())),
        }
        Ok(self.state.is_none())
    }

    /// Says whether a dive has come to its end.
    pub fn dive(&mut self, work: &mut Work) -> Result<bool, BackendError> {
        let Some(relaxation) = self.guides.relaxation.clone() else { return Ok(true) };
        let milp = relaxation.tightened.as_ref().map_or(&self.problem.milp, |tightened| &tightened.milp);
        let mut diver = match self.state.take() {
            Some(State::Dive(diver)) if Arc::ptr_eq(&diver.milp, milp) => diver,
            _ => Diver::new(milp, &relaxation, work)?.into(),
        };
        let dived = diver.run(&relaxation, &mut self.turn(work))?;
        let is_over = !matches!(dived, Dived::Unfinished);
        match dived {
            Dived::Point(point) => {
                log::trace!("a dive ends at {}", self.problem.milp.value(&point) + self.problem.presolved.offset);
                self.tell(Message::Fresh { call: self.number, point: self.problem.milp.snapped(&point) })
            }
            Dived::Stuck(point) => self.tell(Message::Stuck(point)),
            Dived::Unfinished => {}
        }
        self.state = Some(State::Dive(diver));
        Ok(is_over)
    }
}
