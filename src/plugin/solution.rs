//! A solution as good_lp sees it.

use super::Handles;
use crate::driver::{Reason, Report, Status};
use good_lp::{ResolutionError, Solution, SolutionStatus, Variable};
use std::sync::Arc;

/// The solution of an [`AugmintProblem`](super::AugmintProblem).
#[derive(Clone, Debug)]
pub struct AugmintSolution {
    handles: Arc<Handles>,
    report: Report,
}

impl AugmintSolution {
    pub(super) fn new(handles: Arc<Handles>, report: Report) -> Result<Self, ResolutionError> {
        match (report.status(), report.reason()) {
            (Status::Optimal | Status::Feasible, _) => Ok(Self { handles, report }),
            (Status::Infeasible, _) => Err(ResolutionError::Infeasible),
            (Status::Unbounded, _) => Err(ResolutionError::Unbounded),
            (Status::Unknown, Reason::TimeLimit) => {
                Err(ResolutionError::Other("the time limit was reached before any solution was found"))
            }
            (Status::Unknown, reason) => {
                let cause = report.cause().map(|cause| format!(": {cause}")).unwrap_or_default();
                Err(ResolutionError::Str(format!("the run ended ({reason}) before any solution was found{cause}")))
            }
        }
    }

    /// The run's full report, with the bound and the true reason for stopping.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Every variable with its value, as another solver's `with_initial_solution` takes them.
    pub fn values(&self) -> impl Iterator<Item = (Variable, f64)> + '_ {
        self.handles.variables.iter().copied().zip(self.report.values().unwrap_or_default().iter().copied())
    }
}

impl Solution for AugmintSolution {
    /// `Optimal` only with a proof. good_lp has no status for the other limits, so they show as
    /// `TimeLimit`; [`report`](Self::report) tells them apart.
    fn status(&self) -> SolutionStatus {
        match (self.report.status(), self.report.reason()) {
            (Status::Optimal, _) => SolutionStatus::Optimal,
            (_, Reason::GapLimit) => SolutionStatus::GapLimit,
            _ => SolutionStatus::TimeLimit,
        }
    }

    /// NaN for a variable that is not in the problem.
    fn value(&self, variable: Variable) -> f64 {
        self.handles.indices.get(&variable).zip(self.report.values()).map_or(f64::NAN, |(&j, values)| values[j])
    }
}
