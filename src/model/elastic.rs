//! Elastic variables, which take up what a row or a column misses a limit by (Chinneck, 2008, chapter 6).
//! The feasibility relaxation, the repair of a point and the proofs of infeasibility all get theirs here.

use super::{Milp, Model, ModelError, NEGLIGIBLE, fits};
use std::sync::Arc;

/// One finite limit of a row.
#[derive(Clone, Copy)]
pub(crate) struct Side {
    pub row: usize,
    /// 1 for the upper limit, and −1 for the lower.
    pub way: f64,
    pub limit: f64,
}

/// The cost and the upper bound of an elastic variable.
pub(crate) struct Give {
    pub price: f64,
    pub most: f64,
}

impl Milp {
    /// Adds a column for each side that may give, and returns those sides in the order of their columns. A column is
    /// integer if its side can be missed only by whole amounts, since that gives a search moves and a proof a step.
    pub fn add_elastics(&mut self, mut give: impl FnMut(Side) -> Option<Give>) -> Vec<Side> {
        let old = std::mem::take(&mut self.rows);
        let mut sides = Vec::new();
        for row in 0..self.height() {
            let mut elastics = Vec::new();
            for (way, limit) in [(-1.0, self.row_lower[row]), (1.0, self.row_upper[row])] {
                let side = Side { row, way, limit };
                let Some(Give { price, most }) = limit.is_finite().then(|| give(side)).flatten() else { continue };
                let is_whole = limit.fract() == 0.0 && old.line(row).all(|(j, a)| self.integer[j] && a.fract() == 0.0);
                let most = if is_whole { (most + NEGLIGIBLE).floor() } else { most };
                if most > 0.0 {
                    elastics.push((self.add_column(price, 0.0, most, is_whole), -way));
                    sides.push(side);
                }
            }
            self.rows.push(old.line(row).chain(elastics));
        }
        sides
    }

    /// Adds a column at this price for each column and way in which that may leave its bounds. The new one stands in the
    /// same rows, and the old one keeps its bounds, so a basis is no larger than it was.
    pub fn add_overshoots(&mut self, overshoots: impl Iterator<Item = (usize, f64, f64)>) {
        let mut copies = vec![Vec::new(); self.width()];
        for (j, way, price) in overshoots {
            let is_whole = self.integer[j] && self.bounds(j)[usize::from(way > 0.0)].fract() == 0.0;
            copies[j].push((self.add_column(price, 0.0, f64::INFINITY, is_whole), way));
        }
        let old = std::mem::take(&mut self.rows);
        for row in (0..old.lines()).map(|i| old.line(i)) {
            let more = row.clone().flat_map(|(j, a)| copies[j].iter().map(move |&(copy, way)| (copy, way * a)));
            self.rows.push(row.chain(more));
        }
    }

    /// The least sum of the relaxation's violations. If that is above zero, the rows with a dual value cannot all hold.
    pub fn least_total_violation(&self) -> Self {
        let mut elastic = self.without_cost();
        elastic.add_elastics(|_| Some(Give { price: 1.0, most: f64::INFINITY }));
        elastic.relaxed()
    }

    /// The least bound on the violation of each row from `first` on, as its last column. The earlier rows must hold
    /// and keep their numbers, and each later one becomes two.
    pub fn least_largest_violation(&self, first: usize) -> Self {
        let mut elastic = self.relaxed().without_cost().without_rows();
        let violation = elastic.add_column(1.0, 0.0, f64::INFINITY, false);
        (0..first).for_each(|i| elastic.add_row(self.row_lower[i], self.row_upper[i], self.rows.line(i)));
        for i in first..self.height() {
            elastic.add_row(self.row_lower[i], f64::INFINITY, self.rows.line(i).chain([(violation, 1.0)]));
            elastic.add_row(f64::NEG_INFINITY, self.row_upper[i], self.rows.line(i).chain([(violation, -1.0)]));
        }
        elastic
    }

    /// Charges `rise` for each unit that column `j` is above `from`, and `fall` for each unit below,
    /// up to a constant. Between the bounds this takes an extra column, which is 0 at `from`.
    pub fn charge_move(&mut self, j: usize, from: f64, rise: f64, fall: f64) {
        if from >= self.upper[j] {
            self.cost[j] -= fall;
            return;
        }
        self.cost[j] += rise;
        if from > self.lower[j] {
            let below = self.add_column(rise + fall, 0.0, from - self.lower[j], false);
            self.add_row(from, f64::INFINITY, [(j, 1.0), (below, 1.0)]);
        }
    }
}

impl Model {
    /// Lets the rows that are soft be violated by any amount, for free. See [`Milp::add_elastics`].
    pub(crate) fn add_elastics(&mut self, is_soft: impl Fn(usize) -> bool) -> Result<Vec<Side>, ModelError> {
        let give = |side: Side| is_soft(side.row).then_some(Give { price: 0.0, most: f64::INFINITY });
        let sides = self.milp_mut().add_elastics(give);
        for j in self.variable_names.len()..self.variable_count() {
            let name = self.unused_name(format!("violation_{j}"));
            Arc::make_mut(&mut self.variable_names).insert(name);
        }
        fits(self.variable_count().max(self.nonzero_count())).map(|()| sides)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::{Format, parse_model};

    #[test]
    fn each_finite_side_gets_a_column_that_is_integer_only_if_every_violation_is_whole() {
        let text =
            "min\nst\n a + 2 b = 3\n a + b <= 2.5\n a + x >= 1\n 0.5 a <= 1\n b <= 4\n a <= 7\ngeneral\n a b\nend";
        let mut milp = Milp::clone(parse_model(text, Format::Lp).unwrap().milp());
        let sides = milp.add_elastics(|side| {
            (side.row < 5).then_some(Give { price: 2.0, most: if side.row == 4 { 0.5 } else { 1.5 } })
        });
        let columns: Vec<_> =
            sides.iter().zip(3..).map(|(side, j)| (side.row, side.way, milp.integer[j], milp.upper[j])).collect();
        let whole = [(0, -1.0, true, 1.0), (0, 1.0, true, 1.0)];
        assert_eq!(
            columns,
            [&whole[..], &[(1, 1.0, false, 1.5), (2, -1.0, false, 1.5), (3, 1.0, false, 1.5)]].concat()
        );
        // a = 4 is 1 above the first row, 1.5 above the second, and 1 above the fourth.
        assert!(milp.is_feasible(&[4.0, 0.0, 0.0, 0.0, 1.0, 1.5, 0.0, 1.0]));
        assert!(!milp.is_feasible(&[4.0, 0.0, 0.0, 1.0, 0.0, 1.5, 0.0, 1.0]));
    }
}
