//! What a run returns.

use super::{Conflict, Context, GoalReport, History, Progress, Relaxation};
use crate::model::{Change, Group, Model, Moves, Sense, counted, tidy, within};
use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

/// How many of a ray's variables the cause names.
const NAMED: usize = 12;

/// What is known about the model when a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
pub enum Status {
    /// The solution is proved to be the best.
    Optimal,
    /// There is a solution, and a better one may exist.
    Feasible,
    /// There is no feasible point.
    Infeasible,
    /// There are feasible points of ever better objective.
    Unbounded,
    /// No point was found, and one may exist.
    Unknown,
}

impl Status {
    /// The name in the program's JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
pub enum Reason {
    /// It proved the model optimal, infeasible or unbounded.
    Proved,
    /// Its time was up.
    TimeLimit,
    /// The gap was small enough.
    GapLimit,
    /// It had made all the calls allowed.
    CallLimit,
    /// It reached the objective target.
    Target,
    /// Its token was cancelled.
    Cancelled,
    /// Its observer stopped it.
    Observer,
    /// The oracle or the backend gave up, or its answers did not pass the checks.
    Inconclusive,
    /// It had gone too long with no gain.
    StallLimit,
    /// It had done all the work allowed.
    WorkLimit,
}

impl Reason {
    /// The name in the program's JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::TimeLimit => "time-limit",
            Self::GapLimit => "gap-limit",
            Self::CallLimit => "call-limit",
            Self::Target => "target",
            Self::Cancelled => "cancelled",
            Self::Observer => "observer",
            Self::Inconclusive => "inconclusive",
            Self::StallLimit => "stall-limit",
            Self::WorkLimit => "work-limit",
        }
    }

    /// Whether the run would have gone on with a larger budget.
    pub(crate) fn is_budget(self) -> bool {
        matches!(self, Self::TimeLimit | Self::CallLimit | Self::WorkLimit)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What the paper's theorem allows a method on a model, where one applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Allowance {
    pub phases: Option<u64>,
    pub steps: Option<u64>,
    pub calls: Option<u64>,
}

/// The result of a run. Printing it gives a short summary.
#[derive(Clone, Debug, PartialEq)]
// The names and the order of the fields here, and in the types that they hold, are a stored format.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Report {
    pub(super) status: Status,
    pub(super) reason: Reason,
    pub(super) cause: Option<String>,
    pub(super) sense: Sense,
    pub(super) objective: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) start_objective: Option<f64>,
    #[cfg_attr(feature = "serde", serde(with = "super::stored::seconds"))]
    pub(super) time: Duration,
    pub(super) steps: u64,
    pub(super) calls: u64,
    pub(super) phases: u64,
    pub(super) paper_allows: Allowance,
    pub(super) values: Option<Vec<f64>>,
    pub(super) changes: Option<Moves>,
    pub(super) repair: Option<Moves>,
    pub(super) max_changes: Option<usize>,
    pub(super) kept: usize,
    pub(super) changes_needed: Option<RangeInclusive<usize>>,
    pub(super) conflict: Option<Conflict>,
    pub(super) relaxation: Option<Relaxation>,
    pub(super) ray: Option<Vec<(usize, f64)>>,
    pub(super) least_violation: Option<(usize, f64)>,
    /// The rows' prices in the inner minimisation, if the run's own solve has given them.
    pub(crate) prices: Option<Vec<f64>>,
    pub(super) structure: Option<String>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) goals: Vec<GoalReport>,
    /// One for each priority. A plan among several has none.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) histories: Vec<History>,
}

impl Report {
    /// One of several plans that this run has found, as if its number of changes had been the limit.
    pub(crate) fn for_plan(&self, model: &Model, moves: Option<Moves>, values: Vec<f64>, is_proved: bool) -> Self {
        let objective = Some(model.objective_at(&values));
        Self {
            status: if is_proved { Status::Optimal } else { Status::Feasible },
            reason: if is_proved { Reason::Proved } else { self.reason },
            objective,
            bound: if is_proved { objective } else { None },
            max_changes: moves.as_ref().map(|moves| moves.count),
            changes: moves,
            values: Some(values),
            cause: if is_proved { None } else { self.cause.clone() },
            structure: self.structure.clone(),
            repair: None,
            conflict: None,
            ray: None,
            changes_needed: None,
            relaxation: None,
            prices: None,
            goals: Vec::new(),
            histories: Vec::new(),
            ..*self
        }
    }

    /// A plan that stands beside the `best`, whose bound and start it shares.
    pub(crate) fn beside(mut self, best: &Self) -> Self {
        for (goal, best) in self.goals.iter_mut().zip(&best.goals) {
            *goal = GoalReport { value: goal.value, status: Status::Feasible, ..best.clone() };
        }
        let Self { bound, time, steps, calls, phases, .. } = *best;
        Self {
            bound,
            time,
            steps,
            calls,
            phases,
            start_objective: best.start_objective,
            repair: None,
            cause: None,
            ..self.unproved(Reason::Target)
        }
    }

    /// The same with no claim to be optimal.
    pub(crate) fn unproved(self, reason: Reason) -> Self {
        let status = if self.status == Status::Optimal { Status::Feasible } else { self.status };
        Self { status, reason: if status == Status::Feasible { reason } else { self.reason }, prices: None, ..self }
    }

    /// Takes a plan that is as good as its own, and may have fewer changes.
    pub(crate) fn take_point_of(&mut self, plan: &Self) {
        (self.values, self.changes) = (plan.values.clone(), plan.changes.clone());
        self.objective = plan.objective;
    }

    /// With the time and the calls that its question has taken by now.
    pub(crate) fn at_end_of(mut self, context: &Context) -> Self {
        self.time = context.stop.elapsed();
        self.calls = context.calls();
        self
    }

    pub(crate) fn with_conflict(self, conflict: Conflict) -> Self {
        Self { conflict: Some(conflict), ..self }
    }

    /// Adds how many changes a feasible plan needs, and says so in the cause.
    pub(crate) fn with_changes_needed(self, needed: RangeInclusive<usize>) -> Self {
        let advice = match (needed.start(), needed.end()) {
            (least, enough) if least == enough => format!("it takes {}", counted(*enough, "change")),
            (least, enough) => format!("it takes at least {least} changes, and {enough} are enough"),
        };
        Self { cause: self.cause.map(|cause| format!("{cause}: {advice}")), changes_needed: Some(needed), ..self }
    }

    /// The report of a feasibility relaxation, from that of its search for the best plan at the cost found by `first`.
    pub(crate) fn after_relaxing(
        mut self,
        first: &Self,
        relaxation: Option<Relaxation>,
        start_objective: Option<f64>,
    ) -> Self {
        if self.status == Status::Optimal && first.status != Status::Optimal {
            self.status = Status::Feasible;
            self.reason = first.reason;
            self.cause = first.cause.clone();
        }
        Self { relaxation, start_objective, repair: None, prices: None, ..self.with_steps_of(first) }
    }

    /// The same with the steps of another run for the same question.
    pub(crate) fn with_steps_of(self, other: &Self) -> Self {
        Self { steps: self.steps + other.steps, ..self }
    }

    /// The report of a feasibility relaxation that has found no plan.
    pub(crate) fn without_relaxation(self) -> Self {
        let cause = (self.status == Status::Infeasible).then(|| {
            let limits = within(self.max_changes, self.kept).map(|limits| format!(" {limits}")).unwrap_or_default();
            format!("there is no plan{limits}, however far the soft rows and bounds give")
        });
        Self { cause: cause.or(self.cause), objective: None, bound: None, ..self }
    }

    /// Adds an improving ray, and names its variables as the cause.
    pub(super) fn with_ray(self, model: &Model, ray: Vec<(usize, f64)>) -> Self {
        let move_of = |&(j, rate): &(usize, f64)| format!("{} {:+}", model.variable_name(j), tidy(rate));
        let more = ray.len().checked_sub(NAMED + 1).map(|more| format!("and {} more", more + 1));
        let moves: Vec<_> = ray.iter().take(NAMED).map(move_of).chain(more).collect();
        let cause = format!("this move improves the objective, and can be repeated for ever: {}", moves.join(", "));
        Self { cause: Some(cause), ray: Some(ray), ..self }
    }

    /// What is known about the model.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why the run ended.
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// In words: why an [inconclusive](Reason::Inconclusive) run has no verdict, which missing bound has held up a proof, what makes the
    /// model infeasible where that is plain, as with crossed bounds, or which variables are unbounded.
    pub fn cause(&self) -> Option<&str> {
        self.cause.as_deref()
    }

    /// If the status is infeasible: rows and bounds that cannot all hold. Only [`Run::why`](crate::Run::why), and a
    /// run [with time for it](crate::Settings::with_conflict_search), look for those.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.conflict.as_ref()
    }

    /// If the status is unbounded: variables, by index, with the rates at which they can move together
    /// for ever while the objective improves.
    pub fn ray(&self) -> Option<&[(usize, f64)]> {
        self.ray.as_deref()
    }

    /// If the status is unknown: how many rows and bounds the nearest point violated, and by how much in all.
    pub fn least_violation(&self) -> Option<(usize, f64)> {
        self.least_violation
    }

    /// The solution, one value for each variable, if the status is optimal or feasible. It has
    /// passed [`Model::check`](crate::Model::check), but for what a [relaxation](Self::relaxation) lists, and its integers are whole.
    pub fn values(&self) -> Option<&[f64]> {
        self.values.as_deref()
    }

    /// Each [goal](crate::Goal) in order of priority, the model's own objective among them. Empty if the run had none.
    pub fn goals(&self) -> &[GoalReport] {
        &self.goals
    }

    /// The solution's objective. For a model that has only goals, the first of those.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    /// A value that no point can beat, if a finite one is known.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// |objective − bound| / |objective|, if it is finite.
    pub fn gap(&self) -> Option<f64> {
        Progress { objective: self.objective, bound: self.bound, ..Progress::default() }.gap()
    }

    /// The objective of the user's start, if one was given and was feasible.
    pub fn start_objective(&self) -> Option<f64> {
        self.start_objective
    }

    /// How much better the solution is than a feasible start, as a share of the start's objective, unless that is 0.
    pub fn gain(&self) -> Option<f64> {
        self.gain_over(self.start_objective?)
    }

    pub(crate) fn gain_over(&self, base: f64) -> Option<f64> {
        Some(self.sense.sign() * (base - self.objective()?) / base.abs() + 0.0).filter(|gain| gain.is_finite())
    }

    /// Each variable in which the solution differs from the user's start, if there are both. A variable
    /// that the start leaves out stood at zero.
    pub fn changes(&self) -> Option<&[Change]> {
        self.changes.as_ref().map(|moves| &moves.variables[..])
    }

    /// How many changes those are: the weight of the groups that have changed, or with no groups the number of integer variables.
    pub fn change_count(&self) -> Option<usize> {
        self.changes.as_ref().map(|moves| moves.count)
    }

    /// The [groups](crate::Run::with_groups) that have changed, if any were given.
    pub fn changed_groups(&self) -> Option<&[Group]> {
        self.changes.as_ref()?.groups.as_deref()
    }

    /// If the limit on changes leaves no plan: how many it takes at least, and how many are enough. It is looked for
    /// when a [conflict](Self::conflict) is.
    pub fn changes_needed(&self) -> Option<RangeInclusive<usize>> {
        self.changes_needed.clone()
    }

    /// What the plan of [`Run::relax`](crate::Run::relax) violates, and what that costs.
    pub fn relaxation(&self) -> Option<&Relaxation> {
        self.relaxation.as_ref()
    }

    /// If the start was not feasible: each variable that had moved when the run reached its first feasible point.
    pub fn repair(&self) -> Option<&[Change]> {
        self.repair.as_ref().map(|moves| &moves.variables[..])
    }

    /// The [limit on changes](crate::Run::with_max_changes), if there was one. The status and the bound then refer to it.
    pub fn max_changes(&self) -> Option<usize> {
        self.max_changes
    }

    /// How many variables were [kept](crate::Run::with_kept). The status and the bound refer to that too.
    pub fn kept_count(&self) -> usize {
        self.kept
    }

    /// What [`Method::Auto`](crate::Method::Auto) has recognised in the model and searched with its own moves, such as
    /// "routes over 100 stops, with 1 load and time windows; 12 other rows". The words are for people, and may change.
    pub fn structure(&self) -> Option<&str> {
        self.structure.as_deref()
    }

    /// How many times the run moved to another point.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many oracle calls it made.
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// The paper's limit on the calls, if its theorem applies to this model and method. It
    /// includes the closing call that an inexact oracle needs.
    pub fn call_bound(&self) -> Option<u64> {
        self.paper_allows.calls
    }

    /// The paper's limit on the steps, if its theorem applies.
    pub fn step_bound(&self) -> Option<u64> {
        self.paper_allows.steps
    }

    /// How many phases the method went through: values of μ in scaling, bits in bit scaling, else one.
    pub fn phases(&self) -> u64 {
        self.phases
    }

    /// The paper's limit on the phases, if its theorem applies.
    pub fn phase_bound(&self) -> Option<u64> {
        self.paper_allows.phases
    }

    /// How long the run took.
    pub fn time(&self) -> Duration {
        self.time
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limits = within(self.max_changes, self.kept).map(|limits| format!(", {limits}")).unwrap_or_default();
        writeln!(f, "status     {} ({}){limits}", self.status, self.reason)?;
        if let Some(cause) = &self.cause {
            writeln!(f, "cause      {cause}")?;
        }
        if let Some(conflict) = &self.conflict {
            writeln!(f, "conflict   {conflict}")?;
        }
        if let Some(relaxation) = &self.relaxation {
            writeln!(f, "relaxed    {relaxation}")?;
        }
        if let Some((count, amount)) = self.least_violation {
            writeln!(f, "nearest    {count} violated, by {} in all", tidy(amount))?;
        }
        for (label, value) in
            [("objective", self.objective()), ("start", self.start_objective), ("bound", self.bound())]
        {
            if let Some(value) = value {
                writeln!(f, "{label:10} {}{}", tidy(value), if label == "bound" { &limits } else { "" })?;
            }
        }
        self.goals.iter().try_for_each(|goal| writeln!(f, "goal       {goal}"))?;
        if let Some(gap) = self.gap() {
            writeln!(f, "gap        {:.2}%", 100.0 * gap)?;
        }
        if let Some(gain) = self.gain() {
            writeln!(f, "gain       {:.2}%", 100.0 * gain)?;
        }
        // A repair that the search has since undone says nothing of the solution.
        let is_kept = |repair: &&Moves| {
            repair
                .variables
                .iter()
                .all(|change| self.values().and_then(|values| values.get(change.index())) == Some(&change.new_value()))
        };
        for (label, moves) in [("repair", self.repair.as_ref().filter(is_kept)), ("changes", self.changes.as_ref())] {
            let Some(Moves { variables, groups, count }) = moves else { continue };
            let others = match variables.iter().filter(|change| !change.is_counted()).count() {
                0 => String::new(),
                others if groups.is_some() => format!(", and {} not counted", counted(others, "variable")),
                others => format!(", and {others} continuous"),
            };
            writeln!(f, "{label:10} {count}{others}")?;
        }
        self.structure.iter().try_for_each(|structure| writeln!(f, "structure  {structure}"))?;
        let Allowance { phases, steps, calls } = self.paper_allows;
        let phases = (phases.is_some() || self.phases() > 1).then_some(("phases", self.phases(), phases));
        for (label, count, bound) in
            phases.into_iter().chain([("steps", self.steps(), steps), ("calls", self.calls(), calls)])
        {
            let bound = bound.map(|bound| format!(" (the paper allows {bound})"));
            writeln!(f, "{label:10} {count}{}", bound.unwrap_or_default())?;
        }
        write!(f, "time       {:.2} s", self.time().as_secs_f64())
    }
}
