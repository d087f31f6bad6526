//! Solves the program of a plan, learns its cuts, and goes to it or back.

use super::Dispatcher;
use crate::simplex::{LpStatus, Simplex};
use crate::structure::numbers::is_better;
use crate::structure::switches::cuts::Flip;
use crate::work::Work;

/// With chains, a try ends when it is this share worse than the present plan.
const CUTOFF_MARGIN: f64 = 1e-3;
/// The most feasibility cuts from one plan.
const MOST_PROOFS: usize = 60;

/// A plan whose program is being solved.
pub(super) struct Trial {
    flips: Vec<Flip>,
    plan: Vec<bool>,
    moves: usize,
    /// The Farkas proofs so far. After each, the simplex goes on without the bound that it rests on, to find others.
    proofs: usize,
    /// Whether it is taken however it ends.
    is_forced: bool,
    /// The simplex to go back to: at the present plan, or if the trial is forced, at its first proof.
    before: Option<Simplex>,
}

impl Dispatcher {
    pub(super) fn begin(&mut self, flips: Vec<Flip>, moves: usize, is_forced: bool, work: &mut Work) {
        let program = &self.switches.program;
        let mut plan = self.plan.clone();
        let before = if is_forced { None } else { self.simplex.clone() };
        work.add(10 * (program.milp.width() + program.milp.height()));
        flips.iter().for_each(|&(at, rises)| plan[at as usize] = rises);
        let simplex = self.simplex.get_or_insert_with(|| program.simplex(&plan, &mut self.random));
        program.apply(simplex, &plan, &flips);
        self.tried.insert(self.key_after(&flips));
        self.trial = Some(Trial { flips, plan, moves, proofs: 0, is_forced, before });
    }

    /// Solves on, and learns the feasibility cuts. `None` if there is more to do.
    pub(super) fn solve(&mut self, trial: &mut Trial, work: &mut Work) -> Option<LpStatus> {
        let simplex = self.simplex.as_mut()?;
        let cutoff = match (&self.runner_up, self.value) {
            _ if trial.is_forced => f64::INFINITY,
            (_, Some(value)) if self.has_chains => value + CUTOFF_MARGIN * value.abs(),
            (Some(runner_up), _) if trial.proofs == 0 => runner_up.0,
            _ => f64::INFINITY,
        };
        let status = simplex.solve(cutoff, work);
        let Some((shortfall, columns)) = simplex.infeasibility() else {
            return Some(status).filter(|&status| status != LpStatus::OutOfWork);
        };
        self.cuts.add_shortfall(shortfall, &self.switches.program.slopes(&trial.plan, columns), &trial.flips);
        work.add(3 * trial.plan.len());
        trial.before.get_or_insert_with(|| simplex.clone());
        trial.proofs += 1;
        simplex.free_blocked();
        (trial.proofs >= MOST_PROOFS).then_some(LpStatus::Nothing)
    }

    /// Learns the trial's cut on the value, and goes to its plan or back.
    pub(super) fn conclude(&mut self, trial: Trial, status: LpStatus, work: &mut Work) {
        let Trial { flips, plan, moves, proofs, is_forced, before } = trial;
        let (switches, Some(simplex)) = (self.switches.clone(), &self.simplex) else { return };
        let point = simplex.point();
        let level = switches.program.milp.value(&point);
        let slopes = switches.program.slopes(&plan, (0..point.len()).map(|j| (j, simplex.reduced_cost(j))));
        self.cuts.add_value(level, &slopes, &flips);
        work.add(6 * point.len() + 10 * slopes.len());
        let value = (status == LpStatus::Optimal && proofs == 0).then_some(level);
        let is_gain = value.is_some_and(|value| self.value.is_none_or(|present| is_better(value, present)));
        if !(is_forced || is_gain) {
            self.simplex = before;
            self.batch = moves.div_ceil(2);
            self.failures += 1;
            if let Some(value) = value.filter(|&value| self.runner_up.as_ref().is_none_or(|other| value < other.0)) {
                self.runner_up = Some((value, flips));
            }
            return;
        }
        if proofs > 0 {
            self.simplex = before;
        }
        self.flip(&flips);
        self.ledger.commit();
        self.cuts.go(&flips, level, value.is_some());
        self.key = self.key_after(&flips);
        for &(at, rises) in &flips {
            self.plan[at as usize] = rises;
            self.moves.get_mut(self.group_of[at as usize] as usize).map(Option::take);
        }
        self.value = value;
        self.slopes = slopes;
        self.failures = 0;
        self.runner_up = None;
        self.batch = if is_forced { self.batch } else { 2 * moves };
        self.candidates.clear();
        self.idle_steps += 1;
        if value.is_some() && self.ledger.is_feasible() && self.best.is_beaten_by(level) {
            self.best.keep(level, point);
            self.idle_steps = 0;
        }
    }
}
