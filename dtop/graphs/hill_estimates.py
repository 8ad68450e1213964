"""Estimates of the ground under each leg, for local search. No proof rests on them."""

import math

import numpy as np

from dtop.aircraft.heights import Stations
from dtop.aircraft.laps import lap_from
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.graphs.stops import Stops
from dtop.graphs.tuning import GROUND_SAMPLE_STEP, MOST_GROUND_SAMPLES
from dtop.plan.envelope import floors_of
from dtop.plan.sortie import planned_sortie
from dtop.problem import scene_of
from dtop.route import Route
from dtop.search.graph import Graph, Visits
from dtop.search.local._hill_tours import HillCosts


class HillEstimates:
    """The heights that each leg demands of one vehicle type.

    A leg is taken as straight until a route has flown it. The table of figures is by two stops,
    with one more row for the start and one more column for the end. `costs` reads that same table,
    so it sees each correction. Here a *floor* is the lowest safe height above a place.

    The *figures* of a leg are the four numbers that `_leg_figures` returns.
    """

    def __init__(self, stops: Stops, vehicle_type: int, graph: Graph, limits: Limits) -> None:
        aircraft = stops.vehicle_types[vehicle_type].aircraft
        ground = scene_of(stops.problem).ground
        assert ground is not None
        assert aircraft.climb is not None
        self._stops, self._aircraft, self._ground = stops, aircraft, ground
        count = len(stops)
        # A leg takes 4 bytes for each figure, and 4 for its index in `HillCosts`.
        limits.charge(20 * (count + 1) ** 2)
        self._figures = np.empty((count + 1, count + 1, 4), np.float32)
        for origin, start in enumerate(np.vstack([stops.points, aircraft.start])):
            limits.check()
            goals = np.vstack([stops.points, start if aircraft.end is None else aircraft.end])
            # Far legs are seldom flown, so only their ends count at first.
            near = np.s_[:] if origin == count else np.append(graph.neighbours[origin], count)
            self._figures[origin] = self._straight_figures(start, goals, 2)
            samples = math.ceil(np.hypot(*(goals[near] - start).T).max() / GROUND_SAMPLE_STEP)
            samples = min(samples, MOST_GROUND_SAMPLES) + 2
            self._figures[origin, near] = self._straight_figures(start, goals[near], samples)
        self.banned: set[tuple[int, int]] = set()
        lap = lap_from(aircraft, np.zeros(3), 1)
        lap_share = Stations.along(lap).runs[-1] / lap.length  # over the ground, of its length
        service = np.append(aircraft.service(stops.service_times), 0)
        end_heights = aircraft.climb.top, aircraft.approach.top if aircraft.approach else math.inf
        of_heights = aircraft.slopes, end_heights, lap.length, lap_share, aircraft.climb_cost
        self.costs = HillCosts(graph, service, self._figures, *of_heights)

    def learn(self, visits: Visits, route: Route) -> None:
        """Correct the figures of a route's legs from its true track, before any laps are added.

        `route` is the `visits` as they are flown. A leg that is banned stays so.
        """
        sortie, depot = planned_sortie(self._stops.problem, route), len(self._stops)
        stations, members = Stations.along(sortie.track), self._stops.members
        first_targets = np.cumsum([0, *(len(members[stop]) for stop in visits[:-1])])
        arrivals = sortie.track.distances[sortie.visits]
        for visit, line in sortie.stretches.items():  # Each of its two legs bears half of a track.
            arrivals[visit] = (line.entry + line.exit) / 2
        leg_ends = [0, *stations.index_of(arrivals[first_targets]), len(stations.runs) - 1]
        floors = floors_of(sortie, stations)
        for leg, pair in enumerate(zip([depot, *visits], [*visits, depot], strict=True)):
            if pair in self.banned:
                continue
            span = slice(leg_ends[leg], leg_ends[leg + 1] + 1)
            runs = stations.runs[span] - stations.runs[span.start]
            lengths = np.ptp(stations.distances[span], keepdims=True)
            self._figures[pair] = self._leg_figures(floors[None, span], runs[None], lengths)[0]

    def ban(self, visits: Visits, leg: int) -> None:
        """Make one leg of a route infinitely high, for good. Leg 0 leaves the start."""
        depot = len(self._stops)
        self.banned.add(pair := ((depot, *visits)[leg], (*visits, depot)[leg]))
        self._figures[pair][:-1] = math.inf

    def _straight_figures(self, start: Floats, goals: Floats, samples: int) -> Floats:
        """Return the figures of the straight leg to each goal, from so many samples of ground."""
        shares = np.linspace(0, 1, samples)
        floors = self._ground.floors(start + shares[:, None] * (goals - start)[:, None])
        # The true leg goes round what is too high.
        floors = np.where(np.isinf(floors), floors, np.minimum(floors, self._ground.ceiling))
        lengths = self._aircraft.straight(start, goals)
        runs = np.minimum(lengths, np.hypot(*(goals - start).T))
        return self._leg_figures(floors, runs[:, None] * shares, lengths)

    def _leg_figures(self, floors: Floats, runs: Floats, lengths: Floats) -> Floats:
        """Return a row for each leg, with the four figures that `HillCosts` takes.

        They are the least height at its start from which the steepest climb clears every floor, the
        least at its end after the steepest descent, its highest floor, and its distance over the
        ground as a share of its length through the air. `floors` and `runs` are by leg and sample;
        a run is the distance over the ground from the leg's start.
        """
        up, down = self._aircraft.slopes
        rise, fall = floors - up * runs, floors - down * (runs[:, -1:] - runs)
        shares = np.divide(runs[:, -1], lengths, out=np.ones(len(lengths)), where=lengths > 0)
        return np.column_stack([rise.max(axis=1), fall.max(axis=1), floors.max(axis=1), shares])
