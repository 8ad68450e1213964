"""Targets from the points of a map."""

from collections import Counter
from pathlib import Path

import numpy as np

from dtop.base.wording import counted
from dtop.errors import InputError, notify
from dtop.readers import angles, layers
from dtop.readers.choices import Choices
from dtop.readers.maps.features import CIRCLE, POINT, POLYGON, Features, Shape, tally
from dtop.readers.sheet import Sheet
from dtop.readers.systems import System, could_be_degrees, datum_of, not_degrees
from dtop.readers.tables.gaps import Gaps
from dtop.readers.tables.roles import Position
from dtop.readers.tables.table import Table, table_of
from dtop.readers.targets import on_the_globe, sheet_of


def from_map(features: Features, choices: Choices, position: Position | None = None) -> Sheet:
    """`position` is the property that the shapes came from, if they did."""
    path, shapes = features.path, _in_layer(features, choices.layer)
    points = _points(path, shapes)
    _notify_layers(path, points)
    table = _table(path, points)
    gaps, latlon = Gaps(table.rows), np.full((len(points), 2), np.nan)
    xy = np.array([(np.nan, np.nan) if point.fault else point.rings[0][0] for point in points])
    systems = _systems(path, points, xy, choices.crs)
    codes = np.array([system.definition for system in systems], object)
    for system in {system.definition: system for system in systems}.values():
        own = codes == system.definition
        latlon[own] = on_the_globe(str(path), xy[own], system)
    for i in np.flatnonzero(~(np.abs(latlon) <= (90, 360)).all(axis=1)).tolist():
        gaps.add(i, points[i].fault or _misplacement(points[i], systems[i]))
    return sheet_of(table, position, latlon, systems[0], choices, gaps)


def properties_table(features: Features, layer: str | None) -> Table:
    """With a row for each feature, whatever its shape."""
    shapes = {id(shape.origin.properties): shape for shape in _in_layer(features, layer)}
    return _table(features.path, list(shapes.values()))


def _table(path: Path, shapes: list[Shape]) -> Table:
    return table_of(path, [(shape.origin.place, shape.origin.properties) for shape in shapes])


def _in_layer(features: Features, layer: str | None) -> list[Shape]:
    if layer is None:
        return features.shapes
    names = (name for shape in features.shapes for name in shape.origin.layers)
    name = layers.chosen_layer(features.path, layer, names)
    return [shape for shape in features.shapes if name in shape.origin.layers]


def _points(path: Path, shapes: list[Shape]) -> list[Shape]:
    points = [shape for shape in shapes if shape.kind == POINT]
    others = [shape for shape in shapes if shape.kind != POINT]
    has_areas = any(shape.kind in (POLYGON, CIRCLE) for shape in others)
    advice = ". Its areas are zones only if it is given to --keep-out" * has_areas
    if not points:
        raise InputError(
            f"{path}: it has no points{f', only {tally(others)}' * bool(others)}{advice}"
        )
    if others:
        notify(f"{path}: only points are targets. Left out: {tally(others)}{advice}.")
    return points


def _notify_layers(path: Path, points: list[Shape]) -> None:
    counts = Counter(point.origin.layers for point in points)
    hidden = sum(point.origin.hidden for point in points)
    said = []
    if len(counts) > 1:
        names = (f"{repr(own[-1][:60]) if own else 'none'} ({n:,})" for own, n in counts.items())
        said.append(
            f"The targets are from {len(counts):,} folders or layers: {layers.listed(names)}."
        )
    if hidden:
        said.append(f"It has {counted(hidden, 'hidden point')}, read like the rest.")
    if said:
        notify(f"{path}: {' '.join(said)}{' --layer takes only one.' * (len(counts) > 1)}")


def _systems(path: Path, points: list[Shape], xy: np.ndarray, crs: System | None) -> list[System]:
    unstated = xy[[point.origin.system is None and not point.fault for point in points]]
    if could_be_degrees(unstated):
        crs = datum_of(crs)
    elif crs is None:
        raise not_degrees(path)
    return [point.origin.system or crs for point in points]


def _misplacement(point: Shape, system: System) -> str:
    try:
        if system.in_degrees:
            angles.map_position(point.origin.place, *point.rings[0][0].tolist())
    except InputError as error:
        return str(error)
    return f"{point.origin.place}: this is no place in {system.name}"
