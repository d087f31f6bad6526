import numpy as np
import pyscipopt
import pytest
from support import endless, points, small

from augmint.scip import Heuristic


def without_heuristics():
    model = pyscipopt.Model()
    model.hideOutput()
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    return model


def until_a_solution(model):
    """Stops at the first solution, which is then ours."""
    heuristic = Heuristic(patience=0.2).include(model)
    model.setParam("limits/solutions", 1)
    model.optimize()
    return heuristic


@pytest.mark.parametrize("seed", range(20))
def test_scip_still_finds_the_optimum_of_brute_force(seed):
    costs, matrix, lower, upper = small(seed)
    model, feasible = without_heuristics(), points(matrix, lower, upper)
    x = [model.addVar("one name", "I", -1, 2) for _ in range(5)]
    model.setObjective(pyscipopt.quicksum(costs[j] * x[j] for j in range(5)) + 7, "maximize")
    for row, least, most in zip(matrix.tolist(), lower.tolist(), upper.tolist(), strict=True):
        model.addCons(least <= (pyscipopt.quicksum(row[j] * x[j] for j in range(5)) <= most))
    heuristic = Heuristic(patience=0.05).include(model)
    model.optimize()
    assert (model.getStatus(), heuristic.solutions > 0) == (
        ("optimal", True) if len(feasible) else ("infeasible", False)
    )
    assert not len(feasible) or model.getObjVal() == pytest.approx(max(feasible @ costs) + 7)


def test_it_improves_scips_incumbent_among_variables_of_mixed_kinds():
    data, model = endless(), without_heuristics()
    spare = model.addVar(ub=1, obj=1)
    x = [model.addVar(vtype="BI"[j % 2], ub=1, obj=cost) for j, cost in enumerate(data["c"].tolist())]
    for row, room in zip(data["constraints"][0].tolist(), data["constraints"][2].tolist(), strict=True):
        model.addCons(pyscipopt.quicksum(weight * it for weight, it in zip(row, x, strict=True)) + spare <= room)
    start = model.createSol()
    model.setSolVal(start, x[7], 1)
    model.addSol(start)
    heuristic = Heuristic(patience=0.2).include(model)
    model.setParam("limits/nodes", 1)
    model.optimize()
    found = np.array([model.getVal(it) for it in x])
    assert heuristic.solutions > 0
    assert model.getObjVal() < 50 * data["c"][7]
    assert (data["constraints"][0] @ found <= data["constraints"][2] + 1e-6).all()


def test_sets_and_indicators_cross():
    model = without_heuristics()
    x, y = model.addVar(ub=10, obj=-3), model.addVar(ub=10, obj=-2)
    is_open = model.addVar(vtype="B", obj=4)
    model.addConsSOS1([x, y])
    model.addConsIndicator(x <= 1, is_open, activeone=False)
    model.addCons(x + y >= 1)
    assert until_a_solution(model).solutions > 0
    assert model.getObjVal() == -26


def test_scip_goes_on_alone_with_a_quadratic_constraint(caplog):
    model = without_heuristics()
    x = model.addVar(vtype="I", ub=10, obj=-1)
    model.addCons(x * x <= 50, "round")
    heuristic = Heuristic().include(model)
    model.optimize()
    assert (model.getObjVal(), heuristic.solutions) == (-7, 0)
    assert "nonlinear, which round is" in caplog.text


def test_a_changed_problem_is_read_again():
    model = without_heuristics()
    x, y = model.addVar(vtype="I", ub=10, obj=-1), model.addVar(vtype="I", ub=10, obj=-1)
    model.addCons(2 * x + 3 * y <= 12)
    heuristic = Heuristic(patience=0.05).include(model)
    model.optimize()
    before = heuristic.solutions
    model.freeTransform()
    model.addVar(vtype="I", ub=3, obj=-5)
    model.optimize()
    assert (model.getObjVal(), heuristic.solutions > before) == (-21, True)
