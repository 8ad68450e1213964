"""Moves a mission's waypoints, and sets their radii, until its models fly the planned track.

A rehearsal is a simulated flight of the mission, whose cost counts misses and straying. The horizon
is how far past a waypoint a change is judged. A radius is an acceptance radius, within which a
waypoint counts as reached.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from dtop.writers.missions import tuning
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.plane import as_rows
from dtop.writers.missions.rehearsal import Rehearsal
from dtop.writers.missions.trials import TRIALS, Scrutiny
from dtop.writers.missions.waypoints import Step, Waypoint


def _leg_ends(steps: Sequence[Step]) -> list[tuple[float, complex]]:
    """Return the distance along the track and the point of each waypoint that is flown to."""
    return [(s.distance, s.point) for s in steps if isinstance(s, Waypoint) and not s.is_way_out]


def _as_change(step: Waypoint, rows: Sequence[tuple[complex, int, float]]) -> list[Waypoint]:
    """Return the kernel's rows of (point, radius, distance) as waypoints. The last is the step."""
    change = [Waypoint(*row) for row in rows[:-1]]
    if step.is_along_line:
        change = [new._replace(is_fixed=True, is_along_line=True, may_bend=True) for new in change]
    for point, radius, distance in rows[-1:]:
        change.append(step._replace(point=point, radius=radius, distance=distance))
    return change


class Steering:
    """A local search over the waypoints of one mission, which lowers the cost of its rehearsal.

    A change is a list of up to two waypoints that take the place of one. The search adds at most
    `spare_items` waypoints in all, and keeps the rehearsal's steps the same as its own.
    """

    def __init__(
        self, rehearsal: Rehearsal, check: LegCheck | None, steps: Sequence[Step], spare_items: int
    ) -> None:
        self._rehearsal, self._speed, self._check = rehearsal, rehearsal.speed, check
        self._spare_length = check.spare_length(_leg_ends(steps)) if check else math.inf
        self._steps, self._most_steps = list(steps), len(steps) + spare_items
        self._finder = rehearsal.change_finder()
        self._trials = TRIALS[rehearsal.autopilot](self._finder, self._speed)

    def steer(self) -> list[Step]:
        """Run the search, and return the improved steps."""
        changed = [distance for distance, _ in _leg_ends(self._steps)]
        for sweep in range(tuning.SWEEPS):
            if changed:
                changed = self._sweep(sweep, sorted(changed))
        return self._steps

    def _sweep(self, sweep: int, changed_before: Sequence[float]) -> list[float]:
        """Improve the waypoints in order, and return the track distances of the notable changes.

        Only waypoints near a change of the sweep before, or near the latest of this one, are tried.
        The simulator is advanced past each step as the sweep leaves it.
        """
        changed, index, repeats = list[float](), 0, 0
        while index < len(self._steps):
            step, count = self._steps[index], len(self._steps)
            if isinstance(step, Waypoint) and repeats < tuning.MOST_CHANGES:
                is_due = self._is_near(step, changed_before) or self._is_near(step, changed[-1:])
                gain = self._improve(sweep, index, step) if is_due else 0
                if gain > tuning.NOTABLE_GAIN or len(self._steps) != count:
                    changed.append(step.distance)
                    repeats += 1
                    continue
            self._rehearsal.simulator.settle(index)
            index, repeats = index + 1, 0
        return changed

    def _is_near(self, step: Waypoint, distances: Sequence[float]) -> bool:
        """Return whether the step is within half a horizon of any of these rising distances."""
        reach = tuning.HORIZON * self._speed / 2
        first = bisect_left(distances, step.distance - reach)
        return first < len(distances) and distances[first] < step.distance + reach

    def _improve(self, sweep: int, index: int, step: Waypoint) -> float:
        """Make the best allowed change at this step, and return its gain, or 0 if there is none."""
        finder, horizon = self._finder, self._rehearsal.sample_after(step, tuning.HORIZON)
        least_radius = self._trials.least_radius(step)
        needs_checks = self._check or self._is_near_a_zone(index)
        is_allowed = partial(self._is_allowed, index, step) if needs_checks else None
        is_costly = finder.begin(index, horizon, least_radius, is_allowed) > tuning.HIGH_COST
        has_room = len(self._steps) < self._most_steps
        may_add = has_room and (is_costly or sweep < tuning.ADDING_SWEEPS)
        self._trials.try_changes(
            step, Scrutiny(is_costly, is_costly or sweep == 0, has_room, may_add)
        )
        if (best := finder.make_best()) is None:
            return 0
        rows, gain = best
        change = _as_change(step, rows)
        self._spare_length -= self._added_length(index, change)
        self._steps[index : index + 1] = change
        return gain

    def _is_near_a_zone(self, index: int) -> bool:
        """Return whether the legs to and from this step could be moved too near a zone."""
        ends = _leg_ends(self._steps[max(index - 1, 0) : index + 2])
        return not ends or self._rehearsal.is_near_a_zone(ends[0][0], ends[-1][0])

    def _is_allowed(
        self, index: int, step: Waypoint, rows: Sequence[tuple[complex, int, float]]
    ) -> bool:
        """Return whether the new legs keep to the budget and the heights, and clear of zones."""
        change = _as_change(step, rows)
        if self._added_length(index, change) > max(self._spare_length, 0):
            return False
        onward = self._steps[index + 1 : index + 2] if len(change) < 2 else []
        # A leg that follows a loiter begins at the waypoint before that.
        before = index - 1 if isinstance(self._steps[index - 1], Waypoint) else index - 2
        steps = self._steps[before], *change, *onward
        chain = [waypoint for waypoint in steps if isinstance(waypoint, Waypoint)]
        if self._check:
            legs = ((a.distance, b.distance, a.point, b.point) for a, b in pairwise(chain))
            if any(self._check.split_at(*leg) is not None for leg in legs):
                return False
        line, zones = as_rows([waypoint.point for waypoint in chain]), self._rehearsal.zones
        return zones is None or zones.is_clear(line, tuning.MARGINS_KEPT)

    def _added_length(self, index: int, change: Sequence[Waypoint]) -> float:
        """Return the metres that a change adds to the legs, or 0 if legs are not checked."""
        if self._check is None:
            return 0
        before, after = self._steps[max(index - 1, 0) : index], self._steps[index + 1 : index + 2]
        new, old = (_leg_ends([*before, *part, *after]) for part in (change, [self._steps[index]]))
        return self._check.length(new) - self._check.length(old) if new != old else 0
