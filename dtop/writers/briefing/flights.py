"""Where each aircraft is, and how high, at each moment of the page's slider."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import TypeAlias, cast

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.wording import printable
from dtop.plan.plan import Plan, round_of_each
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.plan.time_checks import landing_of
from dtop.plan.timeline import timeline_of
from dtop.plan.titles import flight_number, vehicle_name
from dtop.plan.visits import Visit, visits_along
from dtop.problem import Problem, scene_of
from dtop.route import Route, cruise_poses
from dtop.writers.briefing.thinning import significant
from dtop.writers.plotting.routes import colour_of

MOST_SAMPLES = 400_000  # of the whole team before thinning; more are truer and slower
LEAST_SAMPLES = 200  # of one route, however straight it is
ARC_STEP = 0.1  # radians between samples in a turn; less looks rounder
PAUSE = 0.04  # share of the longest round that the slider leaves between two rounds
MOMENT_DIGITS = 6  # significant digits of a moment on the page

Arrivals: TypeAlias = list[tuple[float, Visit]]  # each visit with its moment
Samples: TypeAlias = tuple[Floats, Floats, Floats]  # moments, points and altitudes, as in `Replay`


@dataclass(frozen=True)
class Replay:
    """One route as the page's slider plays it, as samples of its place and its altitude.

    A moment is in seconds after its round's first launch, or with no speed the distance flown.
    With times, it counts from the `first_moment`.
    """

    route: Route
    name: str  # of its vehicle
    index: int  # among the routes
    number: int | None  # its flight number in a cover, and otherwise None
    round: int  # from 0
    moments: Floats  # rising strictly
    points: Floats  # (x, y) in the plane
    altitudes: Floats  # above sea level
    arrivals: Arrivals

    @property
    def colour(self) -> str:
        return colour_of(self.index)


def is_timed(result: Plan) -> bool:
    """Return whether every route has a speed, so that moments are seconds and not distances."""
    return all(route.duration is not None for route in result.routes)


def first_moment(result: Plan) -> float:
    """Return the seconds from time 0 to the minute in which the slider begins."""
    has_times = result.routes and scene_of(result.problem).timetable
    return 60 * (min(route.launch for route in result.routes) // 60) if has_times else 0


def replays_of(result: Plan) -> list[Replay]:
    """Return a replay of each route, in the plan's order.

    A sample that is no later than one before it is dropped.
    """
    problem, timed, replays = result.problem, is_timed(result), []
    rounds, origin = round_of_each(result.routes), first_moment(result)
    for index, planned in enumerate(result.routes):
        route = replace(planned, launch=planned.launch - origin)
        sortie = planned_sortie(problem, route)
        visits = visits_along(sortie, index)
        arrivals = [(cast(float, v.arrival) if timed else v.distance, v) for v in visits]
        if sortie.scene.distances is None:
            samples = _track_samples(sortie, MOST_SAMPLES // len(result.routes), timed=timed)
        else:
            samples = _samples_by_distances(problem, route, arrivals, timed=timed)
        is_later = np.diff(np.maximum.accumulate(samples[0]), prepend=-np.inf) > 0
        name = printable(vehicle_name(problem, route.vehicle))
        moments, points, altitudes = (column[is_later] for column in samples)
        numbers = index, flight_number(result, index), rounds[index]
        replays.append(Replay(planned, name, *numbers, moments, points, altitudes, arrivals))
    return replays


def round_spans(replays: Sequence[Replay]) -> list[dict[str, float]]:
    """Return the start and the end of each round on the slider.

    The time on the ground is not known, so a short pause stands between two rounds.
    """
    spans = [0.0] * (max((replay.round for replay in replays), default=0) + 1)
    for replay in replays:
        (end,) = significant(replay.moments[-1:], MOMENT_DIGITS)
        spans[replay.round] = max(spans[replay.round], end)
    starts = accumulate((span + PAUSE * max(spans) for span in spans[:-1]), initial=0.0)
    return [{"start": s, "end": s + span} for s, span in zip(starts, spans, strict=True)]


def _track_samples(sortie: Sortie, most: int, *, timed: bool) -> Samples:
    """Return about `most` samples at most, close enough for round turns and each terrain cell.

    If not `timed`, their moments are distances flown.
    """
    length, ground = sortie.route.length, sortie.scene.ground
    half_cell = ground.terrain.cell / 2 if ground else 0
    steps = (length / LEAST_SAMPLES, ARC_STEP * sortie.aircraft.turn_radius, half_cell)
    timeline = timeline_of(sortie, max(min(filter(None, steps), default=1), sortie.used / most))
    if timed:
        return timeline.seconds, timeline.points, timeline.heights
    # The chords between the samples are stretched, so that they add up to the route's length.
    along = np.r_[0, np.hypot(*np.diff(timeline.points, axis=0).T).cumsum()]
    return along * length / (along[-1] if along[-1] else 1), timeline.points, timeline.heights


def _samples_by_distances(
    problem: Problem, route: Route, arrivals: Arrivals, *, timed: bool
) -> Samples:
    """Return samples at the start, each arrival and departure, and the end.

    With given distances, a leg is drawn straight and takes what they say, however long it looks.
    Such a route has no detours, so there is one pose for each target. It has no heights either.
    """
    spans = [(m, m + visit.service_seconds if timed else m) for m, visit in arrivals]
    moments = np.r_[route.launch, np.ravel(spans), landing_of(route) if timed else route.length]
    corners = cruise_poses(problem, route)[:, :2]
    points = np.vstack([corners[0], corners[1 : len(spans) + 1].repeat(2, axis=0), corners[-1]])
    return moments, points, np.zeros(len(moments))
