//! Re-solves one block after another against the prices that the others leave on the linking rows: the alternating direction
//! method of multipliers, with whole plans (as Yao, Zhu, Dong and others, 2019, use it for vehicles).
//!
//! A row's price is its multiplier plus a stiffness times its violation. A round begins soft, so that blocks give way to each other
//! and the multipliers learn what is scarce. It ends stiff, near the true costs.

use super::block::Block;
use super::hinge::{Hinge, Priced, Smoothed};
use super::path::Finder;
use crate::structure::layout::Layout;
use crate::structure::ledger::Ledger;
use crate::structure::lists::NONE;
use crate::structure::numbers::typical;
use crate::structure::pattern::{Best, Pattern, Search};
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// See [`Pattern::promise`]. It comes near the optimum fast, and the other techniques are better at the last steps.
const PROMISE: f64 = 0.2;
/// The passes over all blocks in the first round, and how many times as long each next one is.
const FIRST_PASSES: f64 = 4.0;
const GROWTH: f64 = 1.6;
/// A round's stiffness rises from this share of a typical cost to this share of the highest.
const SOFTEST: f64 = 0.5;
const STIFFEST: f64 = 0.2;
/// After each pass, a multiplier moves by this share of the stiffness times its row's violation.
const MULTIPLIER_STEP: f64 = 0.1;
/// Prices are disturbed by up to this share of a typical cost, so that alike blocks do not all give way at once.
const NOISE: f64 = 0.1;
/// A block's own resources are this many times as stiff as the linking rows.
const RESOURCE_STIFFNESS: f64 = 2.0;
/// The partial paths that the beam keeps: usually, and at most for a block that has no feasible path yet.
const BEAM_WIDTH: usize = 4;
const WIDEST_BEAM: usize = 28;

struct Link {
    hinge: Hinge,
    /// One over the square of a typical entry.
    scale: f64,
}

pub(super) struct Blocks {
    blocks: Vec<Block>,
    links: Vec<Link>,
    /// A typical cost of an option, and the highest that missing a linking row by a typical entry has.
    unit: f64,
    top: f64,
}

impl Blocks {
    pub fn new(blocks: Vec<Block>, linking: &[Priced]) -> Self {
        let sizes: Vec<_> = linking.iter().map(|row| typical(row.terms.iter().map(|term| term.1))).collect();
        let slopes = || {
            linking
                .iter()
                .zip(&sizes)
                .flat_map(|(row, size)| row.hinge.slopes.map(|slope| slope * size))
                .filter(|it| it.is_finite())
        };
        let costs = blocks.iter().flat_map(|block| block.costs.iter().copied());
        let unit = typical(costs.clone().chain(slopes()));
        let top = costs.map(f64::abs).chain(slopes()).fold(10.0 * unit, f64::max);
        let links =
            linking.iter().zip(&sizes).map(|(row, size)| Link { hinge: row.hinge, scale: size.powi(-2) }).collect();
        Self { blocks, links, unit, top }
    }
}

struct Negotiation {
    problem: Arc<Blocks>,
    ledger: Ledger,
    finder: Finder,
    random: Rng,
    /// For each block, its options by layer, and the prices of its resources.
    paths: Vec<Vec<u32>>,
    tolls: Vec<Vec<f64>>,
    /// For each linking row.
    activities: Vec<f64>,
    multipliers: Vec<f64>,
    /// The blocks that this pass has yet to visit, and those that have no path.
    agenda: Vec<usize>,
    unplanned: usize,
    /// The passes of this round: in all, and so far.
    length: f64,
    pass: f64,
    stiffness: f64,
    prices: Vec<f64>,
    path: Vec<u32>,
    best: Best<Vec<Vec<u32>>>,
}

impl Pattern for Blocks {
    fn items(&self) -> usize {
        self.blocks.iter().map(|block| block.layers.len()).sum::<usize>() / 2
    }

    fn promise(&self) -> f64 {
        PROMISE
    }

    fn layout(&self, _x: &[f64]) -> Option<Layout> {
        Some(Layout::Grid(
            self.blocks.iter().map(|block| block.periods.clone()).filter(|periods| periods.len() > 1).collect(),
        ))
    }

    fn search(self: Arc<Self>, ledger: Ledger, seed: u64) -> Box<dyn Search> {
        Box::new(Negotiation {
            ledger,
            finder: Finder::default(),
            random: Rng::with_seed(seed),
            paths: vec![Vec::new(); self.blocks.len()],
            tolls: self.blocks.iter().map(|block| vec![0.0; block.resources.len()]).collect(),
            activities: vec![0.0; self.links.len()],
            multipliers: vec![0.0; self.links.len()],
            agenda: Vec::new(),
            unplanned: self.blocks.len(),
            length: FIRST_PASSES,
            pass: 0.0,
            stiffness: self.unit,
            prices: Vec::new(),
            path: Vec::new(),
            best: Best::default(),
            problem: self,
        })
    }
}

impl Negotiation {
    /// What each option of a block adds to the cost, if it takes the place of the one that its layer has now.
    fn price(&mut self, at: usize) {
        let (block, links) = (&self.problem.blocks[at], &self.problem.links);
        self.prices.clone_from(&block.costs);
        let noise = NOISE * self.problem.unit;
        for (layer, options) in block.layers.iter().enumerate() {
            let present = self.paths[at].get(layer).map_or(&[][..], |&option| &block.links[option as usize]);
            present.iter().for_each(|&(link, a)| self.activities[link as usize] -= a);
            for option in options.clone() {
                for (link, a) in block.links[option].iter().map(|&(link, a)| (link as usize, a)) {
                    let cost =
                        Smoothed::new(&links[link].hinge, self.multipliers[link], self.stiffness * links[link].scale);
                    self.prices[option] += cost.at(self.activities[link] + a).0 - cost.at(self.activities[link]).0;
                    self.finder.ticks += 8;
                }
                self.prices[option] += noise * self.random.f64();
            }
            present.iter().for_each(|&(link, a)| self.activities[link as usize] += a);
        }
    }

    /// Gives a block the path that has been found.
    fn adopt(&mut self, at: usize) {
        let block = &self.problem.blocks[at];
        let old = &self.paths[at];
        self.unplanned -= usize::from(old.is_empty());
        for (layer, &new) in self.path.iter().enumerate().filter(|&(layer, new)| old.get(layer) != Some(new)) {
            for (option, value) in
                old.get(layer).map(|&old| (old as usize, 0.0)).into_iter().chain([(new as usize, 1.0)])
            {
                block.links[option]
                    .iter()
                    .for_each(|&(link, a)| self.activities[link as usize] += (2.0 * value - 1.0) * a);
                if block.columns[option] != NONE {
                    self.ledger.set(block.columns[option] as usize, value);
                }
            }
        }
        std::mem::swap(&mut self.paths[at], &mut self.path);
        self.ledger.settle();
        self.ledger.commit();
    }

    fn keep_if_best(&mut self) {
        if self.unplanned == 0 && self.ledger.beats(self.best.value) {
            self.best.keep(self.ledger.cost(), self.paths.clone());
        }
    }

    fn solve_block(&mut self, at: usize) {
        self.price(at);
        let block = &self.problem.blocks[at];
        let present = self.finder.worth(block, &self.prices, &self.paths[at]);
        let mut effort = (RESOURCE_STIFFNESS * self.stiffness, BEAM_WIDTH);
        let mut found = self.finder.find(block, &self.prices, &mut self.tolls[at], effort, &mut self.path);
        while present.0.min(found.0) > 0.0 && effort.1 < WIDEST_BEAM {
            effort = (4.0 * effort.0, effort.1 * 3 / 2);
            found = self.finder.find(block, &self.prices, &mut self.tolls[at].clone(), effort, &mut self.path);
        }
        if found < present {
            self.adopt(at);
        }
        self.keep_if_best();
    }

    fn begin_pass(&mut self) {
        let problem = &*self.problem;
        if self.pass > 0.0 {
            for ((multiplier, link), &activity) in self.multipliers.iter_mut().zip(&problem.links).zip(&self.activities)
            {
                *multiplier = Smoothed::new(&link.hinge, *multiplier, MULTIPLIER_STEP * self.stiffness * link.scale)
                    .at(activity)
                    .1;
            }
        }
        if self.pass >= self.length {
            self.pass = 0.0;
            self.length *= GROWTH;
        }
        let [soft, stiff] = [SOFTEST * problem.unit, STIFFEST * problem.top];
        self.stiffness = soft * (stiff / soft).powf(self.pass / self.length);
        self.pass += 1.0;
        self.agenda.extend(0..problem.blocks.len());
        self.random.shuffle(&mut self.agenda);
    }
}

impl Search for Negotiation {
    fn start_from(&mut self, x: &[f64]) {
        for at in 0..self.paths.len() {
            let block = &self.problem.blocks[at];
            // The nearest path, where the point is none.
            let is_taken = |option: usize| x.get(block.columns[option] as usize).is_some_and(|&value| value > 0.5);
            self.prices.clear();
            self.path.clear();
            for options in &block.layers {
                let taken = options.clone().find(|&option| is_taken(option)).unwrap_or(options.start);
                self.prices.extend(options.clone().map(|option| f64::from(option != taken)));
                self.path.push(taken as u32);
            }
            if self.finder.worth(block, &self.prices, &self.path).0 > 0.0 {
                self.finder.find(
                    block,
                    &self.prices,
                    &mut vec![0.0; block.resources.len()],
                    (1.0, WIDEST_BEAM),
                    &mut self.path,
                );
            }
            self.adopt(at);
        }
        self.keep_if_best();
    }

    fn step(&mut self, work: &mut Work) {
        match self.agenda.pop() {
            Some(block) => self.solve_block(block),
            None => self.begin_pass(),
        }
        work.add(100 + std::mem::take(&mut self.finder.ticks) + self.ledger.take_ticks());
    }

    fn best_value(&mut self) -> &mut Option<f64> {
        &mut self.best.value
    }

    fn write_best(&self, x: &mut [f64]) {
        for (block, path) in self.problem.blocks.iter().zip(&self.best.plan) {
            path.iter()
                .map(|&option| block.columns[option as usize])
                .filter(|&j| j != NONE)
                .for_each(|j| x[j as usize] = 1.0);
        }
    }
}
