//! The subproblems of the search.
//!
//! They are written in x + z rather than z⁺ and z⁻. That is the same problem, and it keeps
//! binaries, cliques and covers in the shape that a solver recognises.

use super::problem::Problem;
use super::within;
use crate::model::{Give, Milp, Side, Sparse};
use crate::presolve::Part;
use fastrand::Rng;
use std::sync::Arc;

/// A row that x misses by more than this, within the tolerance, may stay missed, so that z = 0 is
/// feasible. Solvers leave smaller errors themselves, and keeping those would let them add up.
const MENDED: f64 = 2e-7;
/// The slacks' prices differ by this share from call to call, so that a violation can move to another row.
const PRICE_NOISE: f64 = 0.1;
/// With an emphasis, a share of the rows that hold may be violated too. It is from this range, and mostly low.
const OPENED: std::ops::Range<f64> = -0.1..1.4;

/// What a repair makes of each row's violation, and of the objective.
pub(super) struct Emphasis {
    pub rows: Arc<[f64]>,
    pub cost: f64,
}

/// AUG± at this μ, over the free columns and the rows that they touch.
pub(super) fn restricted(problem: &Problem, x: &[f64], free: &[bool], mu: f64) -> Part {
    let (mut part, rows) = posed(&problem.milp, &problem.columns, x, free);
    if let Some(penalty) = problem.penalty.as_ref()
        && mu > 0.0
    {
        penalty.charge(mu, &mut part, &rows.into_iter().map(|(i, _)| i).collect::<Vec<_>>(), &problem.milp, x);
    }
    part
}

/// Also, for each row, its number in the model and how far its limits were moved to hold x.
fn posed(whole: &Milp, by_column: &Sparse, x: &[f64], free: &[bool]) -> (Part, Vec<(usize, f64)>) {
    let mut rows = Vec::new();
    let columns: Vec<usize> = (0..whole.width()).filter(|&j| free[j]).collect();
    let mut milp = Milp::default();
    let mut place = vec![0; whole.width()];
    let mut touched = vec![false; whole.height()];
    for &j in &columns {
        place[j] = milp.add_column(whole.cost[j], whole.lower[j].min(x[j]), whole.upper[j].max(x[j]), whole.integer[j]);
        by_column.indices(j).iter().for_each(|&i| touched[i as usize] = true);
    }
    for i in (0..whole.height()).filter(|&i| touched[i]) {
        let mut sums = [0.0; 2];
        whole.rows.line(i).for_each(|(j, a)| sums[usize::from(free[j])] += a * x[j]);
        let [fixed, moving] = sums;
        let (lower, upper) = (whole.row_lower[i] - fixed, whole.row_upper[i] - fixed);
        let missed = moving - moving.min(upper).max(lower);
        let shift = if missed.abs() > MENDED { missed } else { 0.0 };
        rows.push((i, shift));
        let (lower, upper) = (lower + shift, upper + shift);
        milp.add_row(lower, upper, whole.rows.line(i).filter(|&(j, _)| free[j]).map(|(j, a)| (place[j], a)));
    }
    (Part { milp, start: columns.iter().map(|&j| x[j]).collect(), columns }, rows)
}

/// One over a typical coefficient of the row, so that violations of different rows can be added.
fn weight(milp: &Milp, i: usize) -> f64 {
    milp.rows.values(i).len() as f64 / milp.rows.values(i).iter().map(|a| a.abs()).sum::<f64>().max(f64::MIN_POSITIVE)
}

/// Each row that `x` violates, with its weighted violation.
pub(super) fn violated_rows<'a>(problem: &'a Problem, x: &'a [f64]) -> impl Iterator<Item = (usize, f64)> + 'a {
    let milp = &problem.milp;
    (0..milp.height()).filter_map(move |i| {
        let activity = milp.rows.dot(i, x);
        let excess = (activity - milp.row_upper[i]).max(milp.row_lower[i] - activity);
        (excess > MENDED).then(|| (i, excess * weight(milp, i)))
    })
}

/// The columns of one violated row.
pub(super) fn around_violation(problem: &Problem, x: &[f64], random: &mut Rng) -> Vec<usize> {
    let row = random.choice(violated_rows(problem, x).collect::<Vec<_>>());
    row.into_iter().flat_map(|(i, _)| problem.milp.rows.line(i)).map(|(j, _)| j).collect()
}

/// The restricted subproblem at an infeasible point, after Gurobi's NoRel heuristic: each violated
/// row gets a priced slack, and those are the objective.
pub(super) fn elastic(
    problem: &Problem,
    x: &[f64],
    free: &[bool],
    emphasis: Option<&Emphasis>,
    random: &mut Rng,
) -> Part {
    let (mut part, rows) = posed(&problem.milp, &problem.columns, x, free);
    let milp = &mut part.milp;
    milp.cost.iter_mut().for_each(|cost| *cost *= emphasis.map_or(0.0, |emphasis| emphasis.cost));
    let price = |i: usize| weight(&problem.milp, i) * emphasis.map_or(1.0, |emphasis| emphasis.rows[i]);
    let total: f64 = rows.iter().filter(|row| row.1 != 0.0).map(|&(i, missed)| price(i) * missed.abs()).sum();
    let opened = emphasis.map_or(0.0, |_| within(OPENED, random.f64().powi(2)));
    let mut rooms = Vec::new();
    for (row, &(i, missed)) in rows.iter().enumerate() {
        milp.row_lower[row] -= missed;
        milp.row_upper[row] -= missed;
        // No row is worth violating by more than all violations now cost.
        rooms.push(if random.f64() < opened && milp.rows.indices(row).len() > 1 { total / price(i) } else { 0.0 });
    }
    let violation = |side: Side| (side.way * rows[side.row].1).max(0.0);
    let sides = milp.add_elastics(|side| {
        let most = violation(side).max(rooms[side.row]);
        (most > 0.0).then(|| Give { price: price(rows[side.row].0) * (1.0 + PRICE_NOISE * random.f64()), most })
    });
    part.start.extend(sides.into_iter().map(violation));
    part
}
