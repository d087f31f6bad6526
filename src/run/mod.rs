//! Starts a run: takes up the user's start, finds a first point, and hands over to a method.

mod alternatives;
mod cases;
mod conflict;
mod duals;
mod first_point;
mod goals;
mod instance;
mod lazy;
mod nested;
mod relax;
mod small_lp;
mod solver;
mod start;
mod steps;
mod why;

pub use alternatives::Alternatives;
pub use duals::Duals;
pub use instance::Instance;
pub(crate) use lazy::unless_failed;
pub use solver::Solver;
pub(crate) use start::Start;
pub use steps::Steps;

use crate::algorithm::Plan;
use crate::backend::Backend;
use crate::driver::{
    Context, Driver, Ending, Error, Event, Halt, Memory, Method, Observer, Outlook, Progress, Report, Settings, logged,
};
use crate::model::{Goal, Group, Model, ModelError, Row};
use crate::oracle::{MilpOracle, Oracle, OracleError};
use crate::reformulation::{Closing, Lazy, Reformulation, Scope, TRUSTED_REACH};
use crate::search::{RestrictingOracle, pass_seconds, recognise};
use crate::stop::Stop;
use cases::Cases;
use first_point::FirstPoint;
use lazy::Separation;
use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;
use std::time::Duration;
use steps::Underway;

/// Up to this many non-zeros, looking for a ray takes no time to speak of. On a larger model,
/// `auto` looks only if its relaxation turns out unbounded.
const QUICK_RAY: usize = 2000;
/// Up to this many non-zeros, linear programs look for missing big Ms at once. On a larger model they wait for a first solution.
const QUICK_BOUNDS: usize = 2000;
/// Even a run with no time takes this long to derive the bounds that its reformulation needs.
const POSING_TIME: Duration = Duration::from_millis(200);

/// Setting a run up counts as this many passes over the model, and these seconds.
const SET_UP_PASSES: f64 = 20.0;
const SET_UP_SECONDS: f64 = 1e-4;

/// Solves a model, or improves a start.
///
/// ```
/// use augmint::{Model, Row, Run, Sense, Status, Variable};
///
/// let mut model = Model::new(Sense::Maximize);
/// let tent = model.add_variable(Variable::binary("tent").with_cost(5.0))?;
/// let stove = model.add_variable(Variable::binary("stove").with_cost(3.0))?;
/// model.add_row(Row::new("weight", [(tent, 4.0), (stove, 3.0)]).at_most(6.0))?;
///
/// let report = Run::new(&model).with_start(&[0.0, 1.0]).solve()?;
/// assert_eq!(report.status(), Status::Optimal);
/// assert_eq!((report.start_objective(), report.objective()), (Some(3.0), Some(5.0)));
/// # Ok::<(), augmint::Error>(())
/// ```
#[must_use]
pub struct Run<'a> {
    pub(crate) model: &'a Model,
    pub(crate) settings: Settings,
    pub(crate) start: Option<Vec<(usize, f64)>>,
    /// The length of a start that claims to be whole.
    pub(crate) start_length: Option<usize>,
    pub(crate) scope: Scope,
    pub(crate) observer: Option<Observer<'a>>,
    pub(crate) oracle: Option<Box<dyn Oracle + 'a>>,
    pub(crate) lazy: Option<Rc<Lazy<'a>>>,
    pub(crate) memory: Memory,
}

impl<'a> Run<'a> {
    /// A run with the default [`Settings`] and no start.
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            settings: Settings::new(),
            start: None,
            start_length: None,
            scope: Scope::default(),
            observer: Some(logged(None)),
            oracle: None,
            lazy: None,
            memory: Memory::default(),
        }
    }

    /// Sets the method, the backend and the limits.
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Starts from this point, one value for each variable. If it is feasible, the result is no
    /// worse. If not, a warning is logged and the run looks for a feasible point near it.
    pub fn with_start(self, values: &[f64]) -> Self {
        Self { start_length: Some(values.len()), ..self.with_partial_start(values.iter().copied().enumerate()) }
    }

    /// Starts from values for some variables, by index. The others are zero if that is feasible,
    /// and are solved for if not.
    pub fn with_partial_start(self, values: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self { start: Some(values.into_iter().collect()), start_length: None, ..self }
    }

    /// Looks only at plans with at most this many changes to the start. Unless there are [groups](Self::with_groups),
    /// a change is an integer variable that differs, and continuous ones follow freely. The status and the bound then refer to those plans. An infeasible start is
    /// repaired within the limit, or the status is infeasible.
    pub fn with_max_changes(mut self, most: usize) -> Self {
        self.scope.max_changes = Some(most);
        self
    }

    /// Makes few changes to the start the first [goal](Goal), called `changes`. The result is the least repair of a
    /// broken plan, and the best plan with that many changes.
    pub fn with_fewest_changes(mut self) -> Self {
        self.scope.wants_fewest = true;
        self
    }

    /// Says what a change is: each group in which any variable moves counts its weight, and no other variable
    /// counts. Groups may overlap, and add to any that were given before.
    ///
    /// ```
    /// use augmint::io::{Format, parse_model};
    /// use augmint::{Group, Run};
    ///
    /// let model = parse_model("min\n 3 early + late\nst\n early + late = 1\nbinary\n early late\nend", Format::Lp)?;
    /// let run = Run::new(&model).with_start(&[1.0, 0.0]).with_groups([Group::new("monday", [0, 1])]);
    /// let report = run.with_max_changes(1).solve()?;
    /// assert_eq!((report.values(), report.change_count()), (Some(&[0.0, 1.0][..]), Some(1)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_groups(mut self, groups: impl IntoIterator<Item = Group>) -> Self {
        self.scope.groups.get_or_insert_default().extend(groups);
        self
    }

    /// Keeps these variables, by index, at their values in the start, besides any that are kept already.
    pub fn with_kept(mut self, variables: impl IntoIterator<Item = usize>) -> Self {
        self.scope.kept.extend(variables);
        self
    }

    /// Calls `observer` on this thread for each [`Event`]. It stops the run by returning
    /// [`ControlFlow::Break`].
    pub fn with_observer(self, observer: impl FnMut(&Event<'_>, &Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { observer: Some(logged(Some(Box::new(observer)))), ..self }
    }

    /// The same for a run that serves another, and so logs no progress.
    pub(crate) fn with_silent_observer(
        self,
        observer: impl FnMut(&Event<'_>, &Progress) -> ControlFlow<()> + 'a,
    ) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Asks this oracle for directions instead of the backend, and makes [`Method::Scaling`] the
    /// default. The backend still finds a first point and missing bounds, where those are needed.
    pub fn with_oracle(self, oracle: impl Oracle + 'a) -> Self {
        Self { oracle: Some(Box::new(oracle)), ..self }
    }

    /// Adds constraints that are too many to list. `violated` sees each candidate, on this thread, and returns rows that it
    /// violates, or none. Only a point that it has accepted is reported, and the status and the bound hold for the model with all such rows.
    ///
    /// ```
    /// use augmint::io::{Format, parse_model};
    /// use augmint::{Row, Run};
    ///
    /// let model = parse_model("max\n 3 a + 4 b + 2 c\nbinary\n a b c\nend", Format::Lp)?;
    /// let no_neighbours = |x: &[f64]| {
    ///     let both_on = (0..2).filter(|&j| x[j] + x[j + 1] > 1.5);
    ///     Ok(both_on.map(|j| Row::new("", [(j, 1.0), (j + 1, 1.0)]).at_most(1.0)).collect())
    /// };
    /// assert_eq!(Run::new(&model).with_lazy_constraints(no_neighbours).solve()?.objective(), Some(5.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// Its error or panic ends the run with [`Error::Lazy`], which holds the best point so far. So does a row that the candidate
    /// does not violate, or that a point accepted before does. Once the run has been cancelled, an error only ends it.
    pub fn with_lazy_constraints(self, violated: impl FnMut(&[f64]) -> Result<Vec<Row>, OracleError> + 'a) -> Self {
        Self { lazy: Some(Lazy::new(self.model, violated).into()), ..self }
    }

    /// Runs until there is a proof or a limit is reached.
    ///
    /// # Errors
    /// For a bad setting or start, a method that does not apply, a backend that fails before there is
    /// any point, or an error of the oracle. An infeasible or unbounded model is a [`Status`](crate::Status), not an error.
    pub fn solve(self) -> Result<Report, Error> {
        if !self.has_goals() {
            return self.steps()?.finish();
        }
        let context = self.context();
        let (posed, start) = self.posed(false, &context.stop)?;
        let mut observer = self.observer;
        unless_failed(self.lazy.as_deref(), goals::solve(&posed, start, &context, &mut observer, 1.0)?)
    }

    /// Finds a first point, and leaves the rest of the run to be taken one step at a time.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), except that the error of an oracle or of lazy constraints comes from [`Steps::finish`];
    /// and if there are goals.
    pub fn steps(self) -> Result<Steps<'a>, Error> {
        if self.has_goals() {
            return Err(Error::Setting("a run with goals cannot be taken step by step".into()));
        }
        let context = self.context();
        let (posed, start) = self.posed(false, &context.stop)?;
        launch(Driver::on(posed, context, self.observer), start, self.oracle)
    }

    pub(crate) fn has_goals(&self) -> bool {
        self.scope.wants_fewest || !self.model.goals().is_empty()
    }

    /// Starts the clock. Nothing is learnt from a run whose oracle or lazy constraints know rows that the model lacks.
    pub(crate) fn context(&self) -> Context {
        let sees_all_rows = self.oracle.is_none() && self.lazy.is_none();
        let mut context = Context::new(self.settings.clone(), sees_all_rows.then_some(&self.memory));
        if self.scope.max_changes.is_some() {
            context.outlook = Outlook::Likely;
        }
        context
    }

    fn checked_start(&self) -> Result<Option<Start>, Error> {
        self.start_length.map(|length| self.model.expect_length(length)).transpose()?;
        Ok(self.start.as_ref().map(|start| Start::new(self.model, start)).transpose()?)
    }

    /// Checks the input, and gives the model to solve with the start. It can count changes if the run needs that, or with `counts`.
    pub(crate) fn posed(&self, counts: bool, stop: &Stop) -> Result<(Reformulation<'a>, Option<Start>), Error> {
        self.posed_from(Reformulation::plain(self.model), counts, stop)
    }

    /// The same for a model that has been changed already.
    fn posed_from(
        &self,
        mut posed: Reformulation<'a>,
        counts: bool,
        stop: &Stop,
    ) -> Result<(Reformulation<'a>, Option<Start>), Error> {
        self.settings.validate()?;
        if self.settings.method == Some(Method::Auto) && self.oracle.is_some() {
            return Err(Error::Setting("the method auto takes no oracle; use scaling".into()));
        }
        if self.oracle.is_some() && (self.has_goals() || self.lazy.is_some() || self.settings.work_limit.is_some()) {
            return Err(Error::Setting("a run with an oracle takes no goals, lazy constraints or work limit".into()));
        }
        if self.has_goals() {
            let fewest = self.scope.wants_fewest.then(|| Goal::fewest_changes("changes").with_priority(i32::MAX));
            posed.goals = fewest.into_iter().chain(self.model.ranked_goals()).collect();
            posed.keeps_worse = true;
        }
        posed.lazy = self.lazy.clone().inspect(|lazy| lazy.watch(&self.settings.cancel));
        let counts = counts || self.scope.max_changes.is_some() || posed.goals.iter().any(|goal| goal.terms.is_none());
        let start = self.checked_start()?;
        let stop = stop.for_preparation().with_at_least(POSING_TIME);
        let backend = &self.settings.backend;
        match self.oracle {
            // It is made for one model, so it cannot serve a series of runs.
            Some(_) => posed.linearize_all(backend, &stop)?,
            None => posed.linearize(&Closing {
                trusted: TRUSTED_REACH,
                cutoff: None,
                backend: (posed.model.milp().rows.entries() <= QUICK_BOUNDS).then_some(backend),
                stop: &stop,
            })?,
        }
        match &start {
            Some(start) => {
                let origin = self.scope.origin.clone().unwrap_or_else(|| start.zero_filled());
                posed.anchor_at(origin, &self.scope, &stop)?;
            }
            None if counts || !self.scope.kept.is_empty() || self.scope.groups.is_some() => {
                return Err(Error::Setting("changes are counted from a start, and there is none".into()));
            }
            None => {}
        }
        if counts {
            posed.count_changes(&self.settings.backend, &stop)?;
        }
        self.scope.max_changes.into_iter().for_each(|most| posed.limit(most));
        Ok((posed, start))
    }
}

impl Model {
    /// The same model with its logical constraints and semi-continuous variables replaced by rows, and by
    /// helper variables that come after its own. Their variables get the bounds that the model implies.
    ///
    /// # Errors
    /// [`ModelError::NoBound`] if that needs a bound that is neither given nor implied.
    pub fn linearized(&self) -> Result<Self, ModelError> {
        let mut posed = Reformulation::plain(self);
        posed.linearize_all(&Backend::default(), &Stop::default())?;
        Ok(posed.model.into_owned())
    }
}

/// The oracle for a method, unless the user has one.
fn default_oracle<'a>(method: Method, driver: &Driver<'a>) -> Box<dyn Oracle + 'a> {
    let whole = MilpOracle::new(driver.backend().clone()).with_seed(driver.task().seed);
    if matches!(method, Method::Scaling | Method::Plain) {
        Box::new(RestrictingOracle::new(whole, driver))
    } else {
        Box::new(whole)
    }
}

/// Finds a first point, and begins the method.
pub(crate) fn launch<'a>(
    mut driver: Driver<'a>,
    start: Option<Start>,
    oracle: Option<Box<dyn Oracle + 'a>>,
) -> Result<Steps<'a>, Error> {
    let sees_all_rows = oracle.is_none();
    let method = driver.settings().method.unwrap_or(if sees_all_rows { Method::Auto } else { Method::Scaling });
    driver.keep_steps(true);
    driver.context().add_work(SET_UP_SECONDS + SET_UP_PASSES * pass_seconds(driver.milp()));
    let lazy = driver.posed().lazy.clone();
    let has_cases = !driver.posed().open.is_empty() && !driver.posed().is_relaxed;
    let plan = (method != Method::Auto && !has_cases && lazy.is_none())
        .then(|| Plan::new(method, oracle.unwrap_or_else(|| default_oracle(method, &driver)), &driver))
        .transpose()?;
    let mut first_point = FirstPoint::default();
    let begun = match (take_up(&mut driver, start), lazy) {
        (Break(ending), _) => Break(ending),
        (Continue(start), Some(lazy)) => Continue(Underway::Lazy(Separation::begin(&mut driver, lazy, start).into())),
        (Continue(start), None) if has_cases => Continue(Underway::Cases(Cases::begin(&mut driver, start)?.into())),
        (Continue(start), None) => match prepare(&mut driver, start, &mut first_point, plan.is_none())? {
            Continue(()) => begin(&mut driver, plan, first_point),
            Break(ending) => Break(ending),
        },
    };
    Ok(match begun {
        Continue(method) => Steps { method: Some(method), driver, halt: None, sees_all_rows },
        Break(ending) => Steps { method: None, driver, halt: Some(Halt::Ended(ending)), sees_all_rows },
    })
}

/// Takes up the start and what earlier runs have proved. Breaks if that settles the run, and else gives a start that needs repair.
fn take_up(driver: &mut Driver<'_>, start: Option<Start>) -> ControlFlow<Ending, Option<Start>> {
    if let Some(cause) = driver.posed().contradiction.clone().or_else(|| driver.model().crossed_limits()) {
        log::warn!("{cause}");
        return Break(driver.infeasible(Some(cause)));
    }
    let start = start.filter(|start| !start.adopt_if_feasible(driver));
    let Some(ending) = driver.recall_proofs() else { return Continue(start) };
    start.iter().filter(|start| start.is_whole()).for_each(|start| start.warn(driver.posed().stated));
    Break(ending)
}

/// Gets an incumbent and rules out an unbounded model. Breaks if that settles the run.
fn prepare(
    driver: &mut Driver<'_>,
    start: Option<Start>,
    first_point: &mut FirstPoint,
    is_auto: bool,
) -> Result<ControlFlow<Ending>, Error> {
    if is_auto {
        recognise(driver);
    }
    if let Some(start) = start {
        start.repair(driver, first_point);
    }
    if is_auto && driver.limit().is_none() && small_lp::solve(driver) {
        return Ok(Break(Ending::Optimal));
    }
    driver.recall_points();
    if driver.best().is_none() {
        first_point::guess(driver);
    }
    if let Some(reason) = driver.limit() {
        return Ok(Break(if driver.is_proved() { Ending::Optimal } else { Ending::Stopped(reason) }));
    }
    if !is_auto || driver.awaits_exact() || driver.milp().rows.entries() <= QUICK_RAY {
        driver.look_for_ray();
    }
    if driver.best().is_none()
        && let Break(ending) = first_point.find(driver)?
    {
        return Ok(Break(ending));
    }
    Ok(if driver.has_ray() { Break(Ending::Unbounded) } else { Continue(()) })
}

/// Hands the incumbent to one of the paper's methods if there is a plan for one, and else to the search.
fn begin<'a>(
    driver: &mut Driver<'_>,
    plan: Option<Plan<'a>>,
    first_point: FirstPoint,
) -> ControlFlow<Ending, Underway<'a>> {
    if let Some(plan) = plan {
        drop(first_point);
        return Continue(Underway::Paper(plan.begin(driver)?.into()));
    }
    let mut search = first_point.into_search(driver);
    search.begin(driver);
    Continue(Underway::Search(search.into()))
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("model", &self.model.name())
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
