"""The forms in which a user gives a point."""

import logging
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Indices, Numbers, indices, labels_of, numbers, vector
from ._catalog import Catalog, Values
from ._listener import Listener, warn
from ._report import Origin, Report

Point: TypeAlias = Report | Mapping[Any, float | None] | str | os.PathLike[str] | ArrayLike
"""A report, values by variable, a solution file, or one value for each variable. NaN and `None` are "not given"."""


def _place(variables: Catalog, item: Any, name: str | None) -> int | None:
    """A variable of another model stands for ours of the same name."""
    place = variables.find(item)
    if place is None:
        return variables.find_namesake(item) if name is None else variables.find(name)
    return place


def _by_place(
    variables: Catalog, entries: Iterable[tuple[Any, str | None, Any]], ignore_unknown: bool, listener: Listener
) -> dict[int, Any]:
    given: dict[int, Any] = {}
    unknown = []
    for item, name, value in entries:
        place = _place(variables, item, name)
        if place is None:
            unknown.append(item)
        elif given.setdefault(place, value) is not value and given[place] != value:
            raise ValueError(f"the point has two values for {variables.names[place]}: {given[place]} and {value}")
    if unknown and not ignore_unknown:
        raise variables.lacks(unknown[0])
    if unknown and not given:
        raise ValueError(f"the model has none of the point's variables, such as {unknown[0]}")
    if unknown:
        listener.log(logging.WARNING, f"ignored {len(unknown)} variables that the model lacks, such as {unknown[0]}")
    return given


def _entries(point: Any, variables: Catalog) -> Iterable[tuple[Any, str | None, Any]] | None:
    """Each variable with its name in its own model, if that is known, and its value. `None` for a point by position."""
    if isinstance(point, Values):
        return point._named()
    if not isinstance(point, Mapping):
        labels = labels_of(point)
        if labels is None:
            return None
        if len(labels) == len(variables.items) and all(_place(variables, label, None) is None for label in labels):
            warn(
                f"no label of the Series, such as {labels[0]!r}, is a variable of the model, so it is read by position"
            )
            return None
    return ((item, None, value) for item, value in point.items())


def given_values(point: Point, origin: Origin, ignore_unknown: bool, listener: Listener) -> tuple[Indices, Numbers]:
    """The variables that a point gives, and their values."""
    variables, width = origin.variables, origin.core.size()[0]
    if isinstance(point, Report):
        x, theirs = point._solution(), point._origin.variables
        point = x if theirs is variables else Values(theirs, x)
    if isinstance(point, str | os.PathLike):
        os.stat(point)
        job = origin.core.read_solution(os.fsdecode(point), bool(ignore_unknown), listener.interest)
        given: dict[int, Any] = dict(listener.attend(job, has_partial_result=False))
    elif (entries := _entries(point, variables)) is not None:
        given = _by_place(variables, entries, ignore_unknown, listener)
    else:
        values = numbers(point, "the point")
        if values.shape != (width,):
            raise ValueError(f"the point has the shape {values.shape}, and the model has {width} variables")
        return indices(np.flatnonzero(~np.isnan(values))), values[~np.isnan(values)]
    values = vector(list(given.values()), len(given), "the point")
    return indices(list(given))[~np.isnan(values)], values[~np.isnan(values)]
