//! The oracles on their own, and the scaling loop on oracles of a user's.

use crate::support::{KNAPSACK, assert_close, backends, between, lp, oracles, whole};
use crate::truth::{Family, Sample, seeds};
use augmint::oracle::{
    Answer, Direction, EnumerationOracle, FlowOracle, KnapsackOracle, MaxRatio, MilpOracle, Oracle, OracleError, Query,
    RatioAnswer, Unfit, UnimodularOracle,
};
use augmint::{Backend, EqualityForm, Error, Event, Instance, Method, Phase, Rational, Reason, Run, Settings, Status};
use std::ops::ControlFlow;

/// Asks at a random point with random prices, and says whether there was a direction. Unless
/// `is_concave`, using both copies of a column at once would often pay.
fn agrees_with_brute_force(oracle: &mut dyn Oracle, sample: &Sample, seed: u64, is_concave: bool) -> Option<bool> {
    let form = EqualityForm::builder(&sample.model()).build().ok()?;
    let points: Vec<_> = sample.feasible_points().iter().map(|point| form.to_form(point).unwrap()).collect();
    let mut random = fastrand::Rng::with_seed(seed);
    let x = random.choice(&points)?;
    let [up, mut down] = [(); 2].map(|()| x.iter().map(|_| whole(random.i64(-12..=6)) / whole(3)).collect::<Vec<_>>());
    down.iter_mut().zip(&up).filter(|_| is_concave).for_each(|(down, up)| *down = down.clone().min(-up));
    let value = |z: &Direction| {
        z.plus().map(|(j, part)| &up[j] * part).chain(z.minus().map(|(j, part)| &down[j] * part)).sum::<Rational>()
    };
    let good: Vec<_> = points.iter().map(|y| between(x, y)).filter(|z| value(z) > whole(0)).collect();
    match oracle.augment(&Query::new(&form, x, &up, &down).unwrap()).unwrap() {
        Answer::Direction(z) => assert!(good.contains(&z), "seed {seed}: {sample:?}"),
        answer => assert!(answer == Answer::ProvedNone && good.is_empty(), "seed {seed}: {answer:?} on {sample:?}"),
    }
    Some(!good.is_empty())
}

fn assert_both_answers(answers: impl Iterator<Item = Option<bool>>) {
    let (found, none): (Vec<_>, Vec<_>) = answers.flatten().partition(|&found| found);
    assert!(found.len() > 10 && none.len() > 10, "{} and {}", found.len(), none.len());
}

#[test]
fn the_milp_oracle_agrees_with_brute_force_for_any_prices() {
    for backend in backends().into_iter().chain([Backend::good_lp(good_lp::microlp)]) {
        let oracle = &mut MilpOracle::new(backend);
        assert_both_answers(
            seeds(150).map(|seed| agrees_with_brute_force(oracle, &Sample::new(seed, false), seed, false)),
        );
    }
}

/// One oracle meets all the models, so what it keeps from one must not leak into the next.
#[test]
fn each_special_oracle_agrees_with_brute_force_for_any_prices() {
    for family in [Family::Knapsack, Family::Network, Family::Intervals] {
        for (name, mut oracle) in oracles(family, family != Family::Knapsack) {
            let mut ask =
                |seed| agrees_with_brute_force(&mut oracle, &Sample::of(family, seed), seed, name == "unimodular");
            assert_both_answers(seeds(250).map(&mut ask));
        }
    }
}

#[test]
fn an_oracle_that_does_not_fit_names_the_variable_or_row() {
    let triangle = "max\n a + b + c\nst\n ab: a + b <= 1\n bc: b + c <= 1\n ac: a + c <= 1\nbinary\n a b c\nend";
    let star = "max\n a\nst\n a + b <= 1\n a + c <= 1\n a + d <= 1\nbinary\n a b c d\nend";
    let mixed = "max\n x + y\nst\n x + y <= 3.5\ngeneral\n x\nend";
    let wide = "max\n x + y\nst\n 3 x + 5 y <= 90000000\ngeneral\n x y\nend";
    let open = "min\n x - y\nst\n x - y >= -2\ngeneral\n x y\nend";
    let cases: [(Box<dyn Oracle>, &str, &str); 12] = [
        (Box::new(FlowOracle::new()), mixed, "variable y is continuous"),
        (Box::new(FlowOracle::new()), KNAPSACK, "variable tent has the coefficient 2 in row c1"),
        (Box::new(FlowOracle::new()), star, "variable a stands in more than two rows"),
        (Box::new(FlowOracle::new()), triangle, "cannot leave one of the rows"),
        (Box::new(KnapsackOracle::new()), triangle, "row bc is a second row"),
        (Box::new(KnapsackOracle::new()), wide, "limit of 5000000 cells"),
        (Box::new(KnapsackOracle::new().with_size_limit(125)), KNAPSACK, "limit of 125 cells"),
        (Box::new(EnumerationOracle::new()), wide, "limit of 1000000 points"),
        (Box::new(EnumerationOracle::new().with_size_limit(31)), KNAPSACK, "limit of 31 points"),
        (Box::new(EnumerationOracle::new()), open, "variable x lacks a finite bound"),
        (
            Box::new(UnimodularOracle::default()),
            KNAPSACK,
            "not totally unimodular: variable tent has the coefficient 2",
        ),
        (
            Box::new(UnimodularOracle::default()),
            triangle,
            "not totally unimodular: a linear program moves variable a by 0.5",
        ),
    ];
    for (oracle, text, expected) in cases {
        let result = Run::new(&lp(text)).with_oracle(oracle).solve();
        let Err(Error::Oracle { source, report, .. }) = result else { panic!("{expected}: {result:?}") };
        assert!(source.is::<Unfit>() && source.to_string().contains(expected), "{source}");
        assert!(report.values().is_some());
    }
    let at_its_limit = Run::new(&lp(KNAPSACK)).with_oracle(KnapsackOracle::new().with_size_limit(126)).solve();
    assert_eq!(at_its_limit.unwrap().objective(), Some(16.0));
}

#[test]
fn the_maximum_ratio_oracle_counts_its_calls_and_refuses_an_infeasible_point() {
    let form = EqualityForm::builder(&lp(KNAPSACK)).build().unwrap();
    let mut oracle = MaxRatio::new(EnumerationOracle::new());
    let optimum = form.to_form(&[1.0, 0.0, 0.0, 1.0, 1.0]).unwrap();
    assert_eq!((oracle.best(&form, &optimum).unwrap(), oracle.calls()), (RatioAnswer::ProvedNone, 1));
    assert!(oracle.best(&form, &vec![whole(1); 6]).is_err() && oracle.best(&form, &[]).is_err());
    // From nothing, water gains 7 for all of its own room and a fifth of the slack's.
    for inner in [Box::new(EnumerationOracle::new()) as Box<dyn Oracle>, Box::new(MilpOracle::default())] {
        let answer = MaxRatio::new(inner).best(&form, &form.to_form(&[0.0; 5]).unwrap()).unwrap();
        let RatioAnswer::Direction { direction, ratio, is_best: true, .. } = answer else { panic!("{answer:?}") };
        assert_eq!((direction.changes(), ratio), (&[(3, whole(1)), (5, whole(-2))][..], Some(whole(35) / whole(6))));
    }
}

/// The hidden row is x0 + x1 + x2 = 10¹⁵, whose only circuits move one unit between two columns.
#[test]
fn scaling_needs_no_matrix() {
    let total = crate::truth::HUGE;
    let instance = Instance::without_matrix(&[total, total - 7, total / 2], &[3, 5, 4], &[total, 0, 0]).unwrap();
    let swaps = oracle(true, |query| {
        assert!(query.form().equations().is_empty());
        let mut swaps = (0..9).map(|pair| Direction::new([(pair / 3, whole(1)), (pair % 3, whole(-1))]));
        Ok(swaps.find(|z| query.accepts(z)).map_or(Answer::ProvedNone, Answer::Direction))
    });
    let report = instance.run(swaps).solve().unwrap();
    assert_eq!((report.status(), report.values()), (Status::Optimal, Some(&[0.0, (total - 7) as f64, 7.0][..])));
    assert!(report.calls() <= report.call_bound().unwrap());
    for (upper, costs, start) in
        [(&[1][..], &[1, 2][..], &[0][..]), (&[1], &[1], &[2]), (&[-1], &[1], &[0]), (&[1], &[i64::MIN], &[0])]
    {
        assert!(Instance::without_matrix(upper, costs, start).is_err());
    }
}

#[test]
fn the_milp_oracle_gives_a_direction_along_a_ray() {
    let form = EqualityForm::builder(&lp("max\n x\nst\n 2 x - 3 y = 1\ngeneral\n x y\nend")).build().unwrap();
    let (x, up, down) = (form.to_form(&[2.0, 1.0]).unwrap(), [whole(1), whole(0)], [whole(-1), whole(0)]);
    let query = Query::new(&form, &x, &up, &down).unwrap();
    for backend in backends() {
        let answer = MilpOracle::new(backend).augment(&query).unwrap();
        assert!(matches!(&answer, Answer::Direction(z) if query.accepts(z)), "{answer:?}");
    }
    assert!(Query::new(&form, &up, &up, &down).is_err() && Query::new(&form, &x, &up[..1], &down).is_err());
}

struct Closure<F>(F, bool);

impl<F: FnMut(&Query<'_>) -> Result<Answer, OracleError>> Oracle for Closure<F> {
    fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError> {
        self.0(query)
    }

    fn is_exact(&self) -> bool {
        self.1
    }
}

fn oracle(exact: bool, answer: impl FnMut(&Query<'_>) -> Result<Answer, OracleError>) -> impl Oracle {
    Closure(answer, exact)
}

/// The oracle returns the first direction that fits, not the best, as the paper allows.
#[test]
fn with_an_exact_oracle_the_run_ends_by_the_papers_rule() {
    let mut steps = 0;
    for seed in seeds(60) {
        let sample = Sample::new(seed, false);
        let (model, points) = (sample.model(), sample.feasible_points());
        let Some(optimum) = sample.optimum().filter(|_| points.len() < 300) else { continue };
        let enumerate = oracle(true, |query| {
            let mut directions =
                points.iter().map(|point| between(query.point(), &query.form().to_form(point).unwrap()));
            Ok(directions.find(|z| query.accepts(z)).map_or(Answer::ProvedNone, Answer::Direction))
        });
        let run = Run::new(&model).with_oracle(enumerate).with_start(&points[0]).with_observer(|event, _| {
            assert!(!matches!(event, Event::Phase { phase: Phase::Closing, .. }));
            ControlFlow::Continue(())
        });
        let report = run.solve().unwrap();
        assert_eq!(report.status(), Status::Optimal);
        assert_close(report.objective(), optimum, seed);
        assert!(report.calls() <= report.call_bound().unwrap());
        steps += report.steps();
    }
    assert!(steps >= 20, "{steps}");
}

#[test]
fn wrong_directions_are_never_taken_and_prove_nothing() {
    let model = lp(KNAPSACK);
    let wrong = [
        vec![(3, whole(1))],                            // forgets the slack
        vec![(3, whole(2)), (5, whole(-4))],            // leaves a bound
        vec![(3, whole(1) / whole(2)), (5, whole(-1))], // fractional
        vec![(0, whole(-1)), (5, whole(2))],            // loses
        vec![(99, whole(1))],                           // no such column
        vec![],
    ];
    for changes in wrong {
        let liar = oracle(true, |_| Ok(Answer::Direction(Direction::new(changes.clone()))));
        let report = Run::new(&model).with_oracle(liar).with_start(&[1.0, 0.0, 0.0, 0.0, 0.0]).solve().unwrap();
        assert_eq!(
            (report.status(), report.reason(), report.objective(), report.steps()),
            (Status::Feasible, Reason::Inconclusive, Some(5.0), 0)
        );
    }
}

#[test]
fn an_oracles_error_comes_back_with_the_best_point() {
    let model = lp(KNAPSACK);
    let result = Run::new(&model)
        .with_oracle(oracle(false, |_| Err("no licence".into())))
        .with_start(&[1.0, 0.0, 0.0, 0.0, 0.0])
        .solve();
    let Err(Error::Oracle { source, report, .. }) = result else { panic!("{result:?}") };
    assert_eq!((source.to_string().as_str(), report.objective()), ("no licence", Some(5.0)));
    let auto =
        Run::new(&model).with_oracle(MilpOracle::default()).with_settings(Settings::new().with_method(Method::Auto));
    assert!(matches!(auto.solve(), Err(Error::Setting(_))));
}

/// The oracle dawdles until the query accepts nothing any more, and then takes that for a proof.
#[test]
fn an_answer_that_comes_too_late_proves_nothing() {
    let late = oracle(true, |query| {
        let water = Direction::new([(3, whole(1))]).with_slacks(query.form());
        while query.accepts(&water) {
            std::thread::yield_now();
        }
        Ok(Answer::ProvedNone)
    });
    let settings = Settings::new().with_method(Method::Plain).with_time_limit(std::time::Duration::from_millis(100));
    let report = Run::new(&lp(KNAPSACK)).with_oracle(late).with_settings(settings).solve().unwrap();
    assert_eq!((report.status(), report.reason()), (Status::Feasible, Reason::TimeLimit));
}
