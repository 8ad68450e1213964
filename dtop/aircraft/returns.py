"""How each autopilot returns to launch, on a failsafe or on command.

The rules are from the autopilots' source. Where one has a choice, they take the lowest way.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.arduplane import CLIMB_SHARE
from dtop.aircraft.autopilots import flown_model
from dtop.aircraft.px4 import LEAST_GROUND_SPEED
from dtop.base.arrays import Floats
from dtop.flight_profile import HIGHEST, FlightProfile, settings_of
from dtop.places import Point

# The values of PX4's RTL_TYPE. With any other, it goes to the landing or home.
TO_HOME, TO_LANDING, ALONG_THE_MISSION = 0, 1, (2, 4)
PX4_VTOL_ALTITUDE = 60  # metres; a VTOL's default for RTL_RETURN_ALT


@dataclass(frozen=True, kw_only=True)
class Return(ABC):
    """A way back: a turn towards the goal, and then a straight line to it."""

    parameter: ClassVar[str]  # the name of the return altitude

    goal: Point
    base: float  # the metres above sea level from which the altitude counts
    altitude: float
    climbing_radius: float = 0  # of the circle in which it first climbs; 0 if it climbs on its way

    @property
    def level(self) -> float:
        """Return the return altitude above sea level."""
        return self.base + self.altitude

    def with_altitude(self, altitude: float) -> Self:
        return replace(self, altitude=altitude)

    def with_instant_climb(self) -> Self:
        """Return the return of an aircraft that has its altitude before it sets off."""
        return self

    @abstractmethod
    def heights(self, starts: Floats, runs: Floats) -> Floats:
        """Return the heights above sea level, by return and by sample.

        `starts` is a column of the heights at which they begin. `runs` has a row of distances for
        each, from its beginning to the goal.
        """


@dataclass(frozen=True, kw_only=True)
class ArduPlaneReturn(Return):
    """From under the altitude it climbs at once. From above, it sinks evenly all the way home."""

    parameter = "RTL_ALTITUDE"

    climb_slope: float

    def with_instant_climb(self) -> Self:
        return replace(self, climb_slope=HIGHEST)

    def heights(self, starts: Floats, runs: Floats) -> Floats:
        if self.altitude < 0:
            return np.broadcast_to(starts, runs.shape)
        sinking = starts + (self.level - starts) * runs / runs[:, -1:].clip(1)
        climbing = np.minimum(starts + self.climb_slope * runs, self.level)
        return np.where(starts > self.level, sinking, climbing)


@dataclass(frozen=True, kw_only=True)
class PX4ReturnHome(Return):
    """It circles up to the altitude if it is lower, and flies home level."""

    parameter = "RTL_RETURN_ALT"

    def heights(self, starts: Floats, runs: Floats) -> Floats:
        return np.broadcast_to(np.maximum(starts, self.level), runs.shape)


@dataclass(frozen=True, kw_only=True)
class PX4ReturnToLanding(Return):
    """It flies to the top of the approach, and loses its height on the way.

    If it first has to circle up to the altitude, it then sinks evenly. Otherwise it sinks at once.
    """

    parameter = "RTL_RETURN_ALT"

    approach_top: float  # metres above sea level
    sink_slope: float

    def heights(self, starts: Floats, runs: Floats) -> Floats:
        shares = runs / (runs[:, -1:] - self.climbing_radius).clip(1)
        evenly = self.level + (self.approach_top - self.level) * shares.clip(0, 1)
        at_once = np.maximum(starts - self.sink_slope * runs, np.minimum(starts, self.approach_top))
        return np.where(starts < self.level, evenly, at_once)


def return_home(profile: FlightProfile, aircraft: Aircraft) -> Return:
    """Return the autopilot's way to the launch point. A higher altitude only ever raises this."""
    assert aircraft.climb is not None
    settings, base = settings_of(profile), aircraft.climb.stages[0].height
    if profile.autopilot == "px4":
        is_default = profile.vtol and not settings.is_given("RTL_RETURN_ALT")
        return PX4ReturnHome(
            goal=aircraft.home,
            base=base,
            altitude=PX4_VTOL_ALTITUDE if is_default else settings["RTL_RETURN_ALT"],
            climbing_radius=abs(settings["NAV_LOITER_RAD"]),
        )
    fastest = max(aircraft.cruise_speed, flown_model(profile).climb_speed) + _wind_speed(aircraft)
    return ArduPlaneReturn(
        goal=aircraft.home,
        base=base,
        altitude=settings["RTL_ALTITUDE"],
        climb_slope=CLIMB_SHARE * settings["TECS_CLMB_MAX"] / fastest,
    )


def set_returns(profile: FlightProfile, aircraft: Aircraft) -> list[Return]:
    """Return the ways that the autopilot may take as it is set. There are none along a mission."""
    home, settings = return_home(profile, aircraft), settings_of(profile)
    if profile.autopilot != "px4":
        return [home]
    if (kind := settings["RTL_TYPE"]) in ALONG_THE_MISSION:
        return []
    if kind == TO_HOME or aircraft.approach is None:
        return [home]
    # It returns at its own cruising speed, which may be less than the mission's.
    slowest = min(aircraft.cruise_speed, settings["FW_AIRSPD_TRIM"]) - _wind_speed(aircraft)
    landing = PX4ReturnToLanding(
        goal=aircraft.approach.joint,
        base=aircraft.approach.stages[0].height,
        altitude=home.altitude,
        climbing_radius=home.climbing_radius,
        approach_top=aircraft.approach.top,
        sink_slope=settings["FW_T_SINK_R_SP"] / max(slowest, LEAST_GROUND_SPEED),
    )
    return [landing] if kind == TO_LANDING else [landing, home]


def _wind_speed(aircraft: Aircraft) -> float:
    return math.hypot(*aircraft.drift) * aircraft.cruise_speed
