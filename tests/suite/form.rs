//! The equality form.

use crate::support::{backends, lp, whole};
use crate::truth::{Sample, seeds};
use augmint::form::FormError;
use augmint::{EqualityForm, Rational, Sense};

fn form_of(text: &str) -> EqualityForm {
    EqualityForm::builder(&lp(text)).build().unwrap()
}

#[test]
fn feasible_points_map_both_ways_and_keep_their_order() {
    let mut mapped_points = 0;
    for seed in seeds(200) {
        let sample = Sample::new(seed, false);
        let model = sample.model();
        let Ok(form) = EqualityForm::builder(&model).build() else {
            assert_eq!(sample.optimum(), None, "seed {seed}");
            continue;
        };
        let sign = if model.sense() == Sense::Maximize { 1.0 } else { -1.0 };
        let mut values: Vec<(Rational, f64)> = Vec::new();
        for (point, feasible) in sample.lattice() {
            let mapped = form.to_form(&point);
            assert_eq!(mapped.is_ok(), feasible, "seed {seed} at {point:?}");
            let Ok(x) = mapped else { continue };
            assert_eq!(form.to_model(&x).unwrap(), point);
            for equation in form.equations() {
                assert_eq!(&equation.terms().iter().map(|(j, a)| a * &x[*j]).sum::<Rational>(), equation.rhs());
            }
            values.push((
                form.columns().iter().zip(&x).map(|(column, x)| column.cost() * x).sum(),
                sign * sample.objective(&point),
            ));
        }
        values.sort_by(|a, b| a.0.cmp(&b.0));
        assert!(
            values.windows(2).all(|pair| pair[0].0.cmp(&pair[1].0) == pair[0].1.partial_cmp(&pair[1].1).unwrap()),
            "seed {seed}"
        );
        mapped_points += values.len();
    }
    assert!(mapped_points > 1000, "{mapped_points}");
}

#[test]
fn rows_become_coprime_integers_with_limits_rounded_inward() {
    let form = form_of(
        "max\n 0.5 x + 0.25 y\nst\n a: 0.1 x + 0.2 y <= 0.35\n b: 6 x + 4 y >= 3\n c: 1 <= 0.333333333333 x + y <= 2.5\nbounds\n x <= 3\n y <= 2\ngeneral\n x y\nend",
    );
    let expected = "maximize\n  2 x + y\nsubject to\n  a: x + 2 y + s_a = 3\n  b: 3 x + 2 y - s_b = 2\n  c: x + 3 y + s_c = 7\nwith\n  \
        0 <= x <= 3, integer\n  0 <= y <= 2, integer\n  0 <= s_a <= 3, integer\n  0 <= s_b <= 11, integer\n  0 <= s_c <= 4, integer";
    assert_eq!(form.to_string(), expected);
    assert_eq!((form.largest_cost(), form.largest_bound()), (whole(2), whole(11)));
}

#[test]
fn missing_bounds_come_from_propagation() {
    let form = form_of("max\n x + y\nst\n y - 2 x <= 1\n 3 x <= 10\ngeneral\n x y\nend");
    assert_eq!([0, 1].map(|j| form.columns()[j].upper().cloned()), [Some(whole(3)), Some(whole(7))]);
}

/// No single row bounds a variable here: the triangle has corners (-4.75, -2.75), (-15, -13) and (-4/3, -37/6).
#[test]
fn missing_bounds_come_from_the_relaxation() {
    let model = lp(
        "min\n x + y\nst\n x + y <= -7.5\n x - y >= -2\n x - 2 y <= 11\nbounds\n x free\n y free\ngeneral\n x y\nend",
    );
    for backend in backends() {
        let form = EqualityForm::builder(&model).with_backend(backend).build().unwrap();
        assert!(form.is_within_theory(), "{form}");
        assert_eq!(form.to_form(&[-15.0, -13.0]).unwrap()[..2], [whole(0), whole(0)]);
        assert_eq!([0, 1].map(|j| form.columns()[j].upper().cloned()), [Some(whole(13)), Some(whole(10))]);
    }
}

#[test]
fn models_outside_the_theory_have_a_form_too() {
    let form =
        form_of("min\n x - y + z\nst\n r: x - y + 0.5 z >= 1.25\nbounds\n -inf <= y <= 4\n z free\ngeneral\n x\nend");
    let expected = "maximize\n  -x - y' - z\nsubject to\n  r: x + y' + 1/2 z - s_r = 21/4\nwith\n  x >= 0, integer\n  y' >= 0, where y = -y' + 4\n  z free\n  s_r >= 0";
    assert_eq!(form.to_string(), expected);
    assert!(!form.is_within_theory());
    assert_eq!(form.to_model(&form.to_form(&[9.0, 1.5, -2.0]).unwrap()).unwrap(), [9.0, 1.5, -2.0]);
}

#[test]
fn a_row_that_cannot_hold_is_named() {
    let error =
        EqualityForm::builder(&lp("min\n x\nst\n parity: 6 x + 4 y = 5\ngeneral\n x y\nend")).build().unwrap_err();
    assert_eq!(error, FormError::Infeasible("row parity cannot hold".into()));
}
