"""A sortie as the items of a mission."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from dtop.aircraft.loiters import ANGLES, Loiter
from dtop.base.arrays import Floats
from dtop.flight_profile import FlightProfile, low_altitude, settings_of
from dtop.plan.items.counting import SPEED_BAND
from dtop.plan.sortie import Sortie
from dtop.problem import Problem
from dtop.route import Route
from dtop.writers.missions import items, tuning
from dtop.writers.missions.autopilots import most_items
from dtop.writers.missions.camera import trigger_runs
from dtop.writers.missions.findings import Findings, steered
from dtop.writers.missions.items import Command, MissionItem, Position
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.plane import as_rows
from dtop.writers.missions.refitting import sortie_with_profile
from dtop.writers.missions.rehearsal import can_rehearse
from dtop.writers.missions.sparse_steps import sparse_steps
from dtop.writers.missions.waypoints import (
    Step,
    Waypoint,
    adapt_loiters_to_arduplane,
    place_steps,
)


@dataclass(frozen=True)
class Mission:
    """What one aircraft's autopilot is given, and what a rehearsal of that showed."""

    problem: Problem
    profile: FlightProfile  # it may differ from the problem's
    sortie: Sortie
    home: Position  # its height is above sea level
    steps: list[Step]  # between the take-off and the final approach
    items: list[MissionItem]
    findings: Findings | None  # None if it was not rehearsed

    @cached_property
    def polyline(self) -> Floats:
        """Return the (x, y) rows from home, through the waypoints and loiters, to any landing."""
        return self.polyline_with_centres(())

    def polyline_with_centres(self, loiters: Sequence[Loiter]) -> Floats:
        """Return the `polyline`, with a way to the centre of each of these loiters and back."""
        aircraft = self.sortie.aircraft
        points = [complex(*aircraft.home)]
        for step in self.steps:
            if isinstance(step, Loiter):
                centre, target = complex(*step.centre), points[-1]
                points.extend(centre + (target - centre) * np.exp(1j * step.side * ANGLES))
                if any(step is loiter for loiter in loiters):
                    points += centre, target
            elif not step.is_way_out:
                points.append(step.point)
        if aircraft.approach:
            points.append(complex(*aircraft.approach.ground))
        return as_rows(points)


def build_mission(problem: Problem, route: Route, profile: FlightProfile) -> Mission:
    """Return the route's mission, with the closest turn points that the item limit has room for.

    If even the fewest are too many, it has those. The waypoints are then steered, which moves them
    until a simulated flight keeps to the track. That is skipped if there are too many items, or if
    the flight is very long.
    """
    sortie = sortie_with_profile(problem, route, profile)
    writer, limit = _ItemWriter(problem, sortie, profile), most_items(profile)
    check = LegCheck(sortie, profile) if problem.terrain or profile.separation else None
    counted = []
    for steps in _ever_fewer_steps(sortie, profile, check):
        counted.append((writer.count(steps), steps))
        if counted[-1][0] <= limit:
            break
    count, steps = min(counted, key=lambda pair: pair[0])
    if count > limit and writer.pauses:  # No plan has counted those.
        writer.pauses = False
        count = writer.count(steps)
    findings = None
    # A mission with too many items would only take long to steer, and still be refused.
    if count <= limit and can_rehearse(sortie):
        steps, findings = steered(sortie, profile, check, steps, writer.count)
        # Steering is a local search, and from other turn points it may end in a better place.
        for arc_step in tuning.RETRIED_ARC_STEPS:
            if findings.severity <= 1:
                break
            start = _adapted(place_steps(sortie, profile, check, arc_step), sortie, profile)
            if writer.count(start) <= limit:
                retried = steered(sortie, profile, check, start, writer.count)
                if retried[1].severity < findings.severity:
                    steps, findings = retried
    lat, lon = problem.to_latlon(sortie.aircraft.home).tolist()
    home = lat, lon, writer.home_altitude
    return Mission(problem, profile, sortie, home, steps, writer.items(steps), findings)


def _ever_fewer_steps(
    sortie: Sortie, profile: FlightProfile, check: LegCheck | None
) -> Iterator[list[Step]]:
    """Yield the steps with ever wider turn points. Those that the plan has counted are among them.

    They fly better than the very widest, which serve only a route that no plan has counted.
    """
    *closer, widest = (partial(place_steps, sortie, profile, check, a) for a in tuning.ARC_STEPS)
    for place in (*closer, partial(sparse_steps, sortie, profile), widest):
        yield _adapted(place(), sortie, profile)


def _adapted(steps: list[Step], sortie: Sortie, profile: FlightProfile) -> list[Step]:
    """Return the steps with their loiters as the autopilot needs them."""
    if profile.autopilot != "ardupilot":
        return steps
    return adapt_loiters_to_arduplane(steps, sortie.aircraft.cruise_speed, profile)


class _ItemWriter:
    """Turns the steps of one sortie into mission items. Their heights are above home."""

    def __init__(self, problem: Problem, sortie: Sortie, profile: FlightProfile) -> None:
        self._problem, self._aircraft, self._profile = problem, sortie.aircraft, profile
        self._heights, self._home_height = sortie.heights, sortie.home_height
        self.home_altitude = self._home_height if problem.terrain else profile.home_altitude
        # Whether the mission pauses at the waypoint after each loiter; see `tuning.PX4_PAUSE`.
        self.pauses = profile.autopilot == "px4" and bool(np.ptp(sortie.heights.values))
        self._runs = trigger_runs(problem, sortie, profile)

    def count(self, steps: Sequence[Step]) -> int:
        """Return how many items the steps make."""
        return sum(1 for _ in self._in_plane(steps))

    def items(self, steps: Sequence[Step]) -> list[MissionItem]:
        """Return all items from the take-off to any landing."""
        listed = list(self._in_plane(steps))
        placed = {i: item.position for i, item in enumerate(listed) if item.position}
        latlon = self._problem.to_latlon([position[:2] for position in placed.values()]).tolist()
        for (i, (_, _, height)), (lat, lon) in zip(placed.items(), latlon, strict=True):
            listed[i] = listed[i]._replace(position=(lat, lon, height))
        return listed

    def _in_plane(self, steps: Sequence[Step]) -> Iterator[MissionItem]:
        """Yield the items with x and y for latitude and longitude, which are quicker all at once.

        If the aircraft has a speed, it is set at first, and again after each `SPEED_BAND` of
        height.
        """
        profile, speed = self._profile, self._aircraft.cruise_speed
        height, speed_set_at = self._above_home(0), -math.inf
        is_px4, has_switched_camera = profile.autopilot == "px4", False
        yield self._takeoff(height)
        for number, step in enumerate(steps, 1):
            if isinstance(step, Waypoint):
                height = self._above_home(step.distance)
            above_sea = self.home_altitude + height
            # ArduPlane may skip the second of two commands, if it is near the next waypoint.
            may_set_speed = self._aircraft.speed and not has_switched_camera
            if may_set_speed and abs(height - speed_set_at) > SPEED_BAND:
                speed_set_at = height
                yield items.speed_item(speed, above_sea)
            has_switched_camera = isinstance(step, Waypoint) and step.camera is not None
            # ArduPlane refuses to arm with this item, unless it is set to land by itself.
            if number == len(steps) and self._aircraft.approach and is_px4:
                yield MissionItem(Command.LAND_START)
            if isinstance(step, Loiter):
                centre = _position(complex(*step.centre), height)
                yield from items.loiter_items(step, centre, speed, above_sea, profile)
                continue
            yield MissionItem(Command.WAYPOINT, (0, step.radius), _position(step.point, height))
            if has_switched_camera:
                spacing = self._spacing_from(step.distance) if step.camera else 0.0
                yield items.camera_item(spacing, profile)
            # Switching the camera takes a photo too, except where PX4 stops it.
            if step.has_photo and (step.camera is None or (is_px4 and not step.camera)):
                yield items.photo_item(profile)
            if self.pauses and 1 < number < len(steps) and isinstance(steps[number - 2], Loiter):
                yield MissionItem(Command.DELAY, (tuning.PX4_PAUSE, -1, -1, -1))
        yield from self._landing()

    def _spacing_from(self, distance: float) -> float:
        """Return the metres between the photos of the camera's run that starts here."""
        return min(self._runs, key=lambda run: abs(run.start - distance)).spacing

    def _above_home(self, distance: float) -> float:
        """Return the planned height above home, at this distance along the track."""
        return round(float(self._heights.at(distance)) - self._home_height, 8)

    def _takeoff(self, height: float) -> MissionItem:
        """Return the take-off item, for a climb that ends at this height."""
        profile, top = self._profile, complex(*self._aircraft.start)
        home = complex(*self._aircraft.home)
        run = abs(top - home) / (2 if profile.vtol else 1)
        if profile.autopilot == "px4":
            run = _px4_take_off_run(run, profile)
        place = home + cmath.rect(run, cmath.phase(top - home))
        if profile.vtol:
            return MissionItem(Command.VTOL_TAKEOFF, (), _position(place, low_altitude(profile)))
        angle = self._aircraft.model.climb_angle(profile, self._aircraft.cruise_speed)
        return MissionItem(Command.TAKEOFF, (round(angle, 6),), _position(place, height))

    def _landing(self) -> Iterator[MissionItem]:
        """Yield a waypoint at the end of any descent, and the landing, if there is one."""
        profile, approach = self._profile, self._aircraft.approach
        if approach is None:
            return
        ground, joint = complex(*approach.ground), complex(*approach.joint)
        ground_height = approach.stages[0].height
        if approach.top > ground_height + low_altitude(profile):
            run = self._aircraft.model.final_run(profile, self._aircraft.cruise_speed)
            final_start = ground + cmath.rect(run, cmath.phase(joint - ground))
            height = ground_height - self._home_height + low_altitude(profile)
            yield MissionItem(Command.WAYPOINT, (0, 1), _position(final_start, height))
        command = Command.VTOL_LAND if profile.vtol else Command.LAND
        yield MissionItem(command, (), _position(ground, ground_height - self._home_height))


def _px4_take_off_run(run: float, profile: FlightProfile) -> float:
    """Return the metres from home to PX4's take-off item, which are `run` at most.

    A plane takes only its direction from the item. A VTOL flies to it before it climbs on.
    """
    furthest = settings_of(profile)["MIS_DIST_1WP"]
    if furthest > 0:
        run = min(run, tuning.FIRST_ITEM_SHARE * furthest)
    return min(run, tuning.PX4_TRANSITION) if profile.vtol else run


def _position(point: complex, height: float) -> Position:
    return point.real, point.imag, height
