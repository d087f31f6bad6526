//! Picks the next plan to try: the moves that the cuts favour, and at a local optimum the least bad one that is not tabu.

use super::opening::Opening;
use super::{Dispatcher, MOST_MENDS};
use crate::structure::switches::cuts::{Estimate, Flip, change};
use crate::work::Work;

/// A gain below this share of a group's mean part of the value is not worth a try.
const LEAST_GAIN: f64 = 0.02;
/// A try may make two moves at once, and one more for this many groups.
const GROUPS_PER_MOVE: usize = 20;
/// How many moves that the cuts forbid are tried together with others, before the plan counts as a local optimum.
const COMBINATIONS: usize = 60;
/// Without chains the cuts say little, so after this many tries the best of them is taken.
const MOST_FAILURES: usize = 30;
/// After this many steps with no better plan, it goes back to the best.
const MOST_IDLE_STEPS: usize = 100;

pub(super) struct Candidate {
    /// By the present plan's reduced costs.
    loss: f32,
    group: u32,
    at: u32,
}

impl Dispatcher {
    fn flips(&self, candidate: &Candidate) -> &[Flip] {
        self.moves[candidate.group as usize].as_ref().map_or(&[], |moves| moves.get(candidate.at as usize))
    }

    /// Lists the moves from the present plan by what its own reduced costs promise.
    fn list_candidates(&mut self) {
        let mut ticks = 0;
        for (at, group) in self.switches.groups.iter().enumerate() {
            if self.moves[at].is_none() || self.reaches_out[at] {
                let moves = self.moves[at].get_or_insert_default();
                self.reaches_out[at] = moves.renew(&self.switches, group, &mut self.ledger, &mut self.random);
            }
            for (flips, index) in
                self.moves[at].iter().flat_map(|moves| (0..moves.len()).map(|it| moves.get(it))).zip(0..)
            {
                self.candidates.push(Candidate { loss: change(flips, &self.slopes), group: at as u32, at: index });
                ticks += 30 + flips.len();
            }
        }
        self.candidates.sort_unstable_by(|a, b| a.loss.total_cmp(&b.loss));
        self.ledger.count_ticks(ticks);
    }

    /// The candidate of another group that does best after the `flips`, if that is better than `bar` and has not been tried.
    fn best_after(&mut self, flips: &[Flip], mut bar: Estimate) -> Option<(Estimate, usize)> {
        let levels = self.cuts.levels(flips);
        let key = self.key_after(flips);
        let so_far = change(flips, &self.slopes);
        let mut is_taken = vec![false; self.moves.len()];
        flips
            .iter()
            .for_each(|flip| _ = is_taken.get_mut(self.group_of[flip.0 as usize] as usize).map(|it| *it = true));
        let mut best = None;
        for (at, candidate) in self.candidates.iter().enumerate() {
            if bar.fault == 0.0 && so_far + candidate.loss >= bar.loss {
                break;
            }
            let own = self.moves[candidate.group as usize].as_ref()?.get(candidate.at as usize);
            if is_taken[candidate.group as usize] || (!flips.is_empty() && self.reaches_out[candidate.group as usize]) {
                continue;
            }
            let Some(mut estimate) = self.cuts.estimate(&levels, own, bar) else { continue };
            estimate.loss = estimate.loss.max(so_far + candidate.loss);
            if !self.tried.contains(&(self.key_after(own) ^ self.key ^ key)) {
                bar = estimate;
                best = Some((estimate, at));
            }
        }
        best
    }

    /// Adds moves to the `flips` for as long as that betters the `estimate`, up to `most`. Returns the estimate and their number.
    fn extend(&mut self, flips: &mut Vec<Flip>, mut estimate: Estimate, most: usize) -> (Estimate, usize) {
        for count in 0..most {
            let Some((better, at)) = self.best_after(flips, estimate) else { return (estimate, count) };
            let length = flips.len();
            flips.extend(self.flips(&self.candidates[at]));
            self.flip(flips);
            let holds = self.ledger.is_feasible();
            self.ledger.roll_back();
            if !holds {
                flips.truncate(length);
                return (estimate, count);
            }
            estimate = better;
        }
        (estimate, most)
    }

    /// The next plan to try from a feasible one, with its number of moves.
    fn promising(&mut self, value: f64) -> Option<(Vec<Flip>, usize)> {
        let mut flips = Vec::new();
        let bar = Estimate { fault: 0.0, loss: -((LEAST_GAIN / self.moves.len() as f64) * value.abs()) as f32 };
        let (_, moves) = self.extend(&mut flips, bar, self.batch.min(2 + self.moves.len() / GROUPS_PER_MOVE));
        if moves > 0 {
            return Some((flips, moves));
        }
        // A move that the cuts forbid may do together with others.
        let attractive = self.candidates.partition_point(|candidate| candidate.loss < bar.loss);
        for _ in 0..attractive.min(COMBINATIONS) {
            let first = (attractive as f64).powf(self.random.f64().sqrt()) as usize - 1;
            flips = self.flips(&self.candidates[first]).into();
            let alone = self.cuts.levels(&flips).estimate();
            let (estimate, moves) = self.extend(&mut flips, alone, 3);
            if moves > 0 && estimate < bar {
                return Some((flips, 1));
            }
        }
        None
    }

    /// Begins the next trial, or works on an opening.
    pub(super) fn choose(&mut self, work: &mut Work) {
        if self.simplex.is_none() || (self.value.is_none() && self.idle_steps >= MOST_MENDS) {
            return self.open(work);
        }
        if self.candidates.is_empty() {
            self.list_candidates();
        }
        let worst = Estimate { fault: f32::INFINITY, loss: f32::INFINITY };
        if let Some(value) = self.value
            && (self.has_chains || self.failures < MOST_FAILURES)
            && let Some((flips, moves)) = self.promising(value)
        {
            return self.begin(flips, moves, false, work);
        }
        if self.value.is_some() {
            self.has_stalled = true;
            if let Some(best) = self.best.plan()
                && self.idle_steps >= MOST_IDLE_STEPS
            {
                self.openings.push_back(Opening::Given(best.clone()));
            }
            if !self.openings.is_empty() {
                self.idle_steps = MOST_MENDS;
                self.value = None;
                return;
            }
        }
        let mut flips = self.runner_up.take().map_or_else(Vec::new, |runner_up| runner_up.1);
        if flips.is_empty() && self.extend(&mut flips, worst, 1).1 == 0 {
            self.value = None;
            self.idle_steps = MOST_MENDS;
            self.tried.clear();
            return work.add(10_000);
        }
        self.begin(flips, 1, true, work);
    }
}
