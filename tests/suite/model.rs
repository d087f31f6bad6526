//! Building, printing and checking a model.

use crate::support::lp;
use crate::truth::{Sample, seeds};
use augmint::{Model, ModelError, Row, Sense, Variable, ViolationKind};

#[test]
fn a_model_prints_and_gives_back_its_parts() {
    let mut model = Model::new(Sense::Maximize);
    let x = Variable::integer("x").with_bounds(-2.0, 3.0).with_cost(-1.5);
    model.add_variable(x.clone()).unwrap();
    model.add_variable(Variable::continuous("y").with_bounds(-1e30, 1e20).with_cost(1.0)).unwrap();
    model.add_row(Row::new("r", [(1, 2.0), (0, 1.0), (1, -3.0)]).at_least(1.0).at_most(4.0)).unwrap();
    model.set_constant(7.0).unwrap();
    assert_eq!(
        model.to_string(),
        "maximize\n  -1.5 x + y + 7\nsubject to\n  r: 1 <= x - y <= 4\nwith\n  -2 <= x <= 3, integer\n  y free"
    );
    assert_eq!(model.variables().next(), Some(x));
    assert_eq!(model.rows().next().unwrap().terms(), [(0, 1.0), (1, -1.0)]);
}

#[test]
fn bad_parts_are_refused_by_name_and_change_nothing() {
    let mut model = Model::new(Sense::Minimize);
    model.add_variable(Variable::binary("x")).unwrap();
    let before = model.clone();
    let errors = [
        (model.add_variable(Variable::binary("x")), "two variables named x"),
        (model.add_variable(Variable::binary("y").with_cost(f64::NAN)), "the cost of variable y is NaN"),
        (
            model.add_variable(Variable::integer("y").with_bounds(f64::INFINITY, f64::INFINITY)),
            "the lower bound of variable y is inf",
        ),
        (model.add_row(Row::new("r", [(0, f64::INFINITY)])), "the coefficient of x in row r is inf"),
        (model.add_row(Row::new("r", [(0, 1.0)]).at_most(f64::NAN)), "the upper bound of row r is NaN"),
        (model.add_row(Row::new("r", [(4, 1.0)])), "row r refers to variable 4"),
    ];
    for (result, cause) in errors {
        assert!(result.as_ref().unwrap_err().to_string().contains(cause), "{result:?}");
    }
    assert_eq!(model, before);
    assert!(matches!(model.check(&[]), Err(ModelError::WrongLength { expected: 1, found: 0, .. })));
}

#[test]
fn the_check_agrees_with_integer_arithmetic() {
    for seed in seeds(100) {
        let sample = Sample::new(seed, false);
        let model = sample.model();
        for (point, feasible) in sample.lattice() {
            assert_eq!(model.check(&point).unwrap().is_feasible(), feasible, "seed {seed} at {point:?}");
        }
    }
}

#[test]
fn violations_come_worst_first() {
    let model = lp("min\n x\nst\n cap: x + y <= 2\nbounds\n y <= 3\ngeneral\n x\nend");
    let check = model.check(&[0.5, 4.0]).unwrap();
    let found: Vec<_> =
        check.violations().iter().map(|violation| (violation.kind(), violation.name(), violation.amount())).collect();
    assert_eq!(
        found,
        [(ViolationKind::Row, "cap", 2.5), (ViolationKind::Bound, "y", 1.0), (ViolationKind::Integrality, "x", 0.5)]
    );
    assert!(!model.check(&[f64::NAN, 0.0]).unwrap().is_feasible());
}

#[test]
fn no_row_holds_by_the_size_of_its_integer_terms() {
    let big_m = lp("min\n open\nst\n flow - 1e7 open <= 0\nbinary\n open\nend");
    assert!(!big_m.check(&[1e-7, 1.0]).unwrap().is_feasible());
    let large = lp("min\n x\nst\n 1e9 x + y <= 1e9\nbinary\n x y\nend");
    assert!(!large.check(&[1.0, 1.0]).unwrap().is_feasible());
}
