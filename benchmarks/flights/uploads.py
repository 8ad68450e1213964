"""What a ground station sends for a mission file. It shares nothing with dtop's writers."""

import json
import math
from pathlib import Path
from typing import NamedTuple

INCLUSION, EXCLUSION = 5001, 5002  # MAVLink's commands for a fence's corner


class Row(NamedTuple):
    """One item as it is sent to the autopilot."""

    frame: int
    command: int
    parameters: tuple[float, ...]  # seven: the last three are latitude, longitude and altitude


class Upload(NamedTuple):
    """The two lists that are sent for one file."""

    mission: list[Row]  # home first
    fence: list[Row]


def read_upload(path: Path) -> Upload:
    """Return what a ground station would send for a .plan or a .waypoints file."""
    if path.suffix == ".plan":
        return _from_plan(json.loads(path.read_text()))
    fence = path.with_name(f"{path.stem}-fence.txt")
    # Mission Planner drops the first row of a fence's file, which is home.
    return Upload(_rows(path), _rows(fence)[1:] if fence.exists() else [])


def _rows(path: Path) -> list[Row]:
    cells = [line.split("\t") for line in path.read_text().splitlines()[1:]]
    return [Row(int(c[2]), int(c[3]), tuple(map(float, c[4:11]))) for c in cells]


def _from_plan(document: dict) -> Upload:
    mission = [Row(0, 16, (0, 0, 0, 0, *document["mission"]["plannedHomePosition"]))]
    for item in document["mission"]["items"]:
        parameters = tuple(math.nan if value is None else value for value in item["params"])
        mission.append(Row(item["frame"], item["command"], parameters))
    fence = [
        Row(0, INCLUSION if ring["inclusion"] else EXCLUSION, (len(corners), 0, 0, 0, *corner, 0))
        for ring in document["geoFence"]["polygons"]
        for corners in [ring["polygon"]]
        for corner in corners
    ]
    return Upload(mission, fence)
