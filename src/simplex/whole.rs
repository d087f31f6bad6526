//! What the simplex needs for the relaxation of a whole model: open bounds, other rows, and its basis.

use super::{NONBASIC, Simplex};
use crate::model::{Milp, Standing};
use fastrand::Rng;

impl Simplex {
    /// For a model that may have open bounds, which are closed far away.
    pub fn of_relaxation(milp: &Milp, random: &mut Rng) -> Self {
        let (lower, upper) = milp.closed_bounds().map(|[lower, upper]| (lower, upper)).unzip();
        Self::new(&Milp { lower, upper, ..milp.clone() }, &milp.nearest_to_zero(), random)
    }

    /// The same basis for a model with the same columns, whose first rows are the `kept` ones and whose others are new.
    /// The rows that go must have their slacks in the basis. Also returns the work done.
    pub fn with_rows(&self, milp: &Milp, kept: &[usize], random: &mut Rng) -> (Self, usize) {
        let (width, mut new) = (self.width(), Self::of_relaxation(milp, random));
        for (variable, old) in (0..width).chain(kept.iter().map(|i| width + i)).enumerate() {
            (new.cost[variable], new.value[variable]) = (self.cost[old], self.value[old]);
            new.place[variable] = self.basis.get(self.place[old]).map_or(NONBASIC, |&basic| {
                new.basis.push(basic);
                new.basis.len() - 1
            });
        }
        new.cost_offset = self.cost_offset;
        let work = new.refresh() + 4 * new.pass();
        (new, work)
    }

    pub fn point(&self) -> Vec<f64> {
        (0..self.width()).map(|j| self.value(j)).collect()
    }

    /// How the objective changes with each row's limit.
    pub fn row_prices(&self) -> Vec<f64> {
        self.row_scales.iter().enumerate().map(|(i, scale)| -scale * self.reduced_cost(self.width() + i)).collect()
    }

    /// Whether a row is at neither of its limits in this basis.
    pub fn is_slack(&self, row: usize) -> bool {
        self.place[self.width() + row] != NONBASIC
    }

    /// Of each column, and then of each row.
    pub fn standings(&self) -> impl Iterator<Item = Standing> + '_ {
        (0..self.place.len()).map(|variable| match self.place[variable] {
            NONBASIC if (self.way[variable] < 0) == (variable < self.width()) => Standing::AtUpper,
            NONBASIC => Standing::AtLower,
            _ => Standing::Basic,
        })
    }
}
