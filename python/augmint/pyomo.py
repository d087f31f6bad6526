"""Importing this module makes `SolverFactory("augmint")` known to both of Pyomo's interfaces."""

import datetime
import io
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue, NonNegativeFloat
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import (
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
    NoReducedCostsError,
    NoSolutionError,
)
from pyomo.core import Constraint, Objective, Suffix, maximize, value
from pyomo.core.expr.visitor import identify_variables, replace_expressions
from pyomo.core.staleflag import StaleFlagManager

from ._catalog import Values
from ._core import VERSION
from ._from_pyomo import read
from ._listener import streams_of, warn
from ._model import Model
from ._options import translated
from ._report import Report

__all__ = ["Augmint", "LegacyAugmint"]

_VERDICTS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
}
_STOPS = {
    "time-limit": TerminationCondition.maxTimeLimit,
    "stall-limit": TerminationCondition.maxTimeLimit,
    "gap-limit": TerminationCondition.convergenceCriteriaSatisfied,
    "target": TerminationCondition.objectiveLimit,
    "call-limit": TerminationCondition.iterationLimit,
    "cancelled": TerminationCondition.interrupted,
    "observer": TerminationCondition.interrupted,
}
_SOLUTIONS = {"optimal": SolutionStatus.optimal, "feasible": SolutionStatus.feasible}
# Each with its name in a classic solver's results.
_SUFFIXES = {"dual": "Dual", "rc": "Rc", "slack": "Slack"}
# The keywords of the classic `solve` that Pyomo's wrapper sees to. Any other is an option.
_WRAPPED = (
    "tee",
    "load_solutions",
    "timelimit",
    "report_timing",
    "symbolic_solver_labels",
    "raise_exception_on_nonoptimal_result",
)


def _config() -> Any:
    config = SolverConfig()
    config.declare("rel_gap", ConfigValue(domain=NonNegativeFloat, description="Stop at this relative gap."))
    config.declare("abs_gap", ConfigValue(domain=NonNegativeFloat, description="Stop at this absolute gap."))
    config.declare("warmstart", ConfigValue(False, Bool, description="Start from the variables' values."))
    del config["raise_exception_on_nonoptimal_result"]
    config.declare(
        "raise_exception_on_nonoptimal_result",
        ConfigValue(None, Bool, description="By default, only a run that ends with no solution raises."),
    )
    return config


@contextmanager
def _timed(timer: Any, part: str) -> Iterator[None]:
    timer.start(part)
    try:
        yield
    finally:
        timer.stop(part)


def _slack(constraint: Any, values: Values) -> float:
    """The limit less the body, as Pyomo's classic solvers give it. Of a range, they give the wider side."""
    lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
    at_solution = {id(variable): values[variable] for variable in identify_variables(body) if variable in values}
    activity = value(replace_expressions(body, at_solution))
    sides = [limit - activity for limit in (lower, upper) if limit is not None]
    return float(max(sides, key=abs, default=math.inf))


class _Loader(SolutionLoader):
    def __init__(self, pyomo_model: Any, model: Model, report: Report) -> None:
        self._pyomo_model, self._model, self._report = pyomo_model, model, report

    def get_number_of_solutions(self) -> int:
        return int(self._report.x is not None)

    @cached_property
    def _duals(self) -> tuple[Values, Values] | None:
        return None if self._report.x is None else self._model._duals_of(self._report)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        values = self._report.values
        if values is None:
            raise NoSolutionError
        wanted = values if vars_to_load is None else vars_to_load
        return ComponentMap((variable, values[variable]) for variable in wanted if variable in values)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self._duals is None:
            raise NoDualsError
        duals = self._duals[0]
        return {constraint: duals[constraint] for constraint in (duals if cons_to_load is None else cons_to_load)}

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._duals is None:
            raise NoReducedCostsError
        costs = self._duals[1]
        return ComponentMap((variable, costs[variable]) for variable in self.get_vars(vars_to_load))

    def suffix(self, name: str) -> Any:
        """The entries of one of `_SUFFIXES`, if they can be had."""
        values = self._report.values
        if values is None or (name != "slack" and self._duals is None):
            return {}
        if name == "slack":
            return {it: _slack(it, values) for it in self._model.constraints if it.ctype is Constraint}
        return self.get_duals() if name == "dual" else self.get_reduced_costs()

    def load_import_suffixes(self) -> None:
        for name, suffix in self._collect_and_clear_import_suffixes().items():
            if name in _SUFFIXES:
                suffix.update(self.suffix(name))


class Augmint(SolverBase):
    """`solver_options` takes the usual options and those of `Model.solve`.

    `results.extra_info.report` is the `Report`.
    """

    CONFIG = _config()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in VERSION.partition("-")[0].split("."))

    def solve(self, model: Any, **keywords: Any) -> Any:
        results, began = Results(), time.perf_counter()
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.UTC)
        config = self.config(value=keywords, preserve_implicit=True)
        StaleFlagManager.mark_all_as_stale()
        timer, log = config.timer or HierarchicalTimer(), io.StringIO()
        usual = {name: config[name] for name in ("time_limit", "rel_gap", "abs_gap", "threads")}
        with translated(usual, {"show": [log, *config.tee]}, config.solver_options.value()) as options:
            with _timed(timer, "read"):
                posed = read(model)
            with _timed(timer, "solve"):
                report = posed.solve((posed.current_values() or None) if config.warmstart else None, **options)
            for stream in streams_of(options["show"]):
                print(report, file=stream)

        results.solver_name, results.solver_version = "augmint", self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        results.solution_status = _SOLUTIONS.get(report.status, SolutionStatus.noSolution)
        stop = _STOPS.get(report.reason, TerminationCondition.unknown)
        results.termination_condition = _VERDICTS.get(report.status, stop)
        for objective in model.component_data_objects(Objective, active=True):
            open_side = math.inf if objective.sense == maximize else -math.inf
            results.incumbent_objective = report.objective
            results.objective_bound = open_side if report.bound is None else report.bound
        results.solution_loader = _Loader(model, posed, report)
        results.extra_info.report = report
        results.timing_info.timer, results.timing_info.wall_time = timer, time.perf_counter() - began
        self._conclude(results, report, config)
        return results

    def _conclude(self, results: Any, report: Report, config: Any) -> None:
        raises = config.raise_exception_on_nonoptimal_result
        is_solved = results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
        if config.load_solutions and report.x is None:
            results.solution_loader.load_import_suffixes()
        if (raises and not is_solved) or (raises is None and report.x is None):
            raise NoOptimalSolutionError
        if config.load_solutions:
            if report.x is None:
                raise NoFeasibleSolutionError
            results.solution_loader.load_solution()


class LegacyAugmint(LegacySolverWrapper, Augmint):
    """As with Pyomo's classic solvers, `solve` takes `warmstart`, and only its results tell of an infeasible model."""

    def warm_start_capable(self) -> bool:
        return True

    def solve(self, model: Any, *arguments: Any, warmstart: bool | None = None, **keywords: Any) -> Any:
        self._suffixes, self._solution_file = keywords.pop("suffixes", None) or (), keywords.pop("solnfile", None)
        for name in set(self._suffixes) - {*_SUFFIXES, ".*"}:
            raise ValueError(f"augmint has no suffix {name}; it has {', '.join(_SUFFIXES)}")
        if keywords.pop("keepfiles", False):
            warn("augmint passes no files to a solver, so keepfiles has none to keep")
        # The wrapper writes a call's keywords into the solver's own configuration, where they would stay.
        before = self.config.value()
        try:
            self.config.warmstart = before["warmstart"] if warmstart is None else warmstart
            options = {**before["solver_options"], **(keywords.pop("options", None) or {})}
            options.update(keywords.pop("solver_options", None) or {})
            wrapped = {name: keywords.pop(name) for name in _WRAPPED if name in keywords}
            return super().solve(model, *arguments, options={**options, **keywords}, **wrapped)
        finally:
            for name in set(self.options) - set(before["solver_options"]):
                del self.options[name]
            self.config.set_value(before)

    def _solution_handler(self, is_loaded: bool, model: Any, results: Any, classic: Any, solution: Any) -> Any:
        """Unlike the wrapper's, this keeps a solution that has no objective or no duals, and its slacks."""
        loader, report = results.solution_loader, results.extra_info.report
        if self._solution_file is not None and report.x is not None:
            report.write(self._solution_file)
        # With no objective, the wrapper only sets up the symbols.
        results.incumbent_objective = None
        classic = super()._solution_handler(is_loaded, model, results, classic, solution)
        if is_loaded or report.x is None:
            return classic
        symbol = solution.symbol_map.getSymbol
        for variable, number in loader.get_vars().items():
            solution.variable[symbol(variable)] = {"Value": number}
        declared = [suffix.local_name for suffix in model.component_objects(Suffix) if suffix.import_enabled()]
        for name in _SUFFIXES if ".*" in self._suffixes else _SUFFIXES.keys() & {*declared, *self._suffixes}:
            table = solution.variable if name == "rc" else solution.constraint
            for item, number in loader.suffix(name).items():
                table.setdefault(symbol(item), {})[_SUFFIXES[name]] = number
        classic.solution.insert(solution)
        classic._smap, classic._smap_id = solution.symbol_map, id(solution.symbol_map)
        return classic

    def _conclude(self, results: Any, report: Report, config: Any) -> None:
        if report.x is not None or config.raise_exception_on_nonoptimal_result:
            super()._conclude(results, report, config)


SolverFactory.register("augmint", doc="Primal augmentation for mixed-integer programs")(Augmint, LegacyAugmint)
