//! Takes up the user's start: as it is if it is feasible, else completed or repaired.

use super::first_point::FirstPoint;
use crate::backend::{Task, unrounded};
use crate::driver::{Driver, Source};
use crate::model::{Milp, Model, ModelError, TOLERANCE, ViolationKind};
use crate::search::construct;
use std::sync::Arc;
use std::time::Duration;

/// The nodes that one attempt to complete or repair a start may use.
const NODES: u32 = 1000;
/// Even a run with no time takes this long to undo the rounding of a start, rather than lose it.
const UNROUNDING_TIME: Duration = Duration::from_millis(200);
/// How many rows a warning names, and how many variables.
const NAMED: usize = 3;

/// A value for some or all of the variables.
#[derive(Clone)]
pub(crate) struct Start {
    values: Vec<Option<f64>>,
    /// Whether the user has been told already what it violates.
    is_known: bool,
    /// What the observer is told that it comes from.
    pub source: Source,
}

impl Start {
    pub fn new(model: &Model, given: &[(usize, f64)]) -> Result<Self, ModelError> {
        let mut values = vec![None; model.variable_count()];
        for &(index, value) in given {
            let slot = values
                .get_mut(index)
                .ok_or_else(|| ModelError::UnknownVariable { place: "the start".into(), index })?;
            if !value.is_finite() {
                return Err(ModelError::BadNumber {
                    place: format!("the start value of {}", model.variable_name(index)),
                    value,
                });
            }
            *slot = Some(value);
        }
        Ok(Self { values, is_known: false, source: Source::Start })
    }

    /// A point that the run has met before.
    pub fn again(point: &[f64]) -> Self {
        Self { values: point.iter().copied().map(Some).collect(), is_known: true, source: Source::Earlier }
    }

    /// The same start, with no warning of what it violates.
    pub fn known(self) -> Self {
        Self { is_known: true, ..self }
    }

    pub fn is_whole(&self) -> bool {
        !self.values.contains(&None)
    }

    pub fn zero_filled(&self) -> Vec<f64> {
        self.values.iter().map(|value| value.unwrap_or(0.0)).collect()
    }

    fn given(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.values.iter().enumerate().filter_map(|(j, value)| Some((j, (*value)?)))
    }

    /// Makes the start the incumbent if it needs no repair, and says whether it does not.
    pub fn adopt_if_feasible(&self, driver: &mut Driver<'_>) -> bool {
        driver.start_source = self.source;
        let whole = driver.posed().lift(self.zero_filled());
        driver.offer_as_it_is(whole.clone(), Source::Start) || self.adopt_unrounded(driver, &whole)
    }

    /// Makes a feasible point near a partial or infeasible start the incumbent, if that can be done.
    pub(super) fn repair(&self, driver: &mut Driver<'_>, first_point: &mut FirstPoint) {
        let milp = driver.milp().clone();
        let fits = |(j, value): (usize, f64)| {
            (milp.clamped(j, if milp.integer[j] { value.round() } else { value }) - value).abs() <= TOLERANCE
        };
        let kept = |(j, value): (usize, f64)| (j, milp.clamped(j, if milp.integer[j] { value.round() } else { value }));
        let is_partial = !self.is_whole();
        if is_partial && self.given().all(fits) && attempt(driver, milp.with_fixed(self.given().map(kept))) {
            log::info!("the start leaves variables out, and was completed");
            return;
        }
        self.warn(driver.posed().stated);
        let integers: Vec<_> = self.given().filter(|&(j, _)| milp.integer[j]).map(kept).collect();
        let whole = driver.posed().lift(self.zero_filled());
        // A file leaves out the zeros, and the backend would search long among those. A shop's order is read off its times.
        let is_plan = is_partial && integers.len() < self.given().count();
        let repaired = (is_plan && construct(driver, Some(&whole)))
            || attempt(driver, milp.with_fixed(integers.iter().copied()))
            || (!is_plan && construct(driver, Some(&whole)))
            || first_point.near(driver, &whole)
            || attempt(driver, nearest(&milp, &integers));
        let level = if self.is_known { log::Level::Debug } else { log::Level::Info };
        log::log!(level, "the start {} repaired", if repaired { "was" } else { "could not be" });
    }

    /// Takes a start that misses the tolerance only because a file has rounded its values.
    fn adopt_unrounded(&self, driver: &mut Driver<'_>, whole: &[f64]) -> bool {
        let given = self.zero_filled();
        let model = driver.posed().stated;
        let stop = driver.stop().for_preparation().with_at_least(UNROUNDING_TIME);
        let is_taken = unrounded(driver.model().milp(), whole, &stop)
            .is_some_and(|point| driver.offer_as_it_is(point, Source::Start));
        if is_taken && let Some(worst) = model.check(&given).ok().and_then(|check| check.violations().first().cloned())
        {
            log::warn!("the start holds only to about six digits ({worst}), so its continuous values were adjusted");
        }
        is_taken
    }

    pub fn warn(&self, model: &Model) {
        if self.is_known {
            return;
        }
        let Ok(check) = model.check(&self.zero_filled()) else { return };
        let (rows, others): (Vec<_>, Vec<_>) =
            check.violations().iter().partition(|violation| violation.kind() == ViolationKind::Row);
        let worst: Vec<_> = rows.iter().take(NAMED).chain(others.iter().take(NAMED)).map(ToString::to_string).collect();
        let more = match check.violations().len() - worst.len() {
            0 => String::new(),
            more => format!("; and {more} more"),
        };
        if worst.is_empty() {
            return;
        }
        log::warn!("the start is infeasible: {}{more}", worst.join("; "));
    }
}

/// Offers the best point of `problem`, whose first columns are the model's, that a short search finds.
fn attempt(driver: &mut Driver<'_>, problem: Milp) -> bool {
    let stop = driver.stop().for_preparation();
    let task = Task { nodes: Some(NODES), stop, ..driver.task() };
    let Some(mut point) = driver.backend().solve(Arc::new(problem), task).ok().and_then(|outcome| outcome.point) else {
        return false;
    };
    point.truncate(driver.milp().width());
    driver.offer_or_mend(point, Source::Repair)
}

/// The model with the ℓ₁ distance from `values` as its objective.
fn nearest(milp: &Milp, values: &[(usize, f64)]) -> Milp {
    let mut problem = milp.without_cost();
    for &(j, value) in values {
        problem.charge_move(j, value, 1.0, 1.0);
    }
    problem
}
