//! Decides small models in integer arithmetic, so that their verdicts rest on no floating-point solver.

mod lattice;
mod program;
mod simplex;
mod tree;

use crate::model::Milp;
use crate::model::number::{Rational, as_written, float};
use crate::stop::Stop;
use program::{Program, Widening};
use simplex::{Lp, Tableau};
use tree::Found;

/// Up to this many columns, a model gets the long effort whatever its numbers.
const FEW_COLUMNS: usize = 16;
/// The largest tableau that is tried: usually, and where the backends are not to be trusted.
const ENTRIES: usize = 5_000;
const WIDE_ENTRIES: usize = 40_000;
/// Seconds of work: for a model on which the backends will do, and for any other.
const SHORT_EFFORT: f64 = 0.01;
const LONG_EFFORT: f64 = 1.0;
/// About how long one operation on small numbers takes.
const OPERATION_SECONDS: f64 = 4e-8;

/// What is true of a model.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// This point has passed the check, and none is better.
    Optimal(Vec<f64>),
    Infeasible,
    Unbounded,
}

/// The work ran out, or was told to stop.
struct Exhausted;

/// An allowance of counted work, so that a verdict does not depend on the machine.
struct Effort<'a> {
    seconds: f64,
    /// Hears of each piece of work, in seconds, and says whether to go on. It may block.
    proceed: &'a mut dyn FnMut(f64) -> bool,
}

impl Effort<'_> {
    fn spend(&mut self, operations: usize, bits: u64) -> Result<(), Exhausted> {
        let words = bits as f64 / 64.0;
        let seconds = OPERATION_SECONDS * operations as f64 * (1.0 + words / 4.0 + words * words / 64.0);
        self.seconds -= seconds;
        if self.seconds > 0.0 && (self.proceed)(seconds) { Ok(()) } else { Err(Exhausted) }
    }
}

/// The seconds of work that a model gets, if it is small enough to get any.
fn allowance(milp: &Milp) -> Option<f64> {
    let entries = (milp.width() + 1).saturating_mul(milp.height() + 1);
    if entries > WIDE_ENTRIES {
        None
    } else if milp.width() <= FEW_COLUMNS || milp.has_wide_numbers() {
        Some(LONG_EFFORT)
    } else {
        (entries <= ENTRIES).then_some(SHORT_EFFORT)
    }
}

/// Whether the model is small enough to be tried.
pub(crate) fn takes(milp: &Milp) -> bool {
    allowance(milp).is_some()
}

/// The verdict, unless the model is too large or too hard.
pub(crate) fn decide(milp: &Milp, stop: &Stop) -> Option<Verdict> {
    decide_while(milp, &mut |_| !stop.is_due())
}

/// The same, with `proceed` told the seconds of each piece of work.
///
/// Data that have been rounded may hold only to their rounding, so such rows are widened by that
/// much. A model that has no point even then is called infeasible only if it has none within the
/// tolerance either.
pub(crate) fn decide_while(milp: &Milp, proceed: &mut dyn FnMut(f64) -> bool) -> Option<Verdict> {
    let effort = &mut Effort { seconds: allowance(milp)?, proceed };
    let mut program = Program::new(milp, Widening::Rounding);
    let mut found = tree::solve(&program, effort).ok()?;
    if matches!(found, Found::Nothing) {
        let tight = std::mem::replace(&mut program, Program::new(milp, Widening::Tolerance));
        if program != tight {
            found = tree::solve(&program, effort).ok()?;
        }
    }
    match found {
        Found::Nothing => Some(Verdict::Infeasible),
        Found::Unbounded => Some(Verdict::Unbounded),
        Found::Optimum(point) => {
            let point = program.values(&point)?;
            let point = without_widening(milp, &program, &point, effort).unwrap_or(point);
            milp.verified(point).map(Verdict::Optimal)
        }
    }
}

/// The optimum of the model as it is written, if it has one with the integers of the `widened` program's.
fn without_widening(milp: &Milp, widened: &Program, optimum: &[f64], effort: &mut Effort<'_>) -> Option<Vec<f64>> {
    let mut solve = |program: Program| match tree::solve(&program, effort) {
        Ok(Found::Optimum(point)) => program.values(&point),
        _ => None,
    };
    let plain = Program::new(milp, Widening::None);
    if plain == *widened || !milp.has_continuous() {
        return None;
    }
    let fixed = milp.with_integers_at(optimum);
    let clean = [Widening::None, Widening::Rounding].into_iter().find_map(|by| solve(Program::new(&fixed, by)))?;
    // Other integers may lose less when the widening goes.
    let loses = gain(milp, &clean, optimum) > program::least_gain(milp);
    let other = (loses && milp.has_integers()).then(|| solve(plain)).flatten();
    Some(other.filter(|other| gain(milp, &clean, other) > 0.0).unwrap_or(clean))
}

/// Any feasible point, as the optimum of the model with no objective.
pub(crate) fn find_point(milp: &Milp, stop: &Stop) -> Option<Verdict> {
    takes(milp).then(|| decide(&milp.with_cost(vec![0.0; milp.width()]), stop))?
}

/// The verdict if it comes with little work: for one question of many.
pub(crate) fn decide_briefly(milp: &Milp, stop: &Stop) -> Option<Verdict> {
    let mut spent = 0.0;
    decide_while(milp, &mut |seconds| {
        spent += seconds;
        spent <= SHORT_EFFORT && !stop.is_due()
    })
}

/// Whether the relaxation has an improving ray, if that can be decided.
pub(crate) fn has_ray(milp: &Milp, stop: &Stop) -> Option<bool> {
    let effort = &mut Effort { seconds: allowance(milp)?, proceed: &mut |_| !stop.is_due() };
    let mut cone = Program::new(milp, Widening::None);
    cone.move_limits_to_zero();
    Some(Tableau::new(&cone, &[]).solve(effort).ok()? == Lp::Unbounded)
}

/// How much less the value is at `to` than at `from`, however large the two are.
pub(crate) fn gain(milp: &Milp, from: &[f64], to: &[f64]) -> f64 {
    let number = |value| as_written(value).unwrap_or_default();
    let moved = milp.cost_terms().filter(|&(j, _)| from[j] != to[j]);
    float(&moved.map(|(j, cost)| number(cost) * (number(from[j]) - number(to[j]))).sum::<Rational>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::{Format, parse_model};
    use crate::native::samples;

    fn verdict(text: &str) -> Option<Verdict> {
        decide(parse_model(text, Format::Lp).unwrap().milp(), &Stop::default())
    }

    #[test]
    fn it_agrees_with_brute_force() {
        let mut infeasible = 0;
        for seed in 0..400 {
            let (mut milp, _) = samples::model(&mut fastrand::Rng::with_seed(seed), 6, 4);
            (milp.row_lower[0], milp.row_upper[0]) = (milp.row_lower[0] + 3.0, milp.row_upper[0] + 3.0);
            let value = match decide(&milp, &Stop::default()) {
                Some(Verdict::Optimal(point)) => milp.value(&point),
                Some(Verdict::Infeasible) => f64::INFINITY,
                other => panic!("seed {seed}: {other:?}"),
            };
            assert_eq!(value, samples::optimum(&milp), "seed {seed}");
            infeasible += usize::from(value.is_infinite());
        }
        assert!((20..300).contains(&infeasible), "{infeasible}");
    }

    /// Branching on the variables would take billions of nodes on these.
    #[test]
    fn thin_polyhedra_are_decided() {
        let strip = "min\n x\nst\n 0.2 <= 3 x - 3 y + c <= 0.7\nbounds\n c <= 0.1\ngeneral\n x y\nend";
        assert_eq!(verdict(strip), Some(Verdict::Infeasible));
        let bezout = "min\n x\nst\n 1000000007 x - 998244353 y = 1\ngeneral\n x y\nend";
        let Some(Verdict::Optimal(point)) = verdict(bezout) else { panic!() };
        assert!(1_000_000_007 * point[0] as i64 - 998_244_353 * point[1] as i64 == 1 && point[0] < 998_244_353.0);
    }

    #[test]
    fn rounded_data_hold_to_their_rounding_and_give_no_gain() {
        let thirds = "min\n x\nst\n 0.333333333333 x >= 1\ngeneral\n x\nend";
        assert_eq!(verdict(thirds), Some(Verdict::Optimal(vec![3.0])));
        let clock = "min\n t\nst\n t >= 1700000000.123\nend";
        assert_eq!(verdict(clock), Some(Verdict::Optimal(vec![1_700_000_000.123])));
        let sevenths = "min\n x\nst\n 0.1428571 x = 1\ngeneral\n x\nend";
        assert_eq!(verdict(sevenths), Some(Verdict::Optimal(vec![7.0])));
    }
}
