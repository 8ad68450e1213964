"""A vehicle in the plane, with every default filled in and its climb and approach fixed.

"A flight" in "with a flight" is the problem's `FlightProfile`. Without one, an aircraft has no
climb, approach, loiters or heights.
"""

import cmath
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from dtop.aircraft._flyer import Flyer
from dtop.aircraft.flight_model import FlightModel, Slopes
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.places import Point

NO_SLOPES = Slopes(0, 0)  # for a problem with no flight, which has no heights


class Stage(NamedTuple):
    """A point at which the slope of a climb or an approach changes, or the runway itself."""

    run: float  # metres over the ground from the runway
    height: float  # metres above sea level
    seconds: float  # of flight between the runway and here


class Terminal(NamedTuple):
    """A climb or an approach. It is straight, and fixed before any route is."""

    ground: Point  # the launch point or the touchdown
    joint: Point  # where it joins the route
    heading: float  # of the nose
    length: float  # through the air, as seen from above
    cost: float  # the length that it takes from the budget, with its slope, its time and its power
    stages: tuple[Stage, ...]  # from the ground to the joint
    blown: Point | None = None  # the furthest aside that a crosswind may take a climb

    @property
    def seconds(self) -> float:
        """Return the time of flight between the runway and the joint."""
        return self.stages[-1].seconds

    @property
    def top(self) -> float:
        """Return the height of the joint above sea level."""
        return self.stages[-1].height

    @property
    def bearing(self) -> float:
        """Return the direction from the runway to the joint, in radians anticlockwise from +x."""
        return math.atan2(self.joint[1] - self.ground[1], self.joint[0] - self.ground[0])

    @property
    def descent(self) -> tuple[float, float] | None:
        """Return the drop and the run through the air of an approach's descent, if it has one."""
        low, top = self.stages[-2:]
        if not low.run:
            return None
        return top.height - low.height, (top.run - low.run) * self.length / top.run

    def drift_at(self, runs: Floats) -> Floats:
        """Return how far to the left a crosswind may take it, at each run from the runway."""
        if self.blown is None:
            return np.zeros(len(runs))
        blown = (complex(*self.blown) - complex(*self.ground)) / cmath.rect(1, self.bearing)
        return blown.imag * np.minimum(runs / blown.real, 1)


@dataclass(frozen=True)
class Aircraft:
    """A vehicle as the planner sees it.

    Its route runs from `start` to `end`. With a flight, those are the top of the climb and the top
    of the approach, and `budget` is what the two leave. Lengths are through the air, positions are
    over the ground, and a heading is the nose's, in radians anticlockwise from +x.
    """

    budget: float  # from `start` to `end`
    turn_radius: float
    speed: float | None
    start: Point
    end: Point | None  # None if a route ends at its last target
    start_heading: float | None  # None if it is free
    end_heading: float | None
    drift: Point  # the wind's velocity over the airspeed
    model: FlightModel  # how its autopilot flies
    snaps: float = 1  # how many snaps the legs of one route may miss by in all; see `snap`
    reserve: float = 0  # a length, which is not part of `budget`
    climb: Terminal | None = None  # up to `start`
    approach: Terminal | None = None  # down from `end`
    least_loiter: float = 0  # the length of the tightest loiter's lap; 0 if there are no loiters
    slopes: Slopes = NO_SLOPES
    climb_cost: float = 0  # the length that each metre of climb takes, besides its slant
    lead_in: float = 0  # over the ground, straight before each line
    sensors: frozenset[str] = frozenset()  # those of its own that some target needs
    # The turn radius that was given, if the model had to widen it.
    asked_radius: float | None = field(default=None, compare=False)

    def flown_by(self, model: FlightModel) -> Self:
        """Return the aircraft with this model, and with turns no tighter than that can follow."""
        least = model.least_turn_radius(self.speed, self.wind_share) if self.speed else 0
        if 0 < self.turn_radius < least:
            return replace(self, model=model, turn_radius=least, asked_radius=self.turn_radius)
        return replace(self, model=model)

    @property
    def home(self) -> Point:
        """Return the launch point."""
        return self.climb.ground if self.climb else self.start

    @property
    def destination(self) -> Point | None:
        """Return the touchdown, or else the route's end. None means that it ends anywhere."""
        return self.approach.ground if self.approach else self.end

    @property
    def terminals(self) -> list[Terminal]:
        """Return the climb and then the approach, as far as it has them."""
        return [terminal for terminal in (self.climb, self.approach) if terminal]

    @property
    def climb_seconds(self) -> float:
        """Return the time from the launch to the route's start."""
        return self.climb.seconds if self.climb else 0

    @property
    def approach_seconds(self) -> float:
        """Return the time from the route's end to the touchdown."""
        return self.approach.seconds if self.approach else 0

    @property
    def cruise_speed(self) -> float:
        """Return the airspeed in m/s, or the model's usual one if none was given."""
        return self.speed or self.model.usual_speed

    @property
    def corridor(self) -> float:
        """Return how many metres to each side of its track the ground counts."""
        return self.model.corridor(self.cruise_speed)

    @property
    def whole_budget(self) -> float:
        """Return the budget as it was given, before the reserve, the climb and the approach."""
        return self.budget + self.reserve + sum(terminal.cost for terminal in self.terminals)

    @property
    def deductions(self) -> str:
        """Return words such as " after the reserve" for what `budget` lacks of the whole one."""
        parts = {"reserve": self.reserve, "climb": self.climb, "approach": self.approach}
        taken = [f"the {name}" for name, part in parts.items() if part]
        return f" after {' and '.join(taken)}" if taken else ""

    @property
    def flyer(self) -> Flyer:
        """Return the kernel that measures and samples this aircraft's legs."""
        return Flyer(self.turn_radius, *self.drift, self.snaps)

    @property
    def wind_share(self) -> float:
        """Return the wind's speed as a share of the airspeed, which is under 1."""
        return math.hypot(*self.drift)

    def with_launch_and_touchdown(self, poses: Floats) -> Floats:
        """Return a route's poses with the launch before them and the touchdown after, if any."""
        before = [(*self.climb.ground, self.climb.heading)] if self.climb else []
        after = [(*self.approach.ground, self.approach.heading)] if self.approach else []
        return np.vstack([*before, poses, *after])

    def snap(self, points: Floats) -> Floats:
        """Return the length that a leg to or from each point may save by one snap.

        A path snaps to its goal if it ends within rounding of it; see `dtop._dubins`.
        """
        if not self.turn_radius:
            return np.zeros(len(points))
        size = np.abs(points).max(axis=1, initial=np.abs([self.start, self.end or (0, 0)]).max())
        miss = tolerances.SNAP_PER_RADIUS * self.turn_radius + tolerances.SNAP_PER_COORDINATE * size
        snap: Floats = miss / (1 - self.wind_share)
        return snap

    def straight(self, origins: Floats | Point, goals: Floats | Point) -> Floats:
        """Return the lengths through the air of straight flights from the origins to the goals.

        The arguments broadcast. No path between the same points is shorter.
        """
        origins, goals = np.asarray(origins), np.asarray(goals)
        east, north = (goals[..., axis] - origins[..., axis] for axis in (0, 1))
        apart: Floats = np.hypot(east, north)
        if not self.wind_share:
            return apart
        # The length solves |offset - drift * length| = length, which is a quadratic.
        tailwind = (east * self.drift[0] + north * self.drift[1]) / np.where(apart, apart, 1)
        room = 1 - self.wind_share**2
        lengths: Floats = apart * (np.sqrt(tailwind**2 + room) - tailwind) / room
        return lengths

    def outward(self, points: Floats) -> Floats:
        """Return the length of a straight flight from the start to each point."""
        return self.straight(self.start, points)

    def homeward(self, points: Floats) -> Floats:
        """Return the length of a straight flight from each point to the end; 0 with no end."""
        return np.zeros(len(points)) if self.end is None else self.straight(points, self.end)

    def nose(self, courses: Floats) -> Floats:
        """Return the headings that give these courses over the ground, in the wind."""
        across = self.drift[1] * np.cos(courses) - self.drift[0] * np.sin(courses)
        headings: Floats = (courses - np.arcsin(across)) % math.tau
        return headings

    def course(self, headings: Floats) -> Floats:
        """Return the courses over the ground that these headings give, in the wind."""
        return np.arctan2(np.sin(headings) + self.drift[1], np.cos(headings) + self.drift[0])

    def service(self, seconds: Floats) -> Floats:
        """Return the lengths that these service times use. A loiter is at least one lap.

        Without a speed they use none.
        """
        lengths = seconds * (self.speed or 0)
        if not self.least_loiter:
            return lengths
        return np.asarray(np.maximum(lengths, self.least_loiter * (seconds > 0)))

    def stays(self, seconds: Floats) -> Floats:
        """Return the seconds that these service times really take, as loiters if it flies any."""
        return self.service(seconds) / self.cruise_speed if self.least_loiter else seconds
