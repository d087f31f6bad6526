"""The user's numbers and matrices, as the arrays that the extension takes."""

import operator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.uintp]


class Rows(NamedTuple):
    """A matrix in compressed sparse rows."""

    starts: Indices
    columns: Indices
    entries: Numbers


def is_sparse(array: Any) -> bool:
    return hasattr(array, "tocsr")


def numbers(array: Any, name: str) -> Numbers:
    """A dense array of any shape. `None` in it becomes NaN."""
    if is_sparse(array):
        raise ValueError(f"{name} is sparse, and must be a dense array")
    try:
        if np.iscomplexobj(array):
            raise TypeError("it is complex")
        return np.asarray(array, dtype=np.float64)
    except (OverflowError, TypeError, ValueError) as cause:
        raise ValueError(f"{name} must hold real numbers: {cause}") from cause


def real(number: Any, name: str) -> float:
    if isinstance(number, str | bytes) or not hasattr(number, "__float__"):
        raise TypeError(f"{name} is {number!r}, and must be a number")
    try:
        return float(number)
    except OverflowError as cause:
        raise ValueError(f"{name} is too large for a float") from cause


def whole(number: Any, name: str, most: int) -> int:
    if not hasattr(number, "__index__"):
        raise TypeError(f"{name} is {number!r}, and must be a whole number")
    if not 0 <= number <= most:
        raise ValueError(f"{name} is {number if abs(number) < 10**30 else 'huge'}, and must be from 0 to {most}")
    return operator.index(number)


def unpacked(packed: bytearray) -> Numbers:
    """Numbers from the extension."""
    return np.frombuffer(packed, np.float64)


def labels_of(array: Any) -> list[Any] | None:
    """Those of a pandas Series, unless they only count its places from 0."""
    if not (hasattr(array, "iloc") and array.ndim == 1):
        return None
    labels = list(array.index)
    return None if all(isinstance(label, int) and label == at for at, label in enumerate(labels)) else labels


def vector(array: Any, length: int, name: str) -> Numbers:
    """`length` numbers, of which one may stand for all."""
    given = numbers(array, name)
    if given.shape not in ((), (1,), (length,)):
        raise ValueError(f"{name} has the shape {given.shape}, and must be one number or {length} of them")
    return np.require(np.broadcast_to(given, length), requirements=("C", "A"))


def indices(array: Any) -> Indices:
    return np.require(array, np.uintp, requirements=("C", "A"))


def rows(matrix: Any, width: int, name: str) -> Rows:
    """From a dense matrix or one of SciPy's sparse ones. One row may be given as a vector."""
    matrix = matrix if is_sparse(matrix) else numbers(matrix, name)
    matrix = matrix if matrix.ndim > 1 else matrix.reshape((1, -1))
    if matrix.shape[1:] != (width,):
        raise ValueError(f"{name} has the shape {matrix.shape}, and must have {width} columns, one for each variable")
    if is_sparse(matrix):
        matrix = matrix.tocsr()
        return Rows(indices(matrix.indptr), indices(matrix.indices), vector(matrix.data, len(matrix.data), name))
    row_of, columns = np.nonzero(matrix)
    starts = np.searchsorted(row_of, np.arange(len(matrix) + 1))
    return Rows(indices(starts), indices(columns), matrix[row_of, columns])
