"""The user's numbers and matrices, as the arrays that the extension takes."""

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
    except (TypeError, ValueError) as cause:
        raise ValueError(f"{name} must hold real numbers: {cause}") from cause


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
