//! Re-planning from a broken plan: augmint's trade-off against HiGHS with a row that counts the changes.
//!
//! `cargo bench --bench replan -- [FOLDER] [--seconds S] [--seed K]`
//!
//! FOLDER holds models as `NAME.mps.gz`, each with a good plan as `NAME.plan.sol`. With none, the models are generated
//! and a short run finds their plans. Only models whose integers are all binary are taken. Three of the plan's ones are
//! forbidden, and both contenders get one thread and the same time for all limits on the changes together.

#[allow(dead_code, reason = "other benchmarks use the rest")]
mod common;

use augmint::{Backend, Model, Row, Run, Settings, io};
use common::{Failure, models, peers};
use std::time::{Duration, Instant};

const LIMITS: [usize; 6] = [5, 10, 20, 40, 80, 160];
const FORBIDDEN: usize = 3;
/// The time for a generated model's plan.
const PLANNING: Duration = Duration::from_secs(2);
/// A contender is behind if its gap to the other is more than this. With no plan, its gap is 200%.
const MARGIN: f64 = 1e-3;
const NO_PLAN: f64 = 2.0;

/// A model's name, the model and its plan.
type Case = (String, Model, Vec<f64>);

fn in_folder(folder: &str) -> Result<Vec<Case>, Failure> {
    let mut cases = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".plan.sol")) else { continue };
        let model = io::read_model(path.with_file_name(format!("{name}.mps.gz")))?;
        let mut plan = vec![0.0; model.variable_count()];
        io::read_solution(&model, &path)?.into_iter().for_each(|(j, value)| plan[j] = value);
        cases.push((name.to_owned(), model, plan));
    }
    cases.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(cases)
}

fn generated() -> Result<Vec<Case>, Failure> {
    let with_plan = |(name, model): (String, Model)| {
        let report = Run::new(&model).with_settings(Settings::new().with_time_limit(PLANNING)).solve()?;
        let plan = report.values().ok_or_else(|| format!("{name} has no plan"))?.to_vec();
        Ok((name, model, plan))
    };
    models::all()?.into_iter().filter(|(_, model)| binaries(model).is_some()).map(with_plan).collect()
}

/// The integer variables, if all are binary.
fn binaries(model: &Model) -> Option<Vec<usize>> {
    let integers = model.variables().enumerate().filter(|(_, variable)| variable.is_integer());
    integers.map(|(j, variable)| (variable.lower() >= 0.0 && variable.upper() <= 1.0).then_some(j)).collect()
}

/// One solve for each limit, from the last one's plan. Time that a solve does not need goes to the others.
fn by_highs(model: &Model, plan: &[f64], binaries: &[usize], seconds: f64) -> Result<Vec<Vec<f64>>, Failure> {
    let (began, mut counted, mut plans) = (Instant::now(), model.clone(), Vec::<Vec<f64>>::new());
    let row = counted.add_row(Row::new("changes", binaries.iter().map(|&j| (j, 1.0 - 2.0 * plan[j].round()))))?;
    let ones: f64 = binaries.iter().map(|&j| plan[j].round()).sum();
    for (done, limit) in LIMITS.into_iter().enumerate() {
        counted.set_limits(row, f64::NEG_INFINITY, limit as f64 - ones)?;
        let share = ((seconds - began.elapsed().as_secs_f64()) / (LIMITS.len() - done) as f64).max(0.01);
        plans.extend(peers::highs_within(&counted, plans.last().map(Vec::as_slice), share));
    }
    Ok(plans)
}

fn by_augmint(model: &Model, plan: &[f64], seconds: f64, seed: u64) -> Result<Vec<Vec<f64>>, Failure> {
    let settings = Settings::new().with_time_limit(Duration::try_from_secs_f64(seconds)?).with_seed(seed);
    let run = Run::new(model).with_settings(settings).with_start(plan).with_max_changes(LIMITS[LIMITS.len() - 1]);
    let plans = run.tradeoff()?.plans().iter().filter_map(|plan| plan.values().map(Vec::from)).collect();
    // A call that was left behind would slow the next contender.
    Backend::wait_until_idle(Duration::from_secs(60));
    Ok(plans)
}

/// HiGHS's gap and augmint's to the better of the two, for each limit within which either has a plan.
fn gaps(mut model: Model, plan: &[f64], binaries: &[usize], seconds: f64, seed: u64) -> Result<Vec<[f64; 2]>, Failure> {
    let may_go = |&j: &usize| plan[j] > 0.5 && model.variable(j).is_some_and(|variable| variable.lower() == 0.0);
    let ones: Vec<_> = binaries.iter().copied().filter(may_go).collect();
    for j in fastrand::Rng::with_seed(seed).choose_multiple(ones, FORBIDDEN) {
        model.set_bounds(j, 0.0, 0.0)?;
    }
    let found = [by_highs(&model, plan, binaries, seconds)?, by_augmint(&model, plan, seconds, seed)?];
    let best_within = |plans: &Vec<Vec<f64>>, limit: usize| {
        let near = plans.iter().filter(|x| binaries.iter().filter(|&&j| (x[j] - plan[j]).abs() > 0.5).count() <= limit);
        near.filter_map(|x| Some(peers::sign(&model) * model.check(x).ok()?.objective())).reduce(f64::min)
    };
    let at_limit = |limit: usize| {
        let values = found.each_ref().map(|plans| best_within(plans, limit));
        let lead = values.into_iter().flatten().reduce(f64::min)?;
        Some(values.map(|value| value.map_or(NO_PLAN, |value| (value - lead) / value.abs().max(lead.abs()).max(1.0))))
    };
    Ok(LIMITS.into_iter().filter_map(at_limit).collect())
}

fn main() -> Result<(), Failure> {
    let (paths, seconds, seed) = common::options(12.0)?;
    let (cases, mut points) = (paths.first().map_or_else(generated, |folder| in_folder(folder))?, Vec::new());
    println!("{:28}for the limits {LIMITS:?} that have a plan", "gap %, HiGHS / augmint");
    for (name, model, plan) in cases {
        let Some(binaries) = binaries(&model) else { continue };
        let gaps = gaps(model, &plan, &binaries, seconds, seed)?;
        let cells: String =
            gaps.iter().map(|[theirs, ours]| format!("{:8.2} /{:6.2}", 100.0 * theirs, 100.0 * ours)).collect();
        println!("{name:28}{cells}");
        points.extend(gaps);
    }
    let [ahead, behind] = [0, 1].map(|k| points.iter().filter(|gaps| gaps[k] > MARGIN).count());
    println!("Of {} points, augmint is over 0.1% ahead on {ahead} and behind on {behind}.", points.len());
    Ok(())
}
