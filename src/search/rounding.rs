//! Fresh starts from the relaxation: randomised rounding (Raghavan and Thompson, 1987), made feasible
//! by clause learning and the local search, which then improves it. What comes out is far from
//! the incumbent, so even a worse point is of use to crossover.

use super::problem::Problem;
use crate::heuristics::{Aim, Learner, LocalSearch};
use crate::work::Work;
use fastrand::Rng;

/// A start gets this many passes over the model, and these seconds, for each of its two stages.
const PASSES: f64 = 15.0;
const SECONDS: f64 = 0.01;
/// Each start gets this much more than the last.
const GROWTH: f64 = 1.15;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Idle,
    Propagating,
    Polishing,
}

pub(super) struct Rounder {
    learner: Learner,
    local: LocalSearch,
    stage: Stage,
    /// Seconds of work: for a stage, and left in this one.
    length: f64,
    left: f64,
    starts: u32,
}

impl Rounder {
    pub fn new(problem: &Problem, random: &mut Rng, work: &mut Work) -> Self {
        Self {
            learner: Learner::new(&problem.milp, Aim::Zero, random.u64(..), work),
            local: LocalSearch::new(&problem.milp, &problem.columns, random.u64(..), work),
            stage: Stage::Idle,
            length: SECONDS + PASSES * problem.pass_seconds(),
            left: 0.0,
            starts: 0,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.stage == Stage::Idle
    }

    /// Goes on until the work is spent, and returns this start's best point if it is new.
    pub fn run(&mut self, problem: &Problem, relaxed: &[f64], random: &mut Rng, work: &mut Work) -> Option<Vec<f64>> {
        if self.stage == Stage::Idle {
            let noise = if self.starts == 0 { 0.0 } else { 1.0 };
            let shaken = |(j, &value): (usize, &f64)| {
                if problem.milp.integer[j] && value != value.round() {
                    (value + noise * (random.f64() - 0.5)).clamp(value.floor(), value.ceil())
                } else {
                    value
                }
            };
            self.learner.aim(Aim::Near(&relaxed.iter().enumerate().map(shaken).collect::<Vec<_>>()), true, work);
            (self.stage, self.left, self.starts) = (Stage::Propagating, self.length, self.starts + 1);
            self.length *= GROWTH;
        }
        let began = work.seconds();
        let found = if self.stage == Stage::Propagating { self.learner.run(work) } else { self.local.run(false, work) };
        self.left -= work.seconds() - began;
        if self.stage == Stage::Propagating && (found.is_some() || self.left <= 0.0 || self.learner.is_exhausted()) {
            let furthest = self.learner.furthest().iter().zip(relaxed).enumerate();
            let blend = || {
                furthest.map(|(j, (&whole, &relaxed))| if problem.milp.integer[j] { whole } else { relaxed }).collect()
            };
            self.local.start_over(&found.clone().unwrap_or_else(blend), work);
            (self.stage, self.left) = (Stage::Polishing, self.length);
        } else if self.stage == Stage::Polishing && (self.left <= 0.0 || !work.is_spent()) {
            self.stage = Stage::Idle;
        }
        found
    }
}
