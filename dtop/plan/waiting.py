"""Gives a route of fixed track the launch and the waits that keep its windows.

A *delay* is the launch time and all waits so far, so a window limits the delay at its target. The
vehicle waits at a target that it has served. With a flight it loiters there, which takes one lap at
least, and needs room. So it launches late where it can, and waits as little as it must.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dtop.aircraft.loiters import have_room
from dtop.base.arrays import Floats
from dtop.base.tolerances import BUDGET_SLACK, ENTRY_MISS_SHARE
from dtop.errors import InvalidPlan
from dtop.plan.circling import Blocked, with_laps_and_heights
from dtop.plan.route_checks import check_route
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.problem import Problem, scene_of
from dtop.route import Route

WIDEST_MARGIN = 0.4  # share of a window's width, at each end; a half would leave no choice of waits


class _Run(NamedTuple):
    """Visits in a row with one delay, and what the runs before them allow."""

    first: int  # its first visit; the wait comes at the one before
    least_delay: float
    most_delay: float
    latest_launch: float
    least_wait: float  # in all, as the waits are no shorter than their least
    before: "_Run | None"

    @property
    def wait(self) -> float:
        """Return the least that the vehicle waits in all."""
        return max(self.least_wait, self.least_delay - self.latest_launch)

    def after_wait(self, visit: int, wait: float) -> "_Run":
        """Return the run that begins at this visit, after a wait of at least so long."""
        delay, waited = self.least_delay + wait, self.least_wait + wait
        return _Run(visit, delay, math.inf, self.latest_launch, waited, self)

    def is_as_good_as(self, other: "_Run") -> bool:
        return (
            self.least_wait <= other.least_wait
            and self.latest_launch >= other.latest_launch
            and self.least_delay <= other.least_delay
            and self.most_delay >= other.most_delay
        )


def completed(
    problem: Problem,
    route: Route,
    ready: float = 0,
    margin: float = 0,
    *,
    keeps_heights: bool = False,
) -> Route | None:
    """Return a route on this track that passes `check_route`, or None if none is found.

    It has heights over any terrain, with the laps that those need. It is launched no sooner than
    `ready`, waits the least, and of such routes ends soonest. It keeps `margin` seconds from each
    end of each window, as far as that is wide enough, and from the deadline.

    Any heights that it has are replaced if it waits, unless it `keeps_heights`.
    """
    with suppress(Blocked, InvalidPlan):
        if problem.terrain and not route.heights:
            route = with_laps_and_heights(problem, replace(route, waits=()))
        timed = _on_time(problem, route, ready, margin)
        if timed and timed.waits and problem.terrain and not keeps_heights:
            # The loiters have ground under them too, and to climb over that takes time.
            timed = _on_time(problem, with_laps_and_heights(problem, timed), ready, margin)
        if timed:
            check_route(problem, timed)
            return timed
    return None


def _on_time(problem: Problem, route: Route, ready: float, margin: float) -> Route | None:
    """Return the route with a launch and waits that keep its times, or None if there are none."""
    scene = scene_of(problem)
    route = replace(route, launch=0.0, waits=())
    if scene.timetable is None:
        return route
    sortie = planned_sortie(problem, route)
    aircraft, services = sortie.aircraft, sortie.stays
    least_waits = _least_waits(sortie)
    # A loiter is at least one lap, so a wait lengthens it only past that.
    unused = aircraft.stays(services) - services
    for slack in (0, BUDGET_SLACK / 2):
        lows, highs = _delay_limits(problem, route, margin, slack)
        while run := _best_run(lows, highs, least_waits, ready):
            launch, waits = _launch_and_waits(run, least_waits)
            stated = np.where(waits > 0, waits + unused, 0)
            poses = sortie.track.poses[sortie.visits]
            has_room = have_room(aircraft, scene.zones, poses, (services + stated) * (waits > 0))
            if has_room.all():
                stated_waits = tuple(stated.tolist()) if waits.any() else ()
                return replace(route, launch=launch, waits=stated_waits)
            least_waits[~has_room] = math.inf
    return None


def _least_waits(sortie: Sortie) -> Floats:
    """Return, by visit, the shortest wait that can follow it. It is infinite where none can."""
    aircraft = sortie.aircraft
    least = np.where(sortie.stays > 0, 0.0, aircraft.least_loiter / aircraft.cruise_speed)
    # A loiter would spoil a pass that it is part of, or that follows straight on.
    exits = sortie.track.distances[sortie.visits]
    for visit, stretch in sortie.stretches.items():
        least[:visit][exits[:visit] > stretch.lead_in + ENTRY_MISS_SHARE * exits[-1]] = math.inf
    return least


def _delay_limits(
    problem: Problem, route: Route, margin: float, slack: float
) -> tuple[list[float], list[float]]:
    """Return the least and the most delay at each visit, for a route that has no delay yet."""
    timetable, targets = scene_of(problem).timetable, list(route.targets)
    assert timetable is not None
    assert route.duration is not None
    earliest, latest = timetable.earliest[targets], timetable.latest[targets]
    margins = np.minimum(margin, WIDEST_MARGIN * (latest - earliest))
    arrivals = np.array(route.arrivals)
    lows = np.where(earliest > 0, earliest * (1 - slack) + margins - arrivals, 0)
    highs = latest * (1 + slack) - margins - arrivals
    highs[-1] = min(highs[-1], timetable.deadline * (1 + slack) - margin - route.duration)
    return lows.tolist(), highs.tolist()


def _best_run(
    lows: list[float], highs: list[float], least_waits: Floats, ready: float
) -> _Run | None:
    """Return the last run of the way to keep the limits that waits least, or None."""
    later_lows = np.maximum.accumulate(lows[::-1])[::-1].tolist()
    runs = [_Run(0, ready, math.inf, math.inf, 0, None)]
    for visit, limits in enumerate(zip(lows, highs, strict=True)):
        if visit and (wait := float(least_waits[visit - 1])) < math.inf:
            # A wait is of use only to a run that is too early for some later window. The newer runs
            # go first, so that of two equal waits the later stays.
            early = (run for run in runs if run.most_delay < later_lows[visit])
            runs = [*(run.after_wait(visit, wait) for run in early), *runs]
        runs = _unbeaten(_within(runs, *limits))
    return min(runs, key=lambda run: (run.wait, run.least_delay), default=None)


def _within(runs: list[_Run], low: float, high: float) -> Iterator[_Run]:
    """Yield the runs that can keep these limits on the delay too."""
    for run in runs:
        least, most = max(run.least_delay, low), min(run.most_delay, high)
        if least <= most:
            launch = min(run.latest_launch, most - run.least_wait)
            yield run._replace(least_delay=least, most_delay=most, latest_launch=launch)


def _unbeaten(runs: Iterator[_Run]) -> list[_Run]:
    kept: list[_Run] = []
    for run in runs:
        if not any(other.is_as_good_as(run) for other in kept):
            kept = [other for other in kept if not run.is_as_good_as(other)] + [run]
    return kept


def _launch_and_waits(last: _Run, least_waits: Floats) -> tuple[float, Floats]:
    """Return the launch, and the wait after each visit. Each run is as early as it can be."""
    runs = [last]
    while (before := runs[0].before) is not None:
        runs.insert(0, before)
    launch = delay = max(last.least_delay - last.wait, runs[0].least_delay)
    waits = np.zeros(len(least_waits))
    for run in runs[1:]:
        waits[run.first - 1] = max(run.least_delay - delay, least_waits[run.first - 1])
        delay += waits[run.first - 1]
    return launch, waits
