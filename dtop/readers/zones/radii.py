"""The points whose properties make them circles, or hint that they are."""

import re
from collections.abc import Iterator
from pathlib import Path

from dtop.base import units
from dtop.errors import InputError, notify
from dtop.readers.cells import Numbers, text_of
from dtop.readers.maps.features import CIRCLE, Shape
from dtop.readers.tables.synonyms import NAMES
from dtop.readers.tables.table import Row, Table, table_of
from dtop.readers.tables.titles import Header

HINTING = "point with"  # how the kind of such a point begins
SIZE_IN_WORDS = re.compile(r"radius|diameter|rayon|umkreis", re.IGNORECASE)
NOT_OF_A_ZONE = {"marker", "icon", "turn", "sensing", "unit", "units", "uom"}


def sized(path: Path, points: list[Shape], geographic: bool) -> Iterator[Shape]:
    table = table_of(path, [(point.origin.place, point.origin.properties) for point in points])
    header, hints = table.header, set(NAMES["zone_radius"].hints.split())
    radii = {column: header.unit(column, units.METRES) for column in _columns(header)}
    hinting = [
        c
        for c, title in enumerate(header.titles)
        if title.pieces & hints and "sensing" not in title.pieces
    ]
    numbers, of_units, is_unitless = table.numbers(radii), header.find("radius_unit"), False
    for point, row in zip(points, table.rows, strict=True):
        given = [c for c in radii if text_of(row.cell(c)) and not point.fault]
        if sizes := [_size(table, row, c, radii[c], of_units, numbers) for c in given]:
            is_unitless |= not all(unit for _, unit in sizes)
            yield point._replace(kind=CIRCLE, radius=max(sizes)[0])
            continue
        clues = [header.titles[c].text for c in hinting if c in radii or text_of(row.cell(c))]
        clues += [word[0] for cell in row.cells if (word := SIZE_IN_WORDS.search(str(cell)))]
        yield point._replace(kind=f"{HINTING} {clues[0][:40]!r}") if clues else point
    if is_unitless and geographic:
        notify(f"{path}: a radius with no unit is read in metres.")


def count_sized(table: Table) -> int:
    """At least this many of its rows have a radius."""
    return max((len(table.filled(column)) for column in _columns(table.header)), default=0)


def _columns(header: Header) -> list[int]:
    usual, loose = (set(names.split()) for names in NAMES["zone_radius"][:2])
    titles = list(enumerate(header.titles))
    return [c for c, title in titles if title.joined in usual] or [
        c for c, title in titles if title.pieces & loose and not title.pieces & NOT_OF_A_ZONE
    ]


def _size(
    table: Table, row: Row, column: int, titled: str, of_units: int | None, numbers: Numbers
) -> tuple[float, str]:
    """In metres, and the unit that it came in."""
    name = table.name(row, column)
    value, unit = numbers.quantity(name, row.cell(column), titled)
    if not unit and of_units is not None:
        unit, title = units.symbol(text_of(row.cell(of_units))), table.header.titles[of_units]
        # It may be the unit of the heights, and would then shrink the circle.
        if "radius" not in title.joined and units.scale(name, unit, units.METRES) < 1:
            raise InputError(
                f"{name} needs a unit of its own, such as {value:g} m or {value:g} {unit}"
            )
    return value * units.scale(name, unit, units.METRES), unit
