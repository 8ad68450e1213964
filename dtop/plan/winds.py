"""What a flight takes from its budget in another wind, along the same track over the ground."""

import cmath
import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from dtop.aircraft.aircraft import Aircraft, Terminal
from dtop.aircraft.flight_model import Straight
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.flight_profile import FlightProfile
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
        self._steps = _joined(np.vstack([cruise_steps(sortie), _loiter_steps(sortie)]))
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
        if not self.fits((0, 0), allowed):
            return None
        strongest = self._aircraft.cruise_speed
        for direction in DIRECTIONS.tolist():
            if not self.fits(_wind(strongest, direction), allowed):
                strongest = self._strongest_towards(direction, 0, strongest, allowed)
        return strongest

    def strongest_as_planned(self, allowed: float) -> float | None:
        """Return the like for the planned wind's direction, or None if the plan is for a calm."""
        if not (share := self._aircraft.wind_share):
            return None
        (east, north), speed = self._aircraft.drift, self._aircraft.cruise_speed
        return self._strongest_towards(math.atan2(north, east), share * speed, speed, allowed)

    def _strongest_towards(
        self, direction: float, fitting: float, too_strong: float, allowed: float
    ) -> float:
        """Return the strongest wind that fits, between two speeds.

        The time along a fixed track is convex in the wind, so those that fit lie together.
        """
        speeds = np.arange(fitting, too_strong, WIND_STEP).tolist()
        fit = bisect_left(speeds, True, key=lambda s: not self.fits(_wind(s, direction), allowed))
        return float(speeds[fit - 1]) if fit else fitting

    def _measured(self, aircraft: Aircraft) -> float:
        through_air = aircraft.straight((0, 0), self._steps[:, :2])
        length = float(np.hypot(through_air, self._steps[:, 2]).sum())
        if self._profile and aircraft.climb:
            length += _climb_length(aircraft, aircraft.climb, self._profile)
        if self._profile and aircraft.approach:
            length += _approach_length(aircraft, aircraft.approach, self._profile)
        return length


def in_wind(aircraft: Aircraft, wind: Point) -> Aircraft:
    """Return the aircraft with another wind. Its climb and its approach stay where they are."""
    speed = aircraft.cruise_speed
    return replace(aircraft, drift=(wind[0] / speed, wind[1] / speed))


def cruise_steps(sortie: Sortie) -> Floats:
    """Return the cruise as short steps (east, north, up), in flying order and without loiters."""
    distances = np.union1d(sortie.track.marks(ARC_STEP), sortie.heights.distances)
    distances = distances[np.diff(distances, prepend=-1) > tolerances.SAME_STATION]
    places = np.column_stack([sortie.track.at(distances)[:, :2], sortie.heights.at(distances)])
    return np.diff(places, axis=0)


def _loiter_steps(sortie: Sortie) -> Floats:
    """Return the steps of one circle that is as long as all the laps of the loiters."""
    radius = sum(loiter.radius * loiter.laps for loiter in sortie.loiters.values())
    angles = np.arange(0, math.tau, ARC_STEP)
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * float(radius * ARC_STEP)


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
