"""A route from ground to ground, with its climb, its heights, its loiters and its approach.

"A flight" in "without a flight" is the problem's `FlightProfile`. The sortie's track is its whole
cruise, whereas a visit that "has a track" is one to a target such as a line.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.heights import Heights
from dtop.aircraft.loiters import Loiter, loiters_along
from dtop.aircraft.track import Track
from dtop.base.arrays import Floats
from dtop.problem import Problem, scene_of
from dtop.route import Route, cruise_of, cruise_positions, heights_of, stays_of, visit_poses
from dtop.scene.scene import Scene
from dtop.targets.passes import Passes


class Stretch(NamedTuple):
    """The distances along a sortie's track at which a visit's lead-in, entry and exit lie."""

    lead_in: float  # where the lead-in begins
    entry: float
    exit: float


@dataclass(frozen=True)
class Sortie:
    """A route with all that is needed to fly it. Distances count from the top of the climb."""

    scene: Scene
    route: Route
    aircraft: Aircraft  # with its climb and its approach
    track: Track  # from the end of the climb to the beginning of the approach
    visits: list[int]  # where each target stands among the track's poses
    heights: Heights

    @property
    def stays(self) -> Floats:
        """Return the seconds of each visit's service and wait, as they were asked for."""
        return stays_of(self.scene, self.route)

    @property
    def loiters(self) -> dict[int, Loiter]:
        """Return the loiters by their visits' positions in the route. Without a flight, none."""
        if not self.aircraft.least_loiter:
            return {}
        zones, ground = self.scene.zones, self.scene.ground
        return loiters_along(self.aircraft, zones, ground, self.track, self.visits, self.stays)

    @cached_property
    def passes(self) -> Passes:
        """Return the pass of each visit, with this aircraft's lead-ins."""
        shapes = self.scene.shapes.at(list(self.route.targets))
        return shapes.flown(self.aircraft, visit_poses(self.scene, self.route))

    @property
    def stretches(self) -> dict[int, Stretch]:
        """Return the stretch of each visit that has a track, by its position in the route.

        A lead-in may overlap the track before, if it follows straight on from that.
        """
        exits = self.track.distances[self.visits]
        entries = exits - self.passes.lengths
        rows = np.column_stack([entries - self.passes.lead_ins, entries, exits]).tolist()
        return {i: Stretch(*rows[i]) for i in np.flatnonzero(self.passes.are_runs).tolist()}

    @property
    def lines(self) -> dict[int, Stretch]:
        """Return the `stretches` of the lines. They may curve, and so may their lead-ins."""
        level = self.level_passes
        return {visit: stretch for visit, stretch in self.stretches.items() if visit not in level}

    @property
    def level_passes(self) -> dict[int, Stretch]:
        """Return the `stretches` of the points that are passed level. Each is at its entry."""
        are_level = self.scene.shapes.at(list(self.route.targets)).are_passed_level
        return {visit: stretch for visit, stretch in self.stretches.items() if are_level[visit]}

    @property
    def home_height(self) -> float:
        """Return the launch point's height above sea level, or 0 without a flight."""
        return self.aircraft.climb.stages[0].height if self.aircraft.climb else 0

    @property
    def cruise_length(self) -> float:
        """Return the track's length with the service at targets and the slant of its slopes."""
        service = self.aircraft.service(self.stays).sum()
        return float(self.track.length + self.heights.slant() + service)

    @property
    def cruise_cost(self) -> float:
        """Return the length that the cruise takes from the budget, with its climbs' power."""
        return self.cruise_length + self.aircraft.climb_cost * self.heights.climb

    @property
    def used(self) -> float:
        """Return the length that the whole flight takes from the budget."""
        return self.cruise_cost + sum(terminal.cost for terminal in self.aircraft.terminals)

    @property
    def share_left(self) -> float:
        """Return the share of the whole budget that is left at the end, with any reserve."""
        return 1 - self.used / self.aircraft.whole_budget

    @property
    def total_climb(self) -> float:
        """Return the metres of all its climbs together, from the ground on."""
        take_off = self.aircraft.climb.top - self.home_height if self.aircraft.climb else 0
        return take_off + self.heights.climb

    @property
    def seconds(self) -> float:
        """Return the time from the launch to the touchdown, or to the route's end."""
        in_terminals = sum(terminal.seconds for terminal in self.aircraft.terminals)
        return self.cruise_length / self.aircraft.cruise_speed + in_terminals


def planned_sortie(problem: Problem, route: Route) -> Sortie:
    """Return the route as the problem's own flight profile has it flown."""
    scene = scene_of(problem)
    aircraft, track = scene.aircraft(route.vehicle), cruise_of(problem, route)
    heights = heights_of(problem, route, track)
    return Sortie(scene, route, aircraft, track, cruise_positions(route), heights)
