//! Five seconds to improve a delivery network: which depots to open, and which shops each one serves.

use augmint::{Event, Model, ModelError, Row, Run, Sense, Settings, Variable};
use std::ops::ControlFlow;
use std::time::Duration;

const DEPOTS: usize = 30;
const SHOPS: usize = 150;
const CAPACITY: f64 = 420.0;

/// The model, and today's plan: each shop in turn goes to the nearest depot that has room.
fn network() -> Result<(Model, Vec<f64>), ModelError> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut model = Model::new(Sense::Minimize);
    let mut depots = Vec::new();
    for depot in 0..DEPOTS {
        let rent = f64::from(random.u32(3000..6000));
        let open = model.add_variable(Variable::binary(format!("open[{depot}]")).with_cost(rent))?;
        depots.push(((random.f64(), random.f64()), vec![(open, -CAPACITY)]));
    }
    let (mut plan, mut loads) = (vec![0.0; DEPOTS * (1 + SHOPS)], [0.0; DEPOTS]);
    for shop in 0..SHOPS {
        let (x, y, demand) = (random.f64(), random.f64(), f64::from(random.u32(10..60)));
        let mut options = Vec::new();
        for (depot, (place, load)) in depots.iter_mut().enumerate() {
            let cost = (40.0 * demand * f64::hypot(place.0 - x, place.1 - y)).round();
            let serves = model.add_variable(Variable::binary(format!("serves[{depot},{shop}]")).with_cost(cost))?;
            load.push((serves, demand));
            options.push((cost, depot, serves));
        }
        model
            .add_row(Row::new(format!("served[{shop}]"), options.iter().map(|option| (option.2, 1.0))).equal_to(1.0))?;
        options.retain(|option| loads[option.1] + demand <= CAPACITY);
        if let Some(&(_, depot, serves)) = options.iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            (plan[depot], plan[serves]) = (1.0, 1.0);
            loads[depot] += demand;
        }
    }
    for (depot, (_, load)) in depots.into_iter().enumerate() {
        model.add_row(Row::new(format!("capacity[{depot}]"), load).at_most(0.0))?;
    }
    Ok((model, plan))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (model, plan) = network()?;
    println!("{SHOPS} shops and {DEPOTS} possible depots: {} binary variables.\n", model.variable_count());

    let (settings, mut shown) = (Settings::new().with_time_limit(Duration::from_secs(5)), f64::INFINITY);
    let report = Run::new(&model)
        .with_start(&plan)
        .with_settings(settings)
        .with_observer(|event, progress| {
            if let Event::Incumbent { objective, source, .. } = *event
                && objective < 0.99 * shown
            {
                println!("{:5.2} s  cost {objective:7}  {source}", progress.time().as_secs_f64());
                shown = objective;
            }
            ControlFlow::Continue(())
        })
        .solve()?;

    let (before, after) = report.start_objective().zip(report.objective()).ok_or("the plan was not feasible")?;
    let open = |values: &[f64]| values.iter().take(DEPOTS).sum::<f64>();
    println!("\n{report}\n");
    println!("Before: cost {before} with {} depots.", open(&plan));
    println!("After:  cost {after} with {} depots.", open(report.values().unwrap_or_default()));
    println!("Gain:   {:.1}%", 100.0 * (before - after) / before);
    Ok(())
}
