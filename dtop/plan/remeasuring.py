"""Takes a track that no search has just made, and finds out whether it is a route of a problem."""

import math
from dataclasses import replace
from typing import TypeVar

from dtop.errors import InvalidPlan
from dtop.plan.envelope import with_heights
from dtop.plan.height_checks import unknown_ground
from dtop.plan.route_checks import check_poses, is_short_enough
from dtop.plan.sortie import planned_sortie
from dtop.plan.waiting import completed
from dtop.problem import Problem, scene_of
from dtop.route import Route, leg_lengths, passes_of, visit_poses

Item = TypeVar("Item")


def remeasured(problem: Problem, route: Route) -> Route | None:
    """Return the route with its length, score and heights worked out afresh for this problem.

    Its poses are kept. Its launch is reset to 0, unless windows or a deadline make that matter, and
    its waits are chosen anew. Return None if it cannot be flown.
    """
    launch = route.launch if scene_of(problem).is_timed else 0
    score = math.fsum(problem.scores[list(route.targets)])
    route = replace(route, score=score, heights=(), launch=0.0, waits=(), _problem=problem)
    try:
        check_poses(problem, route)
        route = replace(route, length=math.fsum(leg_lengths(problem, route)))
        if problem.terrain:
            # Heights are slow to find, and cannot save a route that is too long when level.
            fits = is_short_enough(problem, route)
            if not fits or unknown_ground(planned_sortie(problem, route)):
                return None
            route = with_heights(problem, route)
    except InvalidPlan:
        return None
    return completed(problem, route, launch) or (completed(problem, route) if launch else None)


def without_visit(route: Route, visit: int) -> Route | None:
    """Return the route `remeasured` without the visit at this position, or None if that fails.

    It flies straight from the visit before to the one after if it can, and else the old way.
    """
    problem, scene = route._problem, scene_of(route._problem)
    if len(route.targets) == 1:
        return None
    shorter = replace(
        route,
        targets=_without(route.targets, visit),
        headings=_without(route.headings, visit + 1),
        places=_without(route.places, visit),
    )
    detours = route.detours or ((),) * (len(route.headings) - 1)
    if visit + 1 == len(detours):  # It is the last visit of a route that ends anywhere.
        return remeasured(problem, replace(shorter, detours=route.detours[:-1]))
    is_last = visit + 1 == len(route.targets)
    direct = () if is_last else passes_of(scene, route).way_in(visit + 1, follows_on=False)
    passed = tuple(visit_poses(scene, route)[visit].tolist())
    for way in (direct, (*detours[visit], passed, *detours[visit + 1])):
        ways = (*detours[:visit], way, *detours[visit + 2 :])
        if flyable := remeasured(problem, replace(shorter, detours=ways if any(ways) else ())):
            return flyable
    return None


def _without(items: tuple[Item, ...], index: int) -> tuple[Item, ...]:
    return items[:index] + items[index + 1 :]
