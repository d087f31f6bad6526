//! What counts as a change: groups and weights, against brute force.

use crate::plans::Plan;
use crate::support::{assert_close, configurations, from_file, lp};
use crate::truth::seeds;
use augmint::io::{Reader, read_solution, write_changes};
use augmint::{Error, Group, Member, Model, ModelError, Run, Sense, Status, Variable};

const SHIFTS: &str = "min
 3 work_ann_1_early + work_ann_1_late + 3 work_ann_2_early + 2 work_ann_2_late + 2 work_bob_1_early + work_bob_1_late + 0.5 spare
st
 day_ann_1: work_ann_1_early + work_ann_1_late = 1
 day_ann_2: work_ann_2_early + work_ann_2_late = 1
 day_bob_1: work_bob_1_early + work_bob_1_late = 1
 idle: spare - work_ann_1_early >= 0
binary
 work_ann_1_early work_ann_1_late work_ann_2_early work_ann_2_late work_bob_1_early work_bob_1_late
end";

#[test]
fn the_best_plan_within_a_weighted_limit_is_that_of_brute_force() {
    let (mut binding, mut too_tight) = (0, 0);
    for (seed, plan) in seeds(150).map(|seed| (seed, Plan::new(seed, false))) {
        let feasible: Vec<_> = plan.points().into_iter().filter(|x| plan.holds(x)).collect();
        let best = feasible.iter().filter(|x| plan.changes(x) <= plan.most).map(|x| plan.cents(x)).min();
        for settings in configurations() {
            let report = plan.run().with_settings(settings).with_max_changes(plan.most).solve().unwrap();
            assert_eq!(
                report.status(),
                if best.is_some() { Status::Optimal } else { Status::Infeasible },
                "seed {seed}"
            );
            assert_eq!(report.values().map(|x| plan.cents(x)), best, "seed {seed}");
            assert_eq!(report.change_count(), report.values().map(|x| plan.changes(x)), "seed {seed}");
        }
        let fewest = feasible.iter().map(|x| plan.changes(x)).min().filter(|_| best.is_none());
        let why = plan.run().with_max_changes(plan.most).why().unwrap();
        assert_eq!(why.changes_needed(), fewest.map(|fewest| fewest..=fewest), "seed {seed}");
        assert_eq!(why.conflict().is_some(), feasible.is_empty(), "seed {seed}");
        binding += usize::from(best.is_some() && best != feasible.iter().map(|x| plan.cents(x)).min());
        too_tight += usize::from(fewest.is_some());
    }
    assert!(binding > 15 && too_tight > 5, "{binding}, {too_tight}");
}

#[test]
fn so_is_the_weighted_curve() {
    let mut long = 0;
    for (seed, plan) in seeds(150).map(|seed| (seed, Plan::new(seed, false))) {
        let mut all: Vec<_> =
            plan.points().iter().filter(|x| plan.holds(x)).map(|x| (plan.changes(x), plan.cents(x))).collect();
        all.sort_unstable();
        all.dedup_by(|later, kept| later.1 >= kept.1);
        let tradeoff = plan.run().tradeoff().unwrap();
        let found: Vec<_> = tradeoff
            .plans()
            .iter()
            .map(|found| (found.change_count().unwrap(), plan.cents(found.values().unwrap())))
            .collect();
        assert_eq!(found, all, "seed {seed}");
        assert!(tradeoff.plans().iter().all(|found| found.status() == Status::Optimal), "seed {seed}");
        long += usize::from(all.len() > 2);
    }
    assert!(long > 10, "{long}");
}

/// Start times in seconds since 1970, each of which is worth moving by a different amount. One lot is semi-continuous.
#[test]
fn continuous_and_semi_continuous_variables_count() {
    for seed in seeds(20) {
        let (random, mut model) = (&mut fastrand::Rng::with_seed(seed), Model::new(Sense::Minimize));
        let (mut start, mut gains) = (Vec::new(), Vec::new());
        for j in 0..5 {
            let (lower, late, cost) =
                (if j == 0 { 2.5 } else { 1.7e9 }, f64::from(random.u32(1..4000)) / 4.0, f64::from(random.u32(1..9)));
            let variable = Variable::continuous("").with_bounds(lower, lower + 1e3).with_cost(cost);
            model.add_variable(if j == 0 { variable.or_zero() } else { variable }).unwrap();
            start.push(lower + late);
            gains.push((cost * if j == 0 { lower + late } else { late }, random.u32(1..=3)));
        }
        let most = random.usize(..=8);
        let chosen =
            |set: usize| gains.iter().enumerate().filter(move |(j, _)| set >> j & 1 == 1).map(|(_, pair)| pair);
        let allowed = (0..32).filter(|&set| chosen(set).map(|pair| pair.1 as usize).sum::<usize>() <= most);
        let best = allowed.map(|set| chosen(set).map(|pair| pair.0).sum()).fold(0.0, f64::max);
        let groups = gains.iter().enumerate().map(|(j, pair)| Group::new("", [j]).with_weight(pair.1));
        let report = Run::new(&model).with_start(&start).with_groups(groups).with_max_changes(most).solve().unwrap();
        assert!(report.status() == Status::Optimal && report.change_count() <= Some(most), "seed {seed}: {report}");
        assert_close(report.start_objective().zip(report.objective()).map(|(from, to)| from - to), best, seed);
    }
}

#[test]
fn a_start_that_a_file_has_rounded_needs_no_change() {
    let model = lp("min\n a\nst\n 3 a + b = 400000\nbounds\n a <= 2e5\n b <= 9\nend");
    let run = Run::new(&model).with_start(&[133_333.33, 0.0]).with_groups([Group::new("both", [0, 1])]);
    let report = run.with_max_changes(0).solve().unwrap();
    assert_eq!((report.status(), report.change_count()), (Status::Optimal, Some(0)));
}

#[test]
fn bad_groups_are_named() {
    let model = lp(SHIFTS);
    assert!(matches!(Run::new(&model).with_groups([Group::new("day", [0])]).solve(), Err(Error::Setting(_))));
    let unknown = Run::new(&model).with_start(&[0.0; 7]).with_groups([Group::new("day", [7])]).solve();
    assert!(matches!(unknown, Err(Error::Model(ModelError::UnknownVariable { index: 7, .. }))));
}

#[test]
fn kept_variables_that_conflict_are_named() {
    let model = lp(SHIFTS);
    let report = Run::new(&model).with_start(&[1.0, 1.0, 1.0, 0.0, 1.0, 0.0, 1.0]).with_kept(0..7).why().unwrap();
    assert_eq!(report.conflict().unwrap().members(), [Member::Row(0), Member::Kept(0), Member::Kept(1)]);
    assert!(report.to_string().contains("\n  work_ann_1_late is kept at 1\n"), "{report}");
}

#[test]
fn a_list_of_changes_reads_back_with_its_escaped_names_and_groups() {
    let mut model = Model::new(Sense::Maximize);
    for name in ["=cmd|' /c calc'!A0", " @x", "-y", "1e5", "'z"] {
        model.add_variable(Variable::binary(name).with_cost(0.1)).unwrap();
    }
    for groups in [None, Some([Group::new("=odd", [1, 3]), Group::new("even", [0, 2])])] {
        let (run, mut text) =
            (groups.into_iter().fold(Run::new(&model).with_start(&[0.0; 5]), Run::with_groups), Vec::new());
        write_changes(run.solve().unwrap().changes().unwrap(), &mut text).unwrap();
        let mut values = from_file(&text, |path| read_solution(&model, path)).unwrap();
        values.sort_by_key(|pair| pair.0);
        assert!(values.into_iter().eq((0..5).map(|j| (j, 1.0))) && !text.windows(2).any(|pair| pair == b"\"="));
    }
}

#[test]
fn names_that_the_model_has_lost_can_be_ignored() {
    let (model, lenient) = (lp(SHIFTS), Reader::new().with_unknown_ignored(true));
    for text in [
        "gone 1\nspare 2\n",
        "gone = 1\nspare = 2\n",
        "name,value\ngone,1\nspare,2\n",
        "gone, 1\nspare, 2\n",
        "gone;spare;work_ann_1_late;work_bob_1_late\n1;2;;\n",
    ] {
        assert!(from_file(text, |path| read_solution(&model, path)).unwrap_err().is_unknown_variable(), "{text}");
        assert_eq!(from_file(text, |path| lenient.read_solution(&model, path)), Ok(vec![(6, 2.0)]), "{text}");
    }
    for text in ["gone 1\nlost 2\n", "spare 2\nsome words\n"] {
        assert!(from_file(text, |path| lenient.read_solution(&model, path)).is_err(), "{text}");
    }
}

#[test]
fn good_lp_takes_groups_and_names_kept_variables() {
    use good_lp::{Solution, SolverModel, WithInitialSolution, constraint, variables};
    variables! { vars: early (binary); late (binary); }
    let problem = |start: f64| {
        let problem = vars.clone().minimise(3 * early + late).using(augmint::augmint);
        problem.with(constraint!(early + late == 1)).with_initial_solution([(early, 1.0), (late, start)])
    };
    let late_with =
        |weight| problem(0.0).with_group("day", [early, late], weight).with_max_changes(1).solve().unwrap().value(late);
    assert_eq!([1, 2].map(late_with), [1.0, 0.0]);
    let Err(augmint::SolveError::NoSolution(none)) = problem(1.0).with_kept([early, late]).try_solve() else {
        panic!()
    };
    assert_eq!(none.conflicting_kept(), [early, late]);
}

#[cfg(feature = "cli")]
mod program {
    use super::SHIFTS;
    use crate::program::Folder;

    fn folder() -> Folder {
        let folder = Folder::new();
        folder.write("shifts.lp", SHIFTS);
        folder.write("early.sol", "work_ann_1_early 1\nwork_ann_2_early 1\nwork_bob_1_early 1\nspare 1\n");
        folder
    }

    fn report(folder: &Folder, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&folder.run(&format!("{arguments} --json")).stdout).unwrap()
    }

    #[test]
    fn braces_make_groups_and_a_later_pattern_sets_the_weight() {
        let folder = folder();
        for (flags, objective) in [
            ("--max-changes 1", 8.5),
            ("--max-changes 1 --count work_{*}_{*}_*", 6.0),
            ("--max-changes 1 --count work_{*}_*", 5.0),
            ("--max-changes 1 --count work_{*}_* --count work_{ann}_*=2", 7.5),
            ("--max-changes 0 --count spare", 4.5),
        ] {
            let report = report(&folder, &format!("solve shifts.lp --start early.sol {flags}"));
            assert_eq!(report["objective"], objective, "{flags}");
        }
        let refusals = [("none*", 1), ("work_{*", 2), ("work_{{*}}", 2), ("work*=1.5", 2), ("work*=-1", 2)];
        for (pattern, code) in refusals {
            assert_eq!(
                folder.run(&format!("solve shifts.lp --start early.sol --count={pattern}")).code,
                code,
                "{pattern}"
            );
        }
    }

    #[test]
    fn changes_are_listed_by_group() {
        let folder = folder();
        let run =
            folder.run("solve shifts.lp --start early.sol --count work_{*}_{*}_* --max-changes 1 --changes moved.csv");
        let moved =
            "moved\n  work_ann_1_*  work_ann_1_early: 1 -> 0, work_ann_1_late: 0 -> 1\n  spare: 1 -> 0 (not counted)\n";
        assert!(
            run.stdout.contains(moved) && run.stdout.contains("changes    1, and 1 variable not counted\n"),
            "{}",
            run.stdout
        );
        assert!(
            folder
                .read("moved.csv")
                .ends_with("1,1,\"integer\",\"work_ann_1_*\"\n\"spare\",1,0,-0.5,\"continuous\",\"\"\n")
        );
        folder.run("tradeoff shifts.lp --start early.sol --count work_{*}_* --html curve.html");
        assert_eq!(folder.read("curve.html").matches(r#"<th scope="row">work_bob_*</th>"#).count(), 2);
    }

    #[test]
    fn a_plan_outlives_its_model_and_what_if_takes_patterns() {
        let folder = folder();
        folder.write("old.sol", &(folder.read("early.sol") + "work_cat_1_early 1\nwork_cat_2_late 1\n"));
        assert!(folder.run("solve shifts.lp --start old.sol").stderr.contains("work_cat_1_early (--ignore-unknown"));
        let run = folder.run("solve shifts.lp --start old.sol --ignore-unknown --quiet");
        assert_eq!(run.stderr, "warning: ignored 2 names that the model does not have, such as work_cat_1_early\n");
        for (flags, objective) in [("--bound *_late=0", 8.5), ("--limit day_ann_?=2", 10.5), ("--cost *_late=9", 8.5)] {
            assert_eq!(report(&folder, &format!("solve shifts.lp {flags}"))["objective"], objective, "{flags}");
        }
        assert!(folder.run("solve shifts.lp --limit night*=0").stderr.contains("no row that matches night*"));
    }

    #[test]
    fn a_broken_start_has_gains_and_says_how_many_changes_it_takes() {
        let (folder, broken) =
            (folder(), "shifts.lp --start early.sol --bound work_ann_1_early=0 --count work_{*}_{*}_*");
        folder.write("price-changes.txt", "not a plan");
        let plans = &report(&folder, &format!("tradeoff {broken} --output ."))["plans"];
        assert_eq!((plans[0]["gain"].as_f64(), plans[2]["gain"].as_f64()), (Some(0.0), Some(2.0 / 6.0)));
        for command in ["solve", "why"] {
            let run = folder.run(&format!("{command} {broken} --max-changes 0"));
            assert!(run.stdout.contains("within 0 changes of the start: it takes 1 change\n"), "{}", run.stdout);
        }
        let members = &report(&folder, &format!("why {broken} --keep work_ann*"))["conflict"]["members"];
        assert!(members.as_array().unwrap().iter().any(|member| member["kind"] == "kept"), "{members}");
    }

    #[test]
    fn a_row_of_integers_has_no_dual() {
        let rows = &report(&folder(), "check shifts.lp early.sol --rows")["rows"];
        assert_eq!((rows[0]["dual"].as_f64(), rows[3]["dual"].as_f64()), (None, Some(0.5)));
    }
}
