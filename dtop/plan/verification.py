"""Checks a plan against its problem. It shares nothing with the search but the path kernels."""

import math

from numpy.typing import ArrayLike

from dtop.base import checks
from dtop.errors import InputError, InvalidPlan, notify
from dtop.plan.claims import check_claims
from dtop.plan.ground_doubts import ground_doubts
from dtop.plan.height_checks import check_separation
from dtop.plan.plan import Plan, Status, is_cover
from dtop.plan.route_checks import TooManyItems, check_route, check_stated
from dtop.plan.sortie import planned_sortie
from dtop.plan.time_checks import check_battery_swaps
from dtop.plan.wind_checks import check_in_wind
from dtop.problem import Problem, scene_of


def verify(result: Plan, *, wind: ArrayLike | None = None) -> None:
    """Fly each route again from the geometry alone.

    This checks the plan, and every claim about it that needs no search to refute. It cannot check
    the proof behind the bound.

    Args:
        result: The plan.
        wind: The air's velocity, as (east, north). Each route must then also keep to its budget,
            less the reserve, along the same track over the ground in this wind.

    Raises:
        InvalidPlan: A rule is broken. The message names it.
    """
    if not isinstance(result, Plan):
        raise InputError(f"result must be a dtop.Result, not {type(result).__name__}")
    check_flights(result)
    check_claims(result)
    if wind is not None:
        check_in_wind(result, checks.point("wind", wind))


def check_flights(result: Plan) -> None:
    """Check that the routes can be flown together, and that they do what the problem asks.

    It also checks the plan's score and its list of unreachable targets, and gives a notice for each
    doubt about the terrain, and for each mission of an older plan that has too many items.
    """
    problem = result.problem
    flying, visited = set[int](), set[int]()
    for route in result.routes:
        if is_cover(result):
            flying.clear()  # In a cover, a vehicle may fly again.
        _add_once("vehicle", route.vehicle, scene_of(problem).vehicles, flying, "has two routes")
        for target in route.targets:
            _add_once("target", target, len(problem.targets), visited, "is visited twice")
        try:
            check_route(problem, route)
        except InvalidPlan as fault:
            if not (isinstance(fault, TooManyItems) and _may_be_released(problem)):
                raise InvalidPlan(f"vehicle {route.vehicle}: {fault}") from None
            notify(f"Vehicle {route.vehicle}: {fault}. Solve again, for flights that all load.")
        if problem.flight and problem.terrain:
            for doubt in ground_doubts(planned_sortie(problem, route), problem.flight.altitude):
                notify(doubt)
    _check_groups(problem, visited)
    check_battery_swaps(problem, result.routes)
    check_separation(result)
    if result.routes and result.status == Status.INFEASIBLE:
        raise InvalidPlan("the status is infeasible, but there are routes")
    _check_unreachable(result, visited)
    # A search that was stopped may have no plan yet.
    if result.routes or result.status == Status.OPTIMAL:
        _check_complete(result, visited)
    check_stated("the plan's score", result.score, math.fsum(problem.scores[list(visited)]))


def _may_be_released(problem: Problem) -> bool:
    """Return whether a release that counted no items could have stated this problem.

    Its plans must still verify, and nothing in a saved plan or a pickle tells them from later ones.
    """
    flight = problem.flight
    assert flight is not None
    settings = flight.max_items, flight.wings_level, flight.camera_model
    return not (any(settings) or problem.areas or scene_of(problem).shapes.bent)


def _check_groups(problem: Problem, visited: set[int]) -> None:
    """Check that no two visited targets are of one group."""
    group_of, firsts = scene_of(problem).demands.group_of, dict[int, int]()
    for target in sorted(visited) if problem.groups else ():
        if (first := firsts.setdefault(int(group_of[target]), target)) != target:
            raise InvalidPlan(f"targets {first} and {target} are visited, and are of one group")


def _check_unreachable(result: Plan, visited: set[int]) -> None:
    """Check that the unreachable targets exist, are not visited, and are ones that had to be."""
    listed: set[int] = set()
    for target in result.unreachable:
        _add_once("target", target, len(result.problem.targets), listed, "is unreachable twice")
    if contradicted := visited & listed:
        raise InvalidPlan(f"target {min(contradicted)} is visited, but is given as unreachable")
    if not is_cover(result) and (optional := listed.difference(result.problem.required)):
        raise InvalidPlan(f"target {min(optional)} is given as unreachable, but is not required")


def _check_complete(result: Plan, visited: set[int]) -> None:
    """Check that a solve visits each required target, and a cover each that is not unreachable.

    In a group, another of those targets may stand in.
    """
    problem = result.problem
    wanted = set(range(len(problem.targets)) if is_cover(result) else problem.required)
    is_served = scene_of(problem).demands.in_groups_of(list(visited & wanted))
    missing = {target for target in wanted if not is_served[target]}
    if not is_cover(result):
        if missing:
            raise InvalidPlan(f"required target {min(missing)} is not visited")
    elif missing := missing - set(result.unreachable):
        raise InvalidPlan(f"target {min(missing)} is neither visited nor given as unreachable")


def _add_once(noun: str, index: int, count: int, taken: set[int], if_repeated: str) -> None:
    """Add an index to `taken`. Raise `InvalidPlan` if it is out of range, or is there already."""
    if not 0 <= index < count:
        raise InvalidPlan(f"{noun} {index} does not exist: the problem has {count}")
    if index in taken:
        raise InvalidPlan(f"{noun} {index} {if_repeated}")
    taken.add(index)
