//! Every method of the paper on every oracle that fits, held to its theorem on seeded models.

use crate::support::{KNAPSACK, between, lp, oracles, whole};
use crate::truth::{Family, Sample, seeds};
use augmint::oracle::{Direction, EnumerationOracle, FlowOracle, Oracle, Pick};
use augmint::{EqualityForm, Error, Event, ExactStep, Method, Phase, Rational, Reason, Report, Run, Settings, Status};
use num_traits::Signed;
use std::ops::ControlFlow;

/// A run's events, beside every feasible point of its model.
struct Record {
    form: EqualityForm,
    points: Vec<Vec<Rational>>,
    /// Each phase, with its μ if it has one. A closing phase is left out.
    phases: Vec<Option<Rational>>,
    /// Each step, with its phase and the point that it left.
    steps: Vec<(usize, Vec<Rational>, ExactStep)>,
    is_exact: bool,
}

impl Record {
    fn gain(&self, z: &Direction) -> Rational {
        z.changes().iter().map(|(j, change)| self.form.columns()[*j].cost() * change).sum()
    }

    fn improving(&self, x: &[Rational]) -> impl Iterator<Item = Direction> {
        self.points.iter().map(|y| between(x, y)).filter(|z| self.gain(z).is_positive())
    }

    fn gap(&self, x: &[Rational]) -> Rational {
        self.improving(x).map(|z| self.gain(&z)).max().unwrap_or_default()
    }

    fn variables(&self) -> usize {
        self.form.columns().iter().filter(|column| column.slack_of().is_none()).count()
    }

    /// The method's denominator.
    fn size(&self, method: Method, x: &[Rational], z: &Direction) -> Rational {
        let part = |(j, change): &(usize, Rational)| match method {
            Method::MeanSupport => whole(i64::from(*j < self.variables())),
            Method::MeanL1 => change.abs(),
            _ if change.is_positive() => change / (self.form.columns()[*j].upper().unwrap() - &x[*j]),
            _ => -change / &x[*j],
        };
        z.changes().iter().map(part).sum()
    }

    fn steps_in(&self, phase: usize) -> usize {
        self.steps.iter().filter(|step| step.0 == phase).count()
    }

    /// Theorem 2.5.
    fn check_scaling(&self) {
        let d = self.form.columns().len();
        let mus: Vec<_> = self.phases.iter().flatten().collect();
        assert_eq!(*mus[0], whole(2) * self.form.largest_cost() * self.form.largest_bound());
        assert!(mus.windows(2).all(|pair| *pair[0] == pair[1] * whole(2)));
        assert_eq!(mus.iter().position(|&mu| mu * whole(d as i64) < whole(1)), Some(mus.len() - 1));
        assert!(mus.len() as u64 <= (mus[0] * whole(d as i64)).to_integer().bits().saturating_sub(1) + 2);
        assert!((0..mus.len()).all(|phase| self.steps_in(phase) <= 4 * d));
        assert!(self.steps.iter().all(|(phase, _, step)| step.gain() * whole(2) > *mus[*phase]));
    }

    /// Lemma 2.3, and Theorems 2.2 and 3.1 if each step must close `1 / share` of the gap.
    fn check_ratios(&self, method: Method, share: Option<usize>) {
        for (_, x, step) in &self.steps {
            let best = self.improving(x).map(|z| self.gain(&z) / self.size(method, x, &z)).max().unwrap();
            let taken = step.gain() / self.size(method, x, &between(x, &after(x, step)));
            let slack = if self.is_exact { whole(0) } else { whole(1) / whole(100_000) };
            assert!(&best - &taken <= slack && (step.ratio().unwrap() - &best).abs() <= slack, "{taken} is not {best}");
            assert!(share.is_none_or(|share| step.gain() * whole(share as i64) >= self.gap(x)));
        }
    }

    /// Lemma 3.3, and the irreducible directions of Theorem 3.2.
    fn check_mean_l1(&self) {
        assert!(self.steps.windows(2).all(|pair| pair[1].2.ratio() <= pair[0].2.ratio()));
        for (_, x, step) in &self.steps {
            let within = |(j, part): &(usize, Rational)| {
                step.direction()
                    .changes()
                    .iter()
                    .any(|(k, all)| k == j && (part / all).is_positive() && part / all <= whole(1))
            };
            let parts = self.points.iter().filter(|y| between(x, y).changes().iter().all(within));
            assert_eq!(parts.count(), 2, "only zero and the direction itself may lie within it");
        }
    }

    fn check(&self, method: Method) {
        for (_, x, step) in &self.steps {
            let end = after(x, step);
            assert_eq!(self.gain(&between(x, &end)), *step.gain());
            assert!(self.points.contains(&end) && !self.points.contains(&after(&end, step)), "not exhaustive");
            assert!(step.reached().iter().all(|(j, value)| end[*j] == *value));
            assert!(step.gain().is_positive() || method == Method::BitScaling);
        }
        match method {
            Method::Scaling => self.check_scaling(),
            Method::MaxRatio => self.check_ratios(method, Some(2 * self.form.columns().len())),
            Method::MeanSupport => self.check_ratios(method, Some(self.variables())),
            Method::MeanL1 => {
                self.check_ratios(method, None);
                self.check_mean_l1();
            }
            Method::BitScaling => {
                assert_eq!(self.phases.len() as u64, self.form.largest_cost().to_integer().bits().max(1));
                assert!((0..self.phases.len()).all(|phase| self.steps_in(phase) <= self.variables()));
            }
            Method::Greedy => assert!(self.steps.len() <= 1),
            _ => assert_eq!(method, Method::Plain),
        }
    }
}

fn after(x: &[Rational], step: &ExactStep) -> Vec<Rational> {
    let mut end = x.to_vec();
    step.direction().changes().iter().for_each(|(j, change)| end[*j] += change * step.stretch());
    end
}

/// Runs from a random feasible point, and checks all that the paper says about the run.
fn run_and_check(sample: &Sample, seed: u64, method: Method, oracle: &mut dyn Oracle) -> Option<Report> {
    let (model, feasible) = (sample.model(), sample.feasible_points());
    let start = fastrand::Rng::with_seed(seed).choice(&feasible).filter(|_| feasible.len() <= 700)?;
    let form = EqualityForm::builder(&model).build().unwrap();
    let points = feasible.iter().map(|point| form.to_form(point).unwrap()).collect();
    let mut x = form.to_form(start).unwrap();
    let mut record = Record { form, points, phases: Vec::new(), steps: Vec::new(), is_exact: oracle.is_exact() };
    let (mut merit, mut is_closing) = (None, false);
    let run = Run::new(&model).with_settings(Settings::new().with_method(method)).with_start(start).with_oracle(oracle);
    let run = run.with_observer(|event, _| {
        match *event {
            Event::Phase { phase: Phase::Closing, .. } => is_closing = true,
            Event::Phase { phase: Phase::Scaling { mu, .. }, .. } => record.phases.push(Some(mu.clone())),
            Event::Phase { .. } => record.phases.push(None),
            Event::Step { exact, .. } => {
                let step = exact.unwrap();
                assert!(!is_closing, "the paper's rule had not ended at the optimum");
                record.steps.push((record.phases.len() - 1, x.clone(), step.clone()));
                x = after(&x, step);
            }
            Event::Incumbent { values, .. } => {
                assert!(feasible.contains(&values.to_vec()) && Some(sample.merit(values)) > merit);
                merit = Some(sample.merit(values));
            }
            _ => {}
        }
        ControlFlow::Continue(())
    });
    let report = run.solve().unwrap();
    assert_eq!(report.status(), Status::Optimal);
    assert_eq!(report.values().map(|x| sample.merit(x)), feasible.iter().map(|x| sample.merit(x)).max());
    assert!(!(is_closing && record.is_exact));
    record.check(method);
    assert_eq!((report.steps(), report.phases()), (record.steps.len() as u64, record.phases.len() as u64));
    let counts = [report.phases(), report.steps(), report.calls()];
    let bounds = [report.phase_bound(), report.step_bound(), report.call_bound()];
    assert!(counts.iter().zip(bounds).all(|(&count, bound)| bound.is_none_or(|bound| count <= bound)));
    let expected = match method {
        Method::Scaling | Method::BitScaling => [true; 3],
        Method::MaxRatio => [false, true, record.is_exact],
        Method::MeanSupport => [false, true, false],
        _ => [false; 3],
    };
    assert_eq!(bounds.map(|bound| bound.is_some()), expected);
    Some(report)
}

/// Whether a method takes the family's models on this oracle.
fn fits(method: Method, family: Family, oracle: &dyn Oracle) -> bool {
    match method {
        Method::Auto => false,
        Method::BitScaling => family == Family::Binary,
        Method::MeanSupport => oracle.takes_fees(),
        _ => true,
    }
}

fn all_keep_their_theorems(family: Family, is_huge: bool) {
    for (name, mut oracle) in oracles(family, !is_huge) {
        for &method in Method::ALL.iter().filter(|&&method| fits(method, family, &oracle)).collect::<Vec<_>>() {
            let mut steps = 0;
            for seed in seeds(if oracle.is_exact() && !is_huge { 40 } else { 16 }) {
                let sample = if is_huge { Sample::of(family, seed).enlarged() } else { Sample::of(family, seed) };
                println!("{method} on {name}, seed {seed}");
                steps += run_and_check(&sample, seed, method, &mut oracle).map_or(0, |report| report.steps());
            }
            assert!(steps >= 5, "{method} on {name} took only {steps} steps in all");
        }
    }
}

#[test]
fn on_general_integers() {
    all_keep_their_theorems(Family::General, false);
}

#[test]
fn on_binaries() {
    all_keep_their_theorems(Family::Binary, false);
}

#[test]
fn on_knapsacks() {
    all_keep_their_theorems(Family::Knapsack, false);
}

/// This knapsack's bounds are 10¹⁵, which as a big M would hide the best direction.
#[test]
fn a_fee_is_charged_rightly_within_loose_bounds() {
    for (name, mut oracle) in oracles(Family::Knapsack, true) {
        let report = run_and_check(&Sample::of(Family::Knapsack, 98), 98, Method::MeanSupport, &mut oracle);
        assert!(report.is_some_and(|report| report.steps() > 0), "{name}");
    }
}

/// No row limits these rooms, so the MILP oracle compares short moves only.
#[test]
fn no_step_bound_is_reported_after_a_step_that_may_not_have_the_best_ratio() {
    let step_bound = |top: f64| {
        let model = lp(&format!("max\n 2 x - y\nst\n x - y = 0\nbounds\n x <= {top}\n y <= {top}\ngeneral\n x y\nend"));
        let report = Run::new(&model).with_settings(Settings::new().with_method(Method::MeanSupport)).solve().unwrap();
        assert_eq!((report.status(), report.objective()), (Status::Optimal, Some(top)));
        report.step_bound()
    };
    assert!(step_bound(1e3).is_some() && step_bound(1e12).is_none());
}

#[test]
fn on_networks() {
    all_keep_their_theorems(Family::Network, false);
}

#[test]
fn on_unimodular_matrices() {
    all_keep_their_theorems(Family::Intervals, false);
}

#[test]
fn where_floats_cannot_tell_objectives_apart() {
    for family in [Family::General, Family::Binary, Family::Knapsack, Family::Network] {
        all_keep_their_theorems(family, true);
    }
}

/// Decimal data, ranges and bounds that come from rows.
#[test]
fn on_models_that_must_be_scaled_first() {
    for method in [Method::Scaling, Method::MaxRatio, Method::MeanSupport, Method::MeanL1] {
        let oracle = &mut EnumerationOracle::new().with_pick(Pick::Worst);
        let reports: Vec<_> =
            seeds(40).filter_map(|seed| run_and_check(&Sample::new(seed, false), seed, method, oracle)).collect();
        let steps: u64 = reports.iter().map(Report::steps).sum();
        assert!(reports.len() >= 25 && steps >= 20, "{method} ran on {} models and took {steps} steps", reports.len());
    }
}

/// On 0/1 variables a fee is a price, so any oracle can serve these two methods.
#[test]
fn the_methods_for_binaries_run_on_the_special_oracles() {
    let assignment = lp(
        "min\n 7 a1 + 3 a2 + 2 b1 + 9 b2\nst\n a1 + a2 = 1\n b1 + b2 = 1\n a1 + b1 = 1\n a2 + b2 = 1\nbinary\n a1 a2 b1 b2\nend",
    );
    for (family, model, start, optimum) in [
        (Family::Network, assignment, vec![1.0, 0.0, 0.0, 1.0], 5.0),
        (Family::Knapsack, lp(KNAPSACK), vec![0.0, 1.0, 0.0, 0.0, 0.0], 16.0),
    ] {
        for (name, mut oracle) in oracles(family, true) {
            for method in [Method::BitScaling, Method::MeanSupport] {
                let run = Run::new(&model).with_start(&start).with_oracle(&mut oracle);
                let report = run.with_settings(Settings::new().with_method(method)).solve().unwrap();
                assert_eq!(
                    (report.status(), report.objective()),
                    (Status::Optimal, Some(optimum)),
                    "{method} on {name}"
                );
            }
        }
    }
}

#[test]
fn bit_scaling_ends_on_the_true_costs_if_they_are_not_whole() {
    let model = lp("max\n 3.14159265358979 a + 3.2 b + 0.4 c\nst\n a + b <= 1\nbinary\n a b c\nend");
    let report =
        Run::new(&model).with_start(&[1.0, 0.0, 0.0]).with_settings(Settings::new().with_method(Method::BitScaling));
    let report = report.solve().unwrap();
    assert_eq!(
        (report.status(), report.values(), report.call_bound()),
        (Status::Optimal, Some(&[0.0, 1.0, 1.0][..]), None)
    );
}

#[test]
fn a_method_that_does_not_apply_names_the_cause_and_another_method() {
    let mixed = "max\n x + y\nst\n x + y <= 3\ngeneral\n x\nend";
    let general = "max\n x + y\nst\n x + y <= 3\ngeneral\n x\nbinary\n y\nend";
    let open = "min\n x - y\nst\n x - y >= -2\ngeneral\n x y\nend";
    let irrational = "max\n x\nst\n pie: 3.14159265358979 x + y <= 9\ngeneral\n x y\nend";
    for (method, text, cause) in [
        (Method::BitScaling, mixed, "variable y is continuous"),
        (Method::BitScaling, general, "variable x can take more than two values"),
        (Method::MeanSupport, mixed, "variable y is continuous"),
        (Method::MeanSupport, open, "variable x lacks a finite bound"),
        (Method::MeanL1, mixed, "variable y is continuous"),
        (Method::MeanL1, irrational, "row pie does not scale to integers below 10⁹"),
    ] {
        let error = Run::new(&lp(text)).with_settings(Settings::new().with_method(method)).solve().unwrap_err();
        assert_eq!(error.to_string(), format!("the method {method} does not apply: {cause}; use scaling"));
        let Error::NotApplicable { instead, .. } = error else { panic!("{error:?}") };
        let report = Run::new(&lp(text)).with_settings(Settings::new().with_method(instead)).solve().unwrap();
        assert_eq!(report.status(), Status::Optimal);
    }
    let by_support = Settings::new().with_method(Method::MeanSupport);
    let no_fees = Run::new(&lp(general)).with_oracle(FlowOracle::new()).with_settings(by_support.clone()).solve();
    assert!(matches!(no_fees, Err(Error::NotApplicable { cause, .. }) if cause.starts_with("variable x")));
    // Theorem 3.1 asks nothing of the rows.
    assert_eq!(Run::new(&lp(irrational)).with_settings(by_support).solve().unwrap().objective(), Some(2.0));
}

/// The first call finds the optimum, and the search for the best ratio then passes it by.
#[test]
fn a_run_that_stops_within_a_search_keeps_the_best_point_that_it_has_seen() {
    for method in [Method::MaxRatio, Method::MeanSupport, Method::MeanL1, Method::Greedy] {
        let settings = Settings::new().with_method(method).with_call_limit(1);
        let model = lp(KNAPSACK);
        let report = Run::new(&model).with_oracle(EnumerationOracle::new()).with_settings(settings).solve().unwrap();
        assert_eq!((report.reason(), report.objective(), report.calls()), (Reason::CallLimit, Some(16.0), 1));
    }
}

/// Along the corridor |x − y| ≤ 1, the shortest directions zigzag, however far they are stretched.
#[test]
fn plain_augmentation_crawls_where_scaling_does_not() {
    for (top, plain, most_scaling) in [(10, 12, 12), (100, 102, 19)] {
        let text = format!("max\n x + y\nst\n -1 <= x - y <= 1\nbounds\n x <= {top}\n y <= {top}\ngeneral\n x y\nend");
        let calls = |method| {
            let (model, oracle) = (lp(&text), EnumerationOracle::new().with_pick(Pick::Shortest));
            Run::new(&model)
                .with_oracle(oracle)
                .with_settings(Settings::new().with_method(method))
                .solve()
                .unwrap()
                .calls()
        };
        assert_eq!(calls(Method::Plain), plain);
        assert!(calls(Method::Scaling) <= most_scaling, "{}", calls(Method::Scaling));
    }
}
