"""A model, and the questions that can be asked of it."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Indices, Numbers, indices, numbers, vector
from ._catalog import Catalog, Values
from ._listener import Listener, Options
from ._report import Explanation, Origin, Report, Tradeoff, Violation, report_of

Point: TypeAlias = Report | Mapping[Any, float | None] | str | os.PathLike[str] | ArrayLike
"""A report, values by variable, a solution file, or one value for each variable. NaN and `None` are "not given"."""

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


def _count(number: int, name: str) -> int:
    if not 0 <= number <= _MOST_COUNT:
        raise ValueError(f"{name} is {number}, and must be from 0 to {_MOST_COUNT}")
    return number


def _several(items: Iterable[Any], name: str) -> Iterable[Any]:
    """Iterating over one of Pyomo's indexed components gives its indices, and over a name its letters."""
    if isinstance(items, str):
        raise TypeError(f"{name} must be a collection, and is the one name {items!r}")
    return items.values() if hasattr(items, "values") else items


def by_name(core: _core.Model) -> Origin:
    """For a model whose variables and constraints are nothing but names."""
    return Origin(core, Catalog("variable", core.variable_names), Catalog("constraint", core.constraint_names))


class Model:
    """A mixed-integer linear program, from `augmint.read`.

    Wherever it takes a variable or a constraint, give the toolkit's own object or its name.
    """

    def __init__(self, origin: Origin, value_of: Callable[[Any], float | None] | None = None) -> None:
        self._origin, self._core, self._value_of = origin, origin.core, value_of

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

    def set_bounds(self, variable: Any, lower: float = -math.inf, upper: float = math.inf) -> None:
        """Gives a variable new bounds, here and not in the toolkit's model."""
        self._core.set_bounds(self._origin.variables.index(variable), lower, upper)

    def set_limits(self, constraint: Any, lower: float = -math.inf, upper: float = math.inf) -> None:
        """Gives new limits to the sum of a linear constraint's terms, here and not in the toolkit's model."""
        self._core.set_limits(self._row(constraint), lower, upper)

    def set_cost(self, variable: Any, cost: float) -> None:
        """Gives a variable a new objective coefficient, here and not in the toolkit's model."""
        self._core.set_cost(self._origin.variables.index(variable), cost)

    def solve(self, start: Point | None = None, **options: Unpack[Planning]) -> Report:
        """Solves the model. The result is no worse than a feasible start, and an infeasible one is repaired."""
        run, listener, groups = self._run(start, options)
        return report_of(run.solve(listener), self._origin, groups)

    def tradeoff(self, start: Point, **options: Unpack[Planning]) -> Tradeoff:
        """Finds the best plan for each number of changes to the start."""
        run, listener, groups = self._run(start, options)
        (whole, text, page), plans = run.tradeoff(listener)
        reports = [report_of(raw, self._origin, groups) for raw in (whole, *plans)]
        return Tradeoff(text, page, reports[0], reports[1:])

    def why(self, start: Point | None = None, **options: Unpack[Planning]) -> Report:
        """Finds the `conflict` of an infeasible model, or the `ray` of an unbounded one."""
        run, listener, groups = self._run(start, options)
        return report_of(run.why(listener), self._origin, groups)

    def relax(
        self,
        soft: Mapping[Any, float] | Iterable[Any] = (),
        start: Point | None = None,
        **options: Unpack[Planning],
    ) -> Report:
        """Finds the cheapest violation of the soft constraints and bounds, and then the best plan at that cost.

        `soft` has constraints, and variables for their bounds. A mapping gives each a price for a unit, which is
        otherwise 1. With none, anything may give.
        """
        rows, variables = [], []
        for item, price in soft.items() if isinstance(soft, Mapping) else ((it, 1.0) for it in _several(soft, "soft")):
            variable = self._origin.variables.find(item) if self._origin.constraints.find(item) is None else None
            if variable is None:
                rows.append((self._row(item), price))
            else:
                variables.append((variable, price))
        run, listener, groups = self._run(start, options)
        return report_of(run.relax(listener, rows, variables), self._origin, groups)

    def explain(self, start: Point | None = None, **options: Unpack[Options]) -> Explanation:
        """Runs one of the paper's methods, "scaling" by default, and tells each call in exact numbers."""
        run, listener, _ = self._run(start, options)
        raw, text, page = run.explain(listener)
        return Explanation(text, page, report_of(raw, self._origin))

    def check(self, point: Point) -> list[Violation]:
        """What a point breaks, the worst first. A variable that it leaves out is zero."""
        return self._origin.violations(self._core.check(self._whole(point))[1])

    def duals(self, point: Point) -> tuple[Values, Values]:
        """The constraints' dual values and the variables' reduced costs, with the integers fixed at a solution."""
        rows, columns = self._core.duals(self._whole(point))
        return Values(self._origin.constraints, rows), Values(self._origin.variables, columns)

    def _row(self, constraint: Any) -> int:
        index = self._origin.constraints.index(constraint)
        if index >= self._core.size()[2]:
            raise ValueError(f"constraint {constraint} is a logical one, and a linear one is needed")
        return index

    def _given(self, point: Point, ignore_unknown: bool = False) -> tuple[Indices, Numbers]:
        """The variables that a point gives, and their values."""
        variables, width = self._origin.variables, self._core.size()[0]
        if isinstance(point, Report):
            point = Values(point._origin.variables, point._solution())
        if isinstance(point, str | os.PathLike):
            os.stat(point)
            given: dict[int, float | None] = dict(self._core.read_solution(point, ignore_unknown, Listener()))
        elif isinstance(point, Mapping):
            place = variables.find if ignore_unknown else variables.index
            given = {j: value for item, value in point.items() if (j := place(item)) is not None}
        else:
            values = numbers(point, "the point")
            if values.shape != (width,):
                raise ValueError(f"the point has the shape {values.shape}, and the model has {width} variables")
            return indices(np.flatnonzero(~np.isnan(values))), values[~np.isnan(values)]
        values = vector(list(given.values()), len(given), "the point")
        return indices(list(given))[~np.isnan(values)], values[~np.isnan(values)]

    def _whole(self, point: Point) -> Numbers:
        x, (places, values) = np.zeros(self._core.size()[0]), self._given(point)
        x[places] = values
        return x

    def _run(self, start: Point | None, planning: Options) -> tuple[_core.Run, Listener, dict[str, Hashable]]:
        """The run, who hears it, and the user's key for each group's name."""
        options: Any = dict(planning)
        most, groups, weights = (options.pop(name, None) for name in ("max_changes", "groups", "weights"))
        index, weights = self._origin.variables.index, weights or {}
        kept = [index(variable) for variable in _several(options.pop("keep", ()), "keep")]
        ignore_unknown = options.pop("ignore_unknown", False)
        keys = {str(key): key for key in groups or ()}
        if len(keys) < len(groups or ()):
            raise ValueError("two of the groups' keys print alike")
        for key in weights.keys() - keys.values():
            raise ValueError(f"there is a weight for {key!r}, which is not a group")
        weighted = [
            (name, [index(it) for it in _several(groups[key], "a group")], _count(weights.get(key, 1), "a weight"))
            for name, key in keys.items()
        ]
        listener = Listener(self._origin.variables, options)
        run = _core.Run(
            self._core,
            listener.settings,
            None if start is None else self._given(start, ignore_unknown),
            None if most is None else _count(most, "max_changes"),
            None if groups is None else weighted,
            kept,
        )
        return run, listener, keys


def lesson(name: str, *, method: str | None = None) -> Explanation:
    """Runs a built-in lesson, such as "stretch". `augmint explain` in a shell lists them."""
    listener = Listener(options={"method": method})
    core, (raw, text, page) = _core.lesson(name, listener.settings, listener)
    return Explanation(text, page, report_of(raw, by_name(core)))
