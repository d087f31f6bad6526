//! One run of a method on a model, from the start to the report.

mod driver;
mod event;
mod first_point;
mod method;
mod report;
mod settings;
mod start;
mod steps;

pub(crate) use driver::{Driver, Ending, Incumbent};
pub use event::{CallResult, Event, Phase, Progress, Source};
pub use method::Method;
pub(crate) use report::Allowance;
pub use report::{Reason, Report, Status};
pub use settings::Settings;
pub use steps::{Step, Steps};

use crate::algorithm::{Halt, Plan};
use crate::explain::Explanation;
use crate::oracle::{MilpOracle, Oracle};
use crate::search::Search;
use crate::{Error, Model};
use start::Start;
use std::fmt;
use std::ops::ControlFlow;
use steps::Engine;

pub(crate) type Observer<'a> = Box<dyn FnMut(&Event<'_>, &Progress) -> ControlFlow<()> + 'a>;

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
    model: &'a Model,
    settings: Settings,
    start: Option<Vec<(usize, f64)>>,
    /// The length of a start that claims to be whole.
    start_length: Option<usize>,
    observer: Option<Observer<'a>>,
    oracle: Option<Box<dyn Oracle + 'a>>,
}

impl<'a> Run<'a> {
    /// A run with the default [`Settings`] and no start.
    pub fn new(model: &'a Model) -> Self {
        Self { model, settings: Settings::new(), start: None, start_length: None, observer: None, oracle: None }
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

    /// Calls `observer` on this thread for each [`Event`]. It stops the run by returning
    /// [`ControlFlow::Break`].
    pub fn with_observer(self, observer: impl FnMut(&Event<'_>, &Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Asks this oracle for directions instead of the backend, and makes [`Method::Scaling`] the
    /// default. The backend still finds a first point and missing bounds, where those are needed.
    pub fn with_oracle(self, oracle: impl Oracle + 'a) -> Self {
        Self { oracle: Some(Box::new(oracle)), ..self }
    }

    /// Runs until there is a proof or a limit is reached.
    ///
    /// # Errors
    /// For a bad setting or start, a method that does not apply, a backend that fails before there is
    /// any point, or an error of the oracle. An infeasible or unbounded model is a [`Status`], not an error.
    pub fn solve(self) -> Result<Report, Error> {
        self.steps()?.finish()
    }

    /// Runs one of the paper's methods, [`Method::Scaling`] by default, and keeps what a lesson needs.
    /// Unless there is an oracle, a tiny model gets one that enumerates and returns short directions.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), and for [`Method::Auto`], which has no exact steps.
    pub fn explain(self) -> Result<Explanation<'a>, Error> {
        self.start_length.map(|length| self.model.expect_length(length)).transpose()?;
        let observer = self.observer.unwrap_or_else(|| Box::new(|_, _| ControlFlow::Continue(())));
        Explanation::new(self.model, self.settings, self.start, self.oracle, observer)
    }

    /// Finds a first point, and leaves the rest of the run to be taken one step at a time.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), except that an oracle's error comes from [`Steps::finish`].
    pub fn steps(self) -> Result<Steps<'a>, Error> {
        let Self { model, settings, start, start_length, observer, oracle } = self;
        settings.validate()?;
        let method = settings.method.unwrap_or(if oracle.is_some() { Method::Scaling } else { Method::Auto });
        if method == Method::Auto && oracle.is_some() {
            return Err(Error::Setting("the method auto takes no oracle; use scaling".into()));
        }
        start_length.map(|length| model.expect_length(length)).transpose()?;
        let start = start.map(|start| Start::new(model, start)).transpose()?;

        let mut driver = Driver::new(model, settings, observer);
        driver.keep_steps(true);
        let oracle =
            oracle.unwrap_or_else(|| Box::new(MilpOracle::new(driver.backend().clone()).with_seed(driver.task().seed)));
        let plan = (method != Method::Auto).then(|| Plan::new(method, oracle, &driver)).transpose()?;
        let begun = match (prepare(&mut driver, start)?, plan) {
            (Some(ending), _) => Err(ending),
            (None, Some(plan)) => plan.begin(&mut driver).map(|course| Engine::Paper(course.into())),
            (None, None) => Search::begin(&mut driver).map(|search| Engine::Search(search.into())),
        };
        let (engine, halt) =
            begun.map_or_else(|ending| (Engine::None, Some(Halt::Ended(ending))), |engine| (engine, None));
        Ok(Steps { engine, driver, halt })
    }
}

/// Gets an incumbent and rules out an unbounded model. Returns the ending if that settles the run.
fn prepare(driver: &mut Driver<'_>, start: Option<Start>) -> Result<Option<Ending>, Error> {
    if let Some(start) = start {
        start.adopt(driver);
    }
    if driver.best().is_none() {
        first_point::guess(driver);
    }
    if let Some(reason) = driver.limit() {
        return Ok(Some(if driver.is_proved() { Ending::Optimal } else { Ending::Stopped(reason) }));
    }
    let has_ray = driver.backend().finds_ray(driver.milp(), &driver.stop().for_preparation()).unwrap_or_else(|error| {
        log::warn!("{error}");
        false
    });
    if driver.best().is_none()
        && let Some(ending) = first_point::find(driver, !has_ray)?
    {
        return Ok(Some(ending));
    }
    Ok(has_ray.then_some(Ending::Unbounded))
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("model", &self.model.name())
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
