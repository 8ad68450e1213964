"""The lowest heights that keep a route over the ground, within the aircraft's slopes."""

import math
from dataclasses import replace

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.flight_model import Slopes
from dtop.aircraft.heights import Knots, Stations
from dtop.base.arrays import Floats
from dtop.flight_profile import ceiling_of
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.problem import Problem
from dtop.route import Route
from dtop.world.terrain.ground import SMOOTHING, STATION_STEP

DEEPEST_DIP = 20  # metres; a route stays level over a shallower dip, and so has fewer slopes
CLOSE_FIT = 0.05  # metres; the part of SMOOTHING that is left for the second simplification
FAR_BELOW = -1e9  # metres; lower than any height


def least_heights(sortie: Sortie, stations: Stations) -> Floats:
    """Return the least height above sea level that is allowed at each station.

    A target's station also answers for its loiter's whole circle. The height is infinite over
    unknown ground, and without terrain it is that of the top of the climb.
    """
    ground, climb = sortie.scene.ground, sortie.aircraft.climb
    assert climb is not None
    if ground is None:
        return np.full(len(stations.runs), climb.top)
    least = ground.least_heights(stations.poses[:, :2])
    visit_stations = stations.index_of(sortie.track.distances[sortie.visits])
    for visit, circle in loiter_points(sortie).items():
        station = visit_stations[visit]
        least[station] = max(least[station], ground.least_heights(circle).max())
    return least


def loiter_points(sortie: Sortie) -> dict[int, Floats]:
    """Return points round each loiter, as close as stations, by its visit's place in the route."""
    circles = {}
    for visit, loiter in sortie.loiters.items():
        angles = np.linspace(0, math.tau, math.ceil(math.tau * loiter.radius / STATION_STEP) + 1)
        circles[visit] = loiter.centre + loiter.radius * np.c_[np.cos(angles), np.sin(angles)]
    return circles


def floors_of(sortie: Sortie, stations: Stations) -> Floats:
    """Return the height to plan for at each station: the least, and a little more over terrain."""
    return least_heights(sortie, stations) + (SMOOTHING if sortie.scene.ground else 0)


def with_heights(problem: Problem, route: Route, layer: float = 0) -> Route:
    """Return the route with a low height profile of few slopes, which clears its floors.

    The route must be long enough to climb to them. It is `layer` metres higher wherever its climb,
    its approach and the ceiling allow.

    A floor is the height to plan for at a station; see `floors_of`. Any heights that the route had
    are replaced. The result is not checked, and its slopes may take it over the budget.
    """
    sortie, profile = planned_sortie(problem, replace(route, heights=())), problem.flight
    aircraft, climb, approach = sortie.aircraft, sortie.aircraft.climb, sortie.aircraft.approach
    assert profile is not None
    assert climb is not None
    stations, slopes = Stations.along(sortie.track), aircraft.slopes
    runs, floors = stations.runs, floors_of(sortie, stations)
    highest = np.minimum(climb.top + slopes.up * runs, ceiling_of(profile))
    if approach:
        highest = np.minimum(highest, approach.top + slopes.down * (runs[-1] - runs))
    wanted = np.minimum(floors + layer, highest)
    if approach:
        wanted[-1] = approach.top
    wanted[0] = climb.top  # On a route of no length this is the last station too.
    kept, heights = few_slopes(aircraft, runs, wanted)
    return replace(route, heights=knots_at(sortie, stations, kept, heights))


def dip_stations(aircraft: Aircraft) -> int:
    """Return for how many stations the aircraft must stay at the bottom of a dip to follow it."""
    return math.ceil(aircraft.model.shortest_dip * aircraft.cruise_speed / STATION_STEP)


def few_slopes(aircraft: Aircraft, runs: Floats, wanted: Floats) -> tuple[list[int], Floats]:
    """Return the stations at which a low profile changes its slope, and its height at all stations.

    The aircraft can follow it, and it is nowhere more than `SMOOTHING` under the `wanted` heights.
    """
    heights = envelope(runs, wanted, aircraft.slopes)
    # Fewer slopes may give a dip a sharp bottom again, so the second pass only mends those.
    for under, over in ((SMOOTHING - CLOSE_FIT, DEEPEST_DIP), (CLOSE_FIT, SMOOTHING)):
        heights = _without_dips(heights, dip_stations(aircraft))
        kept = _choose_knots(runs, heights, under, over)
        heights = np.interp(runs, runs[kept], heights[kept])
    return kept, heights


def knots_at(sortie: Sortie, stations: Stations, kept: list[int], heights: Floats) -> Knots:
    """Return the heights at the `kept` stations as a route states them."""
    assert sortie.aircraft.climb is not None
    distances = (stations.distances[kept] + sortie.aircraft.climb.length).tolist()
    return tuple(zip(distances, heights[kept].tolist(), strict=True))


def envelope(runs: Floats, floors: Floats, slopes: Slopes) -> Floats:
    """Return the lowest heights that are nowhere under the floors or steeper than the slopes.

    One sweep descends from each floor as steeply as it may, and the other climbs to each likewise.
    """
    after = np.maximum.accumulate(floors + slopes.down * runs) - slopes.down * runs
    before = np.maximum.accumulate((floors - slopes.up * runs)[::-1])[::-1] + slopes.up * runs
    return np.asarray(np.maximum(after, before))


def _without_dips(heights: Floats, width: int) -> Floats:
    """Return the heights with each dip filled until it is `width` stations wide. The ends stay."""
    from scipy.ndimage import grey_closing

    padded = np.pad(heights, width, constant_values=FAR_BELOW)
    return np.asarray(grey_closing(padded, (width,)))[width:-width]


def _choose_knots(runs: Floats, heights: Floats, under: float, over: float) -> list[int]:
    """Return the indices of a few stations between which even slopes follow the heights.

    The slopes pass at most `under` below the heights and `over` above them, and are no steeper.
    This is the simplification of Douglas and Peucker (1973), with a tolerance for each side.
    """
    kept, spans = [0, len(runs) - 1], [(0, len(runs) - 1)]
    while spans:
        first, last = spans.pop()
        span, ends = slice(first, last + 1), [first, last]
        above = heights[span] - np.interp(runs[span], runs[ends], heights[ends])
        if above.max() > under or -above.min() > over:
            cut = first + int(above.argmax() if above.max() > under else above.argmin())
            if first < cut < last:
                kept.append(cut)
                spans += [(first, cut), (cut, last)]
    return sorted(kept)
