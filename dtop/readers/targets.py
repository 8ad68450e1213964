"""Targets from the rows of a table, or from the points of a map."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dtop.base import checks, units
from dtop.base.arrays import Floats
from dtop.errors import InputError, notify
from dtop.places import Point
from dtop.readers import cells
from dtop.readers.maps.features import Features
from dtop.readers.tables.table import Table
from dtop.scene.arguments import MAX_SCORE


class GivenLegs(NamedTuple):
    """A file's own rule for the lengths of legs."""

    path: Path
    distances: Callable[[], Floats]
    has_plane: bool  # its positions could serve in their place


@dataclass(frozen=True)
class Sheet:
    """What a file says about a problem."""

    keywords: dict[str, Any]  # `Problem`'s
    geographic: bool = False
    scoring: str = ""  # where the scores came from; empty for a benchmark, which has its own
    legs: GivenLegs | None = None


def from_map(features: Features, score: str | None) -> Sheet:
    features.notify_unused("point", "targets")
    return _sheet(features.table(), [point for _, point, _ in features.points], True, score, [])


def from_table(table: Table, score: str | None, *, geographic: bool) -> Sheet:
    """In a problem known to be `geographic`, x and y are longitude and latitude."""
    position = table.header.pair()
    assert position is not None
    first, second, in_degrees = position
    if not table.rows:
        raise InputError(f"{table.header.place}: no rows follow the header")
    if geographic and not in_degrees:
        first, second, in_degrees = second, first, True
    points = positions(table, first, second, in_degrees=in_degrees)
    if not in_degrees and _look_like_degrees(points):
        notify(
            f"{table.header.place}: x and y are read as lengths in a plane. "
            "If they are degrees, name them longitude and latitude."
        )
    return _sheet(table, points, in_degrees, score, [first, second])


def positions(table: Table, first: int, second: int, *, in_degrees: bool) -> list[Point]:
    numbers, far = numbers_of(table, [first, second]), checks.LARGEST_LENGTH

    def column(index: int, axis: str) -> list[float]:
        named = ((table.name(row, index), row.cell(index)) for row in table.rows)
        if in_degrees:
            sign = cells.title_sign(table.header.titles[index], axis)
            return [cells.degrees(*cell, axis, sign) for cell in named]
        scale = units.METRES.get(table.header.units[index], 1)
        return [scale * numbers.number(*cell, -far, far) for cell in named]

    return list(zip(column(first, "latitude"), column(second, "longitude"), strict=True))


def numbers_of(table: Table, columns: list[int | None] | list[int]) -> cells.Numbers:
    return cells.Numbers(row.cell(column) for row in table.rows for column in columns)


def _look_like_degrees(points: list[Point]) -> bool:
    rows = np.array(points)
    size, spread = np.abs(rows).max(axis=0), np.ptp(rows, axis=0).max()
    return bool((size <= (180, 90)).all() and 0 < spread < size.max() / 20)


def _sheet(
    table: Table, points: list[Point], geographic: bool, score: str | None, position: list[int]
) -> Sheet:
    header, rows = table.header, table.rows
    scored = header.find("score") if score is None else header.named(score)
    name, required, service = map(header.find, ("name", "required", "service"))
    numbers = numbers_of(table, [*position, scored, service])
    keywords: dict[str, Any] = {"targets": points}
    scoring = "1 for each target"
    if scored is not None:
        scoring = f"the column {header.titles[scored]!r}"
        keywords["scores"] = [
            numbers.number(table.name(row, scored), row.cell(scored), 0, MAX_SCORE) for row in rows
        ]
    if name is not None:
        keywords["names"] = [cells.text_of(row.cell(name)) for row in rows]
    if required is not None:
        flags = (cells.flag(table.name(row, required), row.cell(required)) for row in rows)
        keywords["required"] = [i for i, is_set in enumerate(flags) if is_set]
    if service is not None:
        keywords["service_times"] = seconds = []
        for row in rows:
            place, cell = table.name(row, service), row.cell(service)
            given = cell if cells.text_of(cell) else 0
            value, unit = numbers.quantity(place, given, header.units[service])
            seconds.append(value * units.scale(place, unit, units.SECONDS))
    return Sheet(keywords, geographic, scoring)
