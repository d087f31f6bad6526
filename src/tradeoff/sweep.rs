//! Traces the curve, in rounds of short runs that each start from the plans so far.
//!
//! A round first finds the curve's two ends. It then halves the price of a change, as Algorithm II halves μ.
//! A price finds only the corners of the curve's convex hull, so limits on the count then fill in the rest and give
//! the proofs (the ε-constraint method of Haimes, Lasdon and Wismer, 1971).

use super::frontier::Frontier;
use crate::driver::{Driver, Ending, Error, Event, Outlook, Phase, Progress, Reason, Report, Source, Status};
use crate::model::Precision;
use crate::model::number::Rational;
use crate::reformulation::Reformulation;
use crate::run::{Run, Start, launch};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

/// In the first round a short run gets this share of a time limit, or else this many calls. Each round doubles that.
const FIRST_SHARE: f64 = 1.0 / 40.0;
const FIRST_CALLS: f64 = 200.0;
/// The first run for the best plan of all gets this many times as much, since every share is measured against it.
const FOR_THE_BEST: f64 = 4.0;
/// A run for fewer changes than any plan has gets this many times as much, and is repeated up to this often while it finds such a plan.
const FOR_THE_FEWEST: f64 = 1.5;
const TRIES_FOR_THE_FEWEST: usize = 3;
/// A run for a proof gets this many times as much as the others of its round.
const FOR_A_PROOF: f64 = 2.0;
/// The last price is this share of the best plan's mean gain for each change.
const LAST_PRICE: f64 = 0.25;
/// A run with a price gets this many times as much. It only has to sketch the curve.
const FOR_A_PRICE: f64 = 0.3;
/// The runs on a ladder of limits get this many times as much in all.
const FOR_THE_LADDER: f64 = 11.0;
/// Each of the two longest runs gets this many times as much.
const FOR_A_LONG_RUN: f64 = 6.0;
/// The runs within the curve's gaps get this many times as much in all.
const FOR_THE_GAPS: f64 = 6.0;
/// Each gets from the first to the second of these, ...
const FOR_A_GAP: [f64; 2] = [0.5, 3.0];
/// ... and this many times as much as the last one if that found a plan, or if it did not: some models take a
/// second before their search gains anything.
const AFTER_A_PLAN: f64 = 0.8;
const AFTER_NONE: f64 = 2.0;
/// A multiple of one of these is a round number.
const ROUND: [usize; 4] = [100, 20, 10, 5];

/// Where the effort of a short run goes.
#[derive(Clone, Copy)]
struct Focus {
    outlook: Outlook,
    /// The search of a weak structure takes most of a run this short.
    skips_weak_structure: bool,
}

const USUAL: Focus = Focus { outlook: Outlook::Unknown, skips_weak_structure: false };
const GENERAL_TECHNIQUES: Focus = Focus { outlook: Outlook::Unknown, skips_weak_structure: true };
const TREE: Focus = Focus { outlook: Outlook::Likely, skips_weak_structure: true };
const PROOF: Focus = Focus { outlook: Outlook::Sought, skips_weak_structure: true };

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
    /// The same for a run within a gap of the curve. It grows while such runs find nothing.
    gap_effort: f64,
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
        focus: Focus,
    ) -> Result<Report, Error> {
        let start = Start::again(start.as_ref().unwrap_or(&self.origin));
        let time_limit = if self.driver.context().is_timed() { self.driver.settings().time_limit } else { None };
        let time = time_limit.map(|limit| limit.mul_f64((FIRST_SHARE * effort).min(1.0)));
        let calls = time.is_none().then_some((FIRST_CALLS * effort) as u64);
        let mut context = self.driver.context().part().within(time, calls);
        context.settings.seed = context.settings.seed.wrapping_add(context.calls());
        context.outlook = focus.outlook;
        context.skips_weak_structure = focus.skips_weak_structure;
        // Its observer is ours, and stops it at any limit of the sweep's.
        context.is_interrupted = Default::default();
        let observer = |event: &Event<'_>, _: &Progress| {
            if let Event::Incumbent { values, source, .. } = *event {
                self.offer(values, source);
            }
            if self.driver.limit().is_some_and(|reason| reason != Reason::TimeLimit) { Break(()) } else { Continue(()) }
        };
        launch(Driver::on(posed, context, Some(Box::new(observer))), Some(start), None)?.finish_part()
    }

    fn with_limit(&mut self, most: usize, effort: f64, focus: Focus) -> Result<(), Error> {
        if !self.is_open(most) || self.limit().is_some() {
            return Ok(());
        }
        let mut posed = (**self.driver.posed()).clone();
        posed.limit(most);
        let larger = self.frontier.plans.range(most.saturating_add(1)..).map(|(_, plan)| plan.point.clone());
        // The next plan, the one after it, the fourth and so on.
        posed.relatives =
            (1_usize..).zip(larger).filter(|(at, _)| at.is_power_of_two()).map(|(_, plan)| plan).collect();
        let report =
            self.solve(posed, self.frontier.best_within(most).map(|plan| plan.point.clone()), effort, focus)?;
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

    /// Looks for a plan of fewer changes than any has, whatever its value, and says whether it has found one.
    fn with_fewer_changes(&mut self) -> Result<bool, Error> {
        let Some((&fewest, plan)) = self.frontier.plans.first_key_value() else { return Ok(false) };
        if fewest == 0 || !self.is_open(fewest - 1) || self.limit().is_some() {
            return Ok(false);
        }
        let mut posed = (**self.driver.posed()).clone();
        posed.aim_at_changes()?;
        posed.limit(fewest);
        self.solve(posed, Some(plan.point.clone()), FOR_THE_FEWEST * self.effort, GENERAL_TECHNIQUES)?;
        Ok(self.frontier.fewest_changes() < fewest)
    }

    /// The fewest changes, and a good plan with that many. Each later run then has a plan within its limit to start from.
    fn find_the_low_end(&mut self) -> Result<(), Error> {
        let mut tries = 0;
        while tries < TRIES_FOR_THE_FEWEST && self.with_fewer_changes()? {
            tries += 1;
        }
        if tries == 0 { Ok(()) } else { self.with_limit(self.frontier.fewest_changes(), self.effort, USUAL) }
    }

    fn with_price(&mut self, price: f64) -> Result<(), Error> {
        Rational::from_float(price).iter().for_each(|mu| self.driver.enter(Phase::Scaling { mu }));
        let mut posed = (**self.driver.posed()).clone();
        posed.price(price);
        let priced = self.frontier.plans.iter().map(|(&count, plan)| (plan.value + price * count as f64, plan));
        let start = priced.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, plan)| plan.point.clone());
        let before = self.frontier.offers_taken;
        self.solve(posed, start, FOR_A_PRICE * self.effort, USUAL)?;
        if self.frontier.offers_taken == before {
            self.idle_prices.insert(price.to_bits());
        }
        Ok(())
    }

    /// From a price that no change is worth, down to one that most are.
    fn halve_the_price(&mut self) -> Result<(), Error> {
        let mut values = self.frontier.plans.values().map(|plan| plan.value);
        let gain = values.next().zip(values.next_back()).map_or(0.0, |(first, last)| first - last);
        let mut price = gain.log2().floor().exp2();
        let last = LAST_PRICE * gain / self.frontier.most_changes() as f64;
        while price > last && self.limit().is_none() && self.counts().any(|most| self.is_open(most)) {
            // A price that has found nothing sits out one round.
            if !self.idle_prices.remove(&price.to_bits()) {
                self.with_price(price)?;
            }
            price /= 2.0;
        }
        Ok(())
    }

    /// A limit within the largest step of the curve, to find the plans that no price does. A step's size is its
    /// gain times its width on a logarithmic scale, and each limit that has been tried splits it. People read the
    /// curve at round numbers, so those go first, and then the one nearest to the middle.
    fn widest_gap(&self, tried: &BTreeSet<usize>) -> Option<usize> {
        let plans: Vec<_> = self.frontier.plans.iter().collect();
        let gaps = plans.windows(2).flat_map(|pair| {
            let ((&few, plan), (&many, next)) = (pair[0], pair[1]);
            let ends: Vec<_> = [few].into_iter().chain(tried.range(few + 1..many).copied()).chain([many]).collect();
            let slope = (plan.value - next.value) / (many - few) as f64;
            (1..ends.len()).map(move |at| (ends[at - 1], ends[at], slope))
        });
        let rated = gaps.filter_map(|(few, many, slope)| {
            let (low, high) = ((few + 1) as f64, (many + 1) as f64);
            let middle = (low * high).sqrt() as usize;
            let rank = |most: &usize| {
                (Reverse(ROUND.into_iter().find(|&unit| most.is_multiple_of(unit))), most.abs_diff(middle))
            };
            let most = (few..many).filter(|&most| !tried.contains(&most) && self.is_open(most)).min_by_key(rank)?;
            Some((slope * (high - low) * (high / low).ln(), most))
        });
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, most)| most)
    }

    fn fill_the_gaps(&mut self) -> Result<(), Error> {
        let mut tried = BTreeSet::new();
        let mut left = FOR_THE_GAPS * self.effort;
        while let Some(most) = self.widest_gap(&tried)
            && left > 0.0
            && self.limit().is_none()
        {
            tried.insert(most);
            let before = self.frontier.offers_taken;
            self.with_limit(most, self.gap_effort, USUAL)?;
            left -= self.gap_effort;
            let factor = if self.frontier.offers_taken > before { AFTER_A_PLAN } else { AFTER_NONE };
            self.gap_effort = (self.gap_effort * factor).clamp(FOR_A_GAP[0], FOR_A_GAP[1] * self.effort);
        }
        Ok(())
    }

    /// Proves the curve from its low end, where that is easiest, until a run settles nothing and finds nothing.
    fn prove_from_below(&mut self) -> Result<(), Error> {
        while let Some(most) = self.counts().find(|&most| self.is_open(most))
            && self.limit().is_none()
        {
            let before = self.frontier.best_within(most).map(|plan| plan.value);
            self.with_limit(most, FOR_A_PROOF * self.effort, PROOF)?;
            if self.is_open(most) && self.frontier.best_within(most).map(|plan| plan.value) == before {
                break;
            }
        }
        Ok(())
    }

    /// Runs at `top`, half of it, a quarter and so on, from the least. So each scale of change has a thorough search, also
    /// where the curve looks flat or has ended.
    fn climb_to(&mut self, top: usize) -> Result<(), Error> {
        let halves = std::iter::successors(Some(top), |most| Some(most / 2)).take_while(|&most| most > 0);
        let fewest = self.frontier.fewest_changes();
        let rungs: Vec<_> = halves.filter(|&most| most >= fewest && self.is_open(most)).collect();
        let effort = FOR_THE_LADDER * self.effort / rungs.len().max(2) as f64;
        let mut focus = TREE;
        for most in rungs.into_iter().rev() {
            self.with_limit(most, effort, focus)?;
            // A tree that cannot settle this limit would not settle a wider one, and it seldom finds plans so soon.
            if self.is_open(most) {
                focus = GENERAL_TECHNIQUES;
            }
        }
        Ok(())
    }

    fn long_run(&mut self, most: usize) -> Result<(), Error> {
        if self.frontier.best_within(most).is_none() {
            return Ok(());
        }
        self.with_limit(most, FOR_A_LONG_RUN * self.effort, TREE)
    }

    /// The curve's two ends, prices, a ladder of limits, the gaps, and proofs between two long runs.
    fn round(&mut self) -> Result<(), Error> {
        self.with_limit(self.cap, if self.effort == 1.0 { FOR_THE_BEST } else { self.effort }, USUAL)?;
        if self.driver.has_ray() {
            return Ok(());
        }
        self.find_the_low_end()?;
        self.halve_the_price()?;
        let top = if self.cap < usize::MAX { self.cap } else { 2 * self.frontier.most_changes() };
        self.climb_to(top / 2)?;
        self.fill_the_gaps()?;
        // The proofs may take all of the time that is left.
        self.long_run(top)?;
        self.prove_from_below()?;
        self.long_run(top / 4)?;
        self.effort *= 2.0;
        Ok(())
    }

    fn trace(&mut self) -> Result<Ending, Error> {
        while self.counts().any(|most| self.is_open(most)) && !self.driver.has_ray() {
            if let Some(reason) = self.limit() {
                return Ok(Ending::Stopped(reason));
            }
            let context = self.driver.context();
            if self.effort > 1.0 && !context.uses(Source::Tree) && !context.is_limited(true) {
                self.driver.note_cause("without the tree nothing is proved, so with no limit the search is brief");
                break;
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
    let model = run.model;
    let mut context = run.context();
    context.settings.gap = None;
    context.settings.absolute_gap = None;
    context.experience = Some(Default::default());
    let (posed, start) = run.posed(true, &context.stop)?;
    let origin = posed.origin.clone().unwrap_or_default();
    let mut driver = Driver::on(posed, context, run.observer);
    let mut frontier = Frontier::new(Precision::of(model.milp()));
    match start.iter().find(|start| !start.adopt_if_feasible(&mut driver)) {
        Some(start) => start.warn(model),
        None => {
            driver.best().into_iter().for_each(|best| frontier.offer(0, best.value, driver.posed().shown(&best.point)))
        }
    }
    let cap = run.scope.max_changes.unwrap_or(usize::MAX);
    let mut sweep = Sweep {
        driver,
        origin,
        frontier,
        abandoned: BTreeSet::new(),
        idle_prices: BTreeSet::new(),
        cap,
        effort: 1.0,
        gap_effort: 1.0,
    };
    let ending = sweep.trace()?;

    let Sweep { mut driver, mut frontier, .. } = sweep;
    if ending == Ending::Unbounded {
        frontier.plans.clear();
    }
    // Its verdict is on the curve, and not on the model that it holds.
    driver.context_mut().memory = None;
    let posed = driver.posed().clone();
    let mut report = driver.report(ending);
    let plans: Vec<_> = (frontier.plans.iter())
        .map(|(&count, plan)| {
            report.for_plan(model, posed.moves(&plan.point), plan.point.clone(), frontier.is_settled(count))
        })
        .collect();
    plans.last().into_iter().for_each(|best| report.take_point_of(best));
    Ok((report, plans))
}
