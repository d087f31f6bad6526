//! Shrinks an infeasible model to a conflict by a deletion filter (Chinneck and Dravnieks, 1991), in
//! blocks that halve. What is left is infeasible at every moment, so the work can be cut short.

mod trial;

use crate::backend;
use crate::driver::{Conflict, Member, Settings};
use crate::model::{Milp, Model, SAME_SUM, Sense};
use crate::stop::Stop;
use std::collections::BTreeSet;
use std::time::Duration;
use trial::Trial;

/// A first test of some members gets this long. Those that it leaves open get this many times more, round after round.
const FIRST_TEST: Duration = Duration::from_millis(200);
const GROWTH: u32 = 4;
/// With no time limit, the rounds end at tests of this length.
const LONGEST_TEST: Duration = Duration::from_secs(3600);

fn variables_of(model: &Model, member: Member) -> Vec<usize> {
    match member {
        Member::Row(i) => model.milp().rows.line(i).map(|(j, _)| j).collect(),
        Member::Logical(k) => model.logicals()[k].variables(),
        Member::SemiContinuous(j) | Member::LowerBound(j) | Member::UpperBound(j) => vec![j],
    }
}

fn is_constraint(member: Member) -> bool {
    matches!(member, Member::Row(_) | Member::Logical(_))
}

fn all_members(model: &Model) -> Vec<Member> {
    let bounds = model.variables().enumerate().flat_map(|(j, variable)| match variable.is_semi_continuous() {
        true => [Some(Member::SemiContinuous(j)), None],
        false => [
            variable.lower().is_finite().then_some(Member::LowerBound(j)),
            variable.upper().is_finite().then_some(Member::UpperBound(j)),
        ],
    });
    let constraints = (0..model.row_count()).map(Member::Row).chain((0..model.logicals().len()).map(Member::Logical));
    constraints.chain(bounds.flatten()).collect()
}

/// The rows and bounds that price the least total violation of the relaxation. If that is infeasible, they are too, and are few.
fn priced(milp: &Milp, stop: &Stop) -> Option<BTreeSet<Member>> {
    let mut elastic = Milp { cost: vec![0.0; milp.width()], ..milp.relaxed() }.without_rows();
    for i in 0..milp.height() {
        let slacks = [1.0, -1.0].map(|way| (elastic.add_column(1.0, 0.0, f64::INFINITY, false), way));
        elastic.add_row(milp.row_lower[i], milp.row_upper[i], milp.rows.line(i).chain(slacks));
    }
    let (prices, reduced_costs) = backend::duals(elastic, Sense::Minimize, stop).ok()?;
    let is_priced = |&(_, price): &(usize, f64)| price.abs() > SAME_SUM;
    let rows = prices.into_iter().enumerate().filter(is_priced).map(|(i, _)| Member::Row(i));
    let bounds = reduced_costs.into_iter().take(milp.width()).enumerate().filter(is_priced);
    Some(
        rows.chain(bounds.map(|(j, price)| if price > 0.0 { Member::LowerBound(j) } else { Member::UpperBound(j) }))
            .collect(),
    )
}

struct Filter<'a> {
    trial: Trial<'a>,
    /// These are infeasible together.
    members: Vec<Member>,
    /// Without any one of these, the others have a point.
    needed: BTreeSet<Member>,
}

impl Filter<'_> {
    /// Drops the block if the rest is infeasible.
    fn try_without(&mut self, block: &[Member]) {
        let block: BTreeSet<_> = block.iter().copied().collect();
        let rest: Vec<_> = self.members.iter().copied().filter(|member| !block.contains(member)).collect();
        match self.trial.has_point(&rest) {
            Some(false) => self.members = rest,
            Some(true) if block.len() == 1 => self.needed.extend(block),
            _ => {}
        }
    }

    fn open(&self, fits: impl Fn(Member) -> bool) -> Vec<Member> {
        self.members.iter().copied().filter(|&member| fits(member) && !self.needed.contains(&member)).collect()
    }

    fn sift(&mut self, fits: impl Fn(Member) -> bool + Copy) {
        let mut size = self.open(fits).len();
        while size > 0 {
            size = size.div_ceil(2);
            for block in self.open(fits).chunks(size) {
                if self.trial.stop.is_due() {
                    return;
                }
                self.try_without(block);
            }
            size = if size == 1 { 0 } else { size.min(self.open(fits).len()) };
        }
    }

    fn drop_idle_bounds(&mut self) {
        let model = self.trial.model;
        let constraints = self.members.iter().copied().filter(|&member| is_constraint(member));
        let used: BTreeSet<_> = constraints.flat_map(|member| variables_of(model, member)).collect();
        let idle = self.open(|member| !is_constraint(member) && !used.contains(&variables_of(model, member)[0]));
        if !idle.is_empty() {
            self.try_without(&idle);
        }
    }

    /// Constraints go first, since the bounds keep their tests small.
    fn round(&mut self) {
        self.sift(is_constraint);
        self.drop_idle_bounds();
        self.sift(|member| !is_constraint(member));
    }

    /// Shrinks at one stroke if the relaxation is infeasible.
    fn shrink_relaxation(&mut self) {
        self.trial.keeps_integers = false;
        if let Some(priced) = priced(self.trial.model.milp(), &self.trial.stop.for_preparation()) {
            self.try_without(
                &self.open(|member| !matches!(member, Member::SemiContinuous(_)) && !priced.contains(&member)),
            );
        }
        self.needed.clear();
        self.trial.keeps_integers = true;
    }
}

/// A conflict of the model, which need not be known to be infeasible. `None` if none smaller than the
/// model is found, or it is not shown to be infeasible.
pub(super) fn find(model: &Model, is_infeasible: bool, settings: &Settings, stop: Stop) -> Option<Conflict> {
    let trial = Trial { model, backend: settings.backend.clone(), stop, time: None, keeps_integers: true };
    let mut filter = Filter { trial, members: all_members(model), needed: BTreeSet::new() };
    if !is_infeasible && filter.trial.has_point(&filter.members) != Some(false) {
        return None;
    }
    let count = filter.members.len();
    filter.shrink_relaxation();
    let times =
        std::iter::successors(Some(FIRST_TEST), |time| Some(*time * GROWTH).filter(|time| *time <= LONGEST_TEST));
    for time in times {
        filter.trial.time = Some(time);
        filter.round();
        if filter.open(|_| true).is_empty() || filter.trial.stop.is_due() {
            break;
        }
    }
    let is_irreducible = filter.open(|_| true).is_empty();
    let Filter { mut trial, members, .. } = filter;
    (trial.keeps_integers, trial.stop) = (false, trial.stop.with_at_least(FIRST_TEST));
    let needs_integrality = model.integer_count() > 0 && trial.has_point(&members) == Some(true);
    (is_irreducible || members.len() < count).then(|| Conflict::new(model, members, is_irreducible, needs_integrality))
}
