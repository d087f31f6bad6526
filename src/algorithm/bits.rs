//! Bit scaling, for 0/1 models (section 2.4): optimise the leading bit of the costs, then take in
//! one more bit at a time.

use super::{Algorithm, Iterate};
use crate::driver::{Allowance, Driver, Halt, Phase};
use crate::model::number::Rational;
use crate::oracle::{Answer, Prices};
use num_bigint::BigInt;
use num_traits::Zero;
use std::ops::ControlFlow::{self, Break, Continue};

pub(super) struct BitScaling {
    /// How many low bits of the costs are cut off; `None` once fractional costs count in full.
    shift: Option<u64>,
    up: Vec<Rational>,
    down: Vec<Rational>,
}

impl BitScaling {
    pub fn begin(x: &Iterate<'_>, driver: &mut Driver<'_>) -> Self {
        let phases = x.form.largest_cost().to_integer().bits().max(1);
        if x.form.has_whole_costs() {
            // A new bit changes each cost by at most 1, so the last optimum is at most n from the next.
            let steps = phases.saturating_mul(x.form.variables().len() as u64);
            driver.allow(Allowance {
                phases: Some(phases),
                steps: Some(steps),
                calls: Some(steps.saturating_add(phases)),
            });
        }
        Self::at(Some(phases - 1), x, driver)
    }

    fn at(shift: Option<u64>, x: &Iterate<'_>, driver: &mut Driver<'_>) -> Self {
        let cut = |cost: &Rational| shift.map_or(cost.clone(), |shift| (cost / (BigInt::from(1) << shift)).trunc());
        let up: Vec<_> = x.form.columns().iter().map(|column| cut(column.cost())).collect();
        driver.enter(shift.map_or(Phase::Closing, |shift| Phase::Bit { shift }));
        Self { shift, down: up.iter().map(|cost| -cost).collect(), up }
    }
}

impl Algorithm for BitScaling {
    fn advance(&mut self, x: &mut Iterate<'_>, driver: &mut Driver<'_>) -> ControlFlow<Halt> {
        let is_last = self.shift.is_none_or(|shift| shift == 0 && x.form.has_whole_costs());
        let zero = Rational::zero();
        let prices = if is_last { Prices::plain(&zero) } else { Prices::Given { up: &self.up, down: &self.down } };
        match x.ask(driver, prices)? {
            Answer::Direction(direction) => return x.step(driver, &direction, None),
            Answer::ProvedNone if is_last => return Break(x.proved(driver)),
            Answer::GaveUp if is_last => return Break(Halt::INCONCLUSIVE),
            Answer::ProvedNone | Answer::GaveUp => {}
        }
        *self = Self::at(self.shift.and_then(|shift| shift.checked_sub(1)), x, driver);
        Continue(())
    }
}
