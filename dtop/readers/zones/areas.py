"""Which of a file's shapes are zones. Whatever may be one and cannot be used is an error."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dtop.base import units
from dtop.base.wording import counted
from dtop.errors import InputError, notify
from dtop.readers import cells
from dtop.readers.maps.features import CIRCLE, LINE, POINT, POLYGON, Features, Shape, tally
from dtop.readers.maps.missions import NO_ZONES
from dtop.readers.tables.gaps import MOST_EXPLAINED
from dtop.readers.tables.synonyms import NAMES
from dtop.readers.tables.table import table_of
from dtop.readers.tables.titles import Header

CLOSING_GAP = 0.05  # of its length, which a path drawn by hand may leave open
HINTING = "point with"
HARMLESS = {"ground overlay", "model", *NO_ZONES}
SIZE_IN_WORDS = re.compile(r"radius|diameter|rayon|umkreis", re.IGNORECASE)
CAUSES = {
    LINE: "this line is not closed. Close it, or buffer it into a polygon",
    "network link": "this links to another file, which dtop does not open. Give that file",
    "unread file": "this file is not read in an archive. Unpack it",
    "curved shape": "this shape has curves. Save it with straight segments",
}


def areas_of(features: Features, *, geographic: bool) -> list[Shape]:
    """Its polygons and circles."""
    path = features.path
    shapes = [_closed(shape) for shape in features.shapes if shape.kind != POINT]
    points = [shape for shape in features.shapes if shape.kind == POINT]
    shapes += _sized(path, points, geographic) if points else ()
    areas = [shape for shape in shapes if shape.kind in (POLYGON, CIRCLE)]
    others = [shape for shape in shapes if shape.kind not in (POLYGON, CIRCLE)]
    others = _with_labels(others, areas)
    if faults := [fault for shape in others if (fault := _fault(shape))]:
        lines = "".join(f"\n  {fault}" for fault in faults[:MOST_EXPLAINED])
        raise InputError(
            f"{path}: {counted(len(faults), 'shape')} may be a zone, and cannot be used:{lines}"
            if faults[1:]
            else faults[0]
        )
    if not areas:
        raise InputError(
            f"{path}: it has no polygons or circles{f', only {tally(others)}' * bool(others)}"
            + ". A point is a zone if it has a radius" * bool(points)
        )
    if others:
        notify(f"{path}: only areas are keep-out zones. Left out: {tally(others)}.")
    return areas


def _is_own_track(shape: Shape) -> bool:
    return shape.origin.properties.get("role") == "track" and "vehicle" in shape.origin.properties


def _closed(shape: Shape) -> Shape:
    if shape.kind != LINE or len(line := shape.rings[0]) < 4 or _is_own_track(shape):
        return shape
    gap = np.hypot(*(line[-1] - line[0]))
    if gap > CLOSING_GAP * np.hypot(*np.diff(line, axis=0).T).sum():
        return shape
    if gap:
        notify(f"{shape.origin.place}: this path is nearly closed, and is taken as a zone.")
    return shape._replace(kind=POLYGON)


def _sized(path: Path, points: list[Shape], geographic: bool) -> Iterator[Shape]:
    """Each as a circle if it has a radius, and with a fault if it hints at a size."""
    table = table_of(path, [(point.origin.place, point.origin.properties) for point in points])
    header, hints = table.header, set(NAMES["zone_radius"].hints.split())
    radii = {column: header.unit(column, units.METRES) for column in _radii(header)}
    hinting = [c for c, title in enumerate(header.titles) if title.pieces & hints]
    numbers, is_unitless = table.numbers(radii), False
    for point, row in zip(points, table.rows, strict=True):
        given = [c for c in radii if cells.text_of(row.cell(c)) and not point.fault]
        sizes = [
            (name := table.name(row, c), *numbers.quantity(name, row.cell(c), radii[c]))
            for c in given
        ]
        is_unitless |= not all(unit for *_, unit in sizes)
        if sizes:
            radius = max(size * units.scale(name, unit, units.METRES) for name, size, unit in sizes)
            yield point._replace(kind=CIRCLE, radius=radius)
            continue
        clues = [header.titles[c].text for c in hinting if c in radii or cells.text_of(row.cell(c))]
        clues += [
            word[0]
            for cell in row.cells
            if isinstance(cell, str) and (word := SIZE_IN_WORDS.search(cell))
        ]
        yield point._replace(kind=f"{HINTING} {clues[0][:40]!r}") if clues else point
    if is_unitless and geographic:
        notify(f"{path}: a radius with no unit is read in metres.")


def _radii(header: Header) -> list[int]:
    usual, loose = (set(names.split()) for names in NAMES["zone_radius"][:2])
    titles = list(enumerate(header.titles))
    return [c for c, title in titles if title.joined in usual] or [
        c
        for c, title in titles
        if title.pieces & loose and not title.pieces & {"marker", "turn", "icon"}
    ]


def _with_labels(others: list[Shape], areas: list[Shape]) -> list[Shape]:
    """A point that hints at a size only tells of the polygon that it is in, or belongs to."""
    doubtful = [i for i, shape in enumerate(others) if shape.kind.startswith(HINTING)]
    if not doubtful:
        return others
    import shapely

    tree = shapely.STRtree([shapely.Polygon(a.rings[0]) for a in areas if len(a.rings[0]) > 3])
    features = {id(area.origin.properties) for area in areas}
    for i in doubtful:
        point = others[i]
        if id(point.origin.properties) in features or (
            not point.fault and len(tree.query(shapely.Point(point.rings[0][0]), "within"))
        ):
            others[i] = point._replace(kind=POINT)
    return others


def _fault(shape: Shape) -> str:
    if shape.fault or shape.kind in (POINT, *HARMLESS) or _is_own_track(shape):
        return shape.fault
    if not shape.kind.startswith(HINTING):
        cause = CAUSES.get(shape.kind, f"this {shape.kind} has no outline. Draw one, or remove it")
    else:
        cause = f"this {shape.kind} may be a circle. Give it a property radius, or remove it"
    return f"{shape.origin.place}: {cause}"
