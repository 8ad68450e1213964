"""A route as the commands of a fixed-wing mission."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.places import Point
from dtop.problem import Problem, scene_of
from dtop.route import Route, target_positions, track_of
from dtop.scene.track import Track
from dtop.writers.missions.chords import MARGINS_KEPT, waypoint_distances
from dtop.writers.missions.landing import plan_landing
from dtop.writers.missions.profile import Profile

STRAIGHT_ENOUGH = 0.3  # turn radii by which a straight climb may leave the track


class Command(IntEnum):
    """MAVLink's numbers."""

    WAYPOINT = 16
    LOITER_TIME = 19
    LAND = 21
    TAKEOFF = 22
    CHANGE_SPEED = 178
    LAND_START = 189


class Item(NamedTuple):
    command: Command
    parameters: tuple[float, float, float] = (0, 0, 0)
    position: tuple[float, float, float] | None = None  # latitude, longitude, metres above home


@dataclass(frozen=True)
class Mission:
    route: Route
    home: Point
    items: list[Item]
    length: float  # through the air, with take-off, service and landing
    climb_overshoot: float  # how far past its take-off point the aircraft may still be climbing


def build_mission(problem: Problem, route: Route, profile: Profile) -> Mission:
    assert profile.altitude is not None
    scene, altitude = scene_of(problem), profile.altitude
    aircraft, track = scene.aircraft(route.vehicle), track_of(problem, route)
    positions, landing = target_positions(route), None
    if profile.landing_heading is not None:
        landing = plan_landing(scene, aircraft, track.poses[positions[-1]], profile)
        track = Track(track.flyer, np.vstack([track.poses[: positions[-1] + 1], landing.poses]))
    arrivals = track.distances[positions]
    distances = waypoint_distances(track, arrivals.tolist(), scene.zones)
    climb = altitude / math.tan(math.radians(profile.climb_angle))
    takeoff = _takeoff_distance(problem, track, distances, min(climb, 0.8 * arrivals[0]))
    onward = (distances > takeoff) | np.isin(distances, arrivals)
    distances = np.concatenate([[takeoff], distances[onward]])
    points, heights = track.at(distances)[:, :2], np.full(len(distances), altitude)
    if landing:
        heights = np.interp(distances, [arrivals[-1], distances[-1]], [altitude, landing.height])
        points, heights = np.vstack([points, landing.touchdown]), np.append(heights, 0)

    places = np.column_stack([problem.to_latlon(points), heights]).tolist()
    items = [Item(Command.TAKEOFF, (profile.climb_angle, 0, 0), tuple(places[0]))]
    if aircraft.speed:
        items.append(Item(Command.CHANGE_SPEED, (0, aircraft.speed, -1)))
    stays = scene.service_times[list(route.targets)]
    for distance, place in zip(distances[1:], places[1:], strict=False):
        items.append(Item(Command.WAYPOINT, position=tuple(place)))
        if seconds := float(stays[arrivals == distance].sum()):
            loiter = (seconds, 0, round(aircraft.turn_radius, 1))
            items.append(Item(Command.LOITER_TIME, loiter, tuple(place)))
        # ArduPlane may refuse to arm with this item.
        if landing and distance == arrivals[-1] and profile.autopilot == "px4":
            items.append(Item(Command.LAND_START))
    if landing:
        items.append(Item(Command.LAND, position=tuple(places[-1])))

    # An aircraft flies straight on until it has its height, and then has to come back.
    overshoot = max(climb - takeoff, 0)
    legs = np.diff([0, takeoff + overshoot, *(distances[1:] + 2 * overshoot)])
    if landing:
        legs = np.append(legs, aircraft.straight(points[-2], points[-1]))
    length = np.hypot(legs, np.diff([0, *heights])).sum() + aircraft.service(stays).sum()
    lat, lon = problem.to_latlon(aircraft.start).tolist()
    return Mission(route, (lat, lon), items, float(length), overshoot)


def _takeoff_distance(problem: Problem, track: Track, distances: Floats, most: float) -> float:
    """The furthest point of the track, up to `most`, to which the way is all but straight."""
    zones, start = scene_of(problem).zones, track.poses[0, :2]
    for distance in [most, *distances[(distances > 0) & (distances < most)][::-1].tolist()]:
        passed = distances[(distances > 0) & (distances < distance)]
        following = distances[distances > distance][:1]
        points = track.at(np.concatenate([passed, [distance], following]))[:, :2]
        east, north = (points[: len(passed) + 1] - start).T
        aside = np.abs(east * north[-1] - north * east[-1]) / (math.hypot(east[-1], north[-1]) or 1)
        chords = np.vstack([start, points[len(passed) :]])
        if aside.max() <= STRAIGHT_ENOUGH * track.flyer.radius + 0.01 and (
            zones is None or zones.is_clear(chords, MARGINS_KEPT)
        ):
            return distance
    return float(distances[1]) if most else 0.0
