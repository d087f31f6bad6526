//! Integers that are close in the graph of rows and columns, as in CP-SAT's graph neighbourhoods.

use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

pub(in crate::search) const GRAPH: Neighbourhood =
    Neighbourhood { repairs: true, ..Neighbourhood::new(Source::Graph, choose) };

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    let (active, _) = at.active_and_resting();
    free.grow(&at.problem.integers, at.wanted(), at.seeds(&active));
}
