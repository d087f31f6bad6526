//! Diving (Berthold, 2006): round some of the relaxation's fractional integers, propagate, and solve again.

use super::rounding::{Rounding, apply};
use crate::heuristics::Propagator;
use crate::model::{Milp, TOLERANCE};
use crate::search::call::Call;
use crate::search::relaxed::Relaxed;
use crate::simplex::{LpStatus, Simplex};
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// A dive gives up after this many dead ends.
const DEAD_ENDS: u32 = 30;
/// The first dive rounds this share of the fractional columns for each program, and later ones less.
const PACE: f64 = 0.2;
/// A dead end divides that share by the first of these, and each program that has a solution multiplies it by the second.
const SLOWING: f64 = 4.0;
const RECOVERY: f64 = 1.3;
/// After the first dive, ranks are disturbed by this much, so that dives differ.
const NOISE: f64 = 0.25;
/// Lowering a binary decides little, so it ranks as if it were this much further away.
const LOWERING: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum DiveRule {
    /// Round up, the largest fraction first.
    Up,
    /// Round up, and the early columns first, since a model's order is often that of time.
    InOrder,
    /// Round to the incumbent, or else to the nearer side: the shortest way first.
    Guided,
}

/// Dives take these in turn.
const RULES: [DiveRule; 3] = [DiveRule::Up, DiveRule::InOrder, DiveRule::Guided];

/// What a turn of a dive has come to.
pub(super) enum Dived {
    Point(Vec<f64>),
    /// The last solution before the dive failed.
    Stuck(Vec<f64>),
    Unfinished,
}

/// One dive, which may take several calls.
struct Dive {
    simplex: Simplex,
    rule: DiveRule,
    /// The share of the fractional columns that are rounded together.
    pace: f64,
    /// The pace with which it began, and to which it recovers.
    fastest: f64,
    fixes_whole: bool,
    /// The last solution, and the level at which it holds.
    point: Vec<f64>,
    level: usize,
    /// The rounding to take back if the next program is infeasible, if it was made alone.
    single: Option<Rounding>,
    dead_ends: u32,
    is_refreshed: bool,
}

pub(super) struct Diver {
    milp: Arc<Milp>,
    bounds: Propagator,
    dives: u32,
    dive: Option<Dive>,
}

impl Diver {
    pub fn new(milp: &Arc<Milp>, work: &mut Work) -> Self {
        let mut bounds = Propagator::new(milp, work);
        bounds.propagate(work);
        Self { milp: milp.clone(), dives: 0, dive: None, bounds }
    }

    fn begin(&mut self, relaxation: &Relaxed, simplex: &Simplex, random: &mut Rng) -> Dive {
        self.bounds.backtrack(0, |_, _, _| {});
        let rule = RULES[self.dives as usize % RULES.len()];
        self.dives += 1;
        let pace = PACE * if self.dives == 1 { 1.0 } else { random.f64().powi(2) };
        Dive {
            simplex: simplex.clone(),
            rule,
            pace,
            fastest: pace,
            fixes_whole: self.dives == 1 || random.bool(),
            point: relaxation.point.clone(),
            level: 0,
            single: None,
            dead_ends: 0,
            is_refreshed: false,
        }
    }

    fn solve(&self, dive: &mut Dive, cutoff: f64, work: &mut Work) -> LpStatus {
        for j in (0..self.milp.width()).filter(|&j| self.milp.integer[j]) {
            dive.simplex.set_bounds(j, self.bounds.lower(j), self.bounds.upper(j));
        }
        work.add(4 * self.milp.width());
        dive.simplex.solve(cutoff, work)
    }

    /// The roundings of the fractional columns, best first.
    fn roundings(&self, dive: &Dive, call: &mut Call) -> Vec<Rounding> {
        let noise = if self.dives == 1 { 0.0 } else { NOISE };
        let fractional = (0..dive.point.len())
            .filter(|&j| self.milp.integer[j] && (dive.point[j] - dive.point[j].round()).abs() > TOLERANCE);
        let rate = |column: usize| {
            let at = dive.point[column];
            let is_upper = match (dive.rule, call.is_feasible) {
                (DiveRule::Guided, true) => call.x[column] < at,
                (DiveRule::Guided, false) => at.round() < at,
                _ => Rounding::upward(&self.milp, column, at).is_upper,
            };
            let bound = if is_upper { at.floor() } else { at.ceil() };
            let is_lowering = is_upper && self.milp.is_binary(column);
            let distance = (bound - at).abs() + if is_lowering { LOWERING } else { 0.0 };
            let lateness = if dive.rule == DiveRule::InOrder { column as f64 / dive.point.len() as f64 } else { 0.0 };
            (distance + lateness + noise * call.random.f64(), Rounding { column, is_upper, bound })
        };
        let mut rated: Vec<_> = fractional.map(rate).collect();
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        rated.into_iter().map(|(_, rounding)| rounding).collect()
    }

    /// Rounds the next few columns. `false` at a dead end.
    fn round(&mut self, dive: &mut Dive, roundings: &[Rounding], work: &mut Work) -> bool {
        let count = ((dive.pace * roundings.len() as f64) as usize).clamp(1, roundings.len());
        if dive.fixes_whole {
            for column in (0..dive.point.len())
                .filter(|&j| self.milp.is_binary(j) && dive.point[j] > self.milp.upper[j] - TOLERANCE)
                .collect::<Vec<_>>()
            {
                apply(&mut self.bounds, Rounding { column, is_upper: false, bound: self.milp.upper[column] }, work);
            }
        }
        dive.level = self.bounds.level();
        dive.single = (count == 1).then_some(roundings[0]);
        roundings[..count].iter().enumerate().all(|(place, &rounding)| {
            apply(&mut self.bounds, rounding, work) || place > 0 || {
                dive.single = None;
                apply(&mut self.bounds, rounding.flipped(), work)
            }
        })
    }

    /// Goes on until the work is spent. The relaxation must have its simplex.
    pub fn run(&mut self, relaxation: &Relaxed, call: &mut Call, work: &mut Work) -> Dived {
        let Some(simplex) = &relaxation.simplex else { return Dived::Unfinished };
        let mut dive = self.dive.take().unwrap_or_else(|| self.begin(relaxation, simplex, &mut call.random));
        while !work.is_spent() {
            match self.solve(&mut dive, call.cutoff(), work) {
                LpStatus::Optimal => {
                    dive.point = dive.simplex.point();
                    dive.pace = dive.fastest.min(RECOVERY * dive.pace);
                }
                LpStatus::OutOfWork if !dive.simplex.is_lost() => break,
                LpStatus::Nothing if dive.dead_ends < DEAD_ENDS && self.bounds.level() > dive.level => {
                    dive.dead_ends += 1;
                    self.bounds.backtrack(dive.level, |_, _, _| {});
                    match dive.single.take() {
                        Some(rounding) if apply(&mut self.bounds, rounding.flipped(), work) => {
                            dive.level = self.bounds.level();
                            continue;
                        }
                        Some(_) => return Dived::Stuck(dive.point),
                        None => dive.pace /= SLOWING,
                    }
                }
                LpStatus::Nothing | LpStatus::OutOfWork => return Dived::Stuck(dive.point),
            }
            work.add(10 * self.milp.width());
            let roundings = self.roundings(&dive, call);
            if roundings.is_empty() && !std::mem::replace(&mut dive.is_refreshed, true) {
                // Values that have been updated through a whole dive can be off by more than the check allows.
                work.add(dive.simplex.refresh());
            } else if roundings.is_empty() {
                return Dived::Point(dive.point);
            } else if !self.round(&mut dive, &roundings, work) {
                return Dived::Stuck(dive.point);
            }
        }
        self.dive = Some(dive);
        Dived::Unfinished
    }
}
