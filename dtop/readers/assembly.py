"""Assembles a problem from a sheet of targets, files of zones and the user's keywords.

Both `dtop.read` and a job get their problem here.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from dtop.base import checks
from dtop.day import Day
from dtop.errors import InputError, PlaceInZone, about, mention, notify
from dtop.flight_profile import FlightProfile
from dtop.places import ANYWHERE, Anywhere, LatLon, Point, place
from dtop.problem import Problem, scene_of
from dtop.readers.clocks import ClockTime
from dtop.readers.fleet import read_fleet
from dtop.readers.frame import Frame
from dtop.readers.sheet import GivenLegs, Sheet
from dtop.readers.surveys.layout import divide_figures
from dtop.readers.surveys.settings import CONTOUR
from dtop.readers.surveys.site import bare_problem, survey_site
from dtop.readers.terms import without_idle_needs
from dtop.readers.waits import with_waits
from dtop.readers.windows import deadline_from_start, from_time_zero, with_start_for
from dtop.readers.zones import review
from dtop.readers.zones.keep_out import ZONE_READERS, ZoneFile
from dtop.readers.zones.overhead import without_overhead
from dtop.scene import arguments
from dtop.scene.statement import stated_ends
from dtop.vehicle import Vehicle

Content = TypeVar("Content")

ENDS = ("start", "end")
# With any of these, legs are measured in the plane, and a file's own lengths cannot be used.
GEOMETRIC_KEYWORDS = ("turn_radius", "start", "end", "wind", "keep_out", "keep_in")


class FileCache:
    """Reads each fleet and each file of zones once, however many problems use it."""

    def __init__(self) -> None:
        self._outcomes: dict[object, object] = {}

    def read(self, field: str, reader: Callable[..., Content], *arguments: object) -> Content:
        """Return `reader(*arguments)` for the file of this field, or raise its error again."""
        key = (reader, arguments)
        if key not in self._outcomes:
            try:
                with about(field):
                    self._outcomes[key] = reader(*arguments)
            except InputError as error:
                self._outcomes[key] = error
        if isinstance(outcome := self._outcomes[key], InputError):
            raise outcome.with_traceback(None)
        return cast(Content, outcome)


def assemble(
    sheet: Sheet, keywords: dict[str, Any], files: FileCache, required: Sequence[str] = ()
) -> tuple[Problem, Sheet]:
    """Return the problem, and the sheet with an account of what its lines and areas became.

    Args:
        sheet: What the file of targets says.
        keywords: `Problem`'s, which override the sheet's. `vehicles` may be a file, and
            `keep_out` or `keep_in` a file or a list of them.
        files: It reads the zones.
        required: Texts that name the required targets, in place of that keyword.
    """
    keywords, zone_files = dict(keywords), []
    for name, reader in ZONE_READERS.items():
        zones: Any = keywords.get(name)
        paths = zones if isinstance(zones, list | tuple) else [zones]
        if isinstance(zones, Iterator):  # It is read more than once.
            keywords[name] = list(zones)
        if paths and all(isinstance(path, str | PathLike) for path in paths):
            zone_files += [files.read(name, reader, Path(path), sheet.frame) for path in paths]
            del keywords[name]
    if isinstance(fleet := keywords.get("vehicles"), str | PathLike):
        with about("vehicles"):
            keywords["vehicles"] = read_fleet(Path(fleet), keywords.get("speed"), sheet.frame)
    if isinstance(flight := keywords.get("flight"), FlightProfile) and sheet.geographic:

        def problem_among(files: Sequence[ZoneFile]) -> Problem:
            return _among_zones(sheet, keywords, files, required)[0]

        over_terrain = None if keywords.get("terrain") is None else problem_among
        zone_files, account = without_overhead(zone_files, flight, over_terrain)
        sheet = replace(sheet, account=sheet.account + account)
    return _among_zones(sheet, keywords, zone_files, required)


def _among_zones(
    sheet: Sheet, keywords: dict[str, Any], zone_files: Sequence[ZoneFile], required: Sequence[str]
) -> tuple[Problem, Sheet]:
    """Return what `assemble` does, once all files have been read."""
    keywords = _placed_keywords(sheet, dict(keywords), zone_files)
    sheet, keywords = _with_terms(sheet, keywords)
    sheet = _laid_out(sheet, keywords)
    if required:
        # With repeats, the list could be taken for a mask.
        keywords["required"] = sorted({i for text in required for i in _targets_named(text, sheet)})
    keywords = _merged_keywords(sheet, keywords)
    return _reviewed_problem(sheet, keywords, zone_files), sheet


@about("targets")
def _with_terms(sheet: Sheet, keywords: dict[str, Any]) -> tuple[Sheet, dict[str, Any]]:
    """Return both with the file's windows, and a deadline by the clock, counted from time 0.

    The file's needs stay only if some vehicle says what it carries.
    """
    stated, day = dict(sheet.keywords), keywords.get("day")
    if "needs" not in keywords:
        stated = without_idle_needs(stated, _listed_vehicles(keywords))
    if not isinstance(day, Day | None):
        return sheet, keywords  # `Problem` says what is wrong with it.
    if sheet.windows and "time_windows" not in keywords:
        stated["time_windows"], day = from_time_zero(sheet.windows, day)
    if isinstance(deadline := keywords.get("deadline"), ClockTime):
        day = with_start_for([deadline], day)
        keywords = keywords | {"deadline": deadline_from_start(deadline, day)}
    return replace(sheet, keywords=stated), keywords | ({"day": day} if day else {})


@about("targets")
def _laid_out(sheet: Sheet, keywords: dict[str, Any]) -> Sheet:
    """Return the sheet with its lines, areas and loiters worked out for this fleet and these zones.

    The user's `service_times` replace a mission's waits.
    """
    if "service_times" in keywords:
        sheet = replace(sheet, waits={})
    if sheet.waits:
        problem = bare_problem(keywords, sheet.keywords["targets"][0])
        sheet = with_waits(sheet, scene_of(problem).fleet)
    if not sheet.figures:
        return sheet
    vertices = np.vstack([figure.vertices for figure in sheet.figures.values()])
    flight = keywords.get("flight")
    has_band = isinstance(flight, FlightProfile) and flight.max_height and keywords.get("terrain")
    if has_band and sheet.survey.line_bearing is None:  # Few other strips keep the band on a slope.
        sheet = replace(sheet, survey=replace(sheet.survey, line_bearing=CONTOUR))
    bearings = [sheet.survey.line_bearing, *(a.line_bearing for a in sheet.attributes.values())]
    site = survey_site(keywords, vertices, needs_ground=CONTOUR in bearings)
    return divide_figures(sheet, site)


def _targets_named(text: str, sheet: Sheet) -> list[int]:
    """Return the targets meant by one name, or by names and indices with commas between them.

    The name of a line or an area stands for all the targets that it became.
    """
    names, parts, targets = sheet.keywords.get("names", []), sheet.parts, []
    is_one_name = text in names or (parts is not None and text in parts.names)
    for word in [text] if is_one_name else filter(None, map(str.strip, text.split(","))):
        named = [i for i, name in enumerate(names) if name == word]
        if parts:
            named += parts.of(i for i, name in enumerate(parts.names) if name == word)
        if not named and not (word.isdecimal() and len(word) < 10):
            raise InputError(f"required: no target is named {word!r}", field="required")
        targets += named or [int(word)]
    return targets


def _placed_keywords(
    sheet: Sheet, keywords: dict[str, Any], zone_files: Sequence[ZoneFile]
) -> dict[str, Any]:
    """Return the user's keywords with the files' zones, and all places as the sheet has its own."""
    keywords = _converted_to_latlon(sheet.frame, keywords)
    keep_out = [ring for file in zone_files for zone in file.zones for ring in zone.outlines]
    keep_in = [ring for file in zone_files for ring in file.keep_in]
    for name, rings in (("keep_out", keep_out), ("keep_in", keep_in)):
        if rings:
            given = arguments.polygons(name, keywords.get(name), geographic=sheet.geographic)
            keywords[name] = [*given, *rings]
    return _with_latlon_starts(sheet, keywords)


def _merged_keywords(sheet: Sheet, keywords: dict[str, Any]) -> dict[str, Any]:
    """Return all of `Problem`'s keywords: the sheet's, and the user's over them."""
    keywords = dict(keywords)
    if sheet.legs is not None:
        keywords["distances"] = _distances(sheet.legs, keywords)
    if sheet.parts and isinstance(seconds := keywords.get("service_times"), Real):
        keywords["service_times"] = sheet.parts.once(checks.number("service_times", seconds))
    return _with_latlon_starts(sheet, sheet.keywords | keywords)


def _reviewed_problem(
    sheet: Sheet, keywords: dict[str, Any], zone_files: Sequence[ZoneFile]
) -> Problem:
    """Return the problem, after the checks and notices that need both it and its files."""
    ends = _starts_and_ends(keywords) if zone_files else []
    review.check_fences(zone_files, ends)
    try:
        problem = Problem(**keywords)
    except PlaceInZone as error:
        if not ends or not any(file.zones for file in zone_files):
            raise
        points = [point for _, point in ends]
        zone = review.nearest_zone(zone_files, points, geographic=sheet.geographic)
        raise InputError(f"{error}: {zone.name}", field=error.field) from None
    for file in zone_files:
        if not file.keep_in:
            with about("keep_out"):
                review.review(file, problem)
    if sheet.unitless_header and _looks_like_degrees(problem):
        column, crs = mention("column"), mention("crs")
        notify(
            f"{sheet.unitless_header}: x and y are read as lengths in a plane. "
            f"If they are degrees, name them longitude and latitude, or give {column} lon=TITLE "
            f"{column} lat=TITLE. With the longitude as x, {crs} EPSG:4326 will do.",
            "targets",
        )
    if np.any(problem.sensing_radius) and scene_of(problem).shapes.have_tracks.all():
        reason = "it is for points, and all targets are lines"
        notify(f"The sensing radius changes nothing: {reason}.", "sensing_radius")
    return problem


def _with_latlon_starts(sheet: Sheet, keywords: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords with a `LatLon` to start from, if the targets are on the globe.

    That is what makes a `Problem` geographic.
    """
    if sheet.geographic and keywords.get("start") is not None:
        return keywords | {"start": place("start", keywords["start"], geographic=True)}
    if sheet.geographic and _listed_vehicles(keywords):
        vehicles = [
            replace(v, start=LatLon(*v.start)) if isinstance(v, Vehicle) and v.start else v
            for v in keywords["vehicles"]
        ]
        return keywords | {"vehicles": vehicles}
    return keywords


def _listed_vehicles(keywords: dict[str, Any]) -> list[Vehicle]:
    """Return each `Vehicle` among the keywords. `Problem` refuses anything else in their list."""
    fleet = keywords.get("vehicles")
    return [v for v in fleet if isinstance(v, Vehicle)] if isinstance(fleet, list | tuple) else []


def _starts_and_ends(keywords: dict[str, Any]) -> list[tuple[str, Point]]:
    """Return ("start" or "end", point) for the problem, and for each vehicle that has one."""
    ends = []
    for given in (keywords, *map(vars, _listed_vehicles(keywords))):
        for name in ENDS:
            with suppress(InputError):  # `Problem` says what is wrong with one that is no point.
                ends.append((name, checks.point(name, given.get(name))))
    return ends


def _converted_to_latlon(frame: Frame, keywords: dict[str, Any]) -> dict[str, Any]:
    """Return a copy of the keywords, with places in the frame's system turned into (lat, lon)."""
    if frame.system is None:
        return dict(keywords)

    def converted_ends(given: dict[str, Any]) -> dict[str, Any]:
        names = [name for name in ENDS if not isinstance(given.get(name), LatLon | Anywhere | None)]
        return {name: frame.pair(name, checks.point(name, given[name])) for name in names}

    converted = keywords | converted_ends(keywords)
    if _listed_vehicles(keywords):
        converted["vehicles"] = [
            replace(v, **converted_ends(vars(v))) if isinstance(v, Vehicle) else v
            for v in keywords["vehicles"]
        ]
    for name in ZONE_READERS:
        if keywords.get(name) is not None:
            rings = enumerate(arguments.polygons(name, keywords[name], geographic=False))
            converted[name] = [frame.points(f"{name}[{i}]", ring) for i, ring in rings]
    return converted


def _looks_like_degrees(problem: Problem) -> bool:
    """Return whether x and y could be degrees, in either order, and are odd as lengths.

    They are odd if they huddle far from the origin, or span a tiny part of the budget.
    """
    rows = stated_ends(problem).reshape(-1, 2)
    if rows.any():
        rows = rows[rows.any(axis=1)]  # A receiver with no fix logs 0 and 0.
    largest, spread = np.abs(rows).max(axis=0), np.ptp(rows, axis=0).max()
    budget = max(aircraft.budget for aircraft in scene_of(problem).fleet)
    has_decimals = (rows.round(1) != rows).any()
    # Tiny means under a hundredth of the budget, and huddled under a twentieth of the distance from
    # the origin.
    is_tiny = 100 * spread < budget < np.inf and has_decimals
    in_range = (largest <= (180, 90)).all() or (
        has_decimals and (np.sort(largest) <= (90, 360)).all()
    )
    return bool(in_range and (0 < spread < min(largest.max(), 180) / 20 or is_tiny))


def _distances(legs: GivenLegs, keywords: dict[str, Any]) -> Any:
    """Return `distances`: the user's, or else the file's, or None if legs have to be measured.

    Where a keyword needs geometry, dropping the file's legs gets a notice, or is refused if the
    file has no positions in a plane.
    """
    if keywords.get("distances") is not None:
        return keywords["distances"]
    geometric = [
        name
        for given in (keywords, *map(vars, _listed_vehicles(keywords)))
        for name in GEOMETRIC_KEYWORDS
        if (value := given.get(name)) is not None
        and value is not ANYWHERE
        and (name != "turn_radius" or not np.array_equal(value, 0))
    ]
    if not geometric and "distances" not in keywords:
        return legs.distances()
    cause, field = (geometric[0], geometric[0]) if geometric else ("distances=None", "distances")
    if not legs.has_plane:
        message = f"{legs.path}: {cause} needs positions in a plane, and it has only legs"
        raise InputError(message, field=field)
    if geometric:
        notify(
            f"{legs.path}: with {cause}, legs are measured, and not rounded as published.", field
        )
    return None
