"""augmint as a solver of PuLP 3 and 4: `problem.solve(AUGMINT(timeLimit=10, warmStart=True))`."""

import math
import sys
import time
from typing import Any, Self

import pulp

from ._from_pulp import IS_VERSION_4, read
from ._model import Model
from ._report import Report

__all__ = ["AUGMINT"]

_VERDICTS = {"optimal": "Optimal", "infeasible": "Infeasible", "unbounded": "Unbounded"}
# Version 4 says why a run has stopped.
_STOPS = {
    "time-limit": "TimeLimit",
    "stall-limit": "TimeLimit",
    "gap-limit": "GapLimit",
    "target": "GapLimit",
    "call-limit": "IterationLimit",
    "cancelled": "Interrupted",
    "observer": "Interrupted",
    "inconclusive": "NumericalError",
}


def _unknown(earlier: float | None) -> float | None:
    """Version 4 does not let `None` replace the dual value of an earlier solve."""
    return math.nan if IS_VERSION_4 and earlier is not None else None


def _write_back(model: Model, report: Report, problem: Any) -> None:
    """Without a solution, the variables keep the values that they had."""
    if report.x is None:
        return
    report.load()
    rows = [constraint for constraint in model.constraints if isinstance(constraint, pulp.LpConstraint)]
    has_duals = report.status == "optimal" and model.is_linear_program
    duals, reduced_costs = model.duals(report.x) if has_duals else ({}, {})
    for variable in model.variables:
        variable.dj = reduced_costs[variable] if has_duals else _unknown(variable.dj)
    for constraint in rows:
        constraint.pi = duals[constraint] if has_duals else _unknown(constraint.pi)
        constraint.slack = -constraint.value()
    problem.solverModel = report


class AUGMINT(pulp.LpSolver):
    """With `warmStart`, each `varValue` is the start. Other keywords are those of `Model.solve`.

    After a solve with a solution, `problem.solverModel` is its `augmint.Report`.
    """

    name = "AUGMINT"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
        **options: Any,
    ) -> None:
        options.update(gapRel=gapRel, threads=threads, warmStart=warmStart)
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)

    def available(self) -> bool:
        return True

    def copy(self) -> Self:
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **keywords: Any) -> Any:
        began = time.time(), time.process_time()
        options = {"time_limit": self.timeLimit, "show": [sys.stdout] if self.msg else [], **self.optionsDict}
        options.update(keywords)
        options.setdefault("gap", options.pop("gapRel", None))
        model = read(lp, is_relaxed=not self.mip)
        start = model.current_values() if options.pop("warmStart", False) else None
        report = model.solve(start or None, **options)
        lp.solverModel = None
        _write_back(model, report, lp)
        if self.msg:
            print(report)
        if IS_VERSION_4:
            status = pulp.LpSolveStatus[_VERDICTS.get(report.status) or _STOPS.get(report.reason, "Stopped")]
            bound = None if model.is_linear_program else report.bound
            return self.buildStats(lp, status, report.x is not None, start=began, best_bound=bound)
        if report.status == "feasible":
            lp.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
        else:
            lp.assignStatus(getattr(pulp, "LpStatus" + _VERDICTS.get(report.status, "NotSolved")))
        return lp.status


# For `pulp.getSolver("AUGMINT")`.
if IS_VERSION_4:
    pulp.apis.addSolver(AUGMINT)
else:
    pulp.apis._all_solvers.append(AUGMINT)
