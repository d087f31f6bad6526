//! Limits on changes, and the trade-off, against brute force.

use crate::support::{KNAPSACK, assert_close, configurations, knapsacks, lp};
use crate::truth::{Family, Sample, seeds};
use augmint::io::write_changes;
use augmint::{Error, Event, Model, ModelError, Reason, Row, Run, Sense, Settings, Status, Variable};
use fastrand::Rng;
use std::ops::ControlFlow;

fn distance(a: &[f64], b: &[f64]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// A model, and a start that is infeasible for one seed in three.
fn case(seed: u64) -> Option<(Sample, Vec<f64>)> {
    let sample = match seed % 4 {
        0 | 1 => Sample::of(Family::Binary, seed),
        2 => Sample::of(Family::General, seed),
        _ => Sample::new(seed, false),
    };
    let fitting = sample.lattice().into_iter().filter(|(_, feasible)| *feasible != seed.is_multiple_of(3));
    let (start, _) = Rng::with_seed(seed).choice(fitting.collect::<Vec<_>>())?;
    Some((sample, start))
}

fn best(sample: &Sample, is_allowed: impl Fn(&[f64]) -> bool) -> Option<f64> {
    sample
        .feasible_points()
        .into_iter()
        .filter(|x| is_allowed(x))
        .max_by_key(|x| sample.merit(x))
        .map(|x| sample.objective(&x))
}

#[test]
fn the_best_plan_within_a_limit_is_that_of_brute_force() {
    let (mut binding, mut infeasible) = (0, 0);
    for (seed, (sample, start)) in seeds(120).filter_map(|seed| Some((seed, case(seed)?))) {
        let (model, most) = (sample.model(), seed as usize / 4 % 4);
        let kept: Vec<_> = (0..start.len()).filter(|j| (seed + *j as u64).is_multiple_of(7)).collect();
        let expected = best(&sample, |x| distance(x, &start) <= most && kept.iter().all(|&j| x[j] == start[j]));
        for settings in configurations() {
            let run = Run::new(&model).with_settings(settings).with_start(&start).with_max_changes(most);
            let run = run.with_kept(kept.clone()).with_observer(|event, _| {
                if let Event::Incumbent { values, .. } = event {
                    assert!(values.len() == start.len() && distance(values, &start) <= most, "seed {seed}");
                }
                ControlFlow::Continue(())
            });
            let report = run.solve().unwrap();
            assert_eq!(
                report.status(),
                if expected.is_some() { Status::Optimal } else { Status::Infeasible },
                "seed {seed}"
            );
            expected.into_iter().for_each(|expected| assert_close(report.objective(), expected, seed));
            assert_eq!(report.change_count(), report.values().map(|values| distance(values, &start)));
        }
        binding += usize::from(expected != sample.optimum());
        infeasible += usize::from(expected.is_none());
    }
    assert!(binding > 30 && infeasible > 5, "{binding}, {infeasible}");
}

#[test]
fn the_whole_curve_is_that_of_brute_force() {
    let mut long = 0;
    for (seed, (sample, start)) in seeds(150).filter_map(|seed| Some((seed, case(seed)?))) {
        let within = |most: usize| Some((most, best(&sample, |x| distance(x, &start) <= most)?));
        let mut curve: Vec<_> = (0..=start.len()).filter_map(within).collect();
        curve.dedup_by_key(|plan| plan.1);
        let model = sample.model();
        let tradeoff = Run::new(&model).with_start(&start).tradeoff().unwrap();
        assert_eq!(
            tradeoff.report().status(),
            if curve.is_empty() { Status::Infeasible } else { Status::Optimal },
            "seed {seed}"
        );
        assert_eq!(tradeoff.plans().len(), curve.len(), "seed {seed}");
        for (plan, (count, objective)) in tradeoff.plans().iter().zip(&curve) {
            let values = plan.values().unwrap();
            assert_eq!(
                (plan.status(), plan.change_count(), distance(values, &start)),
                (Status::Optimal, Some(*count), *count)
            );
            assert!(model.check(values).unwrap().is_feasible());
            assert_close(plan.objective(), *objective, seed);
        }
        assert!(!tradeoff.html().contains("NaN") && !tradeoff.to_string().contains("NaN"));
        long += usize::from(curve.len() > 3);
    }
    assert!(long > 10, "{long}");
}

#[test]
fn a_curve_that_is_cut_short_claims_only_what_is_proved() {
    let (model, start) = (knapsacks(30, 250), [0.0; 250]);
    let tradeoff =
        Run::new(&model).with_start(&start).with_settings(Settings::new().with_call_limit(30)).tradeoff().unwrap();
    assert_eq!((tradeoff.report().status(), tradeoff.report().reason()), (Status::Feasible, Reason::CallLimit));
    assert!(tradeoff.plans().len() > 1 && tradeoff.plans().iter().all(|plan| plan.status() == Status::Feasible));
    let grows = |pair: &[augmint::Report]| {
        pair[0].change_count() < pair[1].change_count() && pair[0].objective() < pair[1].objective()
    };
    assert!(tradeoff.plans().windows(2).all(grows));
}

/// Twenty planted sets of 15 cover 300 items, and no set is larger. With no costs, no price can lead to them.
#[test]
fn a_curve_that_is_cut_short_still_begins_at_the_fewest_changes() {
    for seed in 0..3 {
        let random = &mut Rng::with_seed(seed);
        let mut items: Vec<usize> = (0..300).collect();
        random.shuffle(&mut items);
        let mut sets: Vec<_> = items.chunks(15).map(<[_]>::to_vec).collect();
        sets.extend((0..580).map(|at| random.choose_multiple(0..300, 2 + at % 14)));
        random.shuffle(&mut sets);
        let mut model = Model::new(Sense::Minimize);
        sets.iter().for_each(|_| _ = model.add_variable(Variable::binary("")).unwrap());
        for item in items {
            let terms = (0..sets.len()).filter(|&j| sets[j].contains(&item)).map(|j| (j, 1.0));
            model.add_row(Row::new("", terms).at_least(1.0)).unwrap();
        }
        let run = Run::new(&model).with_start(&[0.0; 600]).with_settings(Settings::new().with_work_limit(0.02));
        assert_eq!(run.tradeoff().unwrap().plans()[0].change_count(), Some(20), "seed {seed}");
    }
}

#[test]
fn a_limit_holds_on_a_model_that_is_too_large_for_the_exact_search() {
    let (model, start) = (knapsacks(30, 250), [0.0; 250]);
    let mut values: Vec<_> = model.variables().map(|variable| variable.cost()).collect();
    values.sort_by(f64::total_cmp);
    let report = Run::new(&model).with_start(&start).with_max_changes(4).solve().unwrap();
    assert_eq!((report.status(), report.objective()), (Status::Optimal, Some(values[246..].iter().sum())));
    assert!(report.to_string().starts_with("status     optimal (proved), within 4 changes of the start\n"));
}

#[test]
fn continuous_variables_follow_freely_and_wide_integers_count_once() {
    let model = lp(
        "min\n a + 2 b + 0.5 c\nst\n c - a >= 0.25\n a >= 1700000000\nbounds\n a <= 2e9\n b <= 2e9\ngeneral\n a b\nend",
    );
    let (start, mut moved) = ([1_700_000_900.0, 5.0, 2e9], Vec::new());
    for most in 0..3 {
        let report = Run::new(&model).with_start(&start).with_max_changes(most).solve().unwrap();
        let changes = report.changes().unwrap();
        assert_eq!((report.status(), report.change_count()), (Status::Optimal, Some(most)));
        assert_close(
            Some(changes.iter().map(|change| change.effect()).sum()),
            report.objective().unwrap() - report.start_objective().unwrap(),
            most,
        );
        moved.push(report.values().unwrap().to_vec());
    }
    assert_eq!(
        moved,
        [[1_700_000_900.0, 5.0, 1_700_000_900.25], [1.7e9, 5.0, 1_700_000_000.25], [1.7e9, 0.0, 1_700_000_000.25]]
    );
}

#[test]
fn an_integer_with_no_bound_gets_one_from_the_start_or_costs_the_proof() {
    let bounded = lp("min\n 3 x + 2 y\nst\n x + y >= 7\ngeneral\n x y\nend");
    let report = Run::new(&bounded).with_start(&[9.0, 3.0]).with_max_changes(1).solve().unwrap();
    assert_eq!((report.status(), report.values()), (Status::Optimal, Some(&[4.0, 3.0][..])));
    let open = lp("min\n x\nst\n 2000000 x + y >= 4000000\ngeneral\n x y\nend");
    let report = Run::new(&open).with_start(&[2.0, 0.0]).with_max_changes(2).solve().unwrap();
    assert_eq!((report.status(), report.bound()), (Status::Feasible, None));
    assert!(report.cause().unwrap().contains("variable y has no finite bound"));
}

#[test]
fn a_repair_is_told_apart_from_the_gain_after_it() {
    let model = lp("max\n a + b + 0.5 c\nst\n c <= 2\n a + b <= 7\ngeneral\n a b\nend");
    let report = Run::new(&model).with_start(&[1.0, 1.0, 3.0]).solve().unwrap();
    let repair: Vec<_> =
        report.repair().unwrap().iter().map(|change| (change.name(), change.new_value(), change.effect())).collect();
    assert_eq!((repair, report.objective()), (vec![("c", 2.0, -0.5)], Some(8.0)));
    assert!(report.change_count() > Some(0) && report.to_string().contains("repair     0, and 1 continuous\n"));
    assert_eq!(Run::new(&model).with_start(&[1.0; 3]).solve().unwrap().repair(), None);
}

#[test]
fn bad_limits_are_named() {
    let model = lp(KNAPSACK);
    assert!(matches!(Run::new(&model).with_max_changes(1).solve(), Err(Error::Setting(_))));
    assert!(matches!(Run::new(&model).tradeoff(), Err(Error::Setting(_))));
    let unknown = Run::new(&model).with_start(&[0.0; 5]).with_kept([5]).solve();
    assert!(matches!(unknown, Err(Error::Model(ModelError::UnknownVariable { index: 5, .. }))));
    let report = Run::new(&model).with_start(&[0.0, 2.0, 0.0, 0.0, 0.0]).with_kept([1]).solve().unwrap();
    assert_eq!(report.cause(), Some("variable stove is kept at 2, which it cannot be"));
    let report = Run::new(&model).with_start(&[1.0; 5]).with_max_changes(1).solve().unwrap();
    assert_eq!(report.cause(), Some("there is no feasible plan within 1 change of the start"));
}

#[test]
fn the_list_of_changes_runs_no_formula_in_a_spreadsheet() {
    let mut model = Model::new(Sense::Maximize);
    for name in ["=cmd|' /c calc'!A0", " @x", "a,\"b\"", "1e5", "é"] {
        model.add_variable(Variable::binary(name).with_cost(0.1)).unwrap();
    }
    let (report, mut text) = (Run::new(&model).with_start(&[0.0; 5]).solve().unwrap(), Vec::new());
    write_changes(report.changes().unwrap(), &mut text).unwrap();
    let names = ["'=cmd|' /c calc'!A0", "' @x", "a,\"\"b\"\"", "'1e5", "é"];
    let lines = names.map(|name| format!("\"{name}\",0,1,0.1,\"integer\"\n")).concat();
    assert_eq!(
        String::from_utf8(text).unwrap(),
        format!("\u{feff}\"variable\",\"old value\",\"new value\",\"effect\",\"kind\"\n{lines}")
    );
}

#[test]
fn good_lp_takes_the_limits_and_gives_the_curve() {
    use good_lp::{Solution, SolverModel, WithInitialSolution, constraint, variables};
    variables! { vars: a (binary); b (binary); c (binary); }
    let problem = || {
        let problem = vars.clone().maximise(5 * a + 4 * b + 3 * c).using(augmint::augmint);
        problem.with(constraint!(4 * a + 3 * b + 2 * c <= 5)).with_initial_solution([(a, 0.0), (b, 0.0), (c, 0.0)])
    };
    assert_eq!(problem().with_max_changes(1).solve().unwrap().value(a), 1.0);
    assert_eq!(problem().with_max_changes(1).with_kept([a]).solve().unwrap().value(b), 1.0);
    let (curve, plans) = problem().tradeoff().unwrap();
    assert_eq!(plans.iter().map(|plan| plan.eval(5 * a + 4 * b + 3 * c)).collect::<Vec<_>>(), [0.0, 5.0, 7.0]);
    assert!(curve.to_string().contains("1 change gives 71% of the gain. 2 changes give 100% of the gain."), "{curve}");
}

#[cfg(feature = "cli")]
#[test]
fn the_program_limits_lists_and_trades_off_changes() {
    let folder = crate::program::Folder::new();
    let run = folder.run("solve pack.lp --start start.sol --max-changes 1 --keep w?t* --changes moved.csv");
    for line in [
        "within 1 change of the start, with 1 variable kept\n",
        "gain       80.00%\nchanges    1\n",
        "  radio: 0 -> 1\n",
    ] {
        assert!(run.stdout.contains(line), "{}", run.stdout);
    }
    assert!(folder.read("moved.csv").ends_with("\"radio\",0,1,4,\"integer\"\n"));
    let refusals =
        [("--start start.sol --keep none*", 1), ("--max-changes 1", 2), ("--start start.sol --changes start.sol", 1)];
    assert!(refusals.iter().all(|(flags, code)| folder.run(&format!("solve pack.lp {flags}")).code == *code));

    let run = folder.run("tradeoff pack.lp --start start.sol --json --html curve.html");
    let plans = &serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()["plans"];
    let facts =
        |at: usize| (plans[at]["changes"].as_u64(), plans[at]["objective"].as_f64(), plans[at]["proved"].as_bool());
    assert_eq!(
        [1, 2, 3].map(facts),
        [(Some(1), Some(12.0), Some(true)), (Some(2), Some(16.0), Some(true)), (None, None, None)]
    );
    assert_eq!(folder.read(plans[1]["file"].as_str().unwrap()), "=obj= 12\ntent 1\nwater 1\n");
    assert_eq!(folder.read("curve.html").matches("<circle").count(), 3);
    assert!(
        folder.run("tradeoff pack.lp --start start.sol --output pack-plans").stderr.contains("holds earlier plans")
    );
    assert!(folder.run("tradeoff pack.lp --start start.sol").stderr.contains("the plans are in pack-plans-2"));
}
