//! Models at the edges: each must get the right status and value from every method and backend.

use crate::support::{configurations, lp, solve};
use augmint::{Backend, Method, Model, Sense, Settings, Source, Status};

#[track_caller]
fn expect(text: &str, status: Status, objective: Option<f64>) {
    let model = lp(text);
    for settings in configurations() {
        let report = solve(&model, &settings);
        let close = match (report.objective(), objective) {
            (Some(found), Some(expected)) => (found - expected).abs() <= (1e-7 * expected.abs()).clamp(1e-15, 0.1),
            (found, expected) => found == expected,
        };
        assert!(report.status() == status && close, "{settings:?}\n{report}");
    }
}

#[test]
fn infeasible_models() {
    for rows in [
        "6 x + 4 y = 5\ngeneral\n x y",
        "2 x - 2 y = 1\ngeneral\n x y",
        "x + y <= 1\n x + y >= 2",
        "x + y >= 1\nbounds\n 0.2 <= x <= 0.8\ngeneral\n x",
        "x + y >= 1\nbounds\n 3 <= x <= 2",
        "0 x >= 1",
    ] {
        expect(&format!("min\n x + y\nst\n {rows}\nend"), Status::Infeasible, None);
    }
}

#[test]
fn an_infeasible_model_with_a_ray_is_not_unbounded() {
    expect("max\n z\nst\n x + y <= 1\n x + y >= 2\n z - x >= 0\ngeneral\n x z\nend", Status::Infeasible, None);
}

#[test]
fn unbounded_models() {
    expect("max\n x + y\nst\n 2 x - 3 y = 1\ngeneral\n x y\nend", Status::Unbounded, None);
    expect(
        "min\n 4 a - 6.5 b + c\nst\n a - b + c = 0\nbounds\n a >= 1\n b >= 1\n c >= 1\nend",
        Status::Unbounded,
        None,
    );
    expect("min\n 1e-8 x\nst\nbounds\n x free\nend", Status::Unbounded, None);
}

#[test]
fn a_feasible_set_without_bounds_can_have_an_optimum() {
    expect(
        "min\n 3 x + 2 y\nst\n x + y >= -7.5\n x - y >= -2\n x - 2 y <= 11\nbounds\n x free\n y free\ngeneral\n x y\nend",
        Status::Optimal,
        Some(-18.0),
    );
    expect("max\n x - 2 y\nst\n 2 x - 3 y <= 7\ngeneral\n x y\nend", Status::Optimal, Some(3.0));
}

#[test]
fn a_continuous_model() {
    expect("max\n 3 x + 2 y\nst\n x + y <= 4.5\n x + 3 y <= 6\n x <= 3.25\nend", Status::Optimal, Some(139.0 / 12.0));
}

#[test]
fn degenerate_models() {
    expect("min\n 0 x\nst\n 3 x + 5 y = 23\ngeneral\n x y\nend", Status::Optimal, Some(0.0));
    expect("max\n 2 x + 1\nst\nbounds\n x = 3\ngeneral\n x\nend", Status::Optimal, Some(7.0));
    expect(
        "max\n x - y\nst\nbounds\n 0.5 <= x <= 3.7\n -2.5 <= y <= 4\ngeneral\n x y\nend",
        Status::Optimal,
        Some(5.0),
    );
    for settings in configurations() {
        let report = solve(&Model::new(Sense::Minimize), &settings);
        assert_eq!((report.status(), report.values()), (Status::Optimal, Some(&[][..])));
    }
}

#[test]
fn awkward_numbers() {
    expect(
        "min\n 1000 open + flow\nst\n flow - 10000000 open <= 0\n flow >= 1\nbinary\n open\nend",
        Status::Optimal,
        Some(1001.0),
    );
    expect(
        "max\n 1000000000 a + 1000000001 b\nst\n a + b <= 1\nbinary\n a b\nend",
        Status::Optimal,
        Some(1_000_000_001.0),
    );
    expect(
        "max\n 5e-8 a + 4e-8 b + 3e-8 c\nst\n 4 a + 3 b + 2 c <= 5\nbinary\n a b c\nend",
        Status::Optimal,
        Some(7e-8),
    );
    expect("max\n x + y\nst\n 0.1 x + 0.2 y <= 0.3\nbinary\n x y\nend", Status::Optimal, Some(2.0));
    expect(
        "max\n 3 x + 2 y\nst\n x + y <= 1500000\n x - y <= 333333\ngeneral\n x y\nend",
        Status::Optimal,
        Some(3_916_666.0),
    );
    expect(
        "max\n 3.14159265358979 x + y\nst\n 2.71828182845905 x + y <= 10\ngeneral\n x y\nend",
        Status::Optimal,
        Some(10.42477796076937),
    );
}

/// CBC's preprocessing loses the first optimum, and Clp aborts on two rows and two columns.
#[test]
fn models_that_trip_a_backend() {
    expect(
        "max\n 9 a + 8 b + 5 c - 4 d\nst\n -1 <= c <= 5\n 7.4 a - 8.8 b - 6 c + 3 d >= -34.3\nbounds\n -2 <= a <= 2\n 1 <= b <= 4\n c free\n -3 <= d <= 1\ngeneral\n c\nend",
        Status::Optimal,
        Some(66.0),
    );
    expect("min\n -7 x + 3 y\nst\n 9 y >= -10\n 25 x - 10 y <= 190\ngeneral\n x y\nend", Status::Optimal, Some(-53.0));
}

#[test]
fn the_report_says_whether_the_papers_bound_applied() {
    let bound = |text: &str, method| solve(&lp(text), &Settings::new().with_method(method)).call_bound();
    // d = 2, W = 1 and U = 3: 5 phases of at most 9 calls, and the closing call.
    assert_eq!(bound("max\n x\nst\n x <= 3\ngeneral\n x\nend", Method::Scaling), Some(46));
    assert_eq!(bound("max\n x\nst\n x <= 3\ngeneral\n x\nend", Method::Auto), None);
    assert_eq!(bound("max\n x\nst\n x <= 3\nend", Method::Scaling), None);
}

/// The solver stops at a gap of a half, so its points are no proof. It must be asked until it has none.
#[test]
fn a_backend_with_a_gap_of_its_own_still_ends_at_the_optimum() {
    use good_lp::WithMipGap;
    let loose = |problem| good_lp::highs(problem).with_mip_gap(0.5).unwrap();
    let model = crate::support::knapsacks(3, 25);
    let optimum = solve(&model, &Settings::new()).objective();
    for backend in [Backend::good_lp(loose), Backend::good_lp_timed(loose)] {
        let only_tree = Source::SEARCH
            .iter()
            .copied()
            .filter(|&source| source != Source::Tree)
            .fold(Settings::new(), Settings::without);
        let report = solve(&model, &only_tree.with_backend(backend));
        assert_eq!((report.status(), report.objective()), (Status::Optimal, optimum));
    }
}
