"""What `solve` returns, and what it reports on the way."""

from dataclasses import dataclass
from enum import StrEnum
from os import PathLike
from typing import TYPE_CHECKING

from dtop.problem import Problem
from dtop.route import Route

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    """The state of a running search. `bound` is proven, as a result's is."""

    seconds: float
    score: float
    bound: float
    nodes: int

    @property
    def gap(self) -> float:
        return relative_gap(self.score, self.bound)


@dataclass(frozen=True, repr=False)
class Result:
    """A plan, and a proof of how good it is.

    Attributes:
        status: Why the search ended.
        score: What the routes collect.
        bound: No plan on this grid of headings scores more, whatever the status.
        routes: One for each vehicle that visits something.
        problem: What was solved.
        stats: What it took.
        headings: The grid of headings, in radians. Empty at turn radius 0.
    """

    status: Status
    score: float
    bound: float
    routes: tuple[Route, ...]
    problem: Problem
    stats: Stats
    headings: tuple[float, ...]

    @property
    def gap(self) -> float:
        """`(bound - score) / bound`, and 0 when both are 0."""
        return relative_gap(self.score, self.bound)

    # These modules build on this one, so they are imported when called.

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan and its problem as JSON, for `dtop.load`. All is written, or nothing."""
        from dtop.formats.plan import save

        save(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the routes as flown, on `ax` or on a new figure."""
        from dtop.plotting import plot

        return plot(self, ax)

    def __str__(self) -> str:
        from dtop.summary import summary

        return summary(self)

    def __repr__(self) -> str:
        return (
            f"Result(status='{self.status}', score={self.score}, bound={self.bound}, "
            f"routes={len(self.routes)})"
        )


def relative_gap(score: float, bound: float) -> float:
    return (bound - score) / bound if bound else 0.0
