//! The feasibility relaxation, against brute force.

use crate::plans::Plan;
use crate::support::{assert_close, backends, knapsacks, lp};
use crate::truth::seeds;
use augmint::{Error, Event, Member, Model, Reason, Row, Run, Sense, Settings, Status, Variable};
use std::ops::ControlFlow;

const ORDERS: &str = "min\n 2 x + 3 y\nst\n hours: x + y <= 6\n orders: x + 2 y >= 13\nbounds\n y <= 5\nend";

#[test]
fn the_cheapest_violation_and_the_best_plan_at_that_cost_are_those_of_brute_force() {
    let (mut violated, mut hopeless) = (0, 0);
    for (seed, plan) in seeds(200).map(|seed| (seed, Plan::new(seed, true))) {
        let (random, rows) = (&mut fastrand::Rng::with_seed(seed), plan.model.row_count());
        // The box stays hard, so that brute force sees every plan.
        let price =
            |at: usize| (at >= plan.box_rows() && random.u8(..3) > 0).then(|| f64::from(random.u32(1..=40)) / 4.0);
        let prices: Vec<_> = (0..rows + plan.start.len()).map(price).collect();
        let members = |at: usize| {
            if at < rows {
                vec![Member::Row(at)]
            } else {
                vec![Member::LowerBound(at - rows), Member::UpperBound(at - rows)]
            }
        };
        let soft: Vec<_> =
            (0..prices.len()).flat_map(|at| members(at).into_iter().zip(prices[at].into_iter().cycle())).collect();
        let most = if seed % 2 == 0 { plan.most } else { usize::MAX };
        let cost = |x: &[f64]| -> Option<f64> {
            plan.misses(x)
                .iter()
                .zip(&prices)
                .filter(|(miss, _)| **miss > 0.0)
                .map(|(miss, price)| Some(miss * (*price)?))
                .sum()
        };
        let allowed = plan.points().into_iter().filter(|x| plan.changes(x) <= most);
        let best =
            allowed.filter_map(|x| Some((cost(&x)? + 0.0, plan.cents(&x)))).min_by(|a, b| a.partial_cmp(b).unwrap());
        for backend in backends().into_iter().filter(|_| !soft.is_empty()) {
            let run = plan.run().with_settings(Settings::new().with_backend(backend));
            let report = (seed % 2 == 0)
                .then_some(most)
                .into_iter()
                .fold(run, Run::with_max_changes)
                .relax(soft.clone())
                .unwrap();
            assert_eq!(
                report.status(),
                if best.is_some() { Status::Optimal } else { Status::Infeasible },
                "seed {seed}: {report}"
            );
            let found = report.relaxation().zip(report.values());
            assert_eq!(found.map(|(relaxation, x)| (relaxation.cost(), plan.cents(x))), best, "seed {seed}: {report}");
            for (relaxation, x) in found.into_iter().filter(|(relaxation, _)| relaxation.is_proved()) {
                assert_eq!(
                    (cost(x), report.change_count()),
                    (Some(relaxation.cost()), Some(plan.changes(x))),
                    "seed {seed}"
                );
                assert_eq!(relaxation.violations().len(), plan.misses(x).iter().filter(|&&miss| miss > 0.0).count());
            }
            assert!(found.is_none_or(|(relaxation, _)| relaxation.is_proved()));
        }
        violated += usize::from(best.is_some_and(|(cost, _)| cost > 0.0));
        hopeless += usize::from(best.is_none());
    }
    assert!(violated > 50 && hopeless > 10, "{violated}, {hopeless}");
}

/// Four integers with any value from −`REACH` to 2 + `REACH`, which is every plan that costs at most that.
/// Some limits are halves, which need not be missed by whole amounts.
#[test]
fn with_everything_soft_they_are_those_of_brute_force_too() {
    const REACH: i32 = 5;
    let mut violated = 0;
    for seed in seeds(80) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let limit = |random: &mut fastrand::Rng| f64::from(random.i32(-2..=2)) + 0.5 * f64::from(random.u8(..4) == 0);
        let costs = [(); 4].map(|()| f64::from(random.i32(-9..=9)));
        let rows = [(); 5].map(|()| {
            let lower = limit(random);
            ([(); 4].map(|()| f64::from(random.i32(-2..=2))), lower, lower + f64::from(random.u8(..3)))
        });
        let uppers = [(); 4].map(|()| if random.u8(..5) == 0 { 1.5 } else { 2.0 });
        let prices = [(); 13].map(|()| if seed % 2 == 0 { 1.0 } else { f64::from(random.u8(4..12)) / 4.0 });
        let mut model = Model::new(Sense::Minimize);
        for (cost, upper) in costs.into_iter().zip(uppers) {
            model.add_variable(Variable::integer("").with_bounds(0.0, upper).with_cost(cost)).unwrap();
        }
        for (terms, lower, upper) in rows {
            model.add_row(Row::new("", terms.into_iter().enumerate()).at_least(lower).at_most(upper)).unwrap();
        }
        let rate = |x: [f64; 4]| {
            let dot = |terms: [f64; 4]| (0..4).map(|j| terms[j] * x[j]).sum::<f64>();
            let of_rows = rows.map(|(terms, lower, upper)| (lower - dot(terms)).max(dot(terms) - upper));
            let misses = of_rows.into_iter().chain((0..4).flat_map(|j| [-x[j], x[j] - uppers[j]]));
            (misses.zip(prices).map(|(miss, price)| miss.max(0.0) * price).sum::<f64>(), dot(costs))
        };
        let base = 2 * REACH + 3;
        let points = (0..base.pow(4)).map(|code| [0, 1, 2, 3].map(|j| f64::from(code / base.pow(j) % base - REACH)));
        let (cost, value) = points.map(rate).min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
        if cost > REACH.into() {
            continue;
        }
        let bounds = (0..4).flat_map(|j| [Member::LowerBound(j), Member::UpperBound(j)]);
        let soft = (0..5).map(Member::Row).chain(bounds).zip(prices).filter(|_| seed % 2 == 1);
        let run = if seed % 3 == 0 { Run::new(&model).with_start(&[1.0; 4]) } else { Run::new(&model) };
        let report = run.relax(soft).unwrap();
        assert_eq!(
            (report.status(), report.relaxation().unwrap().cost(), report.objective()),
            (Status::Optimal, cost, Some(value)),
            "seed {seed}: {report}"
        );
        violated += usize::from(cost > 0.0);
    }
    assert!(violated > 25, "{violated}");
}

/// In fractions only the row on `x` has to give. In whole numbers the equation must too.
#[test]
fn what_the_linear_relaxation_violates_is_only_a_first_guess() {
    let model = lp("min\n a\nst\n 2 a + 2 b = 3\n x <= -1\ngeneral\n a b\nend");
    let report = Run::new(&model).relax([]).unwrap();
    assert_eq!((report.status(), report.relaxation().unwrap().cost()), (Status::Optimal, 2.0), "{report}");
}

/// No whole point may keep the equations of a market split, and a tree takes hours to tell.
#[test]
fn a_first_guess_that_has_no_plan_does_not_outlast_a_limit_on_calls() {
    let (random, mut model) = (&mut fastrand::Rng::with_seed(0), Model::new(Sense::Minimize));
    (0..60).for_each(|_| _ = model.add_variable(Variable::binary("")).unwrap());
    for _ in 0..8 {
        let weights = [(); 60].map(|()| f64::from(random.u8(..100)));
        let half = (weights.iter().sum::<f64>() / 2.0).floor();
        model.add_row(Row::new("", weights.into_iter().enumerate()).equal_to(half)).unwrap();
    }
    let x = model.add_variable(Variable::continuous("")).unwrap();
    model.add_row(Row::new("", [(x, 1.0)]).at_most(-1.0)).unwrap();
    let report = Run::new(&model).with_settings(Settings::new().with_call_limit(5)).relax([]).unwrap();
    assert_eq!((report.status(), report.reason()), (Status::Feasible, Reason::CallLimit));
    assert_close(Some(report.relaxation().unwrap().bound()), 1.0, &report);
}

/// Either row of each pair may give. A narrow run has only the kind that its plan violates, and its optimum is worse.
#[test]
fn a_narrow_run_claims_no_bound() {
    for way in [1.0, -1.0] {
        let mut model = Model::new(Sense::Minimize);
        for _ in 0..20 {
            let x = model.add_variable(Variable::continuous("").with_bounds(0.0, 9.0).with_cost(way)).unwrap();
            model.add_row(Row::new("", [(x, 1.0)]).at_most(2.0)).unwrap();
            model.add_row(Row::new("", [(x, 1.0)]).at_least(3.0)).unwrap();
        }
        let optimum = if way > 0.0 { 40.0 } else { -60.0 };
        let run = Run::new(&model).with_observer(|_, progress| {
            assert!(progress.bound().is_none_or(|bound| bound <= optimum + 1e-6), "{progress:?}");
            ControlFlow::Continue(())
        });
        let report = run.relax([]).unwrap();
        assert_eq!((report.status(), report.objective()), (Status::Optimal, Some(optimum)));
    }
}

#[test]
fn with_nothing_named_anything_may_give_and_a_feasible_model_is_just_solved() {
    let report = Run::new(&lp(ORDERS)).relax([]).unwrap();
    assert_eq!((report.status(), report.relaxation().unwrap().cost()), (Status::Optimal, 2.0));
    assert_close(report.objective(), 17.0, &report);
    let report = Run::new(&lp(&ORDERS.replace("13", "10"))).with_start(&[2.0, 4.0]).relax([]).unwrap();
    assert_eq!((report.start_objective(), report.objective()), (Some(16.0), Some(15.0)));
    assert!(report.to_string().contains("nothing has to give"));
}

#[test]
fn what_stays_hard_may_still_conflict() {
    let model = lp(&ORDERS.replace("bounds", " spare: x - y <= 9\nbounds"));
    let asked = Settings::new().with_conflict_search(std::time::Duration::from_secs(60));
    let report =
        Run::new(&model).with_settings(asked).relax([(Member::Row(2), 1.0), (Member::LowerBound(0), 1.0)]).unwrap();
    assert!(report.status() == Status::Infeasible && report.cause().unwrap().contains("however far"));
    assert!(report.conflict().unwrap().names().eq(["hours", "orders", "y"]), "{report}");
}

#[test]
fn a_relaxation_that_is_cut_short_keeps_its_plan_and_claims_nothing() {
    let mut model = knapsacks(30, 250);
    let all = model.variables().map(|variable| variable.cost()).enumerate().collect::<Vec<_>>();
    let target = model.add_row(Row::new("target", all).at_least(1e6)).unwrap();
    let stop_soon = |event: &Event<'_>, _: &_| match event {
        Event::Violation { amount, .. } if *amount < 1e6 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let limited = Run::new(&model).with_settings(Settings::new().with_call_limit(20));
    for (run, reason) in [(limited, Reason::CallLimit), (Run::new(&model).with_observer(stop_soon), Reason::Observer)] {
        let report = run.relax([(Member::Row(target), 2.0)]).unwrap();
        let relaxation = report.relaxation().unwrap();
        assert_eq!((report.status(), report.reason(), relaxation.is_proved()), (Status::Feasible, reason, false));
        assert_eq!(relaxation.cost(), 2.0 * (1e6 - report.objective().unwrap()));
        assert!(relaxation.bound() < relaxation.cost());
    }
}

#[test]
fn bad_members_and_prices_are_refused() {
    let model = lp("min\n x\nst\n x + y >= 3\nbounds\n 1 <= y <= 2\nsemi-continuous\n y\nend");
    let rows = [0.0, -1.0, f64::NAN, f64::INFINITY].map(|price| (Member::Row(0), price));
    for soft in rows.into_iter().chain([(Member::UpperBound(1), 1.0), (Member::Kept(0), 1.0)]) {
        assert!(matches!(Run::new(&model).relax([soft]), Err(Error::Setting(_))), "{soft:?}");
    }
    for member in [Member::Row(1), Member::LowerBound(2)] {
        assert!(matches!(Run::new(&model).relax([(member, 1.0)]), Err(Error::Model(_))));
    }
}

#[test]
fn good_lp_gets_its_own_constraints_back() {
    use good_lp::{Solution, SolverModel, constraint, variables};
    variables! { vars: 0 <= x; 0 <= y <= 5; }
    let mut problem = vars.minimise(2 * x + 3 * y).using(augmint::augmint);
    let hours = problem.add_constraint(constraint!(x + y <= 6));
    problem.add_constraint(constraint!(x + 2 * y >= 13));
    let solution = problem.relax([(hours.clone(), 1.0)], [(y, 0.5)]).unwrap();
    assert_eq!((solution.value(y), solution.violated_constraints()), (6.5, vec![(hours, 0.5)]));
}

#[cfg(feature = "cli")]
#[test]
fn the_program_lists_what_gives_and_writes_the_plan() {
    let folder = crate::program::Folder::new();
    folder.write("orders.lp", ORDERS);
    let run = folder.run("relax orders.lp --soft h*=10 --output plan.sol");
    let listed = "relaxed    at a cost of 20, which is proved to be the least\n  hours is 8: 2 over its limit of 6\n";
    assert!(run.code == 0 && run.stdout.contains(listed), "{}", run.stdout);
    assert_eq!(folder.read("plan.sol"), "=obj= 21\nx 3\ny 5\n");
    let report: serde_json::Value =
        serde_json::from_str(&folder.run("relax orders.lp --soft hours --soft y=0.5 --json").stdout).unwrap();
    assert_eq!(
        (&report["relaxation"]["cost"], &report["relaxation"]["violations"][0]["amount"]),
        (&1.25.into(), &1.5.into())
    );
    for (flags, code) in [("--soft none*", 1), ("--soft hours=0", 2), ("--soft x", 3)] {
        assert_eq!(folder.run(&format!("relax orders.lp {flags}")).code, code, "{flags}");
    }
}

#[test]
fn rows_that_contradict_each_other_still_give_the_bounds_that_counting_changes_needs() {
    for rows in [
        "low: x >= 3\n high: x <= 2\n tied: y - x <= 1",
        "low: x >= 3\n tied: x + y <= 2",
        "a: x + y <= 4\n b: x + y >= 9\n c: x - y >= 1",
    ] {
        let model = lp(&format!("min\n x + y\nst\n {rows}\ngeneral\n x y\nend"));
        let report = Run::new(&model).with_start(&[1.0, 1.0]).with_max_changes(1).solve().unwrap();
        assert_eq!(report.status(), Status::Infeasible, "{rows}: {report}");
    }
}
