"""A greedy first plan that needs no graph, in case the time ends before the graph is built."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from dtop.aircraft.loiters import have_room
from dtop.base._limits import Limits
from dtop.base.arrays import Flags, Floats
from dtop.base.tolerances import LENGTH_ROUNDING
from dtop.graphs.chains import shortest_chain
from dtop.graphs.clear_legs import ClearLegs
from dtop.graphs.flights import Flight
from dtop.graphs.poses import depot_rows, on_grid, thinned
from dtop.graphs.stops import Stops
from dtop.graphs.tuning import DRAFT_CANDIDATES, DRAFT_HEADINGS, DRAFT_STEPS
from dtop.problem import scene_of
from dtop.search.graph import Column


def drafts(stops: Stops, grid: Sequence[float], limits: Limits) -> Iterator[list[Flight]]:
    """Yield ever better plans of direct legs, each with all the required stops.

    Targets with a track, such as lines, are never visited. It ends after `DRAFT_STEPS` steps.
    """
    unvisited = ~stops.shapes.have_tracks

    def steps() -> Iterator[list[Flight]]:
        """Walk one vehicle after another. Yield the plan after each step, or [] if it has none."""
        flown: list[Flight] = []
        for vehicle_type, (_, vehicles) in enumerate(stops.vehicle_types):
            walker = _Walker(stops, vehicle_type, grid, limits)
            for _ in vehicles:
                finished = len(flown)
                for flight in walker.walk(unvisited & stops.sensed_by(vehicle_type)):
                    if flight:
                        flown[finished:] = [flight]
                    yield flown.copy() if flight else []
                if len(flown) == finished:
                    break
                unvisited[list(flown[-1].column.visits)] = False

    required = set(np.flatnonzero(stops.required).tolist())
    for plan in islice(steps(), DRAFT_STEPS):
        if plan and required <= {stop for flight in plan for stop in flight.column.visits}:
            yield plan


class _Walker:
    """A builder of greedy routes for one vehicle type, which adds one stop at a time."""

    def __init__(
        self, stops: Stops, vehicle_type: int, grid: Sequence[float], limits: Limits
    ) -> None:
        self._stops, self._vehicle_type = stops, vehicle_type
        aircraft = self._aircraft = stops.vehicle_types[vehicle_type].aircraft
        zones = self._zones = scene_of(stops.problem).zones
        self._legs = ClearLegs(aircraft, zones, aircraft.budget, limits) if zones else None
        self._limits = limits
        self._grid = np.array(thinned(grid, DRAFT_HEADINGS) if aircraft.turn_radius else [0.0])
        self._service = aircraft.service(stops.service_times)
        self._homeward = aircraft.homeward(stops.points)

    def walk(self, unvisited: Flags) -> Iterator[Flight | None]:
        """Add one of the `unvisited` stops after another, and take each off that mask.

        After each step, yield the flight so far, or None if no direct leg gets it home in time.
        """
        aircraft, budget = self._aircraft, (1 - LENGTH_ROUNDING) * self._aircraft.budget
        poses = [depot_rows(aircraft.start, aircraft.start_heading, self._grid)]
        ends = [depot_rows(aircraft.end, aircraft.end_heading, self._grid)] if aircraft.end else []
        lengths, blocks, visits = np.zeros(len(poses[0])), [], []
        while step := self._step(poses[-1], lengths, unvisited, budget):
            stop, block = step
            unvisited[stop], lengths = False, (lengths[:, None] + block).min(axis=0)
            visits.append(stop)
            blocks.append(block)
            poses.append(on_grid(self._stops.points[[stop]], self._grid))
            length, chosen = shortest_chain(blocks + [self._between(poses[-1], e) for e in ends])
            headings = [float(rows[i, 2]) for rows, i in zip(poses + ends, chosen, strict=True)]
            flight = Flight(Column(self._vehicle_type, tuple(visits)), tuple(headings))
            yield flight if length <= budget else None

    def _step(
        self, poses: Floats, lengths: Floats, unvisited: Flags, budget: float
    ) -> tuple[int, Floats] | None:
        """Return the next stop and the block of legs to it, with its service; None if none fits.

        `lengths` has the least length to each of the last stop's `poses`. Required stops come
        first, and then those that score most for their distance.
        """
        stops, aircraft = self._stops, self._aircraft
        onward = aircraft.straight(poses[0, :2], stops.points) + self._service
        most_used = budget - self._homeward
        open_stops = np.flatnonzero(unvisited & (lengths.min() + onward <= most_used))
        cost = (onward + aircraft.turn_radius + LENGTH_ROUNDING * budget)[open_stops]  # never 0
        appeal = stops.scores[open_stops] / cost
        # This bonus puts every required stop ahead of all the others.
        appeal += np.where(stops.required[open_stops], 2 * appeal.max(initial=0) + 1 / cost, 0)
        best = np.argpartition(-appeal, min(DRAFT_CANDIDATES, len(cost)) - 1)[:DRAFT_CANDIDATES]
        for stop in open_stops[best[np.argsort(-appeal[best], kind="stable")]].tolist():
            goals = on_grid(stops.points[[stop]], self._grid)
            room = have_room(aircraft, self._zones, goals, stops.service_times[[stop] * len(goals)])
            block = self._between(poses, goals) + np.where(room, self._service[stop], np.inf)
            if (lengths[:, None] + block).min() <= most_used[stop]:
                return stop, block
        return None

    def _between(self, starts: Floats, goals: Floats) -> Floats:
        """Return the table of direct legs between two sets of poses. A blocked one is infinite."""
        self._limits.check()
        if self._legs:
            return self._legs.between(starts[:, :3].copy(), goals[:, :3].copy())[0]
        pairs = starts.repeat(len(goals), axis=0), np.tile(goals, (len(starts), 1))
        return self._aircraft.flyer.lengths(*pairs).reshape(len(starts), -1)
