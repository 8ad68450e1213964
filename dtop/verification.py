"""Checks a plan against its problem. It shares nothing with the search but the Dubins kernel."""

import cmath
import math
from itertools import pairwise

from dtop import _dubins, tolerances
from dtop.errors import InputError, InvalidPlan
from dtop.problem import Problem
from dtop.result import Result, Status
from dtop.route import Route, poses_along

AGREEMENT = 1e-9  # share by which a stated length or score may differ from the true one


def verify(result: Result) -> None:
    """Fly each route again from the geometry alone.

    This checks the plan, and that the bound and the status agree with it. It cannot check the
    proof behind the bound.

    Raises:
        InvalidPlan: A rule is broken. The message names it.
    """
    if not isinstance(result, Result):
        raise InputError(f"result must be a dtop.Result, not {type(result).__name__}")
    problem = result.problem
    vehicles: set[int] = set()
    visited: set[int] = set()
    for route in result.routes:
        _claim("vehicle", route.vehicle, problem.vehicles, vehicles, "has two routes")
        for target in route.targets:
            _claim("target", target, len(problem.targets), visited, "is visited twice")
        try:
            _check_route(problem, route)
        except InvalidPlan as fault:
            raise InvalidPlan(f"vehicle {route.vehicle}: {fault}") from None
    _check_stated("the plan's score", result.score, math.fsum(problem.scores[list(visited)]))
    if not result.bound >= result.score * (1 - AGREEMENT):
        raise InvalidPlan(f"the bound, {result.bound}, is below the score, {result.score}")
    if result.status == Status.OPTIMAL and result.bound > result.score * (1 + AGREEMENT):
        raise InvalidPlan(
            f"the status is optimal, but the bound, {result.bound}, "
            f"is above the score, {result.score}"
        )


def _claim(kind: str, index: int, count: int, taken: set[int], repeated: str) -> None:
    if not 0 <= index < count:
        raise InvalidPlan(f"{kind} {index} does not exist: the problem has {count}")
    if index in taken:
        raise InvalidPlan(f"{kind} {index} {repeated}")
    taken.add(index)


def _check_route(problem: Problem, route: Route) -> None:
    if len(route.headings) != len(route.targets) + 2:
        raise InvalidPlan(
            f"{len(route.targets)} targets need {len(route.targets) + 2} headings, "
            f"not {len(route.headings)}"
        )
    if not all(map(math.isfinite, route.headings)):
        raise InvalidPlan("a heading is not a finite number")
    poses = poses_along(problem, route.targets, route.headings).tolist()
    length = math.fsum(_fly(start, goal, problem.turn_radius) for start, goal in pairwise(poses))
    if length > problem.budget * (1 + tolerances.BUDGET_SLACK):
        raise InvalidPlan(f"the route's length, {length}, is over the budget, {problem.budget}")
    _check_stated("the route's length", route.length, length)
    _check_stated("the route's score", route.score, math.fsum(problem.scores[list(route.targets)]))


def _fly(start: list[float], goal: list[float], radius: float) -> float:
    """Follow a leg piece by piece, see that it arrives, and return its length."""
    origin, end = complex(*start[:2]), complex(*goal[:2])
    if radius == 0:
        return abs(end - origin)
    pieces = _dubins.pieces(start, goal, radius)
    moved, nose = 0j, cmath.rect(1, start[2])
    for turn, length in pieces:
        turned = nose * cmath.rect(1, turn * length / radius)
        moved += -1j * turn * radius * (turned - nose) if turn else length * nose
        nose = turned
    allowed = 100 * (
        tolerances.SNAP_PER_RADIUS * radius
        + (tolerances.SNAP_PER_COORDINATE + tolerances.SNAP_ANGLE) * max(abs(origin), abs(end))
    )
    if abs(origin + moved - end) > allowed or abs(nose - cmath.rect(1, goal[2])) > AGREEMENT:
        raise InvalidPlan(f"the leg from {tuple(start)} does not arrive at {tuple(goal)}")
    return math.fsum(length for _, length in pieces)


def _check_stated(what: str, stated: float, true: float) -> None:
    if not math.isclose(stated, true, rel_tol=AGREEMENT):
        raise InvalidPlan(f"{what} is given as {stated}, but is {true}")
