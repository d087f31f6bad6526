//! Integers that are close in the graph of rows and columns, as in CP-SAT's graph neighbourhoods.

use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

#[derive(Debug)]
pub(super) struct Graph;

impl Neighbourhood for Graph {
    fn source(&self) -> Source {
        Source::Graph
    }

    fn repairs(&self) -> bool {
        true
    }

    fn choose(&self, at: &Situation<'_>, free: &mut FreeSet<'_>) {
        let (active, _) = at.active_and_resting();
        free.grow(&at.problem.integers, at.wanted(), at.seeds(&active));
    }
}
