//! Algorithm II of Schulz and Weismantel (2002), section 2.3.

use super::{Algorithm, Halt, Walk};
use crate::Rational;
use crate::oracle::{Answer, Measure, Prices};
use crate::run::{Allowance, Driver, Phase};
use num_bigint::BigInt;
use num_traits::{One, Zero};

pub(super) struct Scaling {
    mu: Rational,
}

impl Scaling {
    pub fn begin(walk: &Walk<'_>, driver: &mut Driver<'_>) -> Self {
        let mu = Measure::Penalty.ceiling(&walk.form) * BigInt::from(2);
        if walk.form.is_within_theory() {
            // Theorem 2.5: ⌊log₂(2dWU)⌋ + 2 phases, each of at most 4d steps and one call that finds none.
            let phases = (mu.to_integer() * walk.width()).bits() + 1;
            let steps = phases.saturating_mul(4 * walk.width());
            let calls = steps.saturating_add(phases + u64::from(!walk.oracle.is_exact()));
            driver.allow(Allowance { phases: Some(phases), steps: Some(steps), calls: Some(calls) });
        }
        driver.enter(Phase::Scaling { mu: &mu });
        Self { mu }
    }
}

impl Algorithm for Scaling {
    fn advance(&mut self, walk: &mut Walk<'_>, driver: &mut Driver<'_>) -> Result<(), Halt> {
        let is_proof = match walk.ask(driver, Prices::Charged { mu: &self.mu, measure: Measure::Penalty })? {
            Answer::Direction(direction) => return walk.step(driver, &direction, None),
            answer => answer == Answer::ProvedNone,
        };
        let is_last = &self.mu * BigInt::from(walk.width()) < Rational::one();
        let suffices = self.mu.is_zero() || (is_last && walk.form.is_within_theory() && walk.oracle.is_exact());
        match (is_proof, self.mu.is_zero()) {
            (true, _) if suffices => return Err(walk.proved(driver)),
            (true, _) => walk.bound_by(driver, &self.mu),
            (false, true) => return Err(Halt::INCONCLUSIVE),
            (false, false) => {}
        }
        if is_last {
            self.mu.set_zero();
            driver.enter(Phase::Closing);
        } else {
            self.mu /= BigInt::from(2);
            driver.enter(Phase::Scaling { mu: &self.mu });
        }
        Ok(())
    }
}
