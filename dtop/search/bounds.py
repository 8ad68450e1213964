"""A bound that needs no LP, for inputs of any size."""

import numpy as np

from dtop import tolerances
from dtop.graph import Graph


def knapsack_bound(graph: Graph) -> float:
    """Charge each target half of its shortest legs in and out, and fill the fleet's range."""
    depot_in = np.minimum.reduceat(graph.from_start, graph.first_pose[:-1])
    depot_out = np.minimum.reduceat(graph.to_end, graph.first_pose[:-1])
    # `least_legs` is symmetric, and a route's two neighbours of a target differ.
    nearest = np.take_along_axis(graph.least_legs, graph.neighbours[:, 1:3], axis=1)
    legs = np.sort(np.column_stack([nearest, depot_in, depot_out]), axis=1)
    costs = legs[:, :2].mean(axis=1)
    order = np.argsort(costs / graph.scores, kind="stable")
    spent = np.concatenate([[0], costs[order].cumsum()])
    earned = np.concatenate([[0], graph.scores[order].cumsum()])
    capacity = graph.vehicles * graph.budget * (1 + tolerances.BUDGET_SLACK)
    return float(np.interp(capacity, spent, earned))
