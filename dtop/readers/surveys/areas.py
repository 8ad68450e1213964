"""Turns the polygons of a map into the lines that survey them."""

from collections.abc import Sequence

import numpy as np

from dtop.area import Area
from dtop.base.arrays import Floats
from dtop.errors import InputError, mention
from dtop.places import Line
from dtop.readers.sheet import Sheet
from dtop.readers.surveys import area_notes
from dtop.readers.surveys.area_notes import CutField
from dtop.readers.surveys.exclusions import excluded_area
from dtop.readers.surveys.fields import Field, FieldLayout
from dtop.readers.surveys.figures import MAX_LINES
from dtop.readers.surveys.laid import LaidTargets
from dtop.readers.surveys.overlaps import review_areas
from dtop.readers.surveys.plots import plots_of
from dtop.readers.surveys.site import SurveySite
from dtop.targets.cut_rows import cut_rows
from dtop.targets.survey_rows import swaths
from dtop.targets.turning_room import TurningRoom

MAX_AMONG_ZONES = 5000  # lines that are cut; a solve among zones has a table of all their pairs
LEAST_SHARE = (
    0.01  # of a plot, or of what a line maps; with less, the line is not one of the plot's
)


def lay_areas(sheet: Sheet, site: SurveySite) -> tuple[list[LaidTargets], tuple[str, ...]]:
    """Return the targets of each field, and the summary's sentences about them.

    Give notices of what the zones cost and of odd polygons, and refuse too many lines.
    """
    excluded = excluded_area(sheet.exclusions, site.projection)
    if not (plots := plots_of(sheet, site, excluded)):
        return [], ()
    lines_left = MAX_LINES - sum(len(figure.spans) for figure in sheet.figures.values())
    layout = FieldLayout(plots, site, excluded, lines_left)
    fields = layout.fields()
    room = TurningRoom(site.fleet, site.zones) if site.zones else None
    if room:
        _check_count(fields, room)
    cut, laid = [], []
    for field in fields:  # The list may grow meanwhile.
        cut.append(_cut(field, site, room))
        by_plot = _lengths_by_plot(field, cut[-1].ends)
        # A plot that the zones have left with no line must still be a target, to be reported.
        fields += [layout.alone(plot) for i, plot in enumerate(field.plots) if i not in by_plot]
        laid.append(_laid(field, cut[-1].ends, by_plot, site))
    homes = {id(plot): number for number, field in enumerate(fields) for plot in field.plots}
    polygons, places = [plot.polygon for plot in plots], [plot.place for plot in plots]
    review_areas(polygons, places, [homes[id(plot)] for plot in plots])
    area_notes.notify_of_strips(fields, site.typical)
    area_notes.notify_of_zones(cut)
    return laid, (area_notes.account(cut, site.projection),)


def _check_count(fields: Sequence[Field], room: TurningRoom) -> None:
    """Refuse more lines near the zones than are cut in reasonable time."""
    ends = np.vstack([rows.ends for field in fields for rows in field.grids])
    if len(ends) > MAX_AMONG_ZONES and (count := room.are_hindered(ends).sum()) > MAX_AMONG_ZONES:
        raise InputError(
            f"{count:,} lines come near the zones, and the limit is {MAX_AMONG_ZONES:,}. "
            f"Survey a part at a time, or give a wider {mention('line_spacing')}"
        )


def _cut(field: Field, site: SurveySite, room: TurningRoom | None) -> CutField:
    """Return the field with its rows cut at the zones.

    If nothing would be left they stay whole, so that the plan reports them as left out.
    """
    whole = np.vstack([rows.ends for rows in field.grids])
    if room is None or not room.are_hindered(whole).any():
        return CutField(field, whole, [])
    spacing = field.pattern.line_spacing
    cuts = [cut_rows(field.polygon, rows, spacing, site.typical, room) for rows in field.grids]
    ends = np.vstack([lines for cut in cuts for lines in (cut.rows, cut.patches)])
    return CutField(field, ends, cuts) if len(ends) else CutField(field, whole, [])


def _lengths_by_plot(field: Field, ends: Floats) -> dict[int, Floats]:
    """Return the metres of each line that map each plot, by the index of those that have any."""
    import shapely

    if len(field.plots) == 1:
        return {0: np.hypot(*(ends[:, 1] - ends[:, 0]).T)}
    spacing, polygons = field.pattern.line_spacing, np.array([p.polygon for p in field.plots])
    strips = swaths(ends, spacing)
    plots, lines = shapely.STRtree(strips).query(polygons, "intersects")
    sizes = shapely.area(shapely.intersection(polygons[plots], strips[lines]))
    wholes = np.minimum(np.bincount(lines, sizes)[lines], shapely.area(polygons[plots]))
    lengths: dict[int, Floats] = {}
    for pair in np.flatnonzero(sizes > LEAST_SHARE * wholes).tolist():
        lengths.setdefault(int(plots[pair]), np.zeros(len(ends)))[lines[pair]] = (
            sizes[pair] / spacing
        )
    return lengths


def _laid(field: Field, ends: Floats, by_plot: dict[int, Floats], site: SurveySite) -> LaidTargets:
    """Return the field's lines and its area on the globe."""
    projection, pattern = site.projection, field.pattern
    outline, *holes = (
        tuple(map(tuple, projection.to_latlon(ring.coords[:-1]).tolist()))
        for ring in (field.polygon.exterior, *field.polygon.interiors)
    )
    lines = tuple(range(len(ends)))
    area = Area(outline, lines, pattern.line_spacing, tuple(holes), pattern.photo_spacing)
    by_feature: dict[int, Floats] = {}
    for index, lengths in (by_plot or {0: np.ones(len(ends))}).items():
        feature = field.plots[index].feature
        by_feature[feature] = by_feature.get(feature, 0) + lengths
    return LaidTargets(
        [Line(a, b) for a, b in projection.to_latlon(ends).tolist()], by_feature, [area]
    )
