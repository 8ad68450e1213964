"""The lowest heights that keep a route in its band, within the aircraft's slopes."""

import math
from dataclasses import replace

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.flight_model import Slopes
from dtop.aircraft.heights import Knots, Stations, envelope
from dtop.aircraft.loiters import Loiter
from dtop.base.arrays import Floats
from dtop.base.tolerances import HEIGHT_SLACK
from dtop.flight_profile import ceiling_of
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.problem import Problem
from dtop.route import Route
from dtop.world.terrain.ground import SMOOTHING, STATION_STEP

DEEPEST_DIP = 20  # metres; a route stays level over a shallower dip, and so has fewer slopes
CLOSE_FIT = 0.05  # metres; the part of SMOOTHING that is left for the second simplification
# A dip is filled only to so many metres under the highest profile, so that few slopes will do.
HEADROOM = 2
NO_LIMITS = -math.inf, math.inf
KNOT_ROUNDING = HEIGHT_SLACK / 10  # metres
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
    for station, loiter in _loiters_by_station(sortie, stations):
        least[station] = max(least[station], loiter.band(ground)[0])
    return least


def greatest_heights(sortie: Sortie, stations: Stations) -> Floats:
    """Return the greatest height above sea level that is allowed at each station, if any is."""
    ground, profile = sortie.scene.ground, sortie.route._problem.flight
    assert profile is not None
    if ground is None:
        over_home = sortie.home_height + (profile.max_height or math.inf)
        return np.full(len(stations.runs), min(ceiling_of(profile), over_home))
    greatest = ground.greatest_heights(stations.poses[:, :2])
    if ground.max_height is not None:
        for station, loiter in _loiters_by_station(sortie, stations):
            greatest[station] = min(greatest[station], loiter.band(ground)[1])
    return greatest


def _loiters_by_station(sortie: Sortie, stations: Stations) -> list[tuple[int, Loiter]]:
    visit_stations = stations.index_of(sortie.track.distances[sortie.visits])
    return [(visit_stations[visit], loiter) for visit, loiter in sortie.loiters.items()]


def highest_flyable(sortie: Sortie, stations: Stations) -> Floats:
    """Return the highest profile that keeps to the slopes, the greatest heights and both joints."""
    aircraft, limits = sortie.aircraft, greatest_heights(sortie, stations)
    for station, terminal in zip((0, -1), aircraft.terminals, strict=False):
        limits[station] = min(limits[station], terminal.top)
    return -envelope(stations.runs, -limits, Slopes(*aircraft.slopes[::-1]))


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
    sortie = planned_sortie(problem, replace(route, heights=()))
    aircraft, climb, approach = sortie.aircraft, sortie.aircraft.climb, sortie.aircraft.approach
    assert climb is not None
    stations = Stations.along(sortie.track)
    highest = highest_flyable(sortie, stations)
    wanted = np.minimum(floors_of(sortie, stations) + layer, highest)
    if approach:
        wanted[-1] = approach.top
    wanted[0] = climb.top  # On a route of no length this is the last station too.
    limits = limits_of(sortie, stations, highest)
    kept, heights = few_slopes(aircraft, stations.runs, wanted, limits)
    return replace(route, heights=knots_at(sortie, stations, kept, heights))


def limits_of(sortie: Sortie, stations: Stations, highest: Floats) -> tuple[Floats, Floats] | None:
    """Return the least heights beside the `highest_flyable`, if a band may make the two close."""
    return (least_heights(sortie, stations), highest) if sortie.scene.has_band else None


def dip_stations(aircraft: Aircraft) -> int:
    """Return for how many stations the aircraft must stay at the bottom of a dip to follow it."""
    return math.ceil(aircraft.model.shortest_dip * aircraft.cruise_speed / STATION_STEP)


def few_slopes(
    aircraft: Aircraft, runs: Floats, wanted: Floats, limits: tuple[Floats, Floats] | None = None
) -> tuple[list[int], Floats]:
    """Return the stations at which a low profile changes its slope, and its height at all stations.

    The aircraft can follow it, and it is nowhere more than `SMOOTHING` under the `wanted` heights.
    It also keeps within any `limits`, as `limits_of` gives them, if the wanted heights do.
    """
    heights, (least, highest) = envelope(runs, wanted, aircraft.slopes), limits or NO_LIMITS
    # Fewer slopes may give a dip a sharp bottom again, so the second pass only mends those.
    for under, over in ((SMOOTHING - CLOSE_FIT, DEEPEST_DIP), (CLOSE_FIT, SMOOTHING)):
        filled = _without_dips(heights, dip_stations(aircraft))
        heights = np.maximum(np.minimum(filled, highest - HEADROOM), heights)
        below, above = (heights - least).clip(0, under), (highest - heights).clip(0, over)
        kept = _choose_knots(runs, heights, below, above)
        heights = np.interp(runs, runs[kept], heights[kept])
    return kept, heights


def knots_at(sortie: Sortie, stations: Stations, kept: list[int], heights: Floats) -> Knots:
    """Return the heights at the `kept` stations as a route states them."""
    assert sortie.aircraft.climb is not None
    distances = (stations.distances[kept] + sortie.aircraft.climb.length).tolist()
    return tuple(zip(distances, heights[kept].tolist(), strict=True))


def _without_dips(heights: Floats, width: int) -> Floats:
    """Return the heights with each dip filled until it is `width` stations wide. The ends stay."""
    from scipy.ndimage import grey_closing

    padded = np.pad(heights, width, constant_values=FAR_BELOW)
    return np.asarray(grey_closing(padded, (width,)))[width:-width]


def _choose_knots(runs: Floats, heights: Floats, under: Floats, over: Floats) -> list[int]:
    """Return the indices of a few stations between which even slopes follow the heights.

    The slopes pass at most `under` below the heights and `over` above them, and are no steeper.
    This is the simplification of Douglas and Peucker (1973), with a tolerance for each side.
    """
    kept, spans = [0, len(runs) - 1], [(0, len(runs) - 1)]
    while spans:
        first, last = spans.pop()
        span, ends = slice(first, last + 1), [first, last]
        above = heights[span] - np.interp(runs[span], runs[ends], heights[ends])
        too_low, too_high = above - under[span], -above - over[span]
        if max(too_low.max(), too_high.max()) > KNOT_ROUNDING:
            cut = first + int((too_low if too_low.max() > KNOT_ROUNDING else too_high).argmax())
            if first < cut < last:
                kept.append(cut)
                spans += [(first, cut), (cut, last)]
    return sorted(kept)
