"""`read`: a problem from a file."""

from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from dtop.base.files import as_path
from dtop.errors import InputError
from dtop.places import LatLon, place
from dtop.problem import Problem
from dtop.readers import benchmark, targets
from dtop.readers.columns import Header
from dtop.readers.features import Features
from dtop.readers.fleet import read_fleet
from dtop.readers.keep_out import read_zones
from dtop.readers.sources import open_source
from dtop.readers.tables import Table
from dtop.readers.targets import Sheet
from dtop.vehicle import Vehicle


def read(path: str | PathLike[str], *, score: str | None = None, **keywords: Any) -> Problem:
    """Read targets from CSV, TSV, xlsx, GeoJSON, KML or KMZ, or read a benchmark instance.

    Benchmarks state the straight-line problem, so there `turn_radius` is 0 unless it is given.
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
    if source is None or not benchmark.might_be_one(path, source):
        raise InputError(
            f"{path}: no row names the columns of a position. "
            "It needs latitude and longitude (or lat and lon), or x and y"
        )
    keywords = benchmark.parse(path, source)
    if score is not None:
        raise InputError(f"{path}: a benchmark instance has no columns to take a score from")
    return Sheet({"turn_radius": 0, **keywords})


def problem_from(sheet: Sheet, keywords: dict[str, Any]) -> Problem:
    keywords = sheet.keywords | keywords
    if sheet.geographic and keywords.get("start") is not None:
        keywords["start"] = place("start", keywords["start"], geographic=True)
    elif sheet.geographic and isinstance(fleet := keywords.get("vehicles"), list | tuple):
        keywords["vehicles"] = [
            replace(v, start=LatLon(*v.start)) if isinstance(v, Vehicle) and v.start else v
            for v in fleet
        ]
    return Problem(**keywords)
