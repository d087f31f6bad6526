//! A descent, and then a tabu search, on the moves that the cuts favour.
//!
//! It opens with too many switches on, so the descent is the unit decommitment of Tseng, Li and Oren (2000). A plan that is
//! infeasible is mended by its feasibility cuts.

mod choice;
mod opening;
mod trial;

use super::cuts::{Cuts, Flip};
use super::moves::Moves;
use super::read::Switches;
use crate::simplex::Simplex;
use crate::structure::layout::Layout;
use crate::structure::ledger::Ledger;
use crate::structure::pattern::{Best, Pattern, Search};
use crate::work::Work;
use choice::Candidate;
use fastrand::Rng;
use foldhash::HashSet;
use opening::Opening;
use std::collections::VecDeque;
use std::sync::Arc;
use trial::Trial;

/// See [`Pattern::promise`]. The other techniques do well where each switch can be flipped alone.
const CHAINS_PROMISE: f64 = 0.9;
const TIED_PROMISE: f64 = 0.3;
const PROMISE: f64 = 0.1;
/// After this many plans in a row that are infeasible, the opening is given up.
const MOST_MENDS: usize = 200;

struct Dispatcher {
    switches: Arc<Switches>,
    ledger: Ledger,
    random: Rng,
    openings: VecDeque<Opening>,
    simplex: Option<Simplex>,
    trial: Option<Trial>,
    cuts: Cuts,
    /// The present plan: its binaries, its value if it is feasible, and its reduced costs.
    plan: Vec<bool>,
    value: Option<f64>,
    slopes: Vec<f32>,
    /// For each group. `None` if they are out of date.
    moves: Vec<Option<Moves>>,
    group_of: Vec<u32>,
    reaches_out: Vec<bool>,
    /// The best first.
    candidates: Vec<Candidate>,
    /// How many moves to try at once.
    batch: usize,
    /// The tries since the last step, and the best of them.
    failures: usize,
    runner_up: Option<(f64, Vec<Flip>)>,
    /// The steps since the best plan, or since the opening while there is no feasible one.
    idle_steps: usize,
    /// Plans are known by the sum of their binaries' keys.
    keys: Vec<u64>,
    key: u64,
    tried: HashSet<u64>,
    best: Best<Vec<f64>>,
    has_stalled: bool,
    has_chains: bool,
}

impl Pattern for Switches {
    fn items(&self) -> usize {
        self.program.binaries.len()
    }

    fn promise(&self) -> f64 {
        match (self.has_chains, self.are_tied) {
            (true, _) => CHAINS_PROMISE,
            (false, true) => TIED_PROMISE,
            (false, false) => PROMISE,
        }
    }

    fn keeps_side_rows(&self) -> bool {
        true
    }

    fn layout(&self, _x: &[f64]) -> Option<Layout> {
        let chains = self.groups.iter().filter(|group| group.is_chain);
        let chains = chains.map(|chain| chain.columns.iter().map(|&j| vec![j as usize]).collect());
        self.has_chains.then(|| Layout::Grid(chains.collect()))
    }

    fn search(self: Arc<Self>, mut ledger: Ledger, seed: u64) -> Box<dyn Search> {
        let mut random = Rng::with_seed(seed);
        let count = self.program.binaries.len();
        let mut group_of = vec![u32::MAX; count];
        for (group, at) in self.groups.iter().zip(0..) {
            group.columns.iter().for_each(|&j| group_of[self.program.places[j as usize] as usize] = at);
        }
        for j in self.program.binaries.iter().map(|&j| j as usize).filter(|&j| self.program.milp.lower[j] > 0.0) {
            ledger.store(j, 1.0);
        }
        ledger.settle();
        ledger.commit();
        ledger.weigh(1.0);
        let estimated = Opening::Estimated(None, 0);
        Box::new(Dispatcher {
            openings: if self.has_chains { vec![estimated] } else { vec![Opening::AllOn, estimated] }.into(),
            simplex: None,
            trial: None,
            cuts: Cuts::new(count),
            plan: self.program.binaries.iter().map(|&j| ledger.value(j as usize) > 0.5).collect(),
            value: None,
            slopes: Vec::new(),
            moves: vec![None; self.groups.len()],
            group_of,
            reaches_out: vec![false; self.groups.len()],
            candidates: Vec::new(),
            batch: 1,
            failures: 0,
            runner_up: None,
            idle_steps: MOST_MENDS,
            keys: (0..count).map(|_| random.u64(..)).collect(),
            key: 0,
            tried: HashSet::default(),
            best: Best::default(),
            has_stalled: false,
            has_chains: self.has_chains,
            ledger,
            random,
            switches: self,
        })
    }
}

impl Dispatcher {
    fn key_after(&self, flips: &[Flip]) -> u64 {
        flips.iter().fold(self.key, |key, flip| key ^ self.keys[flip.0 as usize])
    }

    /// Makes the flips in the ledger.
    fn flip(&mut self, flips: &[Flip]) {
        for &(at, rises) in flips {
            let j = self.switches.program.binaries[at as usize] as usize;
            if self.switches.is_decision[j] {
                self.ledger.store(j, f64::from(rises));
            }
        }
        self.ledger.settle();
    }
}

impl Search for Dispatcher {
    fn start_from(&mut self, x: &[f64]) {
        self.openings.retain(|opening| !matches!(opening, Opening::Given(_)));
        let is_estimating = matches!(self.openings.front(), Some(Opening::Estimated(Some(_), _)));
        self.openings.insert(usize::from(is_estimating), Opening::Given(x.into()));
    }

    fn step(&mut self, work: &mut Work) {
        match self.trial.take() {
            Some(mut trial) => match self.solve(&mut trial, work) {
                Some(status) => self.conclude(trial, status, work),
                None => self.trial = Some(trial),
            },
            None => self.choose(work),
        }
        work.add(100 + self.ledger.take_ticks() + std::mem::take(&mut self.cuts.ticks));
    }

    fn is_opening(&self) -> bool {
        !self.has_stalled
    }

    fn best_value(&mut self) -> &mut Option<f64> {
        &mut self.best.value
    }

    fn write_best(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.switches.program.milp.snapped(&self.best.plan));
    }
}
