//! Seeded models: five common kinds, each too hard to solve in seconds, and networks.

use augmint::{Model, ModelError, Network, NetworkError, Row, Sense, Variable};
use fastrand::Rng;

type Generated = Result<Model, ModelError>;

fn draw(random: &mut Rng, range: std::ops::Range<u32>) -> f64 {
    f64::from(random.u32(range))
}

/// Items whose values follow their weights, under dense capacity rows. Each may be taken `copies` times.
fn packing(rows: usize, items: usize, copies: f64) -> Generated {
    let random = &mut Rng::with_seed(1);
    let weights: Vec<Vec<f64>> = (0..rows).map(|_| (0..items).map(|_| draw(random, 1..1000)).collect()).collect();
    let mut model = Model::new(Sense::Maximize);
    for j in 0..items {
        let value = (weights.iter().map(|row| row[j]).sum::<f64>() / rows as f64).round() + draw(random, 0..500);
        model.add_variable(Variable::integer("").with_bounds(0.0, copies).with_cost(value))?;
    }
    for row in weights {
        let capacity = (row.iter().sum::<f64>() / 4.0).round();
        model.add_row(Row::new("", row.into_iter().enumerate()).at_most(capacity))?;
    }
    Ok(model)
}

/// Each element must be covered by one of `choices` random sets.
pub fn set_cover(elements: usize, sets: usize, choices: usize) -> Generated {
    let random = &mut Rng::with_seed(2);
    let mut model = Model::new(Sense::Minimize);
    for _ in 0..sets {
        model.add_variable(Variable::binary("").with_cost(draw(random, 5..11)))?;
    }
    for _ in 0..elements {
        let mut covers: Vec<usize> = (0..choices).map(|_| random.usize(..sets)).collect();
        covers.sort_unstable();
        covers.dedup();
        model.add_row(Row::new("", covers.into_iter().map(|j| (j, 1.0))).at_least(1.0))?;
    }
    Ok(model)
}

/// Sites with rents and capacities; each customer is served by one.
fn facility_location(sites: usize, customers: usize) -> Generated {
    let random = &mut Rng::with_seed(3);
    let mut model = Model::new(Sense::Minimize);
    let mut loads = Vec::new();
    for _ in 0..sites {
        let open = model.add_variable(Variable::binary("").with_cost(draw(random, 2000..5000)))?;
        loads.push(((random.f64(), random.f64()), vec![(open, -draw(random, 250..600))]));
    }
    for _ in 0..customers {
        let (x, y, demand) = (random.f64(), random.f64(), draw(random, 10..60));
        let mut options = Vec::new();
        for (place, load) in &mut loads {
            let cost = (30.0 * demand * f64::hypot(place.0 - x, place.1 - y)).round();
            let serves = model.add_variable(Variable::binary("").with_cost(cost))?;
            load.push((serves, demand));
            options.push((serves, 1.0));
        }
        model.add_row(Row::new("", options).equal_to(1.0))?;
    }
    for (_, load) in loads {
        model.add_row(Row::new("", load).at_most(0.0))?;
    }
    Ok(model)
}

/// Products with set-up costs and set-up times share one machine, with overtime at a price.
fn lot_sizing(products: usize, periods: usize) -> Generated {
    let random = &mut Rng::with_seed(4);
    let mut model = Model::new(Sense::Minimize);
    let mut loads = vec![Vec::new(); periods];
    for _ in 0..products {
        let (set_up, holding, changeover) = (draw(random, 200..1000), draw(random, 1..5), draw(random, 10..50));
        let mut stock = None;
        for load in &mut loads {
            let made = model.add_variable(Variable::continuous(""))?;
            let runs = model.add_variable(Variable::binary("").with_cost(set_up))?;
            let kept = model.add_variable(Variable::continuous("").with_cost(holding))?;
            let flows =
                [(made, 1.0), (kept, -1.0)].into_iter().chain(stock.replace(kept).map(|earlier| (earlier, 1.0)));
            model.add_row(Row::new("", flows).equal_to(draw(random, 0..180)))?;
            model.add_row(Row::new("", [(made, 1.0), (runs, -1000.0)]).at_most(0.0))?;
            load.extend([(made, 1.0), (runs, changeover)]);
        }
    }
    for mut load in loads {
        load.push((model.add_variable(Variable::continuous("").with_cost(50.0))?, -1.0));
        model.add_row(Row::new("", load).at_most(105.0 * products as f64))?;
    }
    Ok(model)
}

/// Random arcs with costs to 100 and capacities to 1000, between `ends` sources and as many sinks.
/// A ring of dear, wide arcs keeps it feasible.
pub fn network(nodes: usize, arcs: usize, ends: usize, seed: u64) -> Result<Network, NetworkError> {
    let random = &mut Rng::with_seed(seed);
    let mut supplies = vec![0; nodes];
    let mut order: Vec<_> = (0..nodes).collect();
    random.shuffle(&mut order);
    for pair in order.chunks_exact(2).take(ends) {
        let amount = random.i64(500..=3000);
        (supplies[pair[0]], supplies[pair[1]]) = (amount, -amount);
    }
    let mut network = Network::new();
    for supply in supplies {
        network.add_node("", supply);
    }
    for from in 0..nodes {
        network.add_arc(from, (from + 1) % nodes, 3000 * ends as i64, 100)?;
    }
    for _ in nodes..arcs {
        let from = random.usize(..nodes);
        network.add_arc(from, (from + random.usize(1..nodes)) % nodes, random.i64(1..=1000), random.i64(1..=100))?;
    }
    Ok(network)
}

pub fn all() -> Result<Vec<(String, Model)>, ModelError> {
    let models = [
        ("knapsack", packing(30, 250, 1.0)),
        ("set-cover", set_cover(2000, 2000, 30)),
        ("facility-location", facility_location(40, 200)),
        ("lot-sizing", lot_sizing(30, 30)),
        ("general-integer", packing(40, 120, 50.0)),
    ];
    models.into_iter().map(|(name, model)| Ok((name.into(), model?))).collect()
}
