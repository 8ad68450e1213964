"""Whether a mission's straight legs keep what the plan's curves do: clearance, slopes and range."""

import math
from collections.abc import Sequence

import numpy as np

from dtop.aircraft.heights import Stations
from dtop.base import tolerances
from dtop.flight_profile import FlightProfile, settings_of
from dtop.plan.leg_heights import excess_heights
from dtop.plan.sortie import Sortie
from dtop.world.terrain.ground import LEG_ERROR
from dtop.writers.missions.plane import as_rows

HEIGHT_ROUNDING = 0.05  # metres lost in a mission's rounded numbers, and between stations
AFTER_LOITER = 0.6  # share of PX4's tolerance by which the next waypoint's height may differ
STEEPEST = 0.995  # share of the aircraft's slopes that a leg may use, so no rounding passes them


class LegCheck:
    """A check of straight legs against a plan that has terrain or a separation.

    With neither, it checks only their length.

    The aircraft flies each leg at an even slope, between the plan's heights at its ends. Legs are
    compared with the plan at its stations, which are close samples of the track.
    """

    def __init__(self, sortie: Sortie, profile: FlightProfile | None = None) -> None:
        """With a `profile`, legs must also be sound where its autopilot flies them as steps."""
        self._least_slope = least_sloped_change(profile) if profile else 0
        stations, self._sortie = Stations.along(sortie.track), sortie
        model, slopes = sortie.aircraft.model, sortie.aircraft.slopes
        self._up, self._down = (STEEPEST / model.slope_share * slope for slope in slopes)
        self._straying = model.straying
        self._distances, self._heights = stations.distances, sortie.heights.at(stations.distances)
        self._points = stations.poses[:, 0] + 1j * stations.poses[:, 1]
        self._ground_distances = np.append(0, np.abs(np.diff(self._points)).cumsum())
        self._lag_run = model.height_lag * sortie.aircraft.cruise_speed
        self._keeps_apart = bool(profile and profile.separation)
        self._holds_heights = bool(sortie.scene.ground) or self._keeps_apart or profile is None
        # PX4 goes on from a loiter as if to circle at the next waypoint, unless it has its height.
        self._loiters, self._after_loiter = loiter_distances(sortie), np.inf
        if profile and profile.autopilot == "px4":
            self._after_loiter = AFTER_LOITER * settings_of(profile)["NAV_FW_ALT_RAD"]
        self._lowest = np.full(len(self._points), -np.inf)
        if sortie.scene.ground and self._least_slope:
            self._lowest = sortie.scene.ground.least_heights(stations.poses[:, :2]) - LEG_ERROR

    def length(self, waypoints: Sequence[tuple[float, complex]]) -> float:
        """Return the length through the air, with climbs, of the legs between the waypoints.

        Each waypoint is its distance along the track, and its point.
        """
        distances, places = zip(*waypoints, strict=True)
        points = as_rows(places)
        rises = np.diff(np.interp(distances, self._distances, self._heights))
        return float(np.hypot(self._sortie.aircraft.straight(points[:-1], points[1:]), rises).sum())

    def spare_length(self, waypoints: Sequence[tuple[float, complex]]) -> float:
        """Return the metres by which a whole mission's legs may grow within the budget.

        `waypoints` are as in `length`. The reserve counts as part of the budget here.
        """
        sortie = self._sortie
        planned = sortie.track.length + float(sortie.heights.slant())
        spare = sortie.aircraft.whole_budget - sortie.used
        if (approach := sortie.aircraft.approach) and (descent := approach.descent):
            spare -= math.hypot(*descent) - descent[1]  # No plan times the slant of that.
        return spare + planned - self.length(waypoints)

    def split_at(self, first: float, last: float, start: complex, goal: complex) -> float | None:
        """Return the track distance at which a leg needs another waypoint, or None if it is sound.

        The leg runs from `start` to `goal`, and stands for the track between the distances `first`
        and `last`. It must keep near the plan's heights and its track, and not be too steep.
        """
        if not self._holds_heights:
            return None
        inside = self._stations_inside(first, last)
        start_height, goal_height = np.interp((first, last), self._distances, self._heights)
        rise, run = goal_height - start_height, abs(goal - start)
        if inside.stop > inside.start:
            begin, end = np.interp((first, last), self._distances, self._ground_distances)
            shares = (self._ground_distances[inside] - begin) / (end - begin)
            errors = np.abs(start_height + shares * rise - self._heights[inside])
            if errors.max() > LEG_ERROR - HEIGHT_ROUNDING:
                return float(self._distances[inside][errors.argmax()])
            off_track = np.abs(start + shares * (goal - start) - self._points[inside])
            if off_track.max() > self._straying:
                return (first + last) / 2
            if self._is_over_max_height(start, goal, start_height, goal_height):
                return (first + last) / 2
            if first in self._loiters and abs(rise) > self._after_loiter:
                return first + STEEPEST * (last - first) * min(self._after_loiter / abs(rise), 0.5)
            if self.is_bad_step(first, last, run):
                return (first + last) / 2
        if self._sortie.aircraft.wind_share:
            # The slope must hold over the ground and through the air.
            run = min(run, float(self._sortie.aircraft.straight(*as_rows([start, goal]))))
        return None if -self._down * run <= rise <= self._up * run else (first + last) / 2

    def is_bad_step(self, first: float, last: float, run: float) -> bool:
        """Return whether a leg is flown as a step, and is then too low or leaves its layer.

        It is `run` metres long, and stands for the track between the distances `first` and `last`.
        """
        if not self._least_slope:
            return False
        start_height, goal_height = np.interp((first, last), self._distances, self._heights)
        rise, inside = float(goal_height - start_height), self._stations_inside(first, last)
        if not LEG_ERROR - HEIGHT_ROUNDING < abs(rise) < self._least_slope:
            return False
        if rise < 0 and goal_height < self._lowest[inside].max(initial=-np.inf) + HEIGHT_ROUNDING:
            return True
        # The aircraft takes its time over a step, and a separation allows for as much again.
        return self._keeps_apart and abs(rise) * (run - 2 * self._lag_run) > LEG_ERROR * run

    def _is_over_max_height(
        self, start: complex, goal: complex, start_height: float, goal_height: float
    ) -> bool:
        """Return whether the leg itself is too high, where it leaves the track for lower ground."""
        scene = self._sortie.scene
        if scene.ground is None or not scene.has_band:
            return False
        ends = np.array(
            [(start.real, start.imag, start_height), (goal.real, goal.imag, goal_height)]
        )
        return bool(excess_heights(scene.ground, ends)[0] > -HEIGHT_ROUNDING)

    def _stations_inside(self, first: float, last: float) -> slice:
        span = first + tolerances.AT_LEG_END, last - tolerances.AT_LEG_END
        return slice(*np.searchsorted(self._distances, span))


def loiter_distances(sortie: Sortie) -> set[float]:
    """Return the distances along the track at which loiters begin."""
    return set(sortie.track.distances[sortie.visits][sortie.stays > 0].tolist())


def least_sloped_change(profile: FlightProfile) -> float:
    """Return the metres of height under which the autopilot takes a leg's change at once."""
    if profile.autopilot != "ardupilot":
        return 0
    return (settings_of(profile)["ALT_SLOPE_MIN"] or np.inf) + HEIGHT_ROUNDING
