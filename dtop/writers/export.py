"""Chooses a format by a file's extension, and writes it."""

import re
from os import PathLike
from pathlib import Path

from dtop.base.files import as_path, write_atomically
from dtop.errors import InputError, notify
from dtop.model.plan import Plan
from dtop.model.verification import verify
from dtop.problem import Problem, scene_of
from dtop.writers import maps, visits
from dtop.writers.missions import review, stations
from dtop.writers.missions.mission import build_mission
from dtop.writers.missions.profile import Profile

MISSIONS = {".plan": stations.plan_file, ".waypoints": stations.waypoint_file}
OVERVIEWS = {".geojson": maps.geojson_file, ".kml": maps.kml_file, ".csv": visits.visits_table}


def check_format(path: Path, problem: Problem) -> None:
    suffix = path.suffix.lower()
    if suffix not in MISSIONS | OVERVIEWS:
        raise InputError(f"{path}: the name must end in {', '.join(MISSIONS | OVERVIEWS)}")
    if suffix != ".csv" and scene_of(problem).projection is None:
        raise InputError(
            f"{path}: this format needs a plan in latitude and longitude. "
            "If its x and y are on a map's grid, solve with --crs"
        )


def paths_for(result: Plan, path: Path) -> list[Path]:
    """What `export` writes. A mission of one vehicle among several has its number."""
    if path.suffix.lower() not in MISSIONS or scene_of(result.problem).vehicles == 1:
        return [path]
    return [path.with_stem(f"{path.stem}-{route.vehicle + 1}") for route in result.routes]


def export(result: Plan, path: str | PathLike[str], profile: Profile) -> dict[Path, str]:
    """The paths written, each with a line on its mission."""
    path = as_path(path)
    check_format(path, result.problem)
    verify(result)
    if (suffix := path.suffix.lower()) in OVERVIEWS:
        write_atomically(path, OVERVIEWS[suffix](result).encode())
        return {path: ""}
    return _export_missions(result, path, profile)


def _export_missions(result: Plan, path: Path, profile: Profile) -> dict[Path, str]:
    problem = result.problem
    if profile.altitude is None:
        raise InputError("altitude is missing: a mission needs its height above the launch point")
    if profile.landing_heading is None and (profile.landing_point or profile.approach_altitude):
        raise InputError("landing_heading is missing: a landing needs its direction")
    if not result.routes:
        raise InputError("the plan has no routes, so there is no mission to write")
    missions = {
        own: build_mission(problem, route, profile)
        for own, route in zip(paths_for(result, path), result.routes, strict=True)
    }
    for own, mission in missions.items():
        write_atomically(own, MISSIONS[path.suffix.lower()](problem, mission, profile).encode())

    for warning in review.profile_warnings(profile):
        notify(warning)
    for own, mission in missions.items():
        for warning in review.mission_warnings(problem, mission, profile):
            notify(f"{own}: {warning}")
    numbered = re.compile(rf"{re.escape(path.stem)}(-\d+)?{re.escape(path.suffix)}")
    for other in sorted(path.parent.iterdir()):
        if numbered.fullmatch(other.name) and other not in missions:
            notify(f"{other} is left from before, and is no part of this plan.")
    return {own: review.report(problem, mission) for own, mission in missions.items()}
