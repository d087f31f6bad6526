//! The numbers of a model, without names: what backends and searches work on.

use super::{Precision, Sparse, Sum, TOLERANCE};

/// Where a search needs finite bounds, an open side is closed this many times the model's largest limit away, within these sizes.
const REACH: f64 = 100.0;
const LEAST_REACH: f64 = 1e4;
const MOST_REACH: f64 = 1e9;

/// Where a column or a row is in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Basic,
    AtLower,
    AtUpper,
}

/// Minimise `cost·x` over `lower ≤ x ≤ upper` and `row_lower ≤ rows·x ≤ row_upper`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Milp {
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub integer: Vec<bool>,
    pub rows: Sparse,
    pub row_lower: Vec<f64>,
    pub row_upper: Vec<f64>,
}

impl Milp {
    pub fn width(&self) -> usize {
        self.cost.len()
    }

    pub fn height(&self) -> usize {
        self.row_lower.len()
    }

    pub fn add_column(&mut self, cost: f64, lower: f64, upper: f64, integer: bool) -> usize {
        self.cost.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.integer.push(integer);
        self.width() - 1
    }

    /// Appends a row whose terms name each column at most once.
    pub fn add_row(&mut self, lower: f64, upper: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        self.rows.push(terms);
        self.row_lower.push(lower);
        self.row_upper.push(upper);
    }

    /// The matrix by column.
    pub fn columns(&self) -> Sparse {
        self.rows.transposed(self.width())
    }

    /// Whether column `j` has exactly two values, which need not be 0 and 1.
    pub fn is_binary(&self, j: usize) -> bool {
        self.integer[j] && self.upper[j] - self.lower[j] == 1.0
    }

    pub fn has_integers(&self) -> bool {
        self.integer.contains(&true)
    }

    /// For each column, how many rows can stop it from falling, and from rising.
    pub fn locks(&self) -> Vec<[u32; 2]> {
        self.locks_within(|i| (self.row_lower[i], self.row_upper[i]))
    }

    /// The same if the rows had these limits.
    pub fn locks_within(&self, limits: impl Fn(usize) -> (f64, f64)) -> Vec<[u32; 2]> {
        let mut locks = vec![[0; 2]; self.width()];
        for i in (0..self.height()).filter(|&i| limits(i) != (f64::NEG_INFINITY, f64::INFINITY)) {
            let (below, above) = (u32::from(limits(i).0.is_finite()), u32::from(limits(i).1.is_finite()));
            for (j, a) in self.rows.line(i) {
                locks[j][usize::from(a < 0.0)] += below;
                locks[j][usize::from(a > 0.0)] += above;
            }
        }
        locks
    }

    pub fn has_continuous(&self) -> bool {
        self.integer.contains(&false)
    }

    /// The value at `x`, with no digit lost where large terms cancel.
    pub fn careful_value(&self, x: &[f64]) -> f64 {
        self.sum(self.cost_terms(), x).value()
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        self.cost.iter().zip(x).map(|(cost, x)| cost * x).sum()
    }

    /// The non-zero costs with their columns.
    pub fn cost_terms(&self) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.cost.iter().copied().enumerate().filter(|&(_, cost)| cost != 0.0)
    }

    /// The least value that the column bounds alone allow.
    pub fn box_bound(&self) -> f64 {
        let mut sum = Sum::default();
        self.cost_terms()
            .for_each(|(j, cost)| sum.add(cost, if cost > 0.0 { self.lower[j] } else { self.upper[j] }, true));
        sum.value()
    }

    /// The value within column `j`'s bounds that is nearest to `value`. Crossed bounds do not panic.
    pub fn clamped(&self, j: usize, value: f64) -> f64 {
        value.min(self.upper[j]).max(self.lower[j])
    }

    /// The point within the bounds that is nearest to zero.
    pub fn nearest_to_zero(&self) -> Vec<f64> {
        (0..self.width()).map(|j| self.clamped(j, 0.0)).collect()
    }

    /// The same model with every column continuous.
    pub fn relaxed(&self) -> Self {
        Self { integer: vec![false; self.width()], ..self.clone() }
    }

    /// The same columns with no rows.
    pub fn without_rows(self) -> Self {
        Self { rows: Sparse::default(), row_lower: Vec::new(), row_upper: Vec::new(), ..self }
    }

    /// The same feasible set with other costs.
    pub fn with_cost(&self, cost: Vec<f64>) -> Self {
        Self { cost, ..self.clone() }
    }

    /// The same feasible set with an objective of zero.
    pub fn without_cost(&self) -> Self {
        self.with_cost(vec![0.0; self.width()])
    }

    /// Adds a row that keeps every point at or below `value`, and few others.
    pub fn add_cutoff(&mut self, value: f64) {
        let scale = Precision::of(self).scale;
        let costs: Vec<_> = self.cost_terms().map(|(j, cost)| (j, scale * cost)).collect();
        let limit = scale * value + TOLERANCE * (scale * value).abs().max(1.0);
        self.add_row(f64::NEG_INFINITY, limit.ceil(), costs);
    }

    pub fn bounds(&self, j: usize) -> [f64; 2] {
        [self.lower[j], self.upper[j]]
    }

    pub fn all_bounds(&self) -> Vec<[f64; 2]> {
        (0..self.width()).map(|j| self.bounds(j)).collect()
    }

    /// These rows over the columns that are not fixed, and the number that each of those had.
    pub fn without_fixed(&self, rows: impl Iterator<Item = usize>) -> (Self, Vec<usize>) {
        let mut small = Self::default();
        let mut places = vec![None; self.width()];
        let kept: Vec<_> = (0..self.width()).filter(|&j| self.lower[j] < self.upper[j]).collect();
        for &j in &kept {
            places[j] = Some(small.add_column(self.cost[j], self.lower[j], self.upper[j], self.integer[j]));
        }
        for i in rows {
            let [lower, upper] =
                self.limits_less(i, self.rows.line(i).filter(|&(j, _)| places[j].is_none()), &self.lower);
            small.add_row(lower, upper, self.rows.line(i).filter_map(|(j, a)| Some((places[j]?, a))));
        }
        (small, kept)
    }

    /// The rows that are marked, over the columns that stand in them, with no objective.
    pub fn part_of(&self, is_taken: &[bool]) -> Self {
        let mut part = Self::default();
        let mut places = vec![None; self.width()];
        for i in (0..self.height()).filter(|&i| is_taken[i]) {
            let mut place = |j: usize| {
                *places[j].get_or_insert_with(|| part.add_column(0.0, self.lower[j], self.upper[j], self.integer[j]))
            };
            let mut terms: Vec<_> = self.rows.line(i).map(|(j, a)| (place(j), a)).collect();
            terms.sort_by_key(|&(j, _)| j);
            part.add_row(self.row_lower[i], self.row_upper[i], terms);
        }
        part
    }

    /// Each column's bounds, with the open and the huge ones drawn in. Nothing found within them is a proof.
    pub fn closed_bounds(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        let limits = [&self.lower, &self.upper, &self.row_lower, &self.row_upper].into_iter().flatten();
        let largest = limits.filter(|limit| limit.is_finite()).fold(0.0, |most: f64, limit| most.max(limit.abs()));
        let reach = (REACH * largest).clamp(LEAST_REACH, MOST_REACH).ceil();
        (0..self.width()).map(move |j| {
            [self.lower[j].max(self.clamped(j, 0.0) - reach), self.upper[j].min(self.clamped(j, 0.0) + reach)]
        })
    }

    /// The same model with the given columns fixed.
    pub fn with_fixed(&self, values: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut fixed = self.clone();
        for (j, value) in values {
            (fixed.lower[j], fixed.upper[j]) = (value, value);
        }
        fixed
    }

    /// The linear program that is left when the integers are fixed at the whole numbers nearest to `x`.
    pub fn with_integers_at(&self, x: &[f64]) -> Self {
        let integers = (0..self.width()).filter(|&j| self.integer[j]).map(|j| (j, self.clamped(j, x[j].round())));
        Self { integer: vec![false; self.width()], ..self.with_fixed(integers) }
    }

    /// The same model with each row multiplied by a positive factor.
    pub fn with_rows_scaled(&self, factor: impl Fn(usize) -> f64) -> Self {
        let mut scaled = self.clone().without_rows();
        for i in 0..self.height() {
            let factor = factor(i);
            // No sum of terms comes near a limit that solvers would take for infinite.
            let (lower, upper) = ((self.row_lower[i] * factor).min(1e19), (self.row_upper[i] * factor).max(-1e19));
            scaled.add_row(lower, upper, self.rows.line(i).map(|(j, a)| (j, a * factor)));
        }
        scaled
    }

    /// The same model in x / `unit`.
    pub fn in_units(&self, unit: &[f64]) -> Self {
        let mut scaled = self.clone().without_rows();
        for (j, unit) in unit.iter().enumerate() {
            (scaled.cost[j], scaled.lower[j], scaled.upper[j]) =
                (self.cost[j] * unit, self.lower[j] / unit, self.upper[j] / unit);
        }
        for i in 0..self.height() {
            scaled.add_row(self.row_lower[i], self.row_upper[i], self.rows.line(i).map(|(j, a)| (j, a * unit[j])));
        }
        scaled
    }

    /// Rounds integer columns' bounds inward, which some backends need and none minds.
    pub fn round_bounds(&mut self) {
        for j in (0..self.width()).filter(|&j| self.integer[j]) {
            self.lower[j] = (self.lower[j] - TOLERANCE).ceil() + 0.0;
            self.upper[j] = (self.upper[j] + TOLERANCE).floor() + 0.0;
        }
    }
}
