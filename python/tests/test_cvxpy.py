"""CVXPY's tests of its solvers, run on ours, and what those leave out."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests.solver_test_helpers import StandardTestInfeasibleProblems, StandardTestLPs
from support import endless, points, small

from augmint.cvxpy import AUGMINT


@pytest.mark.parametrize("name", [name for name in vars(StandardTestLPs) if name.startswith("test_")])
def test_cvxpys(name):
    if name == "test_lp_7":
        pytest.skip("it is for the multiple-precision solver SDPA, which it imports")
    getattr(StandardTestLPs, name)(AUGMINT())


@pytest.mark.parametrize("seed", range(20))
def test_the_answer_is_that_of_brute_force(seed):
    costs, matrix, lower, upper = small(seed)
    x, feasible = cp.Variable(5, integer=True, bounds=[-1, 2]), points(matrix, lower, upper)
    problem = cp.Problem(cp.Maximize(costs @ x + 7), [matrix @ x >= lower, matrix @ x <= upper])
    problem.solve(solver=AUGMINT())
    assert problem.status == ("optimal" if len(feasible) else "infeasible")
    assert problem.solution.opt_val == pytest.approx(max(feasible @ costs, default=-np.inf) + 7)


def knapsack(*more):
    data, x, spare = endless(), cp.Variable((20, 15), boolean=True), cp.Variable(nonneg=True)
    weights, _, room = data["constraints"]
    flat = cp.vec(x, order="C")
    rows = [weights @ flat + spare <= room, *(rule(flat) for rule in more)]
    return cp.Problem(cp.Minimize(data["c"] @ flat + 5), rows), x, spare


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_the_values_of_matrices_are_the_start_of_each_solve():
    problem, x, spare = knapsack()
    for place in (7, 40):
        start = np.eye(300)[place].reshape(20, 15)
        x.value, spare.value = start, place
        problem.solve(solver=AUGMINT(), time_limit=0)
        assert (problem.status, x.value.tolist(), spare.value) == ("user_limit", start.tolist(), place)
        assert problem.solver_stats.extra_stats.objective == pytest.approx(problem.value)
    problem.solve(solver=AUGMINT(), warm_start=False, gap=0.1)
    assert problem.solver_stats.extra_stats.start_objective is None


def test_a_run_with_no_solution_raises():
    problem, x, _ = knapsack(lambda flat: np.arange(300) @ flat == 7777)
    with pytest.raises(cp.SolverError, match="time-limit"):
        problem.solve(solver=AUGMINT(), time_limit=0)
    assert x.value is None


def test_a_quadratic_term_is_refused():
    x = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match="AUGMINT"):
        cp.Problem(cp.Minimize(x**2)).solve(solver=AUGMINT())


@pytest.mark.parametrize("name", ["test_lp_ineq_constraints", "test_lp_eq_constraints"])
def test_cvxpys_certificates(name):
    getattr(StandardTestInfeasibleProblems, name)(AUGMINT())


@pytest.mark.parametrize("seed", range(10))
def test_an_infeasible_linear_program_has_a_farkas_certificate(seed):
    random, x = np.random.default_rng(seed), cp.Variable(4)
    matrix, limits, weights = random.normal(size=(6, 4)), random.normal(size=6), random.random(6)
    matrix, limits = np.vstack([matrix, -weights @ matrix]), np.append(limits, -weights @ limits - 1)
    rows = matrix @ x <= limits
    assert cp.Problem(cp.Minimize(cp.sum(x)), [rows]).solve(solver=AUGMINT()) == np.inf
    ray = rows.dual_value / np.abs(rows.dual_value).max()
    assert ray.min() >= -1e-9
    assert np.abs(ray @ matrix).max() < 1e-7 < -ray @ limits


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate", "ignore:there are no dual values")
def test_a_symmetric_variable_keeps_its_start():
    x = cp.Variable((2, 2), symmetric=True)
    x.value = np.array([[1.0, 2.0], [2.0, 3.0]])
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [x >= 0, x <= 9, cp.sum(x) <= 12])
    assert problem.solve(solver=AUGMINT(), time_limit=0) == pytest.approx(8)


@pytest.mark.parametrize("options", [{"gap": 0.1}, {"mip_abs_gap": 1e6}])
def test_a_gap_that_is_met_is_optimal(options):
    problem, _, _ = knapsack()
    problem.solve(solver=AUGMINT(), **options)
    assert (problem.status, problem.solver_stats.extra_stats.reason) == ("optimal", "gap-limit")
