//! A point that the short calls improve step by step, with its own record of which techniques pay.
//!
//! The first trajectory stays at the incumbent. The others [restart](super::restarts) from points that may be worse or
//! infeasible. Their repair may trade one violation for another, and rows that stay violated gain weight (Morris, 1993).

use super::call::Task;
use super::problem::Problem;
use super::schedule::Schedule;
use super::subproblem::{Emphasis, violated_rows};
use crate::model::SAME_SUM;
use std::sync::Arc;

/// A failed repair multiplies the weights of the violated rows by this, up to a limit that the simplex can bear.
const WEIGHT_GROWTH: f64 = 1.3;
const MOST_WEIGHT: f64 = 1e6;
/// A violation counts as a new least if it is at most this share of the old one.
const NEW_LEAST: f64 = 0.999;

pub(super) struct Trajectory {
    pub x: Arc<[f64]>,
    pub is_feasible: bool,
    /// Until then, at `x`. It is infinite while there is no point to repair.
    pub violation: f64,
    weights: Option<Weights>,
    /// Whether the continuous columns have been solved for since the integers last changed.
    pub continuous_solved: bool,
    pub schedule: Schedule,
    /// The tasks that are not running, each with its arm.
    pub tasks: Vec<(usize, Box<dyn Task>)>,
}

struct Weights {
    rows: Arc<[f64]>,
    /// What a unit of the objective counts for, as a share of the violation. Costs often stand for the resources that are short.
    cost: f64,
    /// The least violation so far without the weights.
    least: f64,
}

impl Trajectory {
    /// At the point nearest to zero, which is not taken to be feasible.
    pub fn new(problem: &Problem, schedule: Schedule) -> Self {
        Self {
            x: problem.milp.nearest_to_zero().into(),
            is_feasible: false,
            violation: f64::INFINITY,
            weights: None,
            continuous_solved: false,
            schedule,
            tasks: Vec::new(),
        }
    }

    /// Goes on from another point. If that needs repair, a unit of the objective counts for this share of the violation.
    pub fn restart(&mut self, problem: &Problem, x: Arc<[f64]>, cost: f64) {
        self.weights = None;
        self.violation = self.violations(problem, &x).0;
        self.is_feasible = self.violation == 0.0;
        self.weights = Some(Weights { rows: vec![1.0; problem.milp.height()].into(), cost, least: self.violation });
        self.x = x;
        self.continuous_solved = false;
        self.tasks.clear();
        self.schedule.restart(self.is_feasible);
    }

    /// What a call makes of violations, if they have weights.
    pub fn emphasis(&self) -> Option<Emphasis> {
        let weights = self.weights.as_ref()?;
        Some(Emphasis { rows: weights.rows.clone(), cost: weights.cost * self.violation })
    }

    /// With the weights and without.
    fn violations(&self, problem: &Problem, x: &[f64]) -> (f64, f64) {
        let weight = |i: usize| self.weights.as_ref().map_or(1.0, |weights| weights.rows[i]);
        violated_rows(problem, x).fold((0.0, 0.0), |sums, (i, by)| (sums.0 + by * weight(i), sums.1 + by))
    }

    /// Moves to a better feasible point, and returns the old one.
    pub fn step_to(&mut self, x: Arc<[f64]>) -> Arc<[f64]> {
        self.continuous_solved = false;
        self.is_feasible = true;
        std::mem::replace(&mut self.x, x)
    }

    /// While it is infeasible: moves to a point that is no more violated. Returns the share of the violation that this takes away.
    pub fn approach(&mut self, problem: &Problem, point: Vec<f64>) -> f64 {
        let point = problem.rounded(point);
        let (violation, plain) = self.violations(problem, &point);
        let gain = if self.violation.is_normal() { 1.0 - violation / self.violation } else { 0.0 };
        match &mut self.weights {
            None if violation > self.violation => return 0.0,
            None => {}
            Some(_) if violation == 0.0 => {
                self.is_feasible = true;
                self.x = point.into();
                self.schedule.restart(true);
                return 0.0;
            }
            Some(weights) if gain < weights.cost * (problem.milp.value(&point) - problem.milp.value(&self.x)) => {
                return 0.0;
            }
            Some(weights) if plain < NEW_LEAST * weights.least => {
                weights.least = plain;
                self.schedule.note_gain();
            }
            Some(_) => {}
        }
        self.x = point.into();
        self.violation = violation;
        gain.max(0.0)
    }

    /// After a restart: moves to a call's point if that is no worse, and returns the gain.
    pub fn take(&mut self, problem: &Problem, point: Vec<f64>) -> f64 {
        if !self.is_feasible {
            return self.approach(problem, point);
        }
        let point = problem.rounded(point);
        let value = problem.milp.value(&point);
        let gain = problem.milp.value(&self.x) - value;
        if gain < -SAME_SUM * value.abs() || violated_rows(problem, &point).next().is_some() {
            return 0.0;
        }
        if problem.is_worthwhile(gain, &self.x) {
            self.step_to(point.into());
            self.schedule.note_gain();
        } else {
            self.x = point.into();
        }
        gain
    }

    /// After a call with no gain.
    pub fn raise_weights(&mut self, problem: &Problem) {
        if !self.is_feasible
            && let Some(weights) = &mut self.weights
        {
            let rows = Arc::make_mut(&mut weights.rows);
            violated_rows(problem, &self.x).for_each(|(i, _)| rows[i] = (rows[i] * WEIGHT_GROWTH).min(MOST_WEIGHT));
            self.violation = self.violations(problem, &self.x).0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::{Format, parse_model};
    use crate::presolve::Presolved;

    #[test]
    fn a_restart_trades_an_old_violation_for_a_new_one_and_then_stays_feasible() {
        let text =
            "min\n a + b + c\nst\n a >= 1\n a - b <= 0\n a - c <= 0\nbounds\n c <= 3\ngeneral\n c\nbinary\n a b\nend";
        let problem = Problem::new(Presolved::unchanged(parse_model(text, Format::Lp).unwrap().milp().clone()));
        let mut trajectory = Trajectory::new(&problem, Schedule::for_restarts(&problem, &[]));
        trajectory.restart(&problem, [0.0; 3].into(), 0.0);
        let moves = |trajectory: &mut Trajectory, to: [f64; 3]| {
            trajectory.take(&problem, to.into());
            *trajectory.x == to
        };
        assert!(!moves(&mut trajectory, [1.0, 0.0, 0.0]));
        (0..3).for_each(|_| trajectory.raise_weights(&problem));
        assert!(moves(&mut trajectory, [1.0, 0.0, 0.0]) && moves(&mut trajectory, [1.0, 1.0, 2.0]));
        // Worse, infeasible, and better.
        let taken = [[1.0, 1.0, 3.0], [1.0, 1.0, 0.0], [1.0; 3]].map(|to| moves(&mut trajectory, to));
        assert_eq!(taken, [false, false, true]);
    }
}
