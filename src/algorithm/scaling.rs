//! Algorithm II of Schulz and Weismantel (2002), section 2.3. The numbers in the comments are its steps.
//!
//! One thing is added. Step (4a) is a proof only for whole data and an exact oracle, so any other run
//! closes with calls at μ = 0.

use super::{Algorithm, Iterate};
use crate::driver::{Allowance, Driver, Halt, Phase};
use crate::model::number::Rational;
use crate::oracle::{Answer, Measure, Prices};
use num_bigint::BigInt;
use num_traits::{One, Zero};
use std::ops::ControlFlow::{self, Break, Continue};

pub(super) struct Scaling {
    mu: Rational,
}

/// Theorem 2.5: ⌊log₂(2dWU)⌋ + 2 phases, each of at most 4d steps and one call that finds none.
fn allowance(x: &Iterate<'_>, first_mu: &Rational) -> Allowance {
    let phases = (first_mu.to_integer() * x.width()).bits() + 1;
    let steps = phases.saturating_mul(4 * x.width());
    let closing_calls = u64::from(!x.oracle.is_exact());
    Allowance { phases: Some(phases), steps: Some(steps), calls: Some(steps.saturating_add(phases + closing_calls)) }
}

impl Scaling {
    /// (1) `x` is feasible.
    pub fn begin(x: &Iterate<'_>, driver: &mut Driver<'_>) -> Self {
        // (2) μ := 2WU.
        let mu = x.form.largest_cost() * x.form.largest_bound() * BigInt::from(2);
        if x.form.is_within_theory() {
            driver.allow(allowance(x, &mu));
        }
        driver.enter(Phase::Scaling { mu: &mu });
        Self { mu }
    }

    /// Whether μ < 1/d.
    fn is_last_phase(&self, x: &Iterate<'_>) -> bool {
        &self.mu * BigInt::from(x.width()) < Rational::one()
    }

    /// Whether finding no direction at this μ shows that none improves at all.
    fn proves_optimality(&self, x: &Iterate<'_>) -> bool {
        self.mu.is_zero() || (self.is_last_phase(x) && x.form.is_within_theory() && x.oracle.is_exact())
    }

    /// μ := μ/2, or 0 after the paper's last phase.
    fn next_phase(&mut self, x: &Iterate<'_>, driver: &mut Driver<'_>) -> ControlFlow<Halt> {
        if self.is_last_phase(x) {
            self.mu.set_zero();
            driver.enter(Phase::Closing);
        } else {
            self.mu /= BigInt::from(2);
            driver.enter(Phase::Scaling { mu: &self.mu });
        }
        Continue(())
    }
}

impl Algorithm for Scaling {
    fn advance(&mut self, x: &mut Iterate<'_>, driver: &mut Driver<'_>) -> ControlFlow<Halt> {
        // (3) Ask for a direction with w·z − μ·ρ(z) > 0.
        match x.ask(driver, Prices::Charged { mu: &self.mu, measure: Measure::Penalty })? {
            // (4a) There is none, and μ < 1/d: x is optimal.
            Answer::ProvedNone if self.proves_optimality(x) => Break(x.proved(driver)),
            // (4b) There is none: halve μ, and go back to (3).
            Answer::ProvedNone => {
                x.bound_by(driver, &self.mu);
                self.next_phase(x, driver)
            }
            // (5) Make the direction exhaustive, move along it, and go back to (3).
            Answer::Direction(direction) => x.step(driver, &direction, None),
            // Not in the paper, whose oracle always answers: as (4b), but nothing is proved, and so nothing limits the next steps.
            Answer::GaveUp if self.mu.is_zero() => Break(Halt::INCONCLUSIVE),
            Answer::GaveUp => {
                driver.allow_phases_only();
                self.next_phase(x, driver)
            }
        }
    }
}
