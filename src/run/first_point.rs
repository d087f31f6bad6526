//! Finds the feasible point that the paper takes for granted, or shows that there is none.

use crate::backend::{Backend, BackendError, End, Outcome, Stake, Style, Task};
use crate::driver::{Driver, Ending, Phase, Reason, Source};
use crate::exact::{self, Verdict};
use crate::model::{Milp, Sparse, TOLERANCE};
use crate::native::{LocalSearch, Work, indivisible_row};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

/// Seconds of local search for each non-zero, before the backend is asked.
const SEARCH_SECONDS_PER_NONZERO: f64 = 5e-6;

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

/// Looks for a point by local search, and then exactly or on the backend. Breaks if there is still no incumbent.
pub(super) fn find(driver: &mut Driver<'_>, has_optimum: bool) -> Result<ControlFlow<Ending>, BackendError> {
    driver.enter(Phase::FirstPoint);
    if search_locally(driver, &vec![0.0; driver.milp().width()], Source::FirstPoint) {
        return Ok(Continue(()));
    }
    if let Some(row) = indivisible_row(driver.model().milp()) {
        let name = driver.model().row_name(row);
        driver.note_cause(format_args!(
            "row {name}, with any equations that share its variables, has no solution in whole numbers"
        ));
        return Ok(Break(Ending::Infeasible));
    }
    let mut question =
        Question { task: Task { first_only: true, stake: Stake::Verdict, ..driver.task() }, has_optimum };
    let mut reply = if driver.backend().abilities().is_built_in {
        decide_exactly(driver).map_or_else(|| question.ask(driver), Ok)?
    } else {
        match question.ask(driver)? {
            reply @ (Reply::Infeasible | Reply::Nothing) => decide_exactly(driver).unwrap_or(reply),
            reply => reply,
        }
    };
    if reply == Reply::Nothing {
        question.task = Task { style: Style::Careful, ..question.task };
        reply = question.ask(driver)?;
    }
    Ok(match reply {
        Reply::Point => Continue(()),
        Reply::Infeasible => Break(Ending::Infeasible),
        Reply::Nothing if relaxation_is_infeasible(driver) => Break(Ending::Infeasible),
        Reply::Nothing | Reply::Unconfirmed => Break(Ending::Stopped(driver.limit().unwrap_or(Reason::Inconclusive))),
    })
}

/// What came of asking for a point.
#[derive(Clone, Copy, PartialEq)]
enum Reply {
    /// There is now an incumbent.
    Point,
    Infeasible,
    /// "Infeasible", from a presolve that a search could not confirm.
    Unconfirmed,
    Nothing,
}

fn decide_exactly(driver: &mut Driver<'_>) -> Option<Reply> {
    match exact::find_point(driver.model().milp(), driver.stop())? {
        Verdict::Optimal(point) => driver.offer_as_it_is(point, Source::FirstPoint).then_some(Reply::Point),
        Verdict::Infeasible => Some(Reply::Infeasible),
        Verdict::Unbounded => None,
    }
}

/// Minimises the largest violation of a row. That program always has an optimum, so a simplex that
/// has lost its way in an infeasible one can still solve it.
fn relaxation_is_infeasible(driver: &mut Driver<'_>) -> bool {
    let milp = driver.milp();
    let mut elastic = Milp {
        cost: vec![0.0; milp.width()],
        rows: Sparse::default(),
        row_lower: Vec::new(),
        row_upper: Vec::new(),
        ..milp.relaxed()
    };
    let violation = elastic.add_column(1.0, 0.0, f64::INFINITY, false);
    for i in 0..milp.height() {
        elastic.add_row(milp.row_lower[i], f64::INFINITY, milp.rows.line(i).chain([(violation, 1.0)]));
        elastic.add_row(f64::NEG_INFINITY, milp.row_upper[i], milp.rows.line(i).chain([(violation, -1.0)]));
    }
    let task = Task { style: Style::Accurate, stake: Stake::Verdict, ..driver.task() };
    let outcome = Backend::highs().solve(elastic.into(), task).ok().filter(|outcome| outcome.end == End::Complete);
    let least = outcome.filter(|outcome| outcome.point.is_some()).map(|outcome| outcome.bound);
    let name = driver.backend().name();
    match least {
        Some(least) if least > 2.0 * TOLERANCE => {
            driver.note_cause(format_args!("every point misses some row by {least:.3e} or more"))
        }
        _ => driver.note_cause(format_args!(
            "{name} found neither a point that passes the check nor a proof that there is none"
        )),
    }
    least.is_some_and(|least| least > 2.0 * TOLERANCE)
}

struct Question {
    task: Task,
    /// Without a finite optimum, the objective is left out.
    has_optimum: bool,
}

impl Question {
    fn ask(&mut self, driver: &mut Driver<'_>) -> Result<Reply, BackendError> {
        if driver.limit().is_some() {
            return Ok(Reply::Nothing);
        }
        let (milp, backend) = (driver.milp().clone(), driver.backend());
        let problem = if self.has_optimum { milp } else { Arc::new(milp.with_cost(vec![0.0; milp.width()])) };
        let outcome = match backend.solve(problem, self.task.clone()) {
            Err(error) if self.task.style != Style::Careful && backend.abilities().is_built_in => {
                log::warn!("{error}");
                Outcome::new(End::Stopped, None)
            }
            result => result?,
        };
        if let Some(point) = outcome.point.clone()
            && (driver.offer_or_mend(point.clone(), Source::FirstPoint)
                || driver.offer_as_it_is(point, Source::FirstPoint))
        {
            if self.has_optimum && outcome.end == End::Complete && !driver.awaits_exact() {
                driver.raise_bound(outcome.bound);
            }
            return Ok(Reply::Point);
        }
        if outcome.end == End::Unbounded && self.has_optimum {
            self.has_optimum = false;
            return self.ask(driver);
        }
        if outcome.point.is_some() && !driver.backend().abilities().is_built_in && self.task.style != Style::Careful {
            self.task.style = Style::Careful;
            return self.ask(driver);
        }
        outcome.doubt.inspect(|doubt| driver.note_cause(doubt));
        Ok(match outcome.doubt {
            Some(_) => Reply::Unconfirmed,
            None if outcome.is_infeasible() => Reply::Infeasible,
            None => Reply::Nothing,
        })
    }
}
