//! The headline figure: primal integrals of augmint and HiGHS with no start, on one thread.
//!
//! `cargo bench --bench headline -- FOLDER BEST.csv [--seconds S] [--seed K]`
//!
//! Each line of the table holds a model's name and its best known objective; a header is skipped.
//! The model is `NAME.mps.gz` or `NAME.mps` in FOLDER. Our clock includes reading it, and HiGHS's
//! does not. HiGHS's incumbents are read from its log, which gives tenths of a second.

#[allow(dead_code, reason = "other benchmarks use the rest")]
mod common;

use augmint::{Backend, Event, Model, Run, Settings, io};
use common::{Failure, peers, shifted_mean};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

/// The gap while there is no solution.
const NO_SOLUTION: f64 = 2.0;

/// Incumbents, as seconds and objectives.
type Trace = Vec<(f64, f64)>;

fn ours(path: &Path, seconds: f64, seed: u64) -> Result<(Model, Trace), Failure> {
    let (began, mut trace) = (Instant::now(), Vec::new());
    let model = io::read_model(path)?;
    let limit = Duration::try_from_secs_f64(seconds)?.saturating_sub(began.elapsed());
    let run = Run::new(&model).with_settings(Settings::new().with_time_limit(limit).with_seed(seed));
    run.with_observer(|event, _| {
        if let Event::Incumbent { objective, .. } = event {
            trace.push((began.elapsed().as_secs_f64(), *objective));
        }
        ControlFlow::Continue(())
    })
    .solve()?;
    // A call that was left behind would slow the next contender.
    Backend::wait_until_idle(Duration::from_secs(60));
    Ok((model, trace))
}

/// The mean gap over the time limit, and the last gap.
fn score(model: &Model, trace: &Trace, best: f64, seconds: f64) -> (f64, f64) {
    let gap = |objective: f64| match peers::sign(model) * (objective - best) {
        ..=0.0 => 0.0,
        _ if objective * best < 0.0 => 1.0,
        excess => excess / objective.abs().max(best.abs()).max(1.0),
    };
    let (mut area, mut since, mut last) = (0.0, 0.0, NO_SOLUTION);
    for &(time, objective) in trace.iter().filter(|(time, _)| *time <= seconds) {
        (area, since, last) = (area + last * (time - since), time, last.min(gap(objective)));
    }
    ((area + last * (seconds - since)) / seconds, last)
}

fn main() -> Result<(), Failure> {
    let (paths, seconds, seed) = common::options(10.0)?;
    let [folder, table] = &paths[..] else {
        println!("Give a folder of models and a table of their best known values: FOLDER BEST.csv");
        return Ok(());
    };
    println!("{:28}{:>18}{:>18}", "integral % / final gap %", "HiGHS", "augmint");
    let mut scores = Vec::new();
    for (line, record) in
        csv::ReaderBuilder::new().has_headers(false).flexible(true).from_path(table)?.records().enumerate()
    {
        let record = record?;
        let (name, best) = match (&record[0], record.get(1).map(|best| best.trim().parse::<f64>())) {
            (name, Some(Ok(best))) => (name, best),
            _ if line == 0 => continue,
            _ => return Err(format!("{table}:{}: expected a name and a number", line + 1).into()),
        };
        let mut files = ["mps.gz", "mps"].into_iter().map(|end| Path::new(folder).join(format!("{name}.{end}")));
        let (model, trace) = ours(
            &files.find(|file| file.exists()).ok_or_else(|| format!("{folder} has no {name}.mps"))?,
            seconds,
            seed,
        )?;
        let both =
            [peers::highs_trace(&model, seconds, seed)?, trace].map(|trace| score(&model, &trace, best, seconds));
        println!(
            "{name:28}{}",
            both.map(|(integral, gap)| format!("{:10.2} /{:6.2}", 100.0 * integral, 100.0 * gap)).concat()
        );
        scores.push(both);
    }
    if scores.is_empty() {
        return Err(format!("{table} lists no model").into());
    }
    let solved = [0, 1].map(|k| scores.iter().filter(|both| both[k].1 < NO_SOLUTION).count());
    let means = [0, 1].map(|k| shifted_mean(scores.iter().map(|both| both[k].0)));
    println!("{:28}{:18}{:18}", "models with a solution", solved[0], solved[1]);
    println!("{:28}{:18.2}{:18.2}", "ratio to HiGHS", 1.0, means[1] / means[0]);
    Ok(())
}
