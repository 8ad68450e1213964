"""Flies one route again, and checks it against its aircraft's limits and the zones."""

import cmath
import math
from itertools import pairwise

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.clearance import all_keep_clear
from dtop.aircraft.loiters import have_room
from dtop.base import tolerances
from dtop.base.checks import LARGEST_LENGTH
from dtop.errors import InvalidPlan
from dtop.plan.height_checks import check_heights
from dtop.plan.items.counting import item_share, items_of
from dtop.plan.items.least import item_limit
from dtop.plan.place_checks import check_lines, check_places
from dtop.plan.time_checks import check_times, check_waits
from dtop.problem import Problem, scene_of
from dtop.route import (
    Route,
    cruise_poses,
    leg_lengths,
    slope_cost,
    stays_of,
    target_positions,
    track_of,
)


class TooManyItems(InvalidPlan):
    """A route is sound but for its mission, which has more items than the limit."""


def check_poses(problem: Problem, route: Route) -> None:
    """Check that the route has a track at all, between the right ends and through its targets."""
    _check_headings_and_detours(scene_of(problem).aircraft(route.vehicle), route)
    check_places(problem, route)


def check_route(problem: Problem, route: Route, *, is_level: bool = False) -> None:
    """Raise `InvalidPlan` unless the route can be flown, and states its true length and score.

    If `is_level`, its heights, its launch time and its items are not checked.
    """
    scene = scene_of(problem)
    aircraft = scene.aircraft(route.vehicle)
    check_poses(problem, route)
    check_waits(problem, route)
    _check_sensors(problem, route)
    length, service = _length_and_service(problem, route)
    if scene.distances is not None and any(route.detours):
        raise InvalidPlan("the route has detours, but the problem's legs are given as distances")
    if length == math.inf:
        raise InvalidPlan("the route flies a leg that the distances ban")
    check_lines(problem, route)
    if not is_level:
        check_heights(problem, route)
    if not _fits(aircraft, length + service + (slopes := slope_cost(problem, route))):
        stays = "service and waits" if route.waits else "service"
        used = f"length, {length}," + (f" with {service} for {stays}," if service else "")
        used += f" with {slopes} for its slopes," if slopes else ""
        budget = f"the budget{aircraft.deductions}, {aircraft.budget}"
        raise InvalidPlan(f"the route's {used} is over {budget}")
    if scene.zones is not None:
        track = track_of(problem, route)
        if not all_keep_clear(scene.zones, track.flyer, track.poses):
            raise InvalidPlan("the route enters a keep-out zone, or its clearance")
        visits = track.poses[target_positions(route)]
        if not have_room(aircraft, scene.zones, visits, stays_of(scene, route)).all():
            raise InvalidPlan("a loiter enters a keep-out zone, or its clearance")
    length += sum(terminal.length for terminal in aircraft.terminals)
    check_stated("the route's length", route.length, length)
    check_stated("the route's score", route.score, math.fsum(problem.scores[list(route.targets)]))
    check_times(problem, route)
    if problem.flight and not is_level:
        count, limit = items_of(problem, route), item_limit(problem.flight)
        if count > limit:
            raise TooManyItems(f"its mission needs {count:,} items, and the limit is {limit:,}")


def is_within_budget(problem: Problem, route: Route) -> bool:
    """Return whether the route is short enough, and its mission within the limit on items."""
    return is_short_enough(problem, route) and item_share(problem, route) <= 1


def is_short_enough(problem: Problem, route: Route) -> bool:
    """Return whether the route fits its vehicle's budget, with its service and its slopes."""
    aircraft = scene_of(problem).aircraft(route.vehicle)
    used = sum(_length_and_service(problem, route)) + slope_cost(problem, route)
    return _fits(aircraft, used)


def _fits(aircraft: Aircraft, used: float) -> bool:
    return used <= aircraft.budget * (1 + tolerances.BUDGET_SLACK)


def _length_and_service(problem: Problem, route: Route) -> tuple[float, float]:
    """Return the cruise's length as seen from above, and the length that its service costs."""
    scene = scene_of(problem)
    aircraft = scene.aircraft(route.vehicle)
    if scene.distances is None:
        poses = cruise_poses(problem, route).tolist()
        length = math.fsum(_retrace_leg(aircraft, *leg) for leg in pairwise(poses))
    else:
        length = math.fsum(leg_lengths(problem, route))
    return length, math.fsum(aircraft.service(stays_of(scene, route)))


def _check_sensors(problem: Problem, route: Route) -> None:
    scene = scene_of(problem)
    aircraft = scene.aircraft(route.vehicle)
    for target in route.targets if problem.needs else ():
        if lacking := scene.demands.sensors_for(target) - aircraft.sensors:
            sensor = repr(min(lacking))
            raise InvalidPlan(f"target {target} needs the sensor {sensor}, which it does not carry")


def _check_headings_and_detours(aircraft: Aircraft, route: Route) -> None:
    """Check that the headings and detours are well formed, and that fixed headings are kept."""
    needed, given = len(route.targets) + (2 if aircraft.end else 1), len(route.headings)
    if not route.targets:
        raise InvalidPlan("the route visits nothing")
    if given != needed:
        raise InvalidPlan(f"{len(route.targets)} targets need {needed} headings, not {given}")
    if not all(map(math.isfinite, route.headings)):
        raise InvalidPlan("a heading is not a finite number")
    poses = [pose for detour in route.detours for pose in detour]
    are_valid = (len(pose) == 3 and np.abs(pose).max() < LARGEST_LENGTH for pose in poses)
    if len(route.detours) not in (0, needed - 1) or not all(are_valid):
        raise InvalidPlan(f"detours must hold poses (x, y, heading) for each of {needed - 1} legs")
    for name, fixed, stated in (
        ("start", aircraft.start_heading, route.headings[0]),
        ("end", aircraft.end_heading, route.headings[-1]),
    ):
        error = 0 if fixed is None else abs(cmath.rect(1, fixed) - cmath.rect(1, stated))
        if error > tolerances.AGREEMENT:
            raise InvalidPlan(f"the {name} heading is {stated}, but must be {fixed}")


def _retrace_leg(aircraft: Aircraft, start: list[float], goal: list[float]) -> float:
    """Follow a leg piece by piece, and return its length through the air.

    Raise `InvalidPlan` unless it arrives at the goal, so that the path kernel need not be trusted.
    Points and directions are complex numbers here.
    """
    origin, end, radius = complex(*start[:2]), complex(*goal[:2]), aircraft.turn_radius
    if radius == 0:
        return float(aircraft.straight((origin.real, origin.imag), (end.real, end.imag)))
    pieces = aircraft.flyer.pieces(start, goal)
    leg_length = math.fsum(length for _, length in pieces)
    moved, nose = complex(*aircraft.drift) * leg_length, cmath.rect(1, start[2])
    for turn, length in pieces:  # A turn is 1 to the left, -1 to the right, and 0 straight on.
        turned = nose * cmath.rect(1, turn * length / radius)
        moved += -1j * turn * radius * (turned - nose) if turn else length * nose
        nose = turned
    size = max(abs(origin), abs(end), leg_length if aircraft.wind_share else 0)
    rounding = (tolerances.SNAP_PER_COORDINATE + tolerances.SNAP_ANGLE) * size
    # A snap is the rounding by which the path kernel may miss a goal; see `dtop._dubins`.
    allowed = tolerances.ARRIVAL_SNAPS * (tolerances.SNAP_PER_RADIUS * radius + rounding)
    heading_error = abs(nose - cmath.rect(1, goal[2]))
    if abs(origin + moved - end) > allowed or heading_error > tolerances.AGREEMENT:
        raise InvalidPlan(f"the leg from {tuple(start)} does not arrive at {tuple(goal)}")
    return leg_length


def check_stated(what: str, stated: float, true: float) -> None:
    """Raise `InvalidPlan` unless the stated figure, which `what` names, is the true one."""
    if not math.isclose(stated, true, rel_tol=tolerances.AGREEMENT):
        raise InvalidPlan(f"{what} is given as {stated}, but is {true}")
