"""Gives the scheduling of a team's separation its share of the time limit."""

import math
import time
from collections.abc import Sequence

from dtop.errors import notify
from dtop.plan.encounters import sample_step
from dtop.plan.schedule import Schedule
from dtop.plan.timetabling import timetabled
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.solving.driver import Driver
from dtop.solving.supervisor import FIRST_PLAN_SECONDS

# This time is kept back from the search. More gives earlier launches, and a poorer plan.
SECONDS_PER_AIRCRAFT = 0.02
SECONDS_PER_PAIR_AND_SAMPLE = 4e-6
MOST_SHARE = 0.4  # of the time limit
CHECKING_SHARE = 0.25  # of the time that is kept back, for `verify`
SECONDS_AFTER_STOP = 1.0  # With less, more aircraft must wait until all the others are down.


def time_for_schedule(problem: Problem, time_limit: float) -> float:
    """Return the seconds before the time limit at which the search must end."""
    scene = scene_of(problem)
    count = min(scene.vehicles, len(problem.targets))
    if problem.flight is None or problem.flight.separation is None or count < 2:
        return 0
    longest_flight = max(aircraft.whole_budget for aircraft in scene.fleet)
    samples = longest_flight / sample_step(problem.flight.separation[0])
    seconds = count * (SECONDS_PER_AIRCRAFT + SECONDS_PER_PAIR_AND_SAMPLE * count * samples)
    return min(seconds, MOST_SHARE * time_limit)


def kept_apart(driver: Driver, routes: Sequence[Route], time_limit: float) -> tuple[Route, ...]:
    """Return the routes with safe launches and layers, however little of the time is left."""
    problem, is_cover = driver.stops.problem, driver.incumbent.objective.is_cover
    if scene_of(problem).is_timed:
        return tuple(routes)  # The incumbent takes no others, since a delay may cost a target.
    if scene_of(problem).timetable and is_cover:
        return timetabled(problem, routes, is_cover=True)
    deadline = driver.begun + time_limit - CHECKING_SHARE * time_for_schedule(problem, time_limit)
    placing_deadline = max(deadline, time.monotonic() + FIRST_PLAN_SECONDS)
    stopped_at = math.inf

    def seconds_since_stop() -> float:
        nonlocal stopped_at
        if driver.is_asked_to_stop():
            stopped_at = min(stopped_at, time.monotonic())
        return time.monotonic() - stopped_at

    schedule = Schedule(problem, routes)
    driver.next_report = time.monotonic()  # The caller may want to stop before the first placing.
    if not schedule.place(
        lambda: seconds_since_stop() < SECONDS_AFTER_STOP and time.monotonic() < placing_deadline
    ):
        notify(
            "The separation was scheduled in a hurry, so some aircraft wait until the others "
            "are down. A longer time limit gives earlier launches, and so does an export with "
            "the same separation."
        )
    schedule.improve(lambda: not driver.is_asked_to_stop() and time.monotonic() < deadline)
    return schedule.routes
