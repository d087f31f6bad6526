//! Finds the feasible point that the paper takes for granted, or shows that there is none.

use super::{Driver, Ending, Phase, Reason, Source};
use crate::backend::{BackendError, End, Outcome, Style, Task};
use crate::model::{Milp, TOLERANCE, common_step};
use crate::native::{LocalSearch, Work};
use std::sync::Arc;

/// The nodes for confirming "infeasible" without presolve. Some proofs are out of reach without
/// it, so the confirmation must be able to run out.
const CONFIRMING_NODES: u32 = 10_000;

/// Seconds of local search for each non-zero, before the backend is asked.
const WALK_PER_NONZERO: f64 = 5e-6;

/// Offers the points that cost nothing to try: each variable nearest to zero, or at a bound.
pub(super) fn guess(driver: &mut Driver<'_>) {
    let milp = driver.milp().clone();
    for aim in [0.0, f64::NEG_INFINITY, f64::INFINITY] {
        let value = |j| Some(milp.clamped(j, aim)).filter(|value| value.is_finite()).unwrap_or(milp.clamped(j, 0.0));
        if driver.offer((0..milp.width()).map(value).collect(), Source::FirstPoint) {
            return;
        }
    }
}

/// Runs the local search for a short while from `point`, and says whether it reached a feasible one.
pub(super) fn walk(driver: &mut Driver<'_>, point: &[f64], source: Source) -> bool {
    let milp = driver.milp().clone();
    let work = &mut Work::new(WALK_PER_NONZERO * milp.rows.entries() as f64, driver.stop().for_preparation());
    let found = (milp.has_integers() && !driver.stop().is_due())
        .then(|| LocalSearch::new(&milp, &milp.columns().into(), point, driver.settings().seed, work).run(true, work));
    found.flatten().is_some_and(|point| driver.offer(point, source))
}

/// Whether a row of integers has no multiple of its coefficients' divisor within its limits, as in
/// 2x − 2y = 1. Without bounds, branching would never show that.
fn has_indivisible_row(milp: &Milp) -> bool {
    (0..milp.height()).filter(|&i| milp.rows.line(i).all(|(j, _)| milp.integer[j])).any(|i| {
        let (lower, upper) = (milp.row_lower[i], milp.row_upper[i]);
        let room = TOLERANCE.max(1e-9 * lower.abs());
        let step = common_step(milp.rows.values(i).iter().map(|a| a.abs()));
        step.is_some_and(|step| ((lower - room) / step).ceil() * step > upper + room)
    })
}

/// Asks the backend for a point. Returns how the run ends if there is still no incumbent.
pub(super) fn find(driver: &mut Driver<'_>, mut has_optimum: bool) -> Result<Option<Ending>, BackendError> {
    driver.enter(Phase::FirstPoint);
    if has_indivisible_row(driver.milp()) {
        return Ok(Some(Ending::Infeasible));
    }
    if walk(driver, &vec![0.0; driver.milp().width()], Source::FirstPoint) {
        return Ok(None);
    }
    let mut task = Task { first_only: true, ..driver.task() };
    let mut said_infeasible = false;
    loop {
        if let Some(reason) = driver.limit() {
            return Ok(Some(Ending::Stopped(reason)));
        }
        let milp = driver.milp().clone();
        let problem = if has_optimum { milp } else { Arc::new(milp.with_cost(vec![0.0; milp.width()])) };
        let outcome = match driver.backend().solve(problem, task.clone()) {
            Err(error) if task.style != Style::Careful => {
                log::warn!("{error}");
                Outcome::new(End::Stopped, None)
            }
            result => result?,
        };
        let (infeasible, has_point) = (outcome.is_infeasible(), outcome.point.is_some());
        if outcome.point.is_some_and(|point| driver.offer_or_mend(point, Source::FirstPoint)) {
            if has_optimum && outcome.end == End::Complete {
                driver.raise_bound(outcome.bound);
            }
            return Ok(None);
        }
        if outcome.end == End::Unbounded && has_optimum {
            has_optimum = false;
        } else if said_infeasible && (infeasible || !has_point && !driver.stop().is_due()) {
            return Ok(Some(Ending::Infeasible));
        } else if task.style == Style::Careful && infeasible {
            // The only point was one that leaned on the backend's tolerances.
            return Ok(Some(Ending::Infeasible));
        } else if task.style == Style::Careful {
            return Ok(Some(Ending::Stopped(driver.limit().unwrap_or(Reason::Inconclusive))));
        } else {
            // Presolve is known to say "infeasible" wrongly now and then.
            said_infeasible = infeasible;
            task = Task { style: Style::Careful, nodes: infeasible.then_some(CONFIRMING_NODES), ..task };
        }
    }
}
