//! The calls that search a recognised structure, and their share of the effort.
//!
//! They stand beside the scheduler and not in it, since annealing gains in bursts with long silences between. They get
//! most of the time until they have long stopped gaining, or the other techniques do better.

mod task;

use super::call::{Task, guarded};
use super::message::Reached;
use super::problem::pass_seconds;
use crate::driver::{Driver, Source};
use crate::structure::{Specialist, Structure};
use crate::work::Work;
use std::sync::Arc;
use task::{SpecialistTask, improve};

/// The specialists' seconds for each of all other calls, at most and at least.
const MOST_ODDS: f64 = 15.0;
const LEAST_ODDS: f64 = 0.05;
/// The least while the run has no point, at a promise of 1.
const LEAST_FIRST_ODDS: f64 = 0.4;
/// The odds are halved by a stall of this many times the effort that has led to the last gain, and some seconds besides: ...
const EARNED_PATIENCE: f64 = 10.0;
/// ... after a gain, or while they hold no feasible plan; and from a start that they have yet to beat. But never more than ...
const SHORT_PATIENCE: f64 = 0.15;
const START_PATIENCE: f64 = 2.0;
/// ... these, on a structure of 100 items, times the cube of their number.
const MOST_PATIENCE: f64 = 8.0;
/// All of that shrinks with this power of the structure's promise.
const PATIENCE_POWER: f64 = 0.7;
/// An opening that takes more than this many passes over the model counts as a stall from then on.
const OPENING_PASSES: f64 = 1500.0;
/// A gain by others multiplies the odds by the first, and one of their own by the second.
const PROMISE_FACTORS: [f64; 2] = [0.7, 1.5];
/// No more than these seconds are saved up.
const MOST_CREDIT: f64 = 5.0;
/// A call takes these seconds, this many passes over the model, and this share of the effort so far up to some seconds.
const CALL_SECONDS: f64 = 0.002;
const CALL_PASSES: f64 = 10.0;
const CALL_SHARE: f64 = 0.05;
const MOST_CALL_SECONDS: f64 = 0.1;
/// Before the search is set up, a first point may take these seconds and passes, and no more than the patience.
const FIRST_SECONDS: f64 = 0.2;
const FIRST_PASSES: f64 = 20.0;
/// Unless its promise is 1, the general techniques first get these seconds and passes to find a point, which they mostly do sooner.
const WAIT_SECONDS: f64 = 0.006;
const WAIT_PASSES: f64 = 60.0;
/// From a start they get this many passes, up to these seconds. A plan from afar that came first would lose what is good in the start.
const START_WAIT_PASSES: f64 = 1500.0;
const LONGEST_START_WAIT: f64 = 0.6;

fn patience(structure: &Structure) -> f64 {
    MOST_PATIENCE * (structure.size() as f64 / 100.0).powi(3)
}

/// Recognises the model's structure, unless that is switched off.
pub(crate) fn recognise(driver: &mut Driver<'_>) {
    if driver.context().uses(Source::Structure) && driver.limit().is_none() {
        let found =
            guarded("recognising the structure", || Structure::find(driver.model().milp(), driver.stop())).flatten();
        if let Some(structure) = found
            && !(structure.is_weak() && driver.context().skips_weak_structure)
        {
            driver.take_structure(structure.into());
        }
    }
}

/// Looks briefly for a first point by the structure's moves, from a point of the user's if there is one. Says whether it has one.
pub(crate) fn construct(driver: &mut Driver<'_>, near: Option<&[f64]>) -> bool {
    let Some(structure) = driver.structure().cloned() else { return false };
    if near.is_none() && structure.is_weak() {
        return false;
    }
    let most = FIRST_SECONDS.min(patience(&structure)) + FIRST_PASSES * pass_seconds(driver.milp());
    let seconds = structure.promise().powi(2) * most;
    let stop = driver.stop().for_preparation();
    let source = if near.is_some() { Source::Repair } else { Source::FirstPoint };
    let work = &mut Work::new(seconds, stop.clone());
    let kept = driver.specialist().take();
    let Some((specialist, found)) = guarded("the structure's first point", || {
        let mut specialist = kept.unwrap_or_else(|| Specialist::new(structure, driver.settings().seed));
        near.into_iter().for_each(|point| specialist.start_from(point, work));
        let found = std::iter::from_fn(|| improve(&mut specialist, driver.backend(), &stop, work)).find_map(Result::ok);
        (specialist, found)
    }) else {
        return false;
    };
    driver.context().add_work(work.seconds());
    *driver.specialist() = Some(specialist);
    found.is_some_and(|point| driver.offer_or_mend(point, source))
}

pub(super) struct Specialists {
    structure: Arc<Structure>,
    idle: Vec<Box<dyn Task>>,
    pub running: usize,
    is_retired: bool,
    /// What one pass over the model takes.
    pass: f64,
    /// Their effort: in all, and up to their last gain.
    spent: f64,
    gained_at: f64,
    /// Up to the end of their opening.
    opened_at: f64,
    has_plan: bool,
    /// From the structure's own, while they do best, down.
    promise: f64,
    credit: f64,
    /// The seconds for which the others still go first, and whether that holds beyond the first point.
    wait: f64,
    guards_start: bool,
}

impl Specialists {
    pub fn new(driver: &Driver<'_>) -> Option<Self> {
        let structure = driver.structure()?.clone();
        let pass = pass_seconds(driver.milp());
        // A count of changes keeps every plan near the start anyway.
        let guards_start = driver.posed().origin.is_some() && driver.posed().anchor().is_none();
        let wait = if guards_start {
            LONGEST_START_WAIT.min(START_WAIT_PASSES * pass)
        } else {
            WAIT_SECONDS + WAIT_PASSES * pass
        };
        let waits = structure.is_weak() && (guards_start || driver.best().is_none());
        Some(Self {
            wait: if waits { wait } else { 0.0 },
            guards_start,
            credit: structure.promise() * (patience(&structure) / MOST_ODDS).min(FIRST_SECONDS),
            promise: structure.promise(),
            structure,
            idle: Vec::new(),
            running: 0,
            is_retired: false,
            pass,
            spent: 0.0,
            gained_at: 0.0,
            has_plan: false,
            opened_at: 0.0,
        })
    }

    fn odds(&self, has_point: bool) -> f64 {
        let most = FIRST_PASSES * self.pass
            + if self.has_plan && self.gained_at == 0.0 { START_PATIENCE } else { SHORT_PATIENCE };
        let promise = self.structure.promise();
        let patience =
            promise.powf(PATIENCE_POWER) * (patience(&self.structure).min(most) + EARNED_PATIENCE * self.gained_at);
        // Once the others have found a point, a structure of little promise is excused little of its opening.
        let excused = if has_point { promise * self.opened_at } else { self.opened_at };
        // Each of them needs the time to finish a round of its own.
        let searches = (self.idle.len() + self.running).max(1) as f64;
        let stall = (self.spent - self.gained_at.max(excused)) / (searches * patience);
        let least = if has_point { LEAST_ODDS } else { promise * LEAST_FIRST_ODDS };
        (MOST_ODDS * self.promise / (1.0 + stall * stall)).max(least)
    }

    /// Whether one could run. They may fill half of the threads, or both of two while they lead the general techniques.
    pub fn is_ready(&self, threads: usize) -> bool {
        let is_leading = !self.structure.is_weak() || (self.gained_at > 0.0 && self.odds(true) >= 1.0);
        !self.is_retired && self.running < threads.div_ceil(2).max(if is_leading { 2 } else { 1 })
    }

    pub fn is_due(&self) -> bool {
        self.credit > 0.0 && self.wait <= 0.0
    }

    /// A task, and the seconds for its call.
    pub fn begin_call(&mut self, driver: &mut Driver<'_>) -> (Box<dyn Task>, f64) {
        let task = self.idle.pop().unwrap_or_else(|| {
            let origin = if driver.best().is_none() { driver.posed().origin.clone() } else { None };
            let origin = origin.map(|origin| driver.posed().lift(origin));
            Box::new(SpecialistTask::new(self.structure.clone(), driver.specialist().take(), origin))
        });
        self.running += 1;
        // A run of some calls is meant to be brief.
        let growth = if driver.context().limits_calls() { 0.0 } else { CALL_SHARE * self.spent };
        (task, CALL_SECONDS + CALL_PASSES * self.pass + growth.min(MOST_CALL_SECONDS))
    }

    /// A call that brings no task back has given up, or met a fault.
    pub fn call_took(&mut self, effort: f64, has_gained: bool, reached: Reached, task: Option<Box<dyn Task>>) {
        self.has_plan = reached == Reached::Complete;
        if reached == Reached::Opening {
            self.opened_at = (self.spent + effort).min(OPENING_PASSES * self.pass);
        }
        self.running -= 1;
        self.spent += effort;
        self.credit -= effort;
        self.is_retired |= task.is_none();
        self.idle.extend(task);
        if has_gained {
            self.gained_at = self.spent;
            self.promise = (self.promise * PROMISE_FACTORS[1]).min(self.structure.promise());
        }
    }

    pub fn other_call_took(&mut self, effort: f64, has_gained: bool, has_point: bool) {
        self.wait = if has_point && !self.guards_start { 0.0 } else { self.wait - effort };
        if self.wait > 0.0 {
            return;
        }
        // While they have more credit than their threads can use, the others run out of turn, and their gains show nothing.
        let is_out_of_turn = self.running > 0 && self.credit > 2.0 * MOST_CALL_SECONDS;
        if has_gained && has_point && !is_out_of_turn {
            self.promise = (self.promise * PROMISE_FACTORS[0]).max(LEAST_ODDS / MOST_ODDS);
        }
        self.credit = (self.credit + effort * self.odds(has_point)).min(MOST_CREDIT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::Settings;
    use crate::model::{Model, Row, Sense, Variable};

    /// Fifteen jobs for three agents of limited capacity, which is a weak structure.
    fn jobs_for_agents() -> Model {
        let mut model = Model::new(Sense::Minimize);
        for j in 0..45 {
            model.add_variable(Variable::binary("").with_cost(f64::from(1 + j * j % 11))).unwrap();
        }
        for job in 0..15 {
            model.add_row(Row::new("", (0..3).map(|agent| (3 * job + agent, 1.0))).equal_to(1.0)).unwrap();
        }
        for agent in 0..3 {
            let loads = (0..15).map(|job| (3 * job + agent, (2 + (job + 2 * agent) % 7) as f64));
            model.add_row(Row::new("", loads).at_most(25.0)).unwrap();
        }
        model
    }

    #[test]
    fn a_weak_structure_has_both_threads_from_its_first_gain_until_the_others_gain_in_their_turn() {
        let model = jobs_for_agents();
        // The others' calls earn the specialists far more credit than a call uses, or next to none.
        for (effort, keeps_both) in [(1.0, true), (1e-4, false)] {
            let mut driver = Driver::new(&model, Settings::new(), None);
            recognise(&mut driver);
            let mut specialists = Specialists::new(&driver).unwrap();
            let (task, _) = specialists.begin_call(&mut driver);
            assert!(!specialists.is_ready(2) && specialists.is_ready(4));
            specialists.call_took(0.001, true, Reached::Complete, Some(task));
            specialists.begin_call(&mut driver);
            assert!(specialists.is_ready(2));
            specialists.other_call_took(effort, false, true);
            (0..10).for_each(|_| specialists.other_call_took(effort, true, true));
            assert_eq!(specialists.is_ready(2), keeps_both);
        }
    }
}
