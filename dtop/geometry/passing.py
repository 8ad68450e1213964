"""Collects the discs that a flight passes through anyway."""

from collections.abc import Sequence

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats
from dtop.geometry._sliding import nearest_on_track
from dtop.geometry.flights import Flight
from dtop.geometry.itinerary import Itinerary
from dtop.geometry.stops import Stops


def unvisited_discs(stops: Stops, plan: Sequence[Itinerary]) -> Flags:
    left = stops.shapes.are_discs
    left[[stop for own in plan for stop in own.visits]] = False
    return left


def approaches(itinerary: Itinerary, discs: Sequence[int]) -> Floats:
    """By disc: a row of (gap from its rim, leg, distance along that, x, y, heading)."""
    stops = itinerary.stops
    rows = nearest_on_track(itinerary.aircraft.flyer, itinerary.poses, stops.points[list(discs)])
    rows[:, 0] -= stops.shapes.radii[list(discs)] * (1 + tolerances.RIM_SLACK / 2)
    return rows


def with_passed_discs(stops: Stops, plan: Sequence[Itinerary]) -> list[Itinerary]:
    """Those with a service time only while the budget lasts, and never during a line."""
    plan = list(plan)
    for index, own in enumerate(plan):
        discs = np.flatnonzero(unvisited_discs(stops, plan))
        inside = discs[approaches(own, discs.tolist())[:, 0] <= 0]
        stays = stops.service_times[inside]
        order = np.lexsort((-stops.scores[inside] / np.where(stays, stays, 1), stays > 0))
        for stop in inside[order].tolist():
            own = _with_disc(own, stop) or own
        plan[index] = own if own is plan[index] or own.is_clear() else plan[index]
    return plan


def flights_with_passed_discs(stops: Stops, flights: Sequence[Flight]) -> list[Flight]:
    plan = with_passed_discs(stops, [Itinerary.of(stops, flight) for flight in flights])
    return [own.flight for own in plan]


def _with_disc(itinerary: Itinerary, stop: int) -> Itinerary | None:
    (gap, leg, _, *pose) = approaches(itinerary, [stop])[0]
    longer = itinerary.with_visit(int(leg), stop, np.array(pose))
    added = longer.legs.sum() - itinerary.legs.sum()
    if gap > 0 or added > tolerances.BUDGET_SLACK * itinerary.legs.sum() or longer.spare < 0:
        return None
    if itinerary.stops.service_times[stop] and (
        itinerary.on_lines()[int(leg)] or not longer.is_clear()
    ):
        return None
    return longer
