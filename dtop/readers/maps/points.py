"""Makes a sheet of targets from the shapes of a map."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.wording import counted
from dtop.errors import InputError, mention, notify
from dtop.places import Point
from dtop.readers import angles, layers
from dtop.readers.choices import Choices
from dtop.readers.maps.features import POINT, Features, Shape, identity
from dtop.readers.maps.patterns import SURVEY
from dtop.readers.maps.popups import add_popup_properties
from dtop.readers.maps.selection import chosen_shapes
from dtop.readers.sheet import Sheet
from dtop.readers.surveys.exclusions import exclusions_in
from dtop.readers.surveys.figures import MAX_LINES, Figure, make_figure
from dtop.readers.systems import System, could_be_degrees, datum_of, not_degrees
from dtop.readers.tables.faults import RowFaults
from dtop.readers.tables.positions import NOWHERE
from dtop.readers.tables.roles import Position
from dtop.readers.tables.table import Table, table_of
from dtop.readers.targets import RowShapes, build_sheet, on_the_globe


def from_map(features: Features, choices: Choices, position: Position | None = None) -> Sheet:
    """Return the map's targets: one for each point, and one for each feature of lines or areas.

    Lines and areas stay whole, as the sheet's `figures`, until `surveys.layout` divides them.
    `position` is the table's column of well-known text, if the shapes came from one.
    """
    path, shapes = features.path, _in_layer(features, choices.layer)
    groups = chosen_shapes(path, shapes, choices)
    firsts = [group[0] for group in groups]  # Each target's first shape speaks for it.
    _notify_layers(path, firsts)
    for note in features.notes:
        notify(note)
    table = _table(path, firsts)
    faults, latlon = RowFaults(table.rows), np.full((len(firsts), 2), np.nan)
    xy = np.array([_first_point(group) for group in groups])
    systems = _systems(path, firsts, xy, choices.crs)
    definitions = np.array([system.definition for system in systems], object)
    for system in {system.definition: system for system in systems}.values():
        in_system = definitions == system.definition
        latlon[in_system] = on_the_globe(str(path), xy[in_system], system)
    figures = _figures(path, groups, systems, faults)
    for i in np.flatnonzero(~(np.abs(latlon) <= (90, 360)).all(axis=1)).tolist():
        if firsts[i].kind == POINT:
            faults.add(i, firsts[i].fault or _why_misplaced(firsts[i], systems[i]))
    has_waits = choices.columns.get("service") != ""  # The user may turn service times off.
    waits = {i: first.waits for i, first in enumerate(firsts) if first.waits and has_waits}
    row_shapes = RowShapes(figures, waits, {})
    sheet = build_sheet(table, position, latlon, systems[0], choices, faults, row_shapes)
    drawn = (shape for group in groups for shape in group if shape.kind != POINT)
    surveyed = frozenset(identity(path, shape) for shape in drawn)
    sheet = replace(sheet, frame=replace(sheet.frame, targets_file=path, surveyed=surveyed))
    if not choices.line_spacing:
        return sheet
    is_mission = any(shape.kind == SURVEY for shape in shapes)
    exclusions = exclusions_in(features, systems[0])
    return replace(
        sheet, exclusions=exclusions, joins_areas=not (is_mission or _terms_differ(sheet))
    )


def _terms_differ(sheet: Sheet) -> bool:
    """Return whether the areas differ in their windows or their sensors, and so must stay apart."""
    areas = [index for index, figure in sheet.figures.items() if figure.polygons]
    columns = [window[:2] for window in sheet.windows], sheet.keywords.get("needs")
    return any(len({column[area] for area in areas}) > 1 for column in columns if column)


def properties_table(features: Features, layer: str | None) -> Table:
    """Return a table of properties with a row for each feature, whatever its shape."""
    shapes = {shape.feature_id: shape for shape in _in_layer(features, layer)}
    return _table(features.path, list(shapes.values()))


def _table(path: Path, shapes: list[Shape]) -> Table:
    """Return a table with a row for each shape, of its properties and those in its pop-up."""
    properties = add_popup_properties(path, [shape.origin.properties for shape in shapes])
    places = [shape.origin.place for shape in shapes]
    return table_of(path, list(zip(places, properties, strict=True)))


def _in_layer(features: Features, layer: str | None) -> list[Shape]:
    """Return the shapes in the layer or folder with this name, or all of them for None."""
    if layer is None:
        return features.shapes
    names = (name for shape in features.shapes for name in shape.origin.layers)
    name = layers.chosen_layer(features.path, layer, names)
    return [shape for shape in features.shapes if name in shape.origin.layers]


def _figures(
    path: Path, groups: list[list[Shape]], systems: list[System], faults: RowFaults
) -> dict[int, Figure]:
    """Return the figure of each target that is no point, by index. Faults go to `faults`."""
    drawn = [i for i, group in enumerate(groups) if group[0].kind != POINT]
    too_many = InputError(
        f"{path}: its shapes make more than the limit of {MAX_LINES:,} straight lines. "
        f"Simplify them, or choose fewer with {mention('layer')}"
    )
    if len(drawn) > MAX_LINES:
        raise too_many
    figures, span_count = {}, 0
    for i in drawn:
        try:
            figures[i] = make_figure(groups[i], systems[i])
            span_count += len(figures[i].spans)
        except InputError as error:
            faults.add(i, str(error))
        if span_count > MAX_LINES:
            raise too_many
    return figures


def _first_point(shapes: list[Shape]) -> Floats | Point:
    """Return the first (east, north) that the shapes have, or `NOWHERE`."""
    return next((ring[0] for shape in shapes for ring in shape.rings if len(ring)), NOWHERE)


def _notify_layers(path: Path, targets: list[Shape]) -> None:
    """Give a notice if the targets are from several layers, or if some are hidden."""
    counts = Counter(target.origin.layers for target in targets)
    notice = ""
    if len(counts) > 1:
        names = (f"{repr(key[-1][:60]) if key else 'none'} ({n:,})" for key, n in counts.items())
        notice = f" The targets are from {len(counts):,} folders or layers: {layers.listed(names)}."
    if hidden_count := sum(target.origin.hidden for target in targets):
        noun = POINT if all(target.kind == POINT for target in targets) else "feature"
        notice += f" It has {counted(hidden_count, f'hidden {noun}')}, read like the rest."
    if notice:
        advice = f" {mention('layer')} takes only one." if len(counts) > 1 else ""
        notify(f"{path}:{notice}{advice}")


def _systems(path: Path, shapes: list[Shape], xy: np.ndarray, crs: System | None) -> list[System]:
    """Return each shape's system of coordinates, given its first point in `xy`.

    Those that state none are in degrees if their numbers allow it, and else in the user's `crs`.
    """
    unstated = xy[np.isfinite(xy[:, 0]) & [shape.origin.system is None for shape in shapes]]
    if could_be_degrees(unstated):
        crs = datum_of(crs)
    elif crs is None:
        raise not_degrees(path)
    return [shape.origin.system or crs for shape in shapes]


def _why_misplaced(point: Shape, system: System) -> str:
    """Return the message for a point that is nowhere on the globe."""
    try:
        if system.in_degrees:
            angles.map_position(point.origin.place, *point.rings[0][0].tolist())
    except InputError as error:
        return str(error)
    return f"{point.origin.place}: this is no place in {system.name}"
