//! Many runs at once, beside the user's own solves.

use crate::support::{assert_close, configurations, solve};
use crate::truth::Sample;
use good_lp::{Solution, SolverModel, variables};
use std::ops::ControlFlow;
use std::process::Command;

const INNER: &str = "AUGMINT_TEST_INNER";

fn own_highs_solve(capacity: u32) {
    variables! { vars: 0 <= x (integer) <= 99; }
    let solution = vars.maximise(x).using(good_lp::highs).set_threads(2).with((2 * x).leq(capacity)).solve().unwrap();
    assert_eq!(solution.value(x).round(), f64::from(capacity / 2));
}

#[cfg(feature = "cbc")]
fn own_cbc_solve(capacity: u32) {
    let mut model = coin_cbc::Model::default();
    let (row, columns) = (model.add_row(), [model.add_integer(), model.add_integer(), model.add_integer()]);
    model.set_row_upper(row, capacity.into());
    for column in columns {
        model.set_weight(row, column, 2.0);
        model.set_obj_coeff(column, -1.0);
    }
    model.set_obj_sense(coin_cbc::Sense::Minimize);
    model.set_parameter("log", "0");
    assert_eq!(model.solve().raw().obj_value().round(), -f64::from(capacity / 2));
}

fn all_at_once() {
    std::thread::scope(|scope| {
        for (thread, settings) in (0..16).zip(configurations().into_iter().cycle()) {
            scope.spawn(move || {
                for seed in 10 * thread..10 * thread + 8 {
                    let sample = Sample::new(seed.into(), seed % 2 == 0);
                    let report = solve(&sample.model(), &settings.clone().with_threads(2));
                    match sample.optimum() {
                        Some(optimum) => assert_close(report.objective(), optimum, seed),
                        None => assert_eq!(report.status(), augmint::Status::Infeasible),
                    }
                    own_highs_solve(seed);
                    #[cfg(feature = "cbc")]
                    own_cbc_solve(seed);
                }
            });
        }
    });
}

/// It runs itself in a process of its own, since the harness does not capture what C++ prints.
#[test]
fn answers_are_right_and_nothing_is_printed() {
    if std::env::var_os(INNER).is_some() {
        return all_at_once();
    }
    let arguments = ["--exact", "concurrency::answers_are_right_and_nothing_is_printed", "--nocapture", "--quiet"];
    let output = Command::new(std::env::current_exe().unwrap()).args(arguments).env(INNER, "1").output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let is_harness =
        |line: &str| ["", ".", "running 1 test"].contains(&line) || line.starts_with("test result: ok. 1 passed");
    assert!(output.status.success() && text.lines().all(is_harness) && text.contains("1 passed"), "{text}");
}

/// The inner process ends while a run is under way on another thread, at a later event each time.
#[test]
fn the_process_exits_cleanly_under_a_run() {
    if let Ok(count) = std::env::var(INNER) {
        let (sender, events) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            let model = crate::support::knapsacks(30, 300);
            let run = augmint::Run::new(&model).with_settings(augmint::Settings::new().with_threads(2));
            run.with_observer(|_, _| sender.send(()).map_or(ControlFlow::Break(()), ControlFlow::Continue)).solve()
        });
        events.iter().nth(count.parse().unwrap()).unwrap();
        std::process::exit(7);
    }
    for events in ["0", "3", "10", "25", "60"] {
        let arguments = ["--exact", "concurrency::the_process_exits_cleanly_under_a_run", "--nocapture"];
        let output =
            Command::new(std::env::current_exe().unwrap()).args(arguments).env(INNER, events).output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(7), ""), "{events}");
    }
}
