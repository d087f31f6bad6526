//! The search for the cheapest violation.

use super::linear::LinearRelaxation;
use super::prices::{alike, are_broad, cost_of, soft_of};
use crate::driver::{Context, Driver, Error, Event, Outlook, Progress, Report, Status};
use crate::reformulation::{Prices, Reformulation, Soft};
use crate::run::why::explained;
use crate::run::{Run, Start, launch};
use std::ops::ControlFlow::Continue;

/// Once it has a plan, it gets at most this share of the budget.
const FIRST_SHARE: f64 = 0.7;
/// If most of the model is soft, a run that only shows what gives gets these calls and this much of that share.
const FIRST_CALLS: u64 = 200;
const FIRST_RUN_SHARE: f64 = 0.4;
/// A narrow run gets these calls, and this much of what is left.
const NARROW_CALLS: u64 = 1000;
const NARROW_SHARE: f64 = 0.7;
/// One that may have no plan gets these seconds of work if nothing else limits it, since calls count only from the first plan on.
const NARROW_SECONDS: f64 = 2.0;
/// A narrow run that ends in a proof is seldom beaten, so the last run gets only this share of what is left.
const SHARE_AFTER_NARROW: f64 = 0.5;

impl<'a> Run<'a> {
    /// The plan of the cheapest violation, or why there is none.
    pub(super) fn cheapest_violation(
        &mut self,
        prices: &Prices,
        linear: &LinearRelaxation,
        context: &Context,
    ) -> Result<Report, Error> {
        let model = self.model;
        let mut whole = context.part();
        whole.outlook = Outlook::Sought;
        whole.settings.stall_limit = context.settings.stall_limit;
        let share = whole.share(FIRST_SHARE);
        if !are_broad(model, prices) {
            return self.try_all(prices, &whole, share, context);
        }
        let narrow_budget = || share.share(NARROW_SHARE).within(None, Some(NARROW_CALLS));
        let narrow = match self.try_the_likely(linear.likely(model, prices), prices, narrow_budget())? {
            Some(narrow) => narrow,
            None => {
                let brief = share.share(FIRST_RUN_SHARE).within(None, Some(FIRST_CALLS));
                let first = self.try_all(prices, &whole, brief, context)?;
                let goes_on = first.reason().is_budget() && share.exhaustion().is_none();
                let (Some(plan), true) = (first.values(), goes_on) else { return Ok(first) };
                let fewer = alike(model, prices, model.check(plan)?.violations().iter().map(Soft::of));
                let (narrow, _) = self.lessen_violation(&fewer, Some(plan), &whole, narrow_budget())?;
                if narrow.values().is_some() { narrow.with_steps_of(&first) } else { first }
            }
        };
        let plan = narrow.values().unwrap_or_default();
        let giving = linear.affordable(prices, cost_of(model.check(plan)?.violations(), prices));
        let rest = if narrow.status() == Status::Optimal { share.share(SHARE_AFTER_NARROW) } else { share.clone() };
        Ok(self.lessen_violation(&giving, Some(plan), &whole, rest)?.0.with_steps_of(&narrow))
    }

    /// A run with all that is soft. If it finds no plan, its report says why.
    fn try_all(
        &mut self,
        prices: &Prices,
        whole: &Context,
        budget: Context,
        question: &Context,
    ) -> Result<Report, Error> {
        let (report, posed) = self.lessen_violation(prices, None, whole, budget)?;
        if report.values().is_some() {
            return Ok(report);
        }
        let is_hard = |member| soft_of(member).is_none_or(|soft| !prices.contains_key(&soft));
        Ok(explained(report.without_relaxation(), &posed, &is_hard, question))
    }

    /// A narrow run on what is `likely` to give and what the user's start violates, if those are few and it finds a plan.
    fn try_the_likely(
        &mut self,
        mut likely: Prices,
        prices: &Prices,
        budget: Context,
    ) -> Result<Option<Report>, Error> {
        if likely.is_empty() {
            return Ok(None);
        }
        if let Some(check) = self.check_of_start()? {
            likely.extend(check.violations().iter().filter_map(|violation| prices.get_key_value(&Soft::of(violation))));
        }
        if are_broad(self.model, &likely) {
            return Ok(None);
        }
        let budget = budget.or_with_work(NARROW_SECONDS);
        let (report, _) = self.lessen_violation(&likely, None, &budget, budget.clone())?;
        Ok(report.values().is_some().then_some(report))
    }

    /// One run whose objective is the cost of the violations, from a plan or else from the user's start. It may take
    /// the `whole` budget for any plan, and else takes this one.
    fn lessen_violation(
        &mut self,
        prices: &Prices,
        plan: Option<&[f64]>,
        whole: &Context,
        budget: Context,
    ) -> Result<(Report, Reformulation<'a>), Error> {
        let mut posed = Reformulation::plain(self.model);
        posed.soften(prices)?;
        posed.aim_at_violations()?;
        let (posed, start) = self.posed_from(posed, false, &whole.stop)?;
        let hear = |event: &Event<'_>, progress: &Progress| {
            let (Some(observer), &Event::Incumbent { values, .. }) = (&mut self.observer, event) else {
                return Continue(());
            };
            match self.model.milp().violation(values) {
                (0, _) => Continue(()),
                (count, amount) => observer(&Event::Violation { count, amount }, &progress.without_objective()),
            }
        };
        let start = plan.map(Start::again).or(start.map(Start::known));
        let driver = Driver::on(posed.clone(), whole.for_stage(), Some(Box::new(hear)));
        let report = launch(driver, start, None)?.finish_within(budget.for_stage())?;
        log::debug!(
            "{:.2} s: with {} soft, the least cost is {:?}, and its bound {:?}",
            report.time().as_secs_f64(),
            prices.len(),
            report.objective(),
            report.bound()
        );
        Ok((report, posed))
    }
}
