"""Plans for a cover with times or groups: local search over the whole day of each vehicle."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import NamedTuple

import numpy as np

from dtop.base._limits import Limits
from dtop.graphs.constrained import ConstrainedGraphs
from dtop.plan.time_checks import landing_of
from dtop.problem import scene_of
from dtop.route import Route
from dtop.search.graph import Column, Columns, Graph, Visits, Windows
from dtop.search.local._timed_search import TimedSearch
from dtop.search.local.packing import usual_leg

MOST_VEHICLES = 40  # of one type that the search tries; more slow each step
HOT, COLD = 3.0, 0.05  # temperatures, in usual legs; hotter moves more, and settles later
SLICES = 10  # of a run, after each of which it may end early


class Packed(NamedTuple):
    """The routes of each vehicle, in the order in which it flies them."""

    days: Sequence[Sequence[Visits]]
    missing: int  # wanted groups
    length: float

    @property
    def flights(self) -> int:
        return sum(map(len, self.days))

    @property
    def rank(self) -> tuple[int, int, float]:
        """Return a key that is lower for a better packing."""
        return self.missing, self.flights, self.length


class DayPacker:
    """Runs of local search. Several threads may make them at once."""

    def __init__(self, graphs: ConstrainedGraphs, seed: int) -> None:
        self._graphs, self._random = graphs, Random(seed)
        scene = scene_of(graphs.stops.problem)
        self._swap = scene.timetable.battery_swap if scene.timetable and scene.is_timed else 0
        # With no times, one vehicle of a type can make all its flights.
        most = min(len(graphs.stops), MOST_VEHICLES) if scene.is_timed else 1
        fleet = enumerate(scene.flying_types)
        self._types = [index for index, (_, vehicles) in fleet for _ in vehicles[:most]]
        self.wanted = graphs.reachable  # by group
        self.nothing = Packed([[] for _ in self._types], len(graphs.stops) + 1, math.inf)

    def start_from(self, plan: Columns) -> Packed:
        """Return the routes shared out among the vehicles of their types, in turn."""
        days: list[list[Visits]] = [[] for _ in self._types]
        for vehicle_type, visits in plan:
            of_type = (day for day, t in zip(days, self._types, strict=True) if t == vehicle_type)
            min(of_type, key=len).append(visits)
        return self.nothing._replace(days=days)

    def columns(self, packed: Packed) -> Columns:
        by_vehicle = zip(self._types, packed.days, strict=True)
        return [Column(vehicle_type, visits) for vehicle_type, day in by_vehicle for visits in day]

    def without_one_flight(self, packed: Packed) -> Packed:
        """Return the packing less a flight, most often one with few visits."""
        flights = sorted((visits for day in packed.days for visits in day), key=len)
        dropped = flights[int(len(flights) * self._random.random() ** 3)]
        return packed._replace(days=[[v for v in day if v is not dropped] for day in packed.days])

    def run(
        self,
        start: Packed,
        most_flights: int,
        work: float,
        caution: float,
        limits: Limits,
        *,
        until_whole: bool = False,
    ) -> Packed:
        """Anneal, and return the best packing. It may end as soon as one has every group."""
        graphs, wanted = self._day_graphs(caution), self.wanted
        by_vehicle = [graphs[vehicle_type] for vehicle_type in self._types]
        search = TimedSearch(by_vehicle, self._random.getrandbits(64), limits, is_shortening=True)
        search.set_profits(np.zeros(len(wanted)), wanted, wanted)
        search.load_days(start.days, most_flights)
        leg = min(usual_leg(graph, graph.reachable) for graph in graphs if graph.reachable.any())
        heats = np.geomspace(HOT * leg, COLD * leg, SLICES + 1)
        for hot, cold in pairwise(heats):
            if until_whole and not search.best_missing:
                break
            search.anneal(int(work / SLICES), hot, cold)
        return Packed(search.best_days, search.best_missing, search.best_length)

    def _day_graphs(self, caution: float) -> list[Graph]:
        """Return the graphs with their battery swaps, and with windows even if nothing has any."""
        graphs = []
        fleet = self._graphs.stops.vehicle_types
        for (aircraft, _), graph in zip(fleet, self._graphs.cautious(caution), strict=True):
            always = np.tile([0, math.inf], (len(graph.owner), 1))
            on_the_ground = aircraft.approach_seconds + self._swap + aircraft.climb_seconds
            # Laps may delay each landing.
            turnaround = on_the_ground * aircraft.cruise_speed + caution * aircraft.least_loiter
            windows = graph.windows or Windows(always, math.inf)
            graphs.append(replace(graph, windows=windows._replace(turnaround=turnaround)))
        return graphs

    def routes(self, packed: Packed) -> list[Route]:
        """Return the routes that can be flown, each launched once the one before allows."""
        routes, is_timed = [], scene_of(self._graphs.stops.problem).is_timed
        for vehicle_type, day in zip(self._types, packed.days, strict=True):
            ready = 0.0
            for visits in day:
                for _, route in self._graphs.flown([Column(vehicle_type, visits)], ready):
                    routes.append(route)
                    ready = landing_of(route) + self._swap if is_timed else 0
        return routes
