//! How a point becomes the incumbent: checked against the user's model, and cleaned.

use super::{Driver, Event, Source};
use crate::backend::vertex;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Cleaning points on the way may take this share of the run so far, ...
const CLEANING_SHARE: f64 = 0.1;
/// ... and this long besides. It is also what the last point gets after the run's end.
const CLEANING_TIME: Duration = Duration::from_millis(100);
/// With no time limit, a cleaning is taken to last this long for each non-zero, so that the run can be repeated.
const CLEANING_PER_ENTRY: Duration = Duration::from_nanos(2500);
/// A last cleaning that changes the objective by less than this share is not worth an event.
const UNNOTICED: f64 = 1e-9;

/// A verified point.
#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    pub point: Arc<[f64]>,
    /// In the inner minimisation, which has no constant.
    pub value: f64,
    /// In the user's terms.
    pub objective: f64,
}

impl Driver<'_> {
    /// Whether a point of this value would be a new incumbent.
    pub fn would_improve(&self, value: f64) -> bool {
        self.best.as_ref().is_none_or(|best| self.beats(value, best.value))
    }

    /// Notes the search's effort, which stands for the time so far in a run with no limit.
    pub fn add_work(&mut self, seconds: f64) {
        self.context.add_work(seconds);
        self.worked += Duration::try_from_secs_f64(seconds).unwrap_or_default();
    }

    /// Whether a value is better than another by enough to count.
    pub fn beats(&self, value: f64, other: f64) -> bool {
        self.precision.beats(value, other)
    }

    fn is_promising(&self, point: &[f64]) -> bool {
        point.len() == self.milp.width() && self.would_improve(self.milp.careful_value(point))
    }

    /// A point that has been verified, with its value.
    pub(super) fn measured(&self, point: Vec<f64>) -> Incumbent {
        Incumbent {
            value: self.milp.careful_value(&point),
            objective: self.posed.model.objective_at(&point),
            point: point.into(),
        }
    }

    /// Makes a verified point the incumbent, and says whether it also holds as the user stated things.
    pub(super) fn install(&mut self, new: Incumbent, source: Source) -> bool {
        if !self.posed.admits(&new.point) {
            return false;
        }
        if self.refutes(&new.point, new.value, self.bound) {
            log::debug!("a point at {} disproves the bound {}", new.value, self.bound);
            self.bound = self.milp.box_bound();
        }
        self.context.settings.stall_limit.into_iter().for_each(|limit| self.context.stop.stall_after(limit));
        if source == Source::Start {
            self.start = Some(new.clone());
        } else if self.best.is_none() && self.start.is_none() && self.posed.origin.is_some() {
            self.repair.get_or_insert(new.point.clone());
        }
        self.best = Some(new.clone());
        self.best_source = source;
        let values = self.posed.shown(&new.point);
        let source = if source == Source::Start { self.start_source } else { source };
        self.emit(&Event::Incumbent { source, objective: new.objective, values });
        true
    }

    /// Tells the observer of an infeasible point, if it is the nearest so far.
    pub fn note_violation(&mut self, point: &[f64]) {
        let (count, amount) = self.posed.model.milp().violation(point);
        if count > 0 && self.violation.is_none_or(|(fewest, _)| count < fewest) {
            self.violation = Some((count, amount));
            self.emit(&Event::Violation { count, amount });
        }
    }

    /// Steps to a verified point if it is better than the incumbent, and says whether it is.
    fn take(&mut self, point: Vec<f64>, source: Source) -> bool {
        let new = self.measured(point);
        if !self.would_improve(new.value) || !self.posed.admits(&new.point) {
            return false;
        }
        if let Some(gain) = self.best.as_ref().map(|best| best.value - new.value) {
            self.step(source, gain, None, || new.point.to_vec());
        }
        self.install(new, source)
    }

    /// Takes a better point that a part of the run has cleaned, without counting a step.
    pub fn keep(&mut self, point: &[f64], source: Source) -> bool {
        let point = self.is_promising(point).then(|| self.model().milp().verified(point.into())).flatten();
        point.is_some_and(|point| self.install(self.measured(point), source))
    }

    /// Takes the point unchanged if it is feasible and better than the incumbent, and says whether it was.
    pub fn offer_as_it_is(&mut self, point: Vec<f64>, source: Source) -> bool {
        self.is_promising(&point)
            && self.posed.model.milp().verified(point).is_some_and(|point| self.take(point, source))
    }

    /// Like [`offer_as_it_is`](Self::offer_as_it_is), but the point may gain nothing from the tolerance:
    /// one that leans on it gives way to the vertex with the same integers.
    pub fn offer(&mut self, point: Vec<f64>, source: Source) -> bool {
        self.consider(point, source, false)
    }

    /// Like [`offer`](Self::offer), but a point that holds only by a backend's wider tolerances is cleaned too.
    pub fn offer_or_mend(&mut self, point: Vec<f64>, source: Source) -> bool {
        self.consider(point, source, true)
    }

    fn consider(&mut self, point: Vec<f64>, source: Source, mends: bool) -> bool {
        if !self.is_promising(&point) {
            return false;
        }
        let milp = self.model().milp().clone();
        let snapped = self.milp.snapped(&point);
        if milp.is_clean(&snapped) {
            return self.take(snapped, source);
        }
        let feasible = milp.verified(snapped).or_else(|| milp.verified(point.clone()));
        if feasible.as_ref().is_some_and(|point| milp.is_clean(point)) {
            return feasible.is_some_and(|point| self.take(point, source));
        }
        let is_needed = feasible.is_none() || self.precision.disproves(milp.careful_value(&point), self.bound);
        let cleaned = (feasible.is_some() || mends).then(|| self.vertex_at(&point, is_needed)).flatten();
        // A model may have no true point at all. On a small one, the exact search will tell.
        let leans = |point: &[f64]| !milp.is_safely_feasible(point);
        let may_stand = |point: &[f64]| !leans(point) || self.best.as_ref().is_some_and(|best| leans(&best.point));
        let uncleaned = || feasible.filter(|point| (!self.awaits_exact && may_stand(point)) || milp.is_true(point));
        cleaned.or_else(uncleaned).is_some_and(|point| self.take(point, source))
    }

    /// The vertex with the point's integers, if there is time for it, or if the point would else be lost or refute the bound.
    fn vertex_at(&mut self, point: &[f64], is_needed: bool) -> Option<Vec<f64>> {
        let is_timed = self.context.is_timed();
        let so_far = if is_timed { self.context.stop.elapsed() } else { self.worked };
        let allowed = (CLEANING_TIME + so_far.mul_f64(CLEANING_SHARE)).saturating_sub(self.cleaning);
        let is_rationed = !is_needed && !so_far.is_zero();
        if is_rationed && allowed < self.cleaning.min(CLEANING_TIME) {
            return None;
        }
        let began = Instant::now();
        let milp = self.posed.model.milp();
        let found = vertex(milp, point, &self.context.stop.within((is_rationed && is_timed).then_some(allowed)));
        self.cleaning += if is_timed { began.elapsed() } else { CLEANING_PER_ENTRY * milp.rows.entries() as u32 };
        found
    }

    /// Takes a point that the caller knows to be better, at `value` and `objective`, if it is feasible.
    pub fn replace_incumbent(&mut self, point: Vec<f64>, (value, objective): (f64, f64), source: Source) -> bool {
        let value = self.best.as_ref().map_or(value, |best| best.value.min(value));
        let point = self.posed.model.milp().verified(point);
        point.is_some_and(|point| self.install(Incumbent { point: point.into(), value, objective }, source))
    }

    /// The same for a point that differs from the incumbent in a few columns, which stand in `rows`
    /// only. Nothing else needs checking again.
    pub fn shift_incumbent(
        &mut self,
        changes: &[(usize, f64)],
        rows: impl Iterator<Item = usize>,
        (value, objective): (f64, f64),
        source: Source,
    ) -> bool {
        let Some(mut best) = self.best.take() else { return false };
        let is_shifted = self.posed.model.milp().shift(Arc::make_mut(&mut best.point), changes, rows);
        if is_shifted {
            self.install(Incumbent { value: best.value.min(value), objective, ..best }, source);
        } else {
            self.best = Some(best);
        }
        is_shifted
    }

    /// Puts a cleaner point in the incumbent's place, even if it is worse. But a true point gives
    /// way only at a cost that rounding explains, and the start at none.
    pub fn exchange(&mut self, point: Vec<f64>) {
        let (Some(old), new) = (self.best.clone(), self.measured(point)) else { return };
        let is_true = || self.model().milp().is_true(&old.point);
        if !self.posed.admits(&new.point) || (self.refutes(&old.point, old.value, new.value) && is_true()) {
            return;
        }
        let sign = self.posed.model.sense().sign();
        let new = self.start.clone().filter(|start| sign * start.objective < sign * new.objective).unwrap_or(new);
        if (new.objective - old.objective).abs() > UNNOTICED * old.objective.abs().max(1.0) {
            self.install(new, self.best_source);
        } else {
            self.best = Some(new);
        }
    }

    /// Cleans the point that is about to be reported, and returns the value that this loses.
    /// With `is_optimal`, it moves to a vertex even if it is clean.
    pub(super) fn clean_up(&mut self, is_optimal: bool) -> f64 {
        let milp = &self.model().milp().clone();
        let is_ours = !matches!(self.best_source, Source::Start | Source::Earlier)
            && milp.has_continuous()
            && self.posed.lazy.is_none()
            && (self.posed.open.is_empty() || self.posed.is_relaxed);
        let (Some(old), true) = (self.best.clone(), is_ours) else { return 0.0 };
        let snapped = Some(self.milp.snapped(&old.point)).filter(|point| milp.is_exactly_feasible(point));
        // The tree's solution of a linear program is a vertex already.
        let is_from_tree =
            self.best_source == Source::Tree || (self.best_source == Source::FirstPoint && self.prices.is_some());
        let is_vertex = is_from_tree && !milp.has_integers();
        let needs_vertex = (is_optimal && !is_vertex) || (snapped.is_none() && !milp.is_clean(&old.point));
        let at_vertex =
            needs_vertex.then(|| vertex(milp, &old.point, &self.context.stop.with_at_least(CLEANING_TIME))).flatten();
        if let Some(clean) = at_vertex.or(snapped).filter(|clean| **clean != *old.point) {
            self.exchange(clean);
        }
        self.best.as_ref().map_or(0.0, |new| new.value - old.value)
    }
}
