//! Cleans a point that leans on a tolerance, by a linear program over its continuous columns.
//!
//! The program is posed in the move z from the point, so that large values drop out and a second
//! round corrects the rounding of the first (iterative refinement).

use super::{Backend, End, Style, Task};
use crate::exact::{self, Verdict};
use crate::model::{Milp, TOLERANCE};
use crate::stop::Stop;

const ROUNDS: usize = 2;
/// Solvers print at least six digits, so a value in a file is within this share of the true one.
const PRINTING_ERROR: f64 = 1e-5;

/// The moves of the continuous columns from `x`, in the rows that have any.
fn moves(milp: &Milp, x: &[f64]) -> Milp {
    let mut program = milp.with_integers_at(x).shifted(x);
    for i in (0..milp.height()).filter(|&i| milp.rows.line(i).all(|(j, _)| milp.integer[j])) {
        (program.row_lower[i], program.row_upper[i]) = (f64::NEG_INFINITY, f64::INFINITY);
    }
    program
}

/// Moves by the optimum of `pose`, until the point is clean. The result is feasible.
fn refined(milp: &Milp, x: &[f64], room: f64, stop: &Stop, pose: impl Fn(&[f64]) -> Milp) -> Option<Vec<f64>> {
    let mut x = milp.snapped(x);
    for _ in 0..ROUNDS {
        let task = Task { stop: stop.clone(), style: Style::Accurate, room, ..Task::default() };
        let outcome =
            Backend::highs().solve(pose(&x).into(), task).ok().filter(|outcome| outcome.end == End::Complete)?;
        x.iter_mut()
            .zip(outcome.point?)
            .enumerate()
            .for_each(|(j, (value, change))| *value = milp.clamped(j, *value + change));
        if let Some(clean) = [milp.snapped(&x), x.clone()].into_iter().find(|point| milp.is_clean(point)) {
            return Some(clean);
        }
    }
    milp.verified(x)
}

/// The best point with the integers of `x`, which is a vertex.
pub(crate) fn vertex(milp: &Milp, x: &[f64], stop: &Stop) -> Option<Vec<f64>> {
    if !milp.has_continuous() || milp.is_grossly_infeasible(x) {
        return None;
    }
    match exact::takes(milp).then(|| exact::decide(&milp.with_integers_at(x), stop)).flatten() {
        Some(Verdict::Optimal(point)) => milp.verified(point),
        Some(Verdict::Infeasible | Verdict::Unbounded) => None,
        None => vertex_in_floats(milp, x, stop),
    }
}

/// Where rows depend on each other only up to their rounding, the rows as written have no vertex
/// or a false one, which loses more than that rounding explains. They are then given their room.
fn vertex_in_floats(milp: &Milp, x: &[f64], stop: &Stop) -> Option<Vec<f64>> {
    let as_written = refined(milp, x, 0.0, stop, |x| moves(milp, x));
    let loss = as_written.as_ref().map_or(f64::INFINITY, |point| milp.careful_value(point) - milp.careful_value(x));
    if milp.rounding_explains(loss, &[]) || stop.is_due() {
        return as_written;
    }
    let rooms = milp.rooms(x);
    if milp.rounding_explains(loss, &rooms) || rooms.iter().all(|&room| room == 0.0) {
        return as_written;
    }
    refined(milp, x, moves(milp, x).simplex_tolerance(&rooms), stop, |x| moves(milp, x))
}

/// The nearest feasible point that could have been printed as `x`.
pub(crate) fn unrounded(milp: &Milp, x: &[f64], stop: &Stop) -> Option<Vec<f64>> {
    if !milp.has_continuous() || milp.is_grossly_infeasible(x) {
        return None;
    }
    refined(milp, x, 0.0, stop, |x| {
        let mut program = Milp { cost: vec![0.0; milp.width()], ..moves(milp, x) };
        for j in (0..milp.width()).filter(|&j| !milp.integer[j]) {
            let reach = TOLERANCE + PRINTING_ERROR * x[j].abs();
            (program.lower[j], program.upper[j]) = (program.lower[j].max(-reach), program.upper[j].min(reach));
            program.charge_move(j, 0.0, 1.0, 1.0);
        }
        program
    })
}
