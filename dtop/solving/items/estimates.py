"""Guesses at a flight's items, which are quicker than a count. No claim rests on a guess."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Indices
from dtop.graphs.flights import Flight
from dtop.graphs.stops import Stops
from dtop.plan.items.least import item_limit, least_items, room_for_targets
from dtop.search.graph import Column

USUAL_TURN_ITEMS = 1.0  # for each stop; more looks ahead for the limit where it then does not bind
# A flight is counted only if it would be overfull with so many for each stop and each further pose.
MOST_TURN_ITEMS = 6  # Even a leg that turns a circle and a half has no more.
USUAL_TURN = 0.5  # turn radii by which a leg is guessed to be longer than a straight line
WALKED_STOPS = (
    1500  # The walk keeps to so many near the start; more guess better, and delay a plan.
)


class ItemEstimates:
    """The `limit`, the `room` that it leaves for targets, and the `least_by_stop`."""

    def __init__(self, stops: Stops) -> None:
        """The problem must have a flight."""
        problem, self._stops = stops.problem, stops
        assert problem.flight is not None
        self.limit, self.room = item_limit(problem.flight), room_for_targets(problem)
        alone, among_others = least_items(problem)
        # The targets of one stop are alike, and only the first bears their items.
        firsts = [group[0] for group in stops.members]
        self.least_by_stop, self._alone = among_others[firsts], alone[firsts]
        self.fit_alone = self._alone <= self.room  # by stop

    def least(self, column: Column) -> int:
        """Return the least items of the route's whole mission."""
        visits = list(column.visits)
        at_stops = max(self.least_by_stop[visits].sum(), self._alone[visits].max())
        return int(self.limit - self.room + at_stops)

    def may_be_overfull(self, flight: Flight) -> bool:
        """Return False if the flight, which must be level, is plainly within the limit."""
        visits = list(flight.column.visits)
        # The entry of a track comes with no turn of its own.
        poses = sum(map(len, flight.detours)) - self._stops.shapes.have_tracks[visits].sum()
        most = self._alone[visits].sum() + MOST_TURN_ITEMS * (len(visits) + 1 + poses)
        return bool(most > self.room)

    def is_likely_to_bind(self, spare: int = 0) -> bool:
        """Return whether a walk to ever the nearest stop fills a mission before it must go home.

        The mission counts as full with so many items to `spare`.
        """
        items, room = self.least_by_stop + USUAL_TURN_ITEMS, self.room - spare - USUAL_TURN_ITEMS
        if items.sum() <= room:
            return False
        fleet = (aircraft for aircraft, _ in self._stops.vehicle_types)
        aircraft = max(fleet, key=lambda each: each.budget)
        near = np.argsort(aircraft.outward(self._stops.points), kind="stable")[:WALKED_STOPS]
        so_far = accumulate(items[stop] for stop in self._walk(aircraft, near.astype(np.intc)))
        return any(taken > room for taken in so_far)

    def _walk(self, aircraft: Aircraft, among: Indices) -> Iterator[int]:
        """Yield ever the nearest of these stops, for as long as the way home fits the budget."""
        stops = self._stops
        firsts, lasts = stops.shapes.ends[among].swapaxes(0, 1)
        visit_costs = aircraft.service(stops.service_times[among]) + np.hypot(*(lasts - firsts).T)
        visit_costs += USUAL_TURN * aircraft.turn_radius
        homeward = aircraft.homeward(stops.points[among])
        place, spare_length = np.array(aircraft.start), aircraft.budget
        while True:
            to_firsts, to_lasts = aircraft.straight(place, firsts), aircraft.straight(place, lasts)
            added = np.minimum(to_firsts, to_lasts) + visit_costs
            added[added + homeward > spare_length] = np.inf
            if added[nearest := int(added.argmin())] == np.inf:
                return
            yield int(among[nearest])
            place = lasts[nearest] if to_firsts[nearest] < to_lasts[nearest] else firsts[nearest]
            spare_length, visit_costs[nearest] = spare_length - added[nearest], np.inf
