//! Traces the curve, in rounds of short runs that each start from the plans so far.
//!
//! A round first halves the price of a change, as Algorithm II halves μ. A price finds only the corners of
//! the curve's convex hull, so limits on the count then fill in the rest and give the proofs (the
//! ε-constraint method of Haimes, Lasdon and Wismer, 1971).

use super::frontier::Frontier;
use crate::driver::{Driver, Ending, Error, Event, Phase, Progress, Reason, Report, Settings, Source, Status};
use crate::model::Precision;
use crate::model::number::Rational;
use crate::reformulation::Reformulation;
use crate::run::{Run, Start, launch};
use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

/// In the first round a short run gets this share of a time limit, or else this many calls. Each round doubles that.
const FIRST_SHARE: f64 = 1.0 / 40.0;
const FIRST_CALLS: f64 = 200.0;
/// The run for the best plan of all gets at least this many times as much, since every share is measured against it.
const FOR_THE_BEST: f64 = 5.0;
/// A run for a proof gets this many times as much as the others of its round.
const FOR_A_PROOF: f64 = 3.0;
/// The last price is this share of the best plan's mean gain for each change.
const LAST_PRICE: f64 = 0.25;
/// In the first round each limit is this much above the last. Each round halves that.
const FIRST_SPACING: f64 = 0.5;

struct Sweep<'a> {
    /// Holds the best plan of all, the limits and the user's observer.
    driver: Driver<'a>,
    origin: Vec<f64>,
    frontier: Frontier,
    /// The limits on changes at which a run has ended with no verdict, so that another would too.
    abandoned: BTreeSet<usize>,
    /// The bits of the prices whose last run found no plan.
    idle_prices: BTreeSet<u64>,
    /// The user's limit on changes.
    cap: usize,
    /// What a short run may take, as a multiple of the first round's.
    effort: f64,
}

impl<'a> Sweep<'a> {
    fn limit(&self) -> Option<Reason> {
        self.driver.limit().or(self.driver.call_limit())
    }

    fn is_open(&self, most: usize) -> bool {
        !self.frontier.is_settled(most) && !self.abandoned.contains(&most)
    }

    /// The limits on changes whose proofs settle the curve: the last before each plan, and the user's.
    fn counts(&self) -> impl Iterator<Item = usize> + use<> {
        self.frontier
            .plans
            .keys()
            .filter_map(|count| count.checked_sub(1))
            .chain([self.cap])
            .collect::<Vec<_>>()
            .into_iter()
    }

    /// Takes a plan, and returns its value.
    fn offer(&mut self, point: &[f64], source: Source) -> f64 {
        let posed = self.driver.posed().clone();
        let value = posed.stated.milp().careful_value(point);
        self.frontier.offer(posed.change_count(point), value, point);
        self.driver.keep(&posed.lift(point.into()), source);
        value
    }

    /// One short run from `start`, or else from the user's.
    fn solve(
        &mut self,
        posed: Reformulation<'a>,
        start: Option<Vec<f64>>,
        effort: f64,
        seeks_proof: bool,
    ) -> Result<Report, Error> {
        let (whole, start) = (self.driver.settings(), Start::again(start.as_ref().unwrap_or(&self.origin)));
        let slice = whole.time_limit.map(|limit| limit.mul_f64((FIRST_SHARE * effort).min(1.0)));
        let settings = Settings {
            call_limit: slice.is_none().then_some((FIRST_CALLS * effort) as u64),
            seed: whole.seed.wrapping_add(self.driver.progress().calls()),
            seeks_proof,
            stall_limit: None,
            conflict_time: None,
            gap: None,
            target: None,
            ..whole.clone()
        };
        let stop = self.driver.stop().for_part().within(slice);
        let observer = |event: &Event<'_>, _: &Progress| {
            match *event {
                Event::Incumbent { values, source, .. } if source != Source::Start => drop(self.offer(values, source)),
                Event::Call { .. } => drop(self.driver.count_call()),
                _ => {}
            }
            if self.limit().is_some_and(|reason| reason != Reason::TimeLimit) { Break(()) } else { Continue(()) }
        };
        launch(Driver::on(posed.into(), stop, settings, Some(Box::new(observer))), Some(start), None)?.finish()
    }

    fn with_limit(&mut self, most: usize, effort: f64, seeks_proof: bool) -> Result<(), Error> {
        if !self.is_open(most) || self.limit().is_some() {
            return Ok(());
        }
        let mut posed = (**self.driver.posed()).clone();
        posed.limit(most);
        let report =
            self.solve(posed, self.frontier.best_within(most).map(|plan| plan.point.clone()), effort, seeks_proof)?;
        let value = report.values().map_or(f64::INFINITY, |values| self.offer(values, Source::Tree));
        log::debug!(
            "{:.2} s: within {most} changes, {} at {:?}",
            self.driver.progress().time().as_secs_f64(),
            report.status(),
            report.objective()
        );
        match report.status() {
            Status::Optimal | Status::Infeasible => self.frontier.prove(most, value),
            Status::Unbounded => self.driver.take_ray(report.ray().unwrap_or_default()),
            Status::Feasible | Status::Unknown => {}
        }
        if matches!(report.reason(), Reason::Proved | Reason::Inconclusive) && !self.frontier.is_settled(most) {
            report.cause().into_iter().for_each(|cause| self.driver.note_cause(cause));
            self.abandoned.insert(most);
        }
        Ok(())
    }

    fn with_price(&mut self, price: f64) -> Result<(), Error> {
        Rational::from_float(price).iter().for_each(|mu| self.driver.enter(Phase::Scaling { mu }));
        let mut posed = (**self.driver.posed()).clone();
        posed.price(price);
        let priced = self.frontier.plans.iter().map(|(&count, plan)| (plan.value + price * count as f64, plan));
        let start = priced.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, plan)| plan.point.clone());
        let before = self.frontier.offers_taken;
        self.solve(posed, start, self.effort, false)?;
        if self.frontier.offers_taken == before {
            self.idle_prices.insert(price.to_bits());
        }
        Ok(())
    }

    /// From a price that no change is worth, down to one that most are.
    fn halve_the_price(&mut self) -> Result<(), Error> {
        let mut values = self.frontier.plans.values().map(|plan| plan.value);
        let gain = values.next().zip(values.next_back()).map_or(0.0, |(first, last)| first - last);
        let (mut price, last) = (gain.log2().floor().exp2(), LAST_PRICE * gain / self.frontier.most_changes() as f64);
        while price > last && self.limit().is_none() && self.counts().any(|most| self.is_open(most)) {
            // A price that has found nothing sits out one round.
            if !self.idle_prices.remove(&price.to_bits()) {
                self.with_price(price)?;
            }
            price /= 2.0;
        }
        Ok(())
    }

    /// Limits that grow by a share of themselves, to find the plans that no price does.
    fn raise_the_limit(&mut self) -> Result<(), Error> {
        let mut most = self.frontier.plans.keys().next().copied().unwrap_or(0);
        while most < self.frontier.most_changes() {
            self.with_limit(most, self.effort, false)?;
            most += 1 + (FIRST_SPACING / self.effort * most as f64) as usize;
        }
        Ok(())
    }

    /// Proves the curve from its low end, where that is easiest, until a run settles nothing and finds nothing.
    fn prove_from_below(&mut self) -> Result<(), Error> {
        while let Some(most) = self.counts().find(|&most| self.is_open(most)).filter(|_| self.limit().is_none()) {
            let before = self.frontier.best_within(most).map(|plan| plan.value);
            self.with_limit(most, FOR_A_PROOF * self.effort, true)?;
            if self.is_open(most) && self.frontier.best_within(most).map(|plan| plan.value) == before {
                break;
            }
        }
        Ok(())
    }

    fn round(&mut self) -> Result<(), Error> {
        self.with_limit(self.cap, FOR_THE_BEST.max(self.effort), false)?;
        if self.driver.has_ray() {
            return Ok(());
        }
        self.halve_the_price()?;
        self.raise_the_limit()?;
        self.prove_from_below()?;
        self.effort *= 2.0;
        Ok(())
    }

    fn trace(&mut self) -> Result<Ending, Error> {
        while self.counts().any(|most| self.is_open(most)) && !self.driver.has_ray() {
            if let Some(reason) = self.limit() {
                return Ok(Ending::Stopped(reason));
            }
            self.round()?;
        }
        Ok(match self.counts().all(|most| self.frontier.is_settled(most)) {
            _ if self.driver.has_ray() => Ending::Unbounded,
            true if self.frontier.plans.is_empty() => Ending::Infeasible,
            true => Ending::Optimal,
            false => Ending::Stopped(Reason::Inconclusive),
        })
    }
}

/// The report of the whole run, and that of each plan.
pub(super) fn run(run: Run<'_>) -> Result<(Report, Vec<Report>), Error> {
    let (model, stop) = (run.model, run.settings.stop());
    let (posed, start) = run.posed(true, &stop)?;
    let origin = posed.origin.clone().unwrap_or_default();
    let mut driver = Driver::on(posed.into(), stop, Settings { gap: None, ..run.settings }, run.observer);
    let mut frontier = Frontier::new(Precision::of(model.milp()));
    match start.iter().find(|start| !start.adopt_if_feasible(&mut driver)) {
        Some(start) => start.warn(model),
        None => {
            driver.best().into_iter().for_each(|best| frontier.offer(0, best.value, driver.posed().shown(&best.point)))
        }
    }
    let cap = run.scope.max_changes.unwrap_or(usize::MAX);
    let mut sweep =
        Sweep { driver, origin, frontier, abandoned: BTreeSet::new(), idle_prices: BTreeSet::new(), cap, effort: 1.0 };
    let ending = sweep.trace()?;

    let Sweep { driver, frontier, .. } = sweep;
    let (posed, mut report) = (driver.posed().clone(), driver.report(ending));
    let plans = frontier.plans.iter().filter(|_| ending != Ending::Unbounded);
    let plans: Vec<_> = plans
        .map(|(&count, plan)| {
            report.for_plan(model, posed.moves(&plan.point), plan.point.clone(), frontier.is_settled(count))
        })
        .collect();
    plans.last().into_iter().for_each(|best| report.take_point_of(best));
    Ok((report, plans))
}
