//! Good plans that differ as much as they can: each next plan is the farthest from those so far (Hebrard et al., 2005).

use super::{Run, Start, goals, launch, unless_failed};
use crate::driver::{Context, Driver, Error, Event, GoalReport, Observer, Progress, Reason, Report, Status};
use crate::model::{Group, TOLERANCE, counted, tidy};
use crate::reformulation::Reformulation;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::ControlFlow::Continue;

/// The share of the budget for the best plan, and of the rest for spreading the others. What is left makes each of those as good as it can be.
const BEST_SHARE: f64 = 0.25;
const SPREADING_SHARE: f64 = 0.96;
/// That is divided into a search for each plan, and this many more for each to move them.
const MOVES_PER_PLAN: f64 = 1.5;
/// To a search, all the room above the best plan's objective is worth this share of the groups. A new plan stays
/// near that objective, and may beat it. A plan that moves uses the room.
const ROOM_PRICES: [f64; 2] = [0.8, 0.1];
/// Such a search counts the mean distance this many times besides, since the least one seldom changes with a move.
const MEAN_WEIGHT: f64 = 2.5;

/// The result of [`Run::alternatives`]. Printing it gives a table.
#[derive(Clone, Debug)]
pub struct Alternatives {
    report: Report,
    plans: Vec<Report>,
    distances: Vec<Vec<usize>>,
    wanted: usize,
    is_exhaustive: bool,
}

impl Alternatives {
    /// The search for the best plan, with the time of the whole question.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The plans, the best first. Any two differ.
    pub fn plans(&self) -> &[Report] {
        &self.plans
    }

    /// For each two plans, the weight of the groups in which they differ, or with no groups the number of integer variables.
    pub fn distances(&self) -> &[Vec<usize>] {
        &self.distances
    }

    /// Whether it is proved that no further plan is good enough and differs from all of these.
    pub fn is_exhaustive(&self) -> bool {
        self.is_exhaustive
    }
}

impl fmt::Display for Alternatives {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.report)?;
        if self.plans.is_empty() {
            return Ok(());
        }
        write!(f, "\n\nplan {:>15}  distance to each plan", "objective")?;
        for (number, (plan, distances)) in (1..).zip(self.plans.iter().zip(&self.distances)) {
            write!(f, "\n{number:4} {:>15} ", tidy(plan.objective().unwrap_or_default()))?;
            distances.iter().try_for_each(|distance| write!(f, " {distance:5}"))?;
        }
        let found = counted(self.plans.len(), "plan");
        match (self.plans.len() < self.wanted, self.is_exhaustive) {
            (false, _) => Ok(()),
            (true, true) => write!(f, "\nOnly {found} of {} can be had: that is proved.", self.wanted),
            (true, false) => write!(f, "\nOnly {found} of {} turned up. More may exist.", self.wanted),
        }
    }
}

struct Spread<'s, 'a> {
    posed: &'s Reformulation<'a>,
    within: f64,
    /// The model with the rows that keep a plan good enough, and what each variable costs of the room that they leave.
    good: Reformulation<'a>,
    losses: Vec<(usize, f64)>,
    groups: Vec<Group>,
    observer: &'s mut Option<Observer<'a>>,
    /// The best first.
    plans: Vec<Vec<f64>>,
    /// Whether the first level's search has left room for a better plan.
    may_improve: bool,
}

impl<'a> Spread<'_, 'a> {
    fn distance(&self, a: &[f64], b: &[f64]) -> usize {
        self.posed.stated.change_count(Some(&self.groups), a, b)
    }

    /// Takes the first plan for the measure of what is good enough, and drops the plans that are not.
    fn measure(&mut self) -> Result<(), Error> {
        self.good = self.posed.clone();
        self.losses.clear();
        for level in self.posed.levels() {
            let terms = self.posed.losses(&level);
            let least =
                terms.iter().map(|term| term.1.abs()).filter(|&size| size > 0.0).reduce(f64::min).unwrap_or(1.0);
            let room = self.good.hold(&level, &self.plans[0], self.within)?.max(least);
            self.losses.extend(terms.into_iter().map(|(j, a)| (j, a / room)));
        }
        let good = &self.good;
        self.plans.retain(|plan| good.model.milp().is_feasible(&good.lift(plan.clone())));
        Ok(())
    }

    /// Puts a plan at a place, or first if it is better than the best so far.
    fn put(&mut self, place: usize, plan: Vec<f64>) -> Result<(), Error> {
        let terms = self.posed.losses(&self.posed.levels()[0]);
        let loss =
            |plan: &[f64]| self.posed.model.milp().sum(terms.iter().copied(), &self.posed.lift(plan.into())).value();
        let to_beat = loss(&self.plans[0]);
        let is_best = self.may_improve && loss(&plan) < to_beat - TOLERANCE * to_beat.abs().max(1.0);
        self.plans.splice(place..self.plans.len().min(place + 1), [plan]);
        if is_best {
            self.plans.swap(0, place);
            self.measure()?;
        }
        Ok(())
    }

    /// Looks for the plan farthest from all but the one at `place`, and puts it there if it is farther than that. Returns the
    /// search's report, and whether it is. With a `price` on the room, it stays away from the limit on the objective, where it could hardly move.
    fn search(&mut self, place: usize, price: f64, budget: &Context, share: f64) -> Result<(Report, bool), Error> {
        let others: Vec<_> = (0..self.plans.len()).filter(|&at| at != place).map(|at| &self.plans[at][..]).collect();
        let mut context = budget.part();
        context.settings.stall_limit = budget.settings.stall_limit;
        let mut posed = self.good.clone();
        let mean = posed.aim_away_from(&others, &self.groups, &context.settings.backend, &context.stop)?;
        if price > 0.0 {
            let price = price * self.groups.iter().map(|group| f64::from(group.weight())).sum::<f64>();
            let costs = &mut posed.model.to_mut().milp_mut().cost;
            self.losses.iter().for_each(|&(j, a)| costs[j] += price * a);
            mean.iter().for_each(|&(j, a)| costs[j] -= MEAN_WEIGHT * a);
        }
        let start = Start::again(self.plans.get(place).map_or(others[others.len() - 1], |plan| plan));
        // Its objective is not the user's, so the observer hears only of the calls.
        let hear = |event: &Event<'_>, progress: &Progress| match (&mut *self.observer, event) {
            (Some(observer), Event::Call { .. }) => observer(event, &progress.without_objective()),
            _ => Continue(()),
        };
        let part = context.share(share);
        let report =
            launch(Driver::on(posed, context, Some(Box::new(hear))), Some(start), None)?.finish_within(part)?;
        let to_beat = self.plans.get(place).map_or(0, |plan| self.nearest(place, plan));
        let farther = report.values().filter(|plan| self.nearest(place, plan) > to_beat).map(Vec::from);
        let has_moved = farther.is_some();
        farther.map(|plan| self.put(place, plan)).transpose()?;
        Ok((report, has_moved))
    }

    /// The distance from a point to the nearest plan other than the one at `place`.
    fn nearest(&self, place: usize, point: &[f64]) -> usize {
        (0..self.plans.len())
            .filter(|&at| at != place)
            .map(|at| self.distance(point, &self.plans[at]))
            .min()
            .unwrap_or(0)
    }

    /// Adds plans up to `count`, and then moves the most crowded one until none can move. Says whether it is proved that there are no more.
    fn spread(&mut self, count: usize, budget: &Context) -> Result<bool, Error> {
        let moves = MOVES_PER_PLAN * (count - 1) as f64;
        let mut shares = (1..=moves.ceil() as usize).rev().cycle().map(|left| 1.0 / left as f64);
        let mut settled = BTreeSet::new();
        let mut is_hard = false;
        while budget.exhaustion().is_none() {
            let missing = count - self.plans.len();
            if missing > 0 {
                let (report, is_found) =
                    self.search(self.plans.len(), ROOM_PRICES[0], budget, 1.0 / (missing as f64 + moves))?;
                if !is_found {
                    return Ok(report.status() == Status::Infeasible);
                }
                is_hard |= report.reason() != Reason::Proved;
                continue;
            }
            let open = (1..count).filter(|place| !settled.contains(place));
            let Some(place) = open.rev().min_by_key(|&place| self.nearest(place, &self.plans[place])) else { break };
            let price = if is_hard { ROOM_PRICES[1] } else { 0.0 };
            let (report, has_moved) = self.search(place, price, budget, shares.next().unwrap_or(1.0))?;
            if has_moved {
                settled.clear();
            }
            if !has_moved || report.reason() == Reason::Proved {
                settled.insert(place);
            }
        }
        Ok(false)
    }

    /// The best plan that agrees with the one at `place` in all groups, which the search for distance has had little reason to find.
    fn polish(&mut self, place: usize, context: &Context, share: f64) -> Result<Report, Error> {
        let plan = &self.plans[place];
        let mut posed = self.good.clone();
        posed.narrow(self.groups.iter().flat_map(Group::variables).map(|&j| (j, [plan[j]; 2])));
        goals::solve(&posed, Some(Start::again(plan)), &context.part(), &mut None, share)
    }

    /// The reports of the plans. `best` is that of the search for the first.
    fn reports(&mut self, best: &Report, context: &Context) -> Result<Vec<Report>, Error> {
        let mut reports = vec![best.clone()];
        while reports.len() < self.plans.len() {
            let place = reports.len();
            let report = self.polish(place, context, 1.0 / (self.plans.len() - place) as f64)?;
            let first = self.plans[0].clone();
            match report.values() {
                Some(plan) => self.put(place, plan.into())?,
                None => drop(self.plans.remove(place)),
            }
            reports.extend(report.values().is_some().then(|| report.beside(best)));
            reports.truncate(if self.plans[0] == first { place + 1 } else { 1 });
        }
        if Some(&self.plans[0][..]) != best.values() {
            reports[0] = self.polish(0, context, 0.0)?.beside(best).unproved(best.reason());
        }
        Ok(reports)
    }
}

impl Run<'_> {
    /// Finds `count` plans that differ as much as they can, by the [groups](Self::with_groups), which need no start here. The
    /// first is the best plan, and the others are `within` this share of its objective, or of each of its goals: 0.05 is five percent.
    ///
    /// The plans are chosen one at a time, and then each is moved as far from the others as it can go. With no limit, that goes on
    /// until it is proved of each. The observer hears the search for the best plan, and then only calls.
    ///
    /// ```
    /// use augmint::Run;
    /// use augmint::io::{Format, parse_model};
    ///
    /// let model = parse_model("max\n 10 a + 10 b + 9 c + 9 d\nst\n a + b + c + d <= 2\nbinary\n a b c d\nend", Format::Lp)?;
    /// let alternatives = Run::new(&model).alternatives(2, 0.1)?;
    /// assert_eq!(alternatives.plans()[1].values(), Some(&[0.0, 0.0, 1.0, 1.0][..]));
    /// assert_eq!(alternatives.distances(), [[0, 4], [4, 0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve); if `count` is 0 or `within` is negative; and if there is an oracle.
    pub fn alternatives(mut self, count: usize, within: f64) -> Result<Alternatives, Error> {
        let fault = match count {
            0 => Some("the number of plans must be 1 or more".into()),
            _ if !(0.0..f64::INFINITY).contains(&within) => {
                Some(format!("the share by which a plan may be worse must be a finite number from 0 up, not {within}"))
            }
            _ => self.oracle.as_ref().map(|_| "alternatives take no oracle".into()),
        };
        fault.map_or(Ok(()), |fault| Err(Error::Setting(fault)))?;
        let given = if self.start.is_some() { self.scope.groups.clone() } else { self.scope.groups.take() };
        given.iter().try_for_each(|groups| self.model.expect_groups(groups))?;
        let context = self.context();
        let mut plain = Reformulation::plain(self.model);
        plain.keeps_worse = true;
        let (posed, start) = self.posed_from(plain, false, &context.stop)?;
        let best = goals::solve(&posed, start, &context, &mut self.observer, if count > 1 { BEST_SHARE } else { 1.0 })?;
        let mut spread = Spread {
            posed: &posed,
            within,
            good: posed.clone(),
            losses: Vec::new(),
            groups: posed.groups_or_integers(given.as_deref()),
            observer: &mut self.observer,
            plans: best.values().map(Vec::from).into_iter().collect(),
            may_improve: best.goals().first().map_or(best.status(), GoalReport::status) != Status::Optimal,
        };
        let mut is_exhaustive = best.status() == Status::Infeasible;
        let mut plans = Vec::new();
        if best.values().is_some() {
            spread.measure()?;
            is_exhaustive = spread.spread(count, &context.share(SPREADING_SHARE))?;
            plans = spread.reports(&best, &context)?;
        }
        let values = || plans.iter().filter_map(Report::values);
        let distances = values().map(|a| values().map(|b| spread.distance(a, b)).collect()).collect();
        let best = plans.first().cloned().unwrap_or(best);
        let report = unless_failed(posed.lazy.as_deref(), best.at_end_of(&context))?;
        Ok(Alternatives { report, plans, distances, wanted: count, is_exhaustive })
    }
}
