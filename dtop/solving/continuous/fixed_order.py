"""One route's stops in a fixed order, with their headings still open.

The route is a shortest path through layers of poses: one for the start, each stop and the end.
"""

import math
from collections.abc import Sequence

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.graphs import _sectors
from dtop.graphs.chains import shortest_chain
from dtop.graphs.flights import Flight
from dtop.graphs.itinerary import Itinerary
from dtop.graphs.poses import depot_rows
from dtop.graphs.stops import Stops
from dtop.route import Detour
from dtop.search.graph import Column
from dtop.targets.passes import Passes

FIRST_HEADINGS = 24  # More miss fewer ways to fly a route, at the square of the cost.
OFFSETS = np.array([0, -1, -0.5, 0.5, 1])  # steps round the best heading, which wins any tie
# Radians. A guess from the relaxation is at the very edge of a jump, and may be on its wrong side.
NUDGES = np.array([0, -3e-4, 3e-4])
SHRINK = 0.55  # A step that shrinks faster needs fewer rounds, but loses a drifting heading.
FINEST_STEP = 1e-6  # radians; finer fits only routes that miss by a hair
GAIN_PER_STEP = 1.0  # turn radii for each stop and radian; more than zooming in is likely to save


class FixedOrder:
    """A line's layer has the exits of its two passes, and any other has headings at a point."""

    def __init__(self, stops: Stops, column: Column, limits: Limits) -> None:
        self.column, self._stops, self._limits = column, stops, limits
        aircraft = self.aircraft = stops.vehicle_types[column.vehicle_type].aircraft
        visits = list(column.visits)
        self._points, shapes = stops.points[visits], stops.shapes.at(visits)
        service = math.fsum(aircraft.service(stops.service_times[visits]))
        # This much is left for flying, which is a little less than `verify` allows.
        self.longest = aircraft.budget * (1 + 0.999 * tolerances.BUDGET_SLACK) - service
        self._start = depot_rows(aircraft.start, aircraft.start_heading, None)
        self._ends = [depot_rows(aircraft.end, aircraft.end_heading, None)] if aircraft.end else []
        self.lines: dict[int, Passes] = {}  # by layer
        # A line that goes straight on from the last needs no lead-in. These legs are by the
        # second line's layer, and by the pass of each.
        self._straight_on: dict[tuple[int, int, int], float] = {}
        if shapes.any_has_track:
            passes = shapes.passes(aircraft)
            self.lines = {i + 1: passes.chosen(passes.owner == i) for i in passes.owner.tolist()}
            has_no_service = stops.service_times[visits][passes.owner] == 0
            for (tail, head), leg in passes.straight_ons(aircraft, has_no_service).items():
                if passes.owner[head] == passes.owner[tail] + 1:
                    self._straight_on[passes.owner[head] + 1, tail % 2, head % 2] = leg

    def layers(self, headings: Sequence[Floats], widths: Sequence[Floats | float]) -> list[Floats]:
        """Return each layer's rows of (x, y, heading, width), from the intervals at each stop."""
        layers = [self._start]
        for point, firsts, width in zip(self._points, headings, widths, strict=True):
            rows = np.empty((len(firsts), 4))
            rows[:, :2], rows[:, 2], rows[:, 3] = point, firsts, width
            layers.append(rows)
        for layer, line in self.lines.items():
            layers[layer] = line.exits
        return layers + self._ends

    def blocks(self, layers: Sequence[Floats]) -> list[Floats]:
        """Return a matrix for each leg, of its lengths by the poses at both ends."""
        self._limits.check()
        blocks, radius = [], self.aircraft.turn_radius
        for layer, origins in enumerate(layers[:-1], 1):
            goals = line.arrivals if (line := self.lines.get(layer)) else layers[layer]
            if radius:
                blocks.append(_sectors.way_lengths(origins, goals, radius))
            else:
                blocks.append(self.aircraft.straight(origins[:, None], goals))
            blocks[-1] += line.lead_ins + line.lengths if line else 0
        for (layer, tail, head), leg in self._straight_on.items():
            blocks[layer - 1][tail, head] = leg + self.lines[layer].lengths[head]
        return blocks

    def path(self, layers: Sequence[Floats], chosen: Sequence[int]) -> tuple[Floats, Floats]:
        """Return the poses at which the chosen path leaves each layer, and at which it arrives."""
        exits = np.array([rows[i] for rows, i in zip(layers, chosen, strict=True)])
        arrivals = exits.copy()
        for layer, line in self.lines.items():
            arrivals[layer] = line.arrivals[chosen[layer]]
        return exits, arrivals

    def best_flight(self, guesses: Sequence[float] | None = None) -> tuple[float, Flight]:
        """Return a length and its flight: the best on a grid, then on ever finer ones round it.

        Given `guesses`, it is no longer than with those headings at the stops. It gives up early
        on a route that is far too long.
        """
        count, radius = len(self._points), self.aircraft.turn_radius
        step, tried = 0.0, np.zeros((count, 1))
        if radius and len(self.lines) < count:  # Otherwise there is no heading to choose.
            step = math.tau / FIRST_HEADINGS
            tried = np.tile(math.tau * np.arange(FIRST_HEADINGS) / FIRST_HEADINGS, (count, 1))
            if guesses is not None:
                tried = np.column_stack([np.add.outer(guesses, NUDGES), tried])
        while True:
            layers = self.layers(list(tried), [0] * count)
            length, chosen = shortest_chain(self.blocks(layers))
            poses, arrivals = self.path(layers, chosen)
            if step < FINEST_STEP or length - GAIN_PER_STEP * radius * count * step > self.longest:
                flight = self._flight(poses, arrivals, chosen)
                return math.fsum(Itinerary.of(self._stops, flight).legs), flight
            tried, step = poses[1 : 1 + count, 2:3] + step * OFFSETS, step * SHRINK

    def _flight(self, poses: Floats, arrivals: Floats, chosen: Sequence[int]) -> Flight:
        """Return the flight along a path, with the best headings at a free start or end."""
        visits = slice(1, 1 + len(self._points))
        if radius := self.aircraft.turn_radius:
            ways = _sectors.ways(poses[:-1], arrivals[1:], radius)
            for row, heading in ((0, ways[0, 1]), (-1, ways[-1, 2])):
                if poses[row, 3]:
                    poses[row, 2] = heading % math.tau
        poses[visits, 2] %= math.tau
        detours: list[Detour] = [()] * (len(poses) - 1)
        for layer, line in self.lines.items():
            follows_on = (layer, chosen[layer - 1], chosen[layer]) in self._straight_on
            detours[layer - 1] = line.way_in(chosen[layer], follows_on=follows_on)
        places = tuple(map(tuple, poses[visits, :2].tolist()))
        return Flight(self.column, tuple(poses[:, 2].tolist()), tuple(detours), places)
