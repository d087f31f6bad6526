//! The paper's algorithms. They know oracles only by the trait.

mod exhaustive;
mod scaling;

pub use exhaustive::ExactStep;

use crate::backend::Task;
use crate::form::exact;
use crate::oracle::{Oracle, OracleError};
use crate::run::{Driver, Ending, Reason};
use crate::{EqualityForm, Rational};
use std::sync::Arc;

/// Runs Algorithm II from the driver's incumbent.
pub(crate) fn scale(driver: &mut Driver<'_>, oracle: &mut dyn Oracle) -> Result<Ending, OracleError> {
    // Bounds from the relaxation are a help, not a need: most of the time stays for the search.
    let stop = driver.stop().for_preparation();
    let form = EqualityForm::builder(driver.model()).with_backend(driver.backend().clone()).with_stop(stop).build();
    match form.ok().and_then(|form| Some((exact_start(driver, &form)?, form))) {
        Some((point, form)) => scaling::run(driver, &form, point, oracle),
        None => Ok(driver.limit().map_or_else(
            || {
                log::warn!("the model is feasible only within its tolerances, so it has no exact point to scale from");
                Ending::Stopped(Reason::Inconclusive)
            },
            Ending::Stopped,
        )),
    }
}

/// The incumbent as a point of the form. One that holds only within the tolerance stays the
/// incumbent, and the loop starts from any exact point instead.
fn exact_start(driver: &Driver<'_>, form: &EqualityForm) -> Option<Vec<Rational>> {
    form.to_form(&driver.best()?.point).ok().or_else(|| {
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
