//! Ships grain from two farms to two towns at least cost, one negative cycle at a time.

use augmint::Network;
use augmint::oracle::FlowOracle;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut network = Network::new();
    let [north, south, depot, port, city] = [("north", 40), ("south", 30), ("depot", 0), ("port", -45), ("city", -25)]
        .map(|(name, supply)| network.add_node(name, supply));
    for (from, to, capacity, cost) in [
        (north, port, 40, 9),
        (north, depot, 30, 2),
        (south, city, 30, 8),
        (south, port, 20, 6),
        (south, depot, 25, 3),
        (depot, port, 25, 3),
        (depot, city, 20, 2),
    ] {
        network.add_arc(from, to, capacity, cost)?;
    }
    let instance = network.instance()?;
    let names: Vec<_> = instance.model().variable_names().collect();
    println!("the first flow costs {}", instance.model().exact_objective(instance.start())?);

    let mut steps = instance.run(FlowOracle::new()).steps()?;
    for step in steps.by_ref() {
        let Some(exact) = step.exact() else { continue };
        let forward = exact.direction().plus().map(|(arc, _)| format!("+{}", names[arc]));
        let cycle: Vec<_> =
            forward.chain(exact.direction().minus().map(|(arc, _)| format!("-{}", names[arc]))).collect();
        println!("{} units around {} save {}", exact.stretch(), cycle.join(" "), step.gain());
    }
    println!("{}", steps.finish()?);
    Ok(())
}
