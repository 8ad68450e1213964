"""When things must happen: the windows of the targets, the deadline, and battery swaps.

All times are seconds from time 0. A limit may be passed by the share `BUDGET_SLACK` of itself.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats
from dtop.base.tolerances import BUDGET_SLACK
from dtop.scene.statement import Statement

USUAL_BATTERY_SWAP = 300  # seconds, for a problem with a flight
TIMED_FIELDS = ("time_windows", "deadline", "day")


@dataclass(frozen=True, eq=False)
class Timetable:
    """The times of a problem that has any, with no limit where none was stated."""

    earliest: Floats  # by target, for the start of service
    latest: Floats
    deadline: float
    battery_swap: float

    @cached_property
    def have_windows(self) -> Flags:
        """Return, by target, whether its service is limited in time."""
        return (self.earliest > 0) | (self.latest < math.inf)

    @cached_property
    def binds(self) -> bool:
        """Return whether it can rule a plan out. Otherwise it only puts flights on the clock."""
        return bool(self.have_windows.any()) or self.deadline < math.inf

    def may_be_met(self, aircraft: Aircraft, lengths: tuple[Floats, Floats]) -> Flags:
        """Return, by target, whether the aircraft may start its service in time, and get back.

        `lengths` has lower bounds on the cruise up to the start of service, and from there on.
        """
        before, after = (length / aircraft.cruise_speed for length in lengths)
        start = np.maximum(aircraft.climb_seconds + before, self.earliest)
        back = start + after + aircraft.approach_seconds
        slack = 1 + 4 * BUDGET_SLACK
        return np.asarray((start <= self.latest * slack) & (back <= self.deadline * slack))


def timetable_of(problem: Statement) -> Timetable | None:
    """Return the problem's timetable, or None if it states no time at all."""
    if all(getattr(problem, name) is None for name in TIMED_FIELDS):
        return None
    windows = problem.time_windows
    if windows is None:
        windows = np.tile([0, math.inf], (len(problem.targets), 1))
    swap = problem.day.battery_swap if problem.day else None
    if swap is None:
        swap = USUAL_BATTERY_SWAP if problem.flight else 0
    deadline = math.inf if problem.deadline is None else problem.deadline
    return Timetable(windows[:, 0], windows[:, 1], deadline, swap)
