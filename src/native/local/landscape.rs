//! The model as the local search sees it.

use crate::model::{Milp, Sparse};

/// Scores are kept up to date for rows up to this long. A longer row would cost more to keep than
/// to look at when a move is considered.
const SHORT_ROW: usize = 100;
/// A row counts as violated beyond this, which is well within what the final check allows.
pub(super) const ROOM: f64 = 3e-7;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub lower: f64,
    pub upper: f64,
    /// One over the size of a typical coefficient: violations are measured in such steps.
    per_step: f64,
    /// The most that one binary can change the row; infinite if the row's scores are not kept.
    pub reach: f64,
}

impl Limits {
    /// How far the row is beyond its nearer limit; negative if it holds.
    pub fn excess(&self, activity: f64) -> f64 {
        let (above, below) = (activity - self.upper, self.lower - activity);
        if above > below { above } else { below }
    }

    /// What the row costs at this activity, before its weight: a charge for being violated at all,
    /// and one that grows with the violation.
    pub fn penalty(&self, activity: f64) -> f64 {
        let excess = self.excess(activity);
        if excess > ROOM { 0.5 + 0.5 * excess * self.per_step } else { 0.0 }
    }
}

pub(super) struct Landscape {
    /// The model without its absorbed columns, which are fixed at 0 here.
    pub milp: Milp,
    pub columns: Sparse,
    /// The entries of each column in long rows.
    pub long_columns: Sparse,
    pub limits: Vec<Limits>,
    /// A typical cost.
    pub cost_unit: f64,
    /// Columns that only take up the slack of one equation: column, row, coefficient and right side.
    absorbed: Vec<(usize, usize, f64, f64)>,
}

fn typical(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value.abs()));
    if sum > 0.0 { sum / count } else { 1.0 }
}

impl Landscape {
    pub fn new(model: &Milp) -> Self {
        let mut counts = vec![0_u32; model.width()];
        (0..model.height()).flat_map(|i| model.rows.indices(i)).for_each(|&j| counts[j as usize] += 1);
        let mut milp = Milp {
            cost: model.cost.clone(),
            lower: model.lower.clone(),
            upper: model.upper.clone(),
            integer: model.integer.clone(),
            ..Milp::default()
        };
        let mut absorbed = Vec::new();
        for i in 0..model.height() {
            let (terms, rhs) = (model.rows.line(i), model.row_upper[i]);
            // A continuous column that stands in one equation only follows from the others. Without
            // it the equation is a range, which single moves can keep.
            let follows =
                |&(j, _): &(usize, f64)| counts[j] == 1 && !model.integer[j] && model.lower[j] < model.upper[j];
            let Some((slack, a)) = terms.clone().find(follows).filter(|_| model.row_lower[i] == rhs) else {
                milp.add_row(model.row_lower[i], rhs, terms);
                continue;
            };
            terms.clone().for_each(|(j, entry)| milp.cost[j] -= model.cost[slack] * entry / a);
            let ends = [rhs - a * model.lower[slack], rhs - a * model.upper[slack]];
            milp.add_row(ends[0].min(ends[1]), ends[0].max(ends[1]), terms.filter(|&(j, _)| j != slack));
            (milp.cost[slack], milp.lower[slack], milp.upper[slack]) = (0.0, 0.0, 0.0);
            absorbed.push((slack, i, a, rhs));
        }
        let is_long = |i| milp.rows.indices(i).len() > SHORT_ROW;
        let limits = (0..milp.height()).map(|i| Limits {
            lower: milp.row_lower[i],
            upper: milp.row_upper[i],
            per_step: typical(milp.rows.values(i).iter().copied()).recip(),
            reach: if is_long(i) {
                f64::INFINITY
            } else {
                milp.rows.line(i).filter(|&(j, _)| is_binary(&milp, j)).fold(0.0, |most, (_, a)| a.abs().max(most))
            },
        });
        let (columns, mut long_columns) = (milp.rows.transposed(milp.width()), Sparse::default());
        (0..milp.width()).for_each(|j| long_columns.push(columns.line(j).filter(|&(i, _)| is_long(i))));
        Self {
            limits: limits.collect(),
            cost_unit: typical(milp.cost_terms().map(|(_, cost)| cost)),
            columns,
            long_columns,
            absorbed,
            milp,
        }
    }

    /// The model's point for a point of the landscape.
    pub fn completed(&self, x: &[f64]) -> Vec<f64> {
        let mut point = x.to_vec();
        for &(j, i, a, rhs) in &self.absorbed {
            point[j] = (rhs - self.milp.rows.dot(i, x)) / a;
        }
        point
    }
}

pub(super) fn is_binary(milp: &Milp, j: usize) -> bool {
    milp.integer[j] && milp.upper[j] - milp.lower[j] == 1.0
}
