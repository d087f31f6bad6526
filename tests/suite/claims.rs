//! No claim is false on planted, disguised and computed models, and few models are left undecided.

use crate::computed::computed;
use crate::disguise::{Case, Truth, disguised, padded};
use crate::planted::planted;
use crate::support::{backends, configurations};
use crate::truth::seeds;
use augmint::{Backend, Error, Method, Reason, Run, Sense, Settings, Status};
use std::ops::ControlFlow;
use std::time::Duration;

/// Only a run that would not end meets this.
const PATIENCE: Duration = Duration::from_secs(5);

/// Whether the run is decided, or its false claim. `None` if the method does not take the model.
fn judge(case: &Case, settings: &Settings, start: Option<&[f64]>) -> Option<Result<bool, String>> {
    let sign = if case.model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
    let mut tightest = f64::NEG_INFINITY;
    let run =
        Run::new(&case.model).with_settings(settings.clone().with_time_limit(PATIENCE)).with_observer(|_, progress| {
            tightest = tightest.max(progress.bound().map_or(tightest, |bound| sign * bound));
            ControlFlow::Continue(())
        });
    let report = match start.into_iter().fold(run, Run::with_start).solve() {
        Ok(report) => report,
        Err(Error::NotApplicable { .. }) => return None,
        Err(error) => return Some(Err(error.to_string())),
    };
    let room = if let Truth::Near(_, room) = case.truth { room } else { 1e-4 };
    let is_worse = |value: f64, known: f64| value > sign * known + room + 1e-14 * known.abs();
    let value = report.objective().map(|objective| sign * objective);
    let is_true = match (case.truth, report.status()) {
        (Truth::Infeasible, status) => matches!(status, Status::Infeasible | Status::Unknown),
        (_, Status::Infeasible | Status::Unbounded) => false,
        (Truth::Optimum(known) | Truth::Near(known, _), _)
            if value.is_some_and(|value| value < sign * known - room) =>
        {
            false
        }
        (Truth::Optimum(known) | Truth::Near(known, _) | Truth::NoWorseThan(known), _) => {
            !is_worse(tightest.max(report.bound().map_or(tightest, |bound| sign * bound)), known)
        }
    };
    let keeps_start = start.is_none_or(|_| report.start_objective().is_some_and(|start| value <= Some(sign * start)));
    let is_checked = report.values().is_none_or(|values| case.model.check(values).unwrap().is_feasible());
    let says_why = report.reason() != Reason::Inconclusive || report.cause().is_some();
    if !(is_true && keeps_start && is_checked && says_why) {
        return Some(Err(format!("{:?}, a bound of {}, but\n{report}", case.truth, sign * tightest)));
    }
    Some(Ok(report.reason() == Reason::Proved))
}

/// Runs each case with and without its start, under each of the settings for its seed.
fn no_claim_is_false(count: u64, most_undecided: f64, all: impl Fn(u64) -> Vec<Settings>, case: impl Fn(u64) -> Case) {
    let (mut runs, mut undecided, mut faults) = (0, Vec::new(), Vec::new());
    for seed in seeds(count) {
        if seed % 1000 == 999 {
            println!("seed {seed}: {} false claims and {} undecided so far", faults.len(), undecided.len());
        }
        let case = case(seed);
        for (place, settings) in all(seed).iter().enumerate() {
            for start in [None].into_iter().chain(case.start.as_deref().map(Some)) {
                let Some(judged) = judge(&case, settings, start) else { continue };
                runs += 1;
                match judged {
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
    no_claim_is_false(100, 0.01, |_| configurations(), planted);
}

#[test]
fn on_disguised_models() {
    no_claim_is_false(100, 0.01, |_| configurations(), disguised);
}

/// Here the claims rest on the backends and their second opinions. `scaling` would take seconds a model.
#[test]
fn too_large_for_the_exact_search() {
    let on_each: Vec<_> = backends().into_iter().map(|backend| Settings::new().with_backend(backend)).collect();
    no_claim_is_false(20, 0.1, |_| on_each.clone(), |seed| padded(disguised(seed)));
}

fn every_method_on_each_backend() -> Vec<Settings> {
    let on = |backend: Backend| {
        Method::ALL.iter().map(move |&method| Settings::new().with_method(method).with_backend(backend.clone()))
    };
    backends().into_iter().flat_map(on).collect()
}

#[test]
fn on_computed_data() {
    no_claim_is_false(100, 0.01, |_| every_method_on_each_backend(), computed);
}

/// Each model gets the default method, and one method on one backend in turn.
#[test]
fn on_computed_data_too_large_for_the_exact_search() {
    let all = every_method_on_each_backend();
    let in_turn = |seed: u64| vec![Settings::new(), all[seed as usize % all.len()].clone()];
    no_claim_is_false(100, 0.01, in_turn, |seed| padded(computed(seed)));
}
