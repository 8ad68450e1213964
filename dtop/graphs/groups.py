"""A graph in which each group of stops is one target, with the poses of them all.

A route then visits one stop of a group at most, and the search needs to know nothing of groups.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.graphs._grouped_legs import GroupedLeastLegs, GroupedLegs
from dtop.graphs.flights import Flight
from dtop.graphs.least_legs import nearest_first
from dtop.graphs.tuning import MOST_GAPS_TABULATED, ROWS_OF_GAPS
from dtop.graphs.vehicle_graph import VehicleGraph
from dtop.search._least_legs import LeastLegs
from dtop.search.graph import Graph, Visits


class GroupedGraph(VehicleGraph):
    """Its routes are orders of groups. Their flights visit stops, as any others do."""

    def __init__(self, plain: VehicleGraph, first_stop: Indices, limits: Limits) -> None:
        """Group g has the stops from `first_stop[g]` up to `first_stop[g + 1]`."""
        vars(self).update(vars(plain))  # The budgets and the poses are the same.
        self._plain, self.graph = plain, _grouped(plain.graph, first_stop, limits)

    def _flight(self, visits: Visits, chosen: Sequence[int]) -> Flight:
        plain = self._plain.graph
        poses = self.graph.first_pose[list(visits)] + chosen[1:-1]
        stops = plain.owner[poses]
        among_stop = (poses - plain.first_pose[stops]).tolist()
        return self._plain._flight(tuple(stops.tolist()), [0, *among_stop, 0])


def _grouped(graph: Graph, first_stop: Indices, limits: Limits) -> Graph:
    sizes = np.diff(first_stop)
    group_of = np.arange(len(sizes), dtype=np.intc).repeat(sizes)
    least = GroupedLeastLegs(graph.least_legs, first_stop)
    if len(sizes) <= MOST_GAPS_TABULATED:
        least.tabulate(limits)
    own_lengths = np.minimum.reduceat(graph.own_lengths, first_stop[:-1])
    return replace(
        graph,
        first_pose=graph.first_pose[first_stop],
        owner=group_of[graph.owner],
        legs=GroupedLegs(graph.legs, first_stop),
        least_legs=least,
        least_legs_exact=False,
        own_lengths=own_lengths,
        neighbours=_neighbours(least, own_lengths / 2, limits),
        # Folded, a pose that is its own mirror image has no balance of flows, and a route of the
        # arc model could enter a group at one stop and leave it from another.
        mirror=None,
        closure=graph.closure and _grouped(graph.closure, first_stop, limits),
    )


def _neighbours(least: LeastLegs, half_tracks: Floats, limits: Limits) -> Indices:
    """Return each group's neighbours, from a few rows of gaps at a time."""
    groups, rows = np.arange(len(half_tracks)), []
    for first in range(0, len(groups), ROWS_OF_GAPS):
        limits.check()
        gaps = least.between(groups[first : first + ROWS_OF_GAPS, None], groups) - half_tracks
        rows.append(nearest_first(gaps.clip(0), first))
    return np.vstack(rows)
