"""What `solve` returns: a plan that can write itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from dtop.flight_profile import KEYWORDS
from dtop.plan.camera_settings import checked_overlap
from dtop.plan.plan import Plan, Progress, Stats, Status
from dtop.writers.export import export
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
        stats: The time and the work that the search took.
        headings: The grid of headings, in radians, or "continuous". Empty at turn radius 0.
        unreachable: The required targets that no vehicle can visit, even alone. `cover` lists all
            that it leaves out.
        least_flights: The lower bound of `cover`: no plan with fewer flights visits as many
            targets. A vehicle may then have several routes. It is None from `solve`.
    """

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan and its problem as JSON, for `dtop.load`. All is written, or nothing."""
        save(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the routes as flown, on `ax` or on a new figure."""
        from dtop.writers.plotting import plot  # Matplotlib is slow to load.

        return plot(self, ax)

    def export(
        self,
        path: str | PathLike[str],
        *,
        altitude: float | None = None,
        autopilot: str | None = None,
        landing_heading: float | None = None,
        landing_point: tuple[float, float] | None = None,
        approach_altitude: float | None = None,
        glide_slope: float | None = None,
        climb_angle: float | None = None,
        home_altitude: float | None = None,
        vtol: bool | None = None,
        camera: bool | None = None,
        climb_rate: float | None = None,
        descent_angle: float | None = None,
        max_altitude: float | None = None,
        separation: tuple[float, float] | None = None,
        photo_spacing: float | None = None,
        wings_level: float | None = None,
        max_items: int | None = None,
        camera_model: str | None = None,
        params: str | PathLike[str] | Mapping[str, float] | None = None,
        climb_cost: float | None = None,
        hover_cost: float | None = None,
        max_height: float | None = None,
        height_rule: str | None = None,
        launch_tolerance: float | None = None,
        gsd: float | None = None,
        overlap: tuple[float, float] | None = None,
    ) -> list[Path]:
        """Write missions (.plan, .waypoints), a map (.geojson, .kml), visits (.csv) or .html.

        With several vehicles, each mission has a number: mission-1.plan is vehicle 0's. They are
        replaced all together or not at all, and dtop's earlier missions of that name are removed.
        What an autopilot would refuse, or a battery could not fly, gives a `dtop.Notice` warning.
        A page gives the same warnings, and shows them.

        Args:
            path: Its extension chooses the format.
            altitude: This and the others are the fields of `dtop.FlightProfile`, and replace those
                of the problem's `flight`. If it has none, a mission needs at least this one.
            gsd: Metres of ground in one pixel. With a camera, it gives the altitude.
            overlap: Percentages, front and side. The first gives the photo spacing. The lines stay
                where they are, and a warning says so if they do not give the second.

        Returns:
            The paths written. A fence that goes with m.waypoints is in m-fence.txt, and not listed.
        """
        arguments = locals()  # Each field of a flight profile is among the keywords.
        changes = {name: arguments[name] for name in KEYWORDS if arguments[name] is not None}
        assumptions = []
        if autopilot is None and params is None and self.problem.flight is None:
            assumptions.append(
                'The missions are for PX4, the default. ArduPlane needs autopilot="ardupilot".'
            )
        return list(export(self, path, changes, assumptions, gsd, checked_overlap(overlap)))

    def __str__(self) -> str:
        return summary(self)

    def __repr__(self) -> str:
        return (
            f"Result(status='{self.status}', score={self.score}, bound={self.bound}, "
            f"routes={len(self.routes)})"
        )
