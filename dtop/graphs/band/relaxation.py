"""A graph in which no route is longer than it can be flown in the band. It gives bounds.

Each stop is reduced to one place that any flight to it must pass, or come near. Its poses are
slices of the band there. A leg is at least the straight flight, and at least as long as the
steepest slope needs from one slice to the other. That holds for all headings and all detours.
"""

import math

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.graphs.band.band_graph import LONGEST_ROUTE
from dtop.graphs.builder import GraphBuilder
from dtop.graphs.closure import closure_of
from dtop.graphs.least_legs import least_legs_of
from dtop.graphs.stops import Stops
from dtop.problem import scene_of
from dtop.scene.band_obstacles import sure_places
from dtop.search._legs import Legs
from dtop.search.graph import Graph

MOST_SLICES = 10  # at each stop; more give a lower bound, from a slower search
MOST_POSES = 600
THINNEST_SLICE = 3  # metres


class SliceGraph(GraphBuilder):
    """The relaxation for one vehicle type."""

    def __init__(self, stops: Stops, vehicle_type: int, limits: Limits) -> None:
        super().__init__(stops, vehicle_type, LONGEST_ROUTE)
        aircraft, ground = self._aircraft, scene_of(stops.problem).ground
        assert ground is not None
        assert aircraft.climb is not None
        places, radii, ranges = sure_places(stops.shapes, aircraft, ground)
        owner, slices = _slices(ranges)
        count = len(owner)
        limits.charge(8 * 8 * (count + 2) ** 2)
        # The start and the end come last. With no end, a route's last leg is free.
        at_end = np.full(2, aircraft.approach.top) if aircraft.approach else (-math.inf, math.inf)
        slices = np.vstack([slices, np.full(2, aircraft.climb.top), at_end])
        places = np.vstack([places[owner], aircraft.start, aircraft.end or aircraft.start])
        leeways = np.append(radii[owner], (0, 0 if aircraft.end else math.inf))
        legs = self._least_legs(places, leeways / (1 - aircraft.wind_share), slices)
        legs[count + 1], legs[:, count] = math.inf, math.inf
        # A leg between two slices of one stop would let a route change its height for nothing.
        legs[:count, :count][np.equal.outer(owner, owner)] = math.inf
        np.fill_diagonal(legs, 0)
        # The search needs the triangle inequality, and no way is longer than its direct leg.
        legs = closure_of(legs, limits)
        service = self._half_service[owner]
        table = self._in_grains(legs[:count, :count] + np.add.outer(service, service))
        depot_legs = self._in_grains(np.array([legs[count, :count], legs[:count, -1]]) + service)
        first_pose = self._first_poses(owner)
        tabulated = Legs(first_pose)
        tabulated.tabulate(limits, None, table)
        least, neighbours = least_legs_of(table, first_pose, np.zeros(len(stops)))
        self.graph = self._assemble(owner, depot_legs, tabulated, least, neighbours)

    def _least_legs(self, places: Floats, leeways: Floats, slices: Floats) -> Floats:
        """Return lower bounds, in whole grains, on what a flight between two slices takes."""
        aircraft, (low, high) = self._aircraft, slices.T
        straight = aircraft.straight(places[:, None], places) - np.add.outer(leeways, leeways)
        rises, falls = (low - high[:, None]).clip(0), (low[:, None] - high).clip(0)
        sloped = np.maximum(rises / aircraft.slopes.up, falls / aircraft.slopes.down)
        used = np.hypot(np.maximum(straight, sloped), rises + falls) + aircraft.climb_cost * rises
        slack = (1 + aircraft.climb_cost) * tolerances.HEIGHT_SLACK_LENGTH
        return np.asarray(np.floor((used - slack).clip(0) / self._grain) * self._grain)


def slice_graphs(stops: Stops, limits: Limits) -> list[Graph]:
    """Return the relaxation for each vehicle type."""
    vehicle_types = range(len(stops.vehicle_types))
    return [SliceGraph(stops, vehicle_type, limits).graph for vehicle_type in vehicle_types]


def _slices(ranges: Floats) -> tuple[Indices, Floats]:
    """Return the stop of each slice, and its least and greatest height. They cover the ranges."""
    most = np.clip(MOST_POSES // len(ranges), 1, MOST_SLICES)
    widths = np.nan_to_num(ranges[:, 1] - ranges[:, 0], posinf=0)
    counts = np.clip(widths // THINNEST_SLICE, 1, most).astype(int)
    edges = [
        np.linspace(ends[0], ends[1], count + 1) if count > 1 else ends
        for ends, count in zip(ranges, counts, strict=True)
    ]
    owner = np.arange(len(ranges), dtype=np.intc).repeat(counts)
    return owner, np.vstack([np.column_stack([each[:-1], each[1:]]) for each in edges])
