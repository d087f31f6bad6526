//! Goals in order of priority: optimise each level in turn, while rows hold the earlier ones.

use super::{Start, launch};
use crate::driver::{Context, Driver, Error, Observer, Outlook, Phase, Reason, Report, Status};
use crate::model::Goal;
use crate::reformulation::Reformulation;

/// A level gets this many times as much of the budget as each later one.
const PRECEDENCE: f64 = 1.5;

struct Stages<'s, 'a> {
    posed: &'s Reformulation<'a>,
    levels: Vec<Vec<Goal>>,
    observer: &'s mut Option<Observer<'a>>,
    /// Those of the levels so far. Each one's plan keeps the levels before it.
    reports: Vec<Report>,
}

impl Stages<'_, '_> {
    /// Optimises a level from a start, with a share of the budget once there is a plan.
    fn optimise(&mut self, rank: usize, start: Option<Start>, budget: &Context, share: f64) -> Result<Report, Error> {
        let level = &self.levels[rank];
        let mut posed = self.posed.clone();
        for (earlier, plan) in self.levels.iter().zip(self.reports[..rank].iter().filter_map(Report::values)) {
            posed.hold(earlier, plan, 0.0)?;
        }
        let mut context = budget.for_stage();
        if !posed.goals.is_empty() {
            posed.aim_at_level(level)?;
            // Later levels are held to this one's value, so its proof is worth more than usual.
            context.outlook =
                if level.iter().all(|goal| goal.terms.is_none()) { Outlook::Sought } else { Outlook::Likely };
        }
        let name = level.iter().map(Goal::name).collect::<Vec<_>>().join(" and ");
        let observer = self.observer.as_mut().map(|observer| Box::new(observer) as _);
        let part = context.share(share);
        let mut driver = Driver::on(posed, if self.reports.is_empty() { context } else { part.clone() }, observer);
        if !driver.posed().goals.is_empty() {
            driver.enter(Phase::Goal { name: &name });
        }
        launch(driver, start, None)?.finish_within(part)
    }

    /// The next level that has not been optimised, or else the first from `rank` on, in a circle, that ran out of its share.
    fn next(&self, rank: usize, budget: &Context) -> Option<usize> {
        let count = self.levels.len();
        if self.reports.len() < count {
            return Some(self.reports.len());
        }
        let open = (rank..count).chain(0..rank).find(|&rank| self.reports[rank].reason().is_budget());
        if budget.exhaustion().is_none() && count > 1 { open } else { None }
    }
}

/// Solves a model for its goals, or for its own objective if it has none. Once there is a plan, it keeps to this `share` of the budget.
pub(super) fn solve<'a>(
    posed: &Reformulation<'a>,
    start: Option<Start>,
    context: &Context,
    observer: &mut Option<Observer<'a>>,
    share: f64,
) -> Result<Report, Error> {
    let mut stages = Stages { posed, levels: posed.levels(), observer, reports: Vec::new() };
    let count = stages.levels.len();
    if count > 1 && context.settings.target.is_some() {
        return Err(Error::Setting("a target is for one objective, and there are goals of several priorities".into()));
    }
    let share_of = |rank: usize| PRECEDENCE / (PRECEDENCE + (count - 1 - rank) as f64);
    let budget = context.share(share);
    let given = start.as_ref().map(Start::zero_filled);
    let first = stages.optimise(0, start, context, share * share_of(0))?;
    if posed.goals.is_empty() {
        return Ok(first);
    }
    let start_objective = first.start_objective().and(given).map(|start| posed.stated.objective_at(&start));
    stages.reports.push(first);
    let mut rank = 0;
    while stages.reports[rank].values().is_some()
        && !matches!(stages.reports[rank].reason(), Reason::Observer | Reason::Cancelled)
        && let Some(next) = stages.next(rank + 1, &budget)
    {
        rank = next;
        let before = stages.reports.get(rank).map(Report::objective);
        let start = stages.reports[rank.min(stages.reports.len() - 1)].values().map(Start::again);
        let report = stages.optimise(rank, start, &budget, share_of(rank))?;
        // A better value for this level voids what the later ones have found.
        if before == Some(report.objective()) && report.status() != Status::Unbounded {
            stages.reports[rank] = report;
        } else {
            stages.reports.truncate(rank);
            stages.reports.push(report);
        }
    }
    let last_reason = stages.reports[rank].reason();
    let report = Report::of_stages(posed, &stages.levels, &stages.reports);
    let is_cut_short = matches!(last_reason, Reason::Observer | Reason::Cancelled);
    let report = if is_cut_short { report.unproved(last_reason) } else { report };
    Ok(report.with_start_objective(start_objective).at_end_of(context))
}
