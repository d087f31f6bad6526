//! What good_lp's tests and docs promise of a solver, and what the plug-in adds.

use crate::support::knapsacks;
use augmint::{AugmintProblem, Method, Reason, Settings, Status, augmint};
use good_lp::solvers::MipGapError;
use good_lp::{
    Expression, ObjectiveDirection, ProblemVariables, ResolutionError, Solution, SolutionStatus, Solver, SolverModel,
    StaticSolver, Variable, WithInitialSolution, WithMipGap, WithTimeLimit, constraint, variable, variables,
};
use std::ops::ControlFlow;

/// Maximise 4x + 3y over 2x + y ≤ 9 and x + 3y ≤ 11, in integers: 19, at (4, 1).
fn small<S: Solver>(solver: S, initial: Option<(i32, i32)>) -> (S::Model, [Variable; 2]) {
    let mut vars = ProblemVariables::new();
    let [x, y] = [initial.map(|start| start.0), initial.map(|start| start.1)].map(|value| {
        let definition = variable().integer().min(0);
        vars.add(value.into_iter().fold(definition, |definition, value| definition.initial(value)))
    });
    (
        vars.maximise(4 * x + 3 * y).using(solver).with(constraint!(2 * x + y <= 9)).with(constraint!(x + 3 * y <= 11)),
        [x, y],
    )
}

fn at(solution: &impl Solution, variables: [Variable; 2]) -> [f64; 2] {
    variables.map(|variable| solution.value(variable))
}

#[test]
fn it_is_a_named_static_solver_with_every_method() {
    fn name(solver: impl StaticSolver) -> &'static str {
        good_lp::solver_name(solver)
    }
    assert_eq!(name(augmint), "augmint");
    for &method in Method::ALL.iter().filter(|&&method| method != Method::BitScaling) {
        let (problem, xy) = small(augmint, None);
        let solution = problem.with_settings(Settings::new().with_method(method)).solve().unwrap();
        assert!(matches!(solution.status(), SolutionStatus::Optimal));
        assert_eq!(
            (at(&solution, xy), solution.eval(xy[0] - xy[1] + 1), solution.report().objective()),
            ([4.0, 1.0], 4.0, Some(19.0))
        );
    }
}

#[test]
fn continuous_and_free_variables_with_every_kind_of_constraint() {
    variables! { vars: a <= 1; 2 <= b <= 4; c; unused; }
    let problem =
        vars.minimise(b - 3 * a).using(augmint).with_all([(a + 2.5) << b, (a + b) >> 1, constraint!(2 * c == a - b)]);
    let solution = problem.solve().unwrap();
    assert_eq!([a, b, c, unused].map(|variable| solution.value(variable)), [1.0, 3.5, -1.25, 0.0]);
}

#[test]
fn a_chain_of_a_thousand_variables() {
    let mut vars = ProblemVariables::new();
    let chain = vars.add_vector(variable().clamp(0, 999), 1000);
    let problem = vars.minimise(chain.iter().sum::<Expression>()).using(augmint);
    let solution = problem.with_all(chain.windows(2).map(|pair| constraint!(pair[1] >= pair[0] + 1))).solve().unwrap();
    assert!(chain.iter().zip(0..).all(|(&link, place)| (solution.value(link) - f64::from(place)).abs() < 1e-8));
}

#[test]
fn infeasible_and_unbounded_are_good_lps_own_errors() {
    variables! { vars: x; }
    let problem = || vars.clone().maximise(x).using(augmint).with(constraint!(x >= 10));
    assert_eq!(problem().with(constraint!(x <= 9)).solve().err(), Some(ResolutionError::Infeasible));
    assert_eq!(problem().solve().err(), Some(ResolutionError::Unbounded));
    assert_eq!(problem().with(Expression::from(1).leq(0)).solve().err(), Some(ResolutionError::Infeasible));
    variables! { crossed: 3 <= y <= 2; }
    assert_eq!(crossed.minimise(y).using(augmint).solve().err(), Some(ResolutionError::Infeasible));
    assert!(ProblemVariables::new().minimise(0).using(augmint).solve().is_ok());
}

#[test]
fn constraints_get_the_references_that_other_solvers_give() {
    let ((mut ours, [x, _]), (mut theirs, _)) = (small(augmint, None), small(good_lp::microlp, None));
    let references = [0, 1].map(|_| ours.add_constraint(constraint!(x <= 3)));
    assert_eq!(references, [0, 1].map(|_| theirs.add_constraint(constraint!(x <= 3))));
    assert_ne!(references[0], references[1]);
}

#[test]
fn both_kinds_of_initial_values_are_the_start() {
    let (problem, xy) = small(augmint, Some((1, 2)));
    let solution = problem.with_time_limit(0).solve().unwrap();
    assert!(matches!(solution.status(), SolutionStatus::TimeLimit));
    assert_eq!(at(&solution, xy), [1.0, 2.0]);

    let (problem, xy) = small(augmint, Some((1, 2)));
    assert_eq!(at(&problem.with_initial_solution([(xy[0], 3.0)]).with_time_limit(0).solve().unwrap(), xy), [3.0, 0.0]);

    let (problem, xy) = small(augmint, Some((9, 9)));
    assert_eq!(at(&problem.solve().unwrap(), xy), [4.0, 1.0]);
}

/// With no calls allowed, the result is the start as the run took it up.
#[test]
fn starts_are_snapped_completed_and_repaired_as_in_the_library() {
    for (start, taken) in
        [(&[20.000_000_1, 34.0][..], [20.0, 34.0]), (&[5.0], [5.0, 43.0]), (&[21.0, 34.0], [20.0, 34.0])]
    {
        variables! { vars: 0 <= x (integer); 0 <= y (integer); }
        let problem = vars.maximise(x).using(augmint).with(constraint!(3 * x + 5 * y == 230));
        let problem = problem.with_initial_solution([x, y].into_iter().zip(start.iter().copied()));
        assert_eq!(at(&problem.with_settings(Settings::new().with_call_limit(0)).solve().unwrap(), [x, y]), taken);
    }
}

#[test]
fn solutions_pass_between_solvers_in_one_call() {
    let (theirs, xy) = small(good_lp::microlp, None);
    let theirs = theirs.with(constraint!(xy[0] <= 1)).solve().unwrap();
    let ours = small(augmint, None).0.with_start_from(&theirs).solve().unwrap();
    assert_eq!((ours.report().start_objective(), ours.report().objective()), (Some(13.0), Some(19.0)));
    let back = small(good_lp::highs, None).0.with_initial_solution(ours.values()).with_time_limit(0).solve().unwrap();
    assert_eq!(at(&back, xy), [4.0, 1.0]);
}

#[test]
fn the_gap_is_validated_and_gives_its_own_status() {
    let problem = || small(augmint, None).0;
    assert_eq!((problem().mip_gap(), problem().with_mip_gap(0.25).unwrap().mip_gap()), (None, Some(0.25)));
    assert_eq!(problem().with_mip_gap(-0.0).err(), Some(MipGapError::Negative));
    assert_eq!(problem().with_mip_gap(f32::INFINITY).err(), Some(MipGapError::Infinite));
    assert!(problem().with_mip_gap(f32::NAN).is_err());

    let hard = knapsacks(10, 150);
    let mut vars = ProblemVariables::new();
    let x = vars.add_vector(variable().binary(), hard.variable_count());
    let value: Expression = hard.variables().zip(&x).map(|(item, &x)| item.cost() * x).sum();
    let rows = hard.rows().map(|row| row.terms().iter().map(|&(j, a)| a * x[j]).sum::<Expression>().leq(row.upper()));
    let solution = vars
        .maximise(value)
        .using(augmint)
        .with_mip_gap(0.5)
        .unwrap()
        .with_settings(Settings::new())
        .with_all(rows)
        .solve()
        .unwrap();
    assert!(matches!(solution.status(), SolutionStatus::GapLimit) && solution.report().gap().unwrap() <= 0.5);
}

#[test]
fn a_run_without_a_proof_is_never_optimal() {
    let solution = small(augmint, None).0.with_observer(|_, _| ControlFlow::Break(())).solve().unwrap();
    assert!(matches!(solution.status(), SolutionStatus::TimeLimit));
    assert_eq!((solution.report().status(), solution.report().reason()), (Status::Feasible, Reason::Observer));

    let (problem, [x, y]) = small(augmint, None);
    assert!(matches!(problem.with(constraint!(x + y == 3)).with_time_limit(0).solve(), Err(ResolutionError::Other(_))));
}

#[test]
fn the_second_constructor_keeps_names_and_the_constant() {
    let mut vars = ProblemVariables::new();
    let crates = vars.add_vector(variable().integer().clamp(0, 2).name("crate").initial(1), 2);
    let problem = AugmintProblem::new(vars, ObjectiveDirection::Maximisation, crates[0] + 2 * crates[1] + 100);
    let problem = problem.with(constraint!(crates[0] + crates[1] <= 3).set_name("truck".into()));
    assert!(problem.model().unwrap().to_string().contains("truck: crate + crate_1 <= 3"));
    let solution = problem.solve().unwrap();
    assert_eq!((solution.report().start_objective(), solution.report().objective()), (Some(103.0), Some(105.0)));
}

#[test]
fn bad_input_is_an_error_that_names_the_cause() {
    let cause = |problem: AugmintProblem| problem.solve().unwrap_err().to_string();
    let (problem, x) = (|| small(augmint, None).0, small(augmint, None).1[0]);
    let foreign = ProblemVariables::new().add_vector(variable(), 3)[2];
    assert!(cause(problem().with(constraint!(f64::NAN * x <= 1))).contains("the coefficient of v0 in row c2"));
    assert!(cause(problem().with(constraint!(foreign <= 1))).contains("another problem"));
    assert!(cause(problem().with_initial_solution([(foreign, 1.0)])).contains("another problem"));
    assert!(cause(problem().with_initial_solution([(x, f64::NAN)])).contains("the start value of v0"));
    assert!(cause(problem().with_time_limit(-1)).contains("time limit"));
    assert!(problem().with_time_limit(f64::INFINITY).solve().unwrap().value(foreign).is_nan());
    for definition in [variable().min(f64::NAN), variable().min(f64::INFINITY)] {
        let mut vars = ProblemVariables::new();
        let y = vars.add(definition);
        assert!(cause(vars.minimise(y).using(augmint)).contains("bound"));
    }
    variables! { vars: 0 <= y <= 1; }
    assert!(cause(vars.minimise(f64::NAN * y).using(augmint)).contains("cost"));
}

#[test]
fn an_oracles_error_does_not_lose_the_point() {
    variables! { vars: 0 <= x (integer) <= 9; 0 <= y (integer) <= 9; }
    let problem = vars.maximise(x + y).using(augmint).with(constraint!(2 * x + 3 * y <= 12));
    let solution =
        problem.with_initial_solution([(x, 1.0)]).with_oracle(augmint::oracle::FlowOracle::new()).solve().unwrap();
    assert!(solution.value(x) == 1.0 && matches!(solution.status(), SolutionStatus::TimeLimit));
    assert!(solution.report().cause().unwrap().contains("the flow oracle does not fit"));
}
