//! SOS, cardinality and indicator constraints and semi-continuous variables, against brute force.

use crate::support::{assert_close, configurations, lp};
use crate::truth::seeds;
use augmint::io::{Format, ReadErrorKind, parse_model, write_model};
use augmint::{EqualityForm, Event, Logical, Model, ModelError, Row, Run, Sense, Status, Variable, ViolationKind};
use fastrand::Rng;
use std::ops::ControlFlow;

type Holds = Box<dyn Fn(&[f64]) -> bool>;

/// A model of one kind of logical constraint, or of all, with what a point must keep written out apart from it.
pub struct Case {
    pub model: Model,
    rules: Vec<Holds>,
}

fn terms(random: &mut Rng, width: usize) -> Vec<(usize, f64)> {
    (0..width).map(|j| (j, f64::from(random.i8(-3..=3)))).collect()
}

fn activity(terms: &[(usize, f64)], x: &[f64]) -> f64 {
    terms.iter().map(|&(j, a)| a * x[j]).sum()
}

impl Case {
    /// Variable 0 is binary. Continuous variables stand in rows of one term only, so some optimum is whole.
    pub fn new(seed: u64) -> Self {
        let (random, has) = (&mut Rng::with_seed(seed), |kind: u64| seed % 6 == kind || seed % 6 == 5);
        let (width, is_mixed) = (random.usize(3..=5), random.u8(..3) == 0);
        let mut case = Self {
            model: Model::new(if random.bool() { Sense::Maximize } else { Sense::Minimize }),
            rules: Vec::new(),
        };
        for j in 0..width {
            let lower = if j == 0 { 0 } else { random.i8(-2..=1) + i8::from(has(4)) };
            let (lower, upper) =
                (f64::from(lower), f64::from(if j == 0 { 1 } else { (lower + random.i8(0..=4)).min(4) }));
            let (is_semi, name) = (j > 0 && has(4) && random.bool(), format!("v{j}"));
            let kind = if is_mixed && j > 0 { Variable::continuous(name) } else { Variable::integer(name) };
            let variable = kind.with_bounds(lower, upper).with_cost(f64::from(random.i8(-9..=9)) / 10.0);
            if j > 0 && !is_semi && random.u8(..3) == 0 {
                case.model.add_variable(variable.with_bounds(f64::NEG_INFINITY, f64::INFINITY)).unwrap();
                case.model.add_row(Row::new("", [(j, 1.0)]).at_least(lower).at_most(upper)).unwrap();
            } else {
                case.model.add_variable(if is_semi { variable.or_zero() } else { variable }).unwrap();
            }
            case.rules.push(Box::new(move |x| (lower..=upper).contains(&x[j]) || (is_semi && x[j] == 0.0)));
        }
        let row = |random: &mut Rng| {
            let terms = if is_mixed { vec![(random.usize(1..width), 1.0)] } else { terms(random, width) };
            let (limit, open) = (f64::from(random.i8(-2..=3)), f64::INFINITY);
            let (lower, upper) =
                [(-open, limit), (limit - 2.0, open), (limit - 3.0, limit + 1.0), (limit, limit)][random.usize(..4)];
            let row = Row::new("", terms.clone()).at_least(lower).at_most(upper);
            (row, move |x: &[f64]| (lower..=upper).contains(&activity(&terms, x)))
        };
        if random.bool() {
            let (row, holds) = row(random);
            case.model.add_row(row).unwrap();
            case.rules.push(Box::new(holds));
        }
        for kind in (0..4).filter(|&kind| has(kind) && (seed % 6 < 5 || seed >> kind & 2 == 0)) {
            let mut members: Vec<_> = (0..width).collect();
            random.shuffle(&mut members);
            members.truncate(random.usize(2..=width) + kind as usize % 2);
            let (set, most, value, (row, holds)) = (members.clone(), random.usize(0..=2), random.bool(), row(random));
            let places = move |x: &[f64]| (0..set.len()).filter(|&at| x[set[at]] != 0.0).collect::<Vec<_>>();
            let (logical, rule): (_, Holds) = match kind {
                0 => (Logical::sos1("", members), Box::new(move |x| places(x).len() <= 1)),
                1 => (Logical::sos2("", members), Box::new(move |x| places(x).iter().all(|at| at - places(x)[0] <= 1))),
                2 => (Logical::cardinality("", members, most), Box::new(move |x| places(x).len() <= most)),
                _ => (Logical::indicator(0, value, row), Box::new(move |x| x[0] != f64::from(value) || holds(x))),
            };
            case.model.add_logical(logical).unwrap();
            case.rules.push(rule);
        }
        case
    }

    fn holds(&self, x: &[f64]) -> bool {
        self.rules.iter().all(|rule| rule(x))
    }

    fn lattice(&self) -> impl Iterator<Item = Vec<f64>> + use<> {
        let width = self.model.variable_count() as u32;
        (0..2 * 7_i32.pow(width - 1)).map(move |k| {
            [f64::from(k % 2)]
                .into_iter()
                .chain((1..width).map(|j| f64::from(k / 2 / 7_i32.pow(j - 1) % 7 - 2)))
                .collect()
        })
    }

    fn optimum(&self) -> Option<f64> {
        let costs: Vec<_> = self.model.variables().map(|variable| variable.cost()).enumerate().collect();
        let objectives = self.lattice().filter(|x| self.holds(x)).map(|x| activity(&costs, &x));
        objectives.reduce(if self.model.sense() == Sense::Maximize { f64::max } else { f64::min })
    }
}

#[test]
fn each_kind_has_the_optimum_of_brute_force_and_no_helper_shows() {
    let mut binding = [0; 6];
    for seed in seeds(240) {
        let case = Case::new(seed);
        let (model, expected) = (&case.model, case.optimum());
        let start = case.lattice().find(|x| case.holds(x)).filter(|_| seed % 5 < 2);
        for settings in configurations() {
            let run = start.iter().fold(Run::new(model).with_settings(settings), |run, start| run.with_start(start));
            let run = run.with_observer(|event, _| {
                if let Event::Incumbent { values, .. } = event {
                    assert!(model.check(values).unwrap().is_feasible(), "seed {seed}");
                }
                ControlFlow::Continue(())
            });
            let report = run.solve().unwrap();
            assert_eq!(
                report.status(),
                if expected.is_some() { Status::Optimal } else { Status::Infeasible },
                "seed {seed}\n{model}"
            );
            expected.into_iter().for_each(|expected| assert_close(report.objective(), expected, seed));
            assert!(report.values().is_none_or(|x| x.len() == model.variable_count() && case.holds(x)), "seed {seed}");
            assert_eq!(report.start_objective().is_some(), start.is_some(), "seed {seed}");
        }
        let mut plain = Model::new(model.sense());
        for variable in model.variables() {
            let kind = if variable.is_integer() { Variable::integer("") } else { Variable::continuous("") };
            plain
                .add_variable(kind.with_bounds(variable.lower(), variable.upper()).with_cost(variable.cost()))
                .unwrap();
        }
        model.rows().for_each(|row| drop(plain.add_row(row)));
        let without = Run::new(&plain).solve().unwrap().objective();
        binding[seed as usize % 6] += usize::from(without.zip(expected).is_some_and(|(a, b)| (a - b).abs() > 1e-6));
    }
    assert!(binding.iter().all(|&count| count >= 4), "{binding:?}");
}

#[test]
fn the_check_is_of_the_constraint_as_stated() {
    for case in seeds(36).map(Case::new) {
        assert!(
            case.lattice().all(|x| case.model.check(&x).unwrap().is_feasible() == case.holds(&x)),
            "{}",
            case.model
        );
    }
    let model =
        lp("max\n x + y\nst\n on: b = 1 -> x <= 1\nbounds\n 2 <= y <= 2e9\n x <= 2e9\nbinary\n b\nsemi\n y\nend");
    let check = model.check(&[1.00001, 0.5, 1.0]).unwrap();
    let found: Vec<_> = check.violations().iter().map(|violation| (violation.kind(), violation.name())).collect();
    assert_eq!(found, [(ViolationKind::SemiContinuous, "y"), (ViolationKind::Logical, "on")]);
}

#[test]
fn wide_bounds_and_timestamps_do_not_leak_through_a_big_m() {
    for (text, optimum) in [
        (
            "min\n t + 90 late\nst\n late = 0 -> t >= 1700000100.5\nbounds\n 1700000000 <= t <= 2e9\nbinary\n late\nend",
            1_700_000_090.0,
        ),
        (
            "max\n x + 50 b\nst\n b = 1 -> x <= 0.1\n x - 1e-8 y <= 20\nbounds\n y <= 2e9\n x <= 2e9\nbinary\n b\nend",
            50.1,
        ),
        ("min\n x + 3 y\nst\n x + y >= 0.25\nbounds\n 1000 <= x <= 2e9\nsemi\n x\nend", 0.75),
        (
            "min\n x + 2 y + 9 s\nst\n x + s >= 1\n y + s >= 1\nbounds\n x <= 2e9\n y <= 2e9\nsos\n S1:: x:1 y:2\nend",
            9.0,
        ),
    ] {
        let report = Run::new(&lp(text)).solve().unwrap();
        assert_eq!((report.status(), report.objective()), (Status::Optimal, Some(optimum)), "{text}");
    }
}

#[test]
fn a_missing_bound_is_derived_or_named_and_never_invented() {
    let with = |rows: &str| lp(&format!("max\n x + 2 y\nst\n{rows}\nbounds\n y <= 3\nsos\n one: S1:: x:1 y:2\nend"));
    assert_eq!(Run::new(&with(" x - z <= 1\n 2 z - x <= 6.5")).solve().unwrap().objective(), Some(8.5));
    assert_eq!(Run::new(&with(" x - z >= 1\n x - z <= 0")).solve().unwrap().status(), Status::Infeasible);
    let error = with(" x >= 0").linearized().unwrap_err();
    assert!(matches!(&error, ModelError::NoBound { variable, side: "upper", .. } if variable == "x"), "{error}");
    assert!(EqualityForm::builder(&with(" x <= 1")).build().is_err() && Run::new(&with(" x <= 1")).explain().is_err());
}

#[test]
fn a_malformed_constraint_leaves_the_model_as_it_was() {
    let mut model = lp("max\n x + b\nst\n b = 1 -> x <= 1\nbinary\n b\nend");
    let before = model.clone();
    for logical in
        [Logical::sos1("", [0, 0]), Logical::sos2("", [0, 2]), Logical::indicator(0, true, Row::new("", [(1, 1.0)]))]
    {
        assert!(model.add_logical(logical).is_err());
    }
    assert!(model.set_bounds(1, 0.0, 2.0).is_err() && model == before);
}

/// What is not a range in LP, or a cardinality constraint, comes back as it was.
#[test]
fn both_formats_read_back_what_was_written() {
    for (case, format) in seeds(120).flat_map(|seed| [Format::Lp, Format::Mps].map(|format| (Case::new(seed), format)))
    {
        let mut text = Vec::new();
        if let Err(error) = write_model(&case.model, format, &mut text) {
            assert!(
                error.to_string().contains("cardinality") && case.model.linearized().unwrap().logicals().is_empty()
            );
            continue;
        }
        let text = String::from_utf8(text).unwrap();
        let back = parse_model(&text, format).unwrap();
        let same = |x: Vec<f64>| {
            let check = back.check(&x).unwrap();
            check.is_feasible() == case.holds(&x) && check.objective() == case.model.check(&x).unwrap().objective()
        };
        assert!(case.lattice().step_by(3).all(same), "{text}");
    }
}

/// The MPS file is the LP file as `write_model` gives it, and SCIP 10 reads both to this optimum.
#[test]
fn the_sample_files_hold_every_kind() {
    let (text, mps) = (include_str!("../data/logical.lp"), include_str!("../data/logical.mps"));
    let model = parse_model(mps, Format::Mps).unwrap();
    assert_eq!((&lp(text), model.logicals().len()), (&model, 4));
    assert_eq!(Run::new(&model).solve().unwrap().objective(), Some(29.0));
}

#[test]
fn each_writers_way_to_state_them_is_read() {
    let expected = lp(
        "max\n a + b + c + on\nst\n r: on = 1 -> a <= 2\nbounds\n 1 <= c <= 4\nbinary\n on\nsemi\n c\nsos\n s: S2:: b:1 c:2 a:3\nend",
    );
    let gurobi = "max\n a + b + c + on\nst\n r: on = 1 ->\n a <= 2\nbounds\n 1 <= c <= 4\nbinary\n on\nSemi-Continuous\n c\nSOS\n s : S2 :: a : 9\n b : -1 c : 0.5\nend";
    assert_eq!(lp(gurobi), expected);
    let mps = |sets: &str| {
        let text = format!(
            "OBJSENSE\n MAX\nROWS\n N o\n L r\nCOLUMNS\n a o 1 r 1\n b o 1\n c o 1\n on o 1\nRHS\n R r 2\nBOUNDS\n BV B on\n LO B c 1\n SC B c 4\nSOS\n{sets}\nINDICATORS\n IF r on 1\nENDATA"
        );
        parse_model(&text, Format::Mps)
    };
    for sets in [
        " S2 s\n a 3\n b 1\n c 2",
        " S2 SOS s 1\n s a 3\n s b 1\n s c 2",
        " S2 SOS s 1\n s a:3\n b:1\n s c:2",
        " s2 s\n b\n c\n a",
    ] {
        assert_eq!(mps(sets).as_ref(), Ok(&expected), "{sets}");
    }
    let marked =
        "ROWS\n N o\nCOLUMNS\n S2 s 'MARKER' 'SOSORG'\n a o 1\n b o 1\n c o 1\n e 'MARKER' 'SOSEND'\n d o 1\nENDATA";
    assert_eq!(parse_model(marked, Format::Mps).unwrap().logicals(), [Logical::sos2("s", 0..3)]);

    let in_lp = |part: &str| parse_model(&format!("max\n a + b\nst\n{part}\nend"), Format::Lp);
    for (read, cause) in [
        (mps(" a 1"), "begin with its kind"),
        (mps(" S2 s\n a 1\n b 1"), "same weight"),
        (mps(" S1 s\n z 1"), "column z"),
        (in_lp(" a = 1 -> b <= 1"), "must be binary"),
        (in_lp(" a = 2 -> b <= 1"), "at 0 or at 1"),
        (in_lp(" a + b = 1 -> b <= 1"), "must begin like"),
        (in_lp("sos\n s: S3:: a:1"), "S1:: or S2::"),
        (in_lp("sos\n a:1 b:2"), "a set such as"),
        (in_lp("semi\n z"), "z is in no row"),
    ] {
        let error = read.unwrap_err();
        assert!(
            error.kind() == ReadErrorKind::Malformed && error.line().is_some() && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn a_model_that_its_indicators_make_infeasible_still_gets_its_implied_bounds() {
    let model = lp("min\n x\nst\n x <= 5\n b = 1\n b = 1 -> x >= 9\n c = 1 -> x <= 1\nbinary\n b c\nend");
    assert_eq!(Run::new(&model.linearized().unwrap()).solve().unwrap().status(), Status::Infeasible);
}
