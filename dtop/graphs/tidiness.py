"""What a pilot would call tidy: fields that one flight takes whole, and lines in one stretch.

The words are those of `dtop.search.local.grouping`.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from dtop.base.arrays import Flags, Floats, Indices
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.joints import Joints, joints_of, without_overruns
from dtop.graphs.neighbouring import neighbours
from dtop.graphs.passing import discs_on_lines
from dtop.graphs.stops import Stops
from dtop.places import Point
from dtop.problem import Problem, scene_of
from dtop.scene.scene import Scene
from dtop.search.local._onward_legs import OnwardLegs
from dtop.search.local._untidiness import Untidiness
from dtop.search.local.grouping import Grouping, TidyPrices

# Shares of a full flight. Higher prices buy tidiness with more flying. To share a field adds a
# field, an entry and a block.
PRICES = TidyPrices(field=0.25, entry=0.15, block=0.05, stretch=0.1)


class Tidiness:
    """The grouping of a problem's targets, and the price of a route under it."""

    def __init__(self, problem: Problem, joints: Joints) -> None:
        """Use `tidiness_of`, which knows when there is nothing to keep tidy."""
        scene = scene_of(problem)
        self._ends, fields = joints.ends, np.full(len(joints.ends), -1, np.intc)
        for number, area in enumerate(problem.areas):
            fields[list(area.lines)] = number
        full_flight = _full_flight(scene)
        prices = TidyPrices(*(share * full_flight for share in PRICES))
        self._grouping = Grouping(fields, joints.successors, neighbours(joints, fields), prices)
        self._untidiness = Untidiness(self._grouping)
        # A disc that is collected on a line does not break it.
        discs, _ = discs_on_lines(scene.shapes, scene.service_times)
        self._is_carried = np.isin(np.arange(len(fields)), discs)

    def price(self, targets: Sequence[int], places: Sequence[Point]) -> float:
        """Return the untidiness of a route, as a length. `places` are as a `Route` has them."""
        if not places:  # It has no line.
            return 0.0
        is_kept = ~self._is_carried[list(targets)]
        visits, successors = np.array(targets)[is_kept], self._grouping.successors
        is_forward = self._leads_forward(visits, np.array(places)[is_kept])
        forth, back = successors[visits[:-1]] == visits[1:], successors[visits[1:]] == visits[:-1]
        follows_on = (is_forward[:-1] == is_forward[1:]) & np.where(is_forward[1:], forth, back)
        turns_round = int(((forth | back) & ~follows_on).sum())
        return self._untidiness.price(visits.tolist()) + turns_round * self._grouping.prices.stretch

    def grouping_of(self, stops: Stops) -> Grouping:
        return self._grouping.among(_first_members(stops))

    def onward_graphs(self, stops: Stops, graphs: FleetGraphs) -> FleetGraphs:
        """Return the graphs with legs that fly successive pieces of a line as one stretch."""
        targets, successors = _first_members(stops), self.grouping_of(stops).successors
        if (successors < 0).all():
            return graphs
        onward = copy(graphs)
        onward.by_type = [copy(vehicle_graph) for vehicle_graph in graphs.by_type]
        for vehicle_graph in onward.by_type:
            graph = vehicle_graph.graph
            is_forward = self._leads_forward(targets[graph.owner], vehicle_graph.poses[:, :2])
            legs = OnwardLegs(graph, successors, is_forward)
            vehicle_graph.graph = replace(graph, legs=legs, metric=False)
        return onward

    def _leads_forward(self, lines: Indices, exits: Floats) -> Flags:
        """Return which of these lines lead to their successors, if left at these places."""
        from_first, from_last = np.hypot(*(self._ends[lines] - exits[:, None]).T)
        return np.asarray(from_last < from_first)


def tidiness_of(problem: Problem) -> Tidiness | None:
    """Return None if the problem has neither a field of several lines nor a line in pieces."""
    shapes = scene_of(problem).shapes
    if not shapes.any_has_track:
        return None
    joints = joints_of(without_overruns(shapes, problem.areas))
    if (joints.successors < 0).all() and all(len(area.lines) < 2 for area in problem.areas):
        return None
    return Tidiness(problem, joints)


def _first_members(stops: Stops) -> Indices:
    """Return a target for each stop. A line's stop has no other."""
    return np.array([members[0] for members in stops.members], np.intc)


def _full_flight(scene: Scene) -> float:
    """Return the longest budget, or about what one flight over all lines needs, if that is less."""
    ends = scene.shapes.ends[scene.in_range]
    farthest = np.hypot(*(ends - scene.aircraft(0).start).T).max(initial=0)
    needed = np.hypot(*(ends[:, 1] - ends[:, 0]).T).sum() + 2 * farthest
    return float(min(needed, max(aircraft.budget for aircraft in scene.fleet)))
