//! `scaling` on models that the exact search does not decide, where its calls ask restricted questions first.

use crate::support::{assert_close, knapsacks};
use augmint::{CallResult, Event, Method, Model, Phase, Rational, Report, Row, Run, Sense, Settings, Status, Variable};
use std::ops::ControlFlow;

/// Runs Algorithm II, and asserts what holds of it whether or not calls give up. Also counts those that do.
fn watched(model: &Model, start: &[f64], settings: Settings) -> (Report, usize) {
    let (mut mu, mut last, mut given_up) = (None::<Rational>, CallResult::None, 0);
    let run = Run::new(model).with_start(start).with_settings(settings.with_method(Method::Scaling));
    let run = run.with_observer(|event, _| {
        match *event {
            Event::Phase { phase: Phase::Scaling { mu: new, .. }, .. } => {
                assert!(last != CallResult::Direction && mu.replace(new.clone()).is_none_or(|old| old == new + new));
            }
            Event::Phase { phase: Phase::Closing, .. } => mu = Some(Rational::default()),
            Event::Call { result, query: Some(query), direction, .. } => {
                assert!(query.mu() == mu.as_ref() && direction.is_none_or(|direction| query.accepts(direction)));
                (last, given_up) = (result, given_up + usize::from(result == CallResult::GaveUp));
            }
            Event::Step { exact, .. } => assert!(Some(exact.unwrap().gain() + exact.unwrap().gain()) > mu),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    (run.solve().unwrap(), given_up)
}

#[test]
fn a_hard_model_is_improved_within_a_few_calls_and_the_papers_limits_are_withdrawn() {
    let run = || watched(&knapsacks(30, 250), &[0.0; 250], Settings::new().with_call_limit(30));
    let ((report, given_up), (again, _)) = (run(), run());
    assert!(report.steps() > 3 && report.objective() > Some(30_000.0) && given_up > 0, "{report}");
    assert!(report.phase_bound().is_some() && (report.step_bound(), report.call_bound()) == (None, None));
    assert_eq!((report.values(), report.calls()), (again.values(), again.calls()));
}

/// Independent knapsacks of general integers, whose optimum a dynamic program gives.
#[test]
fn the_run_ends_with_a_proof_of_the_true_optimum() {
    let (mut random, mut model, mut optimum) = (fastrand::Rng::with_seed(5), Model::new(Sense::Maximize), 0);
    for _ in 0..40 {
        let (capacity, mut terms) = (random.usize(20..40), Vec::new());
        let mut best = vec![0; capacity + 1];
        for (weight, value) in [(); 4].map(|()| (random.usize(3..12), random.u32(1..30))) {
            terms.push((model.add_variable(Variable::integer("").with_cost(value.into())).unwrap(), weight as f64));
            (weight..=capacity).for_each(|room| best[room] = best[room].max(best[room - weight] + value));
        }
        model.add_row(Row::new("", terms).at_most(capacity as f64)).unwrap();
        optimum += best[capacity];
    }
    let (report, _) = watched(&model, &[0.0; 160], Settings::new());
    assert_eq!(report.status(), Status::Optimal);
    assert_close(report.objective(), optimum.into(), &report);
}
