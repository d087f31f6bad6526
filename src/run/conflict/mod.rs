//! Shrinks an infeasible model to a conflict (an IIS) by a deletion filter (Chinneck and Dravnieks, 1991).
//!
//! It starts from the rows and bounds that prove the relaxation infeasible, if it is. Members then go by
//! the words of their names, such as a family of rows or all that concerns one order, and last in blocks
//! that halve. What is left is infeasible at every moment, so the work can be cut short.

mod trial;

use crate::backend;
use crate::driver::{Conflict, Member, Settings, stem, words};
use crate::model::{Milp, Model, SAME_SUM, Sense};
use crate::reformulation::Reformulation;
use crate::stop::Stop;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;
use trial::{Finding, Trial};

/// A first test of some members gets this long. Those that it leaves open get this many times more, round after round.
const FIRST_TEST: Duration = Duration::from_millis(200);
const GROWTH: u32 = 4;
/// With no time limit, the rounds end at tests of this length.
const LONGEST_TEST: Duration = Duration::from_secs(3600);
/// Members are dropped by at most this many words, the most common ones.
const MOST_WORDS: usize = 200;

fn variables_of(model: &Model, member: Member) -> Vec<usize> {
    match member {
        Member::Row(i) => model.milp().rows.line(i).map(|(j, _)| j).collect(),
        Member::Logical(k) => model.logicals()[k].variables(),
        Member::SemiContinuous(j) | Member::LowerBound(j) | Member::UpperBound(j) | Member::Kept(j) => vec![j],
    }
}

fn is_constraint(member: Member) -> bool {
    matches!(member, Member::Row(_) | Member::Logical(_))
}

fn all_members(model: &Model, kept: &[usize]) -> Vec<Member> {
    let bounds = model.variables().enumerate().flat_map(|(j, variable)| match variable.is_semi_continuous() {
        true => [Some(Member::SemiContinuous(j)), None],
        false => [
            variable.lower().is_finite().then_some(Member::LowerBound(j)),
            variable.upper().is_finite().then_some(Member::UpperBound(j)),
        ],
    });
    let constraints = (0..model.row_count()).map(Member::Row).chain((0..model.logicals().len()).map(Member::Logical));
    constraints.chain(bounds.flatten()).chain(kept.iter().copied().map(Member::Kept)).collect()
}

/// For each row and then each column, its price in the least total violation of the relaxation. If that is
/// infeasible, the rows and bounds with a price are too (Farkas's lemma), and are few.
fn prices(milp: &Milp, stop: &Stop) -> Option<(Vec<f64>, Vec<f64>)> {
    let mut elastic = Milp { cost: vec![0.0; milp.width()], ..milp.relaxed() }.without_rows();
    for i in 0..milp.height() {
        let slacks = [1.0, -1.0].map(|way| (elastic.add_column(1.0, 0.0, f64::INFINITY, false), way));
        elastic.add_row(milp.row_lower[i], milp.row_upper[i], milp.rows.line(i).chain(slacks));
    }
    backend::duals(elastic, Sense::Minimize, stop).ok()
}

struct Filter<'a> {
    trial: Trial<'a>,
    /// These are infeasible together.
    members: Vec<Member>,
    /// Without any one of these, the others have a point.
    needed: BTreeSet<Member>,
}

impl Filter<'_> {
    /// Drops the block if the rest is infeasible, and says whether it is; `None` if that was not decided.
    fn try_without(&mut self, block: &[Member]) -> Option<bool> {
        let block: BTreeSet<_> = block.iter().copied().collect();
        let rest: Vec<_> = self.members.iter().copied().filter(|member| !block.contains(member)).collect();
        let finding = self.trial.test(&rest);
        log::debug!(
            "{:.2} s: without {} of {} members, {}",
            self.trial.stop.elapsed().as_secs_f64(),
            block.len(),
            self.members.len(),
            match finding {
                Some(Finding::Infeasible) => "infeasible",
                Some(Finding::Point(_)) => "feasible",
                None => "undecided",
            }
        );
        match finding? {
            Finding::Infeasible => {
                self.members = rest;
                Some(true)
            }
            Finding::Point(point) => {
                // A point that misses only one member shows that one to be needed, whatever else was left out.
                let missed: Vec<_> =
                    block.iter().filter(|&&member| block.len() == 1 || !self.trial.holds(member, &point)).collect();
                self.needed.extend(missed.iter().copied().filter(|_| missed.len() == 1));
                Some(false)
            }
        }
    }

    fn open(&self, fits: impl Fn(Member) -> bool) -> Vec<Member> {
        self.members.iter().copied().filter(|&member| fits(member) && !self.needed.contains(&member)).collect()
    }

    /// Starts from what the proof of an infeasible relaxation uses.
    fn drop_unpriced(&mut self) {
        let (members, stop) = (self.members.clone(), self.trial.stop.for_preparation());
        let Some((rows, columns)) = self.trial.part(&members).ok().and_then(|part| prices(part.milp(), &stop)) else {
            return;
        };
        // The part has a row for each of these members, in order.
        let as_rows = members.iter().filter(|member| matches!(member, Member::Row(_) | Member::Kept(_)));
        let mut unpriced: Vec<_> =
            as_rows.zip(rows).filter(|(_, price)| price.abs() <= SAME_SUM).map(|(&member, _)| member).collect();
        unpriced.extend(members.iter().filter(|&&member| match member {
            Member::LowerBound(j) => columns[j] <= SAME_SUM,
            Member::UpperBound(j) => columns[j] >= -SAME_SUM,
            Member::Logical(_) => true,
            _ => false,
        }));
        self.trial.keeps_integers = false;
        self.try_without(&unpriced);
        self.needed.clear();
        self.trial.keeps_integers = true;
    }

    /// Tries to drop the constraints of each family, and then those that share any other word.
    fn drop_by_name(&mut self) {
        let (model, mut blocks) = (self.trial.model, BTreeMap::<(bool, &str), Vec<Member>>::new());
        for member in self.open(is_constraint) {
            let name = member.name(model);
            let keys: BTreeSet<_> = words(name).skip(1).map(|word| (true, word)).chain([(false, stem(name))]).collect();
            keys.into_iter().for_each(|key| blocks.entry(key).or_default().push(member));
        }
        let mut blocks: Vec<_> = blocks.into_iter().collect();
        blocks.sort_by_key(|((is_index, _), block)| (*is_index, std::cmp::Reverse(block.len())));
        for (_, mut block) in blocks.into_iter().take(MOST_WORDS) {
            if self.trial.stop.is_due() {
                return;
            }
            // Constraints come first among the members, and in order.
            let constraints = &self.members[..self.members.partition_point(|&member| is_constraint(member))];
            block.retain(|member| constraints.binary_search(member).is_ok());
            let may_go = block.len() > 1 && !block.iter().any(|member| self.needed.contains(member));
            if may_go && self.try_without(&block) == Some(true) {
                self.drop_idle_bounds();
            }
        }
    }

    /// Tries blocks that halve. Where few of them go, smaller ones are tried at once.
    fn sift(&mut self, fits: impl Fn(Member) -> bool + Copy) {
        let mut size = self.open(fits).len().div_ceil(2);
        while size > 0 {
            let before = self.members.len();
            for block in self.open(fits).chunks(size) {
                if self.trial.stop.is_due() {
                    return;
                }
                self.try_without(block);
            }
            let next = size.div_ceil(if self.members.len() < before { 2 } else { 4 });
            size = if size == 1 { 0 } else { next.min(self.open(fits).len()) };
        }
    }

    /// Drops what is said of a variable that stands in no constraint, unless that is a conflict by itself. It needs no test.
    fn drop_idle_bounds(&mut self) {
        let model = self.trial.model;
        let constraints = self.members.iter().copied().filter(|&member| is_constraint(member));
        let used: BTreeSet<_> = constraints.flat_map(|member| variables_of(model, member)).collect();
        let is_idle = |member: Member| {
            let j = (!is_constraint(member)).then(|| variables_of(model, member)[0]);
            j.is_some_and(|j| !used.contains(&j) && self.trial.has_value(j))
        };
        self.members = self.members.iter().copied().filter(|&member| !is_idle(member)).collect();
    }

    /// Constraints go first, since the bounds keep their tests small.
    fn round(&mut self) {
        self.drop_by_name();
        self.sift(is_constraint);
        self.drop_idle_bounds();
        self.sift(|member| !is_constraint(member));
    }
}

/// A conflict among the members that `may_conflict`, kept variables included. They must be infeasible together.
pub(super) fn find(
    posed: &Reformulation<'_>,
    may_conflict: &dyn Fn(Member) -> bool,
    settings: &Settings,
    stop: Stop,
) -> Conflict {
    let (model, origin) = (posed.stated, posed.origin.as_deref().unwrap_or_default());
    let start: Vec<_> = (0..origin.len()).map(|j| posed.value_at(origin, j)).collect();
    let members = all_members(model, &posed.kept).into_iter().filter(|&member| may_conflict(member)).collect();
    let trial = Trial {
        model,
        start: &start,
        kept: &posed.kept,
        settings: settings.for_side_run(),
        stop,
        time: None,
        keeps_integers: true,
    };
    let mut filter = Filter { trial, members, needed: BTreeSet::new() };
    filter.drop_unpriced();
    let times =
        std::iter::successors(Some(FIRST_TEST), |time| Some(*time * GROWTH).filter(|time| *time <= LONGEST_TEST));
    for time in times {
        filter.trial.time = Some(time);
        filter.round();
        if filter.open(|_| true).is_empty() || filter.trial.stop.is_due() {
            break;
        }
    }
    filter.drop_idle_bounds();
    let is_irreducible = filter.open(|_| true).is_empty();
    let Filter { mut trial, members, .. } = filter;
    (trial.keeps_integers, trial.stop) = (false, trial.stop.with_at_least(FIRST_TEST));
    let needs_integrality = model.integer_count() > 0 && matches!(trial.test(&members), Some(Finding::Point(_)));
    Conflict::new(model, &start, members, is_irreducible, needs_integrality)
}
