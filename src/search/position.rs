//! Where the search stands, and how it moves.

use super::neighbourhood::{self, Guides};
use super::problem::Problem;
use crate::driver::{Driver, Incumbent, Source};
use crate::native::SAME_SUM;
use std::sync::Arc;

/// How many earlier points are kept for crossover.
const POOL: usize = 8;

pub(super) struct Position {
    /// The incumbent, or another feasible point that is as good.
    pub current: Incumbent,
    pub guides: Guides,
}

impl Position {
    /// Steps along the direction from `from` to `to`, as far as it goes. Returns the gain.
    pub fn step(
        &mut self,
        driver: &mut Driver<'_>,
        problem: &Problem,
        from: &Arc<[f64]>,
        to: Vec<f64>,
        source: Source,
    ) -> f64 {
        let x = self.current.point.clone();
        if to.len() != x.len() {
            return 0.0;
        }
        // A direction found at an older point often still applies at the newest, and then gains more.
        let carried =
            (!Arc::ptr_eq(from, &x)).then(|| (0..x.len()).map(|j| x[j] + (to[j] - from[j])).collect::<Vec<_>>());
        for end in carried.into_iter().chain([to]) {
            let value = problem.milp.value(&end);
            if driver.would_improve(value) {
                if problem.stretched(&x, &end).is_some_and(|far| driver.offer(far, source)) || driver.offer(end, source)
                {
                    break;
                }
            } else if value <= self.current.value + SAME_SUM * value.abs()
                && source != Source::Tree
                && let Some(point) = problem.milp.verified(end)
            {
                // No gain, but the far side of a plateau may have directions that this side lacks.
                self.current.point = point.into();
                break;
            }
        }
        self.follow(driver, source)
    }

    /// Moves to the driver's incumbent if `source` has just improved it. Returns the gain.
    pub fn follow(&mut self, driver: &Driver<'_>, source: Source) -> f64 {
        let Some(new) = driver.best().filter(|new| new.value < self.current.value).cloned() else { return 0.0 };
        let old = std::mem::replace(&mut self.current, new);
        if self.guides.pool.len() == POOL {
            self.guides.pool.remove(0);
        }
        self.guides.pool.push(old.point);
        self.guides.continuous_solved = match source {
            Source::LocalSearch | Source::SubMip => false,
            _ => neighbourhood::of(source).is_none_or(|rule| rule.frees_all_continuous()),
        };
        old.value - self.current.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::Settings;
    use crate::io::{Format, parse_model};

    /// Two threads start from (0, 0, 0), and the one that moves `a` returns first.
    fn after_two_threads(second: [f64; 3]) -> Vec<f64> {
        let model = parse_model("max\n 2 a + b + 3 c\nst\n a + c <= 1\nbinary\n a b c\nend", Format::Lp).unwrap();
        let (mut driver, problem) = (Driver::new(&model, Settings::new(), None), Problem::new(model.milp().clone()));
        driver.offer(vec![0.0; 3], Source::Start);
        let mut position = Position { current: driver.best().unwrap().clone(), guides: Guides::default() };
        let from = position.current.point.clone();
        for to in [[1.0, 0.0, 0.0], second] {
            assert!(position.step(&mut driver, &problem, &from, to.into(), Source::Random) > 0.0);
        }
        position.current.point.to_vec()
    }

    #[test]
    fn directions_from_one_point_add_up_if_they_are_compatible() {
        assert_eq!(after_two_threads([0.0, 1.0, 0.0]), [1.0, 1.0, 0.0]);
        assert_eq!(after_two_threads([0.0, 0.0, 1.0]), [0.0, 0.0, 1.0]);
    }
}
