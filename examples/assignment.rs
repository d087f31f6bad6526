//! Assigns four workers to four jobs from good_lp. The matrix is totally unimodular, so each oracle
//! call is one linear program.

use augmint::oracle::UnimodularOracle;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};

const HOURS: [[f64; 4]; 4] = [[9.0, 2.0, 7.0, 8.0], [6.0, 4.0, 3.0, 7.0], [5.0, 8.0, 1.0, 8.0], [7.0, 6.0, 9.0, 4.0]];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut variables = ProblemVariables::new();
    // Worker i starts on job i.
    let does: [[_; 4]; 4] = std::array::from_fn(|worker| {
        std::array::from_fn(|job| variables.add(variable().binary().initial(u8::from(worker == job))))
    });
    let hours: Expression = HOURS.iter().flatten().zip(does.iter().flatten()).map(|(&hours, &does)| hours * does).sum();
    let one_job_each = does.iter().map(|jobs| jobs.iter().sum::<Expression>().eq(1));
    let one_worker_each = (0..4).map(|job| does.iter().map(|jobs| jobs[job]).sum::<Expression>().eq(1));

    let problem = variables.minimise(hours).using(augmint::augmint).with_all(one_job_each).with_all(one_worker_each);
    let solution = problem.with_oracle(UnimodularOracle::default()).solve()?;
    for (worker, jobs) in does.iter().enumerate() {
        for job in (0..4).filter(|&job| solution.value(jobs[job]) == 1.0) {
            println!("worker {worker} does job {job}");
        }
    }
    println!("{}", solution.report());
    Ok(())
}
