//! No claim is false on planted and disguised models, and few models are left undecided.

use crate::disguise::{Case, Truth, disguised, padded};
use crate::planted::planted;
use crate::support::{backends, configurations};
use crate::truth::seeds;
use augmint::{Reason, Run, Sense, Settings, Status};
use std::ops::ControlFlow;
use std::time::Duration;

/// Only a run that would not end meets this.
const PATIENCE: Duration = Duration::from_secs(5);

/// Whether the run is decided, or its false claim.
fn judge(case: &Case, settings: &Settings, start: Option<&[f64]>) -> Result<bool, String> {
    let sign = if case.model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
    let mut tightest = f64::NEG_INFINITY;
    let run =
        Run::new(&case.model).with_settings(settings.clone().with_time_limit(PATIENCE)).with_observer(|_, progress| {
            tightest = tightest.max(progress.bound().map_or(tightest, |bound| sign * bound));
            ControlFlow::Continue(())
        });
    let report = start.into_iter().fold(run, Run::with_start).solve().map_err(|error| error.to_string())?;
    let is_worse = |value: f64, known: f64| value > sign * known + 1e-4 + 1e-14 * known.abs();
    let value = report.objective().map(|objective| sign * objective);
    let is_true = match (case.truth, report.status()) {
        (Truth::Infeasible, status) => matches!(status, Status::Infeasible | Status::Unknown),
        (_, Status::Infeasible | Status::Unbounded) => false,
        (Truth::Optimum(known), _) if value.is_some_and(|value| value < sign * known - 1e-4) => false,
        (Truth::Optimum(known) | Truth::NoWorseThan(known), _) => {
            !is_worse(tightest.max(report.bound().map_or(tightest, |bound| sign * bound)), known)
        }
    };
    let keeps_start = start.is_none_or(|_| report.start_objective().is_some_and(|start| value <= Some(sign * start)));
    let is_checked = report.values().is_none_or(|values| case.model.check(values).unwrap().is_feasible());
    let says_why = report.reason() != Reason::Inconclusive || report.cause().is_some();
    if !(is_true && keeps_start && is_checked && says_why) {
        return Err(format!("{:?}, a bound of {}, but\n{report}", case.truth, sign * tightest));
    }
    Ok(report.reason() == Reason::Proved)
}

/// Runs each case with and without its start, by each main method on each backend.
fn no_claim_is_false(count: u64, most_undecided: f64, all: &[Settings], case: impl Fn(u64) -> Case) {
    let (mut runs, mut undecided, mut faults) = (0, Vec::new(), Vec::new());
    for seed in seeds(count) {
        if seed % 1000 == 999 {
            println!("seed {seed}: {} false claims and {} undecided so far", faults.len(), undecided.len());
        }
        let case = case(seed);
        for (place, settings) in all.iter().enumerate() {
            for start in [None].into_iter().chain(case.start.as_deref().map(Some)) {
                runs += 1;
                match judge(&case, settings, start) {
                    Ok(true) => {}
                    Ok(false) => undecided.push((seed, place, start.is_some())),
                    Err(fault) => faults
                        .push(format!("seed {seed}, configuration {place}, start {start:?}: {fault}\n{}", case.model)),
                }
            }
        }
    }
    println!("{runs} runs, {} false claims, {} undecided: {undecided:?}", faults.len(), undecided.len());
    assert!(faults.is_empty(), "{}", faults[..faults.len().min(3)].join("\n\n"));
    assert!(undecided.len() as f64 <= most_undecided * f64::from(runs));
}

#[test]
fn on_planted_models() {
    no_claim_is_false(100, 0.01, &configurations(), planted);
}

#[test]
fn on_disguised_models() {
    no_claim_is_false(100, 0.01, &configurations(), disguised);
}

/// Here the claims rest on the backends and their second opinions. `scaling` would take seconds a model.
#[test]
fn too_large_for_the_exact_search() {
    let on_each: Vec<_> = backends().into_iter().map(|backend| Settings::new().with_backend(backend)).collect();
    no_claim_is_false(20, 0.1, &on_each, |seed| padded(disguised(seed)));
}
