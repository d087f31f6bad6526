"""A model, and the questions that can be asked of it."""

from __future__ import annotations

import enum
import logging
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self, Unpack

import numpy as np

from . import _core
from ._arrays import Numbers, labels_of, real, unpacked, whole
from ._catalog import Values
from ._listener import LOGGER, Listener, Options, warn
from ._points import Point, given_values
from ._report import Explanation, Origin, Report, Tradeoff, Violation, by_name, report_of

_MOST_COUNT = 2**32 - 1


class Planning(Options, total=False):
    """The keywords of a run that may change a start only so much."""

    max_changes: int | None
    groups: Mapping[Any, Iterable[Any]] | None
    """What a change is: each group of variables in which any moves counts once, and nothing else counts."""
    weights: Mapping[Any, int] | None
    """For the groups that count as more than one change."""
    keep: Iterable[Any]
    ignore_unknown: bool
    """Whether to drop the start's variables that the model lacks."""


class _Side(enum.Enum):
    LEFT_OUT = "left out"


def _several(items: Iterable[Any], name: str) -> Iterable[Any]:
    """Iterating over one of Pyomo's indexed components gives its indices, and over a name its letters."""
    if isinstance(items, str):
        raise TypeError(f"{name} must be a collection, and is the one name {items!r}")
    values = getattr(items, "values", None)
    return values() if callable(values) else items


def _mapping(items: Any) -> Any:
    """A pandas Series as the mapping of its labels."""
    return dict(items.items()) if hasattr(items, "iloc") else items


def _priced(soft: Any) -> Iterable[tuple[Any, Any]]:
    """Each soft item with its price. A Series of numbers has them by its labels."""
    if isinstance(soft, Mapping) or (labels_of(soft) is not None and soft.dtype.kind in "iuf"):
        return list(soft.items())
    return [(item, 1.0) for item in _several(soft, "soft")]


def _sides(
    given: tuple[float | _Side | None, float | _Side | None], old: tuple[float, float], noun: str, owner: str
) -> tuple[float, float]:
    """The new lower and upper bound or limit."""
    new = []
    for side, value, before, no_limit in zip(("lower", "upper"), given, old, (-math.inf, math.inf), strict=True):
        if value is _Side.LEFT_OUT and before != no_limit:
            warn(
                f"the {side} {noun} {before:g} of {owner} is removed, since the call leaves it out; "
                f"give {side}=None to keep it, or {side}={no_limit} to say so"
            )
        stated = no_limit if value is _Side.LEFT_OUT else before if value is None else value
        new.append(real(stated, f"the {side} {noun} of {owner}"))
    return new[0], new[1]


class Model:
    """A mixed-integer linear program, from `augmint.read`.

    Wherever it takes a variable or a constraint, give the toolkit's own object or its name.
    """

    def __init__(
        self,
        origin: Origin,
        value_of: Callable[[Any], float | None] | None = None,
        moved_constants: Mapping[int, float] | None = None,
    ) -> None:
        """`moved_constants` has, by row, each constant that the user wrote beside the terms."""
        self._origin, self._core, self._value_of = origin, origin.core, value_of
        self._moved_constants = moved_constants or {}
        self._snapshot: Origin | None = None

    def __copy__(self) -> Self:
        """A copy has edits of its own, and the same toolkit's objects."""
        return type(self)(replace(self._origin, core=self._core.copy()), self._value_of, self._moved_constants)

    def __deepcopy__(self, memo: Any) -> Self:
        return self.__copy__()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._origin, None, self._moved_constants)

    def __repr__(self) -> str:
        variables, integers, rows, logicals, nonzeros = self._core.size()
        constraints = f"{rows + logicals} constraints, {nonzeros} non-zeros"
        return f"<augmint.Model: {variables} variables ({integers} integer), {constraints}>"

    @property
    def variables(self) -> tuple[Any, ...]:
        """The toolkit's objects, or a file's names, in the order of `Report.x`."""
        return tuple(self._origin.variables.items)

    @property
    def constraints(self) -> tuple[Any, ...]:
        return tuple(self._origin.constraints.items)

    @property
    def is_linear_program(self) -> bool:
        """Whether it has no integer variable and no logical constraint."""
        _, integers, _, logicals, _ = self._core.size()
        return integers == logicals == 0

    def current_values(self) -> Values:
        """The values that the variables of the PuLP or Pyomo model have now."""
        if self._value_of is None:
            raise ValueError("only the variables of a PuLP or Pyomo model have values of their own")
        values = enumerate(map(self._value_of, self._origin.variables.items))
        return Values(self._origin.variables, {j: float(value) for j, value in values if value is not None})

    def load(self, point: Point) -> None:
        """Gives the variables of the PuLP or Pyomo model their values in a point, such as a report from a pickle."""
        if self._origin.assign is None:
            raise ValueError("only a PuLP or Pyomo model has variables to load a solution into")
        for variable, value in zip(self._origin.variables.items, self._whole(point).tolist(), strict=True):
            self._origin.assign(variable, value)

    def set_bounds(
        self, variable: Any, lower: float | _Side | None = _Side.LEFT_OUT, upper: float | _Side | None = _Side.LEFT_OUT
    ) -> None:
        """Gives a variable new bounds, here and not in the toolkit's model.

        `None` keeps a side as it is. A side that is left out is opened, with a warning if it had a bound.
        """
        index = self._origin.variables.index(variable)
        bounds = _sides((lower, upper), self._core.bounds(index), "bound", self._origin.variables.names[index])
        self._edited().set_bounds(index, *bounds)

    def set_limits(
        self,
        constraint: Any,
        lower: float | _Side | None = _Side.LEFT_OUT,
        upper: float | _Side | None = _Side.LEFT_OUT,
    ) -> None:
        """Gives new limits to the sum of a linear constraint's terms, as `set_bounds` does to a variable.

        A constant that was written beside the terms is not a part of that sum, and gets a warning.
        """
        row = self._row(constraint)
        name = self._origin.constraints.names[row]
        limits = _sides((lower, upper), self._core.limits(row), "limit", name)
        if constant := self._moved_constants.get(row):
            warn(f"{name} was written with the constant {constant:g}; its new limits are for its terms without that")
        for warning in self._edited().set_limits(row, *limits, min(LOGGER.getEffectiveLevel(), logging.WARNING)):
            warn(warning)

    def set_cost(self, variable: Any, cost: float) -> None:
        """Gives a variable a new objective coefficient, here and not in the toolkit's model."""
        index = self._origin.variables.index(variable)
        self._edited().set_cost(index, real(cost, "the cost"))

    def solve(self, start: Point | None = None, **options: Unpack[Planning]) -> Report:
        """Solves the model. The result is no worse than a feasible start, and an infeasible one is repaired."""
        run, listener, groups = self._run(start, options)
        origin = self._as_it_is()
        return report_of(listener.attend(run.solve(listener.interest)), origin, groups, run)

    def tradeoff(self, start: Point, **options: Unpack[Planning]) -> Tradeoff:
        """Finds the best plan for each number of changes to the start."""
        run, listener, groups = self._run(start, options)
        origin = self._as_it_is()
        (whole_run, text, page), plans = listener.attend(run.tradeoff(listener.interest))
        reports = [report_of(raw, origin, groups) for raw in (whole_run, *plans)]
        return Tradeoff(text, page, reports[0], reports[1:])

    def why(self, start: Point | None = None, **options: Unpack[Planning]) -> Report:
        """Finds the `conflict` of an infeasible model, or the `ray` of an unbounded one."""
        run, listener, groups = self._run(start, options)
        origin = self._as_it_is()
        return report_of(listener.attend(run.why(listener.interest)), origin, groups)

    def relax(
        self,
        soft: Mapping[Any, float] | Iterable[Any] | None = None,
        start: Point | None = None,
        **options: Unpack[Planning],
    ) -> Report:
        """Finds the cheapest violation of the soft constraints and bounds, and then the best plan at that cost.

        `soft` has constraints, and variables for their bounds. A mapping gives each a price for a unit, which is
        otherwise 1. With none, anything may give.
        """
        rows, variables = [], []
        for item, price in _priced(() if soft is None else soft):
            variable = self._origin.variables.find(item) if self._origin.constraints.find(item) is None else None
            if variable is None:
                rows.append((self._row(item), real(price, "a price")))
            else:
                variables.append((variable, real(price, "a price")))
        if soft is not None and not (rows or variables):
            warn("soft is empty, so every row and bound may give; leave it out to say so")
        run, listener, groups = self._run(start, options)
        origin = self._as_it_is()
        return report_of(listener.attend(run.relax(listener.interest, rows, variables)), origin, groups)

    def explain(self, start: Point | None = None, **options: Unpack[Options]) -> Explanation:
        """Runs one of the paper's methods, "scaling" by default, and tells each call in exact numbers."""
        run, listener, _ = self._run(start, options)
        origin = self._as_it_is()
        raw, text, page = listener.attend(run.explain(listener.interest))
        return Explanation(text, page, report_of(raw, origin))

    def check(self, point: Point) -> list[Violation]:
        """What a point breaks, the worst first. A variable that it leaves out is zero."""
        return self._origin.violations(self._core.check(self._whole(point))[1])

    def duals(self, point: Point) -> tuple[Values, Values]:
        """The constraints' dual values and the variables' reduced costs, with the integers fixed at a solution.

        For a report of `solve`, they come from its own solve where there was one, and else keep its time limit.
        """
        listener, run = Listener(), None
        if isinstance(point, Report) and point._origin is self._snapshot:
            run, outcome = point._run, point._raw["outcome"]
            if run is not None and outcome is not None and point.status == "optimal":
                return self._prices(run.duals(listener.interest, outcome), listener)
        run = run or _core.Run(self._core, listener.settings, None, None, None, [])
        return self._prices(run.duals_at(listener.interest, self._whole(point)), listener)

    def _duals_of(self, report: Report) -> tuple[Values, Values] | None:
        """Those of the very solution of `solve`, or its Farkas certificate. If there are none, a warning says why."""
        listener, run, outcome = Listener(), report._run, report._raw["outcome"]
        try:
            return run and outcome and self._prices(run.duals(listener.interest, outcome), listener, keeps_going=True)
        except RuntimeError as error:
            LOGGER.warning("%s", error)
            warn(str(error))
            return None

    def _prices(
        self, job: _core.Job[tuple[bytearray, bytearray]], listener: Listener, *, keeps_going: bool = False
    ) -> tuple[Values, Values]:
        """With `keeps_going`, Ctrl-C ends the job as a limit would."""
        rows, columns = map(unpacked, listener.attend(job, has_partial_result=keeps_going))
        return Values(self._origin.constraints, rows), Values(self._origin.variables, columns)

    def _as_it_is(self) -> Origin:
        """For a report, which later edits must not reach."""
        self._snapshot = self._snapshot or replace(self._origin, core=self._core.copy())
        return self._snapshot

    def _edited(self) -> _core.Model:
        self._snapshot = None
        return self._core

    def _row(self, constraint: Any) -> int:
        index = self._origin.constraints.index(constraint)
        if index >= self._core.size()[2]:
            raise ValueError(f"constraint {constraint} is a logical one, and a linear one is needed")
        return index

    def _whole(self, point: Point) -> Numbers:
        x, (places, values) = np.zeros(self._core.size()[0]), given_values(point, self._origin, False, Listener())
        x[places] = values
        return x

    def _run(self, start: Point | None, planning: Options) -> tuple[_core.Run, Listener, dict[str, Hashable]]:
        """The run, who hears it, and the user's key for each group's name."""
        options: Any = dict(planning)
        most, groups, weights = (_mapping(options.pop(name, None)) for name in ("max_changes", "groups", "weights"))
        index, weights = self._origin.variables.index, weights or {}
        kept = [index(variable) for variable in _several(options.pop("keep", ()), "keep")]
        ignore_unknown = options.pop("ignore_unknown", False)
        keys = {str(key): key for key in groups or ()}
        if len(keys) < len(groups or ()):
            raise ValueError("two of the groups' keys print alike")
        if groups is not None and not keys:
            warn("groups is empty, so nothing counts as a change; leave it out to count the integer variables")
        for key in weights.keys() - keys.values():
            raise ValueError(f"there is a weight for {key!r}, which is not a group")
        weighted = [
            (
                name,
                [index(variable) for variable in _several(groups[key], "a group")],
                whole(weights.get(key, 1), "a weight", _MOST_COUNT),
            )
            for name, key in keys.items()
        ]
        listener = Listener(self._origin.variables, options)
        run = _core.Run(
            self._core,
            listener.settings,
            None if start is None else given_values(start, self._origin, ignore_unknown, listener),
            None if most is None else whole(most, "max_changes", _MOST_COUNT),
            None if groups is None else weighted,
            kept,
        )
        return run, listener, keys


def lesson(name: str, *, method: str | None = None) -> Explanation:
    """Runs a built-in lesson, such as "stretch". `augmint explain` in a shell lists them."""
    listener = Listener(options={"method": method})
    core, (raw, text, page) = listener.attend(_core.lesson(name, listener.settings, listener.interest))
    return Explanation(text, page, report_of(raw, by_name(core)))
