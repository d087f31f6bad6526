"""augmint as a solver of CVXPY: `problem.solve(solver=AUGMINT(), time_limit=10)`."""

import sys
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from ._arrays import Numbers
from ._milp import from_arrays
from ._report import Report

__all__ = ["AUGMINT"]

_STATUSES = {
    "optimal": settings.OPTIMAL,
    "feasible": settings.USER_LIMIT,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
}
# CVXPY reads these itself, and leaves them among the solver's options.
_NOT_OURS = ("use_quad_obj",)


def _start(problem: Any) -> Numbers:
    """The variables' values, with NaN for those that have none."""
    start = np.full(problem.x.size, np.nan)
    for variable in problem.variables:
        if variable.value is not None:
            first = problem.var_id_to_col[variable.id]
            start[first : first + variable.size] = np.ravel(variable.value, order="F")
    return start


class AUGMINT(ConicSolver):
    """The variables' values are the start, unless `warm_start=False`.

    The other keywords of `solve` are `augmint.Options`, and `problem.solver_stats.extra_stats` is the `Report`.
    CVXPY turns a maximisation round, so `target`, the callback and the report see its objective negated.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def name(self) -> str:
        return "AUGMINT"

    def import_solver(self) -> None:
        """It has been imported with this module."""

    def cite(self, data: Any) -> str:
        return (
            "@article{schulz2002complexity, author={Schulz, Andreas S. and Weismantel, Robert}, year={2002},\n"
            "  title={The complexity of generic primal algorithms for solving general integer programs},\n"
            "  journal={Mathematics of Operations Research}}"
        )

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data[settings.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data[settings.OFFSET], data["start"] = inverse[settings.OFFSET], _start(problem)
        return data, inverse

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple[Report, Numbers | None]:
        """The report, and a linear program's dual values."""
        costs, booleans, right = data[settings.C], data[settings.BOOL_IDX], data[settings.B]
        lower, upper = (
            np.full(costs.size, missing) if data[side] is None else np.array(data[side], dtype=float)
            for side, missing in ((settings.LOWER_BOUNDS, -np.inf), (settings.UPPER_BOUNDS, np.inf))
        )
        lower[booleans], upper[booleans] = np.maximum(lower[booleans], 0), np.minimum(upper[booleans], 1)
        integrality = np.zeros(costs.size)
        integrality[booleans + data[settings.INT_IDX]] = 1
        # The equations come first.
        left = np.where(np.arange(right.size) < data[settings.DIMS].zero, right, -np.inf)
        rows = [(data[settings.A], left, right)]
        model = from_arrays(costs, integrality, (lower, upper), rows, float(data[settings.OFFSET]))
        options = {name: value for name, value in solver_opts.items() if name not in _NOT_OURS}
        has_start = warm_start and not np.isnan(data["start"]).all()
        report = model.solve(data["start"] if has_start else None, **{"show": [sys.stdout] * verbose, **options})
        if report.status not in _STATUSES:
            raise SolverError(f"augmint has found no solution ({report.cause or report.reason})")
        has_duals = report.status == "optimal" and model.is_linear_program
        return report, np.fromiter(model.duals(report)[0].values(), float) if has_duals else None

    def invert(self, solution: tuple[Report, Numbers | None], inverse_data: Any) -> Any:
        report, duals = solution
        status = _STATUSES[report.status]
        stats = {settings.SOLVE_TIME: report.time, settings.NUM_ITERS: report.calls, settings.EXTRA_STATS: report}
        if report.x is None:
            return failure_solution(status, stats)
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        by_constraint = None if duals is None else get_dual_values(-duals, extract_dual_value, constraints)
        return Solution(status, report.objective, {inverse_data[self.VAR_ID]: report.x}, by_constraint, stats)
