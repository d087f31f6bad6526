//! A second trajectory, for when the first has stopped gaining. Each trip sets out from another point, which may
//! be worse or infeasible, and repairs and polishes it before it is judged, as in iterated local search (Lourenço,
//! Martin and Stützle, 2003). Where a trip ends is then of use to crossover.
//!
//! A repair may trade one violation for another, and rows that stay violated gain weight (Morris, 1993).

mod outset;

use super::guides::Guides;
use super::position::Position;
use super::problem::Problem;
use super::schedule::Schedule;
use super::subproblem::{Emphasis, violated_rows, violation};
use super::trajectory::Trajectory;
use crate::driver::Source;
use crate::model::SAME_SUM;
use fastrand::Rng;
use std::sync::Arc;

/// The scout's share of the short calls when the first trajectory has long stalled: with an incumbent, and with none.
const MOST_SHARE: f64 = 0.7;
const MOST_FIRST_SHARE: f64 = 0.55;
/// It gets all of that once the stall is this share of the run.
const LONG_STALL: f64 = 0.45;
/// Its share while it follows a lead.
const LEAD_SHARE: f64 = 0.45;
/// It waits until it has saved up these seconds, so that a short run has no trip.
const LEAST_CREDIT: f64 = 0.02;
/// A failed repair multiplies the weights of the violated rows by this, up to a limit that the simplex can bear.
const WEIGHT_GROWTH: f64 = 1.3;
const MOST_WEIGHT: f64 = 1e6;
/// A thrifty repair would double its violation to close the gap to the relaxation and gain this share of the objective too.
const THRIFT_MARGIN: f64 = 0.1;
/// A violation counts as a new least if it is at most this share of the old one.
const NEW_LEAST: f64 = 0.999;

pub(super) struct Scout {
    pub schedule: Schedule,
    /// Counts the trips, so that a late answer from an earlier one is known.
    trips: u32,
    trip: Option<Trip>,
    /// A point that is worth a trip at once.
    lead: Option<Arc<[f64]>>,
    /// Seconds that it may use.
    credit: f64,
}

struct Trip {
    x: Arc<[f64]>,
    /// Its own earlier points, and whether its continuous columns have been solved for.
    guides: Guides,
    follows_lead: bool,
    /// `None` once it is feasible.
    repair: Option<Repair>,
}

struct Repair {
    weights: Arc<[f64]>,
    /// What a unit of the objective counts for, as a share of the violation. Costs often stand for the resources that are short.
    thrift: f64,
    /// With the weights, and the least so far without them.
    violation: f64,
    least: f64,
}

impl Repair {
    /// With the weights and without.
    fn violations(&self, problem: &Problem, x: &[f64]) -> (f64, f64) {
        violated_rows(problem, x).fold((0.0, 0.0), |sums, (i, by)| (sums.0 + by * self.weights[i], sums.1 + by))
    }
}

impl Trip {
    fn is_feasible(&self) -> bool {
        self.repair.is_none()
    }
}

impl Scout {
    /// `None` where its copy of the local search would take too much memory, or nothing can be searched.
    pub fn new(problem: &Problem, unused: &[Source]) -> Option<Self> {
        (problem.may_be_copied() && problem.penalty.is_none() && !problem.integers.is_empty()).then(|| Self {
            schedule: Schedule::for_scout(problem, unused),
            trips: 0,
            trip: None,
            lead: None,
            credit: 0.0,
        })
    }

    /// `None` between two trips.
    pub fn trajectory(&mut self) -> Option<Trajectory<'_>> {
        let trip = self.trip.as_mut()?;
        let emphasis =
            |repair: &Repair| Emphasis { rows: repair.weights.clone(), cost: repair.thrift * repair.violation };
        Some(Trajectory {
            schedule: &mut self.schedule,
            x: trip.x.clone(),
            is_feasible: trip.is_feasible(),
            has_incumbent: trip.is_feasible(),
            is_near: true,
            trip: Some(self.trips),
            emphasis: trip.repair.as_ref().map(emphasis),
            guides: &mut trip.guides,
        })
    }

    pub fn is_repairing(&self) -> bool {
        self.trip.as_ref().is_some_and(|trip| !trip.is_feasible())
    }

    pub fn follow_lead(&mut self, point: Arc<[f64]>) {
        self.lead = Some(point);
    }

    /// Earns credit from a call of the first trajectory, which has gone this share of the run without a gain.
    pub fn earn(&mut self, effort: f64, stalled: f64, has_incumbent: bool) {
        let has_lead = self.lead.is_some() || self.trip.as_ref().is_some_and(|trip| trip.follows_lead);
        let most = if has_incumbent { MOST_SHARE } else { MOST_FIRST_SHARE };
        let share = if has_lead { LEAD_SHARE } else { most * (stalled / LONG_STALL).min(1.0) };
        self.credit += effort * share / (1.0 - share);
    }

    /// Says whether it is the scout's turn. If so, a trip that has stopped gaining gives way to a new one.
    pub fn prepare(&mut self, problem: &Problem, home: &mut Position, random: &mut Rng) -> bool {
        if self.credit < LEAST_CREDIT {
            return false;
        }
        let is_over = |trip: &mut Trip| self.schedule.is_stuck() || (self.lead.is_some() && !trip.follows_lead);
        if let Some(trip) = self.trip.take_if(is_over).filter(Trip::is_feasible) {
            log::trace!("a trip ends at {}", problem.user_value(&trip.x));
            home.guides.keep_outsider(problem, trip.x, &home.x);
        }
        let trip = self.trip.take().unwrap_or_else(|| self.set_out(problem, home, random));
        let trip = self.trip.insert(trip);
        trip.guides.share(&home.guides);
        true
    }

    fn set_out(&mut self, problem: &Problem, home: &Position, random: &mut Rng) -> Trip {
        let follows_lead = self.lead.is_some();
        let x = self.lead.take().unwrap_or_else(|| outset::choose(problem, home, random).into());
        let (value, violation) = (problem.user_value(&x), violation(problem, &x));
        let gap = home.guides.relaxed_point().map_or(0.0, |point| problem.user_value(point) - value);
        let thrift = Some((THRIFT_MARGIN * value.abs() + gap.abs()).recip()).filter(|thrift| thrift.is_finite());
        let repair = (violation > 0.0).then(|| Repair {
            weights: vec![1.0; problem.milp.height()].into(),
            thrift: thrift.filter(|_| follows_lead || random.bool()).unwrap_or(0.0),
            violation,
            least: violation,
        });
        self.schedule.set_out(repair.is_none());
        self.trips += 1;
        Trip { x, guides: Guides::default(), follows_lead, repair }
    }

    /// Its point has become the incumbent.
    pub fn come_home(&mut self) {
        log::trace!("a trip has beaten the incumbent");
        self.trip = None;
    }

    /// Moves to a point from a call on this trip, if that is no worse. Returns the gain.
    pub fn take(&mut self, problem: &Problem, number: u32, point: Vec<f64>, source: Source) -> f64 {
        let Some(trip) = self.trip.as_mut().filter(|_| number == self.trips) else { return 0.0 };
        let point: Arc<[f64]> = problem.rounded(point).into();
        let (level, value) = (problem.milp.value(&trip.x), problem.milp.value(&point));
        let Some(repair) = &mut trip.repair else {
            if value > level + SAME_SUM * value.abs() || violated_rows(problem, &point).next().is_some() {
                return 0.0;
            }
            let old = std::mem::replace(&mut trip.x, point);
            if problem.is_worthwhile(level - value, &old) {
                trip.guides.note_step(Some(old), source);
                self.schedule.note_gain();
            }
            return level - value;
        };
        let (violation, plain) = repair.violations(problem, &point);
        if violation == 0.0 {
            (trip.x, trip.repair) = (point, None);
            self.schedule.set_out(true);
            return 0.0;
        }
        let gain = 1.0 - violation / repair.violation;
        if gain < repair.thrift * (value - level) {
            return 0.0;
        }
        if plain < NEW_LEAST * repair.least {
            repair.least = plain;
            self.schedule.note_gain();
        }
        (trip.x, repair.violation) = (point, violation);
        gain.max(0.0)
    }

    /// Pays for a call.
    pub fn call_took(&mut self, problem: &Problem, effort: f64, has_gained: bool) {
        self.credit -= effort;
        if let Some(Trip { x, repair: Some(repair), .. }) = self.trip.as_mut().filter(|_| !has_gained) {
            let weights = Arc::make_mut(&mut repair.weights);
            violated_rows(problem, x).for_each(|(i, _)| weights[i] = (weights[i] * WEIGHT_GROWTH).min(MOST_WEIGHT));
            repair.violation = repair.violations(problem, x).0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::{Driver, Settings};
    use crate::io::{Format, parse_model};
    use crate::presolve::Presolved;

    #[test]
    fn a_trip_trades_an_old_violation_for_a_new_one_and_leaves_its_end_for_crossover() {
        let text =
            "min\n a + b + c\nst\n a >= 1\n a - b <= 0\n a - c <= 0\nbounds\n c <= 3\ngeneral\n c\nbinary\n a b\nend";
        let model = parse_model(text, Format::Lp).unwrap();
        let (driver, random) = (Driver::new(&model, Settings::new(), None), &mut Rng::with_seed(0));
        let problem = Problem::new(Presolved::unchanged(model.milp().clone()));
        let (mut home, mut scout) = (Position::new(&problem, driver.posed()), Scout::new(&problem, &[]).unwrap());
        scout.follow_lead([0.0; 3].into());
        assert!(!scout.prepare(&problem, &mut home, random));
        scout.earn(1.0, 0.0, false);
        assert!(scout.prepare(&problem, &mut home, random));
        let moves = |scout: &mut Scout, trip: u32, to: [f64; 3]| {
            scout.take(&problem, trip, to.into(), Source::Graph);
            *scout.trip.as_ref().unwrap().x == to
        };
        assert!(!moves(&mut scout, 1, [1.0, 0.0, 0.0]));
        (0..3).for_each(|_| scout.call_took(&problem, 0.0, false));
        assert!(moves(&mut scout, 1, [1.0, 0.0, 0.0]) && moves(&mut scout, 1, [1.0, 1.0, 2.0]));
        // Worse, infeasible, and from another trip.
        for (trip, to) in [(1, [1.0, 1.0, 3.0]), (1, [1.0, 1.0, 0.0]), (0, [1.0; 3])] {
            assert!(!moves(&mut scout, trip, to));
        }
        scout.schedule.progress.note_call(10.0, 0.0);
        assert!(scout.prepare(&problem, &mut home, random) && scout.trips == 2);
        assert_eq!(home.guides.outsiders, [[1.0, 1.0, 2.0].into()]);
    }
}
