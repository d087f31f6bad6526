//! A second opinion on a backend's claim, from HiGHS with no presolve and tight tolerances.
//!
//! Presolve is where solvers go wrong most. When HiGHS's wrongly finds no solution and it has a
//! start, it even reports that start as optimal.

use super::task::Further;
use super::{Backend, BackendError, End, Outcome, Stake, Style, Task, Watch};
use crate::model::{Milp, Precision};
use std::sync::Arc;
use std::time::Duration;

/// A proof of at most this many simplex iterations is cheap enough to repeat.
const CHEAP: u64 = 200;
/// A second opinion that the claim can stand without gets this many iterations.
const ITERATIONS: u64 = 1000;
/// With no presolve, HiGHS can propagate open integers for ever and make none. So it is left behind
/// after this long, and this much more for each non-zero.
const PATIENCE: Duration = Duration::from_millis(500);
const PATIENCE_PER_ENTRY: Duration = Duration::from_micros(20);
/// Its nodes, where the claim cannot stand without it. Some proofs are out of reach without presolve.
const NODES: u32 = 10_000;

const UNCONFIRMED: &str = "the backend's verdict could not be confirmed by a search with no presolve";

fn checked(milp: &Milp, outcome: &Outcome) -> Option<Vec<f64>> {
    milp.verified(outcome.point.clone()?)
}

impl Backend {
    /// A further call that the claim can do without.
    fn solve_briefly(&self, milp: &Milp, task: Task) -> Result<Outcome, BackendError> {
        let patience = PATIENCE + PATIENCE_PER_ENTRY * milp.rows.entries() as u32;
        self.solve(
            milp.clone().into(),
            Task { iterations: Some(ITERATIONS), stop: task.stop.within(Some(patience)), ..task },
        )
    }

    /// Whether the backend comes to the same value with no start. A presolve that loses every point then says so.
    fn repeats_without_start(&self, milp: &Milp, task: &Task, first: &Outcome) -> Result<bool, BackendError> {
        let alone = Task { start: None, nodes: Some(NODES), stake: Stake::Nothing, ..task.clone() };
        let again = self.solve_briefly(milp, alone)?;
        let precision = Precision::of(milp);
        let is_same = |value: f64| precision.proves(first.bound, value) && !precision.disproves(value, first.bound);
        Ok(checked(milp, &again).is_some_and(|point| is_same(milp.careful_value(&point))))
    }

    /// A complete answer as it stands after review: kept, corrected, or no longer complete.
    pub(super) fn reviewed(
        &self,
        milp: &Milp,
        task: &Task,
        watch: &mut dyn Watch,
        first: Outcome,
    ) -> Result<Outcome, BackendError> {
        // An optimal linear program comes with duals that the backend has checked on the model itself.
        let is_built_in = self.abilities().is_built_in;
        let has_duals = !milp.has_integers() && !first.is_infeasible();
        let is_from_presolve = is_built_in && !first.is_searched && !has_duals;
        let is_needed = is_from_presolve
            && (first.is_infeasible() || (task.start.is_some() && !self.repeats_without_start(milp, task, &first)?));
        let is_cheap = first.iterations <= CHEAP && !(has_duals && is_built_in);
        let is_worthwhile = task.stake == Stake::Verdict
            && (is_cheap || first.is_infeasible() || milp.has_wide_numbers() || milp.has_rounded_rows());
        if !(is_needed || is_worthwhile) {
            return Ok(first);
        }
        let start = checked(milp, &first).map(Arc::from).or(task.start.clone());
        let careful = Task {
            start,
            basis: None,
            style: Style::Careful,
            nodes: Some(NODES),
            stake: Stake::Nothing,
            ..task.clone()
        };
        // Any point refutes "infeasible", so the objective would only be in the way.
        let aimless = (first.is_infeasible() && careful.start.is_none()).then(|| milp.without_cost());
        let asked = aimless.as_ref().unwrap_or(milp);
        let second = match is_needed {
            true => Self::highs().solve_here(
                asked,
                &careful,
                &mut Further { watch, bound: f64::NEG_INFINITY, earlier: first.iterations },
            ),
            false => Self::highs().solve_briefly(asked, careful),
        };
        let second = match second {
            Ok(second) => second,
            Err(error) if is_needed && error.is_out_of_memory() => return Err(error),
            Err(error) => {
                log::debug!("{error}");
                Outcome { doubt: Some(UNCONFIRMED), ..Outcome::new(End::Stopped, None) }
            }
        };
        let undercuts = |value: f64, point: &[f64]| {
            Precision::of(milp).disproves(value, first.bound)
                && !milp.rounding_explains(first.bound - value, &milp.rooms(point))
        };
        if checked(milp, &second)
            .is_some_and(|point| first.is_infeasible() || undercuts(milp.careful_value(&point), &point))
        {
            log::debug!("a second opinion refutes the verdict of {}", self.name());
            return Ok(if aimless.is_some() { Outcome::new(End::Stopped, second.point) } else { second });
        }
        // A point that we cannot use still speaks against "infeasible". Among rounded rows it also speaks
        // against an optimum, since it may only have one row carry the noise of all. So does a failure there.
        let stands = match second.end {
            _ if first.is_infeasible() && second.point.is_some() => false,
            End::Complete if first.is_infeasible() => second.is_infeasible(),
            End::Complete => {
                !(undercuts(second.bound, second.point.as_ref().unwrap_or(&milp.nearest_to_zero()))
                    && milp.has_rounded_rows())
            }
            _ if task.stop.is_due() => return Ok(Outcome::new(End::Stopped, second.point.or(first.point))),
            End::Unbounded | End::Stopped => !(is_needed || (second.doubt.is_some() && milp.has_rounded_rows())),
        };
        Ok(if stands {
            first
        } else {
            Outcome { doubt: Some(UNCONFIRMED), ..Outcome::new(End::Stopped, second.point.or(first.point)) }
        })
    }
}
