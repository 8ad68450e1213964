"""The arcs to each target's near neighbours, and a stand-in for all the others.

A *far* arc is never looked at. In its place a route may go to a *hub*, and from there to any pose,
on two legs that together are no longer than the arc.
"""

from typing import NamedTuple, Self

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.search.arcs.network import ArcNetwork
from dtop.search.graph import Graph

OUT_OF_REACH = 2.0  # budgets


class NearNetwork(NamedTuple):
    """Its arrays are by vehicle type and then by target, and their lengths are shares."""

    whole: ArcNetwork
    neighbours: Indices
    least_legs: Floats  # to each neighbour; infinite if either is out of reach
    to_hub: Floats
    from_hub: Floats

    @classmethod
    def of(cls, whole: ArcNetwork, count: int, limits: Limits | None) -> Self:
        """Return the network with `count` neighbours, of which there must be one at least.

        With `limits` it scans all pairs for the hub's legs. Without, it guesses them from the last
        neighbours, and is then no relaxation.
        """
        by_type = [_arrays(graph, count, limits) for graph in whole.instance.graphs]
        return cls(whole, *map(np.array, zip(*by_type, strict=True)))


def _arrays(graph: Graph, count: int, limits: Limits | None) -> tuple[Indices | Floats, ...]:
    neighbours = np.ascontiguousarray(graph.neighbours[:, 1 : 1 + count])
    least = graph.least_legs.between(graph.neighbours[:, :1], neighbours) / graph.budget
    if limits:
        far = graph.least_legs.beyond(neighbours, limits) / graph.budget
    else:
        far = np.array([least[:, -1]] * 2)
    least[~(graph.reachable[:, None] & graph.reachable[neighbours])] = np.inf
    return neighbours, least, *np.minimum(far / 2, OUT_OF_REACH)
