from collections.abc import Sequence
from typing import Any, Generic, NoReturn, Self, TypeAlias, TypedDict, TypeVar, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = ["VERSION", "Job", "Model", "Outcome", "Run", "Settings", "lesson", "main"]

_Result = TypeVar("_Result")
_Numbers: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.uintp]
_Interest: TypeAlias = tuple[int, bool]
_Place: TypeAlias = tuple[str, int]
_Violation: TypeAlias = tuple[_Place, float, float]
_Told: TypeAlias = tuple[_Report, str, str]

VERSION: str

@final
class Job(Generic[_Result]):
    def wait(self) -> tuple[str, Any]: ...
    def reply(self, stops: bool) -> None: ...
    def cancel(self) -> None: ...
    def result(self) -> _Result: ...

@final
class Outcome: ...

@type_check_only
class _Report(TypedDict):
    text: str
    status: str
    reason: str
    cause: str | None
    x: bytearray | None
    objective: float | None
    bound: float | None
    gap: float | None
    start_objective: float | None
    time: float
    calls: int
    structure: str | None
    changes: list[tuple[int, float, float]] | None
    change_count: int | None
    changed_groups: list[str] | None
    changes_needed: tuple[int, int] | None
    conflict: tuple[str, list[_Place], bool] | None
    relaxation: tuple[str, list[_Violation], float, bool] | None
    ray: list[tuple[int, float]] | None
    outcome: Outcome | None

@final
class Model:
    def __new__(cls, name: str, maximizes: bool, constant: float) -> Self: ...
    @staticmethod
    def read(path: str, interest: _Interest) -> Job[Model]: ...
    def copy(self) -> Model: ...
    def to_json(self) -> bytes: ...
    @staticmethod
    def from_json(json: bytes) -> Model: ...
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
    def set_limits(self, row: int, lower: float, upper: float, level: int) -> list[str]: ...
    def bounds(self, variable: int) -> tuple[float, float]: ...
    def limits(self, row: int) -> tuple[float, float]: ...
    def set_cost(self, variable: int, cost: float) -> None: ...
    @property
    def maximizes(self) -> bool: ...
    def size(self) -> tuple[int, int, int, int, int]: ...
    def variable_names(self) -> list[str]: ...
    def constraint_names(self) -> list[str]: ...
    def check(self, values: _Numbers) -> tuple[float, list[_Violation]]: ...
    def read_solution(self, path: str, ignores_unknown: bool, interest: _Interest) -> Job[list[tuple[int, float]]]: ...
    def solution_file(self, values: _Numbers) -> bytes: ...

@final
class Settings:
    def __new__(
        cls,
        *,
        time_limit: float | None = None,
        stall_limit: float | None = None,
        gap: float | None = None,
        absolute_gap: float | None = None,
        target: float | None = None,
        call_limit: int | None = None,
        threads: int | None = None,
        seed: int | None = None,
        method: str | None = None,
        without: Sequence[str] = ...,
    ) -> Self: ...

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
    def solve(self, interest: _Interest) -> Job[_Report]: ...
    def why(self, interest: _Interest) -> Job[_Report]: ...
    def relax(
        self, interest: _Interest, rows: Sequence[tuple[int, float]], variables: Sequence[tuple[int, float]]
    ) -> Job[_Report]: ...
    def tradeoff(self, interest: _Interest) -> Job[tuple[_Told, list[_Report]]]: ...
    def explain(self, interest: _Interest) -> Job[_Told]: ...
    def duals(self, interest: _Interest, outcome: Outcome) -> Job[tuple[bytearray, bytearray]]: ...
    def duals_at(self, interest: _Interest, values: _Numbers) -> Job[tuple[bytearray, bytearray]]: ...

def lesson(name: str, settings: Settings, interest: _Interest) -> Job[tuple[Model, _Told]]: ...
def main(arguments: Sequence[str]) -> NoReturn: ...
