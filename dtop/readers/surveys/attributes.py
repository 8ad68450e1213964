"""Reads the settings that a polygon has among its own properties."""

import math
import re
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, Final, Literal, NamedTuple

from dtop.base import checks, units
from dtop.errors import InputError
from dtop.plan.camera_settings import MOST_OVERLAP
from dtop.readers import cells
from dtop.readers.surveys.settings import CONTOUR
from dtop.readers.tables.faults import RowFaults
from dtop.readers.tables.synonyms import NAMES
from dtop.readers.tables.table import Row, Table

AUTO: Final = "auto"
COMPARED = ("altitude", "gsd")  # with the flight's; they set nothing, since a plan has one altitude
# A row runs both ways, so a compass point and its opposite are the same bearing in degrees.
POINTS = {0: "n s ns sn", 45: "ne sw nesw swne", 90: "e w ew we", 135: "se nw senw nwse"}
BEARINGS = {word: degrees for degrees, words in POINTS.items() for word in words.split()}
GSD_UNITS = {unit + per: units.METRES[unit] for unit in ("m", "cm", "mm") for per in ("", "/px")}
UNITS = {"line_bearing": units.DEGREES, "gsd": GSD_UNITS}
UNITS |= dict.fromkeys(("line_spacing", "photo_spacing", "altitude"), units.METRES)
UNSET = ("", "nan", "null", "na", "n/a")  # as programs write an empty cell
LEAST_CENTIMETRES = 0.2  # A smaller GSD with no unit is in metres.
BOTH_OVERLAPS = re.compile(r"([1-9]\d) ?%? ?[,/] ?([1-9]\d) ?%?")


class Attributes(NamedTuple):
    """What one polygon says of its survey, with None for the rest. Lengths are in metres."""

    # This is in radians anticlockwise from east. AUTO leaves it to dtop, whatever the option says.
    line_bearing: float | Literal["contour", "auto"] | None = None
    line_spacing: float | None = None
    cross_grid: bool | None = None
    photo_spacing: float | None = None
    front_overlap: float | None = None  # percent
    side_overlap: float | None = None
    altitude: float | None = None
    gsd: float | None = None


def read_attributes(
    table: Table, polygons: Sequence[int], chosen: Mapping[str, int | None], faults: RowFaults
) -> tuple[dict[int, Attributes], dict[str, int]]:
    """Return the attributes of those of these rows that have any, and the column of each role.

    `chosen` has the user's columns by role, with None for a role that is to have none. A bad cell
    puts a fault in `faults`, unless its title is loose: that column then means something else.
    """
    stated: dict[int, dict[str, Any]] = {}
    columns = {}
    for role in Attributes._fields if polygons else ():
        found = _columns(table, role, polygons, chosen)
        for column, is_sure in found:
            try:
                values, errors = _read_column(table, role, column, polygons)
            except InputError:  # The title has a unit that the role does not take.
                if is_sure:
                    raise
                continue
            if is_sure or not errors:
                columns[role] = column
                for index, message in errors.items():
                    faults.add(index, message)
                for index, value in values.items():
                    stated.setdefault(index, {}).update(value)
                break
    return {index: Attributes(**values) for index, values in stated.items()}, columns


def _columns(
    table: Table, role: str, polygons: Sequence[int], chosen: Mapping[str, int | None]
) -> list[tuple[int, bool]]:
    """Return the columns that may serve a role, the best first, each with whether that is sure.

    A column that no polygon fills is for the file's other shapes.
    """
    if role in chosen:
        return [] if (column := chosen[role]) is None else [(column, True)]
    usual, titles = NAMES[role].usual.split(), table.header.titles
    return [
        (column, name in usual)
        for name in (*usual, *NAMES[role].loose.split())
        for column, title in enumerate(titles)
        if title.joined == name and column not in chosen.values()
        if any(_is_filled(table.rows[index], column) for index in polygons)
    ]


def _is_filled(row: Row, column: int) -> bool:
    return row.text(column).casefold() not in UNSET


def _read_column(
    table: Table, role: str, column: int, polygons: Sequence[int]
) -> tuple[dict[int, dict[str, Any]], dict[int, str]]:
    """Return, by row, what each filled cell states by role, and the fault of each bad one."""
    numbers, values, errors = table.numbers([column]), {}, {}
    unit = table.header.unit(column, UNITS[role]) if role in UNITS else ""

    def read(row: Row) -> dict[str, Any]:
        name, cell = table.name(row, column), row.cell(column)
        if role == "cross_grid":
            return {role: cells.flag(name, cell)}
        if role == "line_bearing":
            return {role: _bearing(name, cell, unit, numbers)}
        if role in UNITS:
            return {role: _length(name, role, *numbers.quantity(name, cell, unit))}
        if role == "front_overlap" and (both := BOTH_OVERLAPS.fullmatch(row.text(column))):
            return {role: float(both[1]), "side_overlap": float(both[2])}
        return {role: _percent(name, cell, numbers)}

    for index in polygons:
        try:
            if _is_filled(table.rows[index], column):
                values[index] = read(table.rows[index])
        except InputError as error:
            errors[index] = str(error)
    return values, errors


def _bearing(name: str, cell: object, unit: str, numbers: cells.Numbers) -> float | str:
    """Return a cell's compass bearing in radians anticlockwise from east, or else its word."""
    text = cells.normalised(cell)
    if any(map(str.isdigit, text)):
        number, stated_unit = units.split_unit(text)
        scale = units.scale(name, stated_unit or unit, units.DEGREES)
        degrees = scale * numbers.number(name, number if isinstance(cell, str) else cell, -360, 360)
        return math.radians((90 - degrees) % 180)
    if text.casefold() in (CONTOUR, AUTO):
        return text.casefold()
    letters = re.sub(r"orth|outh|ast|est|[\W_]", "", text.casefold())
    if letters not in BEARINGS:
        forms = f"compass degrees, a compass point such as NE, {CONTOUR} or {AUTO}"
        raise InputError(f"{name} must be {forms}, not {reprlib.repr(text)}")
    return math.radians((90 - BEARINGS[letters]) % 180)


def _length(name: str, role: str, value: float, unit: str) -> float:
    """Return a role's length in metres, which must be above 0."""
    if role == "gsd" and not unit and value >= LEAST_CENTIMETRES:
        unit = "cm"
    metres = value * units.scale(name, unit, UNITS[role])
    return checks.positive(name, metres, checks.LARGEST_LENGTH)


def _percent(name: str, cell: object, numbers: cells.Numbers) -> float:
    """Return an overlap in percent. A spreadsheet stores 75% as 0.75, so under 1 it is a share."""
    number = cell.strip().removesuffix("%") if isinstance(cell, str) else cell
    value = numbers.number(name, number, 0, MOST_OVERLAP)
    return checks.number(name, 100 * value, 0, MOST_OVERLAP) if value < 1 else value
