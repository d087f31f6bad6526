//! Both methods on every backend, against independent truth on seeded random models.

use crate::support::{assert_close, backends, configurations, knapsacks, solve, whole};
use crate::truth::{Sample, seeds};
use augmint::{Backend, EqualityForm, Event, Method, Phase, Rational, Run, Settings, Status};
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

/// Theorem 2.5, on the events of real runs.
#[test]
fn scaling_keeps_the_invariants_of_algorithm_two() {
    let mut all_steps = 0;
    for (backend, seed) in
        backends().into_iter().flat_map(|backend| seeds(150).map(move |seed| (backend.clone(), seed)))
    {
        let sample = Sample::new(seed, false);
        let Some(start) = fastrand::Rng::with_seed(seed).choice(sample.feasible_points()) else { continue };
        let model = sample.model();
        let form = EqualityForm::builder(&model).build().unwrap();
        assert!(form.is_within_theory());
        let d = form.columns().len();
        let mut x = form.to_form(&start).unwrap();
        // Each phase's μ, with its steps.
        let mut phases: Vec<(Rational, usize)> = Vec::new();
        let mut closing = false;
        let run = Run::new(&model)
            .with_settings(Settings::new().with_method(Method::Scaling).with_backend(backend))
            .with_start(&start);
        let run = run.with_observer(|event, _| {
            match *event {
                Event::Phase { phase: Phase::Scaling { mu, .. }, .. } => phases.push((mu.clone(), 0)),
                Event::Phase { phase, .. } => closing = phase == Phase::Closing,
                Event::Step { exact: Some(step), .. } => {
                    let (mu, steps) = phases.last_mut().unwrap();
                    assert!(!closing, "seed {seed}: the paper's rule had not ended at the optimum");
                    assert!(step.gain() * whole(2) > *mu, "seed {seed}: a step gained at most half of mu");
                    let rise: Rational = form
                        .columns()
                        .iter()
                        .zip(step.point().iter().zip(&x))
                        .map(|(column, (new, old))| column.cost() * (new - old))
                        .sum();
                    assert_eq!(&rise, step.gain());
                    let twice: Vec<_> = step.point().iter().zip(&x).map(|(new, old)| new + new - old).collect();
                    assert!(
                        form.contains(step.point()) && !form.contains(&twice),
                        "seed {seed}: a step was not exhaustive"
                    );
                    x = step.point().to_vec();
                    *steps += 1;
                }
                _ => {}
            }
            ControlFlow::Continue(())
        });
        let report = run.solve().unwrap();

        let first = whole(2) * form.largest_cost() * form.largest_bound();
        let log = (&first * whole(d as i64)).to_integer().bits().saturating_sub(1) as usize;
        assert_eq!(phases[0].0, first);
        assert!(phases.windows(2).all(|pair| pair[0].0 == &pair[1].0 * whole(2)));
        assert!(phases.len() <= log + 2 && phases.iter().all(|(_, steps)| *steps <= 4 * d), "seed {seed}");
        assert_eq!(
            phases.iter().position(|(mu, _)| mu * whole(d as i64) < whole(1)),
            Some(phases.len() - 1),
            "seed {seed}"
        );
        assert!(report.calls() <= report.call_bound().unwrap());
        all_steps += report.steps();
    }
    assert!(all_steps > 100);
}
