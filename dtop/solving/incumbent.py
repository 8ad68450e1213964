"""The best plan so far. It takes only routes that `verify` accepts."""

import threading
from collections.abc import Sequence

import numpy as np

from dtop.errors import InvalidPlan
from dtop.graphs.constrained import is_constrained
from dtop.graphs.flights import Flight, routes_of
from dtop.graphs.itinerary import Itinerary
from dtop.graphs.stops import Stops
from dtop.plan.route_checks import TooManyItems, check_route
from dtop.plan.timetabling import timetabled
from dtop.plan.waiting import completed
from dtop.problem import scene_of
from dtop.route import Route
from dtop.search.graph import Columns
from dtop.solving.bounds import NO_PLAN
from dtop.solving.objectives import Objective, visited_targets


class Incumbent:
    """Any thread may offer it routes, or read them.

    Until some routes visit every required target, it keeps those that come nearest, for the
    improvers to go on from.
    """

    def __init__(
        self,
        stops: Stops,
        objective: Objective,
        initial: Sequence[Route] = (),
        *,
        is_level: bool = False,
    ) -> None:
        """If `is_level`, it belongs to the relaxation in which routes need not clear the ground."""
        self.stops, self.objective, self.is_level = stops, objective, is_level
        self._lock = threading.Lock()
        self.is_short_of_items = False  # whether some route was lost to the item limit alone
        self.routes: tuple[Route, ...] = ()  # The tuple is replaced, so readers need no lock.
        self._converted: tuple[tuple[Route, ...], list[Itinerary]] = ((), [])
        # With no flights, the routes still visit any target that every plan gets for nothing.
        if objective.value(free_routes := routes_of(stops, [])) > NO_PLAN:
            self.offer(free_routes)
        self.offer(initial)
        self._initial = self.routes

    @property
    def value(self) -> float:
        return self.objective.value(self.routes)

    @property
    def has_plan(self) -> bool:
        return self.value > NO_PLAN

    @property
    def is_initial(self) -> bool:
        """Whether the routes are still those that the caller gave."""
        return bool(self.routes) and self.routes is self._initial

    @property
    def itineraries(self) -> list[Itinerary]:
        """The routes as poses at the stops, in the form that the improvers work on."""
        routes, (converted_routes, itineraries) = self.routes, self._converted
        if routes is not converted_routes:
            converted = (Itinerary.of_route(self.stops, route) for route in routes)
            itineraries = [itinerary for itinerary in converted if itinerary.visits]
            self._converted = routes, itineraries
        return itineraries

    @property
    def columns(self) -> Columns:
        return [itinerary.column for itinerary in self.itineraries]

    def offer(self, routes: Sequence[Route]) -> None:
        """Keep those of the routes that can be flown, if together they beat the best so far."""
        rank, problem = self.objective.rank, self.stops.problem
        groups = scene_of(problem).demands.group_of[visited_targets(routes)]
        if rank(routes) > rank(self.routes) and len(np.unique(groups)) == len(groups):
            if is_constrained(problem):
                routes = self._on_the_clock(routes)
            flyable = tuple(filter(self._is_flyable, routes))
            with self._lock:
                self.routes = max(self.routes, flyable, key=rank)

    def offer_flights(self, flights: Sequence[Flight]) -> None:
        """Offer the routes that these orders of stops, with their poses, stand for."""
        self.offer(routes_of(self.stops, flights))

    def _on_the_clock(self, routes: Sequence[Route]) -> Sequence[Route]:
        """Return what can be flown of the routes, with heights, launches and waits."""
        problem = self.stops.problem
        whole = list(filter(None, (completed(problem, route, route.launch) for route in routes)))
        if not scene_of(problem).is_timed:
            return whole
        return timetabled(problem, whole, is_cover=self.objective.is_cover)

    def _is_flyable(self, route: Route) -> bool:
        try:
            if route not in self.routes:
                check_route(self.stops.problem, route, is_level=self.is_level)
        except InvalidPlan as fault:
            self.is_short_of_items |= isinstance(fault, TooManyItems)
            return False
        return True
