//! More trajectories, for when the first has stopped gaining. Each repairs and polishes another point before that is
//! judged, as in iterated local search (Lourenço, Martin and Stützle, 2003), and leaves its end in the pool.
//! They cost a little in a run's first seconds, and pay on hard models within twenty.

use super::neighbourhood::{GRAPH, MUTATION, Situation};
use super::problem::Problem;
use super::schedule::Schedule;
use super::trajectory::Trajectory;
use super::{FIRST, Search, within};
use crate::driver::Settings;
use std::sync::Arc;

/// Their share of the short calls when the first trajectory has long stalled: with an incumbent, and with none.
const MOST_SHARE: f64 = 0.7;
const MOST_FIRST_SHARE: f64 = 0.55;
/// They get all of that once the stall is this share of the run.
const LONG_STALL: f64 = 0.45;
/// Their share while one repairs a rounding of the relaxation ...
const ROUNDING_SHARE: f64 = 0.45;
/// ... that is better than the incumbent by this share of the gap.
const PROMISE: f64 = 0.3;
/// They wait until they have saved up these seconds, so that a short run has no restart.
const LEAST_CREDIT: f64 = 0.02;
/// A repair that minds costs would double its violation to close the gap to the relaxation and gain this share of the objective too.
const COST_MARGIN: f64 = 0.1;
/// A fractional value is rounded after a random move in this range. A rise seldom makes a model infeasible.
const SHAKE: std::ops::Range<f64> = -0.2..0.4;
/// A kick changes a share of the model in this range, and mostly a small one.
const KICK: std::ops::Range<f64> = 0.02..0.42;

pub(super) struct Restarts {
    /// How many trajectories there may be besides the first. Each makes one call at a time.
    most: usize,
    /// Seconds that they may use.
    pub credit: f64,
    /// A point that is worth a restart at once, and the trajectory that has taken the last such point.
    rounding: Option<Arc<[f64]>>,
    at_rounding: Option<usize>,
}

impl Restarts {
    /// There are none where a copy of the local search would take too much memory, or nothing can be searched.
    pub fn new(problem: &Problem, threads: usize) -> Self {
        let are_possible = problem.may_be_copied() && problem.penalty.is_none() && !problem.integers.is_empty();
        let most = if are_possible { (MOST_SHARE * threads as f64).ceil() as usize } else { 0 };
        Self { most, credit: 0.0, rounding: None, at_rounding: None }
    }

    /// Earns credit from a call of the first trajectory, which has gone this share of the run without a gain.
    pub fn earn(&mut self, effort: f64, stalled: f64, has_incumbent: bool) {
        let most = if has_incumbent { MOST_SHARE } else { MOST_FIRST_SHARE };
        let has_rounding = self.rounding.is_some() || self.at_rounding.is_some();
        let share = if has_rounding { ROUNDING_SHARE } else { most * (stalled / LONG_STALL).min(1.0) };
        self.credit += effort * share / (1.0 - share);
    }
}

impl Search {
    /// Takes a whole point from the relaxation, which needs repair.
    pub(super) fn take_rounding(&mut self, point: Arc<[f64]>) {
        let aim = self.value.map(|value| value - PROMISE * self.guides.gap(&self.problem, value));
        if aim.is_none_or(|aim| self.problem.user_value(&point) < aim) {
            self.restarts.rounding = Some(point.clone());
        }
        self.guides.dived = Some(point);
    }

    /// The trajectory other than the first whose turn it is, if any. One that has stopped gaining restarts, and so does
    /// one that has come back to the incumbent.
    pub(super) fn due_trajectory(&mut self, settings: &Settings) -> Option<usize> {
        if self.restarts.credit < LEAST_CREDIT {
            return None;
        }
        let is_idle = |&index: &usize| self.short_calls().all(|booking| booking.trajectory != index);
        let index = (1..=self.restarts.most).find(is_idle)?;
        if index == self.trajectories.len() {
            self.trajectories
                .push(Trajectory::new(&self.problem, Schedule::for_restarts(&self.problem, &settings.unused)));
        }
        let trajectory = &self.trajectories[index];
        let gives_way = self.restarts.rounding.is_some() && self.restarts.at_rounding.is_none();
        let first = &self.trajectories[FIRST].x;
        let has_come_back =
            trajectory.is_feasible && self.problem.integers.iter().all(|&j| trajectory.x[j] == first[j]);
        if trajectory.violation.is_infinite() || trajectory.schedule.is_stuck() || has_come_back || gives_way {
            self.restart(index);
        }
        Some(index)
    }

    /// The trajectory's point has become the incumbent, so the first goes on from there.
    pub(super) fn retire(&mut self, index: usize) {
        log::trace!("a restart has beaten the incumbent");
        self.trajectories[index].is_feasible = false;
        self.trajectories[index].violation = f64::INFINITY;
        self.restarts.at_rounding.take_if(|at| *at == index);
    }

    fn restart(&mut self, index: usize) {
        let Trajectory { x, is_feasible, .. } = &self.trajectories[index];
        if *is_feasible {
            log::trace!("a restart ends at {}", self.problem.user_value(x));
            self.guides.pool.add(&self.problem, x.clone(), false);
        }
        self.restarts.at_rounding.take_if(|at| *at == index);
        let rounding = self.restarts.rounding.take();
        let minds_costs = rounding.is_some() || self.random.bool();
        if rounding.is_some() {
            self.restarts.at_rounding = Some(index);
        }
        let x = rounding.unwrap_or_else(|| self.starting_point().into());
        let value = self.problem.user_value(&x);
        let gap = self.guides.relaxed_point().map_or(0.0, |point| self.problem.user_value(point) - value);
        let cost = (COST_MARGIN * value.abs() + gap.abs()).recip();
        self.trajectories[index].restart(&self.problem, x, if minds_costs && cost.is_finite() { cost } else { 0.0 });
    }

    /// A fresh point from the pool, a rounded dive or relaxation, or the first trajectory's own point after a kick. Its integers are whole.
    fn starting_point(&mut self) -> Vec<f64> {
        if self.value.is_none() && self.random.bool() {
            // Where the first trajectory is stuck, weights may go on.
            return self.trajectories[FIRST].x.to_vec();
        }
        if self.random.bool() {
            return self.kicked();
        }
        let elsewhere = if self.random.bool() { self.guides.pool.take_fresh() } else { self.guides.dived.clone() };
        let Some(point) = elsewhere.as_deref().or(self.guides.relaxed_point()) else { return self.kicked() };
        let mut point = point.to_vec();
        self.problem.integers.iter().for_each(|&j| point[j] += within(SHAKE, self.random.f64()));
        self.problem.rounded(point)
    }

    /// The integers of a neighbourhood are set to zero, or to a rounding of the relaxation.
    fn kicked(&mut self) -> Vec<f64> {
        let Self { problem, guides, random, trajectories, .. } = self;
        let share = within(KICK, random.f64().powi(2));
        // Mutation frees the square root of its share of the active columns.
        let (rule, share) = if random.bool() { (GRAPH, share) } else { (MUTATION, share * share) };
        let at = Situation { problem, x: &trajectories[FIRST].x, guides, share, focus: None };
        let mut point = at.x.to_vec();
        let free = rule.free_columns(&at, random);
        let relaxed = if random.bool() { guides.dived.as_deref().or(guides.relaxed_point()) } else { None };
        for &j in problem.integers.iter().filter(|&&j| free[j]) {
            point[j] = relaxed.map_or(0.0, |relaxed| relaxed[j] + random.f64() - 0.5);
        }
        problem.rounded(point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::{Driver, Source};
    use crate::io::{Format, parse_model};

    #[test]
    fn a_trajectory_that_is_back_at_the_incumbent_restarts_and_one_that_is_only_as_good_goes_on() {
        let model = parse_model("min\n a + b + 2 c\nst\n a + b + c >= 1\nbinary\n a b c\nend", Format::Lp).unwrap();
        let mut driver = Driver::new(&model, Settings::new(), None);
        driver.offer(vec![1.0, 0.0, 0.0], Source::Start);
        let mut search = Search::new(&driver);
        search.begin(&mut driver);
        search.restarts.credit = 1.0;
        let index = search.due_trajectory(driver.settings()).unwrap();
        let goes_on = [[0.0, 0.0, 1.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]].map(|point| {
            let point: Arc<[f64]> = point.into();
            search.trajectories[index].restart(&search.problem, point.clone(), 0.0);
            search.due_trajectory(driver.settings());
            Arc::ptr_eq(&search.trajectories[index].x, &point)
        });
        assert_eq!(goes_on, [true, true, false]);
    }
}
