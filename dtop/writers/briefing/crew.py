"""What an export tells the page of a plan's missions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from dtop.plan.plan import Plan
from dtop.writers.briefing.crew_warnings import sheet_warnings
from dtop.writers.missions.mission import Mission
from dtop.writers.missions.mission_set import MissionSet


class CrewSheet(NamedTuple):
    """One flight."""

    mission: Mission
    files: Sequence[Path]  # those that were written of it
    warnings: Sequence[str]  # about it alone


class Crew(NamedTuple):
    """All flights. A plan that can have no missions has none."""

    sheets: Sequence[CrewSheet] = ()
    team_warnings: Sequence[str] = ()


def crew_of(
    result: Plan, missions: MissionSet, files: Mapping[Path, int], suffixes: Sequence[str]
) -> Crew:
    """Return the flights for these formats. `files` are those written, with their routes."""
    sheets = [
        CrewSheet(
            missions[index],
            [path for path, owner in files.items() if owner == index],
            sheet_warnings(missions, index, suffixes),
        )
        for index in range(len(result.routes))
    ]
    return Crew(sheets, missions.team_warnings())
