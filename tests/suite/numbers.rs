//! Numbers at the edges of what floating-point solvers handle, against independent truth.

use crate::support::{configurations, solve};
use crate::truth::{Family, Sample, seeds};
use augmint::{Model, Row, Sense, Settings, Source, Status, Variable};

/// The same model with its costs and rows multiplied by these factors.
fn scaled(model: &Model, costs: f64, rows: f64) -> Model {
    let mut scaled = Model::new(model.sense());
    for variable in model.variables() {
        let cost = variable.cost() * costs;
        scaled.add_variable(variable.with_cost(cost)).unwrap();
    }
    for row in model.rows() {
        let terms = row.terms().iter().map(|&(j, a)| (j, a * rows));
        scaled.add_row(Row::new("", terms).at_least(row.lower() * rows).at_most(row.upper() * rows)).unwrap();
    }
    scaled
}

#[test]
fn the_units_of_costs_and_rows_do_not_change_the_optimum() {
    for settings in configurations() {
        for (seed, (costs, rows)) in seeds(24)
            .zip([(1e-8, 1.0), (1e9, 1.0), (1.0, 1e-9), (1.0, 1e7), (1e-8, 1e-7), (1e9, 1e6)].into_iter().cycle())
        {
            let sample = Sample::of(Family::General, seed);
            let (report, points) = (solve(&scaled(&sample.model(), costs, rows), &settings), sample.feasible_points());
            let values = report.values().unwrap().to_vec();
            assert!(report.status() == Status::Optimal && points.contains(&values), "seed {seed}, {settings:?}");
            assert_eq!(
                Some(sample.merit(&values)),
                points.iter().map(|x| sample.merit(x)).max(),
                "seed {seed}, {settings:?}"
            );
        }
    }
}

/// Plants with rents serve a small demand, and each is tied to its output by a huge M. A backend can
/// open one by 10⁻⁷, within its integrality tolerance, and pay next to no rent.
#[test]
fn big_m_rows_cannot_be_slipped_through() {
    // On the listed seeds, a backend left to itself proves a wrong optimum or none.
    for seed in seeds(4).chain([15, 19, 27, 46, 51, 75, 86]) {
        let big = [1e6, 1e7, 1e8, 1e9][seed as usize % 4];
        let random = &mut fastrand::Rng::with_seed(seed);
        let plants: Vec<_> = (0..4).map(|_| (f64::from(random.u32(50..1000)), f64::from(random.u32(1..90)))).collect();
        let (demand, mut model) = (f64::from(random.u32(1..20)) / 2.0, Model::new(Sense::Minimize));
        let mut outputs = Vec::new();
        for &(rent, price) in &plants {
            let open = model.add_variable(Variable::binary("").with_cost(rent)).unwrap();
            let output = model.add_variable(Variable::continuous("").with_cost(price)).unwrap();
            model.add_row(Row::new("", [(output, 1.0), (open, -big)]).at_most(0.0)).unwrap();
            outputs.push((output, 1.0));
        }
        model.add_row(Row::new("", outputs).at_least(demand)).unwrap();
        let optimum = plants.iter().map(|(rent, price)| rent + price * demand).fold(f64::INFINITY, f64::min);
        // The search would find the optimum by itself, and hide a false proof.
        let helpers = || Source::SEARCH.iter().copied().filter(|&source| source != Source::Tree);
        for settings in configurations().into_iter().map(|settings| helpers().fold(settings, Settings::without)) {
            let report = solve(&model, &settings);
            let is_right = report.status() == Status::Optimal && (report.objective().unwrap() - optimum).abs() < 1e-3;
            assert!(is_right, "seed {seed}, {settings:?}: the optimum is {optimum}\n{report}");
        }
    }
}

/// With two variables, trying every value of one is brute force.
#[test]
fn bounds_in_the_millions() {
    for seed in seeds(3) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [a, b, p, q] = [(); 4].map(|()| random.i64(3..60));
        let (top, capacity) = (random.i64(1_000_000..2_000_000), random.i64(20_000_000..40_000_000));
        let optimum = (0..=top.min(capacity / a)).map(|x| p * x + q * ((capacity - a * x) / b).min(top)).max().unwrap();
        let model = crate::support::lp(&format!(
            "max\n {p} x + {q} y\nst\n {a} x + {b} y <= {capacity}\nbounds\n x <= {top}\n y <= {top}\ngeneral\n x y\nend"
        ));
        for settings in configurations() {
            let report = solve(&model, &settings);
            assert_eq!(
                (report.status(), report.objective()),
                (Status::Optimal, Some(optimum as f64)),
                "seed {seed}, {settings:?}"
            );
        }
    }
}
