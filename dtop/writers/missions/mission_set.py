"""All the missions of one plan: their texts, and what is said of them."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from dtop.aircraft.autopilots import flown_model
from dtop.aircraft.loiters import Loiter
from dtop.errors import InputError
from dtop.flight_profile import FlightProfile
from dtop.plan.plan import Plan
from dtop.plan.titles import flight_number
from dtop.writers.missions import review, stations
from dtop.writers.missions.autopilot_review import (
    loiters_round_zones,
    model_warnings,
    refuse_certain_breaches,
)
from dtop.writers.missions.autopilots import AUTOPILOTS
from dtop.writers.missions.mission import Mission, build_mission
from dtop.writers.missions.team import Team
from dtop.writers.safety.ceiling import ceiling_warnings

if TYPE_CHECKING:
    from dtop.writers.missions.fences import Fence


class MissionSet:
    """The missions of a plan, each built once for any number of formats.

    Methods take a route's index, and a format as its extension in lower case.
    """

    def __init__(self, result: Plan, profile: FlightProfile) -> None:
        if not result.routes:
            raise InputError("the plan has no routes, so there is no mission to write")
        self._result, self._profile = result, profile
        self._missions = [build_mission(result.problem, route, profile) for route in result.routes]
        for mission in self._missions:
            refuse_certain_breaches(mission)
        self._team = Team(result, [mission.sortie for mission in self._missions], profile)
        self._fences: dict[int, Fence | InputError] = {}
        self._warnings: dict[int, list[str]] = {}

    def __getitem__(self, index: int) -> Mission:
        return self._missions[index]

    def text(self, index: int, suffix: str) -> str:
        """Return the contents of a mission's file."""
        if suffix == ".waypoints":
            return stations.waypoint_file(self._missions[index])
        return stations.plan_file(self._missions[index], self._fence(index, suffix))

    def fence_text(self, index: int, suffix: str) -> str | None:
        """Return the contents of the fence's own file. Only a .waypoints file may have one."""
        fence = self._fence(index, suffix) if suffix == ".waypoints" else None
        return (
            stations.fence_file(self._missions[index], fence) if fence and fence.corners else None
        )

    def report(self, index: int, suffix: str, fence_file: Path | None = None) -> str:
        """Return one line on a mission, for whoever loads it."""
        prefix = f"flight {number}, " if (number := flight_number(self._result, index)) else ""
        fence, place = self._fence(index, suffix), ""
        if suffix == ".waypoints":
            fence, place = (fence, f" in {fence_file.name}") if fence_file else (None, "")
        elif self._profile.autopilot == "ardupilot":
            place = " (Mission Planner needs a .waypoints file for that)"
        return (
            prefix + review.report(self._missions[index], fence, place) + self._team.report(index)
        )

    def team_warnings(self) -> list[str]:
        """Return the warnings that concern all the missions together."""
        return [
            *model_warnings(self._result.problem, self._profile),
            *review.profile_warnings(self._profile),
            *ceiling_warnings([mission.sortie for mission in self._missions]),
            *self._team.warnings(),
        ]

    def flight_warnings(self, index: int) -> list[str]:
        """Return the warnings about one mission that hold in any format."""
        if index not in self._warnings:
            self._warnings[index] = list(review.mission_warnings(self._missions[index]))
        return self._warnings[index]

    def fence_warnings(self, index: int, suffix: str) -> Iterator[str]:
        """Yield the warnings about one mission's fence, or its lack of one, in this format."""
        if fence := self._fence(index, suffix):
            yield from review.fence_warnings(self._missions[index], fence)
        elif index in self._fences:
            yield "its zones fit no fence, so the autopilot does not know of them."

    def _fence(self, index: int, suffix: str) -> "Fence | None":
        """Return a mission's fence, or None if there are no zones.

        If none fits, a .plan is refused, and a .waypoints file goes without.
        """
        problem = self._result.problem
        if not (problem.keep_out or problem.keep_in):
            return None
        if index not in self._fences:
            try:
                self._fences[index] = _fence_round(self._missions[index])
            except InputError as fault:
                self._fences[index] = fault
        if not isinstance(fence := self._fences[index], InputError):
            return fence
        if suffix == ".plan":
            raise fence
        return None


def _fence_round(mission: Mission) -> "Fence":
    """Return the fence that leaves a mission open. For PX4, that includes its loiters' centres."""
    from dtop.writers.missions.fences import build_fence  # Shapely is slow to load.

    problem, profile, loiters = mission.problem, mission.profile, []
    if flown_model(profile).checks_loiter_centres:
        blocked = set(map(id, loiters_round_zones(mission)))
        loiters = [s for s in mission.steps if isinstance(s, Loiter) and id(s) not in blocked]
    most_corners = AUTOPILOTS[profile.autopilot].quota.fence_corners
    latlon = problem.to_latlon(mission.polyline_with_centres(loiters))
    return build_fence(
        problem, latlon, review.tracking_error(mission.sortie.aircraft), most_corners
    )
