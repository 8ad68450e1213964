"""Missions as their files have them, sampled every 5 m. Nothing here comes from dtop's geometry."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import Transformer
from scipy.spatial import KDTree

from benchmarks.flights.uploads import read_upload
from dtop.scene.statement import stated_ends
from tests.rasters import plane_of, rasterio

STEP = 5  # metres
WAYPOINT, TURNS, TIMED, LAND, TAKEOFF, VTOL_TAKEOFF, VTOL_LAND = 16, 18, 19, 21, 22, 84, 85


class Raster:
    """A terrain file, which is called with (x, y) points and returns the heights under them."""

    def __init__(self, path, origin):
        with rasterio.open(path) as dataset:
            self._heights, self._to_pixels = dataset.read(1), ~dataset.transform
            self._to_map = Transformer.from_crs(plane_of(origin), dataset.crs, always_xy=True)

    def __call__(self, points):
        columns, rows = np.reshape(self._to_pixels, (3, 3))[:2] @ [
            *self._to_map.transform(*np.transpose(points)),
            np.ones(len(points)),
        ]
        assert min(np.min(rows), np.min(columns)) >= 0
        return self._heights[np.int_(rows), np.int_(columns)]


class Sampled(NamedTuple):
    """Close samples of one mission, from the ground to its end."""

    points: np.ndarray
    heights: np.ndarray  # above sea level
    seconds: np.ndarray  # from its own launch
    is_cruise: np.ndarray
    air_length: float  # in space
    slopes: np.ndarray  # in degrees, over the ground and through the air, of all but hovering


def plane_points(origin, latlon):
    """Return rows of (lat, lon) as metres east and north of the origin."""
    to_plane = Transformer.from_crs("OGC:CRS84", plane_of(origin), always_xy=True)
    return np.transpose(to_plane.transform(*np.transpose(latlon)[::-1]))


def air_lengths(steps, speed, wind):
    """Return the length through the air of each step over the ground, by the wind triangle."""
    along, room = steps @ wind, speed**2 - np.dot(wind, wind)
    return speed * (np.sqrt(along**2 + room * (steps**2).sum(axis=1)) - along) / room


def corners_of(path, origin, speed, wind, is_px4):
    """Return a mission's corners as rows of (x, y, height above home, the command to there)."""
    home, *rows = (row for row in read_upload(path).mission if row.frame != 2)
    assert {row.frame for row in rows} == {3}
    places = plane_points(origin, [row.parameters[4:6] for row in (home, *rows)])
    if is_px4 and rows[0].command == TAKEOFF:  # It takes only a direction from that item.
        places[1] = places[2]
    corners, is_way_out = [(*places[0], 0, TAKEOFF)], False
    for row, place in zip(rows, places[1:], strict=True):
        height = row.parameters[6]
        if row.command in (TURNS, TIMED):
            arm = complex(*(corners[-1][:2] - place))
            turns = -np.sign(row.parameters[2]) * np.linspace(0, math.tau, 201)
            circle = place + (arm * np.exp(1j * turns)).view(float).reshape(-1, 2)
            lap = air_lengths(np.diff(circle, axis=0), speed, wind).sum() / speed
            laps = (
                round(row.parameters[0] / lap)
                if row.command == TIMED
                else int(row.parameters[0]) + 1
            )
            corners += [(*point, height, WAYPOINT) for point in circle[1:]] * laps
        elif row.command == VTOL_TAKEOFF:
            corners.append((*places[0], height, VTOL_TAKEOFF))
        elif row.command == VTOL_LAND:
            corners += [(*place, corners[-1][2], LAND), (*place, height, VTOL_LAND)]
        elif not is_way_out:  # ArduPlane only points at the waypoint after a loiter
            corners.append((*place, height, row.command))
        is_way_out = row.command == TURNS
    return np.array(corners)


def thinning(height):
    """Return the true airspeed over the indicated one, in the standard atmosphere."""
    return (1 - 2.25577e-5 * height) ** -2.12794


def px4_climb_seconds(run, base, rise, speed, headwind):
    """At 10 m/s indicated and 5 m/s upward, and then gathering speed at 1 m/s2."""
    slow = 10 * thinning(base + rise / 2)
    slowly = max(math.sqrt(slow**2 - 25) - headwind, 5) * rise / 5
    return rise / 5 + (run - slowly + (speed - slow) ** 2 / 2) / (speed - headwind)


def px4_glide_seconds(run, base, speed, headwind):
    """Slowing at 1 m/s2 to 11 m/s indicated and a tenth of a headwind, and landing 40 m long."""
    forward = max(11 * thinning(base) + max(headwind, 0) / 10 - headwind, 5)
    return (run + 40 - (speed - headwind - forward) ** 2 / 2) / forward


def sampled(path, origin, ground, speed, wind, is_px4=False):
    """Return the samples of a mission file, flown along straight legs over this ground."""
    corners = corners_of(path, origin, speed, wind, is_px4)
    corners[:, 2] += ground(corners[:1, :2])
    steps, commands = np.diff(corners[:, :3], axis=0), corners[1:, 3]
    level, rises = np.hypot(*steps[:, :2].T), steps[:, 2]
    through_air = air_lengths(steps[:, :2], speed, wind)
    seconds = np.hypot(through_air, rises) / speed
    # The times of docs/missions.md.
    terminal_commands = TAKEOFF, LAND, VTOL_TAKEOFF, VTOL_LAND
    is_leg_to = {command: commands == command for command in terminal_commands}
    headwind = speed * (1 - level[is_leg_to[TAKEOFF]] / through_air[is_leg_to[TAKEOFF]])
    seconds[is_leg_to[TAKEOFF]] = 1 + level[is_leg_to[TAKEOFF]] / (max(speed, 24) - headwind)
    seconds[is_leg_to[VTOL_TAKEOFF]] = 2.5 + rises[is_leg_to[VTOL_TAKEOFF]] / 2.5
    seconds[is_leg_to[VTOL_LAND]] = 20 - rises[is_leg_to[VTOL_LAND]] / 1.5
    if not is_leg_to[VTOL_LAND].any():
        seconds[is_leg_to[LAND]] = (level[is_leg_to[LAND]] - 35) / 17
    if is_px4:
        headwinds = speed * (1 - level / through_air.clip(1e-9))
        for leg in np.flatnonzero(is_leg_to[TAKEOFF]):
            seconds[leg] = px4_climb_seconds(
                level[leg], corners[0, 2], rises[leg], speed, headwinds[leg]
            )
        for leg in np.flatnonzero(is_leg_to[LAND] & ~is_leg_to[VTOL_LAND].any()):
            seconds[leg] = px4_glide_seconds(level[leg], corners[-1, 2], speed, headwinds[leg])
        seconds[is_leg_to[VTOL_TAKEOFF]] = 13 + rises[is_leg_to[VTOL_TAKEOFF]] / 3

    flown = np.append(0, np.hypot(level, rises).cumsum())
    marks = np.union1d(flown, np.arange(0, flown[-1], STEP))
    x, y, heights, times = (
        np.interp(marks, flown, column)
        for column in (*corners[:, :3].T, np.append(0, seconds.cumsum()))
    )
    # The approach is the straight line on which the mission ends.
    cruise = flown[1 + np.flatnonzero(commands == WAYPOINT)]
    if len(final := np.flatnonzero(is_leg_to[LAND])):
        before, last = (complex(*steps[i, :2]) for i in (final[0] - 1, final[0]))
        is_descent = abs(np.angle(last / (before or last))) < 1e-3 and rises[final[0] - 1] < 0
        if is_descent:
            cruise = cruise[:-1]
    moving = level > 0.01
    # A glide's slope is over the ground.
    runs = np.where(is_leg_to[LAND], level, np.minimum(level, through_air))
    slopes = np.degrees(np.arctan2(rises[moving], runs[moving]))
    is_cruise = (cruise[0] <= marks) & (marks <= cruise[-1])
    air_length = np.hypot(through_air, rises)[moving].sum()
    slopes = slopes[commands[moving] != TAKEOFF]
    return Sampled(np.column_stack([x, y]), heights, times, is_cruise, air_length, slopes)


def conflicts(first, second, delay, separation):
    """Count the pairs of samples that are too close, and at which both could be at one moment.

    The second flight is launched `delay` seconds after the first, and each may be 5% off its time.
    """
    near = KDTree(first.points).sparse_distance_matrix(
        KDTree(second.points), separation[0], output_type="ndarray"
    )
    first_times, second_times = first.seconds[near["i"]], second.seconds[near["j"]]
    meet = 0.95 * first_times <= delay + 1.05 * second_times
    meet &= delay + 0.95 * second_times <= 1.05 * first_times
    apart = np.abs(first.heights[near["i"]] - second.heights[near["j"]])
    return (meet & (apart < separation[1])).sum()


def heights_by_rule(flown, ground, flight):
    """Return each sample's height. To the nearest ground it errs high, and only if that counts."""
    heights = flown.heights - ground(flown.points)
    if flight.height_rule == "nearest":
        span = np.arange(-flight.max_height, flight.max_height, 2)
        offsets = np.reshape(np.meshgrid(span, span), (2, -1)).T
        for sample in np.flatnonzero(heights > flight.max_height):
            above = flown.heights[sample] - ground(flown.points[sample] + offsets)
            heights[sample] = np.hypot(np.hypot(*offsets.T), above).min()
    return heights


def check_missions(result, paths, ground):
    """Check clearance, ceiling, slopes, budgets, zones and separation, and return the samples."""
    problem, flight, flights = result.problem, result.problem.flight, []
    for route, path in zip(result.routes, paths, strict=True):
        vehicle = None if isinstance(problem.vehicles, int) else problem.vehicles[route.vehicle]
        speed = getattr(vehicle, "speed", None) or problem.speed
        budget = getattr(vehicle, "budget", None) or problem.budget
        wind, is_px4 = np.array(problem.wind or (0, 0)), flight.autopilot == "px4"
        flown = sampled(path, problem.start, ground, speed, wind, is_px4)
        above, line = flown.heights - ground(flown.points), shapely.LineString(flown.points)
        assert above[flown.is_cruise].min() >= flight.altitude - 1e-6
        assert above.min() > -3  # next to a runway, the raster's own steps
        assert abs(above[-1]) < 0.01 or flight.landing_heading is None
        assert flight.max_altitude is None or flown.heights.max() <= flight.max_altitude + 1e-3
        if flight.max_height is not None:
            assert heights_by_rule(flown, ground, flight).max() <= flight.max_height
        assert flown.slopes.max() <= flight.climb_angle
        assert -flown.slopes.min() <= max(flight.descent_angle, flight.glide_slope) + 0.01
        assert max(flown.air_length, speed * flown.seconds[-1]) <= budget
        for target in route.targets:
            ends = plane_points(problem.start, stated_ends(problem)[target])
            is_disc = problem.sensing_radius is not None and not np.ptp(ends, axis=0).any()
            misses = shapely.distance(line, shapely.points(np.linspace(*ends, 20)))
            assert misses.max() < 0.1 + (problem.sensing_radius[target] if is_disc else 0)
        for ring in problem.keep_out:
            zone = shapely.Polygon(plane_points(problem.start, ring))
            assert zone.distance(line) >= problem.clearance
        flights.append((flown, route.launch))
    if flight.separation:
        for (first, launch), (second, next_launch) in combinations(flights, 2):
            assert not conflicts(first, second, next_launch - launch, flight.separation)
    return [flown for flown, _ in flights]
