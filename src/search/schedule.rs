//! Decides which short call comes next, how large it is and how long it may take: a bandit
//! scheduler, after Hendel (2022), who also adapts each size to whether its calls finish.
//!
//! Each source gets a share of the effort that follows its recent gain for each second, above a
//! floor. So a model pays little for a source that does not suit it, and none is dropped for good.

use super::neighbourhood::Relaxed;
use super::problem::Problem;
use super::technique::{self, Reached, Technique, Terms};
use crate::driver::Source;

/// A first subproblem frees about this many columns.
const FIRST_COLUMNS: f64 = 100.0;
/// Less than this share would change nothing on a large model, and more is most of a small one.
const LEAST_FIRST_SIZE: f64 = 0.02;
const MOST_FIRST_SIZE: f64 = 0.3;
/// One gain counts for at most this many typical ones.
const LARGEST_REWARD: f64 = 8.0;
/// The weight of a new gain in the typical one.
const NEW_GAIN: f64 = 0.2;
/// An arm's record fades while it works: by a factor of e in this many budgets ...
const MEMORY_BUDGETS: f64 = 4.0;
/// ... and this share of the run so far.
const MEMORY_SHARE: f64 = 0.03;
/// The odds of a size stay within these, so that a few calls can bring it back.
const LEAST_ODDS: f64 = 1e-4;
const MOST_ODDS: f64 = 1e2;
/// Changes of size stop getting smaller after this many calls, since the point keeps moving.
const SETTLED_USES: u32 = 30;

/// An arm that has yet to finish a fresh start gets this share besides, since nothing shows its worth before that.
const EAGERNESS: f64 = 0.4;
/// That fades by a factor of e in these seconds and this many passes over the model.
const EAGER_SECONDS: f64 = 0.4;
const EAGER_PASSES: f64 = 100.0;
/// An arm that the others wait for gets this share besides, which is more than all of theirs.
const AWAITED: f64 = 6.0;
/// Less violation counts this much beside a gain, since the arm that finds a point seldom shows it coming.
const VIOLATION_WORTH: f64 = 0.5;

/// One technique, with its record.
pub(super) struct Arm {
    pub technique: Box<dyn Technique>,
    pub size: f64,
    uses: u32,
    /// Whether it has nothing more to do, or is switched off.
    is_retired: bool,
    /// The effort so far on its first fresh start from the present relaxation, while that is unfinished.
    eager_for: Option<f64>,
    /// Whether the other arms are known to gain from its end.
    is_awaited: bool,
    reward: f64,
    effort: f64,
    /// Effort so far, each part divided by the share that the arm then had. The least goes next.
    virtual_time: f64,
}

pub(super) struct Schedule {
    arms: Vec<Arm>,
    /// What one pass over the model takes, which no call can do without.
    pass: f64,
    /// Effort in all, and lately without a gain.
    spent: f64,
    stall: f64,
    typical_gain: Option<f64>,
    is_improving: bool,
}

impl Schedule {
    pub fn new(problem: &Problem, unused: &[Source], has_point: bool) -> Self {
        let size = (FIRST_COLUMNS / problem.integers.len() as f64).clamp(LEAST_FIRST_SIZE, MOST_FIRST_SIZE);
        let wanted =
            technique::all(problem).into_iter().filter(|technique| !has_point || !unused.contains(&technique.source()));
        let arms = wanted
            .map(|technique| Arm {
                size,
                uses: 0,
                reward: 0.0,
                effort: 0.0,
                virtual_time: 0.0,
                is_retired: false,
                is_awaited: false,
                eager_for: technique.starts_afresh().then_some(0.0),
                technique,
            })
            .collect();
        Self { arms, pass: problem.pass_seconds(), spent: 0.0, stall: 0.0, typical_gain: None, is_improving: has_point }
    }

    /// Forgets the time without a point, which says nothing about how hard it is to improve one.
    pub fn begin_improving(&mut self, unused: &[Source]) {
        self.arms.iter_mut().for_each(|arm| arm.is_retired |= unused.contains(&arm.technique.source()));
        (self.spent, self.stall, self.typical_gain, self.is_improving) = (0.0, 0.0, None, true);
        self.arms.iter_mut().for_each(|arm| (arm.virtual_time, arm.effort, arm.reward, arm.uses) = (0.0, 0.0, 0.0, 0));
    }

    /// After the relaxation has changed, fresh starts deserve another try.
    pub fn renew(&mut self, relaxation: &Relaxed) {
        for arm in &mut self.arms {
            arm.eager_for = arm.technique.starts_afresh().then_some(0.0);
            arm.is_awaited |= arm.technique.is_awaited_after(relaxation);
        }
    }

    pub fn spent(&self) -> f64 {
        self.spent
    }

    pub fn arm(&self, arm: usize) -> &Arm {
        &self.arms[arm]
    }

    /// In seconds. Budgets grow while nothing is gained.
    pub fn budget(&self, arm: &Arm) -> f64 {
        let Terms { seconds, passes, of_stall, .. } = arm.technique.terms();
        seconds + passes * self.pass + of_stall * self.stall
    }

    fn share(&self, arm: &Arm) -> f64 {
        let rate = |arm: &Arm| arm.reward / (arm.effort + self.budget(arm));
        // One typical gain in all the time so far is the least that counts as a good rate.
        let best = self.arms.iter().map(rate).fold(1.0 / (self.spent + self.pass), f64::max);
        let eagerness = arm
            .eager_for
            .map_or(0.0, |spent| EAGERNESS * f64::exp(-spent / (EAGER_SECONDS + EAGER_PASSES * self.pass)));
        let Terms { floor, first_floor, .. } = arm.technique.terms();
        eagerness
            + if arm.is_awaited { AWAITED } else { 0.0 }
            + if self.is_improving {
                floor + rate(arm) / best
            } else {
                first_floor + VIOLATION_WORTH * rate(arm) / best
            }
    }

    /// The arm whose next call would be half paid off first.
    pub fn next(&mut self, is_ready: impl Fn(usize, &dyn Technique) -> bool) -> Option<usize> {
        let prices: Vec<f64> = self.arms.iter().map(|arm| self.budget(arm) / self.share(arm)).collect();
        let ready =
            self.arms.iter().enumerate().filter(|&(index, arm)| !arm.is_retired && is_ready(index, &*arm.technique));
        let (due, chosen) = ready
            .map(|(index, arm)| (arm.virtual_time + 0.5 * prices[index], index))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        // An arm that was not ready has no turns to catch up on.
        self.arms.iter_mut().zip(prices).for_each(|(arm, price)| arm.virtual_time = arm.virtual_time.max(due - price));
        if let Some(tutor) = self.arms[chosen].technique.tutor().filter(|_| self.arms[chosen].uses == 0) {
            let learnt = self.arms.iter().find(|arm| arm.technique.source() == tutor).map(|arm| arm.size);
            self.arms[chosen].size = learnt.unwrap_or(self.arms[chosen].size);
        }
        Some(chosen)
    }

    /// Charges an arm for a call that is starting, so that other threads do not all take the same
    /// one. Returns the charge, which [`record`](Self::record) replaces by the true one.
    pub fn reserve(&mut self, arm: usize) -> f64 {
        let charge = self.budget(&self.arms[arm]) / self.share(&self.arms[arm]);
        self.arms[arm].virtual_time += charge;
        charge
    }

    /// Records a call that has returned.
    pub fn record(&mut self, arm: usize, reserved: f64, reached: Reached, effort: f64, gain: f64) {
        let (Arm { technique, size, .. }, complete) = (&self.arms[arm], reached.is_complete());
        log::trace!("{technique:?} at size {size:.3} took {effort:.4} s and gained {gain}: {reached:?}");
        self.spent += effort;
        self.stall = if gain > 0.0 { 0.5 * self.stall } else { self.stall + effort };
        let mut reward = 0.0;
        if gain > 0.0 {
            // Early gains are far larger than late ones, so each is measured against recent ones.
            let typical = self.typical_gain.get_or_insert(gain);
            reward = (gain / *typical).min(LARGEST_REWARD);
            *typical *= 1.0 + NEW_GAIN * (reward - 1.0);
        }
        let memory = f64::exp(-effort / (MEMORY_BUDGETS * self.budget(&self.arms[arm]) + MEMORY_SHARE * self.spent));
        let record = &mut self.arms[arm];
        record.is_retired |= reached == Reached::Exhausted;
        record.is_awaited = (record.is_awaited && !complete) || reached == Reached::Promising;
        record.reward = memory * record.reward + reward;
        record.eager_for = record.eager_for.filter(|_| !complete).map(|spent| spent + effort);
        record.effort = memory * record.effort + effort;
        // Steps shrink with use, so that the size settles where about half of the calls finish.
        let factor = 1.0 + 1.0 / f64::from(record.uses.min(SETTLED_USES) + 1).sqrt();
        let odds = (record.size / (1.0 - record.size) * if complete { factor } else { factor.recip() })
            .clamp(LEAST_ODDS, MOST_ODDS);
        record.size = odds / (1.0 + odds);
        record.uses = record.uses.saturating_add(1);
        self.arms[arm].virtual_time += effort / self.share(&self.arms[arm]) - reserved;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Milp;

    fn schedule() -> Schedule {
        let mut milp = Milp::default();
        for _ in 0..1000 {
            milp.add_column(1.0, 0.0, 1.0, true);
        }
        Schedule::new(&Problem::new(crate::presolve::Presolved::unchanged(milp.into())), &[], true)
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
            let paying = schedule.arms.iter().position(|arm| arm.technique.source() == source).unwrap();
            let (share, used) = play(&mut schedule, paying);
            assert!(share > 0.45 && used == schedule.arms.len(), "{source}: {share}, {used}");
        }
    }

    #[test]
    fn every_named_source_but_the_tree_has_an_arm() {
        let armed: Vec<_> = schedule().arms.iter().map(|arm| arm.technique.source()).collect();
        let unarmed: Vec<_> = Source::SEARCH.iter().filter(|source| !armed.contains(source)).collect();
        assert_eq!(unarmed, [&Source::Tree]);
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
