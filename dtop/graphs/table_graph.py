"""A vehicle graph whose legs the user gave as a table of distances."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.base.tolerances import TRIANGLE_ROUNDING
from dtop.graphs.closure import closure_of
from dtop.graphs.flights import Flight
from dtop.graphs.least_legs import nearest_first
from dtop.graphs.stops import Stops
from dtop.graphs.tuning import MOST_CLOSED
from dtop.graphs.vehicle_graph import VehicleGraph
from dtop.scene.distances import Distances, least_lengths
from dtop.search._least_legs import LeastLegs
from dtop.search._legs import Legs
from dtop.search.graph import Column, Graph, Visits


class TableGraph(VehicleGraph):
    """A graph with one pose for each stop. Its legs may break the triangle inequality."""

    def __init__(self, stops: Stops, vehicle_type: int, table: Distances, limits: Limits) -> None:
        self._limits = limits
        targets, count = [group[0] for group in stops.members], len(stops)
        limits.charge(8 * count * count)
        between = table.between[np.ix_(targets, targets)]
        np.fill_diagonal(between, 0)
        has_end = stops.vehicle_types[vehicle_type].aircraft.end is not None
        homeward = table.to_end[targets] if has_end else np.zeros(count)
        depot_legs = np.array([table.from_start[targets], homeward])
        longest = max(legs.max(initial=0, where=legs < np.inf) for legs in (between, depot_legs))
        super().__init__(stops, vehicle_type, (count + 1) * float(longest))

        service = self._half_service
        between = self._in_grains(between) + np.add.outer(service, service)
        unbarred = np.minimum(between, between.T)
        between += np.add.outer(self._barring, self._barring)
        depot_legs = self._in_grains(depot_legs) + service + self._barring
        self.poses = np.column_stack([stops.points, np.zeros((count, 2))])
        # A way from the start or to the end may be shorter through other stops than directly.
        outward = least_lengths(depot_legs[0], between)
        homeward = least_lengths(depot_legs[1], between.T)
        graph = self._graph(depot_legs, between, nearest_first(unbarred))
        self.graph = replace(graph, least_from_start=outward, least_to_end=homeward, metric=False)
        if count <= MOST_CLOSED:
            self._check_triangles(depot_legs, between)

    def _graph(self, depot_legs: Floats, between: Floats, neighbours: Indices) -> Graph:
        """Return the graph of these legs, marked as metric."""
        poses = np.arange(len(between), dtype=np.intc)
        legs = Legs(self._first_poses(poses))
        legs.tabulate(self._limits, None, between)
        least = np.minimum(between, between.T)
        is_symmetric = np.array_equal(between, least)
        windows = self._windows(poses, self._half_service)
        is_reversible = is_symmetric and np.array_equal(*depot_legs) and not windows
        graph = self._assemble(poses, depot_legs, legs, LeastLegs(least), neighbours)
        mirror = poses if is_reversible else None
        return replace(graph, least_legs_exact=is_symmetric, mirror=mirror, windows=windows)

    def _check_triangles(self, depot_legs: Floats, between: Floats) -> None:
        """Mark the graph as metric, or else give it the closure of its shortest ways.

        It counts as metric if no way round that fits the budget saves more than rounding. No route
        is longer in the closure than in the graph, so a bound for the closure holds for both.
        """
        graph, ways = self.graph, closure_of(between, self._limits)
        depot_ways = np.array([graph.least_from_start, graph.least_to_end])
        for way, direct in (depot_ways, depot_legs), (ways, between):
            if ((way <= self._budget) & (way < direct - TRIANGLE_ROUNDING * self._grain)).any():
                neighbours = nearest_first(np.minimum(ways, ways.T))
                self.graph = replace(graph, closure=self._graph(depot_ways, ways, neighbours))
                return
        self.graph = replace(graph, metric=True)

    def _flight(self, visits: Visits, chosen: Sequence[int]) -> Flight:
        """Return the flight with all its headings at 0, since a table of distances has none."""
        depots = 2 if self._aircraft.end else 1
        return Flight(Column(self._vehicle_type, visits), (0.0,) * (len(visits) + depots))
