"""A problem with its turns left out, on which local search is several times as quick."""

from dataclasses import replace

import numpy as np

from dtop.search._least_legs import PaddedLegs
from dtop.search._legs import StraightLegs
from dtop.search.graph import Graph, Instance

PAD = 1.0  # of the usual turning; more shuns close pairs, even those that a route could take
SAMPLES = 20  # pairs of targets from which the usual turning is taken


def straightened(instance: Instance, share: float = 1) -> Instance:
    """Return the instance with one pose for each target, and this share of its budgets.

    Its routes need not fit the true budgets.
    """
    return replace(instance, graphs=tuple(_straight(graph, share) for graph in instance.graphs))


def _straight(graph: Graph, share: float) -> Graph:
    first_pose = np.arange(graph.targets + 1, dtype=np.intc)
    least = graph.least_legs
    if not graph.least_legs_exact:
        least = PaddedLegs(least, PAD * _usual_turning(graph))
    return replace(
        graph,
        budget=share * graph.budget,
        safe_budget=share * graph.safe_budget,
        first_pose=first_pose,
        owner=first_pose[:-1],
        from_start=graph.least_by_target(graph.from_start),
        to_end=graph.least_by_target(graph.to_end),
        legs=StraightLegs(first_pose, least),
        least_legs=least,
        least_legs_exact=True,
        least_from_start=graph.least_by_target(graph.least_from_start),
        least_to_end=graph.least_by_target(graph.least_to_end),
        mirror=None,
        closure=None,
        windows=None,
    )


def _usual_turning(graph: Graph) -> float:
    """Return by how much a leg between any poses of two near targets passes their least leg."""
    origins = np.flatnonzero(graph.reachable)
    origins = origins[:: max(len(origins) // SAMPLES, 1)]
    goals = graph.neighbours[origins, graph.neighbours.shape[1] // 4]
    pairs = zip(origins.tolist(), goals.tolist(), strict=True)
    legs = [graph.legs.between(*pair).mean() for pair in pairs]
    excesses = legs - graph.least_legs.between(origins, goals)
    # A leg that is out of range counts as twice the budget.
    excesses = excesses[excesses < graph.budget / 8]
    return float(np.median(excesses)) if len(excesses) else 0.0
