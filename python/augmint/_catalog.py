"""The user's own variables and constraints, and their places in a model."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from ._arrays import Numbers


class Catalog:
    """A model's variables, or its constraints. Each is found by itself or by its name.

    The toolkits give `==` another meaning, so `identity` says which objects are the same. Without `items`, the
    names are all that there is.
    """

    def __init__(
        self,
        kind: str,
        names: Callable[[], Sequence[str]],
        items: Sequence[Any] | None = None,
        identity: Callable[[Any], Hashable] = id,
    ) -> None:
        self._kind, self._names, self._items, self._identity = kind, names, items, identity

    @cached_property
    def items(self) -> Sequence[Any]:
        return tuple(self._names() if self._items is None else self._items)

    @cached_property
    def _by_name(self) -> dict[str, int]:
        return {name: index for index, name in reversed(list(enumerate(self._names())))}

    @cached_property
    def _by_identity(self) -> dict[Hashable, int]:
        return {self._identity(item): index for index, item in enumerate(self._items or ())}

    def find(self, item: Any) -> int | None:
        return self._by_name.get(item) if isinstance(item, str) else self._by_identity.get(self._identity(item))

    def index(self, item: Any) -> int:
        index = self.find(item)
        if index is None:
            raise ValueError(f"the model has no {self._kind} {item}")
        return index


class Values(Mapping[Any, float]):
    """A number for each of some variables or constraints, by the object itself or by its name."""

    def __init__(self, catalog: Catalog, numbers: Mapping[int, float] | Numbers) -> None:
        self._catalog = catalog
        self._numbers = numbers if isinstance(numbers, Mapping) else dict(enumerate(numbers.tolist()))

    def __getitem__(self, item: Any) -> float:
        index = self._catalog.find(item)
        if index is None or index not in self._numbers:
            raise KeyError(item)
        return self._numbers[index]

    def __iter__(self) -> Iterator[Any]:
        return (self._catalog.items[index] for index in self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{item}: {value}" for item, value in self.items()) + "}"
