//! A good_lp model, solved by changing one word: a bakery plans its morning.

use augmint::augmint;
use good_lp::{Solution, SolverModel, WithTimeLimit, constraint, variables};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    variables! { vars:
        0 <= loaves (integer);
        0 <= cakes (integer) <= 25;
        0 <= overtime <= 1.5;
        second_oven (binary);
    }
    let profit = 2.4 * loaves + 9 * cakes - 30 * overtime - 45 * second_oven;
    let solution = vars
        .maximise(&profit)
        .using(augmint)
        .with(constraint!(0.5 * loaves + 0.3 * cakes <= 60))
        .with(constraint!(0.04 * loaves + 0.25 * cakes <= 8 + overtime))
        .with(constraint!(loaves + 2 * cakes <= 90 + 90 * second_oven))
        .with_time_limit(10)
        .solve()?;

    println!("Bake {} loaves and {} cakes.", solution.value(loaves), solution.value(cakes));
    println!("Overtime: {:.2} h. Second ovens: {}.", solution.value(overtime), solution.value(second_oven));
    println!("Profit: {:.2}\n\n{}", solution.eval(&profit), solution.report());
    Ok(())
}
