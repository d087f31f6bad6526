//! good_lp's traits for a model.

use super::{AugmintProblem, AugmintSolution, row_of};
use crate::driver::Member;
use crate::model::Logical;
use good_lp::constraint::ConstraintReference;
use good_lp::solvers::MipGapError;
use good_lp::{
    CardinalityConstraintSolver, Constraint, IntoAffineExpression, ModelWithSOS1, ResolutionError, SolverModel,
    Variable, WithInitialSolution, WithMipGap, WithTimeLimit,
};

impl SolverModel for AugmintProblem {
    type Solution = AugmintSolution;
    type Error = ResolutionError;

    fn solve(self) -> Result<AugmintSolution, ResolutionError> {
        self.solve_for_good_lp()
    }

    fn add_constraint(&mut self, constraint: Constraint) -> ConstraintReference {
        let row = self.edit(|model, handles| {
            Ok(model.add_row(row_of(&constraint, format!("c{}", model.row_count()), handles)?)?)
        });
        self.issue_for(row.map(Member::Row), constraint)
    }

    fn name() -> &'static str {
        "augmint"
    }
}

impl ModelWithSOS1 for AugmintProblem {
    /// The weights make no difference, and the variables need no bounds.
    fn add_sos1<I: IntoAffineExpression>(&mut self, variables_and_weights: I) {
        let variables = variables_and_weights.linear_coefficients().into_iter().map(|(variable, _)| variable);
        self.add_logical(|handles| Ok(Logical::sos1("", handles.indices_of(variables, "a set")?)));
    }
}

impl CardinalityConstraintSolver for AugmintProblem {
    /// The variables need no bounds.
    fn add_cardinality_constraint(&mut self, vars: &[Variable], rhs: usize) -> ConstraintReference {
        self.add_logical(|handles| {
            Ok(Logical::cardinality("", handles.indices_of(vars.iter().copied(), "a set")?, rhs))
        })
    }
}

impl WithInitialSolution for AugmintProblem {
    /// Replaces any initial values of the variables. Those left out are treated as in
    /// [`Run::with_partial_start`](crate::Run::with_partial_start).
    fn with_initial_solution(mut self, solution: impl IntoIterator<Item = (Variable, f64)>) -> Self {
        let start = self.edit(|_, handles| handles.by_index(solution, "the initial solution")).unwrap_or_default();
        self.starting_from(start)
    }
}

impl WithTimeLimit for AugmintProblem {
    fn with_time_limit<T: Into<f64>>(self, seconds: T) -> Self {
        Self { time_limit: Some(seconds.into()), ..self }
    }
}

impl WithMipGap for AugmintProblem {
    fn mip_gap(&self) -> Option<f32> {
        self.gap.or(self.settings.gap.map(|gap| gap as f32))
    }

    fn with_mip_gap(self, gap: f32) -> Result<Self, MipGapError> {
        match gap {
            gap if gap.is_nan() => Err(MipGapError::Other("the gap is NaN".into())),
            gap if gap.is_sign_negative() => Err(MipGapError::Negative),
            gap if gap.is_infinite() => Err(MipGapError::Infinite),
            gap => Ok(Self { gap: Some(gap), ..self }),
        }
    }
}
