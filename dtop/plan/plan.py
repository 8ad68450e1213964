"""What a solve finds, and what it reports on the way, as plain data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Final, Literal

from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.scene import released

CONTINUOUS: Final = "continuous"


class Status(StrEnum):
    """Why the search ended. Only `OPTIMAL` claims that no plan is better."""

    OPTIMAL = "optimal"
    GAP_LIMIT = "gap_limit"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Stats:
    """What the search took.

    Attributes:
        seconds: Wall time of the whole call.
        nodes: Nodes of the search tree that were worked on.
        root_bound: The bound proven before any branching.
        columns: Routes that pricing produced.
        labels: Labels that pricing kept.
        max_concurrent_nodes: The most nodes that were worked on at one time.
    """

    seconds: float
    nodes: int
    root_bound: float
    columns: int
    labels: int
    max_concurrent_nodes: int


@dataclass(frozen=True)
class Progress:
    """The state of a running search. `bound` is proven, as a result's is.

    Only `cover` gives `least_flights`, and the `flights` of its best plan once it has one.
    """

    seconds: float
    score: float
    bound: float
    nodes: int
    flights: int | None = None
    least_flights: int | None = None

    @property
    def gap(self) -> float:
        """Return `(bound - score) / bound`, or 0 if the bound is 0."""
        return relative_gap(self.score, self.bound)


@dataclass(frozen=True, repr=False)
class Plan:
    """The data of a `Result`, whose docstring describes the fields.

    The writers and the checks take this base class, since `Result` imports them.
    """

    status: Status
    score: float
    bound: float
    routes: tuple[Route, ...]
    problem: Problem
    stats: Stats
    headings: tuple[float, ...] | Literal["continuous"]
    unreachable: tuple[int, ...] = ()
    least_flights: int | None = None

    @property
    def gap(self) -> float:
        """Return `(bound - score) / bound`, or 0 if the bound is 0."""
        return relative_gap(self.score, self.bound)

    def __getstate__(self) -> dict[str, Any]:
        return released.pickled_state(self, self.problem)

    def __setstate__(self, state: dict[str, Any]) -> None:
        released.restore_state(self, state, state["problem"])


def is_cover(plan: Plan) -> bool:
    """Return whether the plan is from `cover`, which seeks the fewest flights for all targets."""
    return plan.least_flights is not None


def rounds_of(routes: Sequence[Route]) -> list[list[int]]:
    """Return the indices of the routes in each round. Round k has each vehicle's k-th route.

    The routes of a round may be in the air together, and all are down before the next round is
    launched. Only a cover has more than one round. With times, the launches say what flies
    together, and all routes are one round.
    """
    if routes and scene_of(routes[0]._problem).timetable:
        return [list(range(len(routes)))]
    flights_so_far, rounds = Counter[int](), dict[int, list[int]]()
    for index, route in enumerate(routes):
        rounds.setdefault(flights_so_far[route.vehicle], []).append(index)
        flights_so_far[route.vehicle] += 1
    return list(rounds.values())


def are_ever_together(routes: Sequence[Route]) -> bool:
    """Return whether two of the routes may be in the air at one time."""
    if not (routes and scene_of(routes[0]._problem).timetable):
        return len(rounds_of(routes)) < len(routes)
    # A launch may be late, so only the flights of one vehicle are sure to follow one another.
    return len({route.vehicle for route in routes}) > 1


def round_of_each(routes: Sequence[Route]) -> dict[int, int]:
    """Return the round of each route, counted from 0, by the route's index."""
    return {index: number for number, indices in enumerate(rounds_of(routes)) for index in indices}


def relative_gap(score: float, bound: float) -> float:
    """Return `(bound - score) / bound`, or 0 if the bound is 0."""
    return (bound - score) / bound if bound else 0.0
