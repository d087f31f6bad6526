//! The MILP oracle on its own, and the scaling loop on oracles of a user's.

use crate::support::{KNAPSACK, assert_close, backends, lp, whole};
use crate::truth::{Sample, seeds};
use augmint::oracle::{Answer, Direction, MilpOracle, Oracle, OracleError, Query};
use augmint::{Backend, EqualityForm, Error, Event, Method, Phase, Rational, Reason, Run, Settings, Status};
use std::ops::ControlFlow;

fn between(from: &[Rational], to: &[Rational]) -> Direction {
    Direction::new(to.iter().zip(from).map(|(to, from)| to - from).enumerate())
}

/// Prices of any sign, so that using both copies of a column at once would often pay.
#[test]
fn the_milp_oracle_agrees_with_brute_force_for_any_prices() {
    for backend in backends().into_iter().chain([Backend::good_lp(good_lp::microlp)]) {
        let mut answers = [0, 0];
        for seed in seeds(150) {
            let sample = Sample::new(seed, false);
            let Ok(form) = EqualityForm::builder(&sample.model()).build() else { continue };
            let points: Vec<_> = sample.feasible_points().iter().map(|point| form.to_form(point).unwrap()).collect();
            let mut random = fastrand::Rng::with_seed(seed);
            let Some(x) = random.choice(&points) else { continue };
            let [up, down] =
                [(); 2].map(|()| x.iter().map(|_| whole(random.i64(-12..=6)) / whole(3)).collect::<Vec<_>>());
            let value = |z: &Direction| {
                z.plus()
                    .map(|(j, part)| &up[j] * part)
                    .chain(z.minus().map(|(j, part)| &down[j] * part))
                    .sum::<Rational>()
            };
            let good: Vec<_> = points.iter().map(|y| between(x, y)).filter(|z| value(z) > whole(0)).collect();
            match MilpOracle::new(backend.clone()).augment(&Query::new(&form, x, &up, &down).unwrap()).unwrap() {
                Answer::Direction(z) => assert!(good.contains(&z), "seed {seed}, {backend:?}"),
                answer => {
                    assert!(answer == Answer::ProvedNone && good.is_empty(), "seed {seed}, {backend:?}: {answer:?}")
                }
            }
            answers[usize::from(good.is_empty())] += 1;
        }
        assert!(answers.iter().all(|&count| count > 10), "{answers:?}");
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
    }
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
