//! Dives on the first-order method's estimates, for relaxations on which the simplex is slow (after Kempke and
//! Koch, 2025). Such a dive never takes a rounding back, so its point may need repair.

use super::rest::Rest;
use super::rounding::{Rounding, apply};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::Propagator;
use crate::model::Milp;
use crate::search::call::Call;
use crate::search::message::Message;
use crate::search::problem::Problem;
use crate::search::relaxed::Relaxed;
use crate::search::technique::{Quota, Reached, Task, Technique};
use crate::simplex::{LpStatus, Simplex};
use crate::work::Work;
use fastrand::Rng;

const QUOTA: Quota = Quota {
    seconds: 0.01,
    passes: 20.0,
    of_stall: 0.02,
    floor: 0.03,
    first_floor: 0.1,
    stands_in: true,
    initial_share: 2.0,
    initial_passes: 800.0,
    copies_model: true,
    ..Quota::BRIEF
};
/// The iterations between two roundings, in the first dive. Later ones take up to this many times more.
const ITERATIONS: f64 = 60.0;
const MOST_SLOWING: f64 = 2.0;
/// A dive from an estimate first makes this many stretches of iterations with no rounding.
const WARMING: u32 = 6;
/// An estimate this near to a whole number counts as whole, and one this near to 1 fixes its binary.
const NEARLY_WHOLE: f64 = 0.03;
const SURELY_ONE: f64 = 0.001;
/// A rounding moves the estimate by this share of its distance from whole numbers, and by this share of the first such distance.
const PACE: f64 = 0.03;
const LEAST_PACE: f64 = 0.005;
/// Of the columns that move further than this, no two in a rounding share a row, ...
const FAR: f64 = 0.3;
/// ... unless it has more than one in this many of the columns.
const LINKING: usize = 10;
/// A column that would rise further than this is lowered instead, if continuous columns can make up for it.
const TOO_FAR: f64 = 0.85;
/// Ranks are disturbed by this much in the first dive, to break ties, and by up to this much in later ones.
const TIE_BREAK: f64 = 0.001;
const NOISE: f64 = 0.2;

pub(in crate::search::technique) fn technique() -> Technique {
    Technique::new(Source::Dive, QUOTA, |scene| scene.running == 0 && scene.guides.has_prices(), Descents::default)
}

#[derive(Default)]
struct Descents {
    current: Option<Descent>,
    has_begun: bool,
}

impl Task for Descents {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let problem = call.problem.clone();
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let begin = || Descent::new(&problem, call.guides.relaxation.as_ref()?, is_first, &mut call.random, work);
        let Some(mut descent) = self.current.take().or_else(begin) else { return Ok(Reached::Complete) };
        if !descent.run(&problem, &mut call.random, work) {
            self.current = Some(descent);
            return Ok(Reached::Unfinished);
        }
        let point = descent.point.clone();
        let is_feasible = problem.milp.is_feasible(&descent.point);
        log::trace!("a dive on estimates ends at {}, feasible: {is_feasible}", problem.user_value(&point));
        call.tell(if is_feasible { Message::Fresh { call: call.number, point } } else { Message::Rounded(point) });
        Ok(Reached::Complete)
    }
}

/// One dive, which takes many calls.
struct Descent {
    bounds: Propagator,
    rest: Rest,
    /// The latest estimate, for the whole model.
    point: Vec<f64>,
    /// The columns that propagation has refused on both sides.
    is_skipped: Vec<bool>,
    /// The first estimate's distance from whole numbers.
    first_distance: Option<f64>,
    noise: f64,
    iterations: u32,
    warming: u32,
    /// For the continuous columns, once every integer is fixed.
    completion: Option<Simplex>,
}

impl Descent {
    fn new(problem: &Problem, relaxation: &Relaxed, is_first: bool, random: &mut Rng, work: &mut Work) -> Option<Self> {
        let rest = Rest::new(problem, &relaxation.point, &relaxation.prices.as_ref()?.rows, work);
        let mut bounds = Propagator::new(&problem.milp, work);
        bounds.propagate(work);
        let mut variety = || if is_first { 0.0 } else { random.f64() };
        Some(Self {
            bounds,
            rest,
            point: relaxation.point.clone(),
            is_skipped: vec![false; problem.milp.width()],
            first_distance: None,
            noise: TIE_BREAK + NOISE * variety(),
            iterations: (ITERATIONS * (1.0 + MOST_SLOWING * variety())) as u32,
            warming: if relaxation.is_optimal { 0 } else { WARMING },
            completion: None,
        })
    }

    /// Goes on until the work is spent, and says whether the dive has come to its end.
    fn run(&mut self, problem: &Problem, random: &mut Rng, work: &mut Work) -> bool {
        while self.completion.is_none() && !work.is_spent() {
            if self.warming > 0 {
                self.warming -= 1;
                self.rest.iterate(self.iterations, false, work);
            } else if self.round(&problem.milp, random, work) {
                self.rest.narrow(|j| [self.bounds.lower(j), self.bounds.upper(j)], &mut self.point, work);
                self.rest.iterate(self.iterations, true, work);
            } else {
                self.point = problem.rounded(std::mem::take(&mut self.point));
                self.completion = Some(self.rest.with_integers_at(&self.point, random, work));
            }
        }
        let Some(simplex) = &mut self.completion else { return false };
        let status = simplex.solve(f64::INFINITY, work);
        if status == LpStatus::Optimal {
            self.rest.kept.iter().zip(simplex.point()).for_each(|(&j, value)| self.point[j] = value);
            self.point = problem.milp.snapped(&self.point);
        }
        status != LpStatus::OutOfWork || simplex.is_lost()
    }

    /// Reads the estimate. Returns the roundings that it asks for, each with its rank and its place in the rest, and its distance from whole numbers.
    fn roundings(&mut self, milp: &Milp, random: &mut Rng) -> (Vec<(f64, usize, Rounding)>, f64) {
        let mut ranked = Vec::new();
        let mut distance = 0.0;
        for (place, (&j, &estimate)) in self.rest.kept.iter().zip(self.rest.point()).enumerate() {
            let (lower, upper) = (self.bounds.lower(j), self.bounds.upper(j));
            let at = estimate.min(upper).max(lower);
            self.point[j] = at;
            if !milp.integer[j] || lower == upper || self.is_skipped[j] {
                continue;
            }
            distance += (at - at.round()).abs();
            if (at - at.round()).abs() > NEARLY_WHOLE {
                let rounding = Rounding::upward(milp, j, at);
                ranked.push(((rounding.bound - at).abs() + self.noise * random.f64(), place, rounding));
            } else if milp.is_binary(j) && upper - at <= SURELY_ONE {
                ranked.push((0.0, place, Rounding { column: j, is_upper: false, bound: upper }));
            }
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        (ranked, distance)
    }

    /// Rounds the next few columns. `false` if none is fractional.
    fn round(&mut self, milp: &Milp, random: &mut Rng, work: &mut Work) -> bool {
        work.add(20 * self.rest.kept.len());
        let (ranked, distance) = self.roundings(milp, random);
        if ranked.last().is_none_or(|last| last.0 == 0.0) {
            return false;
        }
        let mut left = PACE * distance + LEAST_PACE * *self.first_distance.get_or_insert(distance);
        let mut is_touched = vec![false; self.rest.milp.height()];
        let may_lower = milp.has_continuous();
        for (_, place, rounding) in ranked {
            let distance = |rounding: Rounding| (rounding.bound - self.point[rounding.column]).abs();
            let rounding = if may_lower && distance(rounding) > TOO_FAR { rounding.flipped() } else { rounding };
            let is_short = |&i: &usize| LINKING * self.rest.milp.rows.indices(i).len() < self.rest.milp.width();
            let rows = self.rest.columns.line(place).map(|(i, _)| i).filter(is_short);
            if distance(rounding) > FAR {
                if rows.clone().any(|i| is_touched[i]) {
                    continue;
                }
                rows.for_each(|i| is_touched[i] = true);
            }
            let level = self.bounds.level();
            self.is_skipped[rounding.column] =
                !apply(&mut self.bounds, rounding, work) && !apply(&mut self.bounds, rounding.flipped(), work);
            left -= if self.bounds.level() > level { distance(rounding) } else { 0.0 };
            if left <= 0.0 {
                break;
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::presolve::Presolved;
    use crate::search::relaxed::Prices;
    use crate::stop::Stop;

    /// Each of 12 jobs goes to one of 12 machines, and a continuous column pays for each machine's load. The planted
    /// assignment has loads of 1, and every other pair at least 2.
    #[test]
    fn from_a_poor_estimate_it_reaches_a_planted_optimum() {
        for seed in 0..10 {
            let (random, work, size) = (&mut Rng::with_seed(seed), &mut Work::new(10.0, Stop::default()), 12);
            let mut milp = Milp::default();
            (0..size * size).for_each(|_| _ = milp.add_column(0.0, 0.0, 1.0, true));
            for k in 0..size {
                milp.add_row(1.0, 1.0, (0..size).map(|machine| (k * size + machine, 1.0)));
                milp.add_row(0.0, 1.0, (0..size).map(|job| (job * size + k, 1.0)));
                let paid = milp.add_column(1.0, 0.0, f64::INFINITY, false);
                let load =
                    |job: usize| (job * size + k, if (job + 5) % size == k { 1.0 } else { 2.0 + 7.0 * random.f64() });
                milp.add_row(f64::NEG_INFINITY, 0.0, (0..size).map(load).chain([(paid, -1.0)]));
            }
            let prices = Prices { rows: vec![0.0; milp.height()], columns: milp.cost.clone() };
            let (estimate, problem) =
                (Relaxed::estimate(milp.lower.clone(), Some(prices)), Problem::new(Presolved::unchanged(milp.into())));
            let mut descent = Descent::new(&problem, &estimate, true, random, work).unwrap();
            assert!(descent.run(&problem, random, work) && problem.milp.is_feasible(&descent.point), "seed {seed}");
            assert!((problem.milp.value(&descent.point) - 12.0).abs() < 1e-6, "seed {seed}");
        }
    }
}
