"""The names of a plan's mission files, and the files that an earlier plan left under such names."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from dtop.plan.plan import Plan
from dtop.problem import Problem, scene_of
from dtop.writers.names import mission_ending

MISSIONS = (".plan", ".waypoints")  # the suffixes of mission files
# Aircraft that stay on the ground leave gaps in a team's numbers. After a wider gap than this, a
# number is more likely a year or a date in the name of some other plan.
WIDEST_GAP = 100


def is_mission_name(path: Path) -> bool:
    return path.suffix.lower() in MISSIONS


def paths_for(result: Plan, output: Path) -> list[Path]:
    """Return the files that an export to `output` writes.

    Missions are numbered by flight in a cover, and otherwise by vehicle. A cover with one flight,
    or a problem with one vehicle, keeps the name as it is.
    """
    if not is_mission_name(output):
        return [output]
    if result.least_flights is not None:
        flights = len(result.routes)
        return [output] if flights == 1 else _numbered(output, range(flights))
    if scene_of(result.problem).vehicles == 1:
        return [output]
    return _numbered(output, [route.vehicle for route in result.routes])


def fence_path(mission: Path) -> Path:
    """Return the name of a .waypoints file's fence. Mission Planner offers such a .txt to load."""
    return mission.with_name(f"{mission.stem}-fence.txt")


def possible_paths(problem: Problem, output: Path, *, is_cover: bool) -> list[Path]:
    """Return every name that the missions of a plan for the problem may need."""
    targets, vehicles = len(problem.targets), scene_of(problem).vehicles
    if is_cover:
        return [output, *_numbered(output, range(targets))]
    if vehicles == 1:
        return [output]
    # Of identical vehicles the first fly, and each needs a target.
    flyers = min(vehicles, targets) if isinstance(problem.vehicles, int) else vehicles
    return _numbered(output, range(flyers))


def namesakes(output: Path) -> list[Path]:
    """Return the existing files that have the name of a mission of `output`, for any team.

    They are in the order of their numbers, and end before any gap over `WIDEST_GAP`.
    """
    pattern = re.compile(rf"{re.escape(output.stem)}(?:-([1-9][0-9]*))?{re.escape(output.suffix)}")
    by_number: dict[int, Path] = {}
    with suppress(PermissionError):  # a folder may take files and yet not list them
        for path in output.parent.iterdir():
            if match := pattern.fullmatch(path.name):
                by_number[int(match[1] or 0)] = path
    found, previous = [], 0
    for number in sorted(by_number):
        if number - previous > WIDEST_GAP:
            break
        found.append(by_number[number])
        previous = number
    return found


def _numbered(output: Path, indices: Sequence[int]) -> list[Path]:
    """Return the name of `output` for each index, as in m-1.plan for index 0."""
    return [output.with_stem(output.stem + mission_ending(index)) for index in indices]
