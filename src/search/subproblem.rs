//! The subproblems of the search.
//!
//! They are written in x + z rather than z⁺ and z⁻. That is the same problem, and it keeps
//! binaries, cliques and covers in the shape that a solver recognises.

use super::problem::Problem;
use crate::model::Milp;
use crate::native::Part;

/// A row that x misses by more than this, within the tolerance, may stay missed, so that z = 0 is
/// feasible. Solvers leave smaller errors themselves, and keeping those would let them add up.
const MENDED: f64 = 2e-7;
/// At a size of a half, μ is this share of what an active column costs: a nudge, not a ban.
const PENALTY_SHARE: f64 = 0.02;

/// AUG± at μ = 0, over the free columns and the rows that they touch.
pub(super) fn restricted(problem: &Problem, x: &[f64], free: &[bool]) -> Part {
    let whole = &problem.milp;
    let columns: Vec<usize> = (0..whole.width()).filter(|&j| free[j]).collect();
    let (mut milp, mut place, mut touched) = (Milp::default(), vec![0; whole.width()], vec![false; whole.height()]);
    for &j in &columns {
        place[j] = milp.add_column(whole.cost[j], whole.lower[j].min(x[j]), whole.upper[j].max(x[j]), whole.integer[j]);
        problem.columns.indices(j).iter().for_each(|&i| touched[i as usize] = true);
    }
    for i in (0..whole.height()).filter(|&i| touched[i]) {
        let mut sums = [0.0; 2];
        whole.rows.line(i).for_each(|(j, a)| sums[usize::from(free[j])] += a * x[j]);
        let [fixed, moving] = sums;
        let (lower, upper) = (whole.row_lower[i] - fixed, whole.row_upper[i] - fixed);
        let missed = moving - moving.min(upper).max(lower);
        let shift = if missed.abs() > MENDED { missed } else { 0.0 };
        let (lower, upper) = (lower + shift, upper + shift);
        milp.add_row(lower, upper, whole.rows.line(i).filter(|&(j, _)| free[j]).map(|(j, a)| (place[j], a)));
    }
    Part { milp, start: columns.iter().map(|&j| x[j]).collect(), columns }
}

/// AUG± over all columns, with the paper's penalty on the integer ones. μ is a multiple of what an
/// active column costs, and falls to 0 as `size` goes to 1.
pub(super) fn scaled(problem: &Problem, x: &[f64], size: f64) -> Part {
    let mut milp = (*problem.milp).clone();
    let active = problem.integers.iter().filter(|&&j| problem.is_active(j, x)).count();
    let spent: f64 = milp.cost_terms().map(|(j, cost)| (cost * x[j]).abs()).sum();
    let dearest = milp.cost.iter().fold(0.0, |most: f64, cost| most.max(cost.abs()));
    let mu = PENALTY_SHARE * (1.0 / size - 1.0) * if spent > 0.0 { spent / active.max(1) as f64 } else { dearest };
    let penalty = |room: f64| if room > 0.0 { mu / room } else { 0.0 };
    for &j in &problem.integers {
        milp.charge_move(j, x[j], penalty(milp.upper[j] - x[j]), penalty(x[j] - milp.lower[j]));
    }
    let mut start = x.to_vec();
    start.resize(milp.width(), 0.0);
    Part { milp, start, columns: (0..x.len()).collect() }
}
