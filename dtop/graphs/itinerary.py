"""A flight as a plain sequence of poses, which can be moved, added or taken out."""

import math
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.clearance import all_keep_clear
from dtop.aircraft.loiters import have_room
from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats, Indices, Selection
from dtop.graphs.flights import Flight
from dtop.graphs.stops import Stops
from dtop.problem import scene_of
from dtop.route import Route, cruise_poses, cruise_positions
from dtop.search.graph import Column

# The owners of poses that visit no stop: the start or the end, and a pose that is only passed.
DEPOT, PASSED = -1, -2


class Itinerary(NamedTuple):
    """All poses of one flight in order, from the start. A Dubins leg joins each to the next."""

    stops: Stops
    vehicle_type: int
    poses: Floats  # rows of (x, y, heading)
    owners: list[int]  # by pose: the stop that it visits, or `DEPOT` or `PASSED`

    @classmethod
    def of(cls, stops: Stops, flight: Flight) -> Self:
        """Return the flight's itinerary, in which the poses of its detours are `PASSED`."""
        vehicle_type, visits = flight.column
        aircraft = stops.vehicle_types[vehicle_type].aircraft
        visited = flight.places or stops.points[list(visits)]
        places = [aircraft.start, *visited, aircraft.end or ()]
        poses, owners = list[tuple[float, ...]](), list[int]()
        for position, heading in enumerate(flight.headings):
            passed = flight.detours[position - 1] if position and flight.detours else ()
            poses += [*passed, (*places[position], heading)]
            owners += [PASSED] * len(passed)
            owners.append(visits[position - 1] if 0 < position <= len(visits) else DEPOT)
        return cls(stops, vehicle_type, np.array(poses), owners)

    @classmethod
    def of_route(cls, stops: Stops, route: Route) -> "Itinerary":
        """Return the route's itinerary. A target that belongs to no stop is only passed."""
        vehicle_type = stops.type_of(route.vehicle)
        assert vehicle_type is not None
        poses = cruise_poses(stops.problem, route)
        owners, is_kept = np.full(len(poses), PASSED), np.ones(len(poses), bool)
        owners[[0, -1]] = DEPOT
        for target, row in zip(route.targets, cruise_positions(route), strict=True):
            stop = stops.stop_of.get(target)
            if stop is not None and stops.members[stop][0] == target:
                owners[row] = stop
            else:  # The other targets of a stop mostly repeat its pose.
                owners[row], is_kept[row] = PASSED, (poses[row] != poses[row - 1]).any()
        return cls(stops, vehicle_type, poses[is_kept], owners[is_kept].tolist()).trimmed()

    @property
    def column(self) -> Column:
        """Return the route as the search sees it."""
        return Column(self.vehicle_type, tuple(self.visits))

    @property
    def flight(self) -> Flight:
        """Return it as a flight, in which the poses that are only passed are detours."""
        owned = [row for row, owner in enumerate(self.owners) if owner != PASSED]
        poses = list(map(tuple, self.poses.tolist()))
        detours = tuple(tuple(poses[first + 1 : last]) for first, last in pairwise(owned))
        places = tuple((poses[row][0], poses[row][1]) for row in owned if self.owners[row] >= 0)
        return Flight(self.column, tuple(poses[row][2] for row in owned), detours, places)

    @property
    def aircraft(self) -> Aircraft:
        return self.stops.vehicle_types[self.vehicle_type].aircraft

    @property
    def visits(self) -> list[int]:
        """Return the stops that it visits, in order."""
        return [owner for owner in self.owners if owner >= 0]

    @property
    def legs(self) -> Floats:
        """Return the length of the leg from each pose to the next."""
        return self.aircraft.flyer.lengths(self.poses[:-1], self.poses[1:])

    @property
    def spare_budget(self) -> float:
        """Return what its legs and service leave of the budget. It is negative if they pass it."""
        service = self.aircraft.service(self.stops.service_times[self.visits])
        allowed = self.aircraft.budget * (1 + tolerances.BUDGET_SLACK / 2)
        return allowed - math.fsum(service) - math.fsum(self.legs)

    def visits_any(self, stops: Flags) -> Flags:
        """Return, by pose, whether it visits one of the flagged stops."""
        return np.append(stops, False)[np.maximum(self.owners, -1)]

    def on_lines(self) -> Flags:
        """Return for each pose whether the leg from it is partly a target's track or lead-in."""
        aircraft, distances = self.aircraft, np.append(0, self.legs.cumsum())
        on_lines = np.zeros(len(distances), bool)
        rows = np.flatnonzero(self.visits_any(self.stops.shapes.have_tracks))
        if not len(rows):
            return on_lines
        passes = self.stops.shapes.at(np.array(self.owners)[rows]).flown(aircraft, self.poses[rows])
        for row, length in zip(rows.tolist(), passes.lead_ins + passes.lengths, strict=True):
            lead_in_begins = distances[row] - length * (1 - tolerances.LENGTH_ROUNDING)
            on_lines[:row] |= distances[1 : row + 1] > lead_in_begins
        return on_lines

    def is_clear(self) -> bool:
        """Return whether every leg and every loiter keeps clear of the zones."""
        aircraft, zones = self.aircraft, scene_of(self.stops.problem).zones
        if zones is None:
            return True
        visits = self.poses[np.greater_equal(self.owners, 0)]
        if not have_room(aircraft, zones, visits, self.stops.service_times[self.visits]).all():
            return False
        return all_keep_clear(zones, aircraft.flyer, self.poses)

    def chosen(self, rows: Selection) -> "Itinerary":
        """Return the itinerary of just these poses, in this order."""
        return self._replace(poses=self.poses[rows], owners=np.array(self.owners)[rows].tolist())

    def only_passing(self, stops: Flags) -> "Itinerary":
        """Return the same track, on which the flagged stops are only passed, and not visited."""
        return self._replace(owners=np.where(self.visits_any(stops), PASSED, self.owners).tolist())

    def trimmed(self) -> "Itinerary":
        """Return it without the passed poses that follow its last visit or depot.

        One that flies to an end comes back whole.
        """
        last = max(row for row, owner in enumerate(self.owners) if owner != PASSED)
        return self.chosen(list(range(last + 1)))

    def with_visits(self, legs: Indices, stops: list[int], poses: Floats) -> "Itinerary":
        """Return the itinerary with a visit to each of the `stops` added.

        By stop, `poses` has the pose of the visit, and `legs` the index of the leg that it goes on.
        """
        owners = np.insert(self.owners, legs + 1, stops).tolist()
        return self._replace(poses=np.insert(self.poses, legs + 1, poses, axis=0), owners=owners)
