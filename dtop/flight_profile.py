"""How a route is flown, from ground to ground."""

import math
import reprlib
from dataclasses import MISSING, dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from dtop.base import checks
from dtop.errors import InputError
from dtop.places import Point, place

AUTOPILOTS = ("px4", "ardupilot")
HIGHEST = 30_000  # metres
WIDEST_SEPARATION = 100_000  # metres


@dataclass(frozen=True, repr=False)
class FlightProfile:
    """As a problem's `flight`, it makes the budgets cover take-off, loiters and landing.

    Attributes:
        altitude: Metres above the launch point. With terrain, the least above the ground.
        autopilot: "px4" or "ardupilot". Only the missions depend on it.
        landing_heading: The direction of the final approach, in radians anticlockwise from east.
            Without it there is no landing, unless `vtol`.
        landing_point: (lat, lon). The default is each route's end.
        approach_altitude: Where the final approach begins, or with `vtol` where the hovering
            ends and begins. The default is `altitude`.
        glide_slope: The steepest final approach, in degrees.
        climb_angle: Of the take-off through the air, and the steepest climb, in degrees.
        home_altitude: Of the launch point, in metres above sea level. It sets the air's density.
        vtol: Whether take-off and landing are vertical.
        camera: Whether missions take a photo at each point. Along a line they always do.
        climb_rate: The fastest climb after the take-off, in m/s.
        descent_angle: The steepest descent before the final approach, in degrees.
        max_altitude: Metres above sea level. Ground too high to clear under it is a keep-out zone.
        separation: Metres over the ground and in height. Any two aircraft in the air keep one or
            the other, through launch delays and height layers.
        photo_spacing: Metres between photos along a line. The default follows from the altitude.
    """

    altitude: float
    autopilot: str = "px4"
    landing_heading: float | None = None
    landing_point: Point | None = None
    approach_altitude: float | None = None
    glide_slope: float = 5
    climb_angle: float = 15
    home_altitude: float = 0
    vtol: bool = False
    camera: bool = False
    climb_rate: float = 3  # autopilots lag some 3 s behind a climb, and PX4 goes no faster
    descent_angle: float = 8  # a clean airframe gains speed if it is steeper
    max_altitude: float | None = None
    separation: tuple[float, float] | None = None
    photo_spacing: float | None = None

    def __post_init__(self) -> None:
        values = vars(self)
        values["altitude"] = checks.positive("altitude", self.altitude, HIGHEST)
        if values[name := "approach_altitude"] is not None:
            values[name] = checks.positive(name, values[name], self.altitude)
        for name in ("glide_slope", "climb_angle", "descent_angle"):
            values[name] = checks.number(name, values[name], 0.5, 60)
        for name in ("vtol", "camera"):
            if not isinstance(values[name], bool | np.bool_):
                raise InputError(f"{name} must be True or False, not {reprlib.repr(values[name])}")
            values[name] = bool(values[name])
        values["autopilot"] = checks.choice("autopilot", self.autopilot, AUTOPILOTS)
        values["home_altitude"] = checks.number("home_altitude", self.home_altitude, -500, 9000)
        values["climb_rate"] = checks.number("climb_rate", self.climb_rate, 0.2, 100)
        if values[name := "max_altitude"] is not None:
            values[name] = checks.number(name, values[name], -500, HIGHEST)
        if values[name := "photo_spacing"] is not None:
            values[name] = checks.number(name, values[name], 0.1, WIDEST_SEPARATION)
        if self.separation is not None:
            values["separation"] = _separation(self.separation)
        if self.landing_heading is not None:
            values["landing_heading"] = checks.heading("landing_heading", self.landing_heading)
        if self.landing_point is not None:
            values["landing_point"] = place("landing_point", self.landing_point, geographic=True)
        if not lands(self) and (self.landing_point or self.approach_altitude):
            raise InputError("landing_heading is missing: a landing needs its direction")

    def __repr__(self) -> str:
        given = ((field, getattr(self, field.name)) for field in fields(self))
        shown = (f"{f.name}={v!r}" for f, v in given if f.default is MISSING or v != f.default)
        return f"FlightProfile({', '.join(shown)})"


def _separation(value: ArrayLike) -> tuple[float, float]:
    pair = checks.array("separation", value)
    if pair.shape != (2,):
        raise InputError(
            f"separation must be two lengths, over the ground and in height, "
            f"not {reprlib.repr(value)}"
        )
    across, up = (checks.positive("separation", own, WIDEST_SEPARATION) for own in pair.tolist())
    return across, up


def steepest_descent(profile: FlightProfile) -> float:
    return max(profile.descent_angle, profile.glide_slope)


def ceiling_of(profile: FlightProfile) -> float:
    return math.inf if profile.max_altitude is None else profile.max_altitude


def lands(profile: FlightProfile) -> bool:
    return profile.vtol or profile.landing_heading is not None


def low_altitude(profile: FlightProfile) -> float:
    return profile.approach_altitude or profile.altitude
