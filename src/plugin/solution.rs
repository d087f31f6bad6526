//! A solution as good_lp sees it.

use super::handles::{Handles, Issuer, References};
use super::{AugmintProblem, NoSolution, SolveError};
use crate::driver::{Member, Reason, Relaxation, Report, Settings, Status};
use crate::model::{Model, Row, ViolationKind};
use good_lp::constraint::ConstraintReference;
use good_lp::{DualValues, Solution, SolutionStatus, SolutionWithDual, Variable};
use std::collections::BTreeMap;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// What is left of a problem after its run.
pub(super) struct Solved {
    pub model: Model,
    pub handles: Arc<Handles>,
    pub references: References,
    /// Never changed, so a panic cannot leave them half so.
    pub settings: AssertUnwindSafe<Settings>,
}

/// The solution of an [`AugmintProblem`].
#[derive(Clone)]
pub struct AugmintSolution {
    solved: Arc<Solved>,
    report: Report,
}

impl AugmintSolution {
    pub(super) fn new(solved: Arc<Solved>, report: Report) -> Result<Self, SolveError> {
        match report.values() {
            Some(_) => Ok(Self { solved, report }),
            None => Err(SolveError::NoSolution(NoSolution::new(&solved, report).into())),
        }
    }

    /// The problem again, with its settings and with this solution as its start, to be changed and solved.
    /// Its variables and constraint references stay valid.
    pub fn what_if(&self) -> AugmintProblem {
        let Solved { model, references, settings, .. } = &*self.solved;
        let start = self.report.values().unwrap_or_default().iter().copied().enumerate().collect();
        AugmintProblem {
            issuer: Issuer::new(references.clone()),
            ..AugmintProblem::from_parts(Ok((model.clone(), start))).with_settings(settings.0.clone())
        }
    }

    /// The run's full report, with the bound and the true reason for stopping.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// After [`relax`](AugmintProblem::relax): each constraint that this plan violates, with the amount, in the order in which they were added.
    pub fn violated_constraints(&self) -> Vec<(ConstraintReference, f64)> {
        let violations = self.report.relaxation().into_iter().flat_map(Relaxation::violations);
        let rows = violations.filter(|violation| violation.kind() == ViolationKind::Row);
        let (members, amounts): (Vec<_>, Vec<_>) = rows
            .map(|row| (Member::Row(row.index()), row.rounded_amount()))
            .collect::<BTreeMap<_, _>>()
            .into_iter()
            .unzip();
        self.solved.references.to(&members).into_iter().zip(amounts).collect()
    }

    /// Every variable with its value, as another solver's `with_initial_solution` takes them.
    pub fn values(&self) -> impl Iterator<Item = (Variable, f64)> + '_ {
        self.solved.handles.variables.iter().copied().zip(self.report.values().unwrap_or_default().iter().copied())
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
        self.solved.handles.indices.get(&variable).zip(self.report.values()).map_or(f64::NAN, |(&j, values)| values[j])
    }
}

impl fmt::Debug for AugmintSolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AugmintSolution").field("report", &self.report).finish_non_exhaustive()
    }
}

/// The duals of the linear program that is left when a solution's integer variables are fixed; see [`Model::duals`].
#[derive(Clone, Debug)]
pub struct AugmintDuals<'a> {
    references: &'a References,
    /// Empty if that program could not be solved.
    rows: Vec<f64>,
}

impl<'a> SolutionWithDual<'a> for AugmintSolution {
    type Dual = AugmintDuals<'a>;

    /// Solves that linear program with HiGHS. The values have the signs of good_lp's HiGHS solver.
    fn compute_dual(&'a mut self) -> AugmintDuals<'a> {
        let Solved { model, references, .. } = &*self.solved;
        let duals = references.reversed_rows(model.variable_count()).and_then(|reversed| {
            let as_written = |(i, row): (usize, Row)| match reversed.contains(&i) {
                true => Row::new("", row.terms().iter().map(|&(j, a)| (j, -a))).at_least(-row.upper()),
                false => row,
            };
            model.with_rows(model.rows().enumerate().map(as_written))?.duals(self.report.values().unwrap_or_default())
        });
        let duals = duals.inspect_err(|error| log::warn!("there are no dual values: {error}"));
        AugmintDuals { references, rows: duals.map(|duals| duals.rows().into()).unwrap_or_default() }
    }
}

impl DualValues for AugmintDuals<'_> {
    /// NaN for a constraint that is not linear, and if there are no duals. good_lp's references are bare
    /// numbers, so one from another problem is taken for this problem's constraint of that number, if it has one.
    fn dual(&self, constraint: ConstraintReference) -> f64 {
        match self.references.member(&constraint) {
            Some(Member::Row(i)) if self.references.is_written(i) => self.rows.get(i).copied().unwrap_or(f64::NAN),
            _ => f64::NAN,
        }
    }
}
