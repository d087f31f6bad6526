"""PuLP's tests of its solvers, run on ours. One that never calls our solver counts as skipped."""

import functools
from typing import ClassVar
from unittest import mock

import pulp
import pytest

from augmint.pulp import AUGMINT

# Version 3 keeps these tests, or their checks, to solvers that it knows by name, so ours borrows a name for each.
BORROWED_NAMES = {
    "test_colum_based_empty_constraints": "CPLEX_CMD",
    "test_column_based_modelling_resolve": "COINMP_DLL",
    "test_dual_variables_reduced_costs": "HiGHS",
    "test_initial_value": "HiGHS_CMD",
    "test_logPath": "COIN_CMD",
    "test_measuring_solving_time": "COIN_CMD",
    "test_options_parsing_SCIP_HIGHS": "SCIP_CMD",
    "test_sequential_solve": "GUROBI",
}


def honest(test, borrowed_name):
    @functools.wraps(test)
    def run(case):
        if borrowed_name:
            case.solver.name = borrowed_name
        with mock.patch.object(AUGMINT, "actualSolve", autospec=True, side_effect=AUGMINT.actualSolve) as solve:
            test(case)
        if not solve.called:
            pytest.skip("it does not call a solver like ours")

    return run


def with_honest_tests(borrowed_names):
    def decorate(suite):
        for name in dir(suite):
            if name.startswith("test_"):
                setattr(suite, name, honest(getattr(suite, name), borrowed_names.get(name)))
        return suite

    return decorate


if hasattr(pulp, "LpSolveStatus"):
    from pulp.tests import solver_common as suite

    @with_honest_tests({})
    class TestPulp4(suite.BaseSolverTest.PuLPTest):
        solveInst = AUGMINT
        pulp_test_overrides: ClassVar = {
            "test_repeated_name": suite.ALLOW_REPEATED_VAR_NAMES,
            "test_initial_value": suite.PulpTestConfig(warm_start=True),
            "test_dual_variables_reduced_costs": suite.PulpTestConfig(skip=False),
            "test_sequential_solve": suite.PulpTestConfig(skip=False),
            "test_logPath": suite.PulpTestConfig(skip=False),
            "test_options_parsing_SCIP_HIGHS": suite.PulpTestConfig(skip_reason="it is about SCIP's and HiGHS's flags"),
        }

else:
    from pulp.tests import test_pulp as suite

    @with_honest_tests(BORROWED_NAMES)
    class TestPulp3(suite.BaseSolverTest.PuLPTest):
        solveInst = AUGMINT
