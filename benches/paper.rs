//! The paper's claims, measured: calls against U, calls against d, and min-cost flow beside HiGHS.
//!
//! `cargo bench --bench paper`, or with `-- bounds`, `-- width` or `-- flow` for one table.

#[allow(dead_code, reason = "other benchmarks use the rest")]
mod common;

use augmint::io::{Format, parse_model};
use augmint::oracle::{Answer, Direction, Oracle, OracleError, Query};
use augmint::{Method, Rational, Report, Run, Settings, Status};
use common::{Failure, models, peers};
use std::time::Instant;

/// Each time is the least of this many runs.
const REPEATS: usize = 5;

/// Returns the first of the corridor's shortest moves that the query accepts. Any direction is a sum of
/// these with no cancelling, so if none of them gains, nothing does.
struct ShortMoves;

impl Oracle for ShortMoves {
    fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError> {
        let direction = |moves: [i64; 2]| {
            Direction::new(moves.map(|unit| Rational::from_integer(unit.into())).into_iter().enumerate())
        };
        let moves = [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, -1]];
        let found =
            moves.into_iter().map(|moves| direction(moves).with_slacks(query.form())).find(|z| query.accepts(z));
        Ok(found.map_or(Answer::ProvedNone, Answer::Direction))
    }

    fn is_exact(&self) -> bool {
        true
    }
}

fn expect_optimum(report: Report, optimum: f64) -> Result<Report, Failure> {
    let is_right =
        report.status() == Status::Optimal && report.objective().is_some_and(|found| (found - optimum).abs() < 0.5);
    if is_right { Ok(report) } else { Err(format!("the optimum is {optimum}, but the run gave\n{report}").into()) }
}

/// Maximise x + y in the corridor |x − y| ≤ 1, with both at most U.
fn calls_against_bounds() -> Result<(), Failure> {
    println!("{:>10}{:>14}{:>16}{:>18}", "U", "plain calls", "scaling calls", "the paper allows");
    for top in (1..=6).map(|power| 10_u32.pow(power)) {
        let text = format!("max\n x + y\nst\n -1 <= x - y <= 1\nbounds\n x <= {top}\n y <= {top}\ngeneral\n x y\nend");
        let model = parse_model(&text, Format::Lp)?;
        let solve = |method| {
            let run = Run::new(&model).with_start(&[0.0, 0.0]).with_oracle(ShortMoves);
            expect_optimum(run.with_settings(Settings::new().with_method(method)).solve()?, f64::from(2 * top))
        };
        let (plain, scaling) = (solve(Method::Plain)?, solve(Method::Scaling)?);
        println!("{top:>10}{:>14}{:>16}{:>18}", plain.calls(), scaling.calls(), scaling.call_bound().unwrap_or(0));
    }
    Ok(())
}

fn calls_against_width() -> Result<(), Failure> {
    println!("{:>10}{:>8}{:>8}{:>8}{:>18}", "d", "phases", "steps", "calls", "the paper allows");
    for arcs in [100, 300, 1000, 3000, 10_000, 30_000] {
        let network = models::network(arcs / 10, arcs, arcs / 30, 0)?;
        let optimum = peers::relaxed_optimum(network.instance()?.model()).ok_or("HiGHS failed")?;
        let report = expect_optimum(network.solve()?, optimum)?;
        println!(
            "{arcs:>10}{:>8}{:>8}{:>8}{:>18}",
            report.phases(),
            report.steps(),
            report.calls(),
            report.call_bound().unwrap_or(0)
        );
    }
    Ok(())
}

fn timed<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    let mut once = || {
        let began = Instant::now();
        (work(), began.elapsed().as_secs_f64())
    };
    let (result, first) = once();
    (result, (1..REPEATS).map(|_| once().1).fold(first, f64::min))
}

/// Our time includes building the model and finding a first flow.
fn flow_against_highs() -> Result<(), Failure> {
    println!("{:>10}{:>12}{:>12}{:>8}{:>8}", "sources", "HiGHS s", "augmint s", "ratio", "calls");
    for (seed, sources) in (0..).zip([3, 10, 30, 100, 500]) {
        let network = models::network(1000, 10_000, sources, seed)?;
        let instance = network.instance()?;
        let (optimum, theirs) = timed(|| peers::relaxed_optimum(instance.model()));
        let (report, ours) = timed(|| network.solve());
        let report = expect_optimum(report?, optimum.ok_or("HiGHS failed")?)?;
        println!("{sources:>10}{theirs:>12.3}{ours:>12.3}{:>8.1}{:>8}", ours / theirs, report.calls());
    }
    Ok(())
}

fn main() -> Result<(), Failure> {
    let chosen = common::arguments();
    let tables =
        [("bounds", calls_against_bounds as fn() -> _), ("width", calls_against_width), ("flow", flow_against_highs)];
    for (_, table) in tables.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name))
    {
        table()?;
        println!();
    }
    Ok(())
}
