//! The points that a scout's trips set out from.

use crate::driver::Source;
use crate::search::neighbourhood::{self, Situation};
use crate::search::position::Position;
use crate::search::problem::Problem;
use crate::search::within;
use fastrand::Rng;

/// A fractional value is rounded after a random move in this range. A rise seldom makes a model infeasible.
const SHAKE: std::ops::Range<f64> = -0.2..0.4;
/// A kick changes a share of the model in this range, and mostly a small one.
const KICK: std::ops::Range<f64> = 0.02..0.42;

/// A fresh start, a rounded dive or relaxation, or the first trajectory's own point after a kick. Its integers are whole.
pub(super) fn choose(problem: &Problem, home: &Position, random: &mut Rng) -> Vec<f64> {
    if home.value.is_none() && random.bool() {
        // Where the first trajectory is stuck, the scout's weights may go on.
        return home.x.to_vec();
    }
    let guides = &home.guides;
    let elsewhere = [&guides.fresh, &guides.dived].get(random.usize(..4)).copied();
    let Some(point) = elsewhere.and_then(|point| point.as_deref().or(guides.relaxed_point())) else {
        return kicked(problem, home, random);
    };
    let mut point = point.to_vec();
    problem.integers.iter().for_each(|&j| point[j] += within(SHAKE, random.f64()));
    problem.rounded(point)
}

/// The integers of a neighbourhood are set to zero, or to a rounding of the relaxation.
fn kicked(problem: &Problem, home: &Position, random: &mut Rng) -> Vec<f64> {
    let (guides, share) = (&home.guides, within(KICK, random.f64().powi(2)));
    // Mutation frees the square root of its share of the active columns.
    let (source, share) = if random.bool() { (Source::Graph, share) } else { (Source::Random, share * share) };
    let (mut point, at) = (home.x.to_vec(), Situation { problem, x: &home.x, guides, share, focus: None });
    let Some(free) = neighbourhood::of(source).map(|rule| rule.free_columns(&at, random)) else { return point };
    let relaxed = guides.dived.as_deref().or(guides.relaxed_point()).filter(|_| random.bool());
    for &j in problem.integers.iter().filter(|&&j| free[j]) {
        point[j] = relaxed.map_or(0.0, |relaxed| relaxed[j] + random.f64() - 0.5);
    }
    problem.rounded(point)
}
