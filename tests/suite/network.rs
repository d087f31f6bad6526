//! The network builder and the flow oracle, on networks too large for brute force.

use crate::support::{assert_close, whole};
use crate::truth::{HUGE, seeds};
use augmint::oracle::FlowOracle;
use augmint::{Error, Method, Network, NetworkError, Settings, Status};
use fastrand::Rng;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};

struct Drawn {
    supplies: Vec<i64>,
    /// From, to, capacity and cost.
    arcs: Vec<(usize, usize, i64, i64)>,
}

impl Drawn {
    /// Loops, parallel arcs and negative costs all occur. Numbers are small multiples of `unit`, plus a little.
    fn new(seed: u64, nodes: usize, unit: i64, is_feasible: bool) -> Self {
        let random = &mut Rng::with_seed(seed);
        let mut number = |least| random.i64(least..=3) * unit + random.i64(0..=3);
        let numbers: Vec<_> = (0..4 * nodes).map(|_| (number(0), number(-1))).collect();
        let arcs: Vec<_> = numbers
            .into_iter()
            .map(|(capacity, cost)| (random.usize(..nodes), random.usize(..nodes), capacity, cost))
            .collect();
        let mut supplies = vec![0; nodes];
        for &(from, to, capacity, _) in &arcs {
            let flow = random.i64(0..=if is_feasible { capacity / 4 } else { 2 * capacity });
            supplies[from] += flow;
            supplies[to] -= flow;
        }
        Self { supplies, arcs }
    }

    fn network(&self) -> Network {
        let mut network = Network::new();
        for &supply in &self.supplies {
            network.add_node("", supply);
        }
        for &(from, to, capacity, cost) in &self.arcs {
            network.add_arc(from, to, capacity, cost).unwrap();
        }
        network
    }

    fn linear_optimum(&self) -> Option<f64> {
        let mut variables = ProblemVariables::new();
        let (mut cost, mut outflows) = (Expression::default(), vec![Expression::default(); self.supplies.len()]);
        for &(from, to, capacity, price) in &self.arcs {
            let flow = variables.add(variable().clamp(0.0, capacity as f64));
            cost += price as f64 * flow;
            outflows[from] += flow;
            outflows[to] -= flow;
        }
        let rows = outflows.into_iter().zip(&self.supplies).map(|(outflow, &supply)| outflow.eq(supply as f64));
        variables.minimise(&cost).using(good_lp::highs).with_all(rows).solve().ok().map(|solution| solution.eval(&cost))
    }

    /// Checks the flow in integers, and by Floyd and Warshall's method that no residual cycle is negative.
    fn assert_optimal(&self, flows: &[f64]) {
        let nodes = self.supplies.len();
        let (mut rests, mut distances) = (self.supplies.clone(), vec![vec![i128::from(i64::MAX); nodes]; nodes]);
        for (&(from, to, capacity, cost), flow) in self.arcs.iter().zip(flows.iter().map(|&flow| flow as i64)) {
            assert!((0..=capacity).contains(&flow));
            rests[from] -= flow;
            rests[to] += flow;
            for (tail, head, length, room) in [(from, to, cost, capacity - flow), (to, from, -cost, flow)] {
                if room > 0 {
                    distances[tail][head] = distances[tail][head].min(length.into());
                }
            }
        }
        assert_eq!(rests, vec![0; nodes]);
        for (via, from, to) in (0..nodes.pow(3)).map(|k| (k / nodes / nodes, k / nodes % nodes, k % nodes)) {
            distances[from][to] = distances[from][to].min(distances[from][via] + distances[via][to]);
            assert!(from != to || distances[from][to] >= 0);
        }
    }
}

#[test]
fn flows_cost_what_the_linear_program_says_or_there_is_none() {
    let mut infeasible = 0;
    for seed in seeds(120) {
        let drawn = Drawn::new(seed, 2 + seed as usize % 25, [1, 30][seed as usize % 2], seed % 3 > 0);
        match (drawn.network().solve(), drawn.linear_optimum()) {
            (Ok(report), Some(optimum)) => {
                assert_eq!(report.status(), Status::Optimal);
                assert_close(report.objective(), optimum, seed);
                assert!(report.calls() <= report.call_bound().unwrap());
            }
            (Err(Error::Network(NetworkError::Bottleneck { nodes, supply, capacity, .. })), None) => {
                let inside = |node: usize| nodes.contains(&format!("n{node}"));
                let supplied: i64 =
                    (0..drawn.supplies.len()).filter(|&node| inside(node)).map(|node| drawn.supplies[node]).sum();
                let carried: i64 =
                    drawn.arcs.iter().filter(|arc| inside(arc.0) && !inside(arc.1)).map(|arc| arc.2).sum();
                assert!(supplied > carried && (supply, capacity) == (supplied.into(), carried.into()));
                infeasible += 1;
            }
            other => panic!("seed {seed}: {other:?}"),
        }
    }
    assert!(infeasible > 5);
}

#[test]
fn flows_are_optimal_to_the_last_unit_with_capacities_and_costs_near_ten_to_the_fifteenth() {
    for (seed, method) in
        seeds(30).zip([Method::Scaling, Method::Scaling, Method::MaxRatio, Method::MeanL1].into_iter().cycle())
    {
        let drawn = Drawn::new(seed, if method == Method::Scaling { 9 } else { 4 }, HUGE, true);
        let instance = drawn.network().instance().unwrap();
        let report =
            instance.run(FlowOracle::new()).with_settings(Settings::new().with_method(method)).solve().unwrap();
        assert_eq!(report.status(), Status::Optimal);
        let flows = report.values().unwrap();
        drawn.assert_optimal(flows);
        let cost = drawn.arcs.iter().zip(flows).map(|(arc, &flow)| whole(arc.3) * whole(flow as i64)).sum();
        assert_eq!(instance.model().exact_objective(flows), Ok(cost));
    }
}

#[test]
fn a_malformed_network_gets_an_error_that_names_the_cause() {
    let mut network = Network::new();
    assert_eq!(network.solve().unwrap().objective(), Some(0.0));
    let (well, town) = (network.add_node("well", 5), network.add_node("town", -4));
    assert_eq!(network.add_arc(well, 2, 1, 1), Err(NetworkError::UnknownNode(2)));
    assert_eq!(network.add_arc(well, town, -1, 1), Err(NetworkError::NegativeCapacity(-1)));
    assert_eq!(network.instance().unwrap_err(), NetworkError::Unbalanced(1));
    network.add_node("farm", -1);
    network.add_arc(well, town, 3, 1).unwrap();
    let expected =
        "there is no feasible flow: the nodes well supply 5 together, but the arcs that leave them carry only 3";
    assert_eq!(network.solve().unwrap_err().to_string(), expected);
    network.add_arc(well, town, i64::MAX, 1).unwrap();
    assert!(network.instance().unwrap_err().to_string().starts_with("the capacity of arc well_town_1 is"));
}
