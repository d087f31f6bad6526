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
from pyomo.core import Objective, maximize
from pyomo.core.staleflag import StaleFlagManager

from ._catalog import Values
from ._core import VERSION
from ._from_pyomo import read
from ._model import Model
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


def _config() -> Any:
    config = SolverConfig()
    config.declare("rel_gap", ConfigValue(domain=NonNegativeFloat, description="Stop at this relative gap."))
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


class _Loader(SolutionLoader):
    def __init__(self, pyomo_model: Any, model: Model, report: Report) -> None:
        self._pyomo_model, self._model, self._report = pyomo_model, model, report

    def get_number_of_solutions(self) -> int:
        return int(self._report.x is not None)

    @cached_property
    def _duals(self) -> tuple[Values, Values]:
        return self._model.duals(self._report)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        values = self._report.values
        if values is None:
            raise NoSolutionError
        wanted = values if vars_to_load is None else vars_to_load
        return ComponentMap((variable, values[variable]) for variable in wanted if variable in values)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self._report.x is None:
            raise NoDualsError
        duals = self._duals[0]
        return {constraint: duals[constraint] for constraint in (duals if cons_to_load is None else cons_to_load)}

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._report.x is None:
            raise NoReducedCostsError
        costs = self._duals[1]
        return ComponentMap((variable, costs[variable]) for variable in self.get_vars(vars_to_load))

    def load_import_suffixes(self) -> None:
        if self._report.x is not None:
            super().load_import_suffixes()


class Augmint(SolverBase):
    """`solver_options` takes the keywords of `Model.solve`, and `results.extra_info.report` is the `Report`."""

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
        options = {"time_limit": config.time_limit, "gap": config.rel_gap, "threads": config.threads or None}
        options.update(config.solver_options.value(), show=[log, *config.tee])
        with _timed(timer, "read"):
            posed = read(model)
        with _timed(timer, "solve"):
            report = posed.solve((posed.current_values() or None) if config.warmstart else None, **options)
        for stream in options["show"]:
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
        # The wrapper writes a call's keywords into the solver's own configuration, where they would stay.
        before = self.config.value()
        try:
            self.config.warmstart = before["warmstart"] if warmstart is None else warmstart
            options = {**before["solver_options"], **(keywords.pop("options", None) or {})}
            options.update(keywords.pop("solver_options", None) or {})
            keywords.pop("suffixes", None)
            return super().solve(model, *arguments, options=options, **keywords)
        finally:
            for name in set(self.options) - set(before["solver_options"]):
                del self.options[name]
            self.config.set_value(before)

    def _conclude(self, results: Any, report: Report, config: Any) -> None:
        if report.x is not None or config.raise_exception_on_nonoptimal_result:
            super()._conclude(results, report, config)


SolverFactory.register("augmint", doc="Primal augmentation for mixed-integer programs")(Augmint, LegacyAugmint)
