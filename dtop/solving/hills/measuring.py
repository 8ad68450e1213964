"""Gives a level flight its laps and its heights, and finds out what it then costs."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dtop.errors import InputError
from dtop.graphs.flights import Flight, routes_of
from dtop.graphs.passing import flights_with_passed_discs
from dtop.graphs.stops import Stops
from dtop.plan.circling import Blocked, with_laps_and_heights
from dtop.plan.height_checks import unknown_ground
from dtop.plan.items.counting import items_of
from dtop.plan.items.least import item_limit
from dtop.plan.route_checks import is_short_enough
from dtop.plan.sortie import planned_sortie
from dtop.problem import Problem
from dtop.route import Route
from dtop.solving.bounds import has_free_places
from dtop.solving.incumbent import Incumbent


class MeasuredFlight(NamedTuple):
    flight: Flight
    route: Route | None  # with its laps and heights, if it needs them and can have them
    used: float  # of the budget that is left after the climb and the approach
    fits: bool
    blocked_leg: int | None = None  # the first that the ground rules out
    items: int = 0  # of its mission; 0 if they were not counted
    is_overfull: bool = False  # those are over the limit


def measure_over_ground(stops: Stops, flight: Flight) -> MeasuredFlight:
    problem = stops.problem
    try:
        route = with_laps_and_heights(problem, *routes_of(stops, [flight]))
    except Blocked as blocked:
        # A route has a leg for each target, and a flight one for each stop.
        targets_so_far = np.cumsum([len(stops.members[stop]) for stop in flight.column.visits])
        leg = int((targets_so_far <= blocked.leg).sum())
        return MeasuredFlight(flight, None, math.inf, fits=False, blocked_leg=leg)
    used = planned_sortie(problem, route).cruise_cost
    measured = MeasuredFlight(flight, route, used, is_short_enough(problem, route))
    return with_items(problem, measured, items_of(problem, route))


def with_items(problem: Problem, measured: MeasuredFlight, items: int) -> MeasuredFlight:
    """Return the flight with this count of items. It no longer fits if they are too many."""
    assert problem.flight is not None
    is_overfull = items > item_limit(problem.flight)
    fits = measured.fits and not is_overfull
    return measured._replace(fits=fits, items=items, is_overfull=is_overfull)


def measured_routes(stops: Stops, plan: Sequence[MeasuredFlight]) -> list[Route]:
    """Return the routes of the flights that fit, each with a vehicle, its laps and its heights."""
    level_routes = routes_of(stops, [measured.flight for measured in plan if measured.fits])
    with_heights = {measured.route.targets: measured.route for measured in plan if measured.route}
    return [
        replace(with_heights.get(route.targets, route), vehicle=route.vehicle)
        for route in level_routes
    ]


def offer_measured(incumbent: Incumbent, plan: Sequence[MeasuredFlight]) -> None:
    """Offer the flights, and then the same with the discs that they pass through anyway."""
    stops = incumbent.stops
    incumbent.offer(measured_routes(stops, plan))
    if has_free_places(stops):
        fuller = flights_with_passed_discs(stops, [measured.flight for measured in plan])
        incumbent.offer(measured_routes(stops, [measure_over_ground(stops, f) for f in fuller]))


def with_heights(problem: Problem, level_routes: Sequence[Route]) -> list[Route]:
    """Return the routes with their laps and heights, without those that the ground blocks."""
    routes = []
    for route in level_routes:
        with suppress(Blocked):
            routes.append(with_laps_and_heights(problem, route))
    return routes


def check_ground_is_known(problem: Problem, routes: Sequence[Route]) -> None:
    """Raise `InputError` if one of these level routes passes over unknown ground.

    Nobody wants a poorer plan because of a gap in their data, and not to hear of it.
    """
    for route in routes:
        if words := unknown_ground(planned_sortie(problem, route)):
            raise InputError(
                f"{words}, where the best routes pass. Give terrain for that place too, "
                "or close it with a keep-out zone"
            )
