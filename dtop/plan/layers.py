"""Lifts a route into a layer for the separation, while each pass keeps its planned height.

A pass is the flight along a target's track, such as a line, with its lead-in. Its planned height is
the one that the route has in no layer. A transit is a part of the route between its passes.
"""

from dataclasses import replace

import numpy as np

from dtop.aircraft.heights import Stations
from dtop.base.arrays import Floats
from dtop.base.tolerances import HEIGHT_SLACK
from dtop.plan.envelope import (
    dip_stations,
    few_slopes,
    floors_of,
    highest_flyable,
    knots_at,
    limits_of,
    with_heights,
)
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.problem import Problem
from dtop.route import Route
from dtop.world.terrain.ground import SMOOTHING, STATION_STEP

LEAST_LIFT = 0.5  # metres over its planned height, from which a pass counts as lifted


def in_layer(problem: Problem, route: Route, layer: int, step: float) -> Route:
    """Return a route that is in no layer, lifted by `layer` times `step` metres where it may be.

    With no passes, that is wherever its climb, its approach and the ceiling allow. With passes,
    each transit takes the highest layer up to this one in which it has room to settle. The result
    is not checked, and its slopes may take it over the budget.
    """
    sortie = planned_sortie(problem, route)
    if not sortie.stretches:
        return with_heights(problem, route, layer * step)
    assert sortie.aircraft.climb is not None
    aircraft, stations = sortie.aircraft, Stations.along(sortie.track)
    floors, planned = floors_of(sortie, stations), sortie.heights.at(stations.distances)
    knots = [distance - sortie.aircraft.climb.length for distance, _ in route.heights]
    kept, heights = {0, len(planned) - 1, *stations.index_of(knots)}, planned.copy()
    allowed = highest_flyable(sortie, stations)
    limits = limits_of(sortie, stations, allowed)
    for transit in _transits(sortie, stations):
        highest = _highest(sortie, stations, planned, transit)
        room = np.sort(highest - floors[transit])[-dip_stations(aircraft)]
        if (lift := step * min(layer, room // step)) <= 0:
            continue
        wanted = np.minimum(floors[transit] + lift, highest).clip(max=allowed[transit])
        wanted[[0, -1]] = np.maximum(wanted, planned[transit])[[0, -1]]
        in_transit = (limits[0][transit], limits[1][transit]) if limits else None
        corners, lifted = few_slopes(aircraft, stations.runs[transit], wanted, in_transit)
        # Near a pass the planned heights may have used up the room for fewer slopes.
        if (lifted >= floors[transit] - SMOOTHING - HEIGHT_SLACK / 2).all():
            kept.difference_update(range(transit.start, transit.stop))
            kept.update(transit.start + corner for corner in corners)
            heights[transit] = lifted
    if (heights - planned).max() < LEAST_LIFT:
        return route
    return replace(route, heights=knots_at(sortie, stations, sorted(kept), heights))


def _transits(sortie: Sortie, stations: Stations) -> list[slice]:
    """Return the stations of each transit that is long enough for the aircraft to settle in.

    Transits leave a margin at each pass, since a change of height may lead or lag, and the camera
    may run on. A short pass gets a wider one, since the aircraft would cut across so sharp a dip.
    """
    aircraft, is_free = sortie.aircraft, np.ones(len(stations.distances), bool)
    lag = aircraft.model.height_lag * aircraft.cruise_speed / (1 - aircraft.wind_share)
    dip = dip_stations(aircraft)
    for lead_in, _, end in sortie.stretches.values():
        margin = max(lag, (dip * STATION_STEP - (end - lead_in)) / 2)
        is_free[slice(*np.searchsorted(stations.distances, (lead_in - margin, end + margin)))] = 0
    edges = np.flatnonzero(np.diff(is_free, prepend=False, append=False)).reshape(-1, 2)
    return [slice(first, stop) for first, stop in edges.tolist() if stop - first > dip]


def _highest(sortie: Sortie, stations: Stations, planned: Floats, transit: slice) -> Floats:
    """Return how high the aircraft can be along a transit, if it keeps the heights at both ends."""
    aircraft, dip = sortie.aircraft, dip_stations(sortie.aircraft)
    runs, first, last = stations.runs[transit], transit.start, transit.stop - 1

    def rising(end: int, outside: slice, slope: float) -> Floats:
        # Where the route comes down to this end, it stays level for a while, to leave no sharp dip.
        level_run = dip * STATION_STEP * (planned[outside].max() > planned[end] + SMOOTHING)
        from_end = np.abs(runs - stations.runs[end])
        return np.asarray(planned[end] + slope * np.maximum(from_end - level_run, 0))

    highest = rising(first, slice(max(first - dip, 0), first + 1), aircraft.slopes.up)
    if aircraft.approach or transit.stop < len(planned):
        highest = np.minimum(highest, rising(last, slice(last, last + dip), aircraft.slopes.down))
    return np.maximum(highest, planned[transit])


def lifted_passes(sortie: Sortie) -> dict[int, float]:
    """Return the most metres by which each pass is over its planned height, for those that are.

    Over terrain, a plan with no separation has no layers, so its heights are the planned ones.
    """
    problem, climb = sortie.route._problem, sortie.aircraft.climb
    if not (sortie.route.heights and climb and problem.flight and sortie.stretches):
        return {}
    if problem.terrain and not problem.flight.separation:
        return {}
    distances, lifts = sortie.heights.distances, sortie.heights.values - climb.top
    if problem.terrain:
        planned = planned_sortie(problem, with_heights(problem, sortie.route)).heights
        lifts = sortie.heights.values - planned.values
    most = {}
    for visit, (lead_in, _, end) in sortie.stretches.items():
        along = lifts[slice(*np.searchsorted(distances, (lead_in, end)))]
        at_ends = np.interp((lead_in, end), distances, lifts)
        most[sortie.route.targets[visit]] = float(along.max(initial=at_ends.max()))
    return {target: lift for target, lift in most.items() if lift >= LEAST_LIFT}
