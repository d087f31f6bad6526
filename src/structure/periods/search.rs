//! Annealing on a priority list. Most schedules are justified: each task goes as late as it can, and then as early, which
//! closes gaps (Valls, Ballestín and Quintanilla, 2005).
//!
//! A task may also be told to wait until some time. That keeps a user's plan as it is, and serves where being early costs.
//!
//! Where capacity can be bought, the plan has its levels. Now and then one is cut so far that tasks find no place, and the search
//! has a while to place them: strategic oscillation (Glover and Laguna, 1997).

use super::project::{BACKWARD, FORWARD, Level, Project, Schedule};
use crate::structure::annealing::{Annealing, Cooling};
use crate::structure::layout::{Bar, Layout, columns, is_set};
use crate::structure::ledger::Ledger;
use crate::structure::lists::NONE;
use crate::structure::pattern::{Best, Pattern, Search};
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// See [`Cooling`]. The first round has this many moves for each task.
const TEMPERATURES: [f64; 2] = [0.3, 0.1];
const FIRST_MOVES: f64 = 2.0;
/// A move shifts up to this many tasks in the list.
const MOST_SHIFTS: usize = 4;
/// The share of the moves that are about waiting, or that are not justified, stays within these, by how often they are taken.
const SHARES: [f64; 2] = [0.03, 0.9];
const FADING: f64 = 0.99;
/// The share of the moves that change a level, and of the cuts that are taken although a task then finds no place.
const LEVEL_SHARE: f64 = 0.2;
const FORCED_SHARE: f64 = 0.05;
/// A level is raised again after about this many moves for each task.
const PLACING_MOVES: f64 = 10.0;
/// Stands for no time to wait for.
const AT_ONCE: i32 = i32::MIN / 2;

#[derive(Clone, Default)]
struct Plan {
    /// Each task after its predecessors.
    list: Vec<u32>,
    /// By task. With [`NONE`], it takes the mode that ends first.
    modes: Vec<u32>,
    waits: Vec<i32>,
    levels: Vec<f64>,
    /// What comes of those.
    options: Vec<u32>,
    unplaced: usize,
}

impl Plan {
    fn copy(&mut self, other: &Self) {
        self.list.clone_from(&other.list);
        self.modes.clone_from(&other.modes);
        self.waits.clone_from(&other.waits);
        self.levels.clone_from(&other.levels);
    }
}

struct Planner {
    project: Arc<Project>,
    schedule: Schedule,
    ledger: Ledger,
    annealing: Annealing,
    random: Rng,
    plan: Plan,
    next: Plan,
    best: Best<Plan>,
    /// The starts in the first point that it was given, and the tasks with several modes.
    first_starts: Vec<i32>,
    flexible: Vec<usize>,
    /// How often a move that changes the value has been taken: unjustified, and justified. Both fade.
    successes: [f64; 2],
    keys: Vec<i32>,
}

impl Pattern for Project {
    fn items(&self) -> usize {
        self.tasks.len()
    }

    fn layout(&self, x: &[f64]) -> Option<Layout> {
        let first = self.modes.iter().map(|mode| mode.options.start + mode.shift).min()?;
        let bar = |(job, task): (usize, &super::project::Task)| {
            let options =
                || self.modes[task.modes.clone()].iter().flat_map(|mode| mode.options.clone()).map(|it| it as u32);
            let chosen = options().find(|&option| is_set(x, self.columns[option as usize]))?;
            Some(Bar {
                columns: columns(options().map(|option| self.columns[option as usize])),
                job,
                machines: Vec::new(),
                choice: Some(self.columns[chosen as usize] as usize),
                start: (self.start(chosen) - first).into(),
                length: (self.end(chosen) - self.start(chosen)).into(),
            })
        };
        Some(Layout::Bars(self.tasks.iter().enumerate().filter_map(bar).collect()))
    }

    fn search(self: Arc<Self>, mut ledger: Ledger, seed: u64) -> Box<dyn Search> {
        let count = self.tasks.len();
        let plan = Plan {
            list: topological(&self),
            modes: vec![NONE; count],
            waits: vec![AT_ONCE; count],
            levels: self.levels.iter().map(|level| level.bounds[1]).collect(),
            options: vec![NONE; count],
            unplaced: count,
        };
        ledger.weigh(1.0);
        let mut planner = Planner {
            schedule: Schedule::new(&self),
            annealing: Annealing::new(Cooling { temperatures: TEMPERATURES, first_moves: FIRST_MOVES * count as f64 }),
            random: Rng::with_seed(seed),
            next: plan.clone(),
            plan,
            best: Best::default(),
            first_starts: Vec::new(),
            flexible: (0..count).filter(|&task| self.tasks[task].modes.len() > 1).collect(),
            successes: [0.0, 1.0],
            keys: vec![0; count],
            ledger,
            project: self,
        };
        // The tasks that must start first go first.
        planner.place_backward(i32::MAX / 2, false);
        planner.sort::<FORWARD>(AT_ONCE);
        planner.take_next();
        if !planner.project.levels.is_empty() {
            planner.next.copy(&planner.plan);
            planner.next.levels = planner.project.levels.iter().map(|level| level.bounds[0]).collect();
            planner.take_next();
        }
        Box::new(planner)
    }
}

fn topological(project: &Project) -> Vec<u32> {
    let mut waiting: Vec<_> = project.tasks.iter().map(|task| task.limits[FORWARD].len()).collect();
    let mut list: Vec<_> = (0..waiting.len() as u32).filter(|&task| waiting[task as usize] == 0).collect();
    for at in 0..waiting.len() {
        for limit in &project.tasks[list[at] as usize].limits[BACKWARD] {
            waiting[limit.other as usize] -= 1;
            list.extend((waiting[limit.other as usize] == 0).then_some(limit.other));
        }
    }
    list
}

impl Planner {
    /// Schedules the next plan.
    fn place_forward(&mut self) {
        let project = &*self.project;
        let schedule = &mut self.schedule;
        schedule.clear(project, &self.next.levels);
        for task in self.next.list.iter().map(|&task| task as usize) {
            let (mode, wait) = (self.next.modes[task] as usize, self.next.waits[task]);
            let modes = if mode == NONE as usize { project.tasks[task].modes.clone() } else { mode..mode + 1 };
            let option = match modes.len() {
                1 => schedule.fit::<FORWARD>(project, task, modes.start, wait),
                _ => modes
                    .filter_map(|it| schedule.fit::<FORWARD>(project, task, it, wait))
                    .min_by_key(|&it| project.end(it)),
            };
            schedule.place(project, task, option);
        }
    }

    /// Schedules its list from the last task to the first, each to end by `end`, and in the mode that it has. With `takes_room`
    /// off, only precedences count.
    fn place_backward(&mut self, end: i32, takes_room: bool) {
        let project = &*self.project;
        let schedule = &mut self.schedule;
        schedule.clear(project, &self.next.levels);
        for task in self.next.list.iter().rev().map(|&task| task as usize) {
            let mode = project.mode_of.get(schedule.options[task] as usize);
            let mode = mode.map_or(project.tasks[task].modes.start, |&mode| mode as usize);
            let option = schedule.fit::<BACKWARD>(project, task, mode, end - project.modes[mode].length);
            if takes_room {
                schedule.place(project, task, option)
            } else {
                schedule.options[task] = option.unwrap_or(NONE)
            }
        }
    }

    /// Sorts its list for a pass: by the schedule's starts, or by its ends. A task with no place counts as at `otherwise`.
    fn sort<const WAY: usize>(&mut self, otherwise: i32) {
        let project = &*self.project;
        let keys = &mut self.keys;
        for task in self.next.list.iter().map(|&task| task as usize) {
            let own = match self.schedule.options[task] {
                NONE => otherwise,
                option if WAY == FORWARD => project.start(option),
                option => project.end(option),
            };
            keys[task] =
                project.tasks[task].limits[FORWARD].iter().fold(own, |key, it| key.max(keys[it.other as usize]));
        }
        self.next.list.sort_by_key(|&task| keys[task as usize]);
        self.schedule.ticks += 25 * keys.len();
    }

    fn justify(&mut self) {
        self.sort::<BACKWARD>(i32::MAX / 2);
        let end = self.next.list.last().map_or(0, |&last| self.keys[last as usize]);
        self.place_backward(end, true);
        self.sort::<FORWARD>(AT_ONCE);
        self.place_forward();
    }

    /// Takes the ledger to the schedule.
    fn judge(&mut self) {
        for (&old, &new) in self.plan.options.iter().zip(&self.schedule.options).filter(|(old, new)| old != new) {
            for (option, value) in [(old, 0.0), (new, 1.0)].into_iter().filter(|it| it.0 != NONE) {
                self.ledger.set(self.project.columns[option as usize] as usize, value);
            }
        }
        self.ledger.settle();
        self.next.unplaced = self.schedule.options.iter().filter(|&&option| option == NONE).count();
    }

    /// Goes to the next plan, which has been judged.
    fn accept(&mut self) {
        self.ledger.commit();
        self.next.options.clone_from(&self.schedule.options);
        std::mem::swap(&mut self.plan, &mut self.next);
        if self.plan.unplaced > 0 {
            return;
        }
        for (level, Level { column, .. }) in self.plan.levels.iter_mut().zip(&self.project.levels) {
            *level = if self.ledger.watches(*column) { self.ledger.value(*column) } else { *level };
        }
        if self.ledger.beats(self.best.value) {
            self.best.keep(self.ledger.cost(), self.plan.clone());
        }
    }

    fn take_next(&mut self) {
        self.place_forward();
        self.judge();
        self.accept();
    }

    /// Moves the task at a place of the next list to any other between its predecessors and its successors.
    fn shift(&mut self, from: usize) {
        let list = &mut self.next.list;
        let limits = &self.project.tasks[self.plan.list[from] as usize].limits;
        let Some(from) = list.iter().position(|&task| task == self.plan.list[from]) else { return };
        let is_tied = |way: usize, task: &u32| limits[way].iter().any(|limit| limit.other == *task);
        let first = list[..from].iter().rposition(|task| is_tied(FORWARD, task)).map_or(0, |at| at + 1);
        let end = list[from..].iter().position(|task| is_tied(BACKWARD, task)).map_or(list.len(), |at| from + at);
        let to = self.random.usize(first..end);
        if to < from {
            list[to..=from].rotate_right(1)
        } else {
            list[from..=to].rotate_left(1)
        }
        self.schedule.ticks += list.len() + 3 * (end - first);
    }

    fn change_mode(&mut self) {
        let task = self.flexible[self.random.usize(..self.flexible.len())];
        let modes = &self.project.tasks[task].modes;
        let mode = self.random.usize(modes.start..=modes.end);
        self.next.modes[task] = if mode == modes.end { NONE } else { mode as u32 };
    }

    /// Lets a task start at once, a little later or earlier, or when it did in the first point.
    fn change_wait(&mut self, task: usize) {
        let start = Some(self.plan.options[task]).filter(|&it| it != NONE).map(|it| self.project.start(it));
        self.next.waits[task] = match (self.random.u8(..3), start) {
            (0, Some(start)) => start + self.random.i32(-3..=3),
            (1, _) => self.first_starts.get(task).copied().unwrap_or(AT_ONCE),
            _ => AT_ONCE,
        };
    }

    /// Perhaps moves a level by a step. Says whether the plan is to be taken even if a task finds no place.
    fn change_level(&mut self) -> bool {
        let is_short = self.plan.unplaced > 0;
        let share = if is_short { (PLACING_MOVES * self.plan.list.len() as f64).recip() } else { LEVEL_SHARE };
        if self.next.levels.is_empty() || self.random.f64() >= share {
            return false;
        }
        let at = self.random.usize(..self.next.levels.len());
        let rises = is_short || self.random.u8(..3) == 0;
        let Level { bounds: [lower, upper], step, .. } = self.project.levels[at];
        self.next.levels[at] = (self.next.levels[at] + if rises { step } else { -step }).min(upper).max(lower);
        is_short || (!rises && self.random.f64() < FORCED_SHARE)
    }

    fn try_move(&mut self) {
        let share = (self.successes[0] / (self.successes[0] + self.successes[1])).clamp(SHARES[0], SHARES[1]);
        let is_justified = self.random.f64() >= share;
        let count = self.plan.list.len();
        self.next.copy(&self.plan);
        for _ in 0..self.random.usize(1..=MOST_SHIFTS) {
            let place = self.random.usize(..count);
            match self.random.u8(..4) {
                0 if !self.flexible.is_empty() => self.change_mode(),
                1 if !is_justified => self.change_wait(self.plan.list[place] as usize),
                2 if !is_justified => {
                    self.shift(place);
                    self.next.waits[self.plan.list[place] as usize] = AT_ONCE;
                }
                _ => self.shift(place),
            }
        }
        let is_forced = self.change_level();
        if is_justified {
            self.next.waits.fill(AT_ONCE);
        }
        self.place_forward();
        if self.schedule.options == self.plan.options && !is_justified {
            return;
        }
        if is_justified {
            self.justify();
        }
        let (cost, penalty) = (self.ledger.cost(), self.ledger.penalty());
        self.judge();
        let loss = self.ledger.cost() - cost + self.ledger.penalty() - penalty;
        if self.next.unplaced == self.plan.unplaced {
            self.annealing.observe(self.ledger.cost() - cost, cost);
        }
        let is_worse = (self.next.unplaced, loss) > (self.plan.unplaced, self.annealing.allowance(&mut self.random));
        if is_worse && !(is_forced && self.next.unplaced > 0) {
            return self.ledger.roll_back();
        }
        if loss < 0.0 {
            self.successes = self.successes.map(|count| FADING * count);
            self.successes[usize::from(is_justified)] += 1.0;
        }
        self.accept();
    }
}

impl Search for Planner {
    fn start_from(&mut self, x: &[f64]) {
        let project = &*self.project;
        self.next.copy(&self.plan);
        for (task, of_task) in project.tasks.iter().enumerate() {
            let mut options = project.modes[of_task.modes.clone()].iter().flat_map(|mode| mode.options.clone());
            let option = options.find(|&it| x[project.columns[it as usize] as usize] > 0.5).map(|it| it as u32);
            self.schedule.options[task] = option.unwrap_or(NONE);
            self.next.modes[task] = option.map_or(NONE, |it| project.mode_of[it as usize]);
            self.next.waits[task] = option.map_or(AT_ONCE, |it| project.start(it));
        }
        self.next.levels = project.levels.iter().map(|level| x[level.column].max(level.bounds[0])).collect();
        if self.first_starts.is_empty() {
            self.first_starts.clone_from(&self.next.waits);
        }
        self.sort::<FORWARD>(AT_ONCE);
        self.take_next();
    }

    fn step(&mut self, work: &mut Work) {
        self.try_move();
        let ticks = 100 + 4 * self.keys.len() + std::mem::take(&mut self.schedule.ticks) + self.ledger.take_ticks();
        work.add(ticks);
        if self.annealing.count_move(ticks, &mut self.ledger, self.best.value)
            && let Some(best) = self.best.plan()
        {
            self.next.copy(best);
            self.take_next();
        }
    }

    fn best_value(&mut self) -> &mut Option<f64> {
        &mut self.best.value
    }

    fn write_best(&self, x: &mut [f64]) {
        self.best.plan.options.iter().for_each(|&option| x[self.project.columns[option as usize] as usize] = 1.0);
    }
}
