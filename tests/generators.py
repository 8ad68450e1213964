"""Random inputs. Each comes from one seed, so that Hypothesis varies them freely."""

import math

import numpy as np
from hypothesis import strategies as st

import dtop
from dtop._limits import Limits
from dtop.geometry import Geometry
from dtop.search.context import Context
from dtop.search.incumbent import Incumbent, common_step
from dtop.search.lp import solve_with_scipy
from dtop.search.pricing.prices import Prices
from dtop.settings import heading_grid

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
    account = limits()
    graph = Geometry(problem, heading_grid(headings) if problem.turn_radius else (), account).graph
    if graph is None:
        return None
    incumbent = Incumbent(graph, common_step(graph.scores), gap)
    return Context(graph, incumbent, account, solve_with_scipy)


def small_context(rng, targets=(4, 7), budget=(9, 19)):
    while True:
        context = context_of(*small_problem(rng, targets, budget))
        if context is not None and len(context.graph.scores) >= 3:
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
