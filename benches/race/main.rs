//! Races augmint against HiGHS and CBC from the same start, on one thread.
//!
//! `cargo bench --features cbc --bench race -- [FOLDER] [--seconds S] [--plot FILE.svg]`
//!
//! The models are generated, or are the MPS files in FOLDER. The start is `NAME.start.sol` beside
//! a model, or else HiGHS's first solution. The peers do not report as they go, so each is run once
//! for each of a ladder of time limits, and augmint's one run is read at the same rungs.

#[allow(dead_code, reason = "other benchmarks use the rest")]
#[path = "../common/mod.rs"]
mod common;
mod plot;

use augmint::{Event, Model, Run, Settings, io};
use common::{Failure, models, peers, shifted_mean};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The rungs, as shares of the time limit. The start counts until the first.
const LADDER: [f64; 7] = [0.0, 1.0 / 32.0, 1.0 / 16.0, 0.125, 0.25, 0.5, 1.0];

type Peer = fn(&Model, Option<&[f64]>, f64) -> Option<Vec<f64>>;
const PEERS: &[(&str, Peer)] = &[
    ("HiGHS", peers::highs),
    #[cfg(feature = "cbc")]
    ("CBC", peers::cbc),
];

/// A value at each rung.
type Curve = [f64; LADDER.len()];

struct Entry {
    name: String,
    model: Model,
    start: Option<Vec<f64>>,
}

fn from_folder(folder: &Path) -> Result<Vec<Entry>, Failure> {
    let mut paths = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, Failure>>()?;
    paths.sort();
    let mut entries = Vec::new();
    for path in paths {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let Some(name) = file.trim_end_matches(".gz").strip_suffix(".mps") else { continue };
        let (model, start_file) = (io::read_model(&path)?, folder.join(format!("{name}.start.sol")));
        let start = start_file.exists().then(|| io::read_solution(&model, start_file)).transpose()?.map(|given| {
            let mut start = vec![0.0; model.variable_count()];
            given.into_iter().for_each(|(j, value)| start[j] = value);
            start
        });
        entries.push(Entry { name: name.into(), model, start });
    }
    Ok(entries)
}

/// The value to minimise, or infinity if the point is not feasible.
fn value(model: &Model, point: &[f64]) -> f64 {
    model
        .check(point)
        .ok()
        .filter(|check| check.is_feasible())
        .map_or(f64::INFINITY, |check| peers::sign(model) * check.objective())
}

/// Each contender's gap to the best value that any of them reached: the peers, then augmint.
fn race(model: &Model, start: &[f64], seconds: f64) -> Result<Vec<Curve>, Failure> {
    let first = value(model, start);
    let mut curves = Vec::new();
    for (_, peer) in PEERS {
        let mut best = first;
        curves.push(LADDER.map(|rung| {
            let found = (rung > 0.0).then(|| peer(model, Some(start), rung * seconds)).flatten();
            best = found.map_or(best, |point| best.min(value(model, &point)));
            best
        }));
    }
    let mut ours = LADDER.map(|_| first);
    let run = Run::new(model)
        .with_start(start)
        .with_settings(Settings::new().with_time_limit(Duration::try_from_secs_f64(seconds)?));
    run.with_observer(|event, progress| {
        if let Event::Incumbent { objective, .. } = event {
            let passed = LADDER.partition_point(|rung| rung * seconds < progress.time().as_secs_f64());
            ours[passed..].fill(peers::sign(model) * objective);
        }
        ControlFlow::Continue(())
    })
    .solve()?;
    curves.push(ours);

    let best = curves.iter().flatten().copied().fold(first, f64::min);
    let gap = |value: f64| ((value - best) / value.abs().max(best.abs()).max(1.0)).min(1.0);
    Ok(curves.into_iter().map(|curve| curve.map(gap)).collect())
}

/// The mean gap over the time limit.
fn integral(gaps: &Curve) -> f64 {
    LADDER.windows(2).zip(gaps).map(|(span, gap)| (span[1] - span[0]) * gap).sum()
}

fn print_row(label: &str, cells: impl Iterator<Item = String>) {
    println!("{label:26}{}", cells.map(|cell| format!("{cell:>18}")).collect::<String>());
}

fn main() -> Result<(), Failure> {
    let (mut folder, mut seconds, mut picture) = (None, 8.0, None);
    let mut arguments = common::arguments().into_iter();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--seconds" => seconds = arguments.next().ok_or("--seconds needs a value")?.parse()?,
            "--plot" => picture = Some(arguments.next().ok_or("--plot needs a file")?),
            _ => folder = Some(PathBuf::from(argument)),
        }
    }
    let entries = match folder {
        Some(folder) => from_folder(&folder)?,
        None => models::all()?.into_iter().map(|(name, model)| Entry { name, model, start: None }).collect(),
    };
    if !cfg!(feature = "cbc") {
        println!("CBC is left out; add it with --features cbc.");
    }

    let names: Vec<&str> = PEERS.iter().map(|(name, _)| *name).chain(["augmint"]).collect();
    print_row("integral % / final gap %", names.iter().map(ToString::to_string));
    let mut results = Vec::new();
    for Entry { name, model, start } in entries {
        let Some(start) = start
            .or_else(|| peers::highs(&model, None, 10.0 * seconds))
            .filter(|start| value(&model, start).is_finite())
        else {
            println!("{name:26}left out: no feasible start");
            continue;
        };
        let curves = race(&model, &start, seconds)?;
        print_row(
            &name,
            curves.iter().map(|gaps| format!("{:.2} /{:6.2}", 100.0 * integral(gaps), 100.0 * gaps[LADDER.len() - 1])),
        );
        results.push(curves);
    }
    if results.is_empty() {
        return Err("there is no model to race on".into());
    }
    let scores: Vec<f64> =
        (0..names.len()).map(|k| shifted_mean(results.iter().map(|curves| integral(&curves[k])))).collect();
    print_row("ratio to HiGHS", scores.iter().map(|score| format!("{:.2}", score / scores[0])));
    if let Some(picture) = picture {
        let point = |k: usize, rung: usize| {
            (LADDER[rung] * seconds, shifted_mean(results.iter().map(|curves| curves[k][rung])))
        };
        let lines: Vec<_> = names
            .iter()
            .enumerate()
            .map(|(k, &name)| (name, (1..LADDER.len()).map(|rung| point(k, rung)).collect()))
            .collect();
        std::fs::write(picture, plot::svg(&lines))?;
    }
    Ok(())
}
