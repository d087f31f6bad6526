//! A first flow, by Dinitz's method: send each supply along shortest paths with room to some demand.

use super::Network;
use crate::driver::NetworkError;
use std::collections::VecDeque;

/// Edge 2a is what arc `a` can still take, and edge 2a + 1 is what it carries and could give back.
struct Residual {
    heads: Vec<usize>,
    rooms: Vec<i64>,
    leaving: Vec<Vec<usize>>,
    /// Supply that is still to be sent; negative for demand that is still open.
    excess: Vec<i64>,
}

impl Residual {
    /// Each node's distance from the nearest one with supply left.
    fn levels(&self) -> Vec<Option<usize>> {
        let mut levels: Vec<_> = self.excess.iter().map(|&excess| (excess > 0).then_some(0)).collect();
        let mut queue: VecDeque<_> = (0..levels.len()).filter(|&node| levels[node].is_some()).collect();
        while let Some(node) = queue.pop_front() {
            for &edge in self.leaving[node].iter().filter(|&&edge| self.rooms[edge] > 0) {
                if levels[self.heads[edge]].is_none() {
                    levels[self.heads[edge]] = levels[node].map(|level| level + 1);
                    queue.push_back(self.heads[edge]);
                }
            }
        }
        levels
    }

    /// Sends from `source` along paths that rise one level with each edge, until none is left.
    /// `tried` counts each node's edges that lead nowhere.
    fn drain(&mut self, source: usize, levels: &[Option<usize>], tried: &mut [usize]) {
        let mut path: Vec<usize> = Vec::new();
        while self.excess[source] > 0 {
            let node = path.last().map_or(source, |&edge| self.heads[edge]);
            if self.excess[node] < 0 {
                let amount = path
                    .iter()
                    .map(|&edge| self.rooms[edge])
                    .fold(self.excess[source].min(-self.excess[node]), i64::min);
                for edge in path.drain(..) {
                    self.rooms[edge] -= amount;
                    self.rooms[edge ^ 1] += amount;
                }
                self.excess[source] -= amount;
                self.excess[node] += amount;
                continue;
            }
            match self.leaving[node].get(tried[node]) {
                Some(&edge) if self.rooms[edge] > 0 && levels[self.heads[edge]] > levels[node] => path.push(edge),
                Some(_) => tried[node] += 1,
                None => match path.pop() {
                    Some(edge) => tried[self.heads[edge ^ 1]] += 1,
                    None => return,
                },
            }
        }
    }
}

/// The flow on each arc. The network's numbers must be at most 2⁵³ in size.
pub(super) fn flow(network: &Network) -> Result<Vec<i64>, NetworkError> {
    let supply_of = |chosen: &dyn Fn(usize) -> bool| -> i128 {
        (0..network.nodes.len()).filter(|&node| chosen(node)).map(|node| i128::from(network.nodes[node].1)).sum()
    };
    let total = supply_of(&|_| true);
    if total != 0 {
        return Err(NetworkError::Unbalanced(total));
    }
    let mut graph = Residual {
        heads: network.arcs.iter().flat_map(|arc| [arc.to, arc.from]).collect(),
        rooms: network.arcs.iter().flat_map(|arc| [arc.capacity, 0]).collect(),
        leaving: vec![Vec::new(); network.nodes.len()],
        excess: network.nodes.iter().map(|&(_, supply)| supply).collect(),
    };
    (0..graph.heads.len()).for_each(|edge| graph.leaving[graph.heads[edge ^ 1]].push(edge));
    let mut levels = graph.levels();
    while levels.iter().zip(&graph.excess).any(|(level, &excess)| level.is_some() && excess < 0) {
        let mut tried = vec![0; levels.len()];
        (0..levels.len()).for_each(|source| graph.drain(source, &levels, &mut tried));
        levels = graph.levels();
    }
    // What the remaining supply can reach is cut off from all open demand.
    let is_cut_off = |node: usize| levels[node].is_some();
    if !(0..levels.len()).any(is_cut_off) {
        return Ok(graph.rooms.into_iter().skip(1).step_by(2).collect());
    }
    let leaving = network.arcs.iter().filter(|arc| is_cut_off(arc.from) && !is_cut_off(arc.to));
    Err(NetworkError::Bottleneck {
        nodes: (0..levels.len()).filter(|&node| is_cut_off(node)).map(|node| network.nodes[node].0.clone()).collect(),
        supply: supply_of(&is_cut_off),
        capacity: leaving.map(|arc| i128::from(arc.capacity)).sum(),
    })
}
