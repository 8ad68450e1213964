"""What a flight needs in another wind, along the same track over the ground."""

import cmath
import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from dtop.aircraft.aircraft import Aircraft, Terminal
from dtop.aircraft.flight_model import Straight
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.base.units import GRAVITY
from dtop.flight_profile import FlightProfile, settings_of
from dtop.places import Point
from dtop.plan.sortie import Sortie

ARC_STEP = math.radians(5)  # between the samples of a turn
# Steps whose courses and slopes round alike to this many radians are joined. That saves time.
SAME_DIRECTION = 0.01
DIRECTIONS = np.radians(np.arange(0, 360, 10))  # that are tried for "any direction"
WIND_STEP = 0.1  # m/s, to which the strongest wind is rounded down


class TrackInWind:
    """A sortie's track over the ground, to be flown at its airspeed in any steady wind.

    A wind is the air's velocity as (east, north), in m/s. The aircraft must have a speed.
    """

    def __init__(self, sortie: Sortie, profile: FlightProfile | None) -> None:
        self._aircraft, self._profile = sortie.aircraft, profile
        self._steps = _joined(np.vstack([_cruise_steps(sortie), _loiter_steps(sortie)]))
        # Only differences are measured, so that in the planned wind the plan's own figure holds.
        self._unmeasured = sortie.used - self._measured(sortie.aircraft)

    def used(self, wind: Point) -> float:
        """Return the length that it takes from the budget, or infinity if the wind is too fast."""
        aircraft = in_wind(self._aircraft, wind)
        return self._unmeasured + self._measured(aircraft) if aircraft.wind_share < 1 else math.inf

    def fits(self, wind: Point, allowed: float) -> bool:
        return self.used(wind) <= allowed * (1 + tolerances.BUDGET_SLACK)

    def strongest_wind(self, allowed: float) -> float | None:
        """Return the speed up to which it uses at most `allowed`, wherever the wind comes from.

        None means that it uses more even in a calm, and so needs the planned wind.
        """
        return _strongest(partial(self.fits, allowed=allowed), self._aircraft.cruise_speed)

    def strongest_as_planned(self, allowed: float) -> float | None:
        """Return the like for the planned wind's direction, or None if the plan is for a calm."""
        if not (share := self._aircraft.wind_share):
            return None
        (east, north), speed = self._aircraft.drift, self._aircraft.cruise_speed
        fits = partial(self.fits, allowed=allowed)
        return _strongest_towards(fits, math.atan2(north, east), share * speed, speed)

    def _measured(self, aircraft: Aircraft) -> float:
        through_air = aircraft.straight((0, 0), self._steps[:, :2])
        length = float(np.hypot(through_air, self._steps[:, 2]).sum())
        if self._profile and aircraft.climb:
            length += _climb_length(aircraft, aircraft.climb, self._profile)
        if self._profile and aircraft.approach:
            length += _approach_length(aircraft, aircraft.approach, self._profile)
        return length


class Manoeuvres:
    """The turns and the climbs of a sortie's cruise, beside what its autopilot can fly."""

    def __init__(self, sortie: Sortie, profile: FlightProfile) -> None:
        steps, settings = _cruise_steps(sortie), settings_of(profile)
        self._aircraft, self._steps = sortie.aircraft, steps[steps[:, :2].any(axis=1)]
        roles = settings.firmware.roles
        self._limits = settings[roles.bank], settings[roles.climb_rate]

    def needs(self, wind: Point) -> tuple[float, float]:
        """Return the steepest bank in degrees and the fastest climb. The wind must be slower."""
        aircraft, steps = in_wind(self._aircraft, wind), self._steps
        seconds = aircraft.straight((0, 0), steps[:, :2]) / aircraft.cruise_speed
        changes = np.diff(steps[:, :2] / seconds[:, None], axis=0)
        acceleration = (2 * np.hypot(*changes.T) / (seconds[:-1] + seconds[1:])).max(initial=0)
        bank = math.degrees(math.atan(acceleration / GRAVITY)) if aircraft.turn_radius else 0
        return bank, float((steps[:, 2] / seconds).max(initial=0))

    def strongest_wind(self) -> float | None:
        """Return the speed up to which it can fly them all, or None if it cannot in a calm."""
        return _strongest(self._can_fly, self._aircraft.cruise_speed)

    def _can_fly(self, wind: Point) -> bool:
        is_outflown = in_wind(self._aircraft, wind).wind_share < 1
        return is_outflown and bool(np.less_equal(self.needs(wind), self._limits).all())


def _strongest(bears: Callable[[Point], bool], airspeed: float) -> float | None:
    """Return the speed up to which winds from all directions are borne; None if a calm is not."""
    if not bears((0, 0)):
        return None
    strongest = airspeed
    for direction in DIRECTIONS.tolist():
        if not bears(_wind(strongest, direction)):
            strongest = _strongest_towards(bears, direction, 0, strongest)
    return strongest


def _strongest_towards(
    bears: Callable[[Point], bool], direction: float, borne: float, too_strong: float
) -> float:
    """Return the strongest wind that is borne, between two speeds, by bisection.

    The time along a fixed track is convex in the wind, so the winds that fit a budget lie together.
    """
    speeds = np.arange(borne, too_strong, WIND_STEP).tolist()
    count = bisect_left(speeds, True, key=lambda speed: not bears(_wind(speed, direction)))
    return float(speeds[count - 1]) if count else borne


def in_wind(aircraft: Aircraft, wind: Point) -> Aircraft:
    """Return the aircraft with another wind. Its climb and its approach stay where they are."""
    speed = aircraft.cruise_speed
    return replace(aircraft, drift=(wind[0] / speed, wind[1] / speed))


def _cruise_steps(sortie: Sortie) -> Floats:
    """Return the cruise as short steps (east, north, up), in flying order and without loiters."""
    distances = np.union1d(sortie.track.marks(ARC_STEP), sortie.heights.distances)
    distances = distances[np.diff(distances, prepend=-1) > tolerances.SAME_STATION]
    places = np.column_stack([sortie.track.at(distances)[:, :2], sortie.heights.at(distances)])
    return np.asarray(np.diff(places, axis=0))


def _loiter_steps(sortie: Sortie) -> Floats:
    """Return the steps of one circle that is as long as all the laps of the loiters."""
    radius = sum(loiter.radius * loiter.laps for loiter in sortie.loiters.values())
    angles = np.arange(0, math.tau, ARC_STEP)
    directions = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    return np.asarray(radius * ARC_STEP * directions)


def _joined(steps: Floats) -> Floats:
    """Return the sums of the steps that point the same way."""
    east, north, up = steps.T
    directions = np.arctan2(north, east) + 1j * np.arctan2(up, np.hypot(east, north))
    _, groups = np.unique(np.round(directions / SAME_DIRECTION), return_inverse=True)
    return np.column_stack([np.bincount(groups, axis) for axis in steps.T])


def _climb_length(aircraft: Aircraft, climb: Terminal, profile: FlightProfile) -> float:
    """Return the part of a climb's cost that the wind changes."""
    length, speed = float(aircraft.straight(climb.ground, climb.joint)), aircraft.cruise_speed
    if profile.vtol:
        return length
    run, base = climb.stages[-1].run, climb.stages[0].height
    straight, rise = Straight(run, speed, speed * (1 - run / length), base), climb.top - base
    return max(math.hypot(length, rise), speed * aircraft.model.climb_times(straight, rise)[-1][1])


def _approach_length(aircraft: Aircraft, approach: Terminal, profile: FlightProfile) -> float:
    """Return the part of an approach's cost that the wind changes."""
    length, speed = float(aircraft.straight(approach.joint, approach.ground)), aircraft.cruise_speed
    if profile.vtol:
        return length
    run, final_run = approach.stages[-1].run, aircraft.model.final_run(profile, speed)
    glide = Straight(final_run, speed, speed * (1 - run / length), approach.stages[0].height)
    return max(length, length * (1 - final_run / run) + speed * aircraft.model.glide_seconds(glide))


def _wind(speed: float, towards: float) -> Point:
    velocity = cmath.rect(speed, towards)
    return velocity.real, velocity.imag
