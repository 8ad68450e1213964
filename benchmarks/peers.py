"""The same problem on other solvers. Their routes are checked here, in exact lengths."""

import math
import time
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

import dtop
from benchmarks.published_rules import WindowInstance

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver

UNITS = 1000  # whole lengths for each unit; legs are rounded up, so every route can be flown
START, END = 0, 1


def leg_table(problem: dtop.Problem, headings: int) -> np.ndarray:
    """Between the start, the end and then each pose. The depots take their best heading."""
    angles = [math.tau * i / headings for i in range(headings)]
    points = [problem.start, problem.end, *problem.targets]
    poses = np.array([(x, y, angle) for x, y in points for angle in angles])
    table = np.array([dtop.dubins_length(pose, poses, problem.turn_radius) for pose in poses])
    groups = [0, headings, *range(2 * headings, len(poses))]
    return np.minimum.reduceat(np.minimum.reduceat(table, groups, axis=0), groups, axis=1)


def checked_score(problem: dtop.Problem, headings: int, table: np.ndarray, routes: list) -> float:
    """Routes are lists of rows of the table."""
    targets = [(pose - 2) // headings for route in routes for pose in route]
    lengths = [sum(table[leg] for leg in pairwise([START, *route, END])) for route in routes]
    assert len(routes) <= problem.vehicles
    assert len(targets) == len(set(targets))
    assert max(lengths, default=0) <= problem.budget * (1 + 1e-9)
    return float(problem.scores[targets].sum())


def _whole(table: np.ndarray) -> np.ndarray:
    return np.ceil(table * UNITS - 1e-7).astype(np.int64)


def run_pyvrp(problem: dtop.Problem, headings: int, seconds: float, prize: float = 3) -> dict:
    """One optional group for each target, and one client for each heading.

    A target of mean score is worth `prize` short legs; 3 did best of 3, 7, 20 and 100.
    Building the table is not counted against the time.
    """
    import pyvrp
    from pyvrp.stop import MaxRuntime

    table = leg_table(problem, headings)
    distances = _whole(table)
    np.fill_diagonal(distances, 0)
    apart = np.hypot(*(problem.targets[:, None] - problem.targets).T)
    leg = UNITS * (np.sort(apart, axis=1)[:, 1].mean() + problem.turn_radius)
    weight = math.ceil(prize * leg / problem.scores.mean())
    owners = np.arange(len(problem.targets)).repeat(headings).tolist()
    points = [problem.start, problem.end, *problem.targets[owners]]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(*point) for point in points],
        clients=[
            pyvrp.Client(2 + i, prize=int(weight * problem.scores[t]), required=False, group=t)
            for i, t in enumerate(owners)
        ],
        depots=[pyvrp.Depot(START), pyvrp.Depot(END)],
        vehicle_types=[
            pyvrp.VehicleType(
                problem.vehicles, end_depot=END, max_distance=int(problem.budget * UNITS)
            )
        ],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
        groups=[
            pyvrp.ClientGroup(list(range(first, first + headings)), required=False)
            for first in range(0, len(owners), headings)
        ],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
    if not best.is_feasible():
        return {"score": 0.0}
    routes = [[2 + stop.idx for stop in route if stop.is_client()] for route in best.routes()]
    score = checked_score(problem, headings, table, routes)
    assert score == best.prizes() / weight
    return {"score": score}


def run_pyvrp_with_windows(path: Path, vehicles: int, seconds: float, prize: float = 10) -> dict:
    """One optional client for each target, on the published legs.

    A target of mean score is worth `prize` times the mean leg. From 2 to 40 it does about as well,
    and with less it does worse. Reading is not counted.
    """
    import pyvrp
    from pyvrp.stop import MaxRuntime

    instance = WindowInstance(path)
    (depot, *targets), numbers = instance.nodes, range(len(instance.nodes))
    legs = np.array([[instance.leg(tail, head) for head in numbers] for tail in numbers])
    weight = math.ceil(prize * legs.mean() / np.mean([target.score for target in targets]))
    clients = [
        pyvrp.Client(
            number,
            service_duration=target.service,
            tw_early=target.opens,
            tw_late=target.closes,
            prize=weight * target.score,
            required=False,
        )
        for number, target in enumerate(targets, 1)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(float(node.x), float(node.y)) for node in instance.nodes],
        clients=clients,
        depots=[pyvrp.Depot(0, tw_late=depot.closes)],
        vehicle_types=[pyvrp.VehicleType(vehicles, tw_late=depot.closes)],
        distance_matrices=[legs],
        duration_matrices=[legs],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
    if not best.is_feasible():
        return {"score": 0}
    routes = [[1 + stop.idx for stop in route if stop.is_client()] for route in best.routes()]
    return {"score": instance.score(routes, vehicles)}


def run_cpsat(problem: dtop.Problem, headings: int, seconds: float, threads: int) -> dict:
    """Circuits through optional poses, with the length so far at each target.

    Legs that fit no route are left out, and one more row limits the fleet's whole length.
    Building the model is not counted against the time.
    """
    from ortools.sat.python import cp_model

    table = leg_table(problem, headings)
    legs, budget = _whole(table), int(problem.budget * UNITS)
    outward, homeward = legs[START], legs[:, END]
    poses = [pose for pose in range(2, len(legs)) if outward[pose] + homeward[pose] <= budget]
    owner = {pose: (pose - 2) // headings for pose in poses}
    model = cp_model.CpModel()
    visited = {pose: model.new_bool_var("") for pose in poses}
    so_far = {t: model.new_int_var(0, budget, "") for t in set(owner.values())}
    flown = {}
    for pose in poses:
        here = so_far[owner[pose]]
        model.add_linear_constraint(here, outward[pose], budget - homeward[pose]).only_enforce_if(
            visited[pose]
        )
        flown[START, pose], flown[pose, END] = model.new_bool_var(""), model.new_bool_var("")
        for other in poses:
            fits = outward[pose] + legs[pose, other] + homeward[other] <= budget
            if fits and owner[other] != owner[pose]:
                flown[pose, other] = model.new_bool_var("")
                onward = so_far[owner[other]] >= here + legs[pose, other]
                model.add(onward).only_enforce_if(flown[pose, other])
    node = {START: 0, END: 0, **{pose: i for i, pose in enumerate(poses, 1)}}
    model.add_multiple_circuit(
        [(node[a], node[b], used) for (a, b), used in flown.items()]
        + [(node[pose], node[pose], ~visited[pose]) for pose in poses]
    )
    for target in so_far:
        model.add_at_most_one(visited[pose] for pose in poses if owner[pose] == target)
    departures = sum(flown[START, pose] for pose in poses)
    model.add(departures <= problem.vehicles)
    model.add(sum(int(legs[leg]) * used for leg, used in flown.items()) <= budget * departures)
    model.maximize(sum(int(problem.scores[owner[pose]]) * visited[pose] for pose in poses))

    figures, solver = _solve_cpsat(model, seconds, threads)
    routes = []
    if solver:
        chosen = [leg for leg, used in flown.items() if solver.value(used)]
        following = dict(chosen)
        routes = [[first] for origin, first in chosen if origin == START]
        for route in routes:
            while following[route[-1]] != END:
                route.append(following[route[-1]])
    return {**figures, "score": checked_score(problem, headings, table, routes)}


def run_cpsat_circuit(problem: dtop.Problem, seconds: float, threads: int) -> dict:
    """One circuit through optional nodes, with a row for its length, for an OPLib problem.

    Legs that fit no tour are left out. Building the model is not counted against the time.
    On two threads its default search proves next to none, so it is told to use all its cuts.
    """
    from ortools.sat.python import cp_model

    # A depot with a score is a target that only the start leads to. Here the start stands for it.
    is_depot = np.isinf(problem.distances[:, 1:-1]).any(axis=0)
    nodes, depot = [0, *np.flatnonzero(~is_depot) + 1], 0
    scores = [problem.scores[is_depot].sum(), *problem.scores[~is_depot]]
    legs, budget = problem.distances[np.ix_(nodes, nodes)], int(problem.budget)
    legs[:, depot] = problem.distances[nodes, -1]
    ways = shortest_path(csgraph_from_dense(legs, null_value=np.inf))
    fits = ways[depot, :, None] + legs + ways[:, depot] <= budget
    model = cp_model.CpModel()
    flown = {(a, b): model.new_bool_var("") for a, b in np.argwhere(fits).tolist() if a != b}
    skipped = {node: model.new_bool_var("") for node in range(len(legs)) if node != depot}
    model.add_circuit(
        [(*leg, used) for leg, used in flown.items()] + [(n, n, s) for n, s in skipped.items()]
    )
    model.add(sum(int(legs[leg]) * used for leg, used in flown.items()) <= budget)
    lost = sum(int(scores[node]) * skip for node, skip in skipped.items())
    model.maximize(int(problem.scores.sum()) - lost)

    figures, solver = _solve_cpsat(model, seconds, threads, "max_lp")
    return {**figures, "score": solver.objective_value if solver else 0}


def _solve_cpsat(
    model: "CpModel", seconds: float, threads: int, *searches: str
) -> tuple[dict, "CpSolver | None"]:
    """The status and the time; and the solver, if it has a solution."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    solver.parameters.subsolvers.extend(searches)
    begun = time.monotonic()
    status = solver.solve(model)
    figures = {
        "status": "optimal" if status == cp_model.OPTIMAL else "time_limit",
        "seconds": time.monotonic() - begun,
    }
    return figures, solver if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
