"""Divides each feature into straight targets: the spans of its lines and the rows of its areas.

A figure is the lines and polygons of one feature of a map. A span is the straight piece between two
vertices of a line, and a row is one of the parallel lines that survey an area.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.area import Area
from dtop.base.arrays import Floats
from dtop.base.wording import counted, distance, first_of
from dtop.errors import InputError
from dtop.places import Line, Point
from dtop.readers.sheet import Parts, Sheet
from dtop.readers.surveys.exclusions import excluded_area
from dtop.readers.surveys.figures import MAX_LINES, net_areas
from dtop.readers.surveys.lines import LaidLines, lay_lines
from dtop.readers.surveys.overlaps import review_areas
from dtop.readers.surveys.site import SurveySite
from dtop.targets.survey_rows import Rows, best_grids, fewest_rows, likely_directions, sweep_for
from dtop.world.projection import Projection

if TYPE_CHECKING:
    from shapely import Polygon

MOST_BEARINGS = 8  # The summary lists no more.


def divide_figures(sheet: Sheet, site: SurveySite) -> Sheet:
    """Return the sheet with a `Line` for each span and each survey row, in place of its figures.

    A feature's parts share its score by length. Rows are straight in the problem's own plane, so
    that the pieces of one stay in line.
    """
    projection = site.projection
    laid, lines_account = lay_lines(sheet.figures, site, sheet.survey)
    rows = _survey_rows(sheet, projection, site.typical)
    mapped: list[Area] = []
    targets: list[Point | Line] = []
    shares: list[Floats] = []
    for index, point in enumerate(sheet.keywords["targets"].tolist()):
        if index not in sheet.figures:
            targets.append(point)
            shares.append(np.ones(1))
            continue
        fields = rows.get(index, [])
        areas = [area for _, area in fields]
        lines = laid.get(index, LaidLines([], np.zeros(0), []))
        lengths = np.concatenate([lines.lengths, *map(_row_lengths, areas)])
        for corridor in lines.corridors:
            mapped.append(replace(corridor, lines=tuple(len(targets) + i for i in corridor.lines)))
        targets += lines.targets
        for polygon, area in fields:
            indices = range(len(targets), len(targets) + len(area.ends))
            mapped.append(_stated_area(polygon, indices, sheet.survey.line_spacing, projection))
            targets += [Line(a, b) for a, b in projection.to_latlon(area.ends).tolist()]
        shares.append(lengths / lengths.sum())
    parts = Parts(list(map(len, shares)), sheet.keywords.get("names", []))
    keywords = sheet.keywords | _keywords_by_part(sheet.keywords, parts, np.concatenate(shares))
    keywords |= {"targets": targets, "areas": mapped}
    all_rows = [area for fields in rows.values() for _, area in fields]
    account = sheet.account + lines_account
    account += _rows_account(all_rows, sheet.survey.line_spacing, projection)
    return replace(sheet, keywords=keywords, account=account, figures={}, parts=parts)


def _stated_area(
    polygon: "Polygon", lines: range, spacing: float | None, projection: Projection
) -> Area:
    """Return a polygon of the plane as an area of the problem."""
    assert spacing is not None
    outline, *holes = (
        tuple(map(tuple, projection.to_latlon(ring.coords[:-1]).tolist()))
        for ring in (polygon.exterior, *polygon.interiors)
    )
    return Area(outline, tuple(lines), spacing, tuple(holes))


def _survey_rows(
    sheet: Sheet, projection: Projection, aircraft: Aircraft
) -> dict[int, list[tuple["Polygon", Rows]]]:
    """Return each separate area with its rows, in the plane, by the index of its feature.

    Give a notice if areas overlap, and refuse too many lines.
    """
    figures, spacing = sheet.figures, sheet.survey.line_spacing
    if spacing is None or not any(figure.polygons for figure in figures.values()):
        return {}
    excluded = excluded_area(sheet.exclusions, projection)
    areas = [(i, area) for i in figures for area in net_areas(figures[i], projection, excluded)]
    polygons = [area for _, area in areas]
    lines_left = MAX_LINES - sum(len(figure.spans) for figure in figures.values())
    too_many = InputError(
        f"a line spacing of {distance(spacing)} makes more than the limit of {MAX_LINES:,} lines "
        f"from {counted(len(areas), 'area')} of {sum(p.area for p in polygons) / 1e6:.3g} km²"
    )
    if sum(fewest_rows(area, spacing) for area in polygons) > lines_left:
        raise too_many
    review_areas(polygons, [figures[i].place for i, _ in areas])
    direction_count = sweep_for(polygons, [spacing] * len(polygons))
    found: dict[int, list[tuple[Polygon, Rows]]] = {}
    for index, area in areas:
        directions = likely_directions(area, direction_count)
        if (grids := best_grids(area, spacing, aircraft, directions, lines_left)) is None:
            raise too_many
        (rows,) = grids
        lines_left -= len(rows.ends)
        found.setdefault(index, []).append((area, rows))
    return found


def _keywords_by_part(given: dict[str, Any], parts: Parts, shares: Floats) -> dict[str, Any]:
    """Return those of `Problem`'s keywords that go by target, restated for the parts.

    `given` has them by feature. `shares` has each part's share of its feature's score.
    """
    keywords: dict[str, Any] = {"scores": shares}
    if "scores" in given:
        keywords["scores"] = shares * np.repeat(given["scores"], parts.counts)
    if parts.names:
        keywords["names"] = [
            f"{name} {number}/{count}" if name and count > 1 else name
            for name, count in zip(parts.names, parts.counts, strict=True)
            for number in range(1, count + 1)
        ]
    if "required" in given:
        keywords["required"] = parts.of(given["required"])
    if "service_times" in given:
        keywords["service_times"] = parts.once(given["service_times"])
    if "sensing_radius" in given:
        keywords["sensing_radius"] = np.repeat(given["sensing_radius"], parts.counts)
    return keywords


def _row_lengths(rows: Rows) -> Floats:
    """Return the length of each line of the rows, in metres."""
    return np.asarray(np.hypot(*(rows.ends[:, 1] - rows.ends[:, 0]).T))


def _rows_account(
    areas: list[Rows], spacing: float | None, projection: Projection
) -> tuple[str, ...]:
    """Return the summary's sentence about the surveyed areas, or none if there are none."""
    if spacing is None or not areas:
        return ()
    lines = np.concatenate([*map(_row_lengths, areas)])
    compass = (projection.compass(area.direction, area.ends.mean(axis=(0, 1))) for area in areas)
    bearings = list(dict.fromkeys(f"{round(degrees) % 180:03}°" for degrees in compass))
    return (
        f"Areas: {counted(len(areas), 'area')} as {counted(len(lines), 'line')}, "
        f"{distance(spacing)} apart and {distance(lines.sum())} in all, on the "
        f"bearing{'s' if len(bearings) > 1 else ''} {first_of(bearings, MOST_BEARINGS)}.",
    )
