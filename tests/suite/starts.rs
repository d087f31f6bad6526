//! What becomes of the user's start.

use crate::support::{KNAPSACK, configurations, lp};
use augmint::{Error, Event, ModelError, Reason, Run, Settings, Source, Status};
use std::ops::ControlFlow;
use std::time::Duration;

/// The first incumbent of a run, with what found it.
fn first_incumbent(run: Run<'_>) -> (Source, Vec<f64>) {
    let (sender, receiver) = std::sync::mpsc::channel();
    let run = run.with_observer(move |event, _| match event {
        Event::Incumbent { source, values, .. } => {
            sender.send((*source, values.to_vec())).map_or(ControlFlow::Continue(()), ControlFlow::Break)
        }
        _ => ControlFlow::Continue(()),
    });
    run.solve().unwrap();
    receiver.recv().unwrap()
}

#[test]
fn with_no_time_a_feasible_start_comes_back_as_it_is() {
    let model = lp(KNAPSACK);
    for settings in configurations() {
        let report = Run::new(&model)
            .with_settings(settings.with_time_limit(Duration::ZERO))
            .with_start(&[0.0, 1.000_000_000_2, 0.0, 0.0, 0.0])
            .solve()
            .unwrap();
        assert_eq!((report.status(), report.reason(), report.calls()), (Status::Feasible, Reason::TimeLimit, 0));
        assert_eq!((report.values(), report.start_objective()), (Some(&[0.0, 1.0, 0.0, 0.0, 0.0][..]), Some(3.0)));
    }
}

#[test]
fn variables_left_out_are_zero_if_that_is_feasible_and_else_solved_for() {
    let (knapsack, equation) = (lp(KNAPSACK), lp("max\n x\nst\n 3 x + 5 y = 23\ngeneral\n x y\nend"));
    for settings in configurations() {
        let run = |model| Run::new(model).with_settings(settings.clone());
        assert_eq!(
            first_incumbent(run(&knapsack).with_partial_start([(2, 1.0)])),
            (Source::Start, vec![0.0, 0.0, 1.0, 0.0, 0.0])
        );
        assert_eq!(first_incumbent(run(&equation).with_partial_start([(1, 4.0)])), (Source::Repair, vec![1.0, 4.0]));
    }
}

#[test]
fn an_infeasible_start_is_repaired_from_where_it_is() {
    let model = lp("max\n x\nst\n 3 x + 5 y = 230\ngeneral\n x y\nend");
    for settings in configurations() {
        let run = || Run::new(&model).with_settings(settings.clone()).with_start(&[21.0, 34.0]);
        assert_eq!(first_incumbent(run()), (Source::Repair, vec![20.0, 34.0]));
        let report = run().solve().unwrap();
        assert_eq!(
            (report.status(), report.objective(), report.start_objective()),
            (Status::Optimal, Some(75.0), None)
        );
    }
}

/// The start is better than every exact point, and feasible by the tolerance alone.
#[test]
fn no_result_is_worse_than_a_start_at_the_edge_of_the_tolerance() {
    let model = lp("max\n x\nst\n 0.3333334 x <= 1\ngeneral\n x\nend");
    for settings in configurations() {
        assert_eq!(Run::new(&model).with_settings(settings).with_start(&[3.0]).solve().unwrap().objective(), Some(3.0));
    }
}

/// The start beats the true optimum, 0, by leaning on the tolerance.
#[test]
fn a_start_just_beyond_the_optimum_is_still_proved_optimal() {
    let model = lp("max\n 20 x - y\nst\n x - z <= 0\n z + y <= 0\nbounds\n z free\ngeneral\n y\nend");
    for settings in configurations() {
        let report = Run::new(&model).with_settings(settings).with_start(&[5e-7, 0.0, 0.0]).solve().unwrap();
        assert!(report.status() == Status::Optimal && report.objective() >= report.start_objective(), "{report}");
    }
}

#[test]
fn a_malformed_start_is_an_error() {
    let model = lp(KNAPSACK);
    let run = || Run::new(&model).with_settings(Settings::new());
    assert!(matches!(run().with_start(&[1.0]).solve(), Err(Error::Model(ModelError::WrongLength { .. }))));
    assert!(matches!(
        run().with_partial_start([(5, 1.0)]).solve(),
        Err(Error::Model(ModelError::UnknownVariable { index: 5, .. }))
    ));
    assert!(run().with_partial_start([(1, f64::NAN)]).solve().unwrap_err().to_string().contains("stove"));
}
