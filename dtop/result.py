"""What `solve` returns: a plan that can write itself."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from dtop.model.plan import Plan, Progress, Stats, Status
from dtop.writers.export import export
from dtop.writers.missions.profile import Profile
from dtop.writers.saved_plan import save
from dtop.writers.summary import summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Progress", "Result", "Stats", "Status"]

# Pickles name them by this module, so that they open in any release.
Progress.__module__ = Stats.__module__ = Status.__module__ = __name__


@dataclass(frozen=True, repr=False)
class Result(Plan):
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

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan and its problem as JSON, for `dtop.load`. All is written, or nothing."""
        save(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the routes as flown, on `ax` or on a new figure."""
        from dtop.writers.plotting import plot  # Matplotlib is slow to load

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
        return summary(self)

    def __repr__(self) -> str:
        return (
            f"Result(status='{self.status}', score={self.score}, bound={self.bound}, "
            f"routes={len(self.routes)})"
        )
