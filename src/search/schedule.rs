//! Decides which short call comes next, and how large it is.

use super::call::Kind;
use super::neighbourhood::Neighbourhood;
use std::time::Duration;

/// The first budget of a short call, for a small model.
const FIRST_BUDGET: f64 = 0.15;
/// What each non-zero adds to that, since a backend must at least read its subproblem.
const BUDGET_PER_NONZERO: f64 = 1e-6;
/// Each call with no gain lengthens budgets by this factor, and each gain undoes three such.
const BUDGET_GROWTH: f64 = 1.02;
/// A first subproblem frees about this many columns.
const FIRST_COLUMNS: f64 = 200.0;
/// How much of its record a source keeps at each of its calls.
const MEMORY: f64 = 0.8;
/// The effort that a source with no gains gets, beside 1 for the best.
const FLOOR: f64 = 0.1;

/// One source of directions, with its record.
pub(super) struct Arm {
    pub kind: Kind,
    pub size: f64,
    uses: u32,
    reward: f64,
    effort: f64,
    /// Effort so far, each part divided by the share that the arm then had. The least goes next.
    debt: f64,
}

pub(super) struct Schedule {
    arms: Vec<Arm>,
    first_budget: f64,
    stall: i32,
    typical_gain: Option<f64>,
}

impl Schedule {
    pub fn new(integers: usize, nonzeros: usize) -> Self {
        let size = (FIRST_COLUMNS / integers as f64).clamp(0.02, 0.3);
        let kinds = Neighbourhood::ALL.into_iter().map(Kind::Restricted).chain([Kind::Scaled]);
        let arms = kinds.map(|kind| Arm { kind, size, uses: 0, reward: 0.0, effort: 0.0, debt: 0.0 }).collect();
        Self { arms, first_budget: FIRST_BUDGET + BUDGET_PER_NONZERO * nonzeros as f64, stall: 0, typical_gain: None }
    }

    pub fn arm(&self, arm: usize) -> &Arm {
        &self.arms[arm]
    }

    pub fn budget(&self) -> Duration {
        Duration::from_secs_f64(self.first_budget * BUDGET_GROWTH.powi(self.stall.min(400)))
    }

    /// The arm whose turn it is. It is charged a call's budget in advance, so that threads spread out.
    pub fn next(&mut self, is_ready: impl Fn(Kind) -> bool) -> Option<usize> {
        let ready = (0..self.arms.len()).filter(|&arm| is_ready(self.arms[arm].kind));
        let chosen = ready.min_by(|&a, &b| self.arms[a].debt.total_cmp(&self.arms[b].debt))?;
        // An arm that was not ready has no turns to catch up on.
        let now = self.arms[chosen].debt;
        self.arms.iter_mut().for_each(|arm| arm.debt = arm.debt.max(now));
        self.arms[chosen].debt += self.first_budget;
        Some(chosen)
    }

    /// Records a call that has returned.
    pub fn record(&mut self, arm: usize, complete: bool, effort: Duration, gain: f64) {
        let in_budget = complete && effort <= self.budget();
        // Early gains are far larger than late ones, so each is measured against recent ones.
        let typical = self.typical_gain.unwrap_or(gain);
        let reward = if gain > 0.0 { gain / (gain + typical) } else { 0.0 };
        if gain > 0.0 {
            self.typical_gain = Some(typical.powf(0.7) * gain.powf(0.3));
        }
        self.stall = if gain > 0.0 { (self.stall - 3).max(0) } else { self.stall + 1 };

        let record = &mut self.arms[arm];
        record.reward = MEMORY * record.reward + reward;
        record.effort = MEMORY * record.effort + effort.as_secs_f64();
        // Steps shrink with use, so that the size settles where about half of the calls finish.
        let factor = 1.0 + 1.0 / f64::from(record.uses.min(30) + 1).sqrt();
        let odds =
            (record.size / (1.0 - record.size) * if in_budget { factor } else { factor.recip() }).clamp(1e-6, 1e3);
        record.size = odds / (1.0 + odds);
        record.uses += 1;

        let rate = |arm: &Arm| arm.reward / arm.effort.max(1e-6);
        let best = self.arms.iter().map(rate).fold(f64::MIN_POSITIVE, f64::max);
        let share = FLOOR + rate(&self.arms[arm]) / best;
        self.arms[arm].debt += effort.as_secs_f64() / share - self.first_budget;
    }
}
