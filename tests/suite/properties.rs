//! The methods that take any model, on every backend, against independent truth on seeded random models.

use crate::support::{assert_close, backends, configurations, knapsacks, solve};
use crate::truth::{Sample, seeds};
use augmint::{Backend, Event, Method, Run, Settings, Status};
use std::ops::ControlFlow;

/// Solves from nothing on odd seeds and from a feasible point on even ones.
fn agrees_with_truth(settings: &Settings, seed: u64, mixed: bool) -> Status {
    let sample = Sample::new(seed, mixed);
    let (model, optimum) = (sample.model(), sample.optimum());
    let context = format!("seed {seed}, {settings:?}\n{model}");
    let start = fastrand::Rng::with_seed(seed).choice(sample.feasible_points()).filter(|_| seed.is_multiple_of(2));
    let sign = if model.sense() == augmint::Sense::Maximize { 1.0 } else { -1.0 };
    let mut last = f64::NEG_INFINITY;
    let mut run = Run::new(&model).with_settings(settings.clone()).with_observer(|event, progress| {
        if let Event::Incumbent { objective, values, .. } = *event {
            assert!(model.check(values).unwrap().is_feasible() && sign * objective >= last, "{context}");
            last = sign * objective;
        }
        if let (Some(bound), Some(optimum)) = (progress.bound(), optimum) {
            assert!(sign * bound >= sign * optimum - 1e-5, "the bound {bound} cuts off {optimum}: {context}");
        }
        ControlFlow::Continue(())
    });
    if let Some(start) = &start {
        run = run.with_start(start);
    }
    let report = run.solve().unwrap();
    assert_eq!(report.status(), if optimum.is_some() { Status::Optimal } else { Status::Infeasible }, "{context}");
    if let Some(optimum) = optimum {
        assert_close(report.objective(), optimum, &context);
        assert_close(report.values().map(|x| sample.objective(x)), optimum, &context);
        assert_eq!(report.bound(), report.objective());
    }
    assert_eq!(report.start_objective().is_some(), start.is_some(), "{context}");
    report.status()
}

fn all_agree(configurations: &[Settings], count: u64, mixed: bool) {
    for settings in configurations {
        let statuses: Vec<_> = seeds(count).map(|seed| agrees_with_truth(settings, seed, mixed)).collect();
        assert!(statuses.contains(&Status::Optimal) && statuses.contains(&Status::Infeasible));
    }
}

#[test]
fn integer_models_agree_with_brute_force() {
    all_agree(&configurations(), 150, false);
}

#[test]
fn mixed_models_agree_with_a_direct_solve() {
    all_agree(&configurations(), 150, true);
}

#[test]
fn the_other_methods_for_any_model_agree_with_a_direct_solve() {
    let others = [Method::MaxRatio, Method::Plain, Method::Greedy].map(|method| Settings::new().with_method(method));
    all_agree(&others, 80, true);
}

#[test]
fn any_good_lp_solver_can_be_the_backend() {
    let foreign = [Backend::good_lp(good_lp::microlp), Backend::good_lp_timed(good_lp::microlp)];
    let on = |backend: &Backend| {
        [Method::Auto, Method::Scaling].map(|method| Settings::new().with_method(method).with_backend(backend.clone()))
    };
    let configurations: Vec<_> = foreign.iter().flat_map(on).collect();
    all_agree(&configurations, 80, false);
    all_agree(&configurations, 80, true);
}

/// Large enough that restricted calls, the paused tree and the threads all take part.
#[test]
fn the_search_reaches_the_optimum_of_a_direct_solve() {
    use good_lp::{Expression, ProblemVariables, Solution, SolverModel, WithMipGap, variable};
    let model = knapsacks(4, 45);
    let mut variables = ProblemVariables::new();
    let x = variables.add_vector(variable().binary(), model.variable_count());
    let value: Expression = model.variables().zip(&x).map(|(item, &x)| item.cost() * x).sum();
    let rows = model.rows().map(|row| row.terms().iter().map(|&(j, a)| a * x[j]).sum::<Expression>().leq(row.upper()));
    let optimum = variables
        .maximise(&value)
        .using(good_lp::highs)
        .with_mip_gap(0.0)
        .unwrap()
        .with_all(rows)
        .solve()
        .unwrap()
        .eval(&value);
    for backend in backends() {
        for threads in [1, 3] {
            let report = solve(&model, &Settings::new().with_backend(backend.clone()).with_threads(threads));
            assert_eq!(report.status(), Status::Optimal);
            assert_close(report.objective(), optimum, (&backend, threads));
        }
    }
}
