//! How set-up time and memory grow from one to ten million non-zeros, beside HiGHS's memory.
//!
//! `cargo bench --bench growth`. Each measurement has a process of its own, and memory is the
//! resident peak that Linux reports.

#[allow(dead_code, reason = "other benchmarks use the rest")]
mod common;

use augmint::{Event, Run, Settings};
use common::{Failure, models, peers};
use std::ops::ControlFlow;
use std::process::Command;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

const SIZES: [usize; 2] = [1_000_000, 10_000_000];
const LIMIT: Duration = Duration::from_secs(20);
/// Times are the median of this many processes.
const REPEATS: usize = 5;
/// The non-zeros in each row of the set cover, which has as many columns as rows.
const ROW_LENGTH: usize = 20;

/// Zero on a system that does not tell.
fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let field =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    field.unwrap_or(0.0) / 1024.0
}

/// When the first search was ready for its first move, and the memory by then. Only the log tells.
struct SetUp(OnceLock<(Instant, f64)>);

static SET_UP: SetUp = SetUp(OnceLock::new());

impl log::Log for SetUp {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        if record.args().as_str() == Some("the local search is set up") {
            self.0.get_or_init(|| (Instant::now(), peak_megabytes()));
        }
    }

    fn flush(&self) {}
}

/// Prints the seconds to the first move and to the end of the first call, and the memory at the
/// first move and at the limit.
fn measure(solver: &str, nonzeros: usize) -> Result<(), Failure> {
    log::set_logger(&SET_UP).map_err(|error| error.to_string())?;
    log::set_max_level(log::LevelFilter::Trace);
    let began = Instant::now();
    let model = models::set_cover(nonzeros / ROW_LENGTH, nonzeros / ROW_LENGTH, ROW_LENGTH)?;
    let start = vec![1.0; model.variable_count()];
    let mut first_call = f64::NAN;
    if solver == "highs" {
        // HiGHS can overrun its limit by minutes at this size, so it is not waited for.
        std::thread::spawn(move || peers::highs(&model, Some(&start), LIMIT.as_secs_f64()));
        std::thread::sleep(LIMIT);
    } else {
        // The peak is that of a run with the default settings.
        let settings = if solver == "set-up" { Settings::new().with_time_limit(LIMIT) } else { Settings::new() };
        let run = Run::new(&model).with_start(&start).with_settings(settings);
        run.with_observer(|event, _| {
            if matches!(event, Event::Call { .. }) {
                first_call = first_call.min(began.elapsed().as_secs_f64());
            }
            // A run that is here for its times alone has them now.
            let has_times = !first_call.is_nan() && SET_UP.0.get().is_some();
            let is_over = (solver == "set-up" && has_times) || began.elapsed() > LIMIT;
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
        .solve()?;
    }
    let (set_up, memory) =
        SET_UP.0.get().map_or((f64::NAN, f64::NAN), |&(at, memory)| ((at - began).as_secs_f64(), memory));
    println!("{set_up} {first_call} {memory} {}", peak_megabytes());
    Ok(())
}

fn in_own_process(solver: &str, nonzeros: usize) -> Result<[f64; 4], Failure> {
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
    let header = ["non-zeros", "set-up s", "first call s", "set-up MB", "peak MB", "HiGHS peak MB"];
    println!("{}", header.map(|title| format!("{title:>15}")).concat());
    let print =
        |label: &str, row: [f64; 5]| println!("{label:>15}{}", row.map(|figure| format!("{figure:>15.2}")).concat());
    let mut rows = Vec::new();
    for size in SIZES {
        let mut short = (0..REPEATS).map(|_| in_own_process("set-up", size)).collect::<Result<Vec<_>, _>>()?;
        let [set_up, first_call, memory] = std::array::from_fn(|k| {
            short.sort_by(|a, b| a[k].total_cmp(&b[k]));
            short[REPEATS / 2][k]
        });
        let ([.., peak], [.., theirs]) = (in_own_process("augmint", size)?, in_own_process("highs", size)?);
        rows.push([set_up, first_call, memory, peak, theirs]);
        print(&size.to_string(), rows[rows.len() - 1]);
    }
    print("growth", std::array::from_fn(|k| rows[1][k] / rows[0][k]));
    Ok(())
}
