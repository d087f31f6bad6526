//! Finds points that the lazy constraints accept, after the objective feasibility pump (Achterberg and Berthold, 2007).
//!
//! An attempt solves a small part of the model again and again, each time with the rows that its last point has violated. Leaving that
//! point costs more and more. So early rounds gather the rows that good points violate, and late ones mend what is left with few moves.

use super::part::Part;
use crate::driver::{CallResult, Driver, Source};
use crate::model::{Milp, Precision, Sparse, TOLERANCE};
use crate::reformulation::Lazy;
use crate::search::pass_seconds;
use crate::simplex::{LpStatus, Simplex};
use crate::work::Work;
use fastrand::Rng;
use std::collections::VecDeque;
use std::time::Instant;

/// The core has the integers of least reduced cost: this many for each that the relaxation uses.
const CORE_SIZE: f64 = 5.0;
/// An attempt has this many rounds.
const ROUNDS: f64 = 40.0;
/// Both grow by this factor after each attempt that finds no first point, the rounds up to this many.
const GROWTH: f64 = 2.5;
const MOST_ROUNDS: f64 = 1000.0;
/// A move first costs this share of the core's dearest reduced cost. That grows by this factor in each round, up to this.
const FIRST_PRICE: f64 = 0.02;
const PRICE_GROWTH: f64 = 1.7;
const MOST_PRICE: f64 = 200.0;
/// A round may take these seconds and this many passes over its part; the relaxation, over the model.
const SECONDS: f64 = 0.005;
const ROUND_PASSES: f64 = 300.0;
const RELAXATION_PASSES: f64 = 1000.0;
/// An attempt begins with the latest lazy rows: this many, and as many as the model has of its own.
const LATEST_ROWS: usize = 50;
/// With an incumbent, an attempt frees at least this many of its choices, and mostly few.
const LEAST_FREED: f64 = 6.0;

/// The relaxation's solution, and the integers in the order of their reduced costs' sizes, with those.
struct Prices {
    point: Vec<f64>,
    ranked: Vec<(f64, usize)>,
    /// How many lazy rows were known.
    rows: usize,
}

pub(super) struct Pump {
    columns: Sparse,
    prices: Option<Prices>,
    /// Of the core and of the rounds, until there was a point.
    growth: f64,
    random: Rng,
}

fn latest_rows(milp: &Milp, lazy: &Lazy<'_>) -> std::ops::Range<usize> {
    let known = lazy.rows().height();
    known.saturating_sub(LATEST_ROWS + milp.height())..known
}

impl Pump {
    pub fn new(driver: &Driver<'_>) -> Self {
        let random = Rng::with_seed(driver.settings().seed);
        Self { columns: driver.milp().columns(), prices: None, growth: 1.0, random }
    }

    /// If the relaxation is not solved in time, the costs stand in.
    fn relax(&mut self, milp: &Milp, lazy: &Lazy<'_>, work: &mut Work) -> Prices {
        let known = lazy.rows();
        let mut program = milp.clone();
        latest_rows(milp, lazy)
            .for_each(|i| program.add_row(known.row_lower[i], known.row_upper[i], known.rows.line(i)));
        let mut simplex = Simplex::of_relaxation(&program, &mut self.random);
        let is_solved = simplex.solve(f64::INFINITY, work) == LpStatus::Optimal;
        let point = if is_solved { simplex.point() } else { milp.nearest_to_zero() };
        let price = |j: usize| if is_solved { simplex.reduced_cost(j) } else { milp.cost[j] }.abs();
        let mut ranked: Vec<_> = (0..milp.width()).filter(|&j| milp.integer[j]).map(|j| (price(j), j)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        Prices { point, ranked, rows: known.height() }
    }

    /// Fixes the choices of `x` but for some that are near each other, along the rows and the free columns.
    fn keep_most(&mut self, milp: &Milp, x: &[f64], is_free: &mut [bool]) {
        let is_chosen = |j: usize| milp.integer[j] && x[j] != milp.clamped(j, 0.0);
        let chosen: Vec<_> = (0..milp.width()).filter(|&j| is_chosen(j)).collect();
        let mut wanted = (LEAST_FREED * (chosen.len() as f64 / LEAST_FREED).powf(self.random.f64())) as usize;
        chosen.iter().for_each(|&j| is_free[j] = false);
        let mut is_seen = vec![false; milp.height()];
        let mut queue = VecDeque::from_iter(self.random.choice(&chosen).copied());
        while let Some(j) = queue.swap_remove_front(self.random.usize(..=queue.len() / 2))
            && wanted > 0
        {
            wanted -= usize::from(!std::mem::replace(&mut is_free[j], true));
            for (i, _) in self.columns.line(j).filter(|&(i, _)| !std::mem::replace(&mut is_seen[i], true)) {
                queue.extend(milp.rows.line(i).map(|(k, _)| k).filter(|&k| is_free[k] || is_chosen(k)));
            }
        }
    }

    /// The part for an attempt, and the dearest reduced cost in it.
    fn choose(&mut self, driver: &Driver<'_>, lazy: &Lazy<'_>, work: &mut Work) -> (Part, f64) {
        let milp = driver.milp();
        let prices = self.prices.take().unwrap_or_else(|| self.relax(milp, lazy, work));
        let is_used = |point: &[f64], j: usize| (point[j] - milp.clamped(j, 0.0)).abs() > TOLERANCE;
        let x = driver.best().map_or_else(|| milp.nearest_to_zero(), |best| best.point.to_vec());
        let mut is_free: Vec<_> =
            (0..milp.width()).map(|j| !milp.integer[j] || is_used(&prices.point, j) || is_used(&x, j)).collect();
        let used = prices.ranked.iter().filter(|&&(_, j)| is_free[j]).count().max(LEAST_FREED as usize);
        // A degenerate relaxation, such as an assignment's, uses only half of its basis.
        let used = used.max(milp.height().min(2 * used));
        let growth =
            if driver.best().is_some() { (GROWTH * self.growth).powf(self.random.f64().powi(2)) } else { self.growth };
        let size = CORE_SIZE * used as f64 * growth;
        let core = &prices.ranked[..prices.ranked.len().min(size as usize)];
        core.iter().for_each(|&(_, j)| is_free[j] = true);
        let usual = &prices.ranked[..prices.ranked.len().min(CORE_SIZE as usize * used)];
        let dearest = usual.last().map(|last| last.0).filter(|&price| price > TOLERANCE).unwrap_or(1.0);
        if driver.best().is_some() {
            self.keep_most(milp, &x, &mut is_free);
        }
        self.prices = Some(prices);
        let mut part = Part::new(milp, x, &is_free, work);
        part.take_rows(&lazy.rows(), latest_rows(milp, lazy), work);
        work.add(10 * milp.width());
        (part, dearest)
    }

    /// Says whether it has given a new incumbent.
    pub fn attempt(&mut self, driver: &mut Driver<'_>, lazy: &Lazy<'_>) -> bool {
        let milp = driver.milp().clone();
        let stop = driver.stop().clone();
        let allowance = |passes: f64, milp: &Milp| Work::new(SECONDS + passes * pass_seconds(milp), stop.clone());
        let mut began = Instant::now();
        let mut charge = |driver: &mut Driver<'_>, work: &Work| {
            let real = std::mem::replace(&mut began, Instant::now()).elapsed().as_secs_f64();
            driver.add_work(if driver.context().is_timed() { real } else { work.seconds() });
        };
        let work = &mut allowance(RELAXATION_PASSES, &milp);
        let (mut part, dearest) = self.choose(driver, lazy, work);
        charge(driver, work);
        let before = driver.best().map(|best| best.value);
        let source = if before.is_some() { Source::Dive } else { Source::FirstPoint };
        let mut has_gained = false;
        let mut price = 0.0;
        for _ in 0..(if before.is_some() { ROUNDS } else { MOST_ROUNDS.min(ROUNDS * self.growth) }) as u32 {
            let work = &mut allowance(ROUND_PASSES, &part.milp);
            let cutoff = before.map_or(f64::INFINITY, |value| Precision::of(&milp).cutoff(value));
            let point = part.solve(price * dearest, cutoff - milp.value(&part.point), &mut self.random, work);
            let point = point.filter(|point| driver.would_improve(milp.value(point)));
            has_gained = point.as_ref().is_some_and(|point| driver.offer(point.clone(), source));
            let known = lazy.rows();
            let broken: Vec<_> =
                point.iter().flat_map(|point| known.broken_rows(driver.posed().shown(point))).collect();
            work.add(usize::from(point.is_some()) * (10 * milp.rows.entries() + 2 * known.rows.entries()));
            let goes_on = !has_gained && !broken.is_empty();
            if let (Some(point), true) = (point, goes_on) {
                part.learn(point, broken, &known, price == MOST_PRICE, work);
            }
            drop(known);
            charge(driver, work);
            if !goes_on || driver.limit().is_some() {
                break;
            }
            price = (PRICE_GROWTH * price).clamp(FIRST_PRICE, MOST_PRICE);
        }
        log::trace!(
            "the pump ends at {} on {} columns, with {} lazy rows known",
            milp.value(&part.point),
            part.columns.len(),
            lazy.rows().height()
        );
        if before.is_some() {
            driver.note_call(source, if has_gained { CallResult::Direction } else { CallResult::GaveUp });
        } else if !has_gained {
            self.growth = (GROWTH * self.growth).min(milp.width() as f64);
        }
        // The relaxation is solved again once the lazy rows have doubled.
        self.prices.take_if(|prices| lazy.rows().height() > 2 * prices.rows);
        has_gained
    }
}
