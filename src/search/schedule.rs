//! Decides which short call comes next and how long it may take: a bandit scheduler, after Hendel (2022).
//!
//! Each source gets a share of the effort that follows its recent gain for each second, above a
//! floor. So a model pays little for a source that does not suit it, and none is dropped for good.

use super::message::Reached;
use super::problem::Problem;
use super::progress::Progress;
use super::size;
use super::technique::{self, Quota, Technique};
use crate::driver::{Record, Source};

/// An arm's record fades while it works: by a factor of e in this many budgets ...
const MEMORY_BUDGETS: f64 = 4.0;
/// ... and this share of the run so far.
const MEMORY_SHARE: f64 = 0.03;

/// The arm with the best rate of gain gets this share above its floor, and the others less by this power of their rates.
const BEST_SHARE: f64 = 2.0;
const SHARPNESS: f64 = 1.5;
/// Less violation counts for less, since the arm that finds a point seldom shows it coming.
const BEST_REPAIR_SHARE: f64 = 0.7;
/// An untried arm gets this many floors more, and half of that after this many calls.
const NOVELTY: f64 = 2.0;
const NOVEL_USES: f64 = 2.0;
/// An arm that has long looked for a first point in vain keeps at most this floor. Its own fades over these seconds.
const TIRED_FLOOR: f64 = 0.3;
const TIRING_SECONDS: f64 = 1.5;
/// A restart repairs the point that it has, so no arm is favoured for finding one afresh.
const RESTART_FLOOR: f64 = 0.1;
/// An initial share lasts these seconds, besides the passes in an arm's quota.
const INITIAL_SECONDS: f64 = 0.4;
/// An arm that opens the search gets this share besides, which is more than all the others have, ...
const OPENING: f64 = 6.0;
/// ... while each of its calls takes away this share of the violation.
const FAST_REPAIR: f64 = 0.6;
/// An arm that stands in for the simplex waits for these seconds and passes of the others.
const WAIT_SECONDS: f64 = 0.2;
const WAIT_PASSES: f64 = 400.0;
/// A repair may stall this many times as long as a search for a better point.
const REPAIR_STALLS: f64 = 3.0;
/// In a series of short runs, an arm on the backend has this many floors. The tree seldom gets beyond its root there, so
/// only these arms gain from the backend's cuts.
const BACKEND_FLOORS: f64 = 3.0;

/// One technique, with its record.
pub(super) struct Arm {
    pub technique: Technique,
    pub size: f64,
    record: Record,
    /// Whether it has nothing more to do, or is switched off.
    is_retired: bool,
    /// Whether it could have had the last call, and whether it has had one since the last gain.
    was_ready: bool,
    has_tried: bool,
    /// The effort so far on its first piece of work from the present relaxation, while that is unfinished.
    initial_effort: Option<f64>,
    /// How many budgets its last call took. The root of a subproblem is solved however long that takes.
    overrun: Option<f64>,
}

pub(super) struct Schedule {
    arms: Vec<Arm>,
    pub progress: Progress,
    /// The effort of all calls, those for the first point too.
    spent: f64,
    is_improving: bool,
    is_restart: bool,
}

impl Schedule {
    pub fn new(problem: &Problem, unused: &[Source], has_point: bool) -> Self {
        let size = size::first(problem);
        let wanted =
            technique::all(problem).into_iter().filter(|technique| !has_point || !unused.contains(&technique.source));
        let arm = |technique| Arm {
            technique,
            size,
            record: Record::default(),
            is_retired: false,
            was_ready: false,
            has_tried: false,
            initial_effort: Some(0.0),
            overrun: None,
        };
        let progress = Progress::new(problem.pass_seconds());
        Self { arms: wanted.map(arm).collect(), progress, spent: 0.0, is_improving: has_point, is_restart: false }
    }

    pub fn for_restarts(problem: &Problem, unused: &[Source]) -> Self {
        let mut schedule = Self { is_restart: true, ..Self::new(problem, unused, true) };
        schedule.arms.retain(|arm| arm.technique.serves_restarts);
        schedule
    }

    /// Forgets the time without a point, which says nothing about how hard it is to improve one.
    pub fn begin_improving(&mut self, unused: &[Source]) {
        for arm in &mut self.arms {
            arm.is_retired |= unused.contains(&arm.technique.source);
            arm.record = Record::default();
        }
        self.progress = Progress::new(self.progress.pass);
        self.is_improving = true;
    }

    /// What each arm has shown, and its size.
    pub fn records(&self) -> Vec<(Record, f64)> {
        self.arms.iter().map(|arm| (arm.record, arm.size)).collect()
    }

    /// Goes on from the [records](Self::records) of the last run of a series, if that had the same arms.
    pub fn resume(&mut self, records: &[(Record, f64)]) {
        let are_the_same = records.len() == self.arms.len();
        for (index, arm) in self.arms.iter_mut().enumerate() {
            let (record, size) = if are_the_same { records[index] } else { (arm.record, arm.size) };
            if arm.technique.quota.needs_backend {
                arm.technique.quota.floor *= BACKEND_FLOORS;
                arm.size = size;
                arm.record = record;
            } else {
                // The right size differs from run to run, and these calls are so short that it is soon found again.
                arm.record = Record { uses: 0, ..record };
            }
        }
    }

    /// The trajectory goes on from another point.
    pub fn restart(&mut self, is_feasible: bool) {
        if std::mem::replace(&mut self.is_improving, is_feasible) != is_feasible {
            self.arms.iter_mut().for_each(|arm| (arm.record.reward, arm.record.effort) = (0.0, 0.0));
        }
        self.progress.restart();
        self.note_gain();
    }

    /// The trajectory has come to its best point so far.
    pub fn note_gain(&mut self) {
        self.progress.note_gain();
        self.arms.iter_mut().for_each(|arm| arm.has_tried = false);
    }

    /// Whether every arm has had its chance, and all together enough time.
    pub fn is_stuck(&self) -> bool {
        self.arms.iter().all(|arm| arm.has_tried || !arm.was_ready)
            && self.progress.is_stuck(if self.is_improving { 1.0 } else { REPAIR_STALLS })
    }

    /// After the relaxation has changed, fresh starts deserve another try.
    pub fn renew(&mut self, is_solved: bool) {
        for arm in &mut self.arms {
            if arm.technique.quota.starts_afresh {
                arm.initial_effort = Some(0.0);
            } else if is_solved && arm.technique.quota.stands_in {
                arm.initial_effort = None;
            }
        }
    }

    pub fn arm(&self, arm: usize) -> &Arm {
        &self.arms[arm]
    }

    /// In seconds. Budgets grow while nothing is gained.
    pub fn budget(&self, arm: &Arm) -> f64 {
        let Quota { seconds, passes, of_stall, .. } = arm.technique.quota;
        seconds + passes * self.progress.pass + of_stall * self.progress.stall
    }

    /// What its next call is likely to take, over its share. An untried arm is judged by those with the same quota.
    fn price(&self, arm: &Arm, best_rate: f64) -> f64 {
        let of_kin = || {
            let kin = self.arms.iter().filter(|other| other.technique.quota == arm.technique.quota);
            let logarithms: Vec<_> = kin.filter_map(|other| other.overrun.map(f64::ln)).collect();
            f64::exp(logarithms.iter().sum::<f64>() / logarithms.len().max(1) as f64)
        };
        self.budget(arm) * arm.overrun.unwrap_or_else(of_kin).max(1.0) / self.share(arm, best_rate)
    }

    fn rate(&self, arm: &Arm) -> f64 {
        arm.record.reward / (arm.record.effort + self.budget(arm))
    }

    /// One reward in all the time so far is the least that counts as a good rate.
    fn best_rate(&self) -> f64 {
        self.arms.iter().map(|arm| self.rate(arm)).fold(1.0 / (self.progress.spent + self.progress.pass), f64::max)
    }

    fn share(&self, arm: &Arm, best_rate: f64) -> f64 {
        let Quota { floor, first_floor, opens, initial_share, initial_passes, .. } = arm.technique.quota;
        let merit = self.rate(arm) / best_rate;
        let earned = if self.is_improving {
            let novelty = NOVELTY / (1.0 + f64::from(arm.record.uses) / NOVEL_USES);
            floor * (1.0 + novelty) + BEST_SHARE * merit.powf(SHARPNESS)
        } else {
            let floor = if self.is_restart { RESTART_FLOOR } else { first_floor };
            let tiredness = arm.record.spent / (TIRING_SECONDS + self.progress.short_stall());
            floor.min(TIRED_FLOOR + floor / (1.0 + tiredness)) + BEST_REPAIR_SHARE * merit
        };
        let fading = |spent: f64| f64::exp(-spent / (INITIAL_SECONDS + initial_passes * self.progress.pass));
        let is_opening = opens && !self.is_improving && !arm.record.has_slowed;
        earned + initial_share * arm.initial_effort.map_or(0.0, fading) + if is_opening { OPENING } else { 0.0 }
    }

    /// The arm whose next call would be half paid off first.
    pub fn next(&mut self, is_ready: impl Fn(usize, &Technique) -> bool) -> Option<usize> {
        let is_early = self.spent < WAIT_SECONDS + WAIT_PASSES * self.progress.pass;
        for (index, arm) in self.arms.iter_mut().enumerate() {
            let is_waiting = is_early && arm.technique.quota.stands_in;
            arm.was_ready = !arm.is_retired && !is_waiting && is_ready(index, &arm.technique);
        }
        let best_rate = self.best_rate();
        let prices: Vec<f64> = self.arms.iter().map(|arm| self.price(arm, best_rate)).collect();
        let (due, chosen) = (self.arms.iter().enumerate().filter(|(_, arm)| arm.was_ready))
            .map(|(index, arm)| (arm.record.virtual_time + 0.5 * prices[index], index))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        // An arm that was not ready has no turns to catch up on.
        for (Arm { record, .. }, price) in self.arms.iter_mut().zip(prices) {
            record.virtual_time = record.virtual_time.max(due - price);
        }
        if let Some(source) = self.arms[chosen].technique.first_size_from
            && self.arms[chosen].record.uses == 0
        {
            let learnt = self.arms.iter().find(|arm| arm.technique.source == source).map(|arm| arm.size);
            self.arms[chosen].size = learnt.unwrap_or(self.arms[chosen].size);
        }
        Some(chosen)
    }

    /// Charges an arm for a call that is starting, so that other threads do not all take the same
    /// one. Returns the charge, which [`record`](Self::record) replaces by the true one.
    pub fn reserve(&mut self, arm: usize) -> f64 {
        let charge = self.price(&self.arms[arm], self.best_rate());
        self.arms[arm].record.virtual_time += charge;
        charge
    }

    /// Records a call that has returned.
    pub fn record(&mut self, index: usize, reserved: f64, reached: Reached, effort: f64, gain: f64) {
        let Arm { technique: Technique { source, .. }, size, .. } = &self.arms[index];
        let complete = reached.is_complete();
        let who = if self.is_restart { "restart: " } else { "" };
        log::trace!("{who}arm {index}, {source}, at size {size:.3} took {effort:.4} s and gained {gain}: {reached:?}");
        let budget = self.budget(&self.arms[index]);
        let reward = self.progress.note_call(effort, gain);
        let memory = f64::exp(-effort / (MEMORY_BUDGETS * budget + MEMORY_SHARE * self.progress.spent));
        self.spent += effort;
        let arm = &mut self.arms[index];
        arm.is_retired |= reached == Reached::Exhausted;
        arm.initial_effort = if complete { None } else { arm.initial_effort.map(|spent| spent + effort) };
        arm.has_tried = true;
        arm.overrun = Some(effort / budget);
        arm.size = size::next(arm.size, arm.record.uses, complete, effort / budget);
        let record = &mut arm.record;
        (record.reward, record.effort) = (memory * record.reward + reward, memory * record.effort + effort);
        record.has_slowed |= gain < FAST_REPAIR;
        record.uses = record.uses.saturating_add(1);
        record.spent += effort;
        self.arms[index].record.virtual_time += effort / self.share(&self.arms[index], self.best_rate()) - reserved;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Milp;

    fn problem() -> Problem {
        let mut milp = Milp::default();
        for _ in 0..1000 {
            milp.add_column(1.0, 0.0, 1.0, true);
        }
        Problem::new(crate::presolve::Presolved::unchanged(milp.into()))
    }

    fn schedule() -> Schedule {
        Schedule::new(&problem(), &[], true)
    }

    /// The share of the effort that the `paying` arm gets over many calls, and how many arms had a call.
    fn play(schedule: &mut Schedule, paying: usize) -> (f64, usize) {
        let mut efforts = vec![0.0; schedule.arms.len()];
        for _ in 0..3000 {
            let arm = schedule.next(|_, _| true).unwrap();
            let (budget, reserved) = (schedule.budget(schedule.arm(arm)), schedule.reserve(arm));
            efforts[arm] += budget;
            schedule.record(arm, reserved, Reached::Unfinished, budget, f64::from(arm == paying));
        }
        (efforts[paying] / efforts.iter().sum::<f64>(), efforts.iter().filter(|&&effort| effort > 0.0).count())
    }

    #[test]
    fn effort_follows_the_source_that_pays_and_none_is_dropped() {
        let mut schedule = schedule();
        for source in [Source::LocalSearch, Source::Support, Source::SubMip] {
            let paying = schedule.arms.iter().position(|arm| arm.technique.source == source).unwrap();
            let (share, used) = play(&mut schedule, paying);
            assert!(share > 0.45 && used == schedule.arms.len(), "{source}: {share}, {used}");
        }
    }

    #[test]
    fn with_no_point_the_local_search_follows_one_call_of_learning_for_as_long_as_it_repairs_fast() {
        let mut schedule = Schedule::new(&problem(), &[], false);
        let sources = [0.0, 0.9, 0.9, 0.1, 0.0].map(|gain| {
            let arm = schedule.next(|_, technique| !technique.quota.starts_afresh).unwrap();
            schedule.record(arm, 0.0, Reached::Unfinished, schedule.budget(schedule.arm(arm)), gain);
            schedule.arm(arm).technique.source
        });
        assert_eq!(sources[..4], [Source::Learning, Source::LocalSearch, Source::LocalSearch, Source::LocalSearch]);
        assert_ne!(sources[4], Source::LocalSearch);
    }

    #[test]
    fn in_a_series_of_short_runs_long_calls_get_their_turn_and_keep_their_merit() {
        let share_of_sub_mips = |has_records: bool| {
            let (mut records, mut on_sub_mips, mut spent) = (Vec::new(), 0.0, 0.0);
            for _ in 0..40 {
                let mut schedule = schedule();
                schedule.resume(if has_records { &records } else { &[] });
                while schedule.spent < 0.1 {
                    let arm = schedule.next(|_, _| true).unwrap();
                    let pays = f64::from(schedule.arm(arm).technique.source == Source::SubMip);
                    let budget = schedule.budget(schedule.arm(arm));
                    schedule.record(arm, 0.0, Reached::Unfinished, budget, pays);
                    on_sub_mips += pays * budget;
                }
                spent += schedule.spent;
                records = schedule.records();
            }
            on_sub_mips / spent
        };
        let [afresh, resumed] = [false, true].map(share_of_sub_mips);
        assert!(afresh == 0.0 && resumed > 0.5, "{afresh}, {resumed}");
    }

    #[test]
    fn every_named_source_but_the_structure_and_the_tree_has_an_arm() {
        let armed: Vec<_> = schedule().arms.iter().map(|arm| arm.technique.source).collect();
        let unarmed: Vec<_> = Source::SEARCH.iter().filter(|source| !armed.contains(source)).collect();
        assert_eq!(unarmed, [&Source::Structure, &Source::Tree]);
    }

    #[test]
    fn a_restart_has_learning_and_no_crossover() {
        let schedule = Schedule::for_restarts(&problem(), &[]);
        let has = |source| schedule.arms.iter().any(|arm| arm.technique.source == source);
        assert_eq!([Source::Learning, Source::Graph, Source::Crossover].map(has), [true, true, false]);
    }

    #[test]
    fn a_size_settles_where_calls_begin_to_run_out() {
        let mut schedule = schedule();
        for _ in 0..100 {
            let reached = if schedule.arm(1).size < 0.6 { Reached::Complete } else { Reached::Unfinished };
            schedule.record(1, 0.0, reached, 0.01, 0.0);
        }
        assert!((0.55..0.65).contains(&schedule.arm(1).size));
    }
}
