//! Algorithm II of Schulz and Weismantel (2002), section 2.3.

use super::ExactStep;
use crate::oracle::{Answer, Oracle, OracleError, Query};
use crate::run::{CallResult, Driver, Ending, Event, Phase, Reason, Source};
use crate::{EqualityForm, Rational};
use num_bigint::BigInt;
use num_traits::{One, Zero};

/// Theorem 2.5's limit on the calls: ⌊log₂(2dWU)⌋ + 2 phases, each of at most 4d steps and one
/// call that finds none.
fn call_bound(form: &EqualityForm, first_mu: &Rational) -> u64 {
    let d = form.columns().len() as u64;
    let phases = (first_mu.to_integer() * d).bits() + 1;
    phases.saturating_mul(4 * d + 1)
}

pub(super) fn run(
    driver: &mut Driver<'_>,
    form: &EqualityForm,
    mut point: Vec<Rational>,
    oracle: &mut dyn Oracle,
) -> Result<Ending, OracleError> {
    let d = Rational::from(BigInt::from(form.columns().len()));
    let two = Rational::from(BigInt::from(2));
    let mut mu = &two * form.largest_cost() * form.largest_bound();
    if form.is_within_theory() {
        driver.set_call_bound(call_bound(form, &mu) + u64::from(!oracle.is_exact()));
    }
    driver.enter(Phase::Scaling { mu: &mu });
    loop {
        if let Some(reason) = driver.limit().or(driver.call_limit()) {
            return Ok(Ending::Stopped(reason));
        }
        let query = Query::scaled(form, &point, &mu, driver.stop().clone());
        driver.count_call();
        let (result, step) = match oracle.augment(&query)? {
            Answer::Direction(direction) => match ExactStep::along(&query, &direction) {
                Some(step) => (CallResult::Direction, Some(step)),
                None => {
                    log::warn!("the oracle's direction is infeasible or gains nothing, so it is not used");
                    (CallResult::GaveUp, None)
                }
            },
            Answer::ProvedNone => (CallResult::None, None),
            Answer::GaveUp => (CallResult::GaveUp, None),
        };
        driver.emit(&Event::Call { source: Source::Scaling, result });
        if let Some(step) = step {
            driver.step_exactly(form.values(step.point()), form.in_model_units(step.gain()), &step);
            point = step.point;
            continue;
        }

        let is_last = &mu * &d < Rational::one();
        if result == CallResult::None {
            let value = driver.milp().value(&form.values(&point));
            if mu.is_zero() || (is_last && form.is_within_theory() && oracle.is_exact()) {
                return Ok(driver.optimal_at(value));
            }
            // ρ(z) ≤ d for every direction, so none gains more than μd. One μ more allows for an
            // oracle that misses a tiny value.
            driver.raise_bound(value - form.in_model_units(&(&mu * (&d + Rational::one()))));
        } else if let Some(reason) = driver.limit().or(mu.is_zero().then_some(Reason::Inconclusive)) {
            return Ok(Ending::Stopped(reason));
        }
        if is_last {
            mu.set_zero();
            driver.enter(Phase::Closing);
        } else {
            mu /= &two;
            driver.enter(Phase::Scaling { mu: &mu });
        }
    }
}
