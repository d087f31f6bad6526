"""Runs on PuLP 3 and on PuLP 4."""

import math

import pulp
import pytest
from support import endless, points, small

import augmint
from augmint.pulp import AUGMINT

IS_4 = hasattr(pulp, "LpSolveStatus")


def solve(problem, **options):
    """The status's name, and whether there is a solution."""
    ending = problem.solve(AUGMINT(msg=False, **options))
    if IS_4:
        return ending.status.name, ending.has_solution
    return pulp.LpStatus[ending], problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)


def constraint(problem, name):
    return problem.get_constraint_by_name(name)


def knapsack():
    problem, data = pulp.LpProblem("knapsack"), endless()
    x = [problem.add_variable(f"x{j}", cat="Binary") for j in range(300)]
    problem += pulp.lpDot(data["c"].tolist(), x) + 5
    for weights, room in zip(data["constraints"][0].tolist(), data["constraints"][2].tolist(), strict=True):
        problem += pulp.lpDot(weights, x) <= room
    return problem, x


@pytest.mark.parametrize("seed", range(20))
def test_the_answer_is_that_of_brute_force(seed):
    costs, matrix, lower, upper = small(seed)
    problem, feasible = pulp.LpProblem("small", pulp.LpMaximize), points(matrix, lower, upper)
    x = [problem.add_variable(f"x{j}", -1, 2, "Integer") for j in range(5)]
    problem += pulp.lpDot(costs.tolist(), x) + 1e6
    for row, least, most in zip(matrix.tolist(), lower.tolist(), upper.tolist(), strict=True):
        problem += pulp.lpDot(row, x) >= least
        problem += pulp.lpDot(row, x) <= most
    assert solve(problem) == (("Optimal", True) if len(feasible) else ("Infeasible", False))
    if len(feasible):
        best = pytest.approx(max(feasible @ costs) + 1e6, abs=1e-6)
        assert (pulp.value(problem.objective), problem.solverModel.objective) == (best, best)


def test_a_run_that_is_stopped_keeps_its_start_and_claims_no_optimum():
    problem, x = knapsack()
    x[7].setInitialValue(1)
    assert solve(problem, timeLimit=0, warmStart=True) == ("TimeLimit" if IS_4 else "Optimal", True)
    assert IS_4 or problem.sol_status == pulp.LpSolutionIntegerFeasible
    assert [j for j in range(300) if x[j].varValue] == [7]
    assert solve(problem, gapRel=0.1) == ("GapLimit" if IS_4 else "Optimal", True)
    assert problem.solverModel.start_objective is None


def test_a_run_with_no_solution_has_not_solved_the_problem():
    problem, x = knapsack()
    problem += pulp.lpDot(range(300), x) == 7777
    assert solve(problem, timeLimit=0) == ("TimeLimit" if IS_4 else "Not Solved", False)


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_a_dual_is_the_objectives_change_for_a_unit_of_the_limit(sense):
    problem = pulp.LpProblem("duals", sense)
    x, y, z = (problem.add_variable(name, 0, cat="Integer") for name in "xyz")
    problem += sense * (2 * x + 3 * y + 7 * z)
    problem += x + y + z >= 4.5, "need"
    problem += x <= 3, "room"
    problem += y <= 9, "spare"
    assert solve(problem, mip=False) == ("Optimal", True)
    rows = [constraint(problem, name) for name in ("need", "room", "spare")]
    assert [sense * row.pi for row in rows] == [3, -1, 0]
    assert (y.varValue, sense * z.dj, rows[2].slack) == (1.5, 4, 7.5)
    solve(problem)
    assert y.varValue == 2
    assert all(dual is None or math.isnan(dual) for dual in (rows[0].pi, z.dj))


def test_a_set_is_ordered_by_its_weights():
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    x, y, z = (problem.add_variable(name, 0, 1) for name in "xyz")
    problem += 3 * x + 2 * y + z
    weights = {x: 1, y: 3, z: 2}
    if IS_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos2, "near", weights)
    else:
        problem.sos2["near"] = weights
    solve(problem)
    assert [x.varValue, y.varValue, z.varValue] == [1, 0, 1]


def test_two_variables_of_one_name_stay_two():
    problem = pulp.LpProblem("twins", pulp.LpMaximize)
    first, second = problem.add_variable("x", 0, 1), problem.add_variable("x", 0, 2)
    problem += first + second
    solve(problem)
    assert (first.varValue, second.varValue) == (1, 2)


def test_the_solver_is_found_by_name_and_is_copied_whole():
    solver = pulp.getSolver("AUGMINT", timeLimit=3, warmStart=True, seed=4)
    assert pulp.getSolverFromDict(solver.toDict()).toDict() == solver.copy().toDict() == solver.toDict()


def test_questions_are_answered_in_the_problems_own_objects():
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y = (problem.add_variable(name, 0, 10, "Integer") for name in "xy")
    problem += x + 2 * y
    problem += x + y <= 6, "hours"
    problem += x + 2 * y >= 13, "orders"
    model, hours = augmint.read(problem), constraint(problem, "hours")
    members = [(member.kind, member.item.name) for member in model.why().conflict.members]
    assert members == [("row", "hours"), ("row", "orders"), ("lower-bound", "x")]
    relaxed = model.relax({hours: 10})
    assert [(miss.item.name, miss.amount) for miss in relaxed.relaxation.violations] == [("hours", 1)]
    assert (relaxed.values[y], relaxed.values["y"], y.varValue) == (7, 7, None)
    relaxed.load()
    assert dict(model.current_values()) == {x: 0, y: 7}
    with pytest.raises(ValueError, match="the cost of variable x is NaN"):
        model.set_cost(x, math.nan)
