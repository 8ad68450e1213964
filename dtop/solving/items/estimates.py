"""Guesses at a flight's items, which are quicker than a count. No claim rests on a guess."""

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.graphs.flights import Flight
from dtop.graphs.stops import Stops
from dtop.plan.items.least import item_limit, least_items, room_for_targets
from dtop.search.graph import Column

USUAL_TURN_ITEMS = 1.0  # for each stop; more looks ahead for the limit where it then does not bind
# A flight is counted only if it would be overfull with so many for each stop and each further pose.
MOST_TURN_ITEMS = 6  # Even a leg that turns a circle and a half has no more.
USUAL_TURN = 0.5  # turn radii by which a leg is guessed to be longer than a straight line


class ItemEstimates:
    """The `limit`, the `room` that it leaves for targets, and the `least_by_stop`."""

    def __init__(self, stops: Stops) -> None:
        """The problem must have a flight."""
        problem, self._stops = stops.problem, stops
        assert problem.flight is not None
        self.limit, self.room = item_limit(problem.flight), room_for_targets(problem)
        alone, among_others = least_items(problem)
        self.least_by_stop = np.array([among_others[group].sum() for group in stops.members], int)
        self._alone = np.array([alone[group].max() for group in stops.members], int)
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
        items = self.least_by_stop + USUAL_TURN_ITEMS
        room, fleet = self.room - spare, self._stops.vehicle_types
        if items.sum() + USUAL_TURN_ITEMS <= room:
            return False
        return any(self._fills(room, aircraft) for aircraft, _ in fleet)

    def _fills(self, room: int, aircraft: Aircraft) -> bool:
        stops = self._stops
        firsts, lasts = stops.shapes.ends.swapaxes(0, 1)
        visit_costs = aircraft.service(stops.service_times) + np.hypot(*(lasts - firsts).T)
        visit_costs += USUAL_TURN * aircraft.turn_radius
        homeward = aircraft.homeward(stops.points)
        place, length, items = np.array(aircraft.start), 0.0, USUAL_TURN_ITEMS
        is_left = np.ones(len(stops), bool)
        while items <= room:
            to_firsts, to_lasts = aircraft.straight(place, firsts), aircraft.straight(place, lasts)
            added = np.minimum(to_firsts, to_lasts) + visit_costs
            is_open = is_left & (length + added + homeward <= aircraft.budget)
            if not is_open.any():
                return False
            stop = int(np.where(is_open, added, np.inf).argmin())
            place = lasts[stop] if to_firsts[stop] < to_lasts[stop] else firsts[stop]
            length, is_left[stop] = length + added[stop], False
            items += self.least_by_stop[stop] + USUAL_TURN_ITEMS
        return True
