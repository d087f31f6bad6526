//! How set-up time and memory grow from one to ten million non-zeros, beside HiGHS's memory.
//!
//! `cargo bench --bench growth`. Each measurement has a process of its own, and memory is the
//! resident peak that Linux reports.

#[allow(dead_code, reason = "the race uses the rest")]
mod common;

use augmint::{Event, Run, Settings};
use common::{Failure, models, peers};
use std::ops::ControlFlow;
use std::process::Command;
use std::time::{Duration, Instant};

const SIZES: [usize; 2] = [1_000_000, 10_000_000];
const LIMIT: Duration = Duration::from_secs(20);
/// The non-zeros in each row of the set cover, which has as many columns as rows.
const ROW_LENGTH: usize = 20;

/// Zero on a system that does not tell.
fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let field =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    field.unwrap_or(0.0) / 1024.0
}

/// Prints the seconds and the memory up to the end of the first call, and the memory at the limit.
fn measure(solver: &str, nonzeros: usize) -> Result<(), Failure> {
    let began = Instant::now();
    let model = models::set_cover(nonzeros / ROW_LENGTH, nonzeros / ROW_LENGTH, ROW_LENGTH)?;
    let start = vec![1.0; model.variable_count()];
    let mut set_up = None;
    if solver == "highs" {
        // HiGHS can overrun its limit by minutes at this size, so it is not waited for.
        std::thread::spawn(move || peers::highs(&model, Some(&start), LIMIT.as_secs_f64()));
        std::thread::sleep(LIMIT);
    } else {
        let run = Run::new(&model).with_start(&start).with_settings(Settings::new().with_time_limit(LIMIT));
        run.with_observer(|event, _| {
            if matches!(event, Event::Call { .. }) {
                set_up.get_or_insert_with(|| (began.elapsed().as_secs_f64(), peak_megabytes()));
            }
            ControlFlow::Continue(())
        })
        .solve()?;
    }
    let (seconds, memory) = set_up.unwrap_or((f64::NAN, f64::NAN));
    println!("{seconds} {memory} {}", peak_megabytes());
    Ok(())
}

fn in_own_process(solver: &str, nonzeros: usize) -> Result<[f64; 3], Failure> {
    let output = Command::new(std::env::current_exe()?).args(["--measure", solver, &nonzeros.to_string()]).output()?;
    let figures: Vec<f64> =
        String::from_utf8(output.stdout)?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    figures.try_into().map_err(|_| format!("{solver} failed: {}", String::from_utf8_lossy(&output.stderr)).into())
}

fn main() -> Result<(), Failure> {
    if let [flag, solver, nonzeros] = &common::arguments()[..]
        && flag == "--measure"
    {
        return measure(solver, nonzeros.parse()?);
    }
    println!("{:>12}{:>12}{:>12}{:>12}{:>16}", "non-zeros", "set-up s", "set-up MB", "peak MB", "HiGHS peak MB");
    let mut rows = Vec::new();
    for size in SIZES {
        let ([seconds, memory, peak], [.., theirs]) =
            (in_own_process("augmint", size)?, in_own_process("highs", size)?);
        println!("{size:>12}{seconds:>12.2}{memory:>12.0}{peak:>12.0}{theirs:>16.0}");
        rows.push([seconds, memory, peak, theirs]);
    }
    let [seconds, memory, peak, theirs] = std::array::from_fn(|k| rows[1][k] / rows[0][k]);
    println!("{:>12}{seconds:>12.1}{memory:>12.1}{peak:>12.1}{theirs:>16.1}", "growth");
    Ok(())
}
