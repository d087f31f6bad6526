//! Routing problems, their optima by brute force, and the ways in which tutorials and papers write them.

use super::draft::{Draft, OPEN, Terms, each_order, ones, pick, times};
use fastrand::Rng;

type Arc = (usize, usize);

/// The depot is stop 0.
#[derive(Clone, Debug)]
pub struct Fleet {
    pub distances: Vec<Vec<f64>>,
    pub demands: Vec<f64>,
    /// `None` for one tour.
    pub capacity: Option<f64>,
    pub vehicles: usize,
    pub windows: Option<Vec<[f64; 2]>>,
    /// What each unit of time costs by which a stop is served after its window has opened.
    pub impatience: f64,
    pub prizes: Option<Vec<f64>>,
    /// Weights on arcs, and the most that a plan may have of them.
    pub rules: Vec<(Vec<(Arc, f64)>, f64)>,
    /// A feasible plan.
    pub planted: Vec<Vec<usize>>,
}

const SERVICE: f64 = 2.5;
/// Tutorials keep a stop from looping to itself by such a cost.
pub const LOOP_COST: f64 = 1e6;

pub fn arcs_of(route: &[usize]) -> impl Iterator<Item = Arc> + '_ {
    let stops = || [0].into_iter().chain(route.iter().copied()).chain([0]);
    stops().zip(stops().skip(1))
}

impl Fleet {
    pub fn new(stops: usize, random: &mut Rng) -> Self {
        let points: Vec<_> = (0..=stops).map(|_| (100.0 * random.f64(), 100.0 * random.f64())).collect();
        let slope = pick(random, &[0.0, 0.0, 0.3]);
        let distance = |a: &(f64, f64), b: &(f64, f64)| {
            (10.0 * (f64::hypot(a.0 - b.0, a.1 - b.1) + slope * (b.1 - a.1).max(0.0))).ceil() / 10.0
        };
        let mut order: Vec<_> = (1..=stops).collect();
        order.sort_by(|&a, &b| (points[a].0 + points[a].1).total_cmp(&(points[b].0 + points[b].1)));
        let routes = if random.u8(..4) == 0 { 1 } else { 2 + stops / 15 };
        let mut fleet = Self {
            distances: points.iter().map(|a| points.iter().map(|b| distance(a, b)).collect()).collect(),
            demands: (0..=stops).map(|stop| if stop == 0 { 0.0 } else { f64::from(random.u8(1..10)) }).collect(),
            capacity: None,
            vehicles: routes + usize::from(routes > 1 && random.bool()),
            windows: None,
            impatience: pick(random, &[0.0, 0.0, 0.5]),
            prizes: (random.u8(..4) == 0).then(|| (0..=stops).map(|_| f64::from(random.u8(5..70))).collect()),
            rules: Vec::new(),
            planted: order.chunks(stops.div_ceil(routes)).map(Vec::from).collect(),
        };
        let load = |route: &Vec<usize>| route.iter().map(|&stop| fleet.demands[stop]).sum::<f64>();
        fleet.capacity = (routes > 1).then(|| fleet.planted.iter().map(load).fold(0.0, f64::max));
        if random.u8(..3) == 0 {
            fleet.plant_windows(random);
        }
        if random.u8(..3) == 0 {
            fleet.plant_rule(random);
        }
        fleet
    }

    fn plant_windows(&mut self, random: &mut Rng) {
        let mut windows = vec![[0.0; 2]; self.demands.len()];
        for route in &self.planted {
            let mut time = 0.0;
            for arc in arcs_of(route) {
                time += self.travel(arc);
                let latest = (time + 150.0 * random.f64()).ceil();
                windows[arc.1] = [(time - 100.0 * random.f64()).max(0.0).floor(), latest.max(windows[arc.1][1])];
            }
        }
        windows[0][0] = 0.0;
        self.windows = Some(windows);
    }

    fn plant_rule(&mut self, random: &mut Rng) {
        let size = self.demands.len();
        let all = (0..size).flat_map(|tail| (0..size).map(move |head| (tail, head))).filter(|arc| arc.0 != arc.1);
        let weights: Vec<_> =
            all.map(|arc| (arc, f64::from(random.u8(..24).saturating_sub(15)))).filter(|it| it.1 > 0.0).collect();
        let most = self.weight(&weights, &self.planted);
        self.rules.push((weights, most));
    }

    fn weight(&self, weights: &[(Arc, f64)], plan: &[Vec<usize>]) -> f64 {
        let arcs: Vec<_> = plan.iter().flat_map(|route| arcs_of(route)).collect();
        weights.iter().filter(|(arc, _)| arcs.contains(arc)).map(|weight| weight.1).sum()
    }

    fn travel(&self, (tail, head): Arc) -> f64 {
        self.distances[tail][head] + if tail == 0 { 0.0 } else { SERVICE }
    }

    /// `None` if the plan is not feasible.
    pub fn cost(&self, plan: &[Vec<usize>]) -> Option<f64> {
        let mut waits = 0.0;
        let is_fine = |route: &Vec<usize>| {
            let mut time = 0.0;
            let mut is_in_time = |arc: Arc| {
                let [earliest, latest] = self.windows.as_ref().map_or([0.0, OPEN], |windows| windows[arc.1]);
                time = f64::max(time + self.travel(arc), earliest);
                waits += if arc.1 != 0 && self.windows.is_some() { time - earliest } else { 0.0 };
                time <= latest + 1e-9
            };
            arcs_of(route).all(&mut is_in_time)
                && route.iter().map(|&it| self.demands[it]).sum::<f64>() <= self.capacity.unwrap_or(OPEN)
        };
        let missing = (1..self.demands.len()).filter(|stop| !plan.iter().any(|route| route.contains(stop)));
        let lost: f64 = missing.map(|stop| self.prizes.as_ref().map_or(OPEN, |prizes| prizes[stop])).sum();
        let keeps_rules = self.rules.iter().all(|(weights, most)| self.weight(weights, plan) <= *most);
        let length: f64 =
            plan.iter().flat_map(|route| arcs_of(route)).map(|(tail, head)| self.distances[tail][head]).sum();
        let is_feasible = plan.len() <= self.vehicles && plan.iter().all(is_fine) && keeps_rules && lost < OPEN;
        is_feasible.then_some(length + lost + self.impatience * waits)
    }

    /// The least cost of the plans that `are_wanted`.
    pub fn optimum(&self, is_wanted: impl Fn(&[Vec<usize>]) -> bool) -> f64 {
        let (stops, mut best) = (self.demands.len() - 1, OPEN);
        each_order(&mut (1..=stops).collect::<Vec<_>>(), 0, &mut |order| {
            // A bit for each stop that ends a route. Those after the last are left out.
            for ends in (0..1_u32 << stops).filter(|ends| self.prizes.is_some() || ends >> (stops - 1) == 1) {
                let places = (0..stops).filter(|at| ends >> at & 1 == 1);
                let plan: Vec<_> = places
                    .scan(0, |first, last| Some(order[std::mem::replace(first, last + 1)..=last].to_vec()))
                    .collect();
                if plan.len() <= self.vehicles && is_wanted(&plan) {
                    best = best.min(self.cost(&plan).unwrap_or(OPEN));
                }
            }
        });
        best
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Degrees {
    /// A row for entering each stop, and one for leaving.
    Both,
    /// One of those, and a balance.
    Balances,
    /// The same with arcs for each vehicle; with a copy of the depot to end at; with a binary for each stop and vehicle.
    Vehicles,
    DepotCopy,
    Assigned,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Loads {
    /// Miller, Tucker and Zemlin's; lifted by Desrochers and Laporte; falling; as equations; whole numbers.
    Rising,
    Lifted,
    Falling,
    Equal,
    Whole,
    /// Flows that are dropped off, the same with one that returns, and flows that are picked up.
    Delivered,
    Returned,
    Collected,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Skips {
    Binary,
    Visits,
    Loops,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub degrees: Degrees,
    pub loads: Loads,
    pub skips: Skips,
    pub has_indicators: bool,
    /// Whether arcs that miss a window are left out, and whether the depot has times of its own.
    pub is_pruned: bool,
    pub has_depot_times: bool,
}

impl Style {
    pub fn new(random: &mut Rng) -> Self {
        use {Degrees::*, Loads::*};
        Self {
            degrees: pick(random, &[Both, Both, Balances, Vehicles, DepotCopy, Assigned]),
            loads: pick(random, &[Rising, Lifted, Falling, Equal, Whole, Delivered, Returned, Collected]),
            skips: pick(random, &[Skips::Binary, Skips::Visits, Skips::Loops]),
            has_indicators: random.u8(..4) == 0,
            is_pruned: random.bool(),
            has_depot_times: random.bool(),
        }
    }
}

pub struct Writer<'a> {
    fleet: &'a Fleet,
    style: Style,
    pub draft: Draft,
    /// By layer, tail and head.
    pub arcs: Vec<Vec<Vec<Option<usize>>>>,
}

impl<'a> Writer<'a> {
    pub fn new(fleet: &'a Fleet, style: Style) -> Self {
        let (size, mut draft) = (fleet.demands.len(), Draft::default());
        draft.big = (!style.has_indicators).then_some(1e4);
        let layers = if matches!(style.degrees, Degrees::Both | Degrees::Balances) { 1 } else { fleet.vehicles };
        let mut arc = |tail: usize, head: usize| {
            let is_late = |windows: &Vec<[f64; 2]>| windows[tail][0] + fleet.travel((tail, head)) > windows[head][1];
            (tail != head && !(style.is_pruned && fleet.windows.as_ref().is_some_and(is_late))).then(|| {
                let j = draft.binary();
                draft.charge(vec![(j, fleet.distances[tail][head])]);
                j
            })
        };
        let arcs = (0..layers)
            .map(|_| (0..size).map(|tail| (0..size).map(|head| arc(tail, head)).collect()).collect())
            .collect();
        let mut writer = Self { fleet, style, draft, arcs };
        (1..size).for_each(|stop| writer.write_degrees(stop));
        (0..layers).for_each(|layer| writer.write_depot(layer));
        writer.write_loads();
        (0..layers).for_each(|layer| writer.write_times(layer));
        for (weights, most) in &fleet.rules {
            let terms = weights.iter().flat_map(|&(arc, weight)| times(weight, writer.between(arc))).collect();
            writer.draft.at_most(terms, *most);
        }
        writer
    }

    /// In all layers.
    pub fn between(&self, (tail, head): Arc) -> Vec<usize> {
        self.arcs.iter().filter_map(|layer| layer[tail][head]).collect()
    }

    fn entering(&self, layer: usize, stop: usize) -> Vec<usize> {
        self.arcs[layer].iter().filter_map(|heads| heads[stop]).collect()
    }

    fn leaving(&self, layer: usize, stop: usize) -> Vec<usize> {
        self.arcs[layer][stop].iter().flatten().copied().collect()
    }

    fn balance(&self, layer: usize, stop: usize) -> Terms {
        [ones(self.entering(layer, stop)), times(-1.0, self.leaving(layer, stop))].concat()
    }

    fn write_degrees(&mut self, stop: usize) {
        let layers = 0..self.arcs.len();
        let sums: Vec<Vec<usize>> = match self.style.degrees {
            Degrees::Both => vec![self.entering(0, stop), self.leaving(0, stop)],
            Degrees::Assigned => {
                let served: Vec<_> = layers.map(|_| self.draft.binary()).collect();
                for (layer, &served) in served.iter().enumerate() {
                    for arcs in [self.entering(layer, stop), self.leaving(layer, stop)] {
                        self.draft.equal([ones(arcs), vec![(served, -1.0)]].concat(), 0.0);
                    }
                }
                vec![served]
            }
            _ => {
                layers.clone().for_each(|layer| self.draft.equal(self.balance(layer, stop), 0.0));
                vec![layers.flat_map(|layer| self.leaving(layer, stop)).collect()]
            }
        };
        let Some(prize) = self.fleet.prizes.as_ref().map(|prizes| prizes[stop]) else {
            let looped = (self.style.skips == Skips::Loops).then(|| self.draft.binary());
            self.draft.charge(times(LOOP_COST, looped));
            return sums.into_iter().for_each(|sum| self.draft.equal(ones(sum.into_iter().chain(looped)), 1.0));
        };
        if self.style.skips == Skips::Loops && sums.len() == 1 {
            self.draft.constant += prize;
            self.draft.charge(times(-prize, sums[0].clone()));
            return self.draft.at_most(ones(sums[0].clone()), 1.0);
        }
        let (j, sign) = (self.draft.binary(), if self.style.skips == Skips::Visits { -1.0 } else { 1.0 });
        self.draft.charge(vec![(j, sign * prize)]);
        self.draft.constant += if sign < 0.0 { prize } else { 0.0 };
        sums.into_iter().for_each(|sum| self.draft.equal([ones(sum), vec![(j, sign)]].concat(), f64::from(sign > 0.0)));
    }

    fn write_depot(&mut self, layer: usize) {
        let most = (self.fleet.vehicles / self.arcs.len()) as f64;
        let least = f64::from(self.fleet.vehicles == 1 && self.fleet.prizes.is_none());
        let (leaving, entering) = (self.leaving(layer, 0), self.entering(layer, 0));
        match self.style.degrees {
            Degrees::DepotCopy => {
                let idle = self.draft.binary();
                [leaving, entering]
                    .into_iter()
                    .for_each(|arcs| self.draft.equal(ones(arcs.into_iter().chain([idle])), 1.0));
            }
            Degrees::Both | Degrees::Assigned => {
                [leaving, entering].into_iter().for_each(|arcs| self.draft.within(ones(arcs), least, most));
            }
            Degrees::Balances | Degrees::Vehicles => {
                self.draft.within(ones(leaving), least, most);
                self.draft.equal(self.balance(layer, 0), 0.0);
            }
        }
    }

    fn write_loads(&mut self) {
        let (fleet, size) = (self.fleet, self.fleet.demands.len());
        let is_rank = fleet.capacity.is_none() || (self.arcs.len() > 1 && !self.style.is_pruned);
        if let Some(capacity) = fleet.capacity.filter(|_| is_rank) {
            for layer in 0..self.arcs.len() {
                let terms = (1..size).flat_map(|stop| times(fleet.demands[stop], self.entering(layer, stop))).collect();
                self.draft.at_most(terms, capacity);
            }
        }
        let demands = if is_rank { vec![1.0; size] } else { fleet.demands.clone() };
        let capacity = fleet.capacity.filter(|_| !is_rank).unwrap_or((size - 1) as f64);
        match self.style.loads {
            Loads::Delivered | Loads::Returned | Loads::Collected => self.write_flows(&demands, capacity),
            // Times alone keep subtours out.
            _ if is_rank && fleet.windows.is_some() => {}
            _ => self.write_levels(&demands, capacity),
        }
    }

    fn write_levels(&mut self, demands: &[f64], capacity: f64) {
        let (style, size) = (self.style.loads, demands.len());
        let mut level = |stop: usize| match style {
            Loads::Falling => self.draft.amount(0.0, capacity - demands[stop]),
            Loads::Whole => self.draft.whole(demands[stop], capacity),
            _ => self.draft.amount(demands[stop], capacity),
        };
        let levels: Vec<_> = (0..size).map(&mut level).collect();
        for (tail, head) in (1..size).flat_map(|tail| (1..size).map(move |head| (tail, head))) {
            let (arcs, sign) = (self.between((tail, head)), if style == Loads::Falling { -1.0 } else { 1.0 });
            let rise = vec![(levels[head], sign), (levels[tail], -sign)];
            match style {
                _ if arcs.is_empty() => {}
                Loads::Lifted | Loads::Whole => {
                    let lift = if style == Loads::Lifted { capacity - demands[tail] - demands[head] } else { 0.0 };
                    let switches = [times(-capacity, arcs), times(-lift, self.between((head, tail)))].concat();
                    self.draft.at_least([rise, switches].concat(), demands[head] - capacity);
                }
                _ => arcs.into_iter().for_each(|arc| {
                    self.draft.at_least_if(&[(arc, true)], rise.clone(), demands[head]);
                    if style == Loads::Equal {
                        self.draft.at_least_if(
                            &[(arc, true)],
                            rise.iter().map(|&(j, a)| (j, -a)).collect(),
                            -demands[head],
                        );
                    }
                }),
            }
        }
        for stop in (1..size).filter(|_| style == Loads::Lifted) {
            let first = times(capacity - demands[stop], self.between((0, stop)));
            self.draft.at_most([ones([levels[stop]]), first].concat(), capacity);
            let before = (1..size).flat_map(|tail| times(-demands[tail], self.between((tail, stop))));
            self.draft.at_least(before.chain([(levels[stop], 1.0)]).collect(), demands[stop]);
        }
    }

    fn write_flows(&mut self, demands: &[f64], capacity: f64) {
        let (style, size) = (self.style.loads, demands.len());
        let mut balances = vec![Terms::new(); size];
        for (tail, head) in (0..size).flat_map(|tail| (0..size).map(move |head| (tail, head))) {
            let arcs = self.between((tail, head));
            if !(arcs.is_empty() || (style == Loads::Delivered && head == 0)) {
                let flow = self.draft.amount(0.0, OPEN);
                if style == Loads::Collected && tail != 0 {
                    self.draft.at_least([ones([flow]), times(-demands[tail], arcs.clone())].concat(), 0.0);
                }
                let most = if style == Loads::Returned && tail != 0 { 1e3 } else { capacity };
                self.draft.at_most([ones([flow]), times(-most, arcs)].concat(), 0.0);
                balances[tail].push((flow, -1.0));
                balances[head].push((flow, 1.0));
            }
        }
        let sign = if style == Loads::Collected { -1.0 } else { 1.0 };
        for (stop, balance) in balances.into_iter().enumerate() {
            match (stop, &self.fleet.prizes) {
                (0, None) if style == Loads::Returned => self.draft.equal(balance, -demands[1..].iter().sum::<f64>()),
                (0, _) => {}
                (_, None) => self.draft.equal(balance, sign * demands[stop]),
                (_, Some(_)) => {
                    let arcs = (0..self.arcs.len()).flat_map(|layer| self.entering(layer, stop));
                    self.draft.equal([balance, times(-sign * demands[stop], arcs)].concat(), 0.0);
                }
            }
        }
    }

    fn write_times(&mut self, layer: usize) {
        let Some(windows) = &self.fleet.windows else { return };
        let starts: Vec<_> = windows.iter().map(|window| self.draft.amount(window[0], window[1])).collect();
        let end = self.draft.amount(0.0, windows[0][1]);
        for (&start, window) in starts.iter().zip(windows).skip(1).filter(|_| self.fleet.impatience > 0.0) {
            let wait = self.draft.amount(0.0, OPEN);
            self.draft.charge(vec![(wait, self.fleet.impatience)]);
            self.draft.at_least(vec![(wait, 1.0), (start, -1.0)], -window[0]);
        }
        for (tail, head) in (0..starts.len()).flat_map(|tail| (0..starts.len()).map(move |head| (tail, head))) {
            let (Some(arc), travel) = (self.arcs[layer][tail][head], self.fleet.travel((tail, head))) else { continue };
            let (terms, lag) = match (tail, head) {
                (0, _) if !self.style.has_depot_times => (ones([starts[head]]), travel),
                (_, 0) if !self.style.has_depot_times => (times(-1.0, [starts[tail]]), travel - windows[0][1]),
                _ => (vec![(if head == 0 { end } else { starts[head] }, 1.0), (starts[tail], -1.0)], travel),
            };
            if !(self.style.is_pruned && head != 0 && windows[tail][1] + travel <= windows[head][0]) {
                self.draft.at_least_if(&[(arc, true)], terms, lag);
            }
        }
    }
}
