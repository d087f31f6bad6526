//! Finds the feasible point that the paper takes for granted, or shows that there is none.

use crate::backend::{BackendError, End, Outcome, Style, Task};
use crate::driver::{Driver, Ending, Phase, Reason, Source};
use crate::model::{Milp, TOLERANCE, common_step};
use crate::native::{LocalSearch, Work};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

/// The nodes for confirming "infeasible" without presolve. Some proofs are out of reach without
/// it, so the confirmation must be able to run out.
const CONFIRMING_NODES: u32 = 10_000;

/// Seconds of local search for each non-zero, before the backend is asked.
const SEARCH_SECONDS_PER_NONZERO: f64 = 5e-6;

/// The share by which the arithmetic that made a row's limit may have moved it off a multiple.
const LIMIT_ROUNDING: f64 = 1e-9;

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
pub(super) fn search_locally(driver: &mut Driver<'_>, point: &[f64], source: Source) -> bool {
    let milp = driver.milp().clone();
    let work = &mut Work::new(SEARCH_SECONDS_PER_NONZERO * milp.rows.entries() as f64, driver.stop().for_preparation());
    if !milp.has_integers() || driver.stop().is_due() {
        return false;
    }
    let mut search = LocalSearch::new(&milp, &milp.columns().into(), driver.settings().seed, work);
    search.jump(point, work);
    search.run(true, work).is_some_and(|point| driver.offer(point, source))
}

/// Whether a row of integers has no multiple of its coefficients' divisor within its limits, as in
/// 2x − 2y = 1. Without bounds, branching would never show that.
fn has_indivisible_row(milp: &Milp) -> bool {
    (0..milp.height()).filter(|&i| milp.rows.line(i).all(|(j, _)| milp.integer[j])).any(|i| {
        let (lower, upper) = (milp.row_lower[i], milp.row_upper[i]);
        let room = TOLERANCE.max(LIMIT_ROUNDING * lower.abs());
        let step = common_step(milp.rows.values(i).iter().map(|a| a.abs()));
        step.is_some_and(|step| ((lower - room) / step).ceil() * step > upper + room)
    })
}

/// Looks for a point by local search, and then on the backend. Breaks if there is still no incumbent.
pub(super) fn find(driver: &mut Driver<'_>, has_optimum: bool) -> Result<ControlFlow<Ending>, BackendError> {
    driver.enter(Phase::FirstPoint);
    if has_indivisible_row(driver.milp()) {
        return Ok(Break(Ending::Infeasible));
    }
    if search_locally(driver, &vec![0.0; driver.milp().width()], Source::FirstPoint) {
        return Ok(Continue(()));
    }
    let mut question = Question { task: Task { first_only: true, ..driver.task() }, has_optimum };
    let first_opinion = question.ask(driver)?;
    // Presolve is known to say "infeasible" wrongly now and then, so every failure gets a second opinion.
    let nodes = match first_opinion {
        Reply::Point => return Ok(Continue(())),
        Reply::Limit(reason) => return Ok(Break(Ending::Stopped(reason))),
        Reply::Infeasible => Some(CONFIRMING_NODES),
        Reply::BadPoint | Reply::Nothing => None,
    };
    question.task = Task { style: Style::Careful, nodes, ..question.task };
    Ok(match (first_opinion, question.ask(driver)?) {
        (_, Reply::Point) => Continue(()),
        (_, Reply::Limit(reason)) => Break(Ending::Stopped(reason)),
        (_, Reply::Infeasible) => Break(Ending::Infeasible),
        // The confirmation ran out of nodes without contradicting the verdict.
        (Reply::Infeasible, Reply::Nothing) if !driver.stop().is_due() => Break(Ending::Infeasible),
        (_, Reply::BadPoint | Reply::Nothing) => Break(Ending::Stopped(driver.limit().unwrap_or(Reason::Inconclusive))),
    })
}

/// What came of asking the backend for a point.
#[derive(Clone, Copy)]
enum Reply {
    /// A point that is now the incumbent.
    Point,
    /// A point that failed our check.
    BadPoint,
    Infeasible,
    Nothing,
    /// The run had reached a limit, so the backend was not asked.
    Limit(Reason),
}

struct Question {
    task: Task,
    /// Without a finite optimum, the objective is left out.
    has_optimum: bool,
}

impl Question {
    fn ask(&mut self, driver: &mut Driver<'_>) -> Result<Reply, BackendError> {
        if let Some(reason) = driver.limit() {
            return Ok(Reply::Limit(reason));
        }
        let milp = driver.milp().clone();
        let problem = if self.has_optimum { milp } else { Arc::new(milp.with_cost(vec![0.0; milp.width()])) };
        let outcome = match driver.backend().solve(problem, self.task.clone()) {
            Err(error) if self.task.style != Style::Careful => {
                log::warn!("{error}");
                Outcome::new(End::Stopped, None)
            }
            result => result?,
        };
        let (is_infeasible, has_point) = (outcome.is_infeasible(), outcome.point.is_some());
        if outcome.point.is_some_and(|point| driver.offer_or_mend(point, Source::FirstPoint)) {
            if self.has_optimum && outcome.end == End::Complete {
                driver.raise_bound(outcome.bound);
            }
            return Ok(Reply::Point);
        }
        if outcome.end == End::Unbounded && self.has_optimum {
            self.has_optimum = false;
            return self.ask(driver);
        }
        Ok(match (is_infeasible, has_point) {
            (true, _) => Reply::Infeasible,
            (false, true) => Reply::BadPoint,
            (false, false) => Reply::Nothing,
        })
    }
}
