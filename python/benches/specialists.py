"""Races augmint and HiGHS on PuLP models of a fleet and a job shop against PyVRP and CP-SAT on their own models."""

import argparse
import itertools
import math
import random
from dataclasses import dataclass

import pulp
import pyvrp
from ortools.sat.python import cp_model

import augmint

CAPACITY = 100


@dataclass
class Fleet:
    """Stop 0 is the depot."""

    points: list[tuple[int, int]]
    demands: list[int]

    def distance(self, tail: int, head: int) -> int:
        return round(math.dist(self.points[tail], self.points[head]))


# For each job, its machines in order with their durations.
Shop = list[list[tuple[int, int]]]


def random_fleet(stops: int, draw: random.Random) -> Fleet:
    points = [(draw.randrange(1000), draw.randrange(1000)) for _ in range(stops + 1)]
    return Fleet(points, [0] + [draw.randint(1, 20) for _ in range(stops)])


def random_shop(jobs: int, machines: int, draw: random.Random) -> Shop:
    return [[(machine, draw.randint(1, 99)) for machine in draw.sample(range(machines), machines)] for _ in range(jobs)]


def fleet_in_pulp(fleet: Fleet) -> pulp.LpProblem:
    """With the loads of Miller, Tucker and Zemlin (1960)."""
    problem, nodes = pulp.LpProblem("fleet"), range(len(fleet.points))
    arcs = {(i, j): problem.add_variable(f"arc_{i}_{j}", cat="Binary") for i, j in itertools.permutations(nodes, 2)}
    loads = {i: problem.add_variable(f"load_{i}", fleet.demands[i], CAPACITY) for i in nodes[1:]}
    problem += pulp.lpSum(fleet.distance(*ends) * arc for ends, arc in arcs.items())
    for stop in nodes[1:]:
        problem += pulp.lpSum(arcs[stop, other] for other in nodes if other != stop) == 1
        problem += pulp.lpSum(arcs[other, stop] for other in nodes if other != stop) == 1
    for i, j in itertools.permutations(nodes[1:], 2):
        problem += loads[j] >= loads[i] + fleet.demands[j] - CAPACITY * (1 - arcs[i, j])
    return problem


def shop_in_pulp(shop: Shop) -> pulp.LpProblem:
    """With a binary for each pair of operations on a machine (Manne, 1960)."""
    problem, lengths = pulp.LpProblem("shop"), {(j, m): length for j, job in enumerate(shop) for m, length in job}
    starts = {(j, m): problem.add_variable(f"start_{j}_{m}", 0) for j, m in lengths}
    makespan, big = problem.add_variable("makespan", 0), sum(lengths.values())
    problem += makespan
    for j, job in enumerate(shop):
        for (machine, length), after in zip(job, [starts[j, m] for m, _ in job[1:]] + [makespan], strict=True):
            problem += after >= starts[j, machine] + length
    for a, b in itertools.combinations(lengths, 2):
        if a[1] == b[1]:
            before = problem.add_variable(f"before_{a[0]}_{b[0]}_{a[1]}", cat="Binary")
            problem += starts[b] >= starts[a] + lengths[a] - big * (1 - before)
            problem += starts[a] >= starts[b] + lengths[b] - big * before
    return problem


def by_pulp(problem: pulp.LpProblem, solver: pulp.LpSolver) -> float:
    problem.solve(solver)
    has_solution = problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    return float(pulp.value(problem.objective)) if has_solution else math.inf


def by_pyvrp(fleet: Fleet, seconds: float, seed: int) -> float:
    model = pyvrp.Model()
    places = [model.add_location(x, y) for x, y in fleet.points]
    model.add_depot(places[0])
    model.add_vehicle_type(len(places), capacity=CAPACITY)
    for place, demand in zip(places[1:], fleet.demands[1:], strict=True):
        model.add_client(place, delivery=demand)
    for i, j in itertools.permutations(range(len(places)), 2):
        model.add_edge(places[i], places[j], fleet.distance(i, j))
    return float(model.solve(pyvrp.stop.MaxRuntime(seconds), seed=seed, display=False).cost())


def by_cp_sat(shop: Shop, seconds: float, seed: int) -> float:
    model, horizon = cp_model.CpModel(), sum(length for job in shop for _, length in job)
    makespan = model.new_int_var(0, horizon, "")
    machines: list[list[cp_model.IntervalVar]] = [[] for _ in shop[0]]
    for job in shop:
        starts = [model.new_int_var(0, horizon, "") for _ in job]
        for (machine, length), start, after in zip(job, starts, [*starts[1:], makespan], strict=True):
            machines[machine].append(model.new_fixed_size_interval_var(start, length, ""))
            model.add(after >= start + length)
    for intervals in machines:
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    # Its portfolio needs eight workers. They share the one core that the script is given.
    solver.parameters.num_workers = 8
    return float(solver.objective_value) if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    seconds, seed, draw = arguments.seconds, arguments.seed, random.Random(arguments.seed)
    fleet, shop = random_fleet(100, draw), random_shop(20, 15, draw)
    races = [
        ("A fleet with 100 stops", fleet_in_pulp(fleet), "PyVRP", by_pyvrp(fleet, seconds, seed)),
        ("A job shop of 20 by 15", shop_in_pulp(shop), "CP-SAT", by_cp_sat(shop, seconds, seed)),
    ]
    for title, problem, specialist, best in races:
        ours = by_pulp(problem, augmint.pulp.AUGMINT(msg=False, timeLimit=seconds, threads=1, seed=seed))
        highs = by_pulp(problem, pulp.HiGHS(msg=False, timeLimit=seconds, threads=1, random_seed=seed))
        print(f"{title}: HiGHS {highs:.0f}, augmint {ours:.0f}, {specialist} {best:.0f}", flush=True)


if __name__ == "__main__":
    main()
