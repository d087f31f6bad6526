//! Fresh starts from the relaxation: randomised rounding (Raghavan and Thompson, 1987), made feasible
//! by clause learning and the local search, which then improves it. What comes out is far from
//! the incumbent, so even a worse point is of use to crossover.

use super::{Quota, Reached, Scene, Task, Technique};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::{Aim, Learner, LocalSearch};
use crate::search::call::Call;
use crate::search::message::Message;
use crate::search::problem::Problem;
use crate::work::Work;
use fastrand::Rng;

const QUOTA: Quota = Quota {
    floor: 0.04,
    first_floor: 0.04,
    initial_share: 0.4,
    starts_afresh: true,
    copies_model: true,
    ..Quota::BRIEF
};
/// A start gets this many passes over the model, and these seconds, for each of its two stages.
const PASSES: f64 = 15.0;
const SECONDS: f64 = 0.01;
/// Each start gets this much more than the last.
const GROWTH: f64 = 1.15;

pub(super) fn technique() -> Technique {
    let is_ready = |scene: &Scene<'_>| scene.running == 0 && scene.guides.relaxation.is_some();
    Technique::new(Source::Dive, QUOTA, is_ready, || None::<Rounder>)
}

impl Task for Option<Rounder> {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let Some(relaxation) = call.guides.relaxation.clone() else { return Ok(Reached::Complete) };
        let rounder = self.get_or_insert_with(|| Rounder::new(&call.problem, &mut call.random, work));
        let relaxed = call.guides.dived_or(&relaxation.point, &mut call.random);
        if let Some(point) = rounder.run(&call.problem, relaxed, &mut call.random, work) {
            call.tell(Message::Fresh { call: call.number, point });
        }
        Ok(Reached::complete_if(rounder.stage == Stage::Idle))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Idle,
    Propagating,
    Polishing,
}

struct Rounder {
    learner: Learner,
    local: LocalSearch,
    stage: Stage,
    /// Seconds of work: for a stage, and left in this one.
    length: f64,
    left: f64,
    starts: u32,
}

impl Rounder {
    fn new(problem: &Problem, random: &mut Rng, work: &mut Work) -> Self {
        Self {
            learner: Learner::new(&problem.milp, Aim::Zero, random.u64(..), work),
            local: LocalSearch::new(&problem.milp, &problem.columns, random.u64(..), work),
            stage: Stage::Idle,
            length: SECONDS + PASSES * problem.pass_seconds(),
            left: 0.0,
            starts: 0,
        }
    }

    /// Goes on until the work is spent, and returns this start's best point if it is new.
    fn run(&mut self, problem: &Problem, relaxed: &[f64], random: &mut Rng, work: &mut Work) -> Option<Vec<f64>> {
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
            self.stage = Stage::Propagating;
            self.left = self.length;
            self.starts += 1;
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
            self.stage = Stage::Polishing;
            self.left = self.length;
        } else if self.stage == Stage::Polishing && (self.left <= 0.0 || !work.is_spent()) {
            self.stage = Stage::Idle;
        }
        found
    }
}
