//! The dual values of a run's solution, and Farkas certificates.

use crate::logging::logged;
use crate::support::{assert_close, lp};
use crate::truth::seeds;
use augmint::{CancelToken, Duals, Error, Model, Row, Run, Sense, Settings, Status, Variable};
use fastrand::Rng;
use log::Level;
use std::time::Duration;

/// A linear program around a planted point, too large for the exact search. Its rows are of unlike sizes.
fn program(seed: u64, size: usize) -> Model {
    let random = &mut Rng::with_seed(seed);
    let mut model = Model::new(if random.bool() { Sense::Maximize } else { Sense::Minimize });
    let cost_unit = [1.0, 1e-5][random.usize(..2)];
    let planted: Vec<_> = (0..size).map(|_| f64::from(random.u32(..9))).collect();
    for _ in 0..size {
        let cost = cost_unit * f64::from(random.i32(-99..99));
        model.add_variable(Variable::continuous("").with_bounds(0.0, 9.0).with_cost(cost)).unwrap();
    }
    for _ in 0..size {
        let unit = [1.0, 1.0 / 65536.0, 100.0][random.usize(..3)];
        let terms: Vec<_> = (0..8).map(|_| (random.usize(..size), unit * f64::from(random.i32(-9..9)))).collect();
        let at: f64 = terms.iter().map(|&(j, a)| a * planted[j]).sum();
        let row = Row::new("", terms);
        model.add_row(if random.bool() { row.at_least(at - unit) } else { row.at_most(at + unit) }).unwrap();
    }
    model
}

/// The dual objective, for a minimisation if `sign` is 1. Each reduced cost must follow from the rows' prices and these `costs`.
fn dual_value(model: &Model, duals: &Duals, costs: &[f64], sign: f64) -> f64 {
    let worth = |price: f64, lower: f64, upper: f64| match sign * price {
        signed if signed.abs() < 1e-13 => 0.0,
        signed => price * if signed > 0.0 { lower } else { upper },
    };
    let (mut reduced, mut value) = (costs.to_vec(), 0.0);
    for (row, &price) in model.rows().zip(duals.rows()) {
        row.terms().iter().for_each(|&(j, a)| reduced[j] -= price * a);
        value += worth(price, row.lower(), row.upper());
    }
    for ((variable, &cost), expected) in model.variables().zip(duals.reduced_costs()).zip(reduced) {
        assert_close(Some(cost), expected, variable.name());
        value += worth(cost, variable.lower(), variable.upper());
    }
    value
}

#[test]
fn a_linear_programs_duals_prove_its_optimum() {
    for seed in seeds(12) {
        let model = program(seed, 90);
        let report = Run::new(&model).solve().unwrap();
        let costs: Vec<_> = model.variables().map(|variable| variable.cost()).collect();
        let sign = if model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
        for duals in [Run::new(&model).duals(&report), model.duals(report.values().unwrap())] {
            let ratio = dual_value(&model, &duals.unwrap(), &costs, sign) / report.objective().unwrap();
            assert_close(Some(ratio), 1.0, seed);
        }
    }
}

#[cfg(feature = "serde")]
#[test]
fn the_duals_are_those_of_the_runs_own_solve() {
    let model = program(0, 90);
    let mut stored = serde_json::to_value(Run::new(&model).solve().unwrap()).unwrap();
    // No other solve would give this price, which is too small to matter, to a row that does not bind.
    let row = stored["prices"].as_array().unwrap().iter().position(|price| price == 0.0).unwrap();
    stored["prices"][row] = 1e-30.into();
    let duals = Run::new(&model).duals(&serde_json::from_value(stored).unwrap()).unwrap();
    assert_eq!(duals.rows()[row].abs(), 1e-30);
}

#[test]
fn a_solution_that_is_not_the_best_has_no_duals() {
    let model = lp("max\n 3 x + 2 y\nst\n x + y <= 4\nend");
    let stopped = || Run::new(&model).with_settings(Settings::new().with_time_limit(Duration::ZERO));
    let report = stopped().with_start(&[1.0, 1.0]).solve().unwrap();
    assert!(matches!(stopped().duals(&report), Err(Error::NoDuals(cause)) if cause.contains("would be better")));
    let (duals, warnings) = logged(Level::Warn, || model.duals(&[1.0, 1.0]).unwrap());
    assert!(duals.rows() == [3.0] && warnings[0].contains("the best ones"), "{warnings:?}");
    assert!(logged(Level::Warn, || model.duals(&[4.0, 0.0])).1.is_empty());
    let kept = || Run::new(&model).with_start(&[1.0, 1.0]).with_kept([0]);
    assert_eq!(kept().duals(&kept().solve().unwrap()).unwrap().rows(), [2.0]);
}

/// This program takes minutes, so a search for its duals that ignored the limit would end with another cause.
#[test]
fn duals_keep_the_limits_of_their_run() {
    let (model, token) = (program(1, 20_000), CancelToken::new());
    let random = &mut Rng::with_seed(1);
    let _ = (random.bool(), random.usize(..2));
    let planted: Vec<_> = (0..model.variable_count()).map(|_| f64::from(random.u32(..9))).collect();
    token.cancel();
    for settings in [Settings::new().with_time_limit(Duration::ZERO), Settings::new().with_cancel_token(token)] {
        let run = || Run::new(&model).with_settings(settings.clone());
        let report = run().with_start(&planted).solve().unwrap();
        for error in [run().duals(&report).unwrap_err(), run().duals_at(&planted).unwrap_err()] {
            assert!(error.to_string().contains("stopped"), "{error}");
        }
    }
}

#[test]
fn a_farkas_certificate_adds_up_to_a_contradiction() {
    for seed in seeds(12) {
        let mut model = program(seed, if seed % 2 == 0 { 6 } else { 90 });
        let best = Run::new(&model).solve().unwrap();
        assert!(matches!(Run::new(&model).farkas_certificate(&best), Err(Error::NoDuals(_))));
        let sign = if model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
        let largest = model.variables().fold(0.0, |most: f64, variable| most.max(variable.cost().abs()));
        let costs: Vec<_> = model.variables().map(|variable| sign * variable.cost() / largest).enumerate().collect();
        model.add_row(Row::new("better", costs).at_most(sign * best.objective().unwrap() / largest - 0.5)).unwrap();
        let report = Run::new(&model).solve().unwrap();
        assert_eq!(report.status(), Status::Infeasible, "{seed}");
        let certificate = Run::new(&model).farkas_certificate(&report).unwrap();
        assert!(dual_value(&model, &certificate, &vec![0.0; model.variable_count()], 1.0) > 0.0, "{seed}");
    }
    let parity = lp("min\n x\nst\n 2 x = 1\ngeneral\n x\nend");
    assert!(matches!(
        Run::new(&parity).farkas_certificate(&Run::new(&parity).solve().unwrap()),
        Err(Error::NoDuals(_))
    ));
}
