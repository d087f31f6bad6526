"""Builds a model from a toolkit's objects, one constraint at a time."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from . import _core
from ._arrays import Rows, indices, real, vector
from ._catalog import Catalog
from ._model import Model
from ._report import Origin

Terms = Iterable[tuple[Any, float]]


def _limit(value: float | None, missing: float) -> float:
    return missing if value is None else real(value, "a bound or a limit")


def _distinct(names: Iterable[str]) -> list[str]:
    """A toolkit may allow two variables of one name."""
    taken: dict[str, None] = {}
    for index, name in enumerate(names):
        while name in taken:
            name = f"{name}#{index}"
        taken[name] = None
    return list(taken)


class Builder:
    """A variable gets its column when it is first mentioned."""

    def __init__(self, identity: Callable[[Any], Hashable]) -> None:
        self._identity = identity
        self._columns: dict[Hashable, int] = {}
        self._variables: list[Any] = []
        self._rows: list[tuple[Any, str, float, float]] = []
        self._sets: list[tuple[Any, str, int, list[int]]] = []
        self._moved_constants: dict[int, float] = {}
        self._starts, self._places, self._entries = [0], list[int](), list[float]()

    def column(self, variable: Any) -> int:
        column = self._columns.setdefault(self._identity(variable), len(self._variables))
        if column == len(self._variables):
            self._variables.append(variable)
        return column

    def has(self, variable: Any) -> bool:
        return self._identity(variable) in self._columns

    def add_row(
        self, constraint: Any, name: str, terms: Terms, limits: tuple[float | None, float | None], moved_constant: float
    ) -> None:
        """`moved_constant` was written beside the terms, and is in the `limits` already."""
        lower, upper = limits
        if moved_constant:
            self._moved_constants[len(self._rows)] = real(moved_constant, f"the constant of {name}")
        for variable, coefficient in terms:
            self._places.append(self.column(variable))
            self._entries.append(coefficient)
        self._starts.append(len(self._places))
        self._rows.append((constraint, name, _limit(lower, -math.inf), _limit(upper, math.inf)))

    def add_set(self, constraint: Any, name: str, order: int, weights: Terms) -> None:
        """Adds a special ordered set of this type."""
        members = [self.column(variable) for variable, _ in sorted(weights, key=lambda member: member[1])]
        self._sets.append((constraint, name, order, members))

    def finish(
        self,
        name: str,
        *,
        maximizes: bool,
        costs: Terms,
        constant: float,
        domain: Callable[[Any], tuple[float | None, float | None, bool]],
        value_of: Callable[[Any], float | None],
        assign: Callable[[Any, float], None],
    ) -> Model:
        """`domain` gives a variable's bounds, and whether it is an integer."""
        cost_of = {self.column(variable): cost for variable, cost in costs}
        domains, width = [domain(variable) for variable in self._variables], len(self._variables)
        core = _core.Model(name, maximizes, real(constant, "the objective's constant"))
        core.add_variables(
            _distinct(variable.name for variable in self._variables),
            vector([cost_of.get(j, 0.0) for j in range(width)], width, "the objective"),
            np.array([_limit(lower, -math.inf) for lower, _, _ in domains]),
            np.array([_limit(upper, math.inf) for _, upper, _ in domains]),
            np.array([is_integer for _, _, is_integer in domains], dtype=np.uint8),
        )
        entries = vector(self._entries, len(self._entries), "the constraints")
        core.add_rows(
            [name for _, name, _, _ in self._rows],
            Rows(indices(self._starts), indices(self._places), entries),
            np.array([lower for _, _, lower, _ in self._rows]),
            np.array([upper for _, _, _, upper in self._rows]),
        )
        for _, set_name, order, members in self._sets:
            core.add_set(set_name, order, members)
        items = [row[0] for row in self._rows] + [one_set[0] for one_set in self._sets]
        variables = Catalog("variable", core.variable_names, self._variables, self._identity)
        constraints = Catalog("constraint", core.constraint_names, items, self._identity)
        return Model(Origin(core, variables, constraints, assign), value_of, self._moved_constants)
