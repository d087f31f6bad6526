//! What good_lp drops or rewrites on the way to us. `tests/oldest_good_lp` runs these on the oldest version that we allow.

use crate::logging::logged;
use augmint::{AugmintProblem, AugmintSolution, CancelToken, Reason, Settings, SolveError, Status, augmint};
use good_lp::{
    DualValues, ObjectiveDirection, Solution, SolutionWithDual, SolverModel, Variable, WithInitialSolution, WithMipGap,
    constraint, variables,
};
use log::Level;
use std::rc::Rc;

/// Maximise a + 2b + 3c over binaries, from zero.
fn three() -> (AugmintProblem, [Variable; 3]) {
    variables! { vars: a (binary); b (binary); c (binary); }
    let problem = vars.maximise(a + 2 * b + 3 * c).using(augmint);
    (problem.with_initial_solution([(a, 0.0), (b, 0.0), (c, 0.0)]), [a, b, c])
}

fn values(solution: &AugmintSolution) -> Vec<f64> {
    solution.values().map(|(_, value)| value).collect()
}

#[test]
fn what_if_keeps_the_limits_on_changes_until_they_are_lifted() {
    let (problem, [a, b, c]) = three();
    let first = problem.with_kept([c]).with_max_changes(1).solve().unwrap();
    let again = first.what_if().solve().unwrap();
    for solution in [&first, &again, &again.what_if().solve().unwrap()] {
        let report = solution.report();
        assert_eq!((values(solution), report.change_count()), (vec![0.0, 1.0, 0.0], Some(1)));
        assert_eq!((report.status(), report.max_changes(), report.kept_count()), (Status::Optimal, Some(1), 1));
    }
    assert_eq!(values(&first.what_if().with_cost(a, 5.0).solve().unwrap()), [1.0, 0.0, 0.0]);
    assert_eq!(values(&first.what_if().with_max_changes(2).solve().unwrap()), [1.0, 1.0, 0.0]);
    assert_eq!(values(&first.what_if().with_start_from(&first).solve().unwrap()), [1.0, 1.0, 0.0]);
    assert_eq!(values(&first.what_if().without_limits_on_changes().solve().unwrap()), [1.0; 3]);
    let grouped = three().0.with_group("ab", [a, b], 1).with_group("c", [c], 2).with_max_changes(1).solve().unwrap();
    assert_eq!(values(&grouped.what_if().solve().unwrap()), [1.0, 1.0, 0.0]);
}

#[test]
fn what_if_keeps_a_cancel_token_only_if_it_is_unspent() {
    let cancellable = |token: &CancelToken| three().0.with_settings(Settings::new().with_cancel_token(token.clone()));
    let token = CancelToken::new();
    let later = cancellable(&token).with_max_changes(0).solve().unwrap().what_if().with_max_changes(2);
    token.cancel();
    assert_eq!(later.solve().unwrap().report().reason(), Reason::Cancelled);
    let stopped = cancellable(&token).solve().unwrap();
    assert_eq!((stopped.report().reason(), values(&stopped)), (Reason::Cancelled, vec![0.0; 3]));
    assert_eq!(values(&stopped.what_if().solve().unwrap()), [1.0; 3]);
}

#[test]
fn a_target_or_a_gap_warns_where_the_objectives_constant_is_lost() {
    variables! { vars: 0 <= a (integer) <= 9; }
    let target = Settings::new().with_target(5.0);
    let through_using = || vars.clone().minimise(10 - a).using(augmint);
    let warnings = |problem: AugmintProblem| logged(Level::Warn, || problem.solve().unwrap());
    for (problem, word) in
        [(through_using().with_settings(target.clone()), "target"), (through_using().with_mip_gap(0.1).unwrap(), "gap")]
    {
        let (solution, lines) = warnings(problem);
        assert!(matches!(&lines[..], [line] if line.contains("constant") && line.contains(word)), "{lines:?}");
        assert_eq!(warnings(solution.what_if()).1, lines);
    }
    assert!(warnings(through_using()).1.is_empty());
    let whole = AugmintProblem::new(vars.clone(), ObjectiveDirection::Minimisation, 10 - a);
    let (solution, lines) = warnings(whole.with_settings(target));
    assert!(solution.value(a) >= 5.0 && lines.is_empty(), "{lines:?}");
}

#[test]
fn a_set_of_type_2_is_a_list_in_any_form_or_a_weighted_sum() {
    let [a, b, c] = three().1;
    let solved = |add: &dyn Fn(&mut AugmintProblem)| {
        let mut problem = three().0;
        add(&mut problem);
        problem.solve().map(|solution| values(&solution))
    };
    let list = vec![b, a, c];
    let forms: [&dyn Fn(&mut AugmintProblem); 6] = [
        &|problem| _ = problem.add_sos2(&[b, a, c]),
        &|problem| _ = problem.add_sos2(&list),
        &|problem| _ = problem.add_sos2(&list[..]),
        &|problem| _ = problem.add_sos2(&mut list.clone()),
        &|problem| _ = problem.add_sos2(&Rc::new(list.clone())),
        &|problem| _ = problem.add_sos2(2 * a - b + 7 * c),
    ];
    forms.into_iter().for_each(|add| assert_eq!(solved(add), Ok(vec![1.0, 0.0, 1.0])));
    assert_eq!(solved(&|problem| _ = problem.add_sos2(&[])), Ok(vec![1.0; 3]));
    assert!(solved(&|problem| _ = problem.add_sos2(a + b + 2 * c)).unwrap_err().to_string().contains("distinct"));
}

#[test]
fn a_constraint_prints_and_is_priced_as_it_was_written() {
    variables! { vars: 0 <= x <= 9; 0 <= y <= 9; on (binary); }
    let mut problem = vars.minimise(2 * x + y).using(augmint);
    let least = problem.add_constraint(constraint!(x >= 5));
    let replaced = problem.add_constraint(constraint!(y >= 1));
    // The oldest good_lp forgets how a constraint was written, so its own HiGHS solver prices x ≥ 5 as −x ≤ −5.
    variables! { linear: 0 <= z <= 9; }
    let mut theirs = linear.minimise(2 * z).using(good_lp::highs);
    let their_least = theirs.add_constraint(constraint!(z >= 5));
    if theirs.solve().unwrap().compute_dual().dual(their_least) == -2.0 {
        assert_eq!(env!("CARGO_PKG_NAME"), "augmint-oldest-good-lp");
        return assert_eq!(problem.solve().unwrap().compute_dual().dual(least), -2.0);
    }
    assert!(problem.model().unwrap().to_string().contains("c0: v0 >= 5\n  c1: v1 >= 1"));
    problem.add_indicator(on, true, constraint!(x + y >= 7));
    let problem = problem.with_replaced(&replaced, constraint!(-y <= -2));
    let text = problem.model().unwrap().to_string();
    assert!(text.contains("c0: v0 >= 5\n  c1: -v1 <= -2\n  l0: v2 = 1 -> v0 + v1 >= 7"), "{text}");
    let first = problem.solve().unwrap();
    assert_eq!(first.what_if().model().unwrap().to_string(), text);
    let mut again = first.what_if().solve().unwrap();
    let duals = again.compute_dual();
    assert_eq!((duals.dual(least), duals.dual(replaced)), (2.0, -1.0));
    let Err(SolveError::NoSolution(failure)) = first.what_if().with(constraint!(x <= 4)).try_solve() else { panic!() };
    assert!(failure.to_string().contains("c0: v0 >= 5\n  c2: v0 <= 4"), "{failure}");
}

#[test]
fn a_run_logs_each_better_solution_and_its_inner_runs_log_none() {
    let (solution, lines) = logged(Level::Info, || three().0.solve().unwrap());
    assert_eq!(lines.len() as u64, solution.report().steps() + 1, "{lines:?}");
    assert!(lines[0].contains("objective 0 ") && lines[0].ends_with("start"), "{lines:?}");
    assert!(lines.last().unwrap().contains("objective 6 "), "{lines:?}");
    let (_, lines) = logged(Level::Info, || three().0.explain().unwrap().html());
    assert_eq!(lines.iter().filter(|line| line.contains("objective 0 ")).count(), 1, "{lines:?}");
}
