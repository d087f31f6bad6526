"""Compares SCIP's primal integral with the heuristic and without it, on one thread."""

import argparse
import csv
import statistics
from pathlib import Path
from typing import Any

import pyscipopt

import augmint

# The gap while there is no solution, and the shift of the geometric mean.
NO_SOLUTION = 2.0
SHIFT = 0.001


def gap(value: float, best: float) -> float:
    return 0.0 if value == best else min(1.0, abs(value - best) / max(abs(value), abs(best)))


def integral(model: Path, best: float, arguments: argparse.Namespace, is_helped: bool) -> float:
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model))
    scip.setParams({"limits/time": arguments.seconds, "randomization/randomseedshift": arguments.seed})
    if arguments.aggressive:
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.AGGRESSIVE)
    if is_helped:
        augmint.scip.Heuristic(seed=arguments.seed).include(scip)
    gaps = [(0.0, NO_SOLUTION)]

    def note(scip: Any, _event: Any) -> None:
        gaps.append((min(scip.getSolvingTime(), arguments.seconds), gap(scip.getSolObjVal(scip.getBestSol()), best)))

    scip.attachEventHandlerCallback(note, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    scip.optimize()
    ends = [time for time, _ in gaps[1:]] + [arguments.seconds]
    return float(sum(size * (end - time) for (time, size), end in zip(gaps, ends, strict=True)) / arguments.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with NAME.mps.gz, and index.csv of each name and best_known")
    parser.add_argument("--seconds", type=float, default=15.0)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--aggressive", action="store_true", help="set SCIP's own heuristics to aggressive")
    arguments = parser.parse_args()
    with (arguments.folder / "index.csv").open() as index:
        best = {row["name"]: float(row["best_known"]) for row in csv.DictReader(index)}
    print(f"{'primal integral':24}{'SCIP':>9}{'with us':>9}")
    rows = []
    for name, value in best.items():
        rows.append([integral(arguments.folder / f"{name}.mps.gz", value, arguments, it) for it in (False, True)])
        print(f"{name:24}{rows[-1][0]:9.2%}{rows[-1][1]:9.2%}", flush=True)
    alone, helped = (statistics.geometric_mean(it + SHIFT for it in side) - SHIFT for side in zip(*rows, strict=True))
    print(f"{'shifted geometric mean':24}{alone:9.2%}{helped:9.2%}\nratio {helped / alone:.2f}")


if __name__ == "__main__":
    main()
