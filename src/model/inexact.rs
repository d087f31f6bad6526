//! Bridges the gap between our check and a floating-point solver's own tolerances.

use super::Milp;
use super::check::{TINY_ROW, missed};
use super::sum::{ROUNDING, shortest_within};

/// A backend's point that misses a limit by this share is wrong, not just inaccurate.
const GROSS_ERROR: f64 = 1e-4;
/// A simplex leaves values about this far off, and this share of their size.
const SIMPLEX_NOISE: f64 = 1e-11;
const SIMPLEX_NOISE_SHARE: f64 = 16.0 * ROUNDING;
/// From this size on, a number's rounding nears the backends' tolerances. So does the ratio of two.
const WIDE: f64 = 1e7;

impl Milp {
    /// `x` within its bounds, with whole integers, and with short decimals where only noise hides them.
    pub fn snapped(&self, x: &[f64]) -> Vec<f64> {
        let snap = |(j, &value): (usize, &f64)| {
            let noise =
                if self.integer[j] { super::TOLERANCE } else { SIMPLEX_NOISE + SIMPLEX_NOISE_SHARE * value.abs() };
            let near =
                if (value - value.round()).abs() <= noise { value.round() } else { shortest_within(value, noise) };
            if near.is_finite() { self.clamped(j, near) + 0.0 } else { near }
        };
        x.iter().enumerate().map(snap).collect()
    }

    /// Whether the model has numbers on which floating-point solvers are known to go wrong: a limit, a
    /// coefficient, or the ratio of two in a row or in the objective.
    pub fn has_wide_numbers(&self) -> bool {
        let is_wide = |values: &[f64]| {
            let sizes = values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
            sizes.clone().fold(1.0, f64::max) >= WIDE * sizes.fold(1.0, f64::min)
        };
        let mut limits = [&self.lower, &self.upper, &self.row_lower, &self.row_upper].into_iter().flatten();
        limits.any(|limit| limit.is_finite() && limit.abs() >= WIDE)
            || is_wide(&self.cost)
            || (0..self.height()).any(|i| is_wide(self.rows.values(i)))
    }

    /// The integer column whose rounding does most to break a row, if rounding breaks one. A backend's integrality
    /// tolerance may be wider than ours, so every integer is rounded, however far it is off.
    pub fn column_to_repair(&self, x: &[f64]) -> Option<usize> {
        let whole: Vec<_> = (0..self.width()).map(|j| if self.integer[j] { x[j].round() } else { x[j] }).collect();
        let broken = (0..self.height()).filter(|&i| self.breaks_row(i, &whole));
        let shifts =
            broken.flat_map(|i| self.rows.line(i)).filter(|&(j, _)| self.integer[j] && self.lower[j] < self.upper[j]);
        let most = shifts.map(|(j, a)| ((a * (x[j] - x[j].round())).abs(), j)).max_by(|a, b| a.0.total_cmp(&b.0));
        most.filter(|&(shift, _)| shift > 0.0).map(|(_, j)| j)
    }

    /// Whether `x` is so far from feasible that no solver's tolerances explain it.
    pub fn is_grossly_infeasible(&self, x: &[f64]) -> bool {
        let misses =
            |value: f64, lower, upper, size: f64| missed(value, lower, upper, GROSS_ERROR * size.max(1.0)).is_some();
        let column = |j: usize| {
            misses(x[j], self.lower[j], self.upper[j], x[j].abs())
                || (self.integer[j] && (x[j] - x[j].round()).abs() > GROSS_ERROR)
        };
        let row = |i| {
            let size = self.rows.line(i).map(|(j, a)| a.abs() * x[j].abs().max(1.0)).fold(0.0, f64::max);
            misses(self.rows.dot(i, x), self.row_lower[i], self.row_upper[i], size)
        };
        x.len() != self.width() || (0..self.width()).any(column) || (0..self.height()).any(row)
    }

    /// The same model with its tiny rows scaled up, so that a solver's absolute tolerance is within
    /// ours. `None` if there is none.
    pub fn with_tiny_rows_enlarged(&self) -> Option<Self> {
        let factor = |i: usize| {
            let largest = self.rows.values(i).iter().fold(0.0_f64, |largest, a| largest.max(a.abs()));
            // A power of two changes no digit.
            (largest > 0.0 && largest < TINY_ROW).then(|| (-largest.log2()).ceil().min(1000.0).exp2())
        };
        (0..self.height()).find_map(factor)?;
        Some(self.with_rows_scaled(|i| factor(i).unwrap_or(1.0)))
    }
}
