"""Graphs whose routes keep the band. They give plans, and no bounds."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtop.base._limits import Limits
from dtop.base.calls import Both
from dtop.graphs.band.fixing import FixedPasses
from dtop.graphs.band.lattice import Lattice
from dtop.graphs.band.ways import Ways
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.flights import Flight
from dtop.graphs.itinerary import DEPOT, PASSED, Itinerary
from dtop.graphs.least_legs import least_legs_of
from dtop.graphs.poses import Poses
from dtop.graphs.stops import Stops
from dtop.graphs.vehicle_graph import VehicleGraph
from dtop.problem import scene_of
from dtop.search._legs import Legs
from dtop.search.graph import Visits

MOST_STOPS = 1500  # The table of ways grows with their square, and its closure with their cube.
LONGEST_ROUTE = 1e8  # metres; it stands in for an endless budget
NO_PASS = -1


def suits_band_graphs(stops: Stops) -> bool:
    """Return whether the stops lie under a `max_height` over terrain, and are few enough."""
    return scene_of(stops.problem).has_band and len(stops) <= MOST_STOPS


def level_relaxation(stops: Stops) -> Stops:
    """Return the stops on which level flight gives a bound.

    Ways in the band go round zones more closely than a level graph's detours do. So a bound for
    them must ignore the zones.
    """
    return stops.without_zones() if suits_band_graphs(stops) else stops


class BandGraph(VehicleGraph):
    """A graph with a pose for each pass that can be flown, and the shortest ways as its legs.

    A stop with no such pass has one pose, which is out of reach. A flight differs a little from
    its route in the graph: it is straightened as a whole, and has all its slopes to pay for.
    """

    def __init__(
        self, stops: Stops, vehicle_type: int, poses: Poses, limits: Limits, both: Both
    ) -> None:
        super().__init__(stops, vehicle_type, LONGEST_ROUTE)
        scene, aircraft = scene_of(stops.problem), self._aircraft
        assert scene.ground is not None
        lattice = Lattice(aircraft, scene.ground, scene.zones, limits)
        fixed = FixedPasses(stops, aircraft, poses, lattice, both)
        self._ways, passes = Ways(lattice, aircraft, fixed, self._grain, both), fixed.passes
        lost = np.setdiff1d(np.arange(len(stops)), passes.owner)
        owner = np.append(passes.owner, lost).astype(np.intc)
        order = np.argsort(owner, kind="stable")
        self._rows = np.where(order < len(passes.owner), order, NO_PASS)  # by pose: its pass
        owner, first_pose = owner[order], self._first_poses(owner[order])
        self.poses = np.vstack([passes.exits, np.zeros(4)])[self._rows]

        # A way has the whole track at its end. Each leg is to bear half of those at both ends.
        half_tracks = self._in_grains(np.append(passes.lengths, 0) / 2)[self._rows]
        on_leaving, on_arriving = (
            self._half_service[owner] + side * half_tracks for side in (1, -1)
        )
        ways = np.pad(self._ways.lengths, (0, 1), constant_values=math.inf)  # for `NO_PASS`
        start, end, rows = self._ways.start, self._ways.end, self._rows
        table = self._in_grains(ways[np.ix_(rows, rows)] + np.add.outer(on_leaving, on_arriving))
        depot_legs = self._in_grains(
            np.array([ways[start, rows] + on_arriving, ways[rows, end] + on_leaving])
        )
        least_halves = np.minimum.reduceat(half_tracks, first_pose[:-1])  # by stop
        least, neighbours = least_legs_of(table, first_pose, least_halves)
        table += np.add.outer(self._barring[owner], self._barring[owner])
        depot_legs += self._barring[owner]
        legs = Legs(first_pose)
        legs.tabulate(limits, None, table)
        graph = self._assemble(owner, depot_legs, legs, least, neighbours)
        self.graph = replace(graph, own_lengths=2 * least_halves)

    def _flight(self, visits: Visits, chosen: Sequence[int]) -> Flight:
        """Return the flight on these poses. Its route must be shorter than twice the budget."""
        passes = self._rows[self.graph.first_pose[list(visits)] + chosen[1:-1]].tolist()
        poses, visit_rows = self._ways.flown(passes)
        owners = np.full(len(poses), PASSED)
        owners[[0, -1]] = DEPOT
        owners[visit_rows] = visits  # With no end, the last pose is a visit.
        return Itinerary(self._stops, self._vehicle_type, poses, owners.tolist()).flight


class BandGraphs(FleetGraphs):
    """The band's graphs of a fleet."""

    def __init__(self, stops: Stops, poses: Sequence[Poses], limits: Limits, both: Both) -> None:
        by_type = [BandGraph(stops, *offered, limits, both) for offered in enumerate(poses)]
        self._hold(stops, by_type, limits)
