//! Two objectives in order: the cheapest way to ship, and among those the one with the fewest trucks.

use good_lp::{Solution, SolverModel, constraint, variables};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    variables! { vars: 0 <= small (integer); 0 <= large (integer); }
    let (cost, trucks) = (200 * small + 600 * large, small + large);
    let cheapest =
        vars.minimise(&cost).using(augmint::augmint).with(constraint!(4 * small + 12 * large >= 50)).try_solve()?;
    println!("First:  cost {}, with {} trucks", cheapest.eval(&cost), cheapest.eval(&trucks));

    // The first objective becomes a constraint, and its optimum is a feasible start.
    let least = cheapest.eval(&cost);
    let second = cheapest.what_if().with(constraint!(cost.clone() <= least));
    let fewest = second.with_cost(small, 1.0).with_cost(large, 1.0).try_solve()?;
    println!("Second: cost {}, with {} trucks", fewest.eval(&cost), fewest.eval(&trucks));
    Ok(())
}
