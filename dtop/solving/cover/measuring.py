"""From the routes of a graph to flights that fit, with their best places and their heights."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from random import Random

from dtop.base._limits import Halted, Limits
from dtop.graphs.band.band_graph import suits_band_graphs
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.flights import Flight, routes_of
from dtop.graphs.itinerary import Itinerary
from dtop.graphs.sliding import QUICK, THOROUGH, Sliding
from dtop.graphs.stops import Stops
from dtop.graphs.weaving import passable
from dtop.plan.items.counting import items_of
from dtop.route import Route
from dtop.search.graph import Column
from dtop.solving.bounds import has_free_places
from dtop.solving.cover.absorbing import absorb_later_flights
from dtop.solving.hills.measuring import MeasuredFlight, measure_over_ground, with_items
from dtop.solving.items.estimates import ItemEstimates
from dtop.solving.settings import Settings

LONG_FLIGHT = 20  # visits; from here a thorough slide takes as long as a run of local search
HOPELESS_LENGTH = 2  # budgets; no sliding makes a longer route fit
MEMORY_SHARE = 0.1  # Measured flights are remembered until they take this much of the limit.
BYTES_PER_VISIT = 500
# A flight that is just overfull is tried on other poses. More of each finds more, and is slower.
SHORT_FLIGHT = 8  # visits; a longer one loses little by dropping a stop
MOST_SAVED = 3  # items
OTHER_POSES = 6  # flights


class Measurer:
    """Measures routes as they are truly flown, and remembers them."""

    def __init__(self, stops: Stops, graphs: FleetGraphs, settings: Settings) -> None:
        self._stops, self._graphs = stops, graphs
        self._is_in_band = suits_band_graphs(stops)  # A pose that slides would leave the band.
        can_slide = not self._is_in_band and (settings.grid is None or has_free_places(stops))
        self._sliding = Sliding(stops, settings.grid, settings.seed) if can_slide else None
        self.differs_from_graphs = can_slide or stops.problem.terrain is not None
        self._items = ItemEstimates(stops) if stops.problem.flight else None
        # The fewest routes of a plan that had to be cut, though all were short enough.
        self.fewest_by_length = math.inf
        self.is_short_of_items = False  # whether any route that was short enough was overfull
        self._known: dict[Column, MeasuredFlight] = {}
        self._known_visits = self._flown_stops = 0
        self._most_visits = MEMORY_SHARE * settings.memory_limit / BYTES_PER_VISIT

    def error(self, column: Column, limits: Limits) -> float:
        """Return by how much the flight is longer than the graph says; infinite if blocked."""
        graph = self._graphs.by_type[column.vehicle_type].graph
        return self.measure(column, limits).used - graph.length(column.visits)

    def split(self, plan: Sequence[Column], limits: Limits) -> list[MeasuredFlight]:
        """Return the routes cut into flights that fit. A stop that fits in none is left out."""
        flights = []
        if self._items:
            self._note_if_overfull([self.measure(each, limits) for each in plan if each.visits])
        for vehicle_type, visits in plan:
            while visits:
                if prefix := self._longest_prefix(Column(vehicle_type, visits), limits):
                    flights.append(prefix)
                visits = visits[len(prefix.flight.column.visits) if prefix else 1 :]
        return flights

    def blocked_routes(self, only_to: int | None = None) -> Iterator[Route]:
        """Yield the level routes that the ground has ruled out, or just those to one stop."""
        for column, measured in list(self._known.items()):
            if measured.blocked_leg is not None and (
                only_to is None or column.visits == (only_to,)
            ):
                yield from routes_of(self._stops, [measured.flight])

    def is_overfull_alone(self, stop: int) -> bool:
        """Return whether a flight to just this stop was measured, and had too many items."""
        types = range(len(self._stops.vehicle_types))
        flights = (self._known.get(Column(vehicle_type, (stop,))) for vehicle_type in types)
        return any(measured and measured.is_overfull for measured in flights)

    def absorb_discs(
        self, plan: Sequence[MeasuredFlight], random: Random, limits: Limits
    ) -> list[MeasuredFlight]:
        """Return the flights that still fit, once each has taken what discs it can from others."""
        if self._sliding is None or not passable(self._stops).any():
            return []
        itineraries = [Itinerary.of(self._stops, measured.flight) for measured in plan]
        woven = absorb_later_flights(itineraries, self._sliding, random, limits)
        clear = filter(Itinerary.is_clear, woven)
        slid = (self._slide(each, each.spare_budget >= 0, limits) for each in clear)
        return [measured for measured in slid if measured.fits]

    def _note_if_overfull(self, plan: Sequence[MeasuredFlight]) -> None:
        visited = sum(len(measured.flight.column.visits) for measured in plan)
        if any(measured.is_overfull for measured in plan):
            self.is_short_of_items = True
            if visited >= self._flown_stops and all(each.fits or each.is_overfull for each in plan):
                self.fewest_by_length = min(self.fewest_by_length, len(plan))
        self._flown_stops = max(self._flown_stops, visited)

    def _longest_prefix(self, column: Column, limits: Limits) -> MeasuredFlight | None:
        """Return the longest beginning of the route that fits, by bisection.

        If none does, another vehicle type may still fly to its first stop.
        """
        longest, low, high = None, 0, len(column.visits)
        size = high
        while low < high:
            prefix = self.measure(column._replace(visits=column.visits[:size]), limits)
            if prefix.fits:
                longest, low = prefix, size
            else:
                high = size - 1
            size = (low + high + 1) // 2
        vehicle_types = range(len(self._stops.vehicle_types))
        lone = (self.measure(Column(each, column.visits[:1]), limits) for each in vehicle_types)
        return longest or next((measured for measured in lone if measured.fits), None)

    def measure(self, column: Column, limits: Limits) -> MeasuredFlight:
        """Return the route as it is flown, whether it fits or not."""
        if (measured := self._known.get(column)) is None:
            measured = self._measure_anew(column, limits)
            self._known_visits += len(column.visits)
            if self._known_visits > self._most_visits:
                self._known, self._known_visits = {}, len(column.visits)
            self._known[column] = measured
        return measured

    def _measure_anew(self, column: Column, limits: Limits) -> MeasuredFlight:
        vehicle_graph = self._graphs.by_type[column.vehicle_type]
        used = vehicle_graph.graph.length(column.visits)
        if used > HOPELESS_LENGTH * vehicle_graph.graph.budget:
            return MeasuredFlight(Flight(column, ()), None, math.inf, fits=False)
        if self._items and (least := self._items.least(column)) > self._items.limit:
            unflown = MeasuredFlight(Flight(column, ()), None, used, fits=False)
            return with_items(self._stops.problem, unflown, least)
        flight, fits = vehicle_graph.fly(column.visits), used <= vehicle_graph.graph.safe_budget
        if self._is_in_band:  # Straightening may make a longer route fit.
            limits.check()
            return measure_over_ground(self._stops, flight)
        if self._sliding:
            shortest = self._slide(Itinerary.of(self._stops, flight), fits, limits)
        else:
            shortest = self._completed(MeasuredFlight(flight, None, used, fits), limits)
        return self._with_fewer_turns(shortest, limits) if shortest.is_overfull else shortest

    def _with_fewer_turns(self, overfull: MeasuredFlight, limits: Limits) -> MeasuredFlight:
        """Return a longer flight through the same stops that fits, or else the one given."""
        assert self._items is not None
        vehicle_type, visits = overfull.flight.column
        if len(visits) > SHORT_FLIGHT or overfull.items > self._items.limit + MOST_SAVED:
            return overfull
        others = islice(self._graphs.by_type[vehicle_type].longer_flights(visits), OTHER_POSES)
        level = (MeasuredFlight(flight, None, used, fits=True) for used, flight in others)
        measured = (self._completed(each, limits) for each in level)
        return next((each for each in measured if each.fits), overfull)

    def _slide(self, itinerary: Itinerary, fits: bool, limits: Limits) -> MeasuredFlight:
        """Measure the flight after moving its poses to shorten it. Past a limit they stay."""
        assert self._sliding is not None
        effort = THOROUGH if len(itinerary.visits) < LONG_FLIGHT else QUICK
        with suppress(Halted):
            slid = self._sliding.shorten(itinerary, effort, limits)
            itinerary = slid if slid.is_clear() else itinerary
        used = itinerary.aircraft.budget - itinerary.spare_budget
        fits = fits or itinerary.spare_budget >= 0
        return self._completed(MeasuredFlight(itinerary.flight, None, used, fits), limits)

    def _completed(self, level: MeasuredFlight, limits: Limits) -> MeasuredFlight:
        """Return the flight with its heights, and with its items if they may be too many."""
        stops, problem = self._stops, self._stops.problem
        if level.fits and problem.terrain:
            limits.check()
            return measure_over_ground(stops, level.flight)
        if level.fits and self._items and self._items.may_be_overfull(level.flight):
            return with_items(problem, level, items_of(problem, *routes_of(stops, [level.flight])))
        return level
