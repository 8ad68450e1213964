"""Runs of the search for a tidy plan, whose routes are then measured as they are truly flown."""

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from dtop.base._limits import Limits
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.stops import Stops
from dtop.graphs.tidiness import Tidiness
from dtop.search.graph import Column, Columns, Graph, visited
from dtop.search.local.tidying import tidied
from dtop.solving.cover.margins import Margins
from dtop.solving.cover.measuring import Measurer
from dtop.solving.hills.measuring import MeasuredFlight
from dtop.solving.items.pricing import ItemPricing
from dtop.solving.settings import Settings

# More work finds tidier and shorter plans, and delays every survey.
WORK_PER_STOP = 300_000  # in one run
MOST_WORK = 100_000_000
RUNS_IF_SHARED = 2  # times as many, since a plan that shares nothing may be hard to find
# A plan that does not fit as it is flown is searched again, with what its flights have shown.
MOST_TRIES = 4  # More lose fewer runs to heights and to the item limit, and take longer to fail.
RETRY_SHARE = 0.3  # of the work


class Tidier:
    """Several threads may make runs at once."""

    def __init__(
        self, stops: Stops, graphs: FleetGraphs, tidiness: Tidiness, settings: Settings
    ) -> None:
        self._stops, self._tidiness, self._grouping = stops, tidiness, tidiness.grouping_of(stops)
        self._random = Random(settings.seed)
        # A flight may fit only if it turns round between two pieces, so the plain graphs come next.
        fleets = dict.fromkeys([tidiness.onward_graphs(stops, graphs), graphs])
        self._choices = [_Budgets(stops, fleet, settings, self._random) for fleet in fleets]

    def cost(self, flights: Sequence[MeasuredFlight]) -> float:
        """Return the length that the flights use, and the price of their untidiness."""
        members, cost = self._stops.members, 0.0
        for measured in flights:
            targets = [members[stop][0] for stop in measured.flight.column.visits]
            cost += measured.used + self._tidiness.price(targets, measured.flight.places)
        return cost

    def runs_for(self, plan: Columns) -> int:
        """Return how many runs the plan deserves, for each unit of effort."""
        route_of = np.full(len(self._stops), -1)
        for route, (_, visits) in enumerate(plan):
            route_of[list(visits)] = route
        routes = route_of[self._grouping.neighbours]
        is_seam = (routes >= 0).all(axis=1) & (routes[:, 0] != routes[:, 1])
        return RUNS_IF_SHARED if is_seam.any() else 1

    def run(self, start: Columns, limits: Limits) -> list[MeasuredFlight]:
        """Return flights for the same stops on no more routes, or [] if the run found none.

        Some routes of `start` may be empty. A limit ends the run early, with the best so far.
        """
        for budgets in self._choices:
            if flights := self._run_within(budgets, sorted(start), limits):
                return flights
            limits.check()
        return []

    def _run_within(
        self, budgets: "_Budgets", plan: Columns, limits: Limits
    ) -> list[MeasuredFlight]:
        full_work = work = min(WORK_PER_STOP * len(visited(plan)), MOST_WORK)
        for _ in range(MOST_TRIES):
            graphs, seed = budgets.graphs_for(plan, limits), self._random.getrandbits(64)
            start = [visits for _, visits in plan]
            if not (routes := tidied(graphs, self._grouping, start, work, seed, limits)):
                break
            plan = [Column(old.vehicle_type, new) for old, new in zip(plan, routes, strict=True)]
            flights = budgets.measured(plan, limits)
            if all(measured.fits for measured in flights):
                return flights
            work = int(RETRY_SHARE * full_work)
        return []


class _Budgets:
    """What each route may cost in one fleet's graphs, if it is to fit as it is flown."""

    def __init__(
        self, stops: Stops, fleet: FleetGraphs, settings: Settings, random: Random
    ) -> None:
        self._stops, self._random = stops, random
        self._by_type = [each.graph for each in fleet.by_type]
        self._measurer = Measurer(stops, fleet, settings)
        self._margins = Margins(self._by_type, self._measurer, random)
        self._pricing: ItemPricing | None = None  # until some flight has had too many items

    def measured(self, plan: Columns, limits: Limits) -> list[MeasuredFlight]:
        """Return a flight for each route that is not empty."""
        flights = [self._measurer.measure(column, limits) for column in plan if column.visits]
        if self._pricing is None and any(measured.is_overfull for measured in flights):
            self._pricing = ItemPricing(self._stops, self._by_type, self._random)
        return flights

    def graphs_for(self, plan: Columns, limits: Limits) -> list[Graph]:
        """Return a graph for each route, with the budget that its flight suggests."""
        vehicle_types = [vehicle_type for vehicle_type, _ in plan]
        if (pricing := self._pricing) is None:
            self._margins.learn([column for column in plan if column.visits], limits)
            by_type = self._margins.graphs()
            return [by_type[vehicle_type] for vehicle_type in vehicle_types]
        pricing.learn(flights := self.measured(plan, limits))
        allowances = map(pricing.allowance, flights)
        by_route = [next(allowances) if visits else math.inf for _, visits in plan]
        return pricing.graphs(vehicle_types, by_route)
