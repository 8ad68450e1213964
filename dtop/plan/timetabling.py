"""Puts the flights of a problem with times on the clock, one after another.

Each gets the first launch at which its vehicle is ready, its windows are kept, and it stays apart
from the flights before it. A real flight runs early or late, so it also keeps a *margin* from the
ends of its windows where there is the time.
"""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from dtop.base.arrays import Floats
from dtop.plan.encounters import Passage, are_level, meeting_delays, near_samples
from dtop.plan.remeasuring import without_visit
from dtop.plan.schedule import higher_layers, layer_cost, widened_passage
from dtop.plan.time_checks import landing_of, least_spare, time_to_spare
from dtop.plan.waiting import completed
from dtop.problem import Problem, scene_of
from dtop.route import Route

MIDNIGHT = datetime.time()
LAUNCH_MARGIN = 60  # seconds by which a crew may miss its launch, on top of the flight's own error
# The shares of its margin that a flight is tried with. More come nearer to the best, and slowly.
MARGIN_SHARES = (1, 0.6, 0.35, 0.2, 0.1, 0)


def timetabled(problem: Problem, routes: Sequence[Route], *, is_cover: bool) -> tuple[Route, ...]:
    """Return the routes with their launches, waits and layers. Each must be `completed` by itself.

    They go up in the order of their present launches, if that works. In a cover, each is flown by
    whichever vehicle of its type is ready first, and they come back in the order of launch. Where
    they cannot all be flown, some lose targets.
    """
    return _Timetabler(problem, is_cover=is_cover).timetable(routes)


class _Timetabler:
    def __init__(self, problem: Problem, *, is_cover: bool) -> None:
        self._problem, self._scene, self._is_cover = problem, scene_of(problem), is_cover
        assert self._scene.timetable is not None
        self._timetable = self._scene.timetable
        self._separation = problem.flight.separation if problem.flight else None
        self._margin = cache(self._widest_margin)

    def timetable(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        in_order = sorted(routes, key=lambda route: (route.launch, least_spare(route)[1]))
        by_urgency = sorted(routes, key=lambda route: route.launch + least_spare(route)[1])
        tries = (
            self._placed(order, share, dawn)
            for share in (MARGIN_SHARES if self._problem.flight else (0,))
            for dawn in self._dawns(routes)
            for order in dict.fromkeys([tuple(in_order), tuple(by_urgency)])
        )
        placed = next((each for each in tries if len(each) == len(routes)), None)
        if placed is None:
            trimmed = [self._placed(each, 0, 0, may_trim=True) for each in (in_order, by_urgency)]
            placed = max(trimmed, key=self._merit)
        if self._is_cover:
            return tuple(sorted(placed, key=lambda route: (route.launch, route.vehicle)))
        return tuple(sorted(placed, key=lambda route: route.vehicle))

    def _merit(self, routes: Sequence[Route]) -> tuple[int, float]:
        visited = [target for route in routes for target in route.targets]
        wanted = visited if self._is_cover else set(self._problem.required).intersection(visited)
        return len(wanted), math.fsum(route.score for route in routes)

    def _dawns(self, routes: Sequence[Route]) -> list[float]:
        """Return the times to try as the first at which to launch.

        A clock that starts at midnight says nothing of when the day does. It is then taken to start
        no sooner than the first stated time needs.
        """
        day, times = self._problem.day, self._timetable
        start = day.start_time if day else None
        is_midnight = (start.time() if isinstance(start, datetime.datetime) else start) == MIDNIGHT
        stated = np.concatenate([times.earliest[times.earliest > 0], times.latest])
        if not (is_midnight and routes) or (first := min(stated.min(), times.deadline)) == math.inf:
            return [0]
        longest = max(landing_of(route) - route.launch for route in routes)
        round_seconds = longest + times.battery_swap + 2 * LAUNCH_MARGIN
        dawns = (first - round_seconds * 2**k for k in range(len(routes).bit_length() + 1))
        return [*(60 * math.floor(dawn / 60) for dawn in dawns if dawn > 0), 0]

    def _widest_margin(self, route: Route) -> float:
        """Return the seconds of margin that the route can keep by itself, up to what it needs."""
        if self._problem.flight is None or not self._timetable.binds:
            return 0
        model = self._scene.aircraft(route.vehicle).model
        wanted = LAUNCH_MARGIN + model.time_error * (landing_of(route) - route.launch)
        margins = (share * wanted for share in MARGIN_SHARES)
        return next((m for m in margins if completed(self._problem, route, margin=m)), 0)

    def _placed(
        self, routes: Sequence[Route], share: float, dawn: float, *, may_trim: bool = False
    ) -> list[Route]:
        """Return the routes on the clock with this share of their margins, up to one that fails."""
        placed: list[Route] = []
        passages: list[Passage] = []
        ready: dict[int, float] = {}
        for given in routes:
            route: Route | None = replace(given, vehicle=self._vehicle_for(given, ready))
            margin = share * self._margin(given)
            while route:
                earliest = ready.get(route.vehicle, dawn)
                if launched := self._launched(route, earliest, margin, placed, passages):
                    placed.append(launched)
                    ready[route.vehicle] = landing_of(launched) + self._timetable.battery_swap
                    if self._separation:
                        across = self._separation[0]
                        passages.append(widened_passage(self._problem, launched, across))
                    break
                if not may_trim:
                    return placed
                route = without_visit(route, self._most_urgent_visit(route))
        return placed

    def _vehicle_for(self, route: Route, ready: dict[int, float]) -> int:
        if not self._is_cover:
            return route.vehicle
        alike = next(v for _, v in self._scene.vehicle_types if route.vehicle in v)
        return min(alike[: len(ready) + 1], key=lambda vehicle: ready.get(vehicle, -1))

    def _most_urgent_visit(self, route: Route) -> int:
        """Return the visit that leaves the least time for a delay, or else that of least score."""
        until_close = time_to_spare(route)[1]
        if until_close.min() <= self._timetable.deadline - landing_of(route):
            return int(until_close.argmin())
        is_required = np.isin(route.targets, self._problem.required)
        return int(np.lexsort((self._problem.scores[list(route.targets)], is_required))[0])

    def _launched(
        self,
        route: Route,
        ready: float,
        margin: float,
        others: Sequence[Route],
        passages: Sequence[Passage],
    ) -> Route | None:
        """Return the route with its first safe launch from `ready` on, in its best layer."""
        problem, options = self._problem, []
        for layer, timed in enumerate(self._in_layers(route, ready, margin, others)):
            launch = timed.launch
            room = max(least_spare(timed)[1] - margin / 2, 0)
            # People launch on a whole second.
            if problem.flight and math.ceil(launch) - launch <= room:
                launch = float(math.ceil(launch))
            if self._separation:
                launch = _first_outside(launch, self._unsafe_launches(timed, others, passages))
            if launch - timed.launch <= room:
                cost = launch + layer * layer_cost(problem, route)
                options.append((cost, layer, replace(timed, launch=launch)))
                if launch - timed.launch <= 1:
                    break  # A higher layer could save no time.
        return min(options)[2] if options else None

    def _in_layers(
        self, route: Route, ready: float, margin: float, others: Sequence[Route]
    ) -> Iterator[Route]:
        """Yield the route, launched as early as it may be: as it is, and then ever higher."""
        problem = self._problem
        if lowest := completed(problem, replace(route, heights=()), ready, margin):
            yield lowest
            team = 1 + len({other.vehicle for other in others} - {route.vehicle})
            for lifted in higher_layers(problem, lowest, team) if self._separation else ():
                if (
                    higher := completed(problem, lifted, ready, margin, keeps_heights=True)
                ) is None:
                    return
                yield higher

    def _unsafe_launches(
        self, route: Route, others: Sequence[Route], passages: Sequence[Passage]
    ) -> Floats:
        """Return rows of (from, to), between which a launch would bring the route too near."""
        assert self._separation is not None
        (across, up), spans = self._separation, [np.zeros((0, 2))]
        launching = widened_passage(self._problem, route, across)
        for other, passage in zip(others, passages, strict=True):
            is_down = other.launch + passage.latest[-1] < route.launch + launching.earliest[0]
            for near in () if is_down else near_samples(passage, launching, across):
                samples = passage.spans(near[0]), launching.spans(near[1])
                delays = np.column_stack(meeting_delays(*samples))
                spans.append(other.launch + delays[are_level(*samples, up)])
        return np.vstack(spans)


def _first_outside(time: float, spans: Floats) -> float:
    """Return the time if it is in none of the spans, and else the next such whole second."""
    while (holding := spans[(spans[:, 0] <= time) & (time <= spans[:, 1])]).size:
        time = math.floor(holding[:, 1].max()) + 1.0
    return time
