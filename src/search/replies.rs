//! What the search does with its calls' messages.

use super::message::{Message, Role};
use super::relaxed::Relaxed;
use super::{FIRST, Open, Search};
use crate::backend::{End, Outcome};
use crate::driver::{Driver, Source};
use crate::exact::Verdict;
use crate::model::TOLERANCE;
use crate::presolve::Presolved;
use std::sync::Arc;

/// Raises the run's bound to that of the presolved relaxation. This gets no second opinion, so any
/// doubt about the numbers leaves the word to the tree.
fn claim(presolved: &Presolved, bound: f64, driver: &mut Driver<'_>) {
    let milp = driver.milp();
    let bound = bound + presolved.offset;
    let is_faithful = Arc::ptr_eq(&presolved.milp, milp) || !(presolved.has_lost_digits || milp.has_wide_numbers());
    if is_faithful && !(driver.would_prove(bound) && milp.has_rounded_rows()) {
        driver.raise_bound(bound);
    }
}

impl Search {
    pub(super) fn receive(&mut self, driver: &mut Driver<'_>, message: Message) {
        match message {
            Message::Returned { effort, .. } => driver.add_work(effort),
            Message::Paused { effort, .. } | Message::Decided { effort, .. } | Message::Ended { effort, .. } => {
                driver.context().add_work(effort)
            }
            _ => {}
        }
        match message {
            Message::Found { call, to: point, .. } | Message::Near { call, point }
                if self.trajectory_of(call) != FIRST =>
            {
                let [gain, own_gain] = self.take_from(driver, self.trajectory_of(call), point, self.open[&call].source);
                self.open.entry(call).and_modify(|open| {
                    open.gain += gain;
                    open.own_gain += own_gain;
                });
            }
            Message::Found { call, from, to } => {
                let source = self.credited(self.open.get(&call).map_or(self.finder, |open| open.source));
                let gain = self.step(driver, &from, to, source);
                self.open.entry(call).and_modify(|open| open.gain += gain);
            }
            Message::Fresh { call, point } => {
                self.guides.pool.add(&self.problem, point.as_slice().into(), true);
                self.receive(driver, Message::Found { call, from: self.x(), to: point });
            }
            Message::Proposed { call, point } => {
                driver.offer_or_mend(point, self.credited(Source::Structure));
                let gain = self.follow(driver, Source::Structure);
                self.open.entry(call).and_modify(|open| open.gain += gain);
            }
            Message::TreeFound(point) => {
                driver.offer(point, self.credited(Source::Tree));
                self.follow_tree(driver);
            }
            Message::Near { call, point } => {
                let gain = self.approach(driver, point);
                self.open.entry(call).and_modify(|open| open.gain += gain);
            }
            Message::Relaxed(relaxation) => self.take_relaxation(driver, *relaxation),
            Message::Stuck(point) => self.guides.dived = Some(point.into()),
            Message::Rounded(point) => self.take_rounding(point.into()),
            Message::Returned { call, reached, effort } => match self.close(driver, call, reached.is_complete()) {
                Some(open @ Open { booking: Some(booking), .. }) => self.account(&open, booking, reached, effort),
                Some(open) => self.account_for_specialist(&open, reached, effort),
                None => {}
            },
            Message::Paused { role, bound, effort } => {
                // A proof waits for the call's end, where it is reviewed.
                if role == Role::Tree && !driver.would_prove(bound) && !driver.has_ray() {
                    driver.raise_bound(bound);
                }
                let turn = self.close(driver, self.tree_call, false);
                self.note_other_call(effort, turn.is_some_and(|turn| turn.gain > 0.0));
                let abilities = driver.backend().abilities();
                self.proof.paused(effort, bound, abilities.pauses || role != Role::Tree);
            }
            Message::Decided { verdict, effort } => {
                if verdict == Some(Verdict::Infeasible) && driver.best().is_none() {
                    self.verdict = Some(driver.infeasible(None));
                }
                driver.adopt(verdict, self.credited(Source::Tree));
                self.close_tree(driver);
                self.note_other_call(effort, false);
                self.proof.ended(effort, f64::NEG_INFINITY, false);
            }
            Message::Ended { role, result, effort } => {
                self.failure = result.as_ref().err().cloned();
                let outcome = result.map_or_else(
                    |error| {
                        log::warn!("{error}");
                        driver.note_cause(error);
                        Outcome::new(End::Stopped, None)
                    },
                    |outcome| *outcome,
                );
                let is_hopeless = role == Role::Relaxation && outcome.is_infeasible();
                let had_ray = driver.has_ray();
                if outcome.end == End::Unbounded {
                    driver.look_for_ray();
                }
                let before = self.value;
                let bound = if role == Role::Tree {
                    self.conclude_tree(driver, outcome)
                } else {
                    self.conclude_relaxation(driver, outcome)
                };
                self.close_tree(driver);
                self.note_other_call(effort, self.value != before);
                self.proof.ended(effort, bound, self.value != before || driver.has_ray() != had_ray);
                if is_hopeless {
                    self.proof.hurry();
                }
            }
        }
    }

    fn trajectory_of(&self, call: u64) -> usize {
        self.open.get(&call).and_then(|open| open.booking).map_or(FIRST, |booking| booking.trajectory)
    }

    fn take_relaxation(&mut self, driver: &mut Driver<'_>, relaxation: Relaxed) {
        let presolved = &self.problem.presolved;
        if let Some(prices) = &relaxation.prices
            && !driver.awaits_exact()
        {
            claim(presolved, presolved.milp.lagrangian_bound(&prices.rows, TOLERANCE), driver);
        }
        self.trajectories[FIRST].schedule.renew(relaxation.is_optimal);
        let known = &mut self.guides.relaxation;
        *known = known.take().filter(|known| known.is_optimal && !relaxation.is_optimal).or(Some(relaxation.into()));
    }

    /// Takes the point in a message that has come after the end.
    pub(super) fn receive_late(&mut self, driver: &mut Driver<'_>, message: Message) {
        match message {
            Message::Found { .. } | Message::Fresh { .. } | Message::Proposed { .. } | Message::TreeFound(_) => {
                self.receive(driver, message);
            }
            Message::Ended { role: Role::Tree, result: Ok(outcome), .. } => {
                outcome.point.into_iter().for_each(|point| self.receive(driver, Message::TreeFound(point)));
            }
            _ => {}
        }
    }

    /// The name under which a source's point is reported.
    pub(super) fn credited(&self, source: Source) -> Source {
        if self.value.is_some() { source } else { self.finder }
    }

    /// Returns the bound.
    fn conclude_relaxation(&mut self, driver: &mut Driver<'_>, outcome: Outcome) -> f64 {
        let Outcome { end, point, bound, .. } = outcome;
        let presolved = &self.problem.presolved;
        let Some(point) = point.filter(|point| end == End::Complete && point.len() == presolved.milp.width()) else {
            return f64::NEG_INFINITY;
        };
        driver.offer(presolved.lift(&point), self.credited(Source::Relaxation));
        let known = &mut self.guides.relaxation;
        if known.as_ref().is_none_or(|known| !known.is_optimal) {
            *known = Some(Arc::new(Relaxed { is_optimal: true, ..Relaxed::estimate(point, None) }));
        }
        if !driver.awaits_exact() {
            claim(presolved, bound, driver);
        }
        bound + presolved.offset
    }

    /// Returns the bound.
    fn conclude_tree(&mut self, driver: &mut Driver<'_>, outcome: Outcome) -> f64 {
        let source = self.credited(Source::Tree);
        if outcome.is_infeasible() && driver.best().is_none() {
            self.verdict = Some(driver.infeasible(None));
        }
        if let Some(prices) = outcome.prices {
            driver.take_prices(prices, outcome.basis);
        }
        if let Some(point) = outcome.point {
            driver.offer_or_mend(point.clone(), source);
            // Cleaning may have cost what the rows' room is worth, which the proof has counted in.
            let is_short = outcome.end == End::Complete && !driver.would_prove(outcome.bound);
            if driver.best().is_none() || (is_short && driver.model().milp().is_true(&point)) {
                driver.offer_as_it_is(point, source);
            }
        }
        if !driver.awaits_exact() && !driver.has_ray() {
            driver.raise_bound(outcome.bound);
        }
        if let Some(doubt) = outcome.doubt {
            driver.note_cause(doubt);
        } else if outcome.end == End::Complete && self.verdict.is_none() && !driver.is_proved() {
            driver.note_cause("the backend's proof does not reach any point that passes the check");
        }
        outcome.bound
    }

    fn follow_tree(&mut self, driver: &mut Driver<'_>) {
        let gain = self.follow(driver, Source::Tree);
        self.trajectories[FIRST].continuous_solved |= gain > 0.0;
        self.open.entry(self.tree_call).and_modify(|open| open.gain += gain);
    }

    /// Ends the turn of a long call.
    fn close_tree(&mut self, driver: &mut Driver<'_>) {
        self.follow_tree(driver);
        self.close(driver, self.tree_call, driver.is_proved());
    }
}
