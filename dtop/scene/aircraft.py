"""A vehicle with nothing left open, in the plane."""

import math
from dataclasses import dataclass

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.places import Point
from dtop.scene._flyer import Flyer


@dataclass(frozen=True)
class Aircraft:
    budget: float  # from `start` to `end`
    turn_radius: float
    speed: float | None
    start: Point
    end: Point | None  # None if a route ends at its last target
    start_heading: float | None
    end_heading: float | None
    drift: Point  # the wind's velocity over the airspeed
    snaps: float = 1  # the most by which the legs of one route may miss, all together
    reserve: float = 0

    @property
    def whole_budget(self) -> float:
        """As it was given."""
        return self.budget + self.reserve

    @property
    def flyer(self) -> Flyer:
        return Flyer(self.turn_radius, *self.drift, self.snaps)

    @property
    def wind_share(self) -> float:
        return math.hypot(*self.drift)

    def snap(self, points: Floats) -> Floats:
        """The length that a leg to or from each point may save by snapping."""
        if not self.turn_radius:
            return np.zeros(len(points))
        size = np.abs(points).max(axis=1, initial=np.abs([self.start, self.end or (0, 0)]).max())
        miss = tolerances.SNAP_PER_RADIUS * self.turn_radius + tolerances.SNAP_PER_COORDINATE * size
        snap: Floats = miss / (1 - self.wind_share)
        return snap

    def straight(self, origins: Floats | Point, goals: Floats | Point) -> Floats:
        """The air distance of straight flights. No path between the same points is shorter."""
        origins, goals = np.asarray(origins), np.asarray(goals)
        east, north = (goals[..., axis] - origins[..., axis] for axis in (0, 1))
        apart: Floats = np.hypot(east, north)
        if not self.wind_share:
            return apart
        along = (east * self.drift[0] + north * self.drift[1]) / np.where(apart, apart, 1)
        room = 1 - self.wind_share**2
        lengths: Floats = apart * (np.sqrt(along**2 + room) - along) / room
        return lengths

    def outward(self, points: Floats) -> Floats:
        return self.straight(self.start, points)

    def homeward(self, points: Floats) -> Floats:
        return np.zeros(len(points)) if self.end is None else self.straight(points, self.end)

    def nose(self, courses: Floats) -> Floats:
        """The headings that give these courses over the ground."""
        across = self.drift[1] * np.cos(courses) - self.drift[0] * np.sin(courses)
        headings: Floats = (courses - np.arcsin(across)) % math.tau
        return headings

    def service(self, seconds: Floats) -> Floats:
        """The budget that these stays use."""
        return seconds * (self.speed or 0)
