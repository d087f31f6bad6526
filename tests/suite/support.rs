//! Models and settings that several test files use.

use crate::truth::Family;
use augmint::io::{Format, parse_model};
use augmint::oracle::{
    Direction, EnumerationOracle, FlowOracle, KnapsackOracle, MilpOracle, Oracle, Pick, UnimodularOracle,
};
use augmint::{Backend, Method, Model, Rational, Report, Row, Run, Sense, Settings, Variable};

/// The optimum is 16, with tent, water and radio.
pub const KNAPSACK: &str = "Maximize
 obj: 5 tent + 3 stove + 2 rope + 7 water + 4 radio
Subject To
 c1: 2 tent + 8 stove + 4 rope + 2 water + 5 radio <= 10
Binaries
 tent stove rope water radio
End
";

pub fn from_file<T>(bytes: impl AsRef<[u8]>, read: impl FnOnce(&std::path::Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path())
}

pub fn lp(text: &str) -> Model {
    parse_model(text, Format::Lp).unwrap()
}

/// The direction from one point of a form to another.
pub fn between(from: &[Rational], to: &[Rational]) -> Direction {
    Direction::new(to.iter().zip(from).map(|(to, from)| to - from).enumerate())
}

/// The oracles that fit a family. The MILP oracle comes once for each backend.
pub fn oracles(family: Family, with_inexact: bool) -> Vec<(String, Box<dyn Oracle>)> {
    let mut all: Vec<(String, Box<dyn Oracle>)> = Vec::new();
    let mut add = |name: &str, oracle| all.push((name.into(), oracle));
    match family {
        Family::Knapsack => add("knapsack", Box::new(KnapsackOracle::new()) as Box<dyn Oracle>),
        Family::Network => add("flow", Box::new(FlowOracle::new())),
        _ => {}
    }
    for pick in [Pick::Best, Pick::Worst, Pick::Shortest].into_iter().filter(|_| family != Family::Knapsack) {
        add(&format!("{pick:?}"), Box::new(EnumerationOracle::new().with_pick(pick)));
    }
    for backend in backends().into_iter().filter(|_| with_inexact) {
        match family {
            Family::Network | Family::Intervals => add("unimodular", Box::new(UnimodularOracle::new(backend))),
            _ => add(backend.name(), Box::new(MilpOracle::new(backend))),
        }
    }
    all
}

pub fn whole(value: i64) -> Rational {
    Rational::from_integer(value.into())
}

/// HiGHS, and CBC if it is built in.
pub fn backends() -> Vec<Backend> {
    vec![
        Backend::highs(),
        #[cfg(feature = "cbc")]
        Backend::cbc(),
    ]
}

/// The two main methods on each of [`backends`].
pub fn configurations() -> Vec<Settings> {
    let on = |backend: Backend| {
        [Method::Auto, Method::Scaling]
            .map(move |method| Settings::new().with_method(method).with_backend(backend.clone()))
    };
    backends().into_iter().flat_map(on).collect()
}

pub fn solve(model: &Model, settings: &Settings) -> Report {
    Run::new(model).with_settings(settings.clone()).solve().unwrap()
}

#[track_caller]
pub fn assert_close(found: Option<f64>, expected: f64, context: impl std::fmt::Debug) {
    assert!(
        found.is_some_and(|found| (found - expected).abs() <= 1e-5 * expected.abs().max(1.0)),
        "{found:?} is not {expected}: {context:?}"
    );
}

/// A multi-dimensional knapsack with values close to the weights. At 30 rows and 250 items no
/// solver proves it optimal in a test's lifetime, while better points are easy to find.
pub fn knapsacks(rows: usize, items: usize) -> Model {
    let mut random = fastrand::Rng::with_seed(7);
    let weights: Vec<Vec<f64>> =
        (0..rows).map(|_| (0..items).map(|_| f64::from(random.u32(1..1000))).collect()).collect();
    let mut model = Model::new(Sense::Maximize);
    for j in 0..items {
        let mean = weights.iter().map(|row| row[j]).sum::<f64>() / rows as f64;
        model.add_variable(Variable::binary("").with_cost(mean.round() + f64::from(random.u32(..500)))).unwrap();
    }
    for row in weights {
        let capacity = (row.iter().sum::<f64>() / 4.0).round();
        model.add_row(Row::new("", row.into_iter().enumerate()).at_most(capacity)).unwrap();
    }
    model
}
