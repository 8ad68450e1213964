"""`read`: a problem from a file."""

from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from dtop.base.files import as_path
from dtop.errors import InputError, notify
from dtop.places import ANYWHERE, LatLon, place
from dtop.problem import Problem
from dtop.readers import targets
from dtop.readers.benchmarks import oplib, orienteering
from dtop.readers.fleet import read_fleet
from dtop.readers.maps.features import Features
from dtop.readers.sources import open_source
from dtop.readers.tables.columns import Header
from dtop.readers.tables.table import Table
from dtop.readers.targets import GivenLegs, Sheet
from dtop.readers.zones.keep_out import read_zones
from dtop.vehicle import Vehicle


def read(path: str | PathLike[str], *, score: str | None = None, **keywords: Any) -> Problem:
    """Read targets from CSV, TSV, xlsx, GeoJSON, KML or KMZ, or read a benchmark instance.

    Benchmarks state the straight-line problem, so there `turn_radius` is 0 unless it is given.
    An OPLib file gives `distances`, unless a keyword needs its positions instead.
    What a file holds and the problem does not gives a `dtop.Notice` warning.

    Args:
        path: The file.
        score: The column with the scores. The default is "score", or else 1 for each target.
        keywords: `Problem`'s, which override the file. `keep_out` and `vehicles` may be files.

    Raises:
        InputError: The file cannot be used. The message names the line and the column.
    """
    unknown = keywords.keys() - {field.name for field in fields(Problem)}
    if unknown:
        raise InputError(f"{min(unknown)} is not a keyword of Problem")
    sheet = read_sheet(as_path(path), score, geographic=isinstance(keywords.get("start"), LatLon))
    if isinstance(zones := keywords.get("keep_out"), str | PathLike):
        keywords["keep_out"] = read_zones(Path(zones), geographic=sheet.geographic)
    if isinstance(fleet := keywords.get("vehicles"), str | PathLike):
        speed = keywords.get("speed")
        keywords["vehicles"] = read_fleet(Path(fleet), speed, geographic=sheet.geographic)
    return problem_from(sheet, keywords)


def read_sheet(path: Path, score: str | None, *, geographic: bool = False) -> Sheet:
    if not isinstance(score, str | None):
        raise InputError(f"score must be the name of a column, not {type(score).__name__}")
    source = open_source(path, Header.pair)
    if isinstance(source, Features):
        return targets.from_map(source, score)
    if isinstance(source, Table):
        return targets.from_table(source, score, geographic=geographic)
    if source is not None and oplib.is_one(source):
        sheet = oplib.parse(path, source)
    elif source is not None and orienteering.might_be_one(path, source):
        sheet = Sheet({"turn_radius": 0, **orienteering.parse(path, source)})
    else:
        raise InputError(
            f"{path}: no row names the columns of a position. "
            "It needs latitude and longitude (or lat and lon), or x and y"
        )
    if score is not None:
        raise InputError(f"{path}: a benchmark instance has no columns to take a score from")
    return sheet


def problem_from(sheet: Sheet, keywords: dict[str, Any]) -> Problem:
    if sheet.legs is not None:
        keywords = keywords | {"distances": _distances(sheet.legs, keywords)}
    keywords = sheet.keywords | keywords
    if sheet.geographic and keywords.get("start") is not None:
        keywords["start"] = place("start", keywords["start"], geographic=True)
    elif sheet.geographic and isinstance(fleet := keywords.get("vehicles"), list | tuple):
        keywords["vehicles"] = [
            replace(v, start=LatLon(*v.start)) if isinstance(v, Vehicle) and v.start else v
            for v in fleet
        ]
    return Problem(**keywords)


def _distances(legs: GivenLegs, keywords: dict[str, Any]) -> Any:
    if keywords.get("distances") is not None:
        return keywords["distances"]
    fleet = keywords.get("vehicles")
    own = (
        [vars(v) for v in fleet if isinstance(v, Vehicle)]
        if isinstance(fleet, list | tuple)
        else []
    )
    geometric = [
        name
        for given in (keywords, *own)
        for name in ("turn_radius", "start", "end", "wind", "keep_out")
        if (value := given.get(name)) is not None
        and value is not ANYWHERE
        and (name != "turn_radius" or not np.array_equal(value, 0))
    ]
    if not geometric and "distances" not in keywords:
        return legs.distances()
    if not legs.has_plane:
        cause = geometric[0] if geometric else "distances=None"
        raise InputError(f"{legs.path}: {cause} needs positions in a plane, and it has only legs")
    if geometric:
        notify(f"{legs.path}: with {geometric[0]}, legs are measured, and not rounded as OPLib's.")
    return None
