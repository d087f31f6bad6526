//! How the first trajectory stays at the driver's incumbent, or until there is one at the least violated point.

use super::{FIRST, Search};
use crate::driver::{Driver, Source};
use crate::model::SAME_SUM;
use std::sync::Arc;

impl Search {
    /// The incumbent in the presolved model, or another point that is as good.
    pub(super) fn x(&self) -> Arc<[f64]> {
        self.trajectories[FIRST].x.clone()
    }

    /// Moves to an infeasible point if it is no more violated. Returns the share of the violation that this takes away.
    pub(super) fn approach(&mut self, driver: &mut Driver<'_>, point: Vec<f64>) -> f64 {
        let first = &mut self.trajectories[FIRST];
        if first.is_feasible {
            return 0.0;
        }
        let before = first.violation;
        let gain = first.approach(&self.problem, point);
        if first.violation < before {
            driver.note_violation(&self.problem.presolved.lift(&first.x));
        }
        gain
    }

    /// Steps along the direction from `from` to `to`, as far as it goes. Returns the gain.
    pub(super) fn step(&mut self, driver: &mut Driver<'_>, from: &Arc<[f64]>, to: Vec<f64>, source: Source) -> f64 {
        let x = self.x();
        let problem = &self.problem;
        let presolved = &problem.presolved;
        if self.value.is_none() {
            driver.offer_or_mend(presolved.lift(&to), source);
            return self.follow(driver, source);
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
                self.trajectories[FIRST].x = problem.rounded(end).into();
                break;
            }
        }
        self.follow(driver, source)
    }

    /// Moves to the driver's incumbent if `source` has just improved it. Returns the gain, which is 0 for a first point.
    pub(super) fn follow(&mut self, driver: &mut Driver<'_>, source: Source) -> f64 {
        let Some(new) = driver.best().filter(|new| self.value.is_none_or(|value| new.value < value)) else {
            return 0.0;
        };
        let problem = &self.problem;
        let x = problem.presolved.project(&new.point);
        // What presolve has removed may be set better than it was.
        if driver.would_improve(problem.user_value(&x)) && driver.limit().is_none() {
            driver.offer(problem.presolved.lift(&x), if source == Source::Start { Source::Presolve } else { source });
        }
        let old = self.trajectories[FIRST].step_to(x.into());
        let earlier = std::mem::replace(&mut self.value, driver.best().map(|best| best.value));
        let Some((earlier, value)) = earlier.zip(self.value) else { return 0.0 };
        self.guides.pool.add(problem, old, false);
        earlier - value
    }

    /// Takes a point from another trajectory. It goes to the first if it is the best so far. Returns the gains of the two.
    pub(super) fn take_from(
        &mut self,
        driver: &mut Driver<'_>,
        index: usize,
        point: Vec<f64>,
        source: Source,
    ) -> [f64; 2] {
        let before = self.value;
        let mut gains = [0.0; 2];
        if driver.would_improve(self.problem.user_value(&point)) && self.problem.milp.is_feasible(&point) {
            gains[0] = self.step(driver, &self.x(), point.clone(), self.credited(source));
        }
        let mut has_moved = self.value != before;
        if has_moved {
            self.retire(index);
        } else if self.trajectories[index].violation.is_finite() {
            has_moved = self.approach(driver, point.clone()) > 0.0;
            gains[1] = self.trajectories[index].take(&self.problem, point);
        }
        if has_moved {
            self.trajectories[FIRST].schedule.restart(self.is_improving);
        }
        gains
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::Settings;
    use crate::io::{Format, parse_model};

    /// Where the search is after calls that all began at `start` have returned these points.
    fn after(text: &str, start: &[f64], points: &[&[f64]]) -> Vec<f64> {
        let model = parse_model(text, Format::Lp).unwrap();
        let mut driver = Driver::new(&model, Settings::new(), None);
        driver.offer(start.into(), Source::Start);
        let mut search = Search::new(&driver);
        search.begin(&mut driver);
        let from = search.x();
        points.iter().for_each(|&to| _ = search.step(&mut driver, &from, to.into(), Source::Random));
        search.x().to_vec()
    }

    #[test]
    fn a_sideways_move_does_not_lean_on_the_tolerance() {
        for (to, reached) in [(1.0 + 9e-7, 0.0), (1.0, 1.0)] {
            assert_eq!(after("min\n a\nst\n b <= 1\nbinary\n a\nend", &[1.0, 0.0], &[&[1.0, to]]), [1.0, reached]);
        }
    }

    #[test]
    fn directions_from_one_point_add_up_if_they_are_compatible() {
        let text = "max\n 2 a + b + 3 c\nst\n a + c <= 1\nbinary\n a b c\nend";
        for (second, reached) in [([0.0, 1.0, 0.0], [1.0, 1.0, 0.0]), ([0.0, 0.0, 1.0], [0.0, 0.0, 1.0])] {
            assert_eq!(after(text, &[0.0; 3], &[&[1.0, 0.0, 0.0], &second]), reached);
        }
    }
}
