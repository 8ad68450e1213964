"""What `solve` and `cover` optimise, and what each claims for a plan beside a bound.

The driver always maximises a value: the score, or minus the count of flights.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Flags
from dtop.graphs.stops import Stops
from dtop.graphs.tidiness import Tidiness, tidiness_of
from dtop.plan.plan import Progress
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.solving.bounds import NO_PLAN
from dtop.solving.cover.fleets import in_flying_order


class Claims(NamedTuple):
    """A result's routes and figures, in the user's terms."""

    routes: tuple[Route, ...]
    score: float
    bound: float
    is_optimal: bool
    is_infeasible: bool = False
    unreachable: tuple[int, ...] = ()
    least_flights: int | None = None


class Objective(Protocol):
    plain_bound: float  # It needs no search.
    is_cover: bool  # whether a vehicle may fly again

    def value(self, routes: Sequence[Route]) -> float:
        """Return the value of the routes, or `NO_PLAN` if they miss a target that they need."""

    def rank(self, routes: Sequence[Route]) -> tuple[float, ...]:
        """Return a key that is higher for better routes, even if they are no plan yet."""

    def progress(self, value: float, bound: float, seconds: float, nodes: int) -> Progress: ...

    def claims(self, routes: tuple[Route, ...], bound: float) -> Claims: ...

    def refutation(self, value: float, bound: float) -> str | None:
        """Return words for why a plan of this value refutes the bound, if it does."""


class MostScore:
    is_cover = False

    def __init__(self, stops: Stops) -> None:
        self._scores, self._required = stops.problem.scores, stops.required_targets
        self._tidiness = tidiness_of(stops.problem)
        group_of = scene_of(stops.problem).demands.group_of
        self._required_visits = len(np.unique(group_of[list(self._required)]))
        self.plain_bound = math.fsum(stops.scores[stops.first_of_groups[:-1]]) + stops.free_score

    def value(self, routes: Sequence[Route]) -> float:
        required_visited, score = self._collected(routes)
        return score if required_visited == self._required_visits else NO_PLAN

    def rank(self, routes: Sequence[Route]) -> tuple[float, ...]:
        return *self._collected(routes), -_cost(routes, self._tidiness)

    def _collected(self, routes: Sequence[Route]) -> tuple[int, float]:
        """Return the count of required targets that the routes visit, and their score."""
        visited = visited_targets(routes)
        return len(self._required.intersection(visited)), math.fsum(self._scores[visited])

    def progress(self, value: float, bound: float, seconds: float, nodes: int) -> Progress:
        return Progress(seconds, max(value, 0), max(bound, value, 0), nodes)

    def claims(self, routes: tuple[Route, ...], bound: float) -> Claims:
        score = self.value(routes)
        if score == NO_PLAN:
            is_infeasible = bound == NO_PLAN
            return Claims((), 0.0, max(bound, 0.0), is_optimal=False, is_infeasible=is_infeasible)
        is_optimal = bound <= score * (1 + tolerances.SCORE_ROUNDING)
        return Claims(routes, score, score if is_optimal else bound, is_optimal)

    def refutation(self, value: float, bound: float) -> str | None:
        is_beaten = bound < value - tolerances.SCORE_ROUNDING * self.plain_bound
        return f"{bound} is under the score {value} of a plan" if is_beaten else None


class FewestFlights:
    """Bounds are on the flights to all targets but those that the search has given up."""

    plain_bound, is_cover = 0.0, True

    def __init__(self, problem: Problem) -> None:
        self._scores, self._scene = problem.scores, scene_of(problem)
        self._tidiness = tidiness_of(problem)
        self._closed = ~self._scene.open_to_visit
        self.given_up = self._closed.copy()  # by target: the search has no flight to it
        self.ruled_out = self._closed.copy()  # by target: there is provably none
        self.carried = np.zeros_like(self._closed)  # by target: it comes with another, for nothing

    def value(self, routes: Sequence[Route]) -> float:
        is_missed = ~(self.given_up | self.carried)
        is_missed &= ~self._scene.demands.in_groups_of(visited_targets(routes))
        return NO_PLAN if is_missed.any() else -len(routes)

    def rank(self, routes: Sequence[Route]) -> tuple[float, ...]:
        is_plan = self.value(routes) > NO_PLAN
        return is_plan, len(visited_targets(routes)), -len(routes), -_cost(routes, self._tidiness)

    def progress(self, value: float, bound: float, seconds: float, nodes: int) -> Progress:
        score, least = self._score_of(~self.given_up), _least_flights(bound)
        if value == NO_PLAN:
            return Progress(seconds, 0, score, nodes, None, least)
        return Progress(seconds, score, score, nodes, int(-value), least)

    def claims(self, routes: tuple[Route, ...], bound: float) -> Claims:
        visited, least = visited_targets(routes), _least_flights(bound)
        left_out, ruled_out = map(self._whole_groups, (self.given_up, self.ruled_out))
        served = self._scene.demands.in_groups_of(visited)
        if routes:
            least, left_out = max(least, 1), ~served
            # An initial plan may miss what the bound counts, or reach what the search ruled out.
            if self.value(routes) == NO_PLAN or ruled_out[visited].any():
                least, ruled_out = 1, self._closed
        is_all_that_can_be = bool((served | ruled_out).all())
        return Claims(
            routes if self._scene.is_timed else in_flying_order(self._scene.vehicle_types, routes),
            score=math.fsum(self._scores[visited]),
            bound=self._score_of(~left_out),
            is_optimal=is_all_that_can_be and least == len(routes),
            is_infeasible=bound == NO_PLAN and not routes,
            unreachable=tuple(np.flatnonzero(left_out).tolist()),
            least_flights=least,
        )

    def _whole_groups(self, flags: Flags) -> Flags:
        """Return, by target, whether all the targets of its group are flagged."""
        return ~self._scene.demands.in_groups_of(np.flatnonzero(~flags).tolist())

    def _score_of(self, flags: Flags) -> float:
        """Return the score of the flagged targets, with each group counted once."""
        return math.fsum(self._scores[np.unique(self._scene.demands.group_of[flags])])

    def refutation(self, value: float, bound: float) -> str | None:
        return f"{-bound:g} flights is over a plan's {-value:g}" if bound < value else None


def visited_targets(routes: Sequence[Route]) -> list[int]:
    return [target for route in routes for target in route.targets]


def _cost(routes: Sequence[Route], tidiness: Tidiness | None) -> float:
    """Return the length of the routes with their waits, and the price of their untidiness."""
    prices = [tidiness.price(route.targets, route.places) for route in routes] if tidiness else []
    waits = [
        sum(route.waits) * scene_of(route._problem).aircraft(route.vehicle).cruise_speed
        for route in routes
        if route.waits
    ]
    return math.fsum([*(route.length for route in routes), *waits, *prices])


def _least_flights(bound: float) -> int:
    return 0 if bound == NO_PLAN else int(-bound)
