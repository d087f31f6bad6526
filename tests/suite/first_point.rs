//! The search for a first point, and presolve, on models too large for the exact search.

use crate::disguise::{Case, Truth, padded};
use crate::support::{configurations, lp, solve};
use crate::truth::{Sample, seeds};
use augmint::{Event, Model, Reason, Row, Run, Sense, Settings, Source, Status, Variable};
use std::ops::ControlFlow;
use std::time::Duration;

/// Completing a Latin square of which some cells are given, with the square that they come from.
fn latin_square(order: usize, seed: u64) -> (Model, Vec<f64>) {
    let (random, mut model) = (&mut fastrand::Rng::with_seed(seed), Model::new(Sense::Minimize));
    let mut symbols: Vec<_> = (0..order).collect();
    random.shuffle(&mut symbols);
    let mut planted = Vec::new();
    for cell in 0..order * order {
        let (symbol, is_given) = (symbols[(cell / order + cell) % order], random.u8(..10) < 4);
        for k in 0..order {
            let variable = Variable::binary("").with_cost(f64::from(random.u8(..9)));
            model.add_variable(variable.with_bounds(f64::from(is_given && k == symbol), 1.0)).unwrap();
            planted.push(f64::from(k == symbol));
        }
    }
    for (a, b) in (0..order * order).map(|pair| (pair / order, pair % order)) {
        for [first, second, along] in [[order * order, order, 1], [order * order, 1, order], [order, 1, order * order]]
        {
            model
                .add_row(Row::new("", (0..order).map(|k| (a * first + b * second + k * along, 1.0))).equal_to(1.0))
                .unwrap();
        }
    }
    (model, planted)
}

/// Each of `holes + 1` pigeons needs a hole of its own, and only pairs are forbidden, so the relaxation is feasible.
fn pigeons(holes: usize) -> Model {
    let mut model = Model::new(Sense::Minimize);
    for pigeon in 0..=holes {
        let places: Vec<_> = (0..holes).map(|_| (model.add_variable(Variable::binary("")).unwrap(), 1.0)).collect();
        model.add_row(Row::new("", places).at_least(1.0)).unwrap();
        for other in 0..pigeon * holes {
            model.add_row(Row::new("", [(other, 1.0), (pigeon * holes + other % holes, 1.0)]).at_most(1.0)).unwrap();
        }
    }
    model
}

#[test]
fn every_method_gets_a_first_point_on_equations_and_no_call_is_counted() {
    for (seed, settings) in (0..).zip(configurations()) {
        let (model, _) = latin_square(12, seed);
        let report = solve(&model, &settings.with_call_limit(0).with_threads(1 + seed as usize % 2));
        assert_eq!((report.reason(), report.calls()), (Reason::CallLimit, 0), "{report}");
        assert!(model.check(report.values().unwrap()).unwrap().is_feasible());
    }
}

#[test]
fn an_infeasible_start_is_repaired_close_to_where_it_is() {
    let (model, planted) = latin_square(12, 0);
    let mut start = planted.clone();
    start[..24].rotate_left(1);
    let mut first = None;
    let run = Run::new(&model).with_start(&start).with_observer(|event, _| match event {
        Event::Incumbent { source, values, .. } => {
            first = Some((*source, values.iter().zip(&start).filter(|(a, b)| a != b).count()));
            ControlFlow::Break(())
        }
        _ => ControlFlow::Continue(()),
    });
    run.solve().unwrap();
    assert!(matches!(first, Some((Source::Repair, 1..=20))), "{first:?}");
}

#[test]
fn the_violation_falls_and_a_run_with_no_point_says_how_near_it_came() {
    let (model, mut counts) = (pigeons(12), Vec::new());
    let run = Run::new(&model).with_observer(|event, _| {
        if let Event::Violation { count, .. } = event {
            counts.push(*count);
        }
        if counts.last() == Some(&1) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let report = run.solve().unwrap();
    assert_eq!((report.status(), report.least_violation()), (Status::Unknown, Some((1, 1.0))));
    assert!(counts.is_sorted_by(|a, b| a > b) && report.to_string().contains("nearest    1 violated, by 1 in all"));
    for settings in configurations() {
        assert_eq!(solve(&pigeons(6), &settings).status(), Status::Infeasible);
    }
}

/// The padding makes presolve run, and keeps the exact search out.
#[test]
fn the_answer_is_the_same_with_presolve_and_without() {
    for seed in seeds(40) {
        let sample = Sample::new(seed, true);
        let model = padded(Case { model: sample.model(), start: None, truth: Truth::Infeasible }).model;
        for settings in [Settings::new(), Settings::new().without(Source::Presolve).without(Source::Scaled)] {
            let report = solve(&model, &settings);
            assert_eq!(report.reason(), Reason::Proved, "seed {seed}: {report}");
            match sample.optimum() {
                Some(optimum) => crate::support::assert_close(report.objective(), optimum, seed),
                None => assert_eq!(report.status(), Status::Infeasible, "seed {seed}"),
            }
        }
    }
}

#[test]
fn a_start_maps_into_the_presolved_model_and_gains_what_that_fixes() {
    let small =
        lp("max\n 3 x - spare\nst\n x - spare <= 4\n x + y = 6\nbounds\n x <= 4\n spare <= 9\ngeneral\n x y\nend");
    let case = padded(Case { model: small, start: Some(vec![2.0, 5.0, 4.0]), truth: Truth::Optimum(12.0) });
    let steps = |settings: Settings| {
        let run = Run::new(&case.model).with_start(case.start.as_ref().unwrap()).with_settings(settings);
        run.steps().unwrap().map(|step| (step.source(), step.gain())).collect::<Vec<_>>()
    };
    assert_eq!(steps(Settings::new()), [(Source::Presolve, 11.0)]);
    assert!(steps(Settings::new().without(Source::Presolve)).iter().all(|step| step.0 != Source::Presolve));
}

/// With this many entries, `auto` looks for a ray only when its relaxation has no optimum.
#[test]
fn a_large_unbounded_model_is_called_so() {
    let (mut model, _) = latin_square(10, 0);
    let spare = model.add_variable(Variable::integer("spare").with_cost(-1.0)).unwrap();
    model.add_row(Row::new("", [(spare, 1.0), (0, -1.0)]).at_least(0.5)).unwrap();
    for settings in configurations() {
        assert_eq!(solve(&model, &settings.with_time_limit(Duration::from_secs(120))).status(), Status::Unbounded);
    }
}
