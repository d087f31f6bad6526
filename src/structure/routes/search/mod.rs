//! The search of routes: ruin and recreate, and exchanges of arcs, under annealing.

mod ruin;
mod start;

use super::fleet::{Fleet, Kind};
use super::paths::{paths, routes};
use super::plan::Plan;
use crate::structure::annealing::{Annealing, Cooling};
use crate::structure::layout::Layout;
use crate::structure::ledger::Ledger;
use crate::structure::lists::NONE;
use crate::structure::pattern::{Best, Pattern, Search};
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// See [`Cooling`]. The first round has this many moves for each stop.
const TEMPERATURES: [f64; 2] = [0.8, 0.02];
const FIRST_MOVES: f64 = 10.0;
/// Each ruin is followed by this many tries to join a stop to one of its first few neighbours, with this share of the allowance.
const EXCHANGES: usize = 25;
const EXCHANGE_NEIGHBOURS: usize = 8;
const EXCHANGE_ALLOWANCE: f64 = 0.5;
/// In typical costs: the least loss that is more than a tie, where arcs only break those; and the most that is usual, where they cost.
const LOSSES: [f64; 2] = [1e-2, 1e3];
/// A stop that has been missing for this many moves costs twice as much to leave out, so that others take its turn.
const PATIENCE: f64 = 100.0;

impl Pattern for Fleet {
    fn items(&self) -> usize {
        self.size() - 1
    }

    fn layout(&self, x: &[f64]) -> Option<Layout> {
        Some(Layout::Routes(routes(self, x)))
    }

    fn search(self: Arc<Self>, mut ledger: Ledger, seed: u64) -> Box<dyn Search> {
        ledger.weigh(self.unit);
        let size = self.size();
        let cooling = Cooling { temperatures: TEMPERATURES, first_moves: FIRST_MOVES * size as f64 };
        let is_missing = |&stop: &u32| self.leaders[stop as usize] == stop && self.is_required[stop as usize];
        let plan = Plan::new(self.clone(), ledger);
        Box::new(Router {
            standing: plan.ledger.cost(),
            buffers: Default::default(),
            missing: (1..size as u32).filter(is_missing).collect(),
            has_optional_stops: self.is_required[1..].contains(&false),
            absences: vec![0.0; size],
            plan,
            annealing: Annealing::new(cooling),
            random: Rng::with_seed(seed),
            removed: Vec::new(),
            still_missing: Vec::new(),
            ruined: Vec::new(),
            best: Best::default(),
            fleet: self,
        })
    }
}

/// Each route's kind and stops, with the depot at both ends.
type Routes = Vec<(usize, Vec<u32>)>;

struct Router {
    fleet: Arc<Fleet>,
    plan: Plan,
    annealing: Annealing,
    random: Rng,
    has_optional_stops: bool,
    /// The objective at the last commit.
    standing: f64,
    buffers: [Vec<u32>; 2],
    /// The required chains that are in no route, by their leaders, and for how many moves each stop has been one.
    missing: Vec<u32>,
    absences: Vec<f64>,
    /// For the move under way: the chains to put back with the keys of their order, those that have found no place, and the ruined routes.
    removed: Vec<(f64, u32)>,
    still_missing: Vec<u32>,
    ruined: Vec<u32>,
    best: Best<Routes>,
}

impl Router {
    fn objective(&self) -> f64 {
        self.plan.cost() + self.plan.ledger.cost()
    }

    fn price_of_missing(&self, missing: &[u32]) -> f64 {
        missing.iter().map(|&stop| self.fleet.forbidden * (2.0 + self.absences[stop as usize] / PATIENCE)).sum()
    }

    fn make_move(&mut self) {
        let objective = self.standing;
        let old = objective + self.plan.ledger.penalty() + self.price_of_missing(&self.missing);
        let most = old + self.annealing.allowance(&mut self.random);
        self.removed.clear();
        self.still_missing.clear();
        self.ruin();
        self.removed.extend(self.missing.iter().map(|&stop| (0.0, stop)));
        self.sort_removed();
        // Stops only add to the cost, unless they are prizes or move followers.
        let only_grows = !self.has_optional_stops
            && !self.fleet.has_gains
            && !self.plan.ledger.has_followers()
            && !self.plan.watched.values;
        let may_give_up = only_grows && old < self.fleet.forbidden / 2.0 && !self.annealing.is_measuring();
        let ceiling = if may_give_up { most } else { f64::INFINITY };
        if self.recreate(ceiling) && self.plan.settle() {
            let new_objective = self.objective();
            let loss = new_objective - objective;
            if self.still_missing.len() == self.missing.len() && self.is_telling(loss) {
                self.annealing.observe(loss, objective);
            }
            if new_objective + self.plan.ledger.penalty() + self.price_of_missing(&self.still_missing) <= most {
                std::mem::swap(&mut self.missing, &mut self.still_missing);
                self.commit();
            }
        }
        self.plan.roll_back();
        self.missing.iter().for_each(|&stop| self.absences[stop as usize] += 1.0);
    }

    /// Tries to join some stops to near ones.
    fn try_exchanges(&mut self) {
        let fleet = self.fleet.clone();
        for _ in 0..EXCHANGES {
            let stop = self.random.usize(1..fleet.size());
            let near = &fleet.neighbours[stop];
            let other = near[self.random.usize(1..near.len().min(EXCHANGE_NEIGHBOURS + 1))] as usize;
            let allowance = EXCHANGE_ALLOWANCE * self.annealing.allowance(&mut self.random);
            let penalty = self.plan.ledger.penalty();
            let old = self.standing + penalty;
            if self.plan.join([stop, other], self.random.bool(), allowance, &mut self.buffers) {
                if self.plan.settle() && self.objective() + self.plan.ledger.penalty() <= old + allowance {
                    self.commit();
                }
                self.plan.roll_back();
            }
        }
    }

    fn commit(&mut self) {
        self.plan.commit();
        self.standing = self.objective();
        self.keep_if_best();
    }

    /// Whether a loss comes from the objective, and not from a forbidden arc, a huge prize or a tie.
    fn is_telling(&self, loss: f64) -> bool {
        let [least, most] = LOSSES.map(|share| share * self.fleet.unit);
        if self.fleet.tie_breaker == 0.0 { loss < most } else { least < loss && loss < self.fleet.forbidden / 2.0 }
    }

    fn keep_if_best(&mut self) {
        let value = self.standing;
        let is_feasible =
            self.missing.is_empty() && self.plan.ledger.is_feasible() && value < self.fleet.forbidden / 2.0;
        if is_feasible && self.best.is_beaten_by(value) {
            let routes = self.plan.routes.iter().filter(|route| !route.is_empty());
            self.best.keep(value, routes.map(|route| (route.kind, route.stops.clone())).collect());
            self.plan.ticks += 2 * self.fleet.size();
        }
    }
}

impl Search for Router {
    fn start_from(&mut self, x: &[f64]) {
        let of_kind = |(at, kind)| paths(kind, x).into_iter().map(move |path| (at, path));
        self.load(&self.fleet.kinds.iter().enumerate().flat_map(of_kind).collect());
    }

    fn step(&mut self, work: &mut Work) {
        self.make_move();
        self.try_exchanges();
        let ticks = 60 + std::mem::take(&mut self.plan.ticks) + self.plan.ledger.take_ticks();
        work.add(ticks);
        if self.annealing.count_move(ticks, &mut self.plan.ledger, self.best.value)
            && let Some(routes) = self.best.plan().cloned()
        {
            self.load(&routes);
        }
    }

    fn best_value(&mut self) -> &mut Option<f64> {
        &mut self.best.value
    }

    fn write_best(&self, x: &mut [f64]) {
        let kinds = &self.fleet.kinds;
        kinds.iter().flat_map(Kind::idle_values).for_each(|(column, value)| x[column] = value);
        for (kind, stops) in &self.best.plan {
            let kind = &kinds[*kind];
            let arcs = stops.windows(2).map(|arc| kind.arcs[(arc[0] as usize, arc[1] as usize)]);
            let visits = stops.iter().map(|&stop| kind.visits[stop as usize]);
            arcs.chain(visits).filter(|&column| column != NONE).for_each(|column| x[column as usize] = 1.0);
            x[kind.count] += 1.0;
            kind.write_values(stops, |column, value| x[column] = value);
        }
    }
}
