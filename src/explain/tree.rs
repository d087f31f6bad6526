//! Branch and bound as a textbook has it, for comparison: depth first, on the first fractional
//! variable, the lower branch first, with no cuts and no heuristics.

use crate::backend::{Backend, End, Task};
use crate::model::{Model, Precision, TOLERANCE};
use crate::stop::Stop;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fate {
    /// This variable has this fractional value, and the node is split on it.
    Split(usize, f64),
    /// The solution is integer, and the best so far.
    Best,
    /// Its bound cannot beat the best so far.
    Beaten,
    Infeasible,
}

/// A bound that a node adds to its parent's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub parent: usize,
    pub variable: usize,
    pub is_up: bool,
    pub limit: f64,
}

pub(super) struct Node {
    pub branch: Option<Split>,
    /// The objective of its linear program.
    pub objective: Option<f64>,
    /// Its solution, if the model has two variables.
    pub point: Option<[f64; 2]>,
    pub fate: Fate,
    /// The best point's objective, and the bound over all open nodes, once this one is done.
    pub held: (Option<f64>, Option<f64>),
}

/// The nodes in the order in which they were solved.
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    pub is_complete: bool,
}

impl Tree {
    pub fn grow(model: &Model, backend: &Backend, most_nodes: usize, stop: &Stop) -> Self {
        let mut milp = (**model.milp()).clone();
        milp.round_bounds();
        let (precision, mut nodes, mut best) = (Precision::of(&milp), Vec::<Node>::new(), None::<f64>);
        // Each with its parent's value.
        let mut open = vec![(None::<Split>, f64::NEG_INFINITY)];
        while let Some(&(branch, _)) = open.last().filter(|_| nodes.len() < most_nodes) {
            let mut program = milp.relaxed();
            for Split { variable: j, is_up, limit, .. } in
                std::iter::successors(branch, |branch| nodes[branch.parent].branch)
            {
                if is_up {
                    program.lower[j] = program.lower[j].max(limit);
                } else {
                    program.upper[j] = program.upper[j].min(limit);
                }
            }
            let solved = backend.solve(Arc::new(program), Task { stop: stop.clone(), ..Task::default() });
            let Some(outcome) = solved.ok().filter(|outcome| outcome.end == End::Complete) else { break };
            open.pop();
            let fractional =
                |x: &[f64]| (0..x.len()).find(|&j| milp.integer[j] && (x[j] - x[j].round()).abs() > TOLERANCE);
            let fate = match &outcome.point {
                None => Fate::Infeasible,
                Some(_) if best.is_some_and(|best| precision.proves(outcome.bound, best)) => Fate::Beaten,
                Some(x) => {
                    fractional(x).or_else(|| milp.column_to_repair(x)).map_or(Fate::Best, |j| Fate::Split(j, x[j]))
                }
            };
            match fate {
                Fate::Best => best = Some(outcome.bound),
                Fate::Split(variable, value) => {
                    open.extend([(true, value.floor() + 1.0), (false, value.floor())].map(|(is_up, limit)| {
                        (Some(Split { parent: nodes.len(), variable, is_up, limit }), outcome.bound)
                    }))
                }
                Fate::Beaten | Fate::Infeasible => {}
            }
            let bound = open.iter().map(|&(_, bound)| bound).chain(best).reduce(f64::min);
            let in_model = |value: Option<f64>| value.map(|value| model.objective_from(value));
            let point = outcome.point.as_deref().and_then(|point| point.try_into().ok());
            let objective = in_model(outcome.point.map(|_| outcome.bound));
            nodes.push(Node { branch, objective, point, fate, held: (in_model(best), in_model(bound)) });
        }
        Self { is_complete: open.is_empty(), nodes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples;
    use crate::model::{Row, Sense, Variable};

    #[test]
    fn it_ends_at_the_optimum_of_brute_force_and_its_bound_never_passes_that() {
        let mut branched = 0;
        for seed in 0..30 {
            let (milp, _) = samples::model(&mut fastrand::Rng::with_seed(seed), 5, 3);
            let (mut model, optimum) = (Model::new(Sense::Minimize), samples::optimum(&milp));
            for j in 0..milp.width() {
                model
                    .add_variable(
                        Variable::integer("").with_bounds(milp.lower[j], milp.upper[j]).with_cost(milp.cost[j]),
                    )
                    .unwrap();
            }
            for i in 0..milp.height() {
                model
                    .add_row(Row::new("", milp.rows.line(i)).at_least(milp.row_lower[i]).at_most(milp.row_upper[i]))
                    .unwrap();
            }
            let tree = Tree::grow(&model, &Backend::highs(), 1000, &Stop::default());
            assert!(tree.nodes.iter().all(|node| node.held.1.unwrap() <= optimum + 1e-6), "seed {seed}");
            assert!(
                tree.is_complete && (tree.nodes[tree.nodes.len() - 1].held.0.unwrap() - optimum).abs() < 1e-6,
                "seed {seed}"
            );
            branched += usize::from(tree.nodes.len() > 2);
        }
        assert!(branched > 5);
    }
}
