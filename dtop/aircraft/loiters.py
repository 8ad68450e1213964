"""Loiters: the service time at a target, flown as whole circles that pass over it.

The circles touch the route at the target, so the aircraft leaves them as it came. A loiter then
costs the same on every route, and the search needs to know no more of it.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.flight_model import FlightModel
from dtop.aircraft.track import Track
from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats
from dtop.flight_profile import HIGHEST
from dtop.world.terrain.ground import STATION_STEP, Ground

if TYPE_CHECKING:
    from dtop.world.zones import Zones

SIDES = (-1, 1)  # clockwise, as autopilots prefer, and anticlockwise
CHORDS = 64  # in the polygon that stands for a circle; more are slower, but fit nearer to a zone
ANGLES = np.linspace(0, math.tau, CHORDS + 1)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


class Loiter(NamedTuple):
    """Whole laps of a circle over the ground, which begin and end at a target."""

    centre: Floats
    radius: float  # over the ground
    side: int  # one of SIDES
    laps: int
    length: float  # of all laps, through the air
    skid: float = 0  # metres by which it is flown wider than it is given

    @property
    def given_radius(self) -> float:
        """Return the radius to give the autopilot, so that it flies `radius`."""
        return self.radius - self.skid

    def allowing_for_skid(self, speed: float, vtol: bool, model: FlightModel) -> Self:
        """Return the loiter with its skid at this airspeed.

        ArduPlane counts laps, so a wider circle would take longer than was planned.
        """
        return self._replace(skid=model.skid(self.radius, speed, vtol=vtol))

    def line(self) -> Floats:
        """Return the circle as a closed polyline of (x, y) rows."""
        return np.asarray(self.centre + self.radius * CIRCLE)

    def stations(self) -> Floats:
        """Return the (x, y) rows round the circle at which its height is checked."""
        angles = np.linspace(0, math.tau, math.ceil(math.tau * self.radius / STATION_STEP) + 1)
        return np.asarray(self.centre + self.radius * np.c_[np.cos(angles), np.sin(angles)])

    def band(self, ground: Ground) -> tuple[float, float]:
        """Return the least and the greatest height at which the whole circle may be flown."""
        points = self.stations()
        return ground.least_heights(points).max(), ground.greatest_heights(points).min()


def least_lap(aircraft: Aircraft) -> float:
    """Return the length through the air of one lap of the aircraft's tightest loiter."""
    return _least_radius(aircraft) * _lap_per_radius(aircraft)


def loiters_along(
    aircraft: Aircraft,
    zones: "Zones | None",
    ground: Ground | None,
    track: Track,
    visits: Sequence[int],
    seconds: Floats,
) -> dict[int, Loiter]:
    """Return the loiter of each visit that has a service time, by its position in the route.

    `visits` has the index of each among the track's poses, and `seconds` its service time. A loiter
    turns the way that the track does there, unless `loiter_at` has a reason for the other.
    """
    loiters = {}
    for visit in np.flatnonzero(seconds).tolist():
        (radius,), _ = _radii_and_laps(aircraft, seconds[[visit]])
        around = track.distances[visits[visit]] + np.array([-radius, radius]) / 2
        before, after = track.at(around.clip(0, track.distances[-1]))[:, 2]
        sides = SIDES[::-1] if math.sin(after - before) > tolerances.LEAST_TURN else SIDES
        pose = track.poses[visits[visit]]
        loiters[visit] = loiter_at(aircraft, zones, ground, pose, seconds[visit], sides)
    return loiters


def loiter_at(
    aircraft: Aircraft,
    zones: "Zones | None",
    ground: Ground | None,
    pose: Floats,
    seconds: float,
    sides: Sequence[int] = SIDES,
) -> Loiter:
    """Return the loiter at a pose, on the first of the sides that is clear of the zones.

    Under a `max_height` it takes the one with more room in the band, whatever their order. Its
    heights then depend on the pose alone, so a graph can know them.
    """
    poses, duration = pose[None], np.array([seconds])
    (radius,), (laps,) = _radii_and_laps(aircraft, duration)
    clear = [s for s in sides if not zones or _are_clear(aircraft, zones, poses, duration, s)[0]]
    length, options = float(aircraft.service(duration)[0]), []
    for side in clear or sides:
        centre = _centres(aircraft, poses, side * radius)[0]
        options.append(Loiter(centre, float(radius), side, int(laps), length))
    if ground is None or ground.max_height is None:
        return options[0]

    def narrowness(loiter: Loiter) -> tuple[float, float]:
        least, greatest = loiter.band(ground)
        return least - min(greatest, HIGHEST), least

    return min(options, key=narrowness)


def have_room(aircraft: Aircraft, zones: "Zones | None", poses: Floats, seconds: Floats) -> Flags:
    """Return for each pose whether a loiter of its `seconds` clears the zones on some side.

    A pose that needs no loiter has room.
    """
    has_room = np.ones(len(poses), bool)
    if zones is not None and aircraft.least_loiter and (staying := seconds > 0).any():
        sides = [_are_clear(aircraft, zones, poses[staying], seconds[staying], s) for s in SIDES]
        has_room[staying] = np.logical_or(*sides)
    return has_room


def _least_radius(aircraft: Aircraft) -> float:
    """Return the radius that is flown when the autopilot is given the tightest circle allowed."""
    model = aircraft.model
    # A circle over the ground is tightest through the air where the wind is from behind.
    given = (aircraft.turn_radius or model.usual_loiter_radius) * (1 + aircraft.wind_share) ** 2
    return model.flown_radius(given, aircraft.cruise_speed)


def _lap_per_radius(aircraft: Aircraft) -> float:
    """Return the length through the air of a circle of radius 1 over the ground: tau in a calm."""
    return math.tau * float(aircraft.straight((0, 0), CIRCLE[1:]).mean())


def _radii_and_laps(aircraft: Aircraft, seconds: Floats) -> tuple[Floats, Floats]:
    """Return each loiter's radius and laps: as many laps as fit its time, widened to fill it."""
    lengths = aircraft.service(seconds)
    laps = np.floor(lengths / aircraft.least_loiter)
    return lengths / laps / _lap_per_radius(aircraft), laps


def _centres(aircraft: Aircraft, poses: Floats, to_the_left: Floats | float) -> Floats:
    """Return the points that lie so far to the left of each pose's course, or right if negative."""
    courses = aircraft.course(poses[:, 2])
    across = np.column_stack([-np.sin(courses), np.cos(courses)])
    return np.asarray(poses[:, :2] + np.reshape(to_the_left, (-1, 1)) * across)


def _are_clear(
    aircraft: Aircraft, zones: "Zones", poses: Floats, seconds: Floats, side: int
) -> Flags:
    """Return for each pose whether its loiter on this side keeps clear of the zones."""
    radii, _ = _radii_and_laps(aircraft, seconds)
    centres = _centres(aircraft, poses, side * radii)
    sags = radii * (1 - math.cos(math.pi / CHORDS))  # how far each circle is outside its chords
    circles = centres[:, None] + radii[:, None, None] * CIRCLE
    are_near = zones.comes_within(circles, zones.distance + sags)
    if aircraft.model.checks_loiter_centres:
        # A fence that is simplified keeps the way from the target to the centre open.
        spokes = np.stack([poses[:, :2], centres], axis=1)
        are_near |= zones.comes_within(spokes, zones.distance)
    return ~are_near
