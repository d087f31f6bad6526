//! Min-cost flow problems: a builder that gives the model and a first point.

mod feasible;

use crate::driver::{Error, NetworkError};
use crate::model::{Model, Row, Sense, Variable};
use crate::oracle::FlowOracle;
use crate::run::Instance;

#[derive(Clone, Copy, Debug)]
struct Arc {
    from: usize,
    to: usize,
    capacity: i64,
    cost: i64,
}

/// A min-cost flow problem. Numbers may be up to 2⁵³ in size.
///
/// ```
/// use augmint::Network;
///
/// let mut network = Network::new();
/// let [mine, hub, mill] = [("mine", 5), ("hub", 0), ("mill", -5)].map(|(name, supply)| network.add_node(name, supply));
/// network.add_arc(mine, mill, 5, 10)?;
/// network.add_arc(mine, hub, 3, 2)?;
/// network.add_arc(hub, mill, 4, 3)?;
///
/// let report = network.solve()?;
/// assert_eq!((report.values(), report.objective()), (Some(&[2.0, 3.0, 3.0][..]), Some(35.0)));
/// # Ok::<(), augmint::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Network {
    nodes: Vec<(String, i64)>,
    arcs: Vec<Arc>,
}

impl Network {
    /// A network with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node and returns its index. A negative supply is a demand. An empty name becomes `n` and the index.
    pub fn add_node(&mut self, name: impl Into<String>, supply: i64) -> usize {
        let name = Some(name.into()).filter(|name| !name.is_empty());
        self.nodes.push((name.unwrap_or_else(|| format!("n{}", self.nodes.len())), supply));
        self.nodes.len() - 1
    }

    /// Adds an arc that carries from 0 to `capacity` units at `cost` each. Returns its index, which
    /// is that of its variable in the model.
    ///
    /// # Errors
    /// If a node is not in the network or the capacity is negative. The network is then unchanged.
    pub fn add_arc(&mut self, from: usize, to: usize, capacity: i64, cost: i64) -> Result<usize, NetworkError> {
        if from.max(to) >= self.nodes.len() {
            return Err(NetworkError::UnknownNode(from.max(to)));
        }
        if capacity < 0 {
            return Err(NetworkError::NegativeCapacity(capacity));
        }
        self.arcs.push(Arc { from, to, capacity, cost });
        Ok(self.arcs.len() - 1)
    }

    /// The model, with a variable for each arc and a row for each node, and a feasible flow.
    ///
    /// # Errors
    /// If there is no feasible flow, with the reason, or a number is past 2⁵³.
    pub fn instance(&self) -> Result<Instance, NetworkError> {
        let mut model = Model::new(Sense::Minimize);
        let mut terms = vec![Vec::new(); self.nodes.len()];
        for arc in &self.arcs {
            let name = model.unused_name(format!("{}_{}", self.nodes[arc.from].0, self.nodes[arc.to].0));
            let capacity = Instance::whole(arc.capacity, || format!("the capacity of arc {name}"))?;
            let cost = Instance::whole(arc.cost, || format!("the cost of arc {name}"))?;
            let j = model.add_variable(Variable::integer(name).with_bounds(0.0, capacity).with_cost(cost))?;
            terms[arc.from].push((j, 1.0));
            terms[arc.to].push((j, -1.0));
        }
        for ((name, supply), terms) in self.nodes.iter().zip(terms) {
            model.add_row(
                Row::new(name, terms).equal_to(Instance::whole(*supply, || format!("the supply of node {name}"))?),
            )?;
        }
        Ok(Instance::new(model, feasible::flow(self)?.into_iter().map(|flow| flow as f64).collect()))
    }

    /// Finds a cheapest flow by scaling on the [`FlowOracle`]. The report's values are the arcs'
    /// flows. For other methods, limits or events, go through [`instance`](Self::instance).
    ///
    /// # Errors
    /// [`Error::Network`], as from [`instance`](Self::instance).
    pub fn solve(&self) -> Result<crate::driver::Report, Error> {
        self.instance()?.run(FlowOracle::new()).solve()
    }
}
