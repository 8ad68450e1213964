"""What `solve` returns, and what it reports on the way."""

from dataclasses import dataclass
from enum import StrEnum
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Final, Literal

from dtop.problem import Problem
from dtop.route import Route

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
        bound: No plan with these headings scores more, whatever the status.
        routes: One for each vehicle that visits something.
        problem: What was solved.
        stats: What it took.
        headings: The grid of headings, in radians, or "continuous". Empty at turn radius 0.
        unreachable: The required targets that no vehicle can visit, even alone.
    """

    status: Status
    score: float
    bound: float
    routes: tuple[Route, ...]
    problem: Problem
    stats: Stats
    headings: tuple[float, ...] | Literal["continuous"]
    unreachable: tuple[int, ...] = ()

    @property
    def gap(self) -> float:
        """`(bound - score) / bound`, and 0 when both are 0."""
        return relative_gap(self.score, self.bound)

    # These modules build on this one, so they are imported when called.

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan and its problem as JSON, for `dtop.load`. All is written, or nothing."""
        from dtop.readers.saved_plan import save

        save(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the routes as flown, on `ax` or on a new figure."""
        from dtop.writers.plotting import plot

        return plot(self, ax)

    def export(
        self,
        path: str | PathLike[str],
        *,
        altitude: float | None = None,
        autopilot: str = "px4",
        landing_heading: float | None = None,
        landing_point: tuple[float, float] | None = None,
        approach_altitude: float | None = None,
        glide_slope: float = 5,
        climb_angle: float = 15,
        home_altitude: float = 0,
    ) -> list[Path]:
        """Write missions (.plan, .waypoints), a map (.geojson, .kml) or the visits (.csv).

        With several vehicles, each mission has a number: mission-1.plan is vehicle 0's. What an
        autopilot would refuse, or a battery could not fly, gives a `dtop.Notice` warning.

        Args:
            path: Its extension chooses the format.
            altitude: Metres above the launch point. A mission needs it.
            autopilot: "px4" or "ardupilot".
            landing_heading: The direction of the final approach, in radians anticlockwise from
                east. Without it a mission has no landing.
            landing_point: (lat, lon). The default is the route's end.
            approach_altitude: Where the final approach begins. The default is `altitude`.
            glide_slope: The steepest final approach, in degrees.
            climb_angle: Of the take-off, in degrees.
            home_altitude: Of the launch point, in metres above sea level.

        Returns:
            The paths written.
        """
        from dtop.writers.export import export
        from dtop.writers.missions.profile import Profile

        profile = Profile(
            altitude,
            autopilot,
            landing_heading,
            landing_point,
            approach_altitude,
            glide_slope,
            climb_angle,
            home_altitude,
        )
        return list(export(self, path, profile))

    def __str__(self) -> str:
        from dtop.writers.summary import summary

        return summary(self)

    def __repr__(self) -> str:
        return (
            f"Result(status='{self.status}', score={self.score}, bound={self.bound}, "
            f"routes={len(self.routes)})"
        )


def relative_gap(score: float, bound: float) -> float:
    return (bound - score) / bound if bound else 0.0
