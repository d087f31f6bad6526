//! Where the search stands in the presolved model, and how it moves.

use super::guides::Guides;
use super::problem::Problem;
use super::schedule::Schedule;
use super::subproblem::violation;
use super::trajectory::Trajectory;
use crate::driver::{Driver, Source};
use crate::model::SAME_SUM;
use crate::reformulation::Reformulation;
use std::sync::Arc;

pub(super) struct Position {
    /// The incumbent or another point that is as good; until there is one, the least violated point.
    pub x: Arc<[f64]>,
    /// The incumbent's value in the user's model.
    pub value: Option<f64>,
    /// Until then, the violation at `x`.
    violation: f64,
    pub guides: Guides,
}

impl Position {
    /// At the point nearest to zero, which is not taken to be feasible.
    pub fn new(problem: &Problem, posed: &Reformulation<'_>) -> Self {
        let x = (0..problem.milp.width()).map(|j| problem.milp.clamped(j, 0.0)).collect();
        let project = |point: Vec<f64>| problem.presolved.project(&point).into();
        let relatives = posed.relatives.iter().map(|plan| project(posed.lift(plan.clone()))).collect();
        let guides = Guides { anchor: posed.anchor().map(project), relatives, ..Guides::default() };
        Self { x, value: None, violation: f64::INFINITY, guides }
    }

    /// Starts over from a point of the user's model that need not be feasible.
    pub fn place(&mut self, driver: &mut Driver<'_>, problem: &Problem, point: &[f64]) {
        self.violation = f64::INFINITY;
        self.approach(driver, problem, problem.presolved.project(point));
    }

    /// Between the incumbent and the relaxation, which is taken to be at zero until it is known.
    pub fn gap(&self, problem: &Problem) -> Option<f64> {
        Some((self.value? - self.guides.relaxed_point().map_or(0.0, |point| problem.user_value(point))).abs())
    }

    /// The share of the integers that cannot leave their values in the relaxation without costing more than the gap.
    pub fn priced_out(&self, problem: &Problem) -> f64 {
        let prices = self.guides.relaxation.as_ref().filter(|it| it.is_optimal).and_then(|it| it.prices.as_ref());
        let Some((prices, gap)) = prices.zip(self.gap(problem)) else { return 0.0 };
        let count = problem.integers.iter().filter(|&&j| prices.columns[j].abs() > gap).count();
        count as f64 / problem.integers.len().max(1) as f64
    }

    /// The first trajectory, which has an incumbent once the search `is_improving`.
    pub fn trajectory<'a>(&'a mut self, schedule: &'a mut Schedule, is_improving: bool) -> Trajectory<'a> {
        Trajectory {
            schedule,
            x: self.x.clone(),
            is_feasible: self.value.is_some(),
            has_incumbent: is_improving,
            is_near: self.is_near(),
            guides: &mut self.guides,
            trip: None,
            emphasis: None,
        }
    }

    /// Whether there is a point to repair.
    fn is_near(&self) -> bool {
        self.violation.is_finite()
    }

    /// Moves to an infeasible point if it is no more violated. Returns the share of the violation that this takes away.
    pub fn approach(&mut self, driver: &mut Driver<'_>, problem: &Problem, point: Vec<f64>) -> f64 {
        let point = problem.rounded(point);
        let violation = violation(problem, &point);
        if self.value.is_some() || violation > self.violation {
            return 0.0;
        }
        let gain = if self.is_near() && violation < self.violation { 1.0 - violation / self.violation } else { 0.0 };
        if violation < self.violation {
            driver.note_violation(&problem.presolved.lift(&point));
        }
        (self.x, self.violation) = (point.into(), violation);
        gain
    }

    /// Steps along the direction from `from` to `to`, as far as it goes. Returns the gain.
    pub fn step(
        &mut self,
        driver: &mut Driver<'_>,
        problem: &Problem,
        from: &Arc<[f64]>,
        to: Vec<f64>,
        source: Source,
    ) -> f64 {
        let (x, presolved) = (self.x.clone(), &problem.presolved);
        if self.value.is_none() {
            driver.offer_or_mend(presolved.lift(&to), source);
            return self.follow(driver, problem, source);
        }
        // A direction found at an older point often still applies at the newest, and then gains more.
        let carried =
            (!Arc::ptr_eq(from, &x)).then(|| (0..x.len()).map(|j| x[j] + (to[j] - from[j])).collect::<Vec<_>>());
        let level = problem.milp.value(&x);
        for end in carried.into_iter().chain([to]) {
            let value = problem.milp.value(&end);
            if driver.would_improve(value + presolved.offset) {
                if problem.stretched(&x, &end).is_some_and(|far| driver.offer(presolved.lift(&far), source))
                    || driver.offer(presolved.lift(&end), source)
                {
                    break;
                }
            } else if value <= level + SAME_SUM * value.abs() && problem.milp.is_safely_feasible(&end) {
                // No gain, but the far side of a plateau may have directions that this side lacks.
                self.x = problem.rounded(end).into();
                break;
            }
        }
        self.follow(driver, problem, source)
    }

    /// Moves to the driver's incumbent if `source` has just improved it. Returns the gain, which is 0 for a first point.
    pub fn follow(&mut self, driver: &mut Driver<'_>, problem: &Problem, source: Source) -> f64 {
        let Some(new) = driver.best().filter(|new| self.value.is_none_or(|value| new.value < value)) else {
            return 0.0;
        };
        let x = problem.presolved.project(&new.point);
        // What presolve has removed may be set better than it was.
        if driver.would_improve(problem.user_value(&x)) && driver.limit().is_none() {
            driver.offer(problem.presolved.lift(&x), if source == Source::Start { Source::Presolve } else { source });
        }
        let value = driver.best().map(|best| best.value);
        let (old, earlier) = (std::mem::replace(&mut self.x, x.into()), std::mem::replace(&mut self.value, value));
        self.guides.note_step(earlier.map(|_| old), source);
        earlier.zip(value).map_or(0.0, |(earlier, value)| earlier - value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::Settings;
    use crate::io::{Format, parse_model};
    use crate::presolve::Presolved;

    /// Two threads start from (0, 0, 0), and the one that moves `a` returns first.
    fn after_two_threads(second: [f64; 3]) -> Vec<f64> {
        let model = parse_model("max\n 2 a + b + 3 c\nst\n a + c <= 1\nbinary\n a b c\nend", Format::Lp).unwrap();
        let (mut driver, problem) =
            (Driver::new(&model, Settings::new(), None), Problem::new(Presolved::unchanged(model.milp().clone())));
        driver.offer(vec![0.0; 3], Source::Start);
        let mut position = Position::new(&problem, driver.posed());
        position.follow(&mut driver, &problem, Source::Start);
        let from = position.x.clone();
        for to in [[1.0, 0.0, 0.0], second] {
            assert!(position.step(&mut driver, &problem, &from, to.into(), Source::Random) > 0.0);
        }
        position.x.to_vec()
    }

    #[test]
    fn a_sideways_move_does_not_lean_on_the_tolerance() {
        let model = parse_model("min\n a\nst\n b <= 1\nbinary\n a\nend", Format::Lp).unwrap();
        let (mut driver, problem) =
            (Driver::new(&model, Settings::new(), None), Problem::new(Presolved::unchanged(model.milp().clone())));
        driver.offer(vec![1.0, 0.0], Source::Start);
        let mut position = Position::new(&problem, driver.posed());
        position.follow(&mut driver, &problem, Source::Start);
        for (to, reached) in [(1.0 + 9e-7, 0.0), (1.0, 1.0)] {
            position.step(&mut driver, &problem, &position.x.clone(), vec![1.0, to], Source::Random);
            assert_eq!(*position.x, [1.0, reached]);
        }
    }

    #[test]
    fn directions_from_one_point_add_up_if_they_are_compatible() {
        assert_eq!(after_two_threads([0.0, 1.0, 0.0]), [1.0, 1.0, 0.0]);
        assert_eq!(after_two_threads([0.0, 0.0, 1.0]), [0.0, 0.0, 1.0]);
    }
}
