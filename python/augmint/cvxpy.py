"""augmint as a solver of CVXPY: `problem.solve(solver=AUGMINT(), time_limit=10)`."""

import sys
from typing import Any

import numpy as np
from cvxpy import Problem, settings
from cvxpy.error import SolverError
from cvxpy.reductions import CvxAttr2Constr, Dgp2Dcp
from cvxpy.reductions.cvx_attr2constr import lower_value
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.solving_chain import SolvingChain
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from ._arrays import Numbers
from ._milp import from_arrays
from ._options import translated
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


def _users_values() -> dict[int, Any]:
    """The values of the variables that CVXPY has replaced by others, such as a symmetric one by its triangle.

    They are by the id of the replacement, and in its shape. CVXPY gives a solver no way to the user's problem, so this
    looks among the arguments of its caller, `SolvingChain.solve_via_data`.
    """
    caller = sys._getframe(2).f_locals
    chain, problem = caller.get("self"), caller.get("problem")
    if not (isinstance(chain, SolvingChain) and isinstance(problem, Problem)):
        return {}
    reductions = [it for it in chain.reductions if isinstance(it, CvxAttr2Constr)]
    values = {it.id: lower_value(it) for it in problem.variables() if it.value is not None and not it.is_complex()}
    for old, (new, *_) in (entry for it in reductions for entry in getattr(it, "var_id_map", {}).items()):
        if old in values:
            values[new] = values.pop(old)
    return {} if any(isinstance(it, Dgp2Dcp) for it in chain.reductions) else values


def _start(problem: Any, users: dict[int, Any], last: Numbers | None) -> Numbers:
    """The variables' values, with NaN for those that have none.

    If they are those of the `last` solution, that also gives the variables that CVXPY has added.
    """
    start = np.full(problem.x.size, np.nan)
    for variable in problem.variables:
        value = users.get(variable.id, variable.value)
        if value is not None and np.size(value) == variable.size:
            first = problem.var_id_to_col[variable.id]
            start[first : first + variable.size] = np.ravel(value, order="F")
    is_given = ~np.isnan(start)
    if last is not None and last.shape == start.shape and is_given.any() and np.all((last == start)[is_given]):
        return last
    return start


def _status(report: Report) -> str:
    return str(settings.OPTIMAL if report.reason == "gap-limit" else _STATUSES[report.status])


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
        data[settings.OFFSET] = inverse[settings.OFFSET]
        return data, inverse

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple[Report, Numbers | None]:
        """The report, and a linear program's dual values or its Farkas certificate."""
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
        cache = {} if solver_cache is None else solver_cache
        start = _start(data[settings.PARAM_PROB], _users_values(), cache.get(self.name())) if warm_start else None
        with translated({"show": [sys.stdout] if verbose else []}, options) as ours:
            report = model.solve(None if start is None or np.isnan(start).all() else start, **ours)
        if report.status not in _STATUSES:
            raise SolverError(f"augmint has found no solution ({report.cause or report.reason})")
        cache[self.name()] = report.x
        duals = model._duals_of(report) if model.is_linear_program and report.status != "unbounded" else None
        return report, None if duals is None else np.fromiter(duals[0].values(), float)

    def invert(self, solution: tuple[Report, Numbers | None], inverse_data: Any) -> Any:
        report, duals = solution
        stats = {settings.SOLVE_TIME: report.time, settings.NUM_ITERS: report.calls, settings.EXTRA_STATS: report}
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        by_constraint = None if duals is None else get_dual_values(-duals, extract_dual_value, constraints)
        if report.x is None:
            return failure_solution(_status(report), stats, by_constraint)
        return Solution(_status(report), report.objective, {inverse_data[self.VAR_ID]: report.x}, by_constraint, stats)
