//! Diving (Berthold, 2006): round some of the relaxation's fractional integers, propagate, and solve again.
//!
//! Some dives begin with slope scaling (Kim and Pardalos, 1999). A binary that opens a flow costs
//! next to nothing in the relaxation, so its cost is divided by its last value until that settles.

use crate::backend::{BackendError, Resolved, WarmProgram};
use crate::heuristics::Propagator;
use crate::model::{Milp, TOLERANCE};
use crate::search::call::{Means, Timer};
use crate::search::neighbourhood::Relaxed;
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// Slope scaling solves at most this many programs.
const SLOPE_ROUNDS: u32 = 12;
/// A smaller value counts as this, so that no cost grows without limit.
const LEAST_VALUE: f64 = 1e-4;
/// A dive gives up after this many dead ends.
const DEAD_ENDS: u32 = 12;
/// The first dive rounds this share of the fractional columns for each program, and later ones less.
const PACE: f64 = 0.2;
/// After the first dive, costs and ranks are disturbed by this much, so that dives differ.
const NOISE: f64 = 0.25;
/// A general integer is rounded up from this fraction on, since a rise seldom makes a model infeasible.
const ROUND_UP_FROM: f64 = 0.3;
/// Lowering a binary decides little, so it ranks as if it were this much further away.
const LOWERING: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum DiveRule {
    /// Round up, the largest fraction first.
    Up,
    /// The same, after slope scaling.
    Slopes,
    /// Round to the incumbent, or else to the nearer side: the shortest way first.
    Guided,
    /// Round to the nearer side. With cuts, a small value means that the column is not needed.
    Nearest,
}

/// A bound that a dive has chosen.
#[derive(Clone, Copy)]
struct Rounding {
    column: usize,
    is_upper: bool,
    bound: f64,
}

impl Rounding {
    fn flipped(self) -> Self {
        Self { is_upper: !self.is_upper, bound: self.bound + if self.is_upper { 1.0 } else { -1.0 }, ..self }
    }
}

/// What a turn of a dive has come to.
pub(super) enum Dived {
    Point(Vec<f64>),
    /// The last solution before the dive failed.
    Stuck(Vec<f64>),
    Unfinished,
}

/// One dive, which may take several calls.
struct Dive {
    rule: DiveRule,
    slope_rounds: u32,
    /// The share of the fractional columns that are rounded together.
    pace: f64,
    fixes_whole: bool,
    /// The last solution, and the level at which it holds.
    point: Vec<f64>,
    level: usize,
    /// The rounding to take back if the next program is infeasible, if it was made alone.
    single: Option<Rounding>,
    dead_ends: u32,
}

pub(super) struct Diver {
    pub milp: Arc<Milp>,
    program: WarmProgram,
    bounds: Propagator,
    /// The bounds and the costs that the program has.
    posed: Vec<(f64, f64)>,
    costs: Vec<f64>,
    /// Whether the relaxation pays far less than a binary's cost for what that opens, and has no cuts to stop it.
    has_fixed_charges: bool,
    dives: u32,
    dive: Option<Dive>,
}

impl Diver {
    pub fn new(milp: &Arc<Milp>, relaxation: &Relaxed, work: &mut Work) -> Result<Self, BackendError> {
        let mut bounds = Propagator::new(milp, work);
        bounds.propagate(work);
        let is_charged = |j: usize| {
            milp.is_binary(j)
                && milp.cost[j] > 0.0
                && relaxation.point[j] - milp.lower[j] > TOLERANCE
                && relaxation.point[j] - milp.lower[j] < 0.5
        };
        Ok(Self {
            program: WarmProgram::new(milp, relaxation.basis.as_ref())?,
            posed: milp.lower.iter().copied().zip(milp.upper.iter().copied()).collect(),
            costs: milp.cost.clone(),
            has_fixed_charges: relaxation.tightened.is_none()
                && milp.has_continuous()
                && (0..milp.width()).any(is_charged),
            milp: milp.clone(),
            dives: 0,
            dive: None,
            bounds,
        })
    }

    fn begin(&mut self, relaxation: &Relaxed, random: &mut Rng) -> Dive {
        self.bounds.backtrack(0, |_, _, _| {});
        let rules: &[DiveRule] = if self.has_fixed_charges {
            &[DiveRule::Slopes, DiveRule::Up, DiveRule::Slopes, DiveRule::Guided]
        } else if relaxation.tightened.is_some() {
            &[DiveRule::Nearest, DiveRule::Guided, DiveRule::Nearest, DiveRule::Up]
        } else {
            &[DiveRule::Up, DiveRule::Guided]
        };
        let rule = rules[self.dives as usize % rules.len()];
        self.dives += 1;
        Dive {
            rule,
            slope_rounds: if rule == DiveRule::Slopes { SLOPE_ROUNDS } else { 0 },
            pace: PACE
                * if self.dives == 1 { 1.0 } else { random.f64().powi(2) }
                * if rule == DiveRule::Slopes { 2.0 } else { 1.0 },
            fixes_whole: self.dives == 1 || random.bool(),
            point: relaxation.point.clone(),
            level: 0,
            single: None,
            dead_ends: 0,
        }
    }

    fn solve(&mut self, means: &mut Means<'_>) -> Result<Resolved, BackendError> {
        let integers = (0..self.milp.width()).filter(|&j| self.milp.integer[j]);
        let changes: Vec<_> = integers
            .map(|j| (j, self.bounds.lower(j), self.bounds.upper(j)))
            .filter(|&(j, lower, upper)| self.posed[j] != (lower, upper))
            .collect();
        changes.iter().for_each(|&(j, lower, upper)| self.posed[j] = (lower, upper));
        if !changes.is_empty() {
            self.program.set_bounds(&changes)?;
        }
        means.clock.backend_resumes(&self.milp);
        Ok(self.program.solve(means.stop, &mut Timer(means.clock, &self.milp, means.budget)))
    }

    /// Charges each open binary in full at its present value.
    fn scale_slopes(&mut self, dive: &mut Dive, random: &mut Rng) -> Result<(), BackendError> {
        dive.slope_rounds -= 1;
        let milp = &self.milp;
        let noise = if self.dives == 1 { 0.0 } else { NOISE };
        for j in (0..milp.width()).filter(|&j| milp.is_binary(j) && milp.cost[j] > 0.0) {
            let value = dive.point[j] - milp.lower[j];
            if value > TOLERANCE {
                self.costs[j] = milp.cost[j] / value.max(LEAST_VALUE) * (1.0 + noise * (random.f64() - 0.5));
            }
        }
        self.program.set_costs(&self.costs)
    }

    fn restore_costs(&mut self) -> Result<(), BackendError> {
        if self.costs != self.milp.cost {
            self.costs.clone_from(&self.milp.cost);
            self.program.set_costs(&self.costs)?;
        }
        Ok(())
    }

    /// Applies a rounding if it still changes something and propagates. Says whether the rows can hold.
    fn apply(&mut self, Rounding { column, is_upper, bound }: Rounding, work: &mut Work) -> bool {
        let (level, lower, upper) = (self.bounds.level(), self.bounds.lower(column), self.bounds.upper(column));
        if !(lower..=upper).contains(&bound) || bound == if is_upper { upper } else { lower } {
            return true;
        }
        self.bounds.decide(column, is_upper, bound, work);
        let holds = self.bounds.propagate(work);
        if !holds {
            self.bounds.backtrack(level, |_, _, _| {});
        }
        holds
    }

    /// The roundings of the fractional columns, best first.
    fn roundings(&self, dive: &Dive, means: &mut Means<'_>) -> Vec<Rounding> {
        let noise = if self.dives == 1 { 0.0 } else { NOISE };
        let fractional = (0..dive.point.len())
            .filter(|&j| self.milp.integer[j] && (dive.point[j] - dive.point[j].round()).abs() > TOLERANCE);
        let rate = |column: usize| {
            let at = dive.point[column];
            let is_upper = match (dive.rule, means.incumbent) {
                (DiveRule::Guided, Some(incumbent)) => incumbent[column] < at,
                (DiveRule::Guided, None) | (DiveRule::Nearest, _) => at.round() < at,
                _ => !self.milp.is_binary(column) && at - at.floor() < ROUND_UP_FROM,
            };
            let bound = if is_upper { at.floor() } else { at.ceil() };
            let is_lowering = is_upper && self.milp.is_binary(column) && dive.rule != DiveRule::Nearest;
            let distance = (bound - at).abs() + if is_lowering { LOWERING } else { 0.0 };
            (distance + noise * means.random.f64(), Rounding { column, is_upper, bound })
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
                self.apply(Rounding { column, is_upper: false, bound: self.milp.upper[column] }, work);
            }
        }
        dive.level = self.bounds.level();
        dive.single = (count == 1).then_some(roundings[0]);
        roundings[..count].iter().enumerate().all(|(place, &rounding)| {
            self.apply(rounding, work) || place > 0 || {
                dive.single = None;
                self.apply(rounding.flipped(), work)
            }
        })
    }

    pub fn run(&mut self, relaxation: &Relaxed, means: &mut Means<'_>) -> Result<Dived, BackendError> {
        let (mut dive, mut is_solved) = match self.dive.take() {
            Some(dive) => (dive, false),
            None => {
                self.restore_costs()?;
                (self.begin(relaxation, means.random), true)
            }
        };
        loop {
            if !is_solved {
                match self.solve(means)? {
                    Resolved::Optimal(point)
                        if self.costs != self.milp.cost || self.milp.value(&point) <= means.cutoff =>
                    {
                        dive.point = point
                    }
                    Resolved::Interrupted => break,
                    Resolved::Optimal(_) | Resolved::Infeasible
                        if dive.dead_ends < DEAD_ENDS && self.bounds.level() > dive.level =>
                    {
                        dive.dead_ends += 1;
                        self.bounds.backtrack(dive.level, |_, _, _| {});
                        match dive.single.take() {
                            Some(rounding) if self.apply(rounding.flipped(), means.work) => {
                                dive.level = self.bounds.level();
                                continue;
                            }
                            Some(_) => return Ok(Dived::Stuck(dive.point)),
                            None => dive.pace /= 4.0,
                        }
                    }
                    Resolved::Optimal(_) | Resolved::Infeasible | Resolved::Failed => {
                        return Ok(Dived::Stuck(dive.point));
                    }
                }
            }
            is_solved = false;
            means.work.add(20 * self.milp.width());
            let roundings = self.roundings(&dive, means);
            if roundings.is_empty() {
                return Ok(Dived::Point(dive.point));
            } else if dive.slope_rounds > 0 {
                self.scale_slopes(&mut dive, means.random)?;
            } else if !self.round(&mut dive, &roundings, means.work) {
                return Ok(Dived::Stuck(dive.point));
            }
            if means.clock.seconds() >= means.budget || means.stop.is_due() {
                break;
            }
        }
        self.dive = Some(dive);
        Ok(Dived::Unfinished)
    }
}
