"""What the graphs of every sort share: their budgets, and lengths in whole grains.

A *grain* is a power of two far below the budget. Sums of whole grains are exact in any order, so
all kernels agree on which routes fit.
"""

import math

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base import tolerances
from dtop.base.arrays import Floats, Indices
from dtop.graphs._straight_gaps import StraightGaps
from dtop.graphs.stops import Stops
from dtop.problem import scene_of
from dtop.scene.timetable import Timetable
from dtop.search._least_legs import LeastLegs
from dtop.search._legs import Legs
from dtop.search.graph import Graph, Windows


class GraphBuilder:
    """The base of the classes that build a graph for one vehicle type.

    It keeps a budget on each side of the limit that `verify` applies. Every route that `verify`
    accepts is within `_budget`, so bounds hold. It accepts every route within `_safe_budget`.

    Each leg bears half of the service at both its ends, which keeps the triangle inequality.
    """

    def __init__(self, stops: Stops, vehicle_type: int, longest: float, stretch: float = 1) -> None:
        """Work out the budgets, and multiply both by `stretch`.

        No route flies further than `longest`, so a larger budget would only coarsen the grain.
        """
        aircraft, vehicles = stops.vehicle_types[vehicle_type]
        self._stops, self._vehicle_type, self._aircraft = stops, vehicle_type, aircraft
        self._vehicles = min(len(vehicles), len(stops))
        scene, service = scene_of(stops.problem), aircraft.service(stops.service_times)
        longest += float(service.sum())
        timetable = self._timetable = scene.timetable if scene.is_timed else None
        if timetable:
            longest += aircraft.cruise_speed * float(timetable.earliest.max())
            longest = min(longest, self._last_landing(timetable))
        budget = min(aircraft.budget, longest)
        budget = max(budget, tolerances.SHORTEST_BUDGET)
        # Rounding and snapping may make a part of a route a hair longer than the whole. Each leg is
        # allowed four grains and two snaps for that.
        snap = float(aircraft.snap(stops.shapes.outline).max())
        allowance = stops.most_legs * (4 * tolerances.LENGTH_GRAIN * budget + 2 * snap)
        self._allowance = allowance
        self._budget = stretch * (budget * (1 + tolerances.BUDGET_SLACK) + allowance)
        self._safe_budget = stretch * (budget * (1 + tolerances.BUDGET_SLACK / 2))
        self._grain = tolerances.length_grain(self._budget)
        self._half_service = self._in_grains(service / 2)  # by stop
        # Each leg to or from a stop bears this too, so that none fits without the stop's sensors.
        self._barring = self._in_grains(np.where(stops.sensed_by(vehicle_type), 0, np.inf))

    def _last_landing(self, timetable: Timetable) -> float:
        """Return the deadline on the graph's clock, as late as `verify` allows it to be.

        That clock is in lengths, and is 0 at the top of a climb that begins at time 0.
        """
        aircraft = self._aircraft
        seconds = timetable.deadline * (1 + tolerances.BUDGET_SLACK)
        return aircraft.cruise_speed * (
            seconds - aircraft.climb_seconds - aircraft.approach_seconds
        )

    def _windows(self, owner: Indices, half_visits: Floats) -> Windows | None:
        """Return the windows of the poses, if the problem has times. They hold every true route.

        A route is at a pose half-way through its visit. `half_visits` are by pose.
        """
        if (timetable := self._timetable) is None:
            return None
        aircraft, targets = self._aircraft, self._stops.first_targets[owner]
        # Late on the clock, sums are no longer exact, which a second slack more than covers.
        slack, speed = 2 * tolerances.BUDGET_SLACK, aircraft.cruise_speed
        seconds = np.array([timetable.earliest * (1 - slack), timetable.latest * (1 + slack)])
        opens, closes = (seconds[:, targets] - aircraft.climb_seconds) * speed + half_visits
        opens = np.floor((opens - self._allowance) / self._grain) * self._grain
        closes = np.ceil((closes + self._allowance) / self._grain) * self._grain
        deadline = self._last_landing(timetable) * (1 + tolerances.BUDGET_SLACK) + self._allowance
        # A deadline that the budget covers leaves no time to launch late, and labels are simpler.
        if deadline < self._budget * (1 + slack):
            deadline = self._budget
        return Windows(np.column_stack([opens.clip(0), closes]), deadline)

    def _in_grains(self, lengths: Floats) -> Floats:
        """Round lengths to a multiple of the grain, and cap them at twice the budget.

        The result is still a length, and is not a count of grains.
        """
        return np.rint(np.minimum(lengths, 2 * self._budget) / self._grain) * self._grain

    def _first_poses(self, owner: Indices) -> Indices:
        """Return where each stop's poses begin in the sorted `owner`, and then where all end."""
        return np.searchsorted(owner, np.arange(len(self._stops) + 1)).astype(np.intc)

    def _straight_gaps(self, ends: Floats, reaches: Floats, half_tracks: Floats) -> StraightGaps:
        """Return lower bounds on the legs between stops, from the straight flights between them.

        By stop, the arrays hold its two ends, how far from those it may be collected, and half of
        the length of its track.
        """
        # Over the ground the aircraft is never slower than straight into the wind.
        leeways = reaches / (1 - self._aircraft.wind_share)
        flyer, service, too_long = self._aircraft.flyer, self._half_service, 2 * self._budget
        return StraightGaps(flyer, ends, leeways, service, half_tracks, self._grain, too_long)

    def _assemble(
        self, owner: Indices, depot_legs: Floats, legs: Legs, least: LeastLegs, neighbours: Indices
    ) -> Graph:
        """Return a metric graph with no mirror and no tracks. Callers replace what differs.

        `depot_legs` has two rows, by pose: the legs from the start, and those to the end.
        """
        from_start, to_end = depot_legs
        return Graph(
            vehicles=self._vehicles,
            budget=self._budget,
            safe_budget=self._safe_budget,
            first_pose=self._first_poses(owner),
            owner=owner,
            from_start=from_start,
            to_end=to_end,
            legs=legs,
            least_legs=least,
            least_legs_exact=False,
            own_lengths=np.zeros(len(self._stops)),
            neighbours=neighbours,
            least_from_start=from_start,
            least_to_end=to_end,
            metric=True,
            mirror=None,
        )


def longest_flight(aircraft: Aircraft, stops: Stops, places: Floats, detour_poses: int) -> float:
    """Return an upper bound on the length of any route, without its service.

    It holds if the route's poses lie at the `places` or the depots, and no leg between two stops
    passes more than `detour_poses` others.
    """
    places = np.vstack([places, aircraft.start, aircraft.end or aircraft.start])
    # A Dubins path needs at most two full circles, and the line between their centres.
    leg = math.hypot(*np.ptp(places, axis=0)) + (4 * math.pi + 2) * aircraft.turn_radius
    return (len(stops) + 1) * (detour_poses + 1) * leg / (1 - aircraft.wind_share)
