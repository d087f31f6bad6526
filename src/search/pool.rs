//! Good points that differ from each other, for crossover and for restarts (Rothberg, 2007).

use super::problem::Problem;
use std::sync::Arc;

const CAPACITY: usize = 12;
/// In a full pool, a point competes with a member that is nearer to it than this share of the median distance.
const NEAR: f64 = 0.1;

#[derive(Clone)]
struct Member {
    point: Arc<[f64]>,
    value: f64,
    /// Whether no trajectory has polished it.
    is_fresh: bool,
}

/// The oldest member first.
#[derive(Clone, Default)]
pub(super) struct Pool(Vec<Member>);

impl Pool {
    pub fn points(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.0.iter().map(|member| &*member.point)
    }

    /// The latest point that no trajectory has polished, for one that is about to. It stays in the pool.
    pub fn take_fresh(&mut self) -> Option<Arc<[f64]>> {
        let member = self.0.iter_mut().rfind(|member| member.is_fresh)?;
        member.is_fresh = false;
        Some(member.point.clone())
    }

    /// Takes a feasible point, unless it has a better twin. With no twin, the worst member of a full pool makes room.
    pub fn add(&mut self, problem: &Problem, point: Arc<[f64]>, is_fresh: bool) {
        let value = problem.milp.value(&point);
        let distance = |other: &[f64]| problem.integers.iter().filter(|&&j| other[j] != point[j]).count();
        let mut distances: Vec<_> = self.points().map(distance).zip(0..).collect();
        distances.sort_unstable();
        let is_full = self.0.len() == CAPACITY;
        let near = if is_full { NEAR * distances[CAPACITY / 2].0 as f64 } else { 0.0 };
        let twin = distances.first().filter(|nearest| nearest.0 as f64 <= near).map(|nearest| nearest.1);
        if twin.is_some_and(|twin: usize| self.0[twin].value <= value) {
            return;
        }
        let worst = (0..self.0.len()).max_by(|&a, &b| self.0[a].value.total_cmp(&self.0[b].value));
        if let Some(leaving) = if is_full { twin.or(worst) } else { twin } {
            self.0.remove(leaving);
        }
        self.0.push(Member { point, value, is_fresh });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Milp;
    use crate::presolve::Presolved;

    #[test]
    fn small_steps_of_one_trajectory_do_not_crowd_out_points_from_elsewhere() {
        let mut milp = Milp::default();
        (0..1300).for_each(|_| _ = milp.add_column(1.0, 0.0, 1.0, true));
        let (problem, mut pool) = (Problem::new(Presolved::unchanged(milp.into())), Pool::default());
        let ones = |range: std::ops::Range<usize>| (0..1300).map(|j| f64::from(range.contains(&j))).collect::<Arc<_>>();
        for block in [0, 0].into_iter().chain(1..12) {
            pool.add(&problem, ones(100 * block..100 * (block + 1)), block == 5);
        }
        (50..100).rev().for_each(|end| pool.add(&problem, ones(0..end), false));
        assert_eq!(pool.points().filter(|point| point[0] == 1.0).collect::<Vec<_>>(), [&*ones(0..50)]);
        assert_eq!((pool.take_fresh(), pool.take_fresh()), (Some(ones(500..600)), None));
        assert_eq!(pool.points().len(), CAPACITY);
        // A worse point that is new takes the place of a worst one.
        pool.add(&problem, ones(1000..1300), true);
        assert_eq!((pool.take_fresh(), pool.points().len()), (Some(ones(1000..1300)), CAPACITY));
    }
}
