"""augmint as a solver of PuLP 3 and 4: `problem.solve(AUGMINT(timeLimit=10, warmStart=True))`."""

import math
import sys
import time
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any, Self

import pulp

from ._from_pulp import IS_VERSION_4, read
from ._listener import streams_of
from ._model import Model
from ._options import translate, translated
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
_AS_WE_DO = {"keepFiles": False, "timeMode": "elapsed"}


def _unknown(earlier: float | None) -> float | None:
    """Version 4 does not let `None` replace the dual value of an earlier solve."""
    return math.nan if IS_VERSION_4 and earlier is not None else None


def _write_back(model: Model, report: Report, problem: Any) -> None:
    """Without a solution, the variables keep the values that they had. No dual value or slack outlives its solve."""
    has_point = report.x is not None
    if has_point:
        report.load()
    duals = model._duals_of(report) if has_point and model.is_linear_program else None
    for variable in model.variables:
        variable.dj = duals[1][variable] if duals else _unknown(variable.dj)
    for constraint in (it for it in model.constraints if isinstance(it, pulp.LpConstraint)):
        constraint.pi = duals[0][constraint] if duals else _unknown(constraint.pi)
        constraint.slack = -constraint.value() if has_point else _unknown(constraint.slack)
    problem.solverModel = report if has_point else None


def _listed(options: Any) -> dict[str, Any]:
    """PuLP's `options`, whose entries are "name value", "name=value", a pair, or a name and then its value."""
    if isinstance(options, Mapping):
        return dict(options)
    words: list[Any] = []
    for entry in [options] if isinstance(options, str) else options:
        is_pair = isinstance(entry, tuple | list)
        words += entry.replace("=", " ").split() if isinstance(entry, str) else entry if is_pair else [entry]
    # A name with no value is refused as one with a value that it cannot have.
    return dict(zip_longest(words[::2], words[1::2], fillvalue="missing"))


def _needed(options: Mapping[str, Any]) -> dict[str, Any]:
    """Without `warmStart`, and without the options of PuLP's that ask for what we do anyway."""
    return {
        name: value
        for name, value in options.items()
        if name != "warmStart" and not (name in _AS_WE_DO and value == _AS_WE_DO[name])
    }


class AUGMINT(pulp.LpSolver):
    """With `warmStart`, each `varValue` is the start. Other keywords are PuLP's usual ones and those of `Model.solve`.

    One that cannot be kept, such as `maxNodes`, is refused at once.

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
        translate(_needed(self.optionsDict), _listed(self.options))

    def available(self) -> bool:
        return True

    def copy(self) -> Self:
        return type(self)(self.mip, self.msg, self.timeLimit, options=self.options, **self.optionsDict)

    def actualSolve(self, lp: Any, **keywords: Any) -> Any:
        began = time.time(), time.process_time()
        usual = {"time_limit": self.timeLimit, "show": [sys.stdout] if self.msg else []}
        has_start = keywords.get("warmStart", self.optionsDict.get("warmStart"))
        with translated(usual, _needed(self.optionsDict), _listed(self.options), _needed(keywords)) as options:
            model = read(lp, is_relaxed=not self.mip)
            report = model.solve((model.current_values() or None) if has_start else None, **options)
            for stream in streams_of(options["show"]):
                print(report, file=stream)
        _write_back(model, report, lp)
        if IS_VERSION_4:
            status = pulp.LpSolveStatus[_VERDICTS.get(report.status) or _STOPS.get(report.reason, "Stopped")]
            bound = None if model.is_linear_program else report.bound
            return self.buildStats(lp, status, report.x is not None, start=began, best_bound=bound)
        if report.status == "feasible":
            lp.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
        elif report.status in _VERDICTS:
            lp.assignStatus(getattr(pulp, "LpStatus" + _VERDICTS[report.status]))
        else:
            # By itself, PuLP would make "No Solution Exists" of this status.
            lp.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
        return lp.status


# For `pulp.getSolver("AUGMINT")`.
if IS_VERSION_4:
    pulp.apis.addSolver(AUGMINT)
else:
    pulp.apis._all_solvers.append(AUGMINT)
