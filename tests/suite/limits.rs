//! Limits, cancellation and the observer, on a model that no run here can finish.

use crate::support::{KNAPSACK, configurations, knapsacks, lp, solve};
use augmint::{Backend, CancelToken, Error, Event, Method, Reason, Report, Run, Settings, Status};
use std::ops::ControlFlow;
use std::sync::mpsc::channel;
use std::sync::{Arc, Barrier};
use std::time::Duration;

/// Runs every method and backend under a limit, which must be the reason for stopping.
fn stopped_by(reason: Reason, limit: impl Fn(Settings) -> Settings) -> Vec<Report> {
    let model = knapsacks(10, 150);
    let check = |settings| {
        let report = solve(&model, &settings);
        assert_eq!((report.status(), report.reason()), (Status::Feasible, reason), "{settings:?}");
        assert!(model.check(report.values().unwrap()).unwrap().is_feasible() && report.bound() > report.objective());
        report
    };
    configurations().into_iter().map(limit).map(check).collect()
}

#[test]
fn the_time_limit_stops_a_run() {
    stopped_by(Reason::TimeLimit, |settings| settings.with_time_limit(Duration::from_millis(200)));
}

#[test]
fn the_call_limit_is_exact_with_any_number_of_threads() {
    for threads in [1, 4] {
        assert!(
            stopped_by(Reason::CallLimit, |settings| settings.with_call_limit(5).with_threads(threads))
                .iter()
                .all(|report| report.calls() == 5)
        );
    }
}

#[test]
fn the_target_stops_a_run() {
    assert!(
        stopped_by(Reason::Target, |settings| settings.with_target(5000.0))
            .iter()
            .all(|report| report.objective() >= Some(5000.0))
    );
}

/// The run stops as soon as the gap is reached: every earlier incumbent was outside it.
#[test]
fn the_gap_stops_a_run() {
    let (model, limit) = (knapsacks(5, 40), 0.05);
    for settings in configurations() {
        let mut gaps = Vec::new();
        let run = Run::new(&model).with_settings(settings.clone().with_gap(limit)).with_observer(|event, progress| {
            if let Event::Incumbent { .. } | Event::Bound { .. } = event {
                gaps.push(progress.gap().unwrap_or(f64::INFINITY));
            }
            ControlFlow::Continue(())
        });
        let report = run.solve().unwrap();
        assert_eq!((report.status(), report.reason()), (Status::Feasible, Reason::GapLimit), "{settings:?}");
        let (objective, bound) = (report.objective().unwrap(), report.bound().unwrap());
        assert!(objective < bound && bound <= (1.0 + limit) * objective, "{settings:?}\n{report}");
        assert!(gaps.len() > 2 && gaps[..gaps.len() - 1].iter().all(|&gap| gap > limit), "{settings:?}: {gaps:?}");
    }
}

#[test]
fn the_absolute_gap_stops_a_run() {
    let reports = stopped_by(Reason::GapLimit, |settings| settings.with_absolute_gap(900.0));
    assert!(reports.iter().all(|report| report.bound().unwrap() - report.objective().unwrap() <= 900.0));
}

#[test]
fn an_observer_stops_a_run_at_the_point_that_it_saw() {
    let model = knapsacks(10, 150);
    for settings in configurations() {
        let mut seen = Vec::new();
        let run = Run::new(&model).with_settings(settings).with_observer(|event, _| {
            if let Event::Incumbent { objective, .. } = event {
                seen.push(*objective);
            }
            if seen.len() == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let report = run.solve().unwrap();
        assert_eq!((report.reason(), report.objective()), (Reason::Observer, seen.get(1).copied()));
    }
}

#[test]
fn the_events_add_up_to_the_report() {
    let model = lp(KNAPSACK);
    for settings in configurations() {
        let (mut phases, mut calls, mut steps, mut gains) = (0, 0, 0, 0.0);
        let run = Run::new(&model).with_settings(settings).with_start(&[0.0, 1.0, 0.0, 0.0, 0.0]).with_observer(
            |event, _| {
                match event {
                    Event::Phase { .. } => phases += 1,
                    Event::Call { .. } => calls += 1,
                    Event::Step { gain, .. } => (steps, gains) = (steps + 1, gains + gain),
                    _ => {}
                }
                ControlFlow::Continue(())
            },
        );
        let report = run.solve().unwrap();
        assert!(phases > 0);
        assert_eq!((calls, steps, gains), (report.calls(), report.steps(), 13.0));
    }
}

/// The backend hangs until the run has returned, so a run that waited for it would never end.
#[test]
fn another_thread_cancels_a_run_even_inside_a_call() {
    let model = lp(KNAPSACK);
    for &method in Method::ALL {
        let (token, (entered, inside), release) = (CancelToken::new(), channel(), Arc::new(Barrier::new(2)));
        let held = release.clone();
        let hanging = move |problem| {
            let _ = entered.send(());
            held.wait();
            good_lp::microlp(problem)
        };
        let settings = Settings::new()
            .with_method(method)
            .with_backend(Backend::good_lp(hanging))
            .with_cancel_token(token.clone());
        let canceller = std::thread::spawn(move || inside.recv().map(|()| token.cancel()));
        let report = Run::new(&model).with_settings(settings).with_start(&[1.0, 0.0, 0.0, 0.0, 0.0]).solve().unwrap();
        assert!(report.reason() == Reason::Cancelled && report.objective() >= Some(5.0), "{report}");
        assert!(!Backend::wait_until_idle(Duration::from_millis(20)));
        release.wait();
        canceller.join().unwrap().unwrap();
    }
}

#[test]
fn out_of_time_is_not_infeasible() {
    let model = lp("max\n x\nst\n 3 x + 5 y = 23\ngeneral\n x y\nend");
    for settings in configurations() {
        let report = solve(&model, &settings.with_time_limit(Duration::ZERO));
        assert_eq!((report.status(), report.reason(), report.values()), (Status::Unknown, Reason::TimeLimit, None));
    }
}

#[test]
fn bad_settings_are_errors_and_extreme_ones_are_not() {
    let model = lp(KNAPSACK);
    for settings in [
        Settings::new().with_gap(-1.0),
        Settings::new().with_gap(f64::NAN),
        Settings::new().with_absolute_gap(-1.0),
        Settings::new().with_absolute_gap(f64::INFINITY),
        Settings::new().with_target(f64::NAN),
        Settings::new().with_threads(0),
    ] {
        assert!(matches!(Run::new(&model).with_settings(settings).solve(), Err(Error::Setting(_))));
    }
    let extreme = Settings::new().with_time_limit(Duration::MAX).with_seed(u64::MAX).with_threads(usize::MAX);
    assert_eq!(solve(&model, &extreme).objective(), Some(16.0));
}
