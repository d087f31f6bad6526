//! A short improvement phase before branch and bound: augmint's point is HiGHS's start.

use augmint::augmint;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, WithInitialSolution, WithTimeLimit, variable};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Choose among 200 projects, within the budgets of 15 years.
    let mut random = fastrand::Rng::with_seed(3);
    let mut vars = ProblemVariables::new();
    let projects = vars.add_vector(variable().binary(), 200);
    let mut weighted = |low, high| projects.iter().map(|&project| random.i32(low..high) * project).sum::<Expression>();
    let value = weighted(400, 700);
    let budgets: Vec<_> = (0..15).map(|_| weighted(1, 100).leq(2500)).collect();

    let first = vars.clone().maximise(&value).using(augmint).with_all(budgets.clone()).with_time_limit(2).solve()?;
    println!("augmint, 2 s:          {}", first.eval(&value));

    let tree = vars.maximise(&value).using(good_lp::highs).with_all(budgets);
    let second = tree.with_initial_solution(first.values()).with_time_limit(3).solve()?;
    println!("then HiGHS, 3 s more:  {} ({:?})", second.eval(&value).round(), second.status());
    Ok(())
}
