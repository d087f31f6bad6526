"""Measures what `augmint.milp` adds to the library's time, on set covers of a million non-zeros.

All the time outside the library's own run counts as added, building its model too.
"""

import statistics
import time
from typing import Any

import numpy as np
from scipy import sparse

import augmint

NONZEROS = 1_000_000
RUNS = 5


def cover(height: int, width: int) -> Any:
    return sparse.random_array((height, width), density=NONZEROS / height / width, rng=0).astype(bool).astype(float)


def added_seconds(matrix: Any) -> float:
    ones = np.ones(matrix.shape[1])
    began = time.perf_counter()
    result = augmint.milp(
        ones, integrality=1, bounds=(0, 1), constraints=(matrix, 0, np.inf), x0=ones, options={"time_limit": 0.5}
    )
    return time.perf_counter() - began - result.report.time


def main() -> None:
    forms = {
        "CSR, 10,000 x 100,000": cover(10_000, 100_000).tocsr(),
        "CSC, 100,000 x 100,000": cover(100_000, 100_000).tocsc(),
        "COO, 200,000 x 200,000": cover(200_000, 200_000).tocoo(),
        "dense, 1,000 x 4,000": cover(1_000, 4_000).toarray(),
    }
    for name, matrix in forms.items():
        print(f"{name:24} {statistics.median(added_seconds(matrix) for _ in range(RUNS)):.3f} s")


if __name__ == "__main__":
    main()
