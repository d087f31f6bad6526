//! augmint as a good_lp solver.

mod carrier;
mod solution;

pub use solution::AugmintSolution;

use crate::driver::{Error, Event, Progress, Settings};
use crate::explain::Explanation;
use crate::model::{Model, ModelError, Row, Sense};
use crate::oracle::Oracle;
use crate::reformulation::Scope;
use crate::run::Run;
use crate::tradeoff::Tradeoff;
use carrier::{References, Values};
use good_lp::constraint::ConstraintReference;
use good_lp::solvers::MipGapError;
use good_lp::variable::UnsolvedProblem;
use good_lp::{
    Constraint, IntoAffineExpression, ObjectiveDirection, ProblemVariables, ResolutionError, Solution, SolverModel,
    Variable, WithInitialSolution, WithMipGap, WithTimeLimit,
};
use std::collections::HashMap;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

/// The solver to pass to good_lp's `using`.
///
/// good_lp does not pass on the variables' names or the objective's constant this way. Solutions
/// are the same, but the objective in the [report](AugmintSolution::report), the gap and the target
/// leave the constant out. [`AugmintProblem::new`] keeps both.
pub fn augmint(problem: UnsolvedProblem) -> AugmintProblem {
    AugmintProblem::from_parts(carrier::unpack(problem))
}

/// good_lp's handles for the variables. Those of a fresh `ProblemVariables` equal the user's.
#[derive(Clone, Debug)]
struct Handles {
    variables: Vec<Variable>,
    indices: HashMap<Variable, usize>,
}

impl Handles {
    fn new(count: usize) -> Self {
        let variables = ProblemVariables::new().add_vector(good_lp::variable(), count);
        Self { indices: variables.iter().copied().zip(0..).collect(), variables }
    }

    fn indices_of(&self, variables: impl IntoIterator<Item = Variable>, place: &str) -> Result<Vec<usize>, String> {
        let pairs = self.by_index(variables.into_iter().map(|variable| (variable, 0.0)), place)?;
        Ok(pairs.into_iter().map(|(j, _)| j).collect())
    }

    fn by_index(&self, pairs: impl IntoIterator<Item = (Variable, f64)>, place: &str) -> Result<Values, String> {
        let foreign = || format!("{place} has a variable from another problem");
        pairs
            .into_iter()
            .map(|(variable, value)| Ok((*self.indices.get(&variable).ok_or_else(foreign)?, value)))
            .collect()
    }
}

type SendObserver = Box<dyn FnMut(&Event<'_>, &Progress) -> ControlFlow<()> + Send>;

/// A good_lp problem on its way to augmint; made by [`augmint()`] or [`AugmintProblem::new`].
#[must_use]
pub struct AugmintProblem {
    /// good_lp's builder methods cannot fail, so the first fault waits here for `solve`.
    model: Result<Model, String>,
    handles: Arc<Handles>,
    references: References,
    start: Values,
    scope: Scope,
    settings: Settings,
    time_limit: Option<f64>,
    gap: Option<f32>,
    observer: Option<SendObserver>,
    oracle: Option<Box<dyn Oracle + Send>>,
}

fn model_from(
    variables: &ProblemVariables,
    sense: Sense,
    objective: impl IntoAffineExpression,
) -> Result<(Model, Values), String> {
    let describe = |error: ModelError| error.to_string();
    let mut model = Model::new(sense);
    model.set_constant(objective.constant()).map_err(describe)?;
    let mut costs = vec![0.0; variables.len()];
    for (j, cost) in Handles::new(variables.len()).by_index(objective.linear_coefficients(), "the objective")? {
        costs[j] += cost;
    }
    let mut start = Vec::new();
    for (j, (_, definition)) in variables.iter_variables_with_def().enumerate() {
        // good_lp lets variables share a name.
        let name = model.unused_name(if definition.get_name().is_empty() {
            format!("v{j}")
        } else {
            definition.get_name().into()
        });
        let kind = if definition.is_integer() {
            crate::model::Variable::integer(name)
        } else {
            crate::model::Variable::continuous(name)
        };
        model
            .add_variable(kind.with_bounds(definition.get_min(), definition.get_max()).with_cost(costs[j]))
            .map_err(describe)?;
        start.extend(definition.get_initial().map(|value| (j, value)));
    }
    Ok((model, start))
}

impl AugmintProblem {
    /// Like `variables.optimise(direction, objective).using(augmint)`, but keeps the variables'
    /// names and the objective's constant.
    pub fn new(
        variables: ProblemVariables,
        direction: ObjectiveDirection,
        objective: impl IntoAffineExpression,
    ) -> Self {
        let sense = if direction == ObjectiveDirection::Maximisation { Sense::Maximize } else { Sense::Minimize };
        Self::from_parts(model_from(&variables, sense, objective))
    }

    fn from_parts(parts: Result<(Model, Values), String>) -> Self {
        let (model, start) = match parts {
            Ok((model, start)) => (Ok(model), start),
            Err(fault) => (Err(fault), Vec::new()),
        };
        let handles = Handles::new(model.as_ref().map_or(0, Model::variable_count)).into();
        Self {
            model,
            handles,
            references: References::new(),
            start,
            scope: Scope::default(),
            settings: Settings::new(),
            time_limit: None,
            gap: None,
            observer: None,
            oracle: None,
        }
    }

    /// Sets the method, the backend and the limits. good_lp's `with_time_limit` and `with_mip_gap`
    /// take precedence, in whichever order they are called.
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Starts from any good_lp solver's solution to the same problem. It is asked for every variable.
    pub fn with_start_from(self, solution: &impl Solution) -> Self {
        Self {
            start: self.handles.variables.iter().map(|&variable| solution.value(variable)).enumerate().collect(),
            ..self
        }
    }

    /// Limits the integer variables that may differ from the start; see [`Run::with_max_changes`].
    pub fn with_max_changes(mut self, most: usize) -> Self {
        self.scope.max_changes = Some(most);
        self
    }

    /// Keeps these variables at their values in the start.
    pub fn with_kept(mut self, variables: impl IntoIterator<Item = Variable>) -> Self {
        let kept =
            self.handles.indices_of(variables, "the list of kept variables").map(|kept| self.scope.kept.extend(kept));
        self.keep_fault(kept);
        self
    }

    /// Follows the run; see [`Run::with_observer`].
    pub fn with_observer(
        self,
        observer: impl FnMut(&Event<'_>, &Progress) -> ControlFlow<()> + Send + 'static,
    ) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Asks this oracle for directions; see [`Run::with_oracle`].
    pub fn with_oracle(self, oracle: impl Oracle + Send + 'static) -> Self {
        Self { oracle: Some(Box::new(oracle)), ..self }
    }

    /// The problem so far as a [`Model`], to print or to put into equality form.
    ///
    /// # Errors
    /// If a variable or a constraint was malformed.
    pub fn model(&self) -> Result<&Model, ResolutionError> {
        self.model.as_ref().map_err(|fault| ResolutionError::Str(fault.clone()))
    }

    /// Runs the problem as a lesson; see [`Run::explain`]. Only [`new`](Self::new) keeps the variables' names.
    ///
    /// # Errors
    /// If the problem is malformed, or the method does not apply.
    pub fn explain(self) -> Result<Explanation<'static>, ResolutionError> {
        crate::explain::refuse_limits(&self.scope).map_err(|error| error.to_string())?;
        let (settings, start) = (self.all_settings()?, Some(self.start).filter(|start| !start.is_empty()));
        let observer = self.observer.unwrap_or_else(|| Box::new(|_, _| ControlFlow::Continue(())));
        let oracle = self.oracle.map(|oracle| oracle as Box<dyn Oracle>);
        Ok(Explanation::new(&self.model?, settings, start, oracle, observer).map_err(|error| error.to_string())?)
    }

    /// Finds the best plan for each number of changes; see [`Run::tradeoff`]. Beside the curve, it
    /// returns each of its plans as a good_lp solution.
    ///
    /// # Errors
    /// If the problem is malformed or has no start, or if no plan was found.
    pub fn tradeoff(self) -> Result<(Tradeoff, Vec<AugmintSolution>), ResolutionError> {
        let handles = self.handles.clone();
        let tradeoff = self.run(|run| run.tradeoff())?.map_err(|error| error.to_string())?;
        AugmintSolution::new(handles.clone(), tradeoff.report().clone())?;
        let plans = tradeoff.plans().iter().map(|plan| AugmintSolution::new(handles.clone(), plan.clone()));
        let plans = plans.collect::<Result<_, _>>()?;
        Ok((tradeoff, plans))
    }

    /// Hands the problem, as a run, to `finish`.
    fn run<T>(self, finish: impl FnOnce(Run<'_>) -> T) -> Result<T, String> {
        let (settings, model) = (self.all_settings()?, self.model?);
        let mut run = Run { scope: self.scope, ..Run::new(&model).with_settings(settings) };
        if !self.start.is_empty() {
            run = run.with_partial_start(self.start);
        }
        run = self.observer.into_iter().fold(run, Run::with_observer);
        Ok(finish(self.oracle.into_iter().fold(run, Run::with_oracle)))
    }

    /// The settings, with good_lp's own limits laid over them.
    fn all_settings(&self) -> Result<Settings, String> {
        let mut settings = self.settings.clone();
        if let Some(seconds) = self.time_limit {
            if seconds.is_nan() || seconds < 0.0 {
                return Err(format!("the time limit must be 0 seconds or more, not {seconds}"));
            }
            settings.time_limit = Duration::try_from_secs_f64(seconds.abs()).ok();
        }
        settings.gap = self.gap.map(f64::from).or(settings.gap);
        Ok(settings)
    }

    fn keep_fault(&mut self, result: Result<(), String>) {
        if let (Ok(_), Err(fault)) = (&self.model, result) {
            self.model = Err(fault);
        }
    }

    fn add_row(&mut self, constraint: &Constraint) -> Result<(), String> {
        let Ok(model) = &mut self.model else { return Ok(()) };
        let name = constraint.name().map_or_else(|| format!("c{}", model.row_count()), String::from);
        // Every constraint arrives as `expression ≤ 0` or `expression = 0`.
        let (expression, place) = (constraint.expression(), format!("constraint {name}"));
        let row = Row::new(name, self.handles.by_index(expression.linear_coefficients(), &place)?);
        let limit = -expression.constant();
        model
            .add_row(if constraint.is_equality() { row.equal_to(limit) } else { row.at_most(limit) })
            .map(drop)
            .map_err(|error| error.to_string())
    }
}

impl SolverModel for AugmintProblem {
    type Solution = AugmintSolution;
    type Error = ResolutionError;

    fn solve(self) -> Result<AugmintSolution, ResolutionError> {
        let handles = self.handles.clone();
        let report = match self.run(|run| run.solve())? {
            // good_lp's error could hold only a text, and the point would be lost.
            Err(Error::Oracle { source, report }) if report.values().is_some() => {
                log::warn!("the oracle failed: {source}");
                *report
            }
            solved => solved.map_err(|error| error.to_string())?,
        };
        AugmintSolution::new(handles, report)
    }

    fn add_constraint(&mut self, constraint: Constraint) -> ConstraintReference {
        let added = self.add_row(&constraint);
        self.keep_fault(added);
        self.references.issue()
    }

    fn name() -> &'static str {
        "augmint"
    }
}

impl WithInitialSolution for AugmintProblem {
    /// Replaces any initial values of the variables. Those left out are treated as in
    /// [`Run::with_partial_start`].
    fn with_initial_solution(mut self, solution: impl IntoIterator<Item = (Variable, f64)>) -> Self {
        let taken = self.handles.by_index(solution, "the initial solution").map(|start| self.start = start);
        self.keep_fault(taken);
        self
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

impl fmt::Debug for AugmintProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AugmintProblem")
            .field("model", &self.model)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
