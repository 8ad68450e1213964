"""Days with windows, in which the aircraft must wait. Each photo says when a site was reached."""

from dataclasses import replace

import numpy as np

import dtop
from benchmarks.flights.cases import aircraft, runway, scattered, wind_from
from benchmarks.flights.pilot import Log
from dtop.problem import scene_of


def with_windows(problem: dtop.Problem, opens: list[float], minutes: float) -> dtop.Problem:
    """Return the problem with windows of this width, which open at these minutes in turn."""
    firsts = 60 * np.resize(opens, len(problem.targets))
    windows = np.column_stack([firsts, firsts + 60 * minutes])
    return replace(problem, time_windows=windows, day=dtop.Day("09:00"))


def tide() -> dtop.Problem:
    """One flight, to sites that the water leaves one after another."""
    problem = scattered(71, 8, 700, **aircraft(30, 18, 25), **runway(90, 80, camera=True))
    return with_windows(problem, [10, 15, 21, 28], 3)


def shift() -> dtop.Problem:
    """Two aircraft fly in a wind, and stay at some of the sites."""
    settings = aircraft(16, 18, 25) | runway(270, 80, camera=True)
    problem = scattered(72, 14, 900, (0, 0, 45), vehicles=2, wind=wind_from(250, 4), **settings)
    return with_windows(problem, [6, 12, 16, 40, 46, 50], 3.5)


CASES = {"tide": tide, "shift": shift}


def time_to_spare(problem: dtop.Problem, route: dtop.Route, log: Log) -> list[float]:
    """Return by how many seconds each photo was inside its window; negative if it was outside.

    The flight counts as launched on time. The list is empty unless each target has a window,
    and there is a camera. A missing photo counts as infinitely late.
    """
    timetable, targets = scene_of(problem).timetable, list(route.targets)
    if timetable is None or not timetable.have_windows[targets].all() or not problem.flight.camera:
        return []
    if len(log.photo_seconds) != len(targets):
        return [-np.inf]
    taken = route.launch + np.array(log.photo_seconds)
    spare = np.minimum(taken - timetable.earliest[targets], timetable.latest[targets] - taken)
    return spare.tolist()
