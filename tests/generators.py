"""Random inputs. Each comes from one seed, so that Hypothesis varies them freely."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

import dtop
from dtop.base._limits import Limits
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.poses import Poses
from dtop.graphs.stops import Stops
from dtop.search.context import Context
from dtop.search.incumbent import GraphIncumbent
from dtop.search.lp import solve_with_scipy
from dtop.search.prices import Prices
from dtop.solving.settings import heading_grid

generators = st.integers(0, 2**32).map(np.random.default_rng)


def limits():
    return Limits(2**30)


def small_problem(rng, targets=(4, 9), budget=(7, 17)):
    """Half lie on a lattice, for its ties, degenerate legs and coincident targets."""
    count = rng.integers(*targets, endpoint=True)
    points = rng.uniform(-3.5, 3.5, (count + 2, 2))
    if rng.random() < 0.5:
        points = points.round()
    scores = [
        rng.integers(1, 4, count) * 5.0,
        rng.integers(0, 30, count),
        rng.uniform(0.1, 1, count),
        np.ones(count),
    ][rng.integers(4)]
    problem = dtop.Problem(
        points[2:],
        scores,
        start=points[0],
        end=points[1] if rng.random() < 0.5 else None,
        vehicles=rng.integers(1, 4),
        budget=round(rng.uniform(*budget), rng.choice([0, 3])),
        turn_radius=rng.choice([0, 0.3, 0.5, 1]),
    )
    return problem, int(rng.choice([1, 2, 3, 4]))


def tangled_problem(rng):
    """Short routes of equal scores compete for the same targets, so the LP is often fractional."""
    count = rng.integers(9, 13)
    angles = rng.uniform(0, math.tau, count)
    points = rng.uniform(2.5, 4, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    scores = rng.integers(8, 12, count) if rng.random() < 0.7 else rng.uniform(8, 12, count)
    problem = dtop.Problem(
        points,
        scores,
        start=(0, 0),
        vehicles=rng.integers(2, 5),
        budget=rng.uniform(9, 13),
        turn_radius=rng.choice([0, 0.4]),
    )
    return problem, int(rng.choice([2, 3]))


def winding_problem(rng):
    """One or two routes with room for about half of some clustered targets."""
    count, vehicles = rng.integers(7, 10), rng.choice([1, 1, 2])
    centres = rng.uniform(-4, 4, (rng.integers(3, 9), 2))
    points = rng.choice(centres, count) + rng.normal(0, 0.7, (count, 2))
    scores = rng.integers(1, 20, count) if rng.random() < 0.7 else rng.uniform(1, 20, count)
    problem = dtop.Problem(
        points,
        scores,
        start=(0, 0),
        end=rng.uniform(-2, 2, 2) if rng.random() < 0.3 else None,
        vehicles=vehicles,
        budget=rng.uniform(13, 20) / vehicles**0.5,
        turn_radius=rng.choice([0, 0.3, 0.6]),
    )
    return problem, int(rng.choice([2, 3, 4]))


OPTIONS = ("required", "service", "headings", "anywhere", "fleet", "wind", "zones")


def with_options(rng, problem, options):
    count, changes = len(problem.targets), {"speed": 2.0}
    if "required" in options:
        changes["required"] = rng.choice(count, rng.integers(1, count // 2 + 1), replace=False)
        changes["scores"] = problem.scores * (rng.random(count) < rng.choice([0, 0.7, 1, 1]))
    if "service" in options:
        changes["service_times"] = rng.uniform(0, 1, count).round(1) * (rng.random(count) < 0.7)
    if "headings" in options:
        changes["start_heading"] = rng.choice([None, 0, rng.uniform(-7, 7)])
        changes["end_heading"] = rng.choice([math.pi, rng.uniform(-7, 7)])
    if "anywhere" in options:
        changes |= {"end": dtop.ANYWHERE, "end_heading": None, "budget": 0.6 * problem.budget}
    if "wind" in options:
        changes["wind"] = rng.uniform(-0.7, 0.7, 2)
    problem = replace(problem, **changes)
    if "fleet" in options:
        problem = replace(problem, vehicles=random_fleet(rng, problem))
    while "zones" in options:
        with suppress(dtop.InputError):
            zones = [random_polygon(rng) for _ in range(rng.integers(1, 3))]
            return replace(problem, keep_out=zones, clearance=rng.choice([0, 0.2]))
    return problem


TERMS = ("windows", "deadline", "sensors", "groups")


def with_terms(rng, problem, terms):
    """Most days are longer than a flight, so that the launch may be late. Some times are whole."""
    count, changes = len(problem.targets), {"speed": problem.speed or 2.0}
    endurance = problem.budget / changes["speed"]
    day = endurance * rng.choice([0.7, 1, 1.5, 3])
    if "windows" in terms:
        opens = rng.uniform(-0.2, 0.9, count).clip(0) * day
        widths = rng.choice([0, 0.1, 0.3, 0.6, math.inf], count) * rng.random() * 2 * endurance
        windows = np.column_stack([opens, opens + widths]).round(rng.choice([0, 3]))
        changes["time_windows"] = [row if rng.random() < 0.8 else None for row in windows]
    if "deadline" in terms:
        changes["deadline"] = round(day * rng.choice([1, 1.2]), rng.choice([0, 3]))
    if "sensors" in terms:
        choices = [None, None, "a", "b", ("a", "b")]
        fleet = problem.vehicles
        fleet = [dtop.Vehicle()] * fleet if isinstance(fleet, int) else fleet
        changes["needs"] = [choices[i] for i in rng.integers(5, size=count)]
        changes["vehicles"] = [replace(v, carries=choices[rng.integers(1, 5)]) for v in fleet]
    if "groups" in terms:
        labels = rng.integers(count * 2 // 3 + 1, size=count)
        changes["scores"] = problem.scores[labels]
        changes["groups"] = labels
    return replace(problem, **changes)


def with_distances(rng, problem):
    count = len(problem.targets) + 2
    legs = np.where(rng.random((count, count)) < 0.15, math.inf, rng.uniform(1, 7, (count, count)))
    return replace(problem, turn_radius=0, distances=legs)


def with_lines(rng, problem):
    """Most targets become lines. On a lattice they share ends, overlap and lie in line."""
    is_whole = (problem.targets == problem.targets.round()).all()
    targets = []
    for point in problem.targets:
        span = rng.integers(-2, 3, 2) if is_whole else rng.uniform(-1.5, 1.5, 2)
        targets.append(
            dtop.Line(point, point + span) if span.any() and rng.random() < 0.7 else point
        )
    return replace(problem, targets=targets, budget=1.2 * problem.budget)


def with_discs(rng, problem):
    count = len(problem.targets)
    radii = rng.choice([0.5, 1]) if rng.random() < 0.4 else rng.uniform(0.1, 1.3, count)
    radii = radii * ((rng.random(count) < 0.7) | (np.arange(count) == 0))
    return replace(problem, sensing_radius=radii)


def some_options(rng):
    return [name for name in OPTIONS if rng.random() < 0.3]


def random_fleet(rng, problem):
    def vehicle():
        figures = {
            "budget": problem.budget * rng.uniform(0.6, 1.2),
            "turn_radius": rng.choice([0, 0.3, 0.8]),
            "speed": rng.uniform(1.5, 3),
            "start": rng.uniform(-2, 2, 2),
            "end": dtop.ANYWHERE
            if problem.end_heading is None and rng.random() < 0.2
            else rng.uniform(-2, 2, 2),
        }
        return dtop.Vehicle(
            **{name: value for name, value in figures.items() if rng.random() < 0.45}
        )

    vehicle_types = [vehicle() for _ in range(rng.integers(2, 4))]
    return [*vehicle_types, vehicle_types[0]][: len(vehicle_types) + rng.integers(2)]


def random_polygon(rng):
    """Often concave."""
    angles = math.tau * (np.arange(4) + rng.uniform(0, 0.9, 4)) / 4
    radii = rng.uniform(0.2, 1.8, (4, 1))
    return rng.uniform(-2.5, 2.5, 2) + radii * np.column_stack([np.cos(angles), np.sin(angles)])


def scattered_problem(count, *, seed=0, vehicles=2, budget=120, turn_radius=1.0):
    rng = np.random.default_rng(seed)
    return dtop.Problem(
        rng.uniform(-20, 20, (count, 2)),
        rng.integers(1, 100, count),
        start=(0, 0),
        vehicles=vehicles,
        budget=budget,
        turn_radius=turn_radius,
    )


def context_of(problem, headings, gap=0):
    """None if nothing is in reach."""
    stops, account = Stops(problem), limits()
    if not len(stops):
        return None
    poses = [Poses.on_grid(len(stops), heading_grid(headings))] * len(stops.vehicle_types)
    instance = FleetGraphs(stops, poses, account).instance
    if instance is None:
        return None
    incumbent = GraphIncumbent(instance, instance.step, gap)
    return Context(instance, incumbent, account, solve_with_scipy)


def small_context(rng, targets=(4, 7), budget=(9, 19)):
    while True:
        context = context_of(*small_problem(rng, targets, budget))
        if context is not None and context.instance.reachable.sum() >= 3:
            return context


def random_prices(rng, count, *, parity=True, connections=False):
    """Whole numbers, so that ties are common and sums are exact."""
    rows = rng.integers(0, 5) if parity else 0
    members = np.zeros((count, rows), bool)
    for row in range(rows):
        members[rng.choice(count, rng.integers(2, 4), replace=False), row] = True
    bonus = (members.sum(axis=0) == 2) & (rng.random(rows) < 0.7)
    tolls = connectable = None
    if connections and rng.random() < 0.5:
        tolls = rng.integers(1, 12, (count, count)) * (rng.random((count, count)) < 0.15) * 1.0
    if connections and rng.random() < 0.5:
        connectable = rng.random((count, count)) < 0.7
    return Prices(
        rng.integers(-3, 10, count) * 1.0,
        rng.random(count) < 0.92,
        members,
        rng.integers(1, 14, rows) * np.where(bonus, 1.0, -1.0),
        tolls,
        connectable,
    )
