//! A routing problem as the search sees it. Stops are numbered from 1, and 0 is the depot at both ends of a route.

use crate::structure::lists::{Lists, NONE, Table};
use std::sync::Arc;

pub(super) const DEPOT: usize = 0;

/// An amount that only adds up along a route.
pub(super) struct Load {
    pub weights: Vec<f64>,
    pub capacity: f64,
}

/// An amount that grows by at least each arc's lag, and must be within each stop's window: a time, as a rule. It is zero at the depot.
#[derive(Clone)]
pub(super) struct Clock {
    /// Minus infinity where there is no such row.
    pub lags: Arc<Table<f64>>,
    pub earliest: Vec<f64>,
    pub latest: Vec<f64>,
}

/// The model's columns for an amount at each stop.
pub(super) struct Amounts {
    pub clock: Clock,
    /// −1 if the columns hold the clock's opposite, as for a load that falls.
    pub sign: f64,
    pub columns: Vec<u32>,
    /// Their values at stops that are not visited.
    pub idle: Vec<f64>,
}

/// The model's columns for an amount on each arc.
pub(super) struct Flows {
    pub columns: Table<u32>,
    /// How much less leaves each stop than enters it.
    pub demands: Vec<f64>,
}

/// A kind of vehicle, or a single one.
pub(super) struct Kind {
    /// By tail, and by head. An arc that may not be used costs [`Fleet::forbidden`] more.
    pub costs_from: Arc<Table<f64>>,
    pub costs_to: Arc<Table<f64>>,
    /// Infinite for a stop that it cannot serve.
    pub visit_costs: Vec<f64>,
    pub most_routes: usize,
    /// Those that can bind.
    pub loads: Vec<Load>,
    pub clocks: Vec<Clock>,
    /// The columns to set.
    pub arcs: Table<u32>,
    pub visits: Vec<u32>,
    pub count: usize,
    pub amounts: Vec<Amounts>,
    pub flows: Vec<Flows>,
}

pub(super) struct Fleet {
    pub kinds: Vec<Kind>,
    pub is_required: Vec<bool>,
    /// Whether any arc or visit costs less than nothing.
    pub has_gains: bool,
    /// For the first of some stops that fixed arcs chain together, all of them. That is one stop, as a rule.
    pub chains: Lists<u32>,
    /// For each stop, the first of its chain.
    pub leaders: Vec<u32>,
    /// Each stop's nearest, beginning with itself.
    pub neighbours: Lists<u32>,
    /// The price of a forbidden arc or a missing stop, far above any other.
    pub forbidden: f64,
    /// What a typical arc of a good plan costs, and the share of a plan's cost that only breaks ties.
    pub unit: f64,
    pub tie_breaker: f64,
}

impl Fleet {
    /// With the depot.
    pub fn size(&self) -> usize {
        self.is_required.len()
    }
}

impl Kind {
    /// Gives the amounts and flows of a route, with the depot at both ends, their least values.
    pub fn write_values(&self, stops: &[u32], mut set: impl FnMut(usize, f64)) {
        let arcs = || stops.windows(2).map(|arc| (arc[0] as usize, arc[1] as usize));
        for Amounts { clock, sign, columns, .. } in &self.amounts {
            let mut write = |stop: usize, value: f64| {
                if columns[stop] != NONE {
                    set(columns[stop] as usize, sign * value + 0.0);
                }
            };
            let mut value = 0.0;
            if *sign > 0.0 {
                for (tail, head) in arcs() {
                    value = clock.earliest[head].max(value + clock.lags[(tail, head)]);
                    write(head, value);
                }
            } else {
                for (tail, head) in arcs().rev() {
                    value = clock.latest[tail].min(value - clock.lags[(tail, head)]);
                    write(tail, value);
                }
            }
        }
        for Flows { columns, demands } in &self.flows {
            let served = arcs().scan(0.0, |sum, (_, head)| {
                *sum += demands[head];
                Some(*sum)
            });
            let mut flow = served.fold(0.0, f64::max);
            for (tail, head) in arcs() {
                if columns[(tail, head)] != NONE {
                    set(columns[(tail, head)] as usize, flow);
                }
                flow = (flow - demands[head]).max(0.0);
            }
        }
    }

    /// Gives them the values that they have without the route.
    pub fn clear_values(&self, stops: &[u32], mut set: impl FnMut(usize, f64)) {
        for (tail, head) in stops.windows(2).map(|arc| (arc[0] as usize, arc[1] as usize)) {
            let amounts = self.amounts.iter().map(|amounts| (amounts.columns[head], amounts.idle[head]));
            let flows = self.flows.iter().map(|flows| (flows.columns[(tail, head)], 0.0));
            amounts.chain(flows).filter(|it| it.0 != NONE).for_each(|(column, value)| set(column as usize, value));
        }
    }

    /// The columns of its amounts, each with its value if there is no route.
    pub fn idle_values(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let values = self.amounts.iter().flat_map(|amounts| amounts.columns.iter().zip(&amounts.idle));
        values.filter(|it| *it.0 != NONE).map(|(&column, &value)| (column as usize, value))
    }
}
