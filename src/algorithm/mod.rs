//! The paper's algorithms. They know oracles only by the trait.

mod baselines;
mod bits;
mod exhaustive;
mod ratio;
mod scaling;
mod walk;

pub use exhaustive::ExactStep;
pub(crate) use walk::Halt;

use crate::backend::Task;
use crate::form::{FormError, exact};
use crate::oracle::{Measure, Oracle};
use crate::run::{Driver, Ending, Method, Phase, Reason, Source};
use crate::{EqualityForm, Error, Rational};
use std::sync::Arc;
use walk::Walk;

/// One of the paper's algorithms, between two of its turns.
trait Algorithm {
    /// Takes at most one step.
    fn advance(&mut self, walk: &mut Walk<'_>, driver: &mut Driver<'_>) -> Result<(), Halt>;
}

/// An algorithm and its oracle, before there is a point to start from.
pub(crate) struct Plan<'a> {
    method: Method,
    oracle: Box<dyn Oracle + 'a>,
    form: Option<Result<EqualityForm, FormError>>,
}

fn form_of(driver: &Driver<'_>) -> Result<EqualityForm, FormError> {
    EqualityForm::builder(driver.model())
        .with_backend(driver.backend().clone())
        .with_stop(driver.stop().clone())
        .build()
}

impl<'a> Plan<'a> {
    /// A method that takes only some models looks at this one now, before time goes into a first point.
    pub fn new(method: Method, oracle: Box<dyn Oracle + 'a>, driver: &Driver<'_>) -> Result<Self, Error> {
        let needs_fees = |form: &EqualityForm| {
            let cause = form.not_binary().filter(|_| !oracle.takes_fees())?;
            Some(format!("{cause}, and this oracle cannot charge for the number of variables that change"))
        };
        let fault: &dyn Fn(&EqualityForm) -> Option<String> = match method {
            Method::MeanSupport => {
                &|form| form.not_integer().or_else(|| form.not_bounded()).or_else(|| needs_fees(form))
            }
            Method::MeanL1 => &EqualityForm::not_exact,
            Method::BitScaling => &EqualityForm::not_binary,
            _ => return Ok(Self { method, oracle, form: None }),
        };
        let form = form_of(driver);
        match form.as_ref().ok().and_then(fault) {
            Some(cause) => Err(Error::NotApplicable { method, cause, instead: Method::Scaling }),
            None => Ok(Self { method, oracle, form: Some(form) }),
        }
    }

    /// Begins at the driver's incumbent.
    pub fn begin(self, driver: &mut Driver<'_>) -> Result<Course<'a>, Ending> {
        let form = self.form.unwrap_or_else(|| form_of(driver));
        let Some((point, form)) = form.ok().and_then(|form| Some((exact_start(driver, &form)?, form))) else {
            return Err(Ending::Stopped(driver.limit().unwrap_or_else(|| {
                log::warn!("the model is feasible only within its tolerances, so it has no exact point to start from");
                Reason::Inconclusive
            })));
        };
        let walk = Walk::new(driver, form.into(), point, self.oracle, Source::Method(self.method));
        let algorithm: Box<dyn Algorithm> = match self.method {
            Method::Auto | Method::Scaling => Box::new(scaling::Scaling::begin(&walk, driver)),
            Method::MaxRatio => Box::new(ratio::BestRatio::begin(&walk, driver, Measure::Penalty)),
            Method::MeanSupport => Box::new(ratio::BestRatio::begin(&walk, driver, Measure::Support)),
            Method::MeanL1 => Box::new(ratio::BestRatio::begin(&walk, driver, Measure::Norm)),
            Method::BitScaling => Box::new(bits::BitScaling::begin(&walk, driver)),
            Method::Plain => Box::new(baselines::Plain),
            Method::Greedy => Box::new(baselines::Greedy),
        };
        if matches!(self.method, Method::Plain | Method::Greedy) {
            driver.enter(Phase::Search);
        }
        Ok(Course { walk, algorithm })
    }
}

/// An algorithm under way.
pub(crate) struct Course<'a> {
    walk: Walk<'a>,
    algorithm: Box<dyn Algorithm>,
}

impl Course<'_> {
    /// Takes at most one step.
    pub fn advance(&mut self, driver: &mut Driver<'_>) -> Result<(), Halt> {
        self.algorithm.advance(&mut self.walk, driver)
    }

    pub fn end(&mut self, driver: &mut Driver<'_>) {
        self.walk.hand_in(driver);
    }

    pub fn position(&self) -> (&EqualityForm, &[Rational]) {
        (&self.walk.form, &self.walk.point)
    }
}

/// The incumbent as a point of the form. One that holds only within the tolerance stays the
/// incumbent, and the loop starts from any exact point instead.
fn exact_start(driver: &Driver<'_>, form: &EqualityForm) -> Option<Vec<Rational>> {
    form.to_form_within(&driver.best()?.point, driver.stop()).ok().or_else(|| {
        if driver.stop().is_due() {
            return None;
        }
        let task = Task { first_only: true, ..driver.task() };
        let found = driver.backend().solve(Arc::new(form.feasibility_problem()), task).ok()?.point?;
        let point = form
            .columns()
            .iter()
            .zip(found)
            .map(|(column, value)| exact(if column.is_integer() { value.round() } else { value }));
        form.to_form(&form.to_model(&point.collect::<Option<Vec<_>>>()?).ok()?).ok()
    })
}
