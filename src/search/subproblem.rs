//! The MILPs that the search hands to the backend.
//!
//! They are written in x + z rather than z⁺ and z⁻. That is the same problem, and it keeps
//! binaries, cliques and covers in the shape that a backend recognises.

use super::Problem;
use crate::model::Milp;

pub(super) struct Subproblem {
    pub milp: Milp,
    /// The point of `milp` for z = 0.
    pub start: Vec<f64>,
    /// The model's column for each of the first columns of `milp`.
    columns: Vec<usize>,
}

impl Subproblem {
    /// AUG± at μ = 0, over the free columns and the rows that they touch.
    pub fn restricted(problem: &Problem, x: &[f64], free: &[bool]) -> Self {
        let whole = &problem.milp;
        let columns: Vec<usize> = (0..whole.width()).filter(|&j| free[j]).collect();
        let (mut milp, mut place, mut touched) = (Milp::default(), vec![0; whole.width()], vec![false; whole.height()]);
        for &j in &columns {
            place[j] =
                milp.add_column(whole.cost[j], whole.lower[j].min(x[j]), whole.upper[j].max(x[j]), whole.integer[j]);
            problem.columns.indices(j).iter().for_each(|&i| touched[i as usize] = true);
        }
        for i in (0..whole.height()).filter(|&i| touched[i]) {
            let fixed: f64 = whole.rows.line(i).filter(|&(j, _)| !free[j]).map(|(j, a)| a * x[j]).sum();
            let terms = whole.rows.line(i).filter(|&(j, _)| free[j]).map(|(j, a)| (place[j], a));
            milp.add_row(whole.row_lower[i] - fixed, whole.row_upper[i] - fixed, terms);
        }
        Self { milp, start: columns.iter().map(|&j| x[j]).collect(), columns }
    }

    /// AUG± over all columns with the paper's penalty on the integer ones.
    pub fn scaled(problem: &Problem, x: &[f64], mu: f64) -> Self {
        let mut milp = (*problem.milp).clone();
        let penalty = |room: f64| if room > 0.0 { mu / room } else { 0.0 };
        for &j in &problem.integers {
            milp.charge_move(j, x[j], penalty(milp.upper[j] - x[j]), penalty(x[j] - milp.lower[j]));
        }
        let mut start = x.to_vec();
        start.resize(milp.width(), 0.0);
        Self { milp, start, columns: (0..x.len()).collect() }
    }

    /// The model's point for a point of the subproblem at `x`.
    pub fn lift(&self, x: &[f64], point: &[f64]) -> Vec<f64> {
        let mut lifted = x.to_vec();
        for (&j, &value) in self.columns.iter().zip(point) {
            lifted[j] = value;
        }
        lifted
    }
}
