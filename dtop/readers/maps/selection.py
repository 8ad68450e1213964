"""Chooses the shapes of a map that are targets, and says what is left out."""

from dataclasses import replace
from pathlib import Path

from dtop.base.wording import counted
from dtop.errors import InputError, mention, notify
from dtop.readers.choices import Choices
from dtop.readers.maps.features import (
    CIRCLE,
    LINE,
    PASS,
    POINT,
    POLYGON,
    TRACK,
    Features,
    Shape,
    tally,
)
from dtop.readers.maps.labels import LABEL, mark_labels
from dtop.readers.maps.outlines import closed_paths_as_polygons
from dtop.readers.maps.patterns import CORRIDOR_SCAN, SURVEY
from dtop.readers.maps.routes import as_lines, whole_route, without_traced_routes
from dtop.readers.maps.zone_roles import EXCLUSION, INCLUSION, zone_role
from dtop.readers.surveys.corridors import passes_along


def chosen_reading(features: Features, choices: Choices) -> Features:
    """Return a survey mission as its passes if lines or a camera are given, and else unchanged.

    Programs count on a mission's waypoints being its targets, so those stay the default.
    """
    if features.as_passes is None:
        return features
    if choices.lines or choices.survey.camera:
        return features.as_passes
    count = sum(shape.kind == PASS for shape in features.as_passes.shapes)
    notify(
        f"{features.path}: its waypoints are read as points, and so its camera's passes are not "
        f"flown. {mention('lines')} takes those instead, as {counted(count, 'line')}."
    )
    return features


def chosen_shapes(path: Path, drawn: list[Shape], choices: Choices) -> list[list[Shape]]:
    """Return the shapes of each target, in the file's order, with a notice of the rest.

    Each point is a target alone. The lines and polygons of one feature are one target together.

    Raises:
        InputError: The file has no targets, or none of a kind that the choices ask for.
    """
    # These are the kinds that are targets, each with the option for which the file must have some.
    wanted = {LINE: choices.lines_field} if choices.lines else {}
    wanted |= {POLYGON: choices.polygons_field} if choices.line_spacing else {}
    shapes = mark_labels(_apply_choices(path, drawn, choices), wanted)
    advice = _advice(shapes, choices)
    kinds, target_kinds = {shape.kind for shape in shapes}, {POINT, PASS, *wanted}
    left_out = [shape for shape in shapes if shape.kind not in target_kinds]
    # A shape that cannot be read may be of the wanted kind, and has its own message.
    has_faults = any(shape.fault for shape in shapes if shape.kind == POINT)
    only = f", only {tally(shapes)}" if shapes else ""
    for kind, field in wanted.items():
        if field and not kinds & {kind, PASS} and not has_faults:
            raise InputError(f"{path}: it has no {kind}s for {mention(field)}{only}{advice}")
    nouns = [f"{kind}s" for kind in (POINT, *wanted)]
    if len(left_out) == len(shapes):
        may_map_paths = choices.survey.camera and kinds & {LINE, TRACK}
        if not choices.lines and (may_map_paths or any(shape.transects for shape in shapes)):
            notify(
                f"{path}: it has no {' or '.join(nouns)}, so it is read as with {mention('lines')}."
            )
            return chosen_shapes(path, drawn, replace(choices, lines=True))
        raise InputError(f"{path}: it has no {' or '.join(nouns)}{only}{advice}")
    if left_out:
        which = "not all shapes" if kinds & {PASS, LABEL} else f"only {' and '.join(nouns)}"
        notify(f"{path}: {which} are targets. Left out: {tally(left_out)}{advice}.")
    groups: dict[int, list[Shape]] = {}
    for index, shape in enumerate(shapes):
        if shape.kind == POINT:
            groups[-1 - index] = [shape]  # No feature has a negative key.
        elif shape.kind in target_kinds:
            groups.setdefault(shape.feature_id, []).append(shape)
    return list(groups.values())


def _apply_choices(path: Path, shapes: list[Shape], choices: Choices) -> list[Shape]:
    """Return the shapes as the points, lines and polygons that they are under these options.

    Zones and exported flights get kinds that are no targets. What a choice loses of a route or a
    survey gets a notice.
    """
    if choices.takes_shapes:
        shapes = without_traced_routes([*map(_role_as_kind, shapes)])
    else:
        # Other zones are left out as the polygons and circles that they are.
        shapes = [s if s.kind in (POLYGON, CIRCLE) else _role_as_kind(s) for s in shapes]
    if not choices.shapes_field:
        for index, shape in enumerate(shapes):
            if shape.kind == LINE and shape.is_exported_target():
                shapes[index] = shape._replace(kind=PASS)
    shapes = [part for shape in shapes for part in _pattern_parts(shape, choices)]
    has_polygons = any(shape.kind == POLYGON for shape in shapes)
    keeps_paths = choices.lines and (has_polygons or not choices.polygons_field)
    if choices.line_spacing and not keeps_paths:
        shapes = closed_paths_as_polygons(shapes)
    if choices.lines:
        return as_lines(shapes)
    if bends := _count_route_bends(shapes):
        notify(
            f"{path}: only the points of its routes are targets, and not the "
            f"{counted(bends, 'position')} between them. {mention('lines')} follows the whole way."
        )
    return shapes


def _pattern_parts(shape: Shape, choices: Choices) -> list[Shape]:
    """Return a pattern's area or its passes if they are asked for, or else the shape.

    With a spacing or a width, the passes are laid anew. Otherwise they are the stored ones.
    """
    is_laid_anew = choices.line_spacing or choices.survey.corridor is not None
    if shape.transects and choices.lines and not is_laid_anew:
        try:
            passes = [Shape(PASS, shape.origin, [way]) for way in shape.transects()]
        except InputError as error:
            return [Shape(PASS, shape.origin, fault=str(error))]
        return passes or [shape]
    if shape.figure and shape.kind == SURVEY and choices.line_spacing:
        unread = "its angle, its spacing or its camera"
        notify(f"{shape.origin.place}: only the outline of this survey is read, and not {unread}.")
        return [shape.figure]
    if shape.figure and shape.kind == CORRIDOR_SCAN and choices.takes_shapes:
        return passes_along(shape.figure, choices.line_spacing)
    return [shape]


def _count_route_bends(shapes: list[Shape]) -> int:
    """Count the positions that routes have besides those of their points that are targets."""
    routes = [route for shape in shapes if shape.kind == POINT and (route := whole_route(shape))]
    sizes = {id(route): len(route.rings[0]) for route in routes if not route.fault}
    return sum(sizes.values()) - sum(id(route) in sizes for route in routes)


def _advice(shapes: list[Shape], choices: Choices) -> str:
    """Return a sentence for each option that would use some of what is left out.

    Each has its full stop before it, so that the text can follow a message.
    """
    unused = [shape for shape in shapes if shape.kind != POINT and not shape.is_exported_track()]
    kinds = {shape.kind for shape in unused if not zone_role(shape)}
    has_polygons = POLYGON in kinds and not choices.line_spacing
    advice, keep_out = "", mention("keep_out")
    if kinds & {LINE, TRACK} and not choices.lines:
        advice += f". {mention('lines')} takes its lines as targets"
    if any(shape.transects for shape in unused) and not choices.lines:
        advice += f". {mention('lines')} takes the passes that its patterns store"
    if has_polygons:
        advice += f". {mention('line_spacing')} surveys its polygons"
    has_surveys = SURVEY in kinds and not choices.line_spacing
    if has_surveys or (CORRIDOR_SCAN in kinds and not choices.takes_shapes):
        advice += f". {mention('line_spacing')} takes its surveys and corridor scans"
    if kinds & {EXCLUSION, INCLUSION} or any(map(zone_role, unused)):
        advice += f". Routes may cross its fences and zones unless it is also given to {keep_out}"
    elif has_polygons or CIRCLE in kinds:
        advice += f". Its areas are zones only if it is given to {keep_out}"
    return advice


def _role_as_kind(shape: Shape) -> Shape:
    """Return an exported flight or a zone with that as its kind, so that it is no target."""
    role = "flown track" if shape.is_exported_track() else zone_role(shape)
    return shape._replace(kind=role) if role else shape
