"""The changes that steering tries at one waypoint, for each autopilot.

A radius is an acceptance radius, within which a waypoint counts as reached.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from dtop.writers.missions import tuning
from dtop.writers.missions._changes import ChangeFinder, Move
from dtop.writers.missions.waypoints import TIGHTEST_ACCEPTANCE, Waypoint, acceptance_radius


class Scrutiny(NamedTuple):
    """How hard the search looks at one waypoint."""

    is_costly: bool  # the flight from there is poor
    is_thorough: bool  # every size of a move is tried, and not only while it gains
    has_room: bool  # for another item
    may_add: bool  # it has room, and a new waypoint is worth trying


class Trials(ABC):
    """Offers a `ChangeFinder` the changes that can lead one autopilot better."""

    def __init__(self, finder: ChangeFinder, speed: float) -> None:
        self._finder, self._speed = finder, speed

    def least_radius(self, step: Waypoint) -> int:
        """Return the metres under which the step's radius may not be set."""
        return step.radius

    @abstractmethod
    def try_changes(self, step: Waypoint, scrutiny: Scrutiny) -> None:
        """Try the changes at the step, at which the finder has begun."""

    def _try_sizes(self, move: Move, sizes: tuple[float, ...], scrutiny: Scrutiny) -> None:
        (self._finder.try_each if scrutiny.is_thorough else self._finder.try_downhill)(move, sizes)


class ArduPlaneTrials(Trials):
    """ArduPlane looks some 70 m ahead, and levels the wings towards a waypoint that it must pass.

    So with evenly spaced waypoints it swings wide after a target, and misses one that follows soon.
    """

    def least_radius(self, step: Waypoint) -> int:
        if _leads_in(step):
            return TIGHTEST_ACCEPTANCE
        if step.may_bend:
            return acceptance_radius(tuning.LEAST_BEND_RADIUS * self._speed)
        return max(step.least_radius, acceptance_radius(tuning.LEAST_RADIUS * self._speed))

    def try_changes(self, step: Waypoint, scrutiny: Scrutiny) -> None:
        self._try_moves(step, scrutiny)
        if _leads_in(step):
            self._finder.try_radii(tuning.LEAD_IN_RADII)
        if scrutiny.may_add:
            self._try_additions(step)
        if scrutiny.is_costly and step.may_bend:
            self._try_in_a_bend(step, scrutiny)

    def _try_moves(self, step: Waypoint, scrutiny: Scrutiny) -> None:
        """Try the step removed, moved and with other radii, as far as it may be."""
        if not step.is_fixed:
            self._finder.try_removal()
            self._try_sizes(Move.SIDE_STEP, tuning.SIDE_STEPS, scrutiny)
            self._try_sizes(Move.SHIFT, tuning.SHIFTS, scrutiny)
            self._try_sizes(Move.SHIFT_AND_RESIZE, tuning.SHIFTS, scrutiny)
        if not step.is_target:
            self._try_sizes(Move.RESIZE, tuning.RADIUS_STEPS, scrutiny)
            if scrutiny.is_thorough:
                self._finder.try_radii(tuning.BEND_RADII if step.is_along_line else tuning.RADII)

    def _try_additions(self, step: Waypoint) -> None:
        """Try a new waypoint before the step, unless that would bend a line.

        Guidance eases a turn too soon, and so overshoots the line that ends it. A short leg that
        points into the turn keeps it up, if the start of the lead-in counts as reached late enough.
        """
        finder = self._finder
        for seconds in tuning.LEAD_IN_RADII if _leads_in(step) else ():
            radius = seconds * self._speed
            finder.try_additions(tuning.LEAD_IN_ADDITIONS, tuning.ADDED_RADII, radius)
        if not step.is_along_line:
            finder.try_additions(tuning.ADDITIONS, tuning.ADDED_RADII, step.radius)

    def _try_in_a_bend(self, step: Waypoint, scrutiny: Scrutiny) -> None:
        """Try a bend's waypoint moved aside, or with a short slanted leg before it.

        Legs along a tight curve demand too little of an aircraft that skids, whatever their radii,
        so it flies wide. These changes leave the line, and must be worth the ground that they lose.
        """
        self._finder.charge_for_area(tuning.AREA_COST)
        self._finder.try_each(Move.SIDE_STEP, tuning.BEND_SIDE_STEPS)
        if scrutiny.has_room:
            for radius in (step.radius, *(self._speed * s for s in tuning.LATE_RADII)):
                self._finder.try_additions(tuning.BEND_ADDITIONS, tuning.ADDED_RADII, radius)


class PX4Trials(Trials):
    """PX4 ignores radii, so only places count. They must suit its early and its late switching."""

    def try_changes(self, step: Waypoint, scrutiny: Scrutiny) -> None:
        finder, radii = self._finder, (tuning.LOOK_AHEAD,)
        if not step.is_fixed:
            finder.try_removal()
            self._try_sizes(Move.SHIFT, tuning.SHIFTS, scrutiny)
            self._try_sizes(Move.SIDE_STEP, tuning.SIDE_STEPS, scrutiny)
        if scrutiny.may_add and not step.is_along_line:
            finder.try_additions(tuning.PX4_ADDITIONS, radii, step.radius)
        if step.may_bend:
            finder.charge_for_area(tuning.PX4_AREA_COST)
            finder.try_each(Move.SIDE_STEP, tuning.BEND_SIDE_STEPS)
            if scrutiny.is_costly and scrutiny.has_room:
                finder.try_additions(tuning.BEND_ADDITIONS, radii, step.radius)


TRIALS: dict[str, Callable[[ChangeFinder, float], Trials]] = {
    "ardupilot": ArduPlaneTrials,
    "px4": PX4Trials,
}


def _leads_in(step: Waypoint) -> bool:
    return step.begins_lead_in and not (step.is_target or step.least_radius)
