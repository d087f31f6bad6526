"""Pyomo's tests of its solvers, run on ours: each case that it runs on HiGHS, and those of special ordered sets."""

import inspect

import pytest
from pyomo.contrib.solver.tests.solvers import test_solvers as suite
from pyomo.opt import SolverFactory

from augmint.pyomo import Augmint, LegacyAugmint

NOT_CLAIMED = {"test_mutable_quadratic_objective_qp": "a quadratic objective", "test_node_limit": "a limit on nodes"}


def cases():
    """The suite's lists of solvers are fixed when it is imported, so this finds the functions behind its cases."""
    for kind in (suite.TestDualSignConvention, suite.TestSolvers, suite.TestLegacySolverInterface):
        for name, case in vars(kind).items():
            if name.endswith("_highs") or (name.startswith("test_sos_") and name.endswith("scip_direct")):
                yield pytest.param(kind, case.place_as, id=f"{kind.__name__}.{case.place_as.__name__}")


CASES = list(cases())


def test_the_suite_is_found():
    assert len(CASES) > 40


@pytest.mark.parametrize(("kind", "case"), CASES)
def test_pyomos(kind, case, monkeypatch):
    if case.__name__ in NOT_CLAIMED:
        pytest.skip(f"augmint does not take {NOT_CLAIMED[case.__name__]}")
    monkeypatch.setattr(suite, "dual_solvers", [*suite.dual_solvers, ("augmint", Augmint)])
    # The suite asks the classic factory for each solver under this suffix.
    monkeypatch.setitem(SolverFactory._cls, "augmint_v2", LegacyAugmint)
    presolve = [False] if "use_presolve" in inspect.signature(case).parameters else []
    case(kind(), "augmint", Augmint, *presolve)
