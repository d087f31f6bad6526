//! Tells an unbounded model from a bounded one, in a way that every backend can answer.
//!
//! A feasible model with rational data is unbounded exactly when its relaxation has an improving
//! ray. Backends blur "unbounded" with "infeasible", so they are asked instead for the best ray
//! within the unit box: a linear program that always has an optimum.

use super::{Backend, BackendError, End, Outcome, Task};
use crate::exact;
use crate::model::Milp;
use crate::stop::Stop;
use std::sync::Arc;

/// A ray may leave a row, and must gain, by this share of the sizes of the terms involved. It is
/// the rounding of a simplex and no more: 1.000000001·y − x ≤ 1 does stop the ray x = y.
const NOISE: f64 = 1e-13;

/// The program whose points are the model's rays, or `None` if the bounds already rule one out.
pub(super) fn cone(milp: &Milp) -> Option<Milp> {
    if milp.box_bound() > f64::NEG_INFINITY {
        return None;
    }
    let open =
        |limits: &[f64], reach: f64| limits.iter().map(|limit| if limit.is_finite() { 0.0 } else { reach }).collect();
    Some(Milp {
        lower: open(&milp.lower, -1.0),
        upper: open(&milp.upper, 1.0),
        row_lower: open(&milp.row_lower, f64::NEG_INFINITY),
        row_upper: open(&milp.row_upper, f64::INFINITY),
        ..milp.relaxed()
    })
}

/// Whether the cone's solution is an improving ray; `None` if the backend did not settle that.
pub(super) fn verdict(cone: &Milp, outcome: Outcome) -> Option<bool> {
    let ray = outcome.point.filter(|ray| outcome.end == End::Complete && cone.is_feasible(ray))?;
    let clean = |(j, &value): (usize, &f64)| if value.abs() < NOISE { 0.0 } else { cone.clamped(j, value) };
    let ray: Vec<f64> = ray.iter().enumerate().map(clean).collect();
    let size: f64 = cone.cost_terms().map(|(j, cost)| (cost * ray[j]).abs()).sum();
    // A ray that gains would have been lengthened until it met the box.
    if ray.iter().all(|value| value.abs() < 0.5) || cone.value(&ray) >= -NOISE * size {
        return Some(false);
    }
    // A relative test: followed far enough, a ray that leaves a row at all leaves it by any amount.
    let holds = |i| {
        let room = NOISE * cone.rows.line(i).map(|(j, a)| (a * ray[j]).abs()).sum::<f64>();
        (cone.row_lower[i] - room..=cone.row_upper[i] + room).contains(&cone.rows.dot(i, &ray))
    };
    (0..cone.height()).all(holds).then_some(true)
}

/// An improving ray of the relaxation, by variable, with its least rate scaled to 1. It is the one that
/// moves least for its gain, so it has few variables, and none that it can do without.
pub(crate) fn shortest_ray(milp: &Milp, stop: &Stop) -> Option<Vec<(usize, f64)>> {
    let (cone, largest) = (cone(milp)?, milp.cost_terms().fold(0.0, |largest, (_, cost)| cost.abs().max(largest)));
    let open = |ends: &[f64]| ends.iter().map(|&end| if end == 0.0 { 0.0 } else { end * f64::INFINITY }).collect();
    let mut program =
        Milp { lower: open(&cone.lower), upper: open(&cone.upper), cost: vec![0.0; milp.width()], ..cone };
    program.add_row(f64::NEG_INFINITY, -largest, milp.cost_terms());
    (0..milp.width()).for_each(|j| program.charge_move(j, 0.0, 1.0, 1.0));
    let ray = match exact::decide(&program, stop) {
        Some(exact::Verdict::Optimal(ray)) => ray,
        _ => Backend::highs().solve(program.into(), Task { stop: stop.clone(), ..Task::default() }).ok()?.point?,
    };
    let rates: Vec<_> = ray.into_iter().take(milp.width()).enumerate().filter(|(_, rate)| rate.abs() > NOISE).collect();
    let least = rates.iter().map(|(_, rate)| rate.abs()).reduce(f64::min)?;
    Some(rates.into_iter().map(|(j, rate)| (j, rate / least)).collect())
}

impl Backend {
    /// Whether the relaxation is known to have an improving ray.
    pub(crate) fn finds_ray(&self, milp: &Milp, stop: &Stop) -> Result<bool, BackendError> {
        let Some(cone) = cone(milp).map(Arc::new) else { return Ok(false) };
        if let Some(has_ray) = exact::has_ray(milp, stop) {
            return Ok(has_ray);
        }
        let outcome = self.solve(cone.clone(), Task { stop: stop.clone(), ..Task::default() })?;
        Ok(verdict(&cone, outcome) == Some(true))
    }
}
