"""`dtop.read`, which finds the format of a file of targets and makes a problem of it."""

import reprlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from dtop.base import checks
from dtop.base.files import as_path
from dtop.errors import InputError, about, invalid, mention, notify
from dtop.flight_profile import KEYWORDS, FlightProfile, with_autopilot_of_params
from dtop.places import LatLon
from dtop.plan.camera_settings import checked_overlap, set_by_camera
from dtop.plan.photo_rate import check_photo_rate
from dtop.plan.typical_height import at_typical_height
from dtop.problem import Problem
from dtop.readers import targets
from dtop.readers.assembly import FileCache, assemble
from dtop.readers.benchmarks import oplib, orienteering, windows
from dtop.readers.choices import Choices
from dtop.readers.maps import points
from dtop.readers.maps.features import UNPLACED, Features
from dtop.readers.maps.geometries import from_wkt, holds_wkt
from dtop.readers.maps.selection import chosen_reading
from dtop.readers.sheet import Sheet
from dtop.readers.sources import open_source
from dtop.readers.surveys.settings import SurveySettings
from dtop.readers.systems import WGS84, System
from dtop.readers.tables.angle_parts import Axis
from dtop.readers.tables.delimited import marked_grids
from dtop.readers.tables.grids import SURE, chosen_grids, find_table
from dtop.readers.tables.line_ends import far_ends_beside, near_ends
from dtop.readers.tables.roles import Position, position_in, rank_of
from dtop.readers.tables.stated_system import without_stated_system
from dtop.readers.tables.table import Table
from dtop.readers.tables.tabular import any_table
from dtop.scene.arguments import MAYBE_A_MASK
from dtop.terrain_files import with_default_crs
from dtop.writers.visits import is_title_row

BENDS_TITLE = "geometry"  # of the column in which a table of visits has the corners of its lines


def read(
    path: str | PathLike[str],
    *,
    score: str | None = None,
    column: Mapping[str, str | None] | None = None,
    crs: object = None,
    layer: str | None = None,
    skip_bad_rows: bool = False,
    lines: bool = False,
    line_spacing: float | None = None,
    line_bearing: float | Literal["contour"] | None = None,
    cross_grid: bool = False,
    corridor: float | None = None,
    line_tolerance: float | None = None,
    camera_model: str | None = None,
    gsd: float | None = None,
    overlap: tuple[float, float] | None = None,
    **keywords: Any,
) -> Problem:
    """Read targets from a table, a map or a mission, or read a benchmark instance.

    Benchmarks state the straight-line problem, so there `turn_radius` is 0 unless it is given.
    One with rounded legs gives `distances`, unless a keyword needs its positions instead.
    What a file holds and the problem does not gives a `dtop.Notice` warning.

    Args:
        path: The file.
        score: The column with the scores. The default is "score", or else 1 for each target.
        column: Titles by role, such as `{"lat": "Y_WGS", "service": None}`.
        crs: The system of the file's x and y, and of places that are no `LatLon`, such as
            "EPSG:32632". The problem is then geographic. It also serves terrain that states none.
        layer: The one sheet, folder or layer to read.
        skip_bad_rows: Whether to go on without the rows that cannot be used.
        lines: Whether a map's lines are targets too. A long or sharply bent one becomes several
            `Line`s, which share its feature's score by length.
        line_spacing: Metres between the parallel `Line`s that each polygon of a map becomes. Their
            direction is the one that needs the least flying, for this aircraft and wind.
        line_bearing: Their direction instead, in radians anticlockwise from east, or "contour".
        cross_grid: Whether each polygon gets a second set of lines, across the first.
        corridor: Metres of width. The map's lines are then centre lines, with parallel passes.
        line_tolerance: Metres by which a pass may lie off the map's line. The default is 10.
        camera_model: As in `FlightProfile`. With a `gsd` or a flight's altitude, it gives both
            spacings, and a map's polygons are areas.
        gsd: Metres of ground in one pixel. It gives the flight's altitude.
        overlap: Of the photos in percent, front and side. The default is (75, 65).
        keywords: `Problem`'s, which override the file. `vehicles` may be a file, and `keep_out`
            or `keep_in` a file or a list of them. `flight` may be a dictionary of
            `FlightProfile`'s keywords, which with a `gsd` needs no altitude.

    Raises:
        InputError: The file cannot be used. The message names the line and the column.
    """
    unknown = keywords.keys() - {field.name for field in fields(Problem)}
    if unknown:
        raise invalid(min(unknown), "is not a keyword of Problem")
    survey = SurveySettings(line_spacing, line_bearing, cross_grid, corridor, line_tolerance)
    overlap = checked_overlap(overlap)
    profile = keywords.get("flight")
    stated = _flight_keywords(profile, camera_model)
    flight = set_by_camera(stated, gsd, overlap)
    if flight or profile is not None:
        keywords["flight"] = _profile(flight, profile)
    survey = survey.with_camera(flight, overlap)
    choices = Choices.checked(score, column, crs, layer, skip_bad_rows, lines, survey)
    if isinstance(start := keywords.get("start"), LatLon):
        choices = replace(choices, start=checks.point("start", start), geographic=True)
    elif start is not None:
        with suppress(InputError):  # `Problem` says what is wrong with it
            choices = replace(choices, plain_start=checks.point("start", start))
    sheet = read_sheet(as_path(path), choices)
    if np.iterable(required := keywords.get("required")) and not isinstance(required, str | bytes):
        keywords["required"] = list(required)
        _refuse_mask(keywords["required"], len(sheet.keywords["targets"]))
    if crs is not None and "terrain" in keywords:
        keywords["terrain"] = with_default_crs(keywords["terrain"], crs)
    problem = assemble(sheet, keywords, FileCache())[0]
    if gsd is not None and problem.terrain and "altitude" not in stated:
        problem = at_typical_height(problem)
    check_photo_rate(problem)
    return problem


def _flight_keywords(flight: object, camera_model: str | None) -> dict[str, Any]:
    """Return the keywords of `FlightProfile` that `read` was given, in either form."""
    keywords = vars(flight) if isinstance(flight, FlightProfile) else flight
    if not isinstance(keywords, Mapping | None):
        raise invalid("flight", f"must be a dtop.FlightProfile, not {reprlib.repr(flight)}")
    keywords = dict(keywords or {})
    if unknown := keywords.keys() - {*KEYWORDS, "_model"}:
        raise invalid("flight", f"has {min(map(repr, unknown))}, which FlightProfile lacks")
    keywords = with_autopilot_of_params(keywords)
    return keywords if camera_model is None else keywords | {"camera_model": camera_model}


def _profile(keywords: dict[str, Any], given: object) -> FlightProfile:
    """Return the profile with these keywords: the `given` one, unless they change it."""
    if "altitude" not in keywords:
        raise invalid("flight", "needs an altitude, or a camera_model and a gsd")
    if isinstance(given, FlightProfile) and keywords.items() <= vars(given).items():
        return given
    return FlightProfile(**keywords)


def _refuse_mask(required: list[Any], feature_count: int) -> None:
    """Refuse indices that look like a mask: one for each feature, with some repeated.

    `Problem` cannot tell this itself, once lines and areas have become several targets each.
    """
    are_indices = all(isinstance(v, Real) and not isinstance(v, bool) for v in required)
    if are_indices and len(set(required)) < len(required) == feature_count:
        raise invalid("required", f"has one entry for each row or feature and {MAYBE_A_MASK}")


@about("targets")
def read_sheet(path: Path, choices: Choices) -> Sheet:
    """Return what a file of targets says, whatever its format."""

    def rank(table: Table) -> int:
        return rank_of(near_ends(table, choices), choices)

    source = open_source(path)
    if isinstance(source, Features):
        return _from_features(source, choices)
    if isinstance(source, str) and _is_benchmark(path, source):
        # A table may begin as a benchmark does, so a header that is beyond doubt wins.
        grids = chosen_grids(path, marked_grids(path, source), choices.layer)
        table = find_table(path, grids, lambda found: SURE if rank(found) == SURE else 0)
        if table is None:
            return _from_benchmark(path, source, choices)
    elif isinstance(source, str):
        text, stated = without_stated_system(path, source)
        table = any_table(path, text, rank, choices.layer)
        choices = _with_stated_system(table, choices, stated)
    else:
        table = any_table(path, source, rank, choices.layer)
    return _from_table(path, table, choices)


def _is_benchmark(path: Path, text: str) -> bool:
    is_timed = windows.is_instance(path, text)
    return is_timed or oplib.is_instance(text) or orienteering.begins_as_instance(path, text)


def _with_stated_system(table: Table, choices: Choices, stated: System | None) -> Choices:
    """Return the choices with the system that is named above the table as their crs.

    That holds only for a table with no titles, where the user chose neither a crs nor the columns
    of the position. Otherwise the choices stay, and a system that would have mattered gets a
    notice.
    """
    place, option = table.header.place, mention("crs")
    if stated is None or choices.crs:
        if stated and choices.crs and stated.name != choices.crs.name:
            notify(f"{place}: {option} is used, though the file names {stated.name}.", "crs")
        return choices
    if not table.header.listed() and not choices.names_position:
        start = choices.start or (choices.plain_start if stated.in_degrees else None)
        return replace(choices, crs=stated, start=start)
    if stated != WGS84:
        notify(f"{place}: the file names {stated.name}, which counts only as {option}.", "crs")
    return choices


def _from_features(features: Features, choices: Choices) -> Sheet:
    """Return the sheet of a map.

    Its properties give the positions if the user chose such columns, or if it has no shapes.
    """
    if choices.names_position or {shape.kind for shape in features.shapes} == {UNPLACED}:
        table = points.properties_table(features, choices.layer)
        if choices.names_position or rank_of(table, choices):
            return _from_table(features.path, table, choices)
    return points.from_map(chosen_reading(features, choices), choices)


def _from_table(path: Path, table: Table, choices: Choices) -> Sheet:
    """Return the sheet of a table whose rows are points, lines or shapes in well-known text."""
    position = position_in(near_ends(table, choices), choices)
    titles = [title.text for title in table.header.titles]
    if BENDS_TITLE in titles and is_title_row(",".join(titles)):
        # This is dtop's own table of visits, whose two ends would make a bent line straight.
        if "latitude" in titles:
            choices = replace(choices, lines=True)
        else:
            notify(f"{path}: in a plane, its bent lines are read as straight from end to end.")
    if choices.takes_shapes and not choices.names_position:
        # A latitude and a longitude beside the shapes are only their middles.
        columns = [*position.columns, *range(len(table.header.titles))]
        if (column := next((c for c in columns if holds_wkt(table, c)), None)) is not None:
            position = Position({"position": Axis(column)})
    if "position" in position.axes and holds_wkt(table, position.columns[0]):
        features = from_wkt(Features(path), table, position.columns[0])
        return points.from_map(features, replace(choices, layer=None), position)
    far_ends = far_ends_beside(position, table, choices)
    if choices.polygons_field and far_ends is not None:
        option = mention(choices.polygons_field)
        raise InputError(f"{path}: its rows are lines, and it has no polygons for {option}")
    if choices.survey.corridor and far_ends is not None:
        raise InputError(
            f"{path}: its rows are single spans, and {mention('corridor')} needs whole lines: a "
            "map, or a column of well-known text such as LINESTRING (...)"
        )
    if choices.shapes_field and far_ends is None:
        raise InputError(
            f"{path}: its rows are points, and {mention(choices.shapes_field)} needs a map, or a "
            "column of well-known text such as LINESTRING (...) or POLYGON ((...))"
        )
    return targets.from_table(table, position, choices, far_ends)


def _from_benchmark(path: Path, text: str, choices: Choices) -> Sheet:
    """Return the sheet of a benchmark instance, placed on the globe if a crs is given."""
    if oplib.is_instance(text):
        sheet = oplib.parse(path, text)
    elif windows.is_instance(path, text):
        sheet = windows.parse(path, text)
    else:
        sheet = Sheet({"turn_radius": 0, **orienteering.parse(path, text)})
    if choices.columns:
        role = min(choices.columns)
        raise InputError(f"{path}: a benchmark instance has no columns to take a {role} from")
    if choices.shapes_field:
        option = mention(choices.shapes_field)
        raise InputError(f"{path}: a benchmark instance has only points, and nothing for {option}")
    if choices.crs is None:
        return sheet
    if sheet.legs is not None:
        raise InputError(f"{path}: this instance has its own legs, so a crs cannot place it")
    given = sheet.keywords
    xy = np.array([given["start"], given["end"], *given["targets"]])
    latlon = targets.on_the_globe(str(path), xy, choices.crs)
    placed = {"start": LatLon(*latlon[0]), "end": LatLon(*latlon[1]), "targets": latlon[2:]}
    return Sheet(given | placed, targets.frame_of(latlon, choices.crs, choices.crs))
