"""How a flight compares with its plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

import dtop
from benchmarks.flights.pilot import EAST, HEIGHT, LAT, LON, NORTH, SECONDS, Log
from dtop.problem import scene_of
from dtop.route import circles_of

TIME_STEP = 0.1  # seconds


@dataclass(frozen=True)
class Measures:
    landed: bool
    seconds: float
    planned_seconds: float
    distance: float  # through the air, as seen from above
    budget_used: float  # a share: the greater of the time's and the distance's
    misses: list[float]  # metres, by target
    photo_misses: list[float]
    straying: float  # the furthest from the planned track and its loiters
    zone_gap: float
    zone_entries: int
    touchdown_miss: float


def ground_track(problem: dtop.Problem, log: Log) -> np.ndarray:
    return scene_of(problem).projection.to_plane(log.track[:, [LAT, LON]])


def measure(problem: dtop.Problem, route: dtop.Route, log: Log) -> Measures:
    scene, points = scene_of(problem), ground_track(problem, log)
    aircraft, flown = scene.aircraft(route.vehicle), shapely.LineString(points)
    targets = shapely.points(scene.points[list(route.targets)])
    seconds = float(log.track[-1, SECONDS])
    through_the_air = log.track[:, [EAST, NORTH]] - (problem.wind or (0, 0))
    distance = float(np.hypot(*through_the_air[1:].T) @ np.diff(log.track[:, SECONDS]))
    photos = shapely.points(scene.projection.to_plane(np.reshape(log.photos, (-1, 2))))
    planned = shapely.MultiLineString([route.sample(2)[:, :2], *circles_of(problem, route)])
    gap, entries = math.inf, 0
    if scene.zones:
        gap = shapely.distance(scene.zones.area, flown)
        entries = int((np.diff(shapely.contains_xy(scene.zones.area, points) * 1) > 0).sum())
    return Measures(
        landed=log.landed,
        seconds=seconds,
        planned_seconds=route.duration,
        distance=distance,
        budget_used=max(seconds * aircraft.speed, distance) / aircraft.whole_budget,
        misses=shapely.distance(flown, targets).tolist(),
        photo_misses=shapely.distance(photos, targets[: len(photos)]).tolist(),
        straying=float(shapely.distance(planned, shapely.points(points[::3])).max()),
        zone_gap=gap,
        zone_entries=entries,
        touchdown_miss=math.dist(points[-1], aircraft.destination),
    )


def least_separation(problem: dtop.Problem, logs: Sequence[Log], after: float) -> float:
    """Between any two in the air, if all are launched at one moment."""
    least = math.inf
    for pair in combinations(logs, 2):
        times = np.arange(after, min(log.track[-1, SECONDS] for log in pair), TIME_STEP)
        one, other = (
            np.array([np.interp(times, log.track[:, SECONDS], axis) for axis in axes])
            for log in pair
            for axes in [(*ground_track(problem, log).T, log.track[:, HEIGHT])]
        )
        least = min(least, float(np.linalg.norm(one - other, axis=0).min(initial=math.inf)))
    return least
