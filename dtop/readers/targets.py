"""Makes targets of the rows of a table, with their scores, names and other values."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dtop.base import units
from dtop.base.arrays import Floats
from dtop.base.wording import FORMULA_MARKS
from dtop.errors import InputError, notify
from dtop.places import LatLon, Line
from dtop.readers import cells, terms
from dtop.readers.choices import Choices
from dtop.readers.frame import Frame
from dtop.readers.maps.features import MissionWait
from dtop.readers.maps.zone_roles import notify_likely_zones
from dtop.readers.sheet import Sheet
from dtop.readers.surveys.attributes import COMPARED, Attributes, read_attributes
from dtop.readers.surveys.figures import Figure
from dtop.readers.surveys.overlaps import review_lines, review_points
from dtop.readers.systems import WGS84, System
from dtop.readers.tables import roles
from dtop.readers.tables.faults import RowFaults
from dtop.readers.tables.line_ends import locate_far_ends
from dtop.readers.tables.positions import locate
from dtop.readers.tables.roles import Position
from dtop.readers.tables.table import Row, Table
from dtop.readers.windows import WINDOW_ROLES, read_windows
from dtop.scene.arguments import MAX_SCORE
from dtop.world.projection import Projection

# This gives the keyword of `Problem` that each role's column fills.
KEYWORDS = {
    "score": "scores",
    "name": "names",
    "service": "service_times",
    "radius": "sensing_radius",
    "needs": "needs",
    "group": "groups",
}
UNITS: dict[str, dict[str, float]] = {"service": units.SECONDS, "radius": units.METRES}
MOST_UNUSED_SHOWN = 12  # titles in the summary
LONG_SERVICE = 600  # seconds; a spreadsheet takes 0:10, typed for ten seconds, as this many


class RowShapes(NamedTuple):
    """The figures, laps and delays, or lines that some rows have besides a point, by row index."""

    figures: Mapping[int, Figure]
    waits: Mapping[int, Sequence[MissionWait]]
    lines: Mapping[int, Line]


ONLY_POINTS = RowShapes({}, {}, {})


def from_table(
    table: Table, position: Position, choices: Choices, far: Position | None = None
) -> Sheet:
    """Return the sheet of a table of points. `far` has the far ends' columns, if rows are lines."""
    if not table.rows:
        raise InputError(f"{table.header.place}: no rows follow the header")
    faults = RowFaults(table.rows)
    points, system = locate(table, position, choices, faults)
    points = _placed(table, points, system, faults)
    if far is None:
        return build_sheet(table, position, points, system, choices, faults)
    ends = _placed(table, locate_far_ends(table, far, system, faults), system, faults)
    is_line = np.isfinite(points + ends).all(axis=1) & (points != ends).any(axis=1)
    line_rows = np.flatnonzero(is_line).tolist()
    lines = {i: Line(points[i].tolist(), ends[i].tolist()) for i in line_rows}
    if lines and system is not None:
        spans = np.stack([points, ends], axis=1)[is_line]
        in_plane = Projection(LatLon(*spans[len(spans) // 2, 0])).to_plane(spans)
        review_lines(in_plane, [table.rows[i].place for i in lines])
    both_ends = Position(position.axes | {f"end {role}": axis for role, axis in far.axes.items()})
    return build_sheet(table, both_ends, points, system, choices, faults, RowShapes({}, {}, lines))


def _placed(table: Table, xy: Floats, system: System | None, faults: RowFaults) -> Floats:
    """Return the rows as (lat, lon), or unchanged if they are in no system.

    A row that is no place in the system gets a fault in `faults`.
    """
    if system is None:
        return xy
    latlon = on_the_globe(table.header.place, xy, system)
    is_lost = np.isfinite(xy).all(axis=1) & ~np.isfinite(latlon).all(axis=1)
    for i in np.flatnonzero(is_lost).tolist():
        faults.add(i, f"{table.rows[i].place}: this is no place in {system.name}")
    return latlon


def on_the_globe(place: str, xy: Floats, system: System) -> Floats:
    """Return rows of (lat, lon) for rows of (east, north), and warn if the system seems wrong.

    A row that is not finite gives NaN.
    """
    latlon, known = np.full_like(xy, np.nan), np.isfinite(xy).all(axis=1)
    if known.any():
        system.review(place, xy[known])
        latlon[known] = system.to_latlon(xy[known])
    return latlon


def build_sheet(
    table: Table,
    position: Position | None,
    points: Floats,
    system: System | None,
    choices: Choices,
    faults: RowFaults,
    drawn: RowShapes = ONLY_POINTS,
) -> Sheet:
    """Return the sheet of the usable rows, with their values, and warn of what looks wrong.

    `points` has a row for each of the table's: (lat, lon) if they came in a `system`, or else (x,
    y). `position` is None if a map's shapes, and no columns, gave them. `faults` holds the faults
    found so far, and any fault refuses the file unless the user chose to skip bad rows.
    """
    figures, waits, lines = drawn
    columns = roles.other_roles(table, choices)
    placing = position.columns if position else []
    numbers = table.numbers([*placing, *map(columns.get, ("score", *UNITS))])
    values = {
        role: _values(table, role, column, numbers, faults)
        for role, column in columns.items()
        if role not in WINDOW_ROLES
    }
    windows = read_windows(table, columns, numbers, faults, geographic=system is not None)
    polygons = [i for i, figure in figures.items() if figure.polygons]
    chosen = columns | roles.chosen_columns(table, choices, Attributes._fields)
    attributes, attribute_columns = read_attributes(table, polygons, chosen, faults)
    usable = faults.usable(skip=choices.skip_bad_rows)
    keywords: dict[str, Any] = {"targets": points[usable]}
    if lines:
        keywords["targets"] = [lines.get(i) or points[i].tolist() for i in usable]
    for role, keyword in KEYWORDS.items():
        if role in values:
            keywords[keyword] = [values[role][i] for i in usable]
    for keyword in ("needs", "groups"):
        if not any(keywords.get(keyword, [True])):
            del keywords[keyword]
    if "groups" in keywords and "scores" in keywords:
        places = [table.rows[i].place for i in usable]
        if fault := terms.group_fault(keywords["groups"], keywords["scores"], places):
            if roles.chosen_columns(table, choices, ["group"]):
                raise InputError(fault)
            notify(f"{fault}. So the column of groups is not used.")
            del keywords["groups"], columns["group"]
    if "required" in values:
        keywords["required"] = [target for target, i in enumerate(usable) if values["required"][i]]
        for i in sorted(set(range(len(table.rows))) - set(usable)):
            if values["required"][i]:
                notify(f"{table.rows[i].place}: this row is left out, though it is required.")
    point_rows = [i for i in usable if i not in figures and i not in lines]
    names = [values["name"][i] for i in point_rows] if "name" in values else []
    review_points(points[point_rows], names, [table.rows[i].place for i in point_rows])
    notify_likely_zones(table)
    # An unused column that hints at a settled role needs no warning.
    settled = [*columns, *choices.columns, *(roles.DEGREES if system else ())]
    if position is None or system == WGS84:
        settled.append("system")
    used = [*placing, *columns.values(), *attribute_columns.values()]
    roles.notify_unused(table, used, settled, has_system=bool(choices.crs))
    settings = {r.replace("_", " "): c for r, c in attribute_columns.items() if r not in COMPARED}
    account = _describe_columns(table, position, columns | settings)
    if system is not None and system != WGS84:
        account.append(f"Positions: from {system.name}.")
    account.append(_describe_scores(table, columns.get("score"), is_shared=bool(figures)))
    is_unitless = not any(table.header.titles[column].unit for column in placing)
    unitless_header = table.header.place if system is None and is_unitless else ""
    return Sheet(
        keywords,
        frame_of(points[usable], system, choices.crs),
        tuple(account),
        unitless_header=unitless_header,
        figures={target: figures[i] for target, i in enumerate(usable) if i in figures},
        survey=choices.survey,
        attributes={target: attributes[i] for target, i in enumerate(usable) if i in attributes},
        waits={target: waits[i] for target, i in enumerate(usable) if i in waits},
        windows=[windows[i] for i in usable] if windows else (),
    )


def frame_of(targets: Floats, targets_system: System | None, user_system: System | None) -> Frame:
    """Return the frame in which to read the start and other places beside these targets.

    Plain numbers are in the user's system, or else on the targets' grid if they have one. Degrees
    are WGS 84's unless the user says otherwise, whatever the datum of the targets.
    """
    grid = targets_system if targets_system and not targets_system.in_degrees else None
    system = user_system or grid
    if system in (None, WGS84):
        return Frame(targets_system is not None)
    lat, lon = targets[np.argsort(targets[:, 0])[len(targets) // 2]].tolist()
    return Frame(True, system, (lat, lon))


def _values(
    table: Table, role: str, column: int, numbers: cells.Numbers, faults: RowFaults
) -> list[Any]:
    """Return a role's value for each row, with None and a fault in `faults` for a bad cell.

    Service times are in seconds and radii in metres, and either is 0 where its cell is empty.

    A spreadsheet's time of whole minutes from LONG_SERVICE up gets a notice, since it may have been
    typed as minutes and seconds.
    """
    unit = table.header.unit(column, UNITS[role]) if role in UNITS else ""

    def read(row: Row) -> object:
        name, cell = table.name(row, column), row.cell(column)
        if role == "score":
            return numbers.number(name, cell, 0, MAX_SCORE)
        if role == "required":
            return cells.flag(name, cell)
        if role not in UNITS:
            readers = {"needs": terms.sensors_in, "group": terms.group_in, "name": _target_name}
            return readers[role](cell)
        value, cell_unit = numbers.quantity(name, cell if cells.text_of(cell) else 0, unit)
        return value * units.scale(name, cell_unit, UNITS[role])

    values = faults.each(read, None)
    if role != "service":
        return values
    for row, value in zip(table.rows, values, strict=True):
        is_clock = isinstance(row.cell(column), datetime.time | datetime.timedelta)
        if is_clock and isinstance(value, float) and value >= LONG_SERVICE and not value % 60:
            notify(f"{table.name(row, column)} is hours and minutes, and so {value:,.0f} seconds.")
            break
    return values


def _target_name(cell: object) -> str:
    """Return the text, less the apostrophe that keeps a spreadsheet from running it."""
    text = cells.text_of(cell)
    return text[1:] if text[:1] == "'" and text[1:].lstrip().startswith(FORMULA_MARKS) else text


def _describe_columns(table: Table, position: Position | None, found: dict[str, int]) -> list[str]:
    """Return the summary's lines on which column serves each role, and which are not used."""
    by_role = {role: axis.columns for role, axis in position.axes.items()} if position else {}
    by_role |= {role: [column] for role, column in found.items()}
    taken = {column for group in by_role.values() for column in group}
    uses = [f"{role} is {' with '.join(map(table.label, by_role[role]))}" for role in by_role]
    lines = [f"Columns: {', '.join(uses)}."] if uses else []
    if unused := table.header.listed(table.header.columns_except(taken), MOST_UNUSED_SHOWN):
        lines.append(f"Other columns, not used: {unused}.")
    return lines


def _describe_scores(table: Table, column: int | None, *, is_shared: bool) -> str:
    """Return the summary's line on the scores. They are shared if a feature is several targets."""
    source = f"1 for each {'feature' if is_shared else 'target'}"
    if column is not None:
        source = f"the column {table.label(column).removeprefix('column ')}"
    return f"Scores: {source}{', shared out by length' if is_shared else ''}."
