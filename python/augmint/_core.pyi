from collections.abc import Sequence
from os import PathLike
from typing import NoReturn, Protocol, Self, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = ["VERSION", "Model", "Run", "Settings", "lesson", "main"]

_Numbers: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.uintp]
_Place: TypeAlias = tuple[str, int]
_Violation: TypeAlias = tuple[_Place, float, float]
_Told: TypeAlias = tuple[_Report, str, str]

VERSION: str

@type_check_only
class _Listener(Protocol):
    @property
    def level(self) -> int: ...
    @property
    def wants_progress(self) -> bool: ...
    def log(self, level: int, text: str, /) -> None: ...
    def hear(
        self, figures: tuple[float, float | None, float | None, float | None], source: str | None, x: _Numbers | None, /
    ) -> bool: ...

@type_check_only
class _Report(TypedDict):
    text: str
    status: str
    reason: str
    cause: str | None
    x: _Numbers | None
    objective: float | None
    bound: float | None
    gap: float | None
    start_objective: float | None
    time: float
    calls: int
    changes: list[tuple[int, float, float]] | None
    change_count: int | None
    changed_groups: list[str] | None
    changes_needed: tuple[int, int] | None
    conflict: tuple[str, list[_Place], bool] | None
    relaxation: tuple[str, list[_Violation], float, bool] | None
    ray: list[tuple[int, float]] | None

@final
class Model:
    def __new__(cls, name: str, maximizes: bool, constant: float) -> Self: ...
    @staticmethod
    def read(path: str | PathLike[str], listener: _Listener) -> Model: ...
    def add_variables(
        self,
        names: Sequence[str] | None,
        costs: _Numbers,
        lower: _Numbers,
        upper: _Numbers,
        integrality: NDArray[np.uint8],
    ) -> None: ...
    def add_rows(
        self, names: Sequence[str] | None, matrix: tuple[_Indices, _Indices, _Numbers], lower: _Numbers, upper: _Numbers
    ) -> None: ...
    def add_set(self, name: str, order: int, variables: Sequence[int]) -> int: ...
    def set_bounds(self, variable: int, lower: float, upper: float) -> None: ...
    def set_limits(self, row: int, lower: float, upper: float) -> None: ...
    def set_cost(self, variable: int, cost: float) -> None: ...
    @property
    def maximizes(self) -> bool: ...
    def size(self) -> tuple[int, int, int, int, int]: ...
    def variable_names(self) -> list[str]: ...
    def constraint_names(self) -> list[str]: ...
    def check(self, values: _Numbers) -> tuple[float, list[_Violation]]: ...
    def duals(self, values: _Numbers) -> tuple[_Numbers, _Numbers]: ...
    def read_solution(
        self, path: str | PathLike[str], ignores_unknown: bool, listener: _Listener
    ) -> list[tuple[int, float]]: ...
    def solution_file(self, values: _Numbers) -> bytes: ...

@final
class Settings:
    def __new__(
        cls,
        *,
        time_limit: float | None = None,
        stall_limit: float | None = None,
        gap: float | None = None,
        target: float | None = None,
        call_limit: int | None = None,
        threads: int | None = None,
        seed: int | None = None,
        method: str | None = None,
        without: Sequence[str] = ...,
    ) -> Self: ...
    def cancel(self) -> None: ...

@final
class Run:
    def __new__(
        cls,
        model: Model,
        settings: Settings,
        start: tuple[_Indices, _Numbers] | None,
        max_changes: int | None,
        groups: Sequence[tuple[str, Sequence[int], int]] | None,
        kept: Sequence[int],
    ) -> Self: ...
    def solve(self, listener: _Listener) -> _Report: ...
    def why(self, listener: _Listener) -> _Report: ...
    def relax(
        self, listener: _Listener, rows: Sequence[tuple[int, float]], variables: Sequence[tuple[int, float]]
    ) -> _Report: ...
    def tradeoff(self, listener: _Listener) -> tuple[_Told, list[_Report]]: ...
    def explain(self, listener: _Listener) -> _Told: ...

def lesson(name: str, settings: Settings, listener: _Listener) -> tuple[Model, _Told]: ...
def main(arguments: Sequence[str]) -> NoReturn: ...
