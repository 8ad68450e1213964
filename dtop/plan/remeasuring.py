"""Takes a track that no search has just made, and finds out whether it is a route of a problem."""

import math
from dataclasses import replace

from dtop.errors import InvalidPlan
from dtop.plan.envelope import with_heights
from dtop.plan.height_checks import unknown_ground
from dtop.plan.route_checks import check_poses, check_route, is_short_enough
from dtop.plan.sortie import planned_sortie
from dtop.problem import Problem
from dtop.route import Route, leg_lengths


def remeasured(problem: Problem, route: Route) -> Route | None:
    """Return the route with its length, score and heights worked out afresh for this problem.

    Its poses are kept, and its launch time is reset to 0. Return None if it cannot be flown.
    """
    score = math.fsum(problem.scores[list(route.targets)])
    route = replace(route, score=score, heights=(), launch=0.0, _problem=problem)
    try:
        check_poses(problem, route)
        route = replace(route, length=math.fsum(leg_lengths(problem, route)))
        if problem.terrain:
            # Heights are slow to find, and cannot save a route that is too long when level.
            fits = is_short_enough(problem, route)
            if not fits or unknown_ground(planned_sortie(problem, route)):
                return None
            route = with_heights(problem, route)
        check_route(problem, route)
    except InvalidPlan:
        return None
    return route
