"""How a flight compares with its plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

import dtop
from benchmarks.flights.lines import lines_flown
from benchmarks.flights.pilot import EAST, HEIGHT, LAT, LON, NORTH, SECONDS, Log
from benchmarks.flights.windows import time_to_spare
from dtop.plan.sortie import planned_sortie
from dtop.plan.timeline import Timeline, timeline_of
from dtop.problem import scene_of
from dtop.route import loiter_outlines

TIME_STEP = 0.1  # seconds
MATCH_STEP = 1  # metres between the samples of the plan
MATCH_AHEAD = 60  # samples past the last match, among which the next is looked for
PHOTO_REACH = 15  # metres from a point or a disc, within which a photo is of it


@dataclass(frozen=True)
class Measures:
    """How one simulated flight went, beside its plan."""

    landed: bool
    seconds: float
    planned_seconds: float
    distance: float  # through the air, as seen from above
    budget_used: float  # a share: the greater of the time's and the distance's
    misses: list[float]  # metres, by point or disc
    photo_misses: list[float]  # likewise, of its photo; empty without a camera
    photo_banks: list[
        float
    ]  # degrees, at each point's photo; empty unless the wings are to be level
    later_banks: list[float]  # likewise, the steepest in the time after it that is to be level
    line_errors: list[float]  # metres, by line
    photo_gaps: list[float]  # metres, by line: its longest part without a photo
    stray_photos: int  # neither along a line nor of another target
    straying: float  # the furthest from the planned track and its loiters
    zone_gap: float  # the least metres to a zone; infinite if there is none
    zone_entries: int
    touchdown_miss: float  # metres from the landing point
    height_errors: tuple[float, float]  # the least and the most, between the climb and the approach
    clearance: float  # likewise, the least above the terrain
    outside_band: tuple[float, ...]  # the most under and over it, if there is a max_height
    window_spares: list[float]  # seconds by which each photo is inside its window


def ground_track(problem: dtop.Problem, log: Log) -> np.ndarray:
    """Return the logged positions as (x, y) rows in the problem's plane."""
    return scene_of(problem).projection.to_plane(log.track[:, [LAT, LON]])


def measure(
    problem: dtop.Problem, route: dtop.Route, log: Log, drawn: Sequence[np.ndarray] = ()
) -> Measures:
    """Return the measures of a route's logged flight. `drawn` is as for `lines_flown`."""
    scene, points = scene_of(problem), ground_track(problem, log)
    aircraft, flown = scene.aircraft(route.vehicle), shapely.LineString(points)
    shapes, sortie = scene.shapes.at(list(route.targets)), planned_sortie(problem, route)
    spots = shapes.at(~shapes.are_lines)
    targets, timeline = shapely.points(spots.centres), timeline_of(sortie, MATCH_STEP)
    nearest = _nearest_samples(timeline, points, log.track[:, HEIGHT] + sortie.home_height)
    lines = lines_flown(sortie, log, timeline.seconds[nearest], drawn)
    seconds = float(log.track[-1, SECONDS])
    through_the_air = log.track[:, [EAST, NORTH]] - (problem.wind or (0, 0))
    distance = float(np.hypot(*through_the_air[1:].T) @ np.diff(log.track[:, SECONDS]))
    photos = shapely.points(scene.projection.to_plane(np.reshape(log.photos, (-1, 2))))
    planned = shapely.MultiLineString([route.sample(2)[:, :2], *loiter_outlines(problem, route)])
    gap, entries = math.inf, 0
    if scene.zones:
        gap = shapely.distance(scene.zones.area, flown)
        is_inside = shapely.contains_xy(scene.zones.area, points)
        entries = int((is_inside[1:] & ~is_inside[:-1]).sum())
    errors = log.track[:, HEIGHT] + sortie.home_height - timeline.heights[nearest]
    cruise = slice(*np.searchsorted(nearest, (timeline.cruise.start, timeline.cruise.stop)))
    clearance, are_stray = math.inf, np.ones(len(photos), bool)
    offsets = (shapely.distance(photos[:, None], targets) - spots.radii).clip(0)
    level_seconds = problem.flight.wings_level
    if has_photos := problem.flight.camera or level_seconds:
        are_stray = offsets.min(axis=1, initial=math.inf) > PHOTO_REACH
    for line in lines:
        are_stray &= ~line.photos
    # Discs may share a photo, and a line has many. Otherwise they come in the targets' order.
    photo_misses = (
        offsets.diagonal() if shapes.at_centres.all() else offsets.min(0, initial=math.inf)
    )
    level_photos = []
    if level_seconds and len(photos):
        level_photos = np.take(log.photo_seconds, offsets.argmin(axis=0)).tolist()
    if scene.ground:
        heights = log.track[cruise, HEIGHT] + aircraft.climb.stages[0].height
        clearance = (heights - scene.ground.under(points[cruise])).min()
    outside_band: tuple[float, ...] = ()
    if scene.has_band:
        over = log.track[:, HEIGHT] + sortie.home_height - scene.ground.legal_heights(points)
        outside_band = problem.flight.altitude - clearance, over.max()
    return Measures(
        landed=log.landed,
        seconds=seconds,
        planned_seconds=route.duration,
        distance=distance,
        budget_used=max(seconds * aircraft.speed, distance) / aircraft.whole_budget,
        misses=(shapely.distance(flown, targets) - spots.radii).clip(0).tolist(),
        photo_misses=photo_misses.tolist() if has_photos else [],
        photo_banks=_banks(log, level_photos, 0),
        later_banks=_banks(log, level_photos, (level_seconds or 0) / 2),
        line_errors=[line.error for line in lines],
        photo_gaps=[line.photo_gap for line in lines],
        stray_photos=int(are_stray.sum()),
        straying=float(shapely.distance(planned, shapely.points(points[::3])).max()),
        zone_gap=gap,
        zone_entries=entries,
        touchdown_miss=math.dist(points[-1], aircraft.destination),
        height_errors=(errors[cruise].min(), errors[cruise].max()),
        clearance=clearance,
        outside_band=outside_band,
        window_spares=time_to_spare(problem, route, log),
    )


def _banks(log: Log, photo_seconds: Sequence[float], duration: float) -> list[float]:
    """Return the steepest bank from the state before each photo until `duration` after it."""
    seconds = log.track[:, SECONDS]
    firsts = np.searchsorted(seconds, photo_seconds) - 1
    lasts = np.searchsorted(seconds, np.add(photo_seconds, duration))
    return [max(log.banks[first : last + 1]) for first, last in zip(firsts, lasts, strict=True)]


def _nearest_samples(planned: Timeline, points: np.ndarray, heights: np.ndarray) -> list[int]:
    """Return for each logged state the index of the plan's sample that it matches.

    Laps pass one place at several heights, so each state is matched from the last match on.
    """
    nearest = [0]
    for point, height in zip(points, heights, strict=True):
        ahead = slice(nearest[-1], nearest[-1] + MATCH_AHEAD)
        apart = np.hypot(*(planned.points[ahead] - point).T)
        # Height only breaks ties, as in a vertical take-off.
        hovering = 1e-6 * np.abs(planned.heights[ahead] - height)
        nearest.append(ahead.start + int((apart + hovering).argmin()))
    return nearest[1:]


def closest_approach(plan: dtop.Result, logs: Sequence[Log]) -> tuple[float, float]:
    """Return how near any two aircraft come, in metres and as a multiple of the separation.

    Each flight is shifted to its launch time.
    """
    problem, least, share = plan.problem, math.inf, math.inf
    across, up = problem.flight.separation or (1, 1)
    flights = [
        (
            log.track[:, SECONDS] + route.launch,
            *ground_track(problem, log).T,
            log.track[:, HEIGHT] + planned_sortie(problem, route).home_height,
        )
        for route, log in zip(plan.routes, logs, strict=True)
    ]
    for pair in combinations(flights, 2):
        times = np.arange(max(f[0][0] for f in pair), min(f[0][-1] for f in pair), TIME_STEP)
        first, second = (np.array([np.interp(times, f[0], axis) for axis in f[1:]]) for f in pair)
        level, height = np.hypot(*(first - second)[:2]), np.abs(first - second)[2]
        least = np.hypot(level, height).min(initial=least)
        share = np.maximum(level / across, height / up).min(initial=share)
    return float(least), float(share)
