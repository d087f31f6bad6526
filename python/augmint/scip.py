"""augmint as a primal heuristic in SCIP: `Heuristic().include(model)`, and then `model.optimize()`."""

import logging
import tempfile
import time
from pathlib import Path
from typing import Any, Self

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT, Heur

from ._arrays import Numbers
from ._listener import Progress
from ._read import read

__all__ = ["Heuristic"]

_TIMING = (
    SCIP_HEURTIMING.BEFOREPRESOL
    | SCIP_HEURTIMING.BEFORENODE
    | SCIP_HEURTIMING.DURINGLPLOOP
    | SCIP_HEURTIMING.AFTERLPNODE
    | SCIP_HEURTIMING.AFTERPSEUDONODE
)
_PRIORITY = 1_000_000
# A turn lasts at most this many times its patience. SCIP sees Ctrl-C only between turns.
_LONGEST_TURN = 4.0
# The patience grows by this factor after a turn with no gain, up to these seconds.
_PATIENCE_GROWTH = 1.5
_MOST_PATIENCE = 2.0
# SCIP writes these kinds of constraint to an LP file in full.
_WRITTEN = {"linear", "setppc", "logicor", "knapsack", "varbound", "SOS1", "SOS2", "indicator"}


class _Copy:
    """SCIP's original problem as our model, and the way between their solutions."""

    def __init__(self, scip: Any) -> None:
        self._scip, self._indicators = scip, []
        for constraint in scip.getConss(transformed=False):
            if (kind := constraint.getConshdlrName()) not in _WRITTEN:
                raise ValueError(f"augmint takes no constraint of the kind {kind}, which {constraint.name} is")
            if kind == "indicator":
                self._indicators.append(
                    (scip.getLinearConsIndicator(constraint), scip.getSlackVarIndicator(constraint))
                )
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.lp"
            scip.writeProblem(str(path), genericnames=True, verbose=False)
            self.model = read(path)
        by_name = {f"x{index}": variable for index, variable in enumerate(scip.getVars(transformed=False))}
        self._variables = [by_name[name] for name in self.model.variables]

    def incumbent(self) -> list[float] | None:
        if self._scip.getNSols() == 0:
            return None
        best = self._scip.getBestSol()
        return [self._scip.getSolVal(best, variable) for variable in self._variables]

    def hand_in(self, x: Numbers, finder: Any) -> bool:
        """Says whether SCIP has taken the solution."""
        scip, solution = self._scip, self._scip.createOrigSol(finder)
        for column in np.flatnonzero(x):
            scip.setSolVal(solution, self._variables[column], x[column])
        # SCIP holds an indicator as a row with a slack, which is not in the file.
        for row, slack in self._indicators:
            terms = zip(scip.getConsVars(row), scip.getConsVals(row), strict=True)
            activity = sum(coefficient * scip.getSolVal(solution, variable) for variable, coefficient in terms)
            scip.setSolVal(solution, slack, max(0.0, activity - scip.getRhs(row), scip.getLhs(row) - activity))
        return bool(scip.trySol(solution, printreason=False))


class Heuristic(Heur):
    """Takes turns with SCIP, from its incumbent, and hands in each better solution at once.

    It gets about `share` of the time. A turn ends when it has gained nothing for `patience` seconds, and the first
    comes before presolve. SCIP checks every solution itself.
    """

    def __init__(self, *, share: float = 0.3, patience: float = 0.5, threads: int = 1, seed: int = 0) -> None:
        super().__init__()
        if not 0 < share < 1:
            raise ValueError(f"share is {share}, and must be between 0 and 1")
        if not 0 < patience < np.inf:
            raise ValueError(f"patience is {patience}, and must be some seconds above 0")
        if threads < 1 or seed < 0:
            raise ValueError(f"threads is {threads} and seed is {seed}; they must be at least 1 and 0")
        self._share, self._first_patience, self._threads, self._seed = share, patience, threads, seed
        self.solutions = 0
        """How many of its solutions SCIP has taken."""
        self.heurinit()

    def include(self, model: Any) -> Self:
        """Adds the heuristic to a PySCIPOpt model, to be called at every chance."""
        model.includeHeur(self, "augmint", "primal augmentation", "A", priority=_PRIORITY, timingmask=_TIMING)
        return self

    def heurinit(self) -> None:
        """Forgets the last solve, since which the problem may have changed."""
        self._copied: _Copy | None = None
        self._is_retired, self._turns, self._spent, self._patience = False, 0, 0.0, self._first_patience

    def heurexec(self, heurtiming: Any, nodeinfeasible: bool) -> dict[str, Any]:
        elapsed = self.model.getSolvingTime()
        left = self.model.getParam("limits/time") - elapsed
        if self._is_retired or left <= 0 or self._spent > self._share * elapsed:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        began, before = time.perf_counter(), self.solutions
        try:
            self._take_turn(left)
        except (OSError, RuntimeError, ValueError) as error:
            # An exception would end SCIP's solve, which can do without a heuristic.
            logging.getLogger("augmint").warning("SCIP goes on without augmint: %s", error)
            self._is_retired = True
        self._turns, self._spent = self._turns + 1, self._spent + time.perf_counter() - began
        if self.solutions > before:
            return {"result": SCIP_RESULT.FOUNDSOL}
        self._patience = max(self._patience, min(_PATIENCE_GROWTH * self._patience, _MOST_PATIENCE))
        return {"result": SCIP_RESULT.DIDNOTFIND}

    def _take_turn(self, left: float) -> None:
        copy = self._copied = self._copied or _Copy(self.model)

        def hand_in(progress: Progress) -> None:
            if progress.x is not None and progress.source != "start":
                self.solutions += copy.hand_in(progress.x, self)

        report = copy.model.solve(
            copy.incumbent(),
            time_limit=min(left, _LONGEST_TURN * self._patience),
            stall_limit=self._patience,
            threads=self._threads,
            seed=self._seed + self._turns,
            without=["tree"],
            callback=hand_in,
        )
        if report.reason == "cancelled":
            self.model.interruptSolve()
        self._is_retired = report.reason == "proved"
