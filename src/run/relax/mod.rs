//! The feasibility relaxation: the cheapest violation of soft rows and bounds, then the best plan at that cost.
//!
//! A model that is soft all over has lost its bounds and its structure, and is slow to search. So each of the two searches
//! first has a narrow run, in which only the kinds of rows that the linear relaxation or the plan so far violates are soft.

mod least;
mod linear;
mod prices;

use super::{Run, Start, goals, unless_failed};
use crate::driver::{Context, Error, Member, Outlook, Relaxation, Report, Source, Status};
use crate::model::{Check, Model};
use crate::reformulation::{Prices, Reformulation, Soft};
use linear::LinearRelaxation;
use prices::{alike, are_broad, cost_of, prices};

/// The linear relaxation gets this share of the time.
const LINEAR_SHARE: f64 = 0.15;
/// The narrow run for the best plan gets this share of the budget, or these calls if there is no limit.
const NARROW_SHARE: f64 = 0.7;
const NARROW_CALLS: u64 = 3000;

/// What a plan violates. `first` is the report of the search for the least cost, which is at least `least`.
fn relaxation(model: &Model, prices: &Prices, plan: &[f64], first: &Report, least: f64) -> Result<Relaxation, Error> {
    let violations = model.check(plan)?.violations().to_vec();
    let cost = cost_of(&violations, prices);
    let is_proved = first.status() == Status::Optimal || violations.is_empty();
    let bound = if is_proved { cost } else { first.bound().unwrap_or(0.0).max(least).clamp(0.0, cost) };
    Ok(Relaxation { violations, cost, bound, is_proved })
}

impl<'a> Run<'a> {
    /// Answers "what must give, and by how much?". It finds the cheapest violation of the `soft` rows and bounds,
    /// each with its price for a unit, and then the best plan at that cost. With none, any may give at a price of 1.
    ///
    /// The report's [`relaxation`](Report::relaxation) lists what its plan violates. A start and limits on changes
    /// work as in [`solve`](Self::solve). The observer hears the first search as [`Event::Violation`](crate::Event::Violation)s.
    ///
    /// ```
    /// use augmint::io::{Format, parse_model};
    /// use augmint::{Member, Run};
    ///
    /// let model = parse_model("min\n x\nst\n hours: x + y <= 6\n orders: x + 2 y >= 13\nend", Format::Lp)?;
    /// let report = Run::new(&model).relax([(Member::Row(0), 10.0)])?;
    /// assert_eq!(report.relaxation().map(|relaxation| relaxation.cost()), Some(5.0));
    /// assert_eq!(report.values(), Some(&[0.0, 6.5][..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve); if there is an oracle; if a price is not positive; and for a member that is not a row
    /// or a bound, or is a bound of a variable that is semi-continuous or in a logical constraint.
    pub fn relax(mut self, soft: impl IntoIterator<Item = (Member, f64)>) -> Result<Report, Error> {
        if self.oracle.is_some() {
            return Err(Error::Setting("a relaxation takes no oracle".into()));
        }
        let model = self.model;
        let mut context = self.context();
        context.outlook = Outlook::Likely;
        let prices = prices(model, &soft.into_iter().collect::<Vec<_>>())?;
        let linear = LinearRelaxation::solve(model, &prices, &context.share(LINEAR_SHARE).stop);
        let mut first = self.cheapest_violation(&prices, &linear, &context)?;
        let Some(plan) = &first.values().map(Vec::from) else { return unless_failed(self.lazy.as_deref(), first) };
        let start = self.check_of_start()?.filter(Check::is_feasible);

        let mut known = plan.to_vec();
        let mut source = if start.is_some() { Source::Start } else { Source::Repair };
        let cheapest = relaxation(model, &prices, plan, &first, linear.bound)?;
        let giving = linear.affordable(&prices, cheapest.cost);
        if are_broad(model, &giving) {
            let fewer = alike(model, &giving, cheapest.violations.iter().map(Soft::of));
            let calls = (!context.is_limited(true)).then_some(NARROW_CALLS);
            let budget = context.for_stage().share(NARROW_SHARE).within(None, calls);
            let narrow = self.best_plan((&fewer, true), plan, (plan, source), &budget)?;
            narrow.values().into_iter().for_each(|better| known = better.into());
            source = Source::Earlier;
            first = first.with_steps_of(&narrow);
        }
        let best = self.best_plan((&giving, false), plan, (&known, source), &context)?;
        let relaxation = relaxation(model, &prices, best.values().unwrap_or(&known), &first, linear.bound)?;
        unless_failed(
            self.lazy.as_deref(),
            best.after_relaxing(&first, Some(relaxation), start.map(|check| check.objective())),
        )
    }

    fn check_of_start(&self) -> Result<Option<Check>, Error> {
        Ok(self.checked_start()?.and_then(|start| self.model.check(&start.zero_filled()).ok()))
    }

    /// The search for the best plan whose violations cost no more than those of `cheapest`. The observer hears its start as from that source.
    fn best_plan(
        &mut self,
        (prices, is_narrow): (&Prices, bool),
        cheapest: &[f64],
        (start, source): (&[f64], Source),
        context: &Context,
    ) -> Result<Report, Error> {
        let mut softened = Reformulation::plain(self.model);
        softened.soften(prices)?;
        softened.limit_violations_to(cheapest)?;
        let (mut posed, _) = self.posed_from(softened, false, &context.stop)?;
        if is_narrow {
            posed.doubt = Some("only some of the soft rows and bounds were tried".into());
        }
        let mut start = Start::again(start);
        start.source = source;
        goals::solve(&posed, Some(start), context, &mut self.observer, 1.0)
    }
}
