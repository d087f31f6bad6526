//! Which stops are near each other: by the arcs' costs, or where those do not tell, by their times or their side rows.

use super::fleet::Kind;
use super::graph::Graph;
use super::stops::Stops;
use crate::structure::lists::{Lists, NONE, Table};
use crate::structure::numbers::is_same;
use crate::structure::rest::Rest;

/// The length of a stop's list of neighbours.
const NEIGHBOURS: usize = 80;

type Ends = (usize, usize);

pub(super) struct Nearness {
    /// Infinite where there is no arc.
    pub distances: Table<f64>,
    pub is_cost: bool,
}

/// Whether the length of a route depends on the order of its stops.
fn is_telling(table: &Table<f64>) -> bool {
    let stops = || 1..table.size();
    let varies = |line: &dyn Fn(usize) -> f64| {
        let mut finite = stops().map(line).filter(|value| value.is_finite());
        finite.next().is_some_and(|first| finite.any(|value| !is_same(value, first)))
    };
    stops().any(|tail| varies(&|head| table[(tail, head)])) && stops().any(|head| varies(&|tail| table[(tail, head)]))
}

impl Nearness {
    pub fn new(kinds: &[Kind], (graph, stops): (&Graph, &Stops), rest: &Rest) -> Self {
        let size = stops.size();
        let least = |of: &dyn Fn(&Kind, usize, Ends) -> f64| {
            let by_kind = |arc: (usize, usize)| {
                let having = kinds.iter().filter(move |kind| kind.arcs[arc] != NONE);
                having.map(move |kind| of(kind, kind.arcs[arc] as usize, arc))
            };
            Table::from_fn(size, |tail, head| by_kind((tail, head)).fold(f64::INFINITY, f64::min))
        };
        let costs = least(&|_, column, _| rest.milp.cost[column]);
        if is_telling(&costs) {
            return Self { distances: costs, is_cost: true };
        }
        let lags = |kind: &Kind, arc| kind.amounts.iter().map(|amounts| amounts.clock.lags[arc].max(0.0)).sum();
        let times = least(&|kind, _, arc| lags(kind, arc));
        if is_telling(&times) {
            return Self { distances: times, is_cost: false };
        }
        let mut sizes = vec![0.0; graph.ends.len()];
        for row in rest.side_rows.iter().filter(|row| row.terms.len() >= size) {
            let arcs = row.terms.iter().filter(|term| graph.is_arc(term.0));
            let largest = arcs.clone().fold(0.0, |most, term| term.1.abs().max(most));
            arcs.for_each(|&(j, a)| sizes[j] += a.abs() / largest);
        }
        Self { distances: least(&|_, column, _| sizes[column]), is_cost: false }
    }

    /// Each stop's neighbours, and the typical distance to one of the first few.
    pub fn neighbours(&self) -> (Lists<u32>, f64) {
        let (table, size) = (&self.distances, self.distances.size());
        let back = table.transposed();
        // Prizes that are written on the arcs say nothing of where a stop is.
        let prize = |stop: usize| back.row(stop).iter().copied().fold(0.0, f64::min);
        let prizes: Vec<_> = (0..size).map(prize).collect();
        let (mut pairs, mut others, mut typical) = (Vec::new(), Vec::new(), Vec::new());
        for stop in 1..size {
            let distance =
                |other: usize| (table[(stop, other)] - prizes[other]).min(back[(stop, other)] - prizes[stop]);
            others.clear();
            others.extend((1..size).filter(|&other| other != stop).map(|other| (distance(other), other as u32)));
            if others.len() > NEIGHBOURS {
                others.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0));
                others.truncate(NEIGHBOURS);
            }
            others.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            typical.extend(others.iter().map(|other| other.0).filter(|&it| it > 0.0 && it.is_finite()).take(3));
            pairs.extend([stop as u32].into_iter().chain(others.iter().map(|it| it.1)).map(|it| (stop as u32, it)));
        }
        let mean = typical.iter().sum::<f64>() / typical.len() as f64;
        (Lists::grouped(size, &pairs), if mean > 0.0 { mean } else { 1.0 })
    }
}
