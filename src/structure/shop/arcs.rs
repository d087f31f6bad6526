//! The arcs of a schedule, laid out for fast longest paths.

use crate::structure::numbers::greater;

/// An arc from one end.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub other: u32,
    pub lag: f64,
}

impl Edge {
    /// The number after those of all operations stands for none.
    pub fn to_none(operations: usize) -> Self {
        Self { other: operations as u32, lag: 0.0 }
    }
}

/// The arcs into each operation, or out of it: one for each of its slots, and then its precedences. There are at least two.
pub(super) struct Arcs {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Arcs {
    /// With these many arcs for each operation, all to none.
    pub fn new(degrees: &[usize]) -> Self {
        let mut starts = vec![0];
        degrees.iter().for_each(|&degree| starts.push(starts[starts.len() - 1] + degree.max(2) as u32));
        Self { edges: vec![Edge::to_none(degrees.len()); starts[degrees.len()] as usize], starts }
    }

    pub fn clear(&mut self) {
        self.edges.fill(Edge::to_none(self.starts.len() - 1));
    }

    #[inline]
    pub fn of(&self, operation: usize) -> &[Edge] {
        &self.edges[self.starts[operation] as usize..self.starts[operation + 1] as usize]
    }

    #[inline]
    pub fn at(&mut self, operation: usize, slot: usize) -> &mut Edge {
        &mut self.edges[self.starts[operation] as usize + slot]
    }

    /// The longest way over one of them to the `values` at their other ends, or `least`.
    #[inline]
    pub fn longest(&self, operation: usize, values: &[f64], least: f64) -> f64 {
        let way = |edge: &Edge| values[edge.other as usize] + edge.lag;
        match self.of(operation) {
            [a, b] => greater(greater(way(b), least), way(a)),
            edges => edges.iter().map(way).fold(least, greater),
        }
    }

    /// The same without the arc of one slot.
    #[inline]
    pub fn longest_but(&self, operation: usize, slot: usize, values: &[f64], least: f64) -> f64 {
        let others = self.of(operation).iter().enumerate().filter(|it| it.0 != slot);
        others.map(|(_, edge)| values[edge.other as usize] + edge.lag).fold(least, greater)
    }
}
