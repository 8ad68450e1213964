"""The saved plan: JSON that holds a result and its problem."""

import datetime
import json
import math
from dataclasses import asdict, fields
from os import PathLike
from typing import Any

from dtop.area import Area
from dtop.base.files import as_path
from dtop.base.replacement import write_atomically
from dtop.day import Day
from dtop.flight_profile import (
    FIRST_MODEL,
    KEYWORDS,
    USUAL,
    FlightProfile,
    is_usual,
    model_version,
    settings_of,
)
from dtop.places import Anywhere, LatLon, Line
from dtop.plan.plan import Plan, is_cover
from dtop.problem import Problem, as_keywords, scene_of
from dtop.route import Route
from dtop.scene import released
from dtop.vehicle import Vehicle

FORMAT = "dtop-plan"
# The keywords of `Problem` that each version of the format added, beginning with version 1.
ADDED_KEYWORDS = (
    ("targets", "scores", "start", "end", "vehicles", "budget", "turn_radius", "names"),
    (
        *("required", "speed", "service_times", "start_heading", "end_heading"),
        *("wind", "keep_out", "clearance"),
    ),
    ("distances",),
    ("reserve", "keep_in", "flight"),
    ("terrain",),
    ("sensing_radius",),
    (),
    ("areas",),
    (),
    (),
    ("time_windows", "deadline", "day", "needs", "groups"),
)
WITH_HEIGHTS = 5  # This version added a route's heights and launch time.
WITH_PLACES = 6  # This one added lines, a route's places, and a cover's least flights.
WITH_ALL_PLACES = 7  # This one added no field, but changed two meanings: see `dtop.scene.released`.
WITH_MAPPING = 8  # This one added areas, bent lines, and the fields of a flight that maps.
WITH_MODELS = 9  # This one added the flight model's version, and a flight's parameters.
WITH_SAFETY = 10  # This one added the band, the costs of power, and the launch's tolerance.
WITH_TIMES = 11  # This one added times, groups, sensors and a route's waits.
FORMAT_VERSION = len(ADDED_KEYWORDS)
OLDEST_WRITTEN = 2  # Version 1 is only read.
# The version that added each of the later fields of `FlightProfile`.
FLIGHT_FIELD_SINCE = {
    **dict.fromkeys(("climb_rate", "descent_angle", "max_altitude", "separation"), WITH_HEIGHTS),
    "photo_spacing": WITH_PLACES,
    **dict.fromkeys(("wings_level", "max_items", "camera_model"), WITH_MAPPING),
    "params": WITH_MODELS,
    **dict.fromkeys(("climb_cost", "hover_cost", "launch_tolerance"), WITH_SAFETY),
    **dict.fromkeys(("max_height", "height_rule"), WITH_SAFETY),
}


def keywords_in(version: int) -> list[str]:
    """Return the keywords of `Problem` that this version of the format holds."""
    return [name for added in ADDED_KEYWORDS[:version] for name in added]


def flight_fields_in(version: int) -> list[str]:
    """Return the fields of `FlightProfile` that this version of the format holds."""
    return [name for name in KEYWORDS if FLIGHT_FIELD_SINCE.get(name, 0) <= version]


def line_fields_in(version: int) -> list[str]:
    """Return the fields of `Line` that this version of the format holds."""
    return ["a", "b", "via", "tolerance"] if version >= WITH_MAPPING else ["a", "b"]


def vehicle_fields_in(version: int) -> list[str]:
    """Return the fields of `Vehicle` that this version of the format holds."""
    names = [field.name for field in fields(Vehicle)]
    return [name for name in names if name != "carries" or version >= WITH_TIMES]


def _oldest_version(problem: Problem) -> int:
    """Return the oldest version that holds the problem, so that the most releases can open it."""
    profile, default = problem.flight, FlightProfile(altitude=1)
    oldest = OLDEST_WRITTEN
    if isinstance(problem.targets, tuple):  # Targets are a tuple only if some are lines.
        lines = (target for target in problem.targets if isinstance(target, Line))
        is_plain = all(not line.via and line.tolerance is None for line in lines)
        oldest = WITH_PLACES if is_plain else WITH_MAPPING
    if isinstance(problem.vehicles, tuple) and any(v.carries for v in problem.vehicles):
        oldest = WITH_TIMES
    for version in range(FORMAT_VERSION, oldest, -1):
        added = [name for name, since in FLIGHT_FIELD_SINCE.items() if since == version]
        if profile and any(getattr(profile, name) != getattr(default, name) for name in added):
            return version
        values = (getattr(problem, name) for name in ADDED_KEYWORDS[version - 1])
        if any(len(value) if isinstance(value, tuple) else value is not None for value in values):
            return version
    return oldest


def document_of(result: Plan) -> dict[str, Any]:
    """Return the saved plan as data for JSON, in the oldest version of the format that holds it."""
    version = max(_oldest_version(result.problem), WITH_PLACES if is_cover(result) else 0)
    if released.is_affected(result.problem) and not scene_of(result.problem).is_as_released:
        version = max(version, WITH_ALL_PLACES)
    if (profile := result.problem.flight) and model_version(profile) != FIRST_MODEL:
        version = max(version, WITH_MODELS)
    return {
        "format": FORMAT,
        "format_version": version,
        "status": result.status,
        "score": result.score,
        "bound": result.bound,
        "gap": result.gap,
        "headings": result.headings,
        "routes": [_route_document(route, version) for route in result.routes],
        "unreachable": result.unreachable,
        **({"least_flights": result.least_flights} if version >= WITH_PLACES else {}),
        **(
            {"flight_model": _model_document(profile)} if profile and version >= WITH_MODELS else {}
        ),
        "stats": asdict(result.stats),
        "problem": problem_document(result.problem, version),
    }


def _model_document(profile: FlightProfile) -> dict[str, Any]:
    """Return the model's version, and the flight's fields that the model may lower.

    They stand outside the problem, since a campaign knows its runs by that.
    """
    defaults = [name for name in USUAL if is_usual(getattr(profile, name))]
    return {"version": model_version(profile), "defaults": defaults}


def _route_document(route: Route, version: int) -> dict[str, Any]:
    """Return the fields that a route has in this version of the format."""
    names = ["vehicle", "targets", "headings", "length", "score", "duration", "detours"]
    if version >= WITH_HEIGHTS:
        names += ["heights", "launch"]
    if version >= WITH_PLACES:
        names.append("places")
    if version >= WITH_TIMES:
        names += ["waits", "arrivals"]
    return {name: getattr(route, name) for name in names}


def problem_document(problem: Problem, version: int | None = None) -> dict[str, Any]:
    """Return the problem as data for JSON. With no version, take the oldest that holds it."""
    values = as_keywords(problem)
    version = _oldest_version(problem) if version is None else version
    document: dict[str, Any] = {name: _for_json(values[name]) for name in keywords_in(version)}
    if profile := problem.flight:
        names = flight_fields_in(version)
        flight = document["flight"] = {name: _for_json(getattr(profile, name)) for name in names}
        if profile.params:
            flight["params"] = dict(settings_of(profile).params)
    if isinstance(problem.targets, tuple):
        names = line_fields_in(version)
        document["targets"] = [
            {name: getattr(target, name) for name in names} if isinstance(target, Line) else target
            for target in problem.targets
        ]
    if isinstance(problem.vehicles, tuple):
        names = vehicle_fields_in(version)
        document["vehicles"] = [{name: v[name] for name in names} for v in document["vehicles"]]
    for name in ("distances", "time_windows"):
        if document.get(name) is not None:
            document[name] = [list(map(_limit_for_json, row)) for row in document[name]]
    return document


def _limit_for_json(value: float) -> float | None:
    """Return None for infinity, which JSON lacks, and a whole number as an integer.

    A whole number from 1e15 up stays a float, so that a huge one is not spelled out in digits.
    """
    if value == math.inf:
        return None
    return int(value) if value.is_integer() and value < 1e15 else value


def _for_json(value: object) -> object:
    """Return the value with dtop's own classes and any clock time as dictionaries and text."""
    if isinstance(value, LatLon):
        return value._asdict()
    if isinstance(value, Anywhere):
        return value.value
    if isinstance(value, datetime.time | datetime.datetime):
        return value.isoformat()
    if isinstance(value, Vehicle | Area | Day):
        return {name: _for_json(setting) for name, setting in vars(value).items()}
    if isinstance(value, tuple) and value and isinstance(value[0], Vehicle | Area):
        return list(map(_for_json, value))
    return value


def dumps(result: Plan) -> str:
    """Return the text of the saved plan."""
    document = document_of(result)
    # A line for each top-level key is readable, and spares a line for every coordinate.
    parts = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(parts) + "\n}\n"


def save(result: Plan, path: str | PathLike[str]) -> None:
    """Write the saved plan to a file, whole or not at all."""
    write_atomically(as_path(path), dumps(result).encode())
