//! Bridges the gap between our check and a floating-point solver's own tolerances.

use super::Milp;
use super::check::{TINY_ROW, missed};

/// A backend's point that misses a limit by this share is wrong, not just inaccurate.
const GROSS_ERROR: f64 = 1e-4;

impl Milp {
    /// The integer column whose rounding does most to break a row, if rounding breaks one.
    pub fn column_to_repair(&self, x: &[f64]) -> Option<usize> {
        let broken = (0..self.height()).filter(|&i| self.breaks_row(i, x));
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
        let mut enlarged =
            Self { rows: Default::default(), row_lower: Vec::new(), row_upper: Vec::new(), ..self.clone() };
        for i in 0..self.height() {
            let factor = factor(i).unwrap_or(1.0);
            let terms = self.rows.line(i).map(|(j, a)| (j, a * factor));
            // No sum of such terms comes near a limit that solvers would take for infinite.
            enlarged.add_row((self.row_lower[i] * factor).min(1e19), (self.row_upper[i] * factor).max(-1e19), terms);
        }
        Some(enlarged)
    }
}
