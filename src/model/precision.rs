//! How finely objective values can be told apart.

use super::{Milp, ROUNDING};
use num_integer::Integer;

/// Objective values this close, after scaling, are equal to a backend.
const ABSOLUTE: f64 = 1e-6;
/// The same, relative to the value, ...
const RELATIVE: f64 = 1e-9;
/// ... up to this. A value may be large only through an offset, beside which a cent still counts.
const MOST_RELATIVE: f64 = 1e-4;
/// How many times that much a point may gain from the room in the feasibility check.
const TOLERANCE_GAIN: f64 = 100.0;
/// A backend's proof cannot tell values apart that are a finer step from each other.
const LEAST_STEP: f64 = 1e-5;
/// Backends treat smaller costs as noise, so they are scaled up to this ...
const SMALL_COST: f64 = 1e-3;
/// ... unless that would push the largest cost past this, where their LPs lose accuracy.
const LARGE_COST: f64 = 1e6;
/// Only costs past this are scaled down: doing so sooner would hide the gap between 10⁹ and 10⁹ + 1.
const HUGE_COST: f64 = 1e13;

/// The scale and the granularity of one objective.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// A power of ten that brings the costs into the range that backends handle well.
    pub scale: f64,
    /// If there is one, a number that divides every difference of objective values.
    pub step: Option<f64>,
}

impl Precision {
    pub fn of(milp: &Milp) -> Self {
        let moving = milp.cost_terms().filter(|&(j, _)| milp.lower[j] < milp.upper[j]);
        let costs = moving.clone().map(|(_, cost)| cost.abs());
        let integral = moving.clone().all(|(j, _)| milp.integer[j]);
        let scale = scale(costs.clone());
        Self { scale, step: integral.then(|| common_step(costs)).flatten().filter(|step| step * scale >= LEAST_STEP) }
    }

    /// The least gain at `value` that counts as one. "Optimal" means that no such gain is left.
    pub fn resolution(&self, value: f64) -> f64 {
        self.step.map_or_else(|| self.absolute_resolution(value).max(ROUNDING * value.abs()), |step| step / 2.0)
    }

    /// The resolution at a value of zero, if values did not move in steps.
    pub fn finest_resolution(&self) -> f64 {
        self.absolute_resolution(0.0)
    }

    /// One huge cost scales all down, but does not make the others count for less.
    fn absolute_resolution(&self, value: f64) -> f64 {
        (RELATIVE * value.abs() * self.scale.max(1.0)).clamp(ABSOLUTE, MOST_RELATIVE) / self.scale.max(1.0)
    }

    /// Whether a float of this size can tell apart all values that count as different.
    pub fn is_sharp_at(&self, value: f64) -> bool {
        ROUNDING * value.abs() <= self.step.map_or_else(|| self.absolute_resolution(value), |step| step / 2.0)
    }

    /// What a backend overlooks, beyond our resolution, because the costs had to be scaled down.
    pub fn blind_spot(&self) -> f64 {
        if self.scale < 1.0 && self.step.is_none() { ABSOLUTE / self.scale } else { 0.0 }
    }

    /// Whether a value is better than another by enough to count.
    pub fn beats(&self, value: f64, other: f64) -> bool {
        value < other - self.resolution(other) / 2.0
    }

    /// The value that a point must reach to be better than one at `value`.
    pub fn cutoff(&self, value: f64) -> f64 {
        // Just short of a whole step, so that rounding cannot cut off the next value.
        value
            - self
                .step
                .map_or(self.resolution(value) / 2.0, |step| 0.99 * step - (RELATIVE * value.abs()).min(0.4 * step))
    }

    /// Whether a point at `value` shows a lower bound to be wrong. A point that uses the room of the
    /// feasibility check can be somewhat below a right one.
    pub fn disproves(&self, value: f64, bound: f64) -> bool {
        value < bound - self.resolution(bound) * if self.step.is_some() { 1.0 } else { TOLERANCE_GAIN }
    }

    /// Whether a lower bound shows that a point at `value` is optimal.
    pub fn proves(&self, bound: f64, value: f64) -> bool {
        bound >= self.cutoff(value).min(value - self.resolution(value))
    }
}

fn scale(costs: impl Iterator<Item = f64>) -> f64 {
    let (least, most) = costs.fold((f64::INFINITY, 0.0_f64), |(least, most), cost| (least.min(cost), most.max(cost)));
    if most == 0.0 {
        return 1.0;
    }
    let power = if most > HUGE_COST {
        (HUGE_COST / most).log10().floor()
    } else {
        let wanted = (SMALL_COST / least).max(1.0 / most).log10().ceil();
        wanted.min((LARGE_COST / most).log10().floor()).max(0.0)
    };
    10_f64.powi(power.min(300.0) as i32)
}

/// The greatest common divisor of positive numbers that are short decimals.
pub(crate) fn common_step(costs: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    (0..=18).find_map(|digits| {
        let unit = 10_f64.powi(digits);
        // With more digits than this, any number would pass for a decimal.
        let limit = if digits == 0 { HUGE_COST } else { 1e9 };
        let divisor = costs.clone().try_fold(0_u64, |divisor, cost| {
            let scaled = cost * unit;
            let whole = scaled <= limit && (scaled - scaled.round()).abs() <= ROUNDING * scaled;
            whole.then(|| divisor.gcd(&(scaled.round() as u64)))
        })?;
        (divisor > 0).then(|| divisor as f64 / unit)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(costs: &[f64], integer: bool) -> Precision {
        let mut milp = Milp::default();
        for &cost in costs {
            milp.add_column(cost, 0.0, 1.0, integer);
        }
        Precision::of(&milp)
    }

    #[test]
    fn the_step_is_the_gcd_of_decimal_costs_on_integer_columns() {
        assert_eq!(of(&[6.0, -9.0, 0.0], true).step, Some(3.0));
        assert_eq!(of(&[0.25, 1.1], true).step, Some(0.05));
        assert_eq!(of(&[1e9, 1e9 + 1.0], true).step, Some(1.0));
        assert_eq!(of(&[std::f64::consts::PI, 1.0], true).step, None);
        assert_eq!(of(&[6.0, 9.0], false).step, None);
        assert_eq!(of(&[1.0, 1.000_000_01], true).step, None);
    }

    #[test]
    fn tiny_costs_are_scaled_up_and_large_ones_left() {
        assert_eq!(of(&[2e-8, 3e-8], false).scale, 1e8);
        assert_eq!(of(&[1e9, 1e9 + 1.0], false).scale, 1.0);
        assert_eq!(of(&[1.0, 40.0], false).scale, 1.0);
    }

    #[test]
    fn neither_an_offset_nor_a_huge_cost_hides_a_cent() {
        assert!(!of(&[1.0, 1.0], false).proves(1e12 - 0.01, 1e12));
        assert!(!of(&[1.0, 1e19], true).proves(-0.01, 0.0));
    }

    #[test]
    fn a_bound_proves_nothing_while_a_whole_step_is_left() {
        let precision = of(&[1e9, 1e9 + 1.0], true);
        assert!(precision.proves(1e9 - 0.4, 1e9));
        assert!(!precision.proves(1e9 - 1.0, 1e9));
    }
}
