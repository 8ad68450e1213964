"""Collects the discs that a flight passes through anyway."""

from collections.abc import Sequence

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats, Indices
from dtop.graphs._nearest import nearest_on_track
from dtop.graphs.flights import Flight
from dtop.graphs.itinerary import Itinerary
from dtop.graphs.stops import Stops
from dtop.targets.shapes import Shapes


def unvisited_discs(stops: Stops, plan: Sequence[Itinerary]) -> Flags:
    """Return which stops could be collected in passing, and are on none of the itineraries."""
    unvisited = stops.shapes.collected_in_passing
    unvisited[[stop for itinerary in plan for stop in itinerary.visits]] = False
    return unvisited


def discs_on_lines(shapes: Shapes, service_times: Floats) -> tuple[Indices, Indices]:
    """Return an array of discs and one of lines, paired where the line collects the disc.

    A disc with a service time is in no pair, since the aircraft cannot loiter during a line.
    """
    discs, lines = shapes.meetings(shapes.radii, surely=True)
    is_free = shapes.collected_in_passing[discs] & (service_times[discs] == 0)
    return discs[is_free], lines[is_free]


def approaches(itinerary: Itinerary, discs: Sequence[int]) -> Floats:
    """Return, by disc, where the track comes nearest to its centre.

    A row is (gap, leg, distance along that leg, x, y, heading). The gap is from the rim, so the
    track enters the disc if it is 0 or less.
    """
    stops = itinerary.stops
    rows = nearest_on_track(itinerary.aircraft.flyer, itinerary.poses, stops.points[list(discs)])
    rows[:, 0] -= stops.shapes.radii[list(discs)] * (1 + tolerances.RIM_SLACK / 2)
    return rows


def with_passed_discs(
    stops: Stops, plan: Sequence[Itinerary], among: Flags | bool = True
) -> list[Itinerary]:
    """Return the plan with visits to the unvisited discs that its tracks enter.

    Discs with a service time come last, those that score most for their time first. Each is added
    only if the budget lasts, its loiter is clear, and the aircraft is not on a line there.

    `among` flags the stops that may be added, and is True for all.
    """
    plan = list(plan)
    for index, itinerary in enumerate(plan):
        sensed = stops.sensed_by(itinerary.vehicle_type)
        discs = np.flatnonzero(unvisited_discs(stops, plan) & among & sensed)
        entered = discs[approaches(itinerary, discs.tolist())[:, 0] <= 0]
        seconds = stops.service_times[entered]
        itinerary = _insert_discs(itinerary, entered[seconds == 0].tolist())
        served = entered[seconds > 0]
        for stop in served[np.argsort(-stops.scores[served] / seconds[seconds > 0])].tolist():
            if not itinerary.on_lines()[int(approaches(itinerary, [stop])[0, 1])]:
                longer = _insert_discs(itinerary, [stop])
                itinerary = longer if longer.spare_budget >= 0 and longer.is_clear() else itinerary
        plan[index] = itinerary
    return plan


def flights_with_passed_discs(stops: Stops, flights: Sequence[Flight]) -> list[Flight]:
    """Return the flights, with a visit added to each unvisited disc that they enter.

    A flight that would then meet a zone comes back unchanged.
    """
    plan = with_passed_discs(stops, [Itinerary.of(stops, flight) for flight in flights])
    pairs = zip(plan, flights, strict=True)
    return [fuller.flight if fuller.is_clear() else flight for fuller, flight in pairs]


def _insert_discs(itinerary: Itinerary, discs: list[int]) -> Itinerary:
    """Return the same track, with a visit to each of these discs that it enters.

    Rounding may give a leg a whole circle more when a visit cuts it. Such a disc is found by
    halving the list, and is left out.
    """
    rows = approaches(itinerary, discs)
    order = [i for i in np.lexsort((rows[:, 2], rows[:, 1])).tolist() if rows[i, 0] <= 0]
    if not order:
        return itinerary
    legs, poses = rows[order, 1].astype(int), rows[order, 3:]
    fuller = itinerary.with_visits(legs, [discs[i] for i in order], poses)
    if fuller.legs.sum() <= itinerary.legs.sum() * (1 + tolerances.BUDGET_SLACK / 4):
        return fuller
    half = len(discs) // 2
    return (
        _insert_discs(_insert_discs(itinerary, discs[:half]), discs[half:]) if half else itinerary
    )
