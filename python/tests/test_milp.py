import math

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint
from support import endless, points, small

import augmint

FORMS = [np.asarray, np.asfortranarray, np.ndarray.tolist, sparse.csr_array, sparse.csc_matrix, sparse.coo_array]


@pytest.mark.parametrize("seed", range(60))
def test_the_answer_is_that_of_brute_force_for_every_form_of_matrix(seed):
    costs, matrix, lower, upper = small(seed)
    feasible = points(matrix, lower, upper)
    constraints = (FORMS[seed % len(FORMS)](matrix), lower, upper)
    result = augmint.milp(costs, integrality=1, bounds=Bounds(-1, 2), constraints=constraints)
    if len(feasible) == 0:
        assert (result.status, result.success, result.x, result.fun) == (2, False, None, None)
    else:
        assert (result.status, result.success) == (0, True)
        assert result.fun == result["mip_dual_bound"] == pytest.approx(min(feasible @ costs))
        assert result.x.tolist() in feasible.tolist()


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("form", [LinearConstraint, lambda *parts: parts])
def test_three_constraints_are_not_taken_for_one_triple(count, form):
    constraints = [form(np.eye(4)[j : j + 1].tolist(), [j + 1], [9]) for j in range(count)]
    assert augmint.milp(np.ones(4), constraints=constraints).fun == count * (count + 1) / 2


def test_semi_continuous_variables_may_be_zero():
    result = augmint.milp([1, 1, 1], integrality=[2, 3, 2], bounds=(2.5, 9), constraints=(np.eye(3)[:2], 1, 9))
    assert result.x.tolist() == [2.5, 3, 0]


def test_a_start_comes_back_when_there_is_no_time():
    start = np.eye(300)[7]
    result = augmint.milp(**endless(), x0=start, options={"time_limit": 0})
    assert (result.status, result.success, result.x.tolist()) == (1, False, start.tolist())


def test_a_start_may_have_gaps_and_a_limit_on_changes():
    options = {"max_changes": 1}
    result = augmint.milp([-1, -2, -3], integrality=1, bounds=(0, 1), x0=[1, np.nan, 0], options=options)
    assert (result.x.tolist(), result.report.change_count) == ([1, 0, 1], 1)


def test_each_ending_has_scipys_status():
    assert augmint.milp(-1).status == 3
    within = augmint.milp(**endless(), options={"mip_rel_gap": 0.1})
    assert (within.status, within.report.status) == (0, "feasible")
    assert 0 < within.mip_gap == pytest.approx((within.fun - within.mip_dual_bound) / -within.fun)


def test_disp_prints_and_nothing_else_does(capfd):
    augmint.milp([-1, -2], integrality=1, bounds=(0, 1), x0=[5, 5])
    assert capfd.readouterr() == ("", "")
    augmint.milp([-1, -2], integrality=1, bounds=(0, 1), options={"disp": True})
    assert "objective -3" in capfd.readouterr().out


def test_an_unknown_option_is_named():
    with pytest.warns(RuntimeWarning, match="cuts"):
        assert augmint.milp(1, options={"cuts": 1}).success


def corrupt():
    matrix = sparse.csr_array(np.eye(2))
    matrix.indptr[1] = 99
    return matrix


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"c": [1, math.nan]}, "cost of variable x1 is NaN"),
        ({"c": [1, math.inf]}, "cost of variable x1 is inf"),
        ({"c": [1j, 1]}, "c must hold real numbers"),
        ({"c": np.ones((2, 2))}, "c has the shape"),
        ({"bounds": (0, [1, math.nan])}, "upper bound of variable x1 is NaN"),
        ({"bounds": ([0, 0, 0], 1)}, "lower bound has the shape"),
        ({"integrality": [0.5, 1]}, "integrality must be"),
        ({"constraints": ([[1, math.nan]], 0, 1)}, "coefficient of x1 in row r0 is NaN"),
        ({"constraints": (sparse.csr_array([[1, math.nan]]), 0, 1)}, "coefficient of x1 in row r0 is NaN"),
        ({"constraints": ([[1, 1]], math.nan, 1)}, "lower bound of row r0 is NaN"),
        ({"constraints": ([[1, 1, 1]], 0, 1)}, "must have 2 columns"),
        ({"constraints": (np.ones((2, 2, 2)), 0, 1)}, "must have 2 columns"),
        ({"constraints": ([[1, 1]], [0, 0], 1)}, "lb has the shape"),
        ({"constraints": (corrupt(), 0, 1)}, "points outside"),
        ({"x0": [1, 2, 3]}, "has the shape"),
        ({"x0": [1, math.inf]}, "inf"),
        ({"options": {"time_limit": math.nan}}, "time_limit is NaN"),
        ({"options": {"time_limit": -1}}, "time_limit is -1"),
        ({"options": {"mip_rel_gap": -1}}, "gap"),
        ({"options": {"threads": -1}}, "threads is -1"),
        ({"options": {"method": "simplex"}}, "simplex"),
        ({"options": {"without": ["luck"]}}, "no source luck"),
        ({"options": {"node_limit": 5}}, "call_limit"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        augmint.milp(**{"c": [1, 1], **arguments})


def test_a_number_that_no_float_holds_is_a_value_error():
    for arguments in {"c": [10**400]}, {"c": 1, "bounds": (0, 10**400)}, {"c": 1, "options": {"time_limit": 10**400}}:
        with pytest.raises(ValueError, match="too large"):
            augmint.milp(**arguments)
