"""Small models with answers by brute force, and one that no run finishes."""

import itertools
import subprocess
import sys
import textwrap

import numpy as np


def small(seed):
    """`milp`'s arguments for five integers from -1 to 2."""
    random = np.random.default_rng(seed)
    matrix, costs = random.integers(-4, 5, (3, 5)), random.integers(-999, 1000, 5) / 100
    upper = random.integers(-4, 8, 3)
    return costs, matrix, upper - random.integers(0, 9, 3), upper


def points(matrix, lower, upper):
    every = np.array(list(itertools.product(range(-1, 3), repeat=5)))
    return every[((every @ matrix.T >= lower) & (every @ matrix.T <= upper)).all(axis=1)]


def endless():
    """`milp`'s arguments for a knapsack of many dimensions, whose proof is out of reach."""
    weights = np.random.default_rng(0).integers(1, 1000, (30, 300))
    constraints = (weights, -np.inf, weights.sum(axis=1) // 4)
    return {"c": -weights.mean(axis=0) - 100, "integrality": 1, "bounds": (0, 1), "constraints": constraints}


def in_a_process(code):
    """Runs code in a new interpreter, in which this module can be imported."""
    prelude = f"import sys; sys.path.insert(0, {str(__file__).rpartition('support.py')[0]!r})\n"
    command = [sys.executable, "-c", prelude + textwrap.dedent(code)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
