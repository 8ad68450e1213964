"""One route's stops in a fixed order, with their headings still open."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.geometry import _sectors
from dtop.geometry.chains import shortest_chain
from dtop.geometry.flights import Flight
from dtop.geometry.poses import depot_rows
from dtop.geometry.stops import Stops
from dtop.search.graph import Column

FIRST_HEADINGS = 24  # more miss fewer ways to fly a route, at the square of the cost
OFFSETS = np.array([0, -1, -0.5, 0.5, 1])  # steps; of equal lengths, the first wins
# Radians. A guess from the relaxation is at the very edge of a jump, and may be on its wrong side.
NUDGES = np.array([0, -3e-4, 3e-4])
SHRINK = 0.55  # of the step; faster needs fewer rounds, and cannot follow a heading that drifts
FINEST_STEP = 1e-6  # radians; finer fits only routes that miss by a hair
GAIN_PER_STEP = 1.0  # turn radii for each stop and radian; more than zooming in is likely to save


class Course:
    def __init__(self, stops: Stops, column: Column, limits: Limits) -> None:
        self.column, self._limits = column, limits
        aircraft = self.aircraft = stops.kinds[column.kind].aircraft
        self._points = stops.points[list(column.visits)]
        service = math.fsum(aircraft.service(stops.service_times[list(column.visits)]))
        # The length left for flying: a little less than `verify` allows.
        self.longest = aircraft.budget * (1 + 0.999 * tolerances.BUDGET_SLACK) - service
        self._start = depot_rows(aircraft.start, aircraft.start_heading, None)
        self._ends = [depot_rows(aircraft.end, aircraft.end_heading, None)] if aircraft.end else []

    def layers(self, headings: Sequence[Floats], widths: Sequence[Floats | float]) -> list[Floats]:
        """Rows of (x, y, heading, width) for the start, each stop and the end."""
        layers = []
        for point, some, wide in zip(self._points, headings, widths, strict=True):
            layers.append(np.empty((len(some), 4)))
            layers[-1][:, :2], layers[-1][:, 2], layers[-1][:, 3] = point, some, wide
        return [self._start, *layers, *self._ends]

    def blocks(self, layers: Sequence[Floats]) -> list[Floats]:
        self._limits.check()
        return [_sectors.way_lengths(*leg, self.aircraft.turn_radius) for leg in pairwise(layers)]

    def best_flight(self, guesses: Sequence[float] | None = None) -> tuple[float, Flight]:
        """A short flight and its length: the best on a grid, and then on ever finer ones round it.

        Given `guesses`, it is no longer than with those headings at the stops. It gives up early
        on a route that is far too long.
        """
        count, radius = len(self._points), self.aircraft.turn_radius
        if not radius:
            ends = [layer[:, :2] for layer in self._ends]
            legs = np.diff(np.vstack([self._start[:, :2], self._points, *ends]), axis=0)
            return math.fsum(np.hypot(*legs.T)), Flight(self.column, (0.0,) * (len(legs) + 1))
        step = math.tau / FIRST_HEADINGS
        tried = np.tile(math.tau * np.arange(FIRST_HEADINGS) / FIRST_HEADINGS, (count, 1))
        if guesses is not None:
            tried = np.column_stack([np.add.outer(guesses, NUDGES), tried])
        while True:
            layers = self.layers(list(tried), [0] * count)
            length, chosen = shortest_chain(self.blocks(layers))
            poses = np.array([layer[i] for layer, i in zip(layers, chosen, strict=True)])
            if step < FINEST_STEP or length - GAIN_PER_STEP * radius * count * step > self.longest:
                return self._flown(poses)
            tried, step = poses[1 : 1 + count, 2:3] + step * OFFSETS, step * SHRINK

    def _flown(self, poses: Floats) -> tuple[float, Flight]:
        ways = _sectors.ways(poses[:-1], poses[1:], self.aircraft.turn_radius)
        for row, heading in ((0, ways[0, 1]), (-1, ways[-1, 2])):
            if poses[row, 3]:
                poses[row, 2] = heading % math.tau
        poses[1 : 1 + len(self._points), 2] %= math.tau
        length = math.fsum(self.aircraft.flyer.lengths(poses[:-1], poses[1:]))
        return length, Flight(self.column, tuple(poses[:, 2].tolist()))
