"""Checks a plan against its timetable: the windows, the deadline and the battery swaps."""

import math
from collections.abc import Sequence

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.tolerances import BUDGET_SLACK
from dtop.errors import InvalidPlan
from dtop.problem import Problem, scene_of
from dtop.route import Route


def check_waits(problem: Problem, route: Route) -> None:
    """Raise `InvalidPlan` for waits that are malformed, or that the problem has no times for."""
    if not route.waits:
        return
    if scene_of(problem).timetable is None:
        raise InvalidPlan("the route has waits, but the problem has no times")
    are_valid = (0 <= wait < math.inf for wait in route.waits)
    if len(route.waits) != len(route.targets) or not all(are_valid):
        raise InvalidPlan("waits must hold the seconds, from 0 up, for each target")


def check_times(problem: Problem, route: Route) -> None:
    """Raise `InvalidPlan` if the route misses a window or the deadline. Its track must be sound."""
    timetable = scene_of(problem).timetable
    if timetable is None or not timetable.binds:
        return
    arrivals, targets = np.array(route.arrivals), list(route.targets)
    for are_missed, limits, verb in (
        (arrivals < timetable.earliest[targets] * (1 - BUDGET_SLACK), timetable.earliest, "opens"),
        (arrivals > timetable.latest[targets] * (1 + BUDGET_SLACK), timetable.latest, "closes"),
    ):
        for visit in np.flatnonzero(are_missed).tolist():
            reached = f"target {targets[visit]} is reached at {arrivals[visit]} s"
            raise InvalidPlan(f"{reached}, but its window {verb} at {limits[targets[visit]]} s")
    if (back := landing_of(route)) > timetable.deadline * (1 + BUDGET_SLACK):
        raise InvalidPlan(f"the route ends at {back} s, after the deadline, {timetable.deadline} s")


def check_battery_swaps(problem: Problem, routes: Sequence[Route]) -> None:
    """Raise `InvalidPlan` if a vehicle is launched again before its battery has been swapped."""
    if (timetable := scene_of(problem).timetable) is None:
        return
    ready: dict[int, float] = {}
    for route in sorted(routes, key=lambda route: (route.launch, landing_of(route))):
        if route.launch < ready.get(route.vehicle, 0) * (1 - BUDGET_SLACK):
            raise InvalidPlan(
                f"vehicle {route.vehicle} is launched at {route.launch} s, but after its last "
                f"flight and a battery swap it is ready at {ready[route.vehicle]} s"
            )
        ready[route.vehicle] = landing_of(route) + timetable.battery_swap


def landing_of(route: Route) -> float:
    """Return the seconds from time 0 at which the route ends. Its vehicle must have a speed."""
    duration = route.duration
    assert duration is not None
    return route.launch + duration


def time_to_spare(route: Route) -> tuple[Floats, Floats]:
    """Return, by visit, the seconds since its window opened, and those until it closes.

    Either is infinite where the window has no such end. The problem must have times.
    """
    timetable, targets = scene_of(route._problem).timetable, list(route.targets)
    assert timetable is not None
    arrivals, earliest = np.array(route.arrivals), timetable.earliest[targets]
    since = np.where(earliest > 0, arrivals - earliest, math.inf)
    return since.clip(0), (timetable.latest[targets] - arrivals).clip(0)


def least_spare(route: Route) -> tuple[float, float]:
    """Return by how many seconds the whole route could be earlier, and by how many later."""
    timetable = scene_of(route._problem).timetable
    assert timetable is not None
    since, until = time_to_spare(route)
    before_deadline = max(timetable.deadline - landing_of(route), 0)
    return float(since.min()), min(float(until.min()), before_deadline)
