//! The three methods that take a direction of best gain for its size: Algorithm I (section 2.2),
//! and the two mean augmentations of section 3.

use super::{Algorithm, Halt, Walk};
use crate::Rational;
use crate::form::{Column, float};
use crate::oracle::{Answer, Direction, Measure, Prices, RatioAnswer, RatioSearch};
use crate::run::{Allowance, Driver, Phase};
use num_traits::Signed;

pub(super) struct BestRatio {
    measure: Measure,
    search: RatioSearch,
}

/// The steps that close an integer gap of at most `count · W · U`, if each closes 1/`share` of what is left.
fn steps_to_close(count: usize, cost: &Rational, bound: &Rational, share: usize) -> u64 {
    let gap = count as f64 * float(cost) * float(bound);
    if gap < 1.0 { 0 } else { (share as f64 * gap.ln()) as u64 + 1 }
}

fn allowance(walk: &Walk<'_>, measure: Measure, bisects: bool) -> Allowance {
    let form = &walk.form;
    let (d, n, cost) = (form.columns().len(), form.variables().len(), form.largest_cost());
    match measure {
        Measure::Penalty if form.is_within_theory() => {
            let steps = steps_to_close(d, &cost, &form.largest_bound(), 2 * d);
            // Lemma 2.3: from WU down to 1/(d²U^2d). Our search makes at most two calls for each halving.
            let bits = |value: &Rational| value.to_integer().bits();
            let halvings = bits(&cost)
                + (2 * d as u64 + 1) * bits(&form.largest_bound())
                + 2 * u64::from(usize::BITS - d.leading_zeros());
            let calls = steps.saturating_mul(2 * halvings + 3).saturating_add(1);
            Allowance { steps: Some(steps), calls: bisects.then_some(calls), phases: None }
        }
        Measure::Support if form.has_whole_costs() => {
            let bound = form.variables().iter().filter_map(Column::upper).max().cloned().unwrap_or_default();
            Allowance { steps: Some(steps_to_close(n, &cost, &bound, n)), ..Allowance::default() }
        }
        // Theorem 3.2's bound depends on the matrix's circuits, and has no stated constant.
        _ => Allowance::default(),
    }
}

impl BestRatio {
    pub fn begin(walk: &Walk<'_>, driver: &mut Driver<'_>, measure: Measure) -> Self {
        let search = RatioSearch::new(&walk.form, measure, walk.oracle.is_exact());
        driver.allow(allowance(walk, measure, search.bisects()));
        driver.enter(Phase::Search);
        Self { measure, search }
    }
}

/// An irreducible part of a direction, with a ratio that is no worse.
///
/// The ratio of a sum of two parts lies between theirs, so both parts of a best direction are best too.
fn irreducible(walk: &mut Walk<'_>, driver: &mut Driver<'_>, mut whole: Direction) -> Result<Direction, Halt> {
    loop {
        whole = whole.primitive(&walk.form).map_or(whole, |(primitive, _)| primitive);
        let Answer::Direction(part) = walk.ask(driver, Prices::Part { whole: &whole })? else { return Ok(whole) };
        let rank = |part: &Direction| {
            let norm: Rational = part.changes().iter().map(|(_, change)| change.abs()).sum();
            (walk.form.gain(part.changes()) / &norm, -norm)
        };
        whole = std::cmp::max_by_key(whole.without(&part), part, rank);
    }
}

impl Algorithm for BestRatio {
    fn advance(&mut self, walk: &mut Walk<'_>, driver: &mut Driver<'_>) -> Result<(), Halt> {
        let (form, point) = (walk.form.clone(), walk.point.clone());
        let answer = self.search.run(&form, &point, |prices| {
            walk.ask(driver, prices).inspect(|answer| {
                if let Answer::Direction(direction) = answer {
                    walk.remember(direction);
                }
            })
        });
        match answer? {
            RatioAnswer::ProvedNone => Err(walk.proved(driver)),
            RatioAnswer::GaveUp => Err(Halt::INCONCLUSIVE),
            RatioAnswer::Direction { direction, .. } if self.measure == Measure::Norm => {
                let direction = irreducible(walk, driver, direction)?;
                walk.step(driver, &direction, self.measure.ratio(&form, &point, direction.changes()))
            }
            RatioAnswer::Direction { direction, ratio, is_best } => {
                ratio.iter().filter(|_| is_best).for_each(|ratio| walk.bound_by(driver, ratio));
                walk.step(driver, &direction, ratio)
            }
        }
    }
}
