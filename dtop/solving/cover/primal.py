"""Plans for a cover: takes flights away for as long as local search can fit their stops in."""

import math
import threading
from collections.abc import Sequence
from random import Random

import numpy as np

from dtop.base._limits import Limits
from dtop.graphs.band.band_graph import BandGraphs, level_relaxation, suits_band_graphs
from dtop.graphs.discs import sampled_poses
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.stops import Stops
from dtop.graphs.tidiness import tidiness_of
from dtop.search.graph import Column, Columns, visited
from dtop.search.local.packing import (
    greedy_plan,
    lone_visit_shares,
    packed,
    with_other_types,
    without_one_route,
)
from dtop.solving.cover.margins import Margins
from dtop.solving.cover.measuring import Measurer
from dtop.solving.cover.tidier import Tidier
from dtop.solving.hills.measuring import MeasuredFlight
from dtop.solving.settings import Settings
from dtop.solving.supervisor import Supervisor

# More work in the first run fails less often, and takes flights away later.
WORK_PER_PAIR = 1500  # of stops
LEAST_WORK, MOST_FIRST_WORK = 200_000, 100_000_000
WORK_GROWTH = 1.3  # Each run that fails makes the next so much longer.
SHORTENING_RUNS = 15  # On small surveys, the work of so many saves 0.5% more than that of one.
BOLDNESS = 0.7  # This share of the flights' spare length goes in one step; more often fails.


class FlightPacker:
    """Local search over a packing of the wanted stops. Several threads may take steps at once."""

    def __init__(self, stops: Stops, settings: Settings, supervisor: Supervisor) -> None:
        poses = sampled_poses(stops, settings.heuristic_grid)
        self.stops = stops
        # Only the graphs of level flight hold every flight, so only they may give bounds.
        level = level_relaxation(stops)
        self.level_graphs = FleetGraphs(level, poses, supervisor.limits, both=supervisor.both)
        self.graphs = self.level_graphs
        if suits_band_graphs(stops):
            self.graphs = BandGraphs(stops, poses, supervisor.limits, supervisor.both)
        self.by_type = [each.graph for each in self.graphs.by_type]
        self.measurer = Measurer(stops, self.graphs, settings)
        self.wanted = self.graphs.reachable.copy()  # by stop
        self.has_lone_flight = lone_visit_shares(self.by_type).min(axis=0) <= 1  # by stop
        self.packing: Sequence[MeasuredFlight] | None = None  # It is replaced, never changed.
        self.failures = 0  # since the last flight went
        self._greedy: Sequence[MeasuredFlight] = ()
        self._random, self._lock = Random(settings.seed), threading.Lock()
        self._margins = Margins(self.by_type, self.measurer, self._random)
        tidiness = tidiness_of(stops.problem)
        self._tidier = Tidier(stops, self.graphs, tidiness, settings) if tidiness else None
        self._work = max(WORK_PER_PAIR * int(self.wanted.sum()) ** 2, LEAST_WORK)

    @property
    def columns(self) -> Columns:
        return _columns(self.packing or ())

    def begin(self, earlier: Columns, limits: Limits) -> None:
        """Find a first packing, greedily or from the earlier routes.

        A stop that no flight is found for is no longer wanted, unless another may lead to it.
        """
        self._greedy = self.measurer.split(greedy_plan(self.by_type, self.wanted, limits), limits)
        if all(graph.metric for graph in self.by_type):
            self.wanted = np.isin(np.arange(len(self.wanted)), visited(_columns(self._greedy)))
        self._move_to(self._greedy)
        self.start_from(earlier, limits)
        if self.packing is None:
            self.step(limits)

    def start_from(self, plan: Columns, limits: Limits) -> None:
        unwanted = set(np.flatnonzero(~self.wanted).tolist())
        kept = [column.without(unwanted) for column in plan]
        self._move_to(self.measurer.split(kept, limits))

    def leave_out(self, stop: int) -> None:
        self.wanted[stop] = False
        self._move_to(self._greedy)

    def step(self, limits: Limits) -> None:
        """Try for one flight fewer, or for a first packing with some flights to spare."""
        before = self.packing
        work = min(self._work, MOST_FIRST_WORK) * WORK_GROWTH**self.failures
        if before is None:
            spare = [Column(vehicle_type, ()) for vehicle_type in range(len(self.by_type))]
            self._anneal([*_columns(self._greedy), *spare * 2**self.failures], work, limits)
        elif len(before) > 1:
            self._move_to(self.measurer.absorb_discs(before, self._random, limits))
            limits.check()
            if len(self.columns) == len(before):
                self._anneal(self._with_fewer_flights(before), work, limits)
        if len(self.columns) == len(before or ()):
            self.failures += 1

    def shorten(self, effort: float, limits: Limits) -> None:
        """Look for a shorter packing. Among fields and long lines, look for a tidier one too."""
        if self.packing and self._tidier:
            for _ in range(math.ceil(effort * self._tidier.runs_for(self.columns))):
                self._tidy(self.columns, limits)
                if (type_count := len(self.by_type)) > 1:
                    self._tidy(with_other_types(type_count, self.columns, self._random), limits)
        elif self.packing:
            work = effort * min(SHORTENING_RUNS * self._work, MOST_FIRST_WORK)
            self._anneal(self.columns, work, limits)

    def _tidy(self, start: Columns, limits: Limits) -> None:
        assert self._tidier is not None
        if flights := self._tidier.run(start, limits):
            self._move_to(flights)
        limits.check()

    def _move_to(self, flights: Sequence[MeasuredFlight]) -> None:
        """Go on from these flights, if they have all wanted stops and are fewer or better."""
        if set(visited(_columns(flights))) == set(np.flatnonzero(self.wanted).tolist()):
            with self._lock:
                if self.packing is None or len(flights) < len(self.packing):
                    self.packing, self.failures = flights, 0
                elif len(flights) == len(self.packing):
                    cost = self._tidier.cost if self._tidier else _total_used
                    self.packing = min(self.packing, flights, key=cost)

    def _with_fewer_flights(self, packing: Sequence[MeasuredFlight]) -> Columns:
        """Return it without one flight, or without several while the others have the room."""
        fewer = _columns(packing)
        spare_flights = sum(
            1 - measured.used / self.by_type[column.vehicle_type].budget
            for measured, column in zip(packing, fewer, strict=True)
        )
        for _ in range(1 if self.failures else max(int(BOLDNESS * spare_flights), 1)):
            fewer = without_one_route(self.by_type, fewer, self._random)
        return fewer

    def _anneal(self, start: Columns, work: float, limits: Limits) -> None:
        seed = self._random.getrandbits(64)
        if plan := packed(self._margins.graphs(), self.wanted, start, work, seed, limits):
            self._move_to(self.measurer.split(plan, limits))
        limits.check()
        self._margins.learn(plan or self.columns, limits)


def _columns(flights: Sequence[MeasuredFlight]) -> Columns:
    return [measured.flight.column for measured in flights]


def _total_used(flights: Sequence[MeasuredFlight]) -> float:
    return sum(measured.used for measured in flights)
