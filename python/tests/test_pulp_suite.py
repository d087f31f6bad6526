"""PuLP's tests of its solvers, run on ours. Version 3 keeps those of starts and duals to solvers that it knows by
name, so test_pulp.py has ours."""

from typing import ClassVar

import pulp

from augmint.pulp import AUGMINT

if hasattr(pulp, "LpSolveStatus"):
    from pulp.tests import solver_common as suite

    class TestPulp4(suite.BaseSolverTest.PuLPTest):
        solveInst = AUGMINT
        pulp_test_overrides: ClassVar = {
            "test_repeated_name": suite.ALLOW_REPEATED_VAR_NAMES,
            "test_initial_value": suite.PulpTestConfig(warm_start=True),
            "test_dual_variables_reduced_costs": suite.PulpTestConfig(skip=False),
            "test_sequential_solve": suite.PulpTestConfig(skip=False),
            "test_logPath": suite.PulpTestConfig(skip_reason="augmint logs to `logging`, and writes no log file"),
            "test_options_parsing_SCIP_HIGHS": suite.PulpTestConfig(skip_reason="it is about SCIP's and HiGHS's flags"),
        }

else:
    from pulp.tests import test_pulp as suite

    class TestPulp3(suite.BaseSolverTest.PuLPTest):
        solveInst = AUGMINT
