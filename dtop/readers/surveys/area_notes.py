"""What is said of the surveyed areas: the summary's sentence, and the notices."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Floats
from dtop.base.wording import counted, distance, first_of
from dtop.errors import mention, notify
from dtop.readers.surveys.fields import Field
from dtop.readers.surveys.plots import notify_once
from dtop.targets.cut_rows import CutRows
from dtop.targets.row_scan import WIDTH_SLACK
from dtop.targets.survey_rows import turn_length
from dtop.world.projection import Projection

MOST_BEARINGS = 8  # The summary lists no more.
STRIP_LENGTH = 15  # widths; a shorter polygon is no strip
STRIP_WASTE = 1.25  # times the flying of a corridor's passes, from which a strip gets a notice
HECTARE = 10_000  # square metres


class CutField(NamedTuple):
    """A field with the lines that the zones leave it."""

    field: Field
    ends: Floats  # (lines, 2, 2), in the plane
    cuts: list[CutRows]  # by grid; empty if its rows are whole


def account(fields: Sequence[CutField], projection: Projection) -> str:
    """Return the summary's sentence about the surveyed areas."""
    ends = np.vstack([cut.ends for cut in fields])
    compass = (
        projection.compass(rows.direction, rows.ends.mean(axis=(0, 1)))
        for cut in fields
        for rows in cut.field.grids
    )
    bearings = list(dict.fromkeys(f"{round(degrees) % 180:03}°" for degrees in compass))
    spacings = sorted(cut.field.pattern.line_spacing for cut in fields)
    apart = " to ".join(dict.fromkeys(map(distance, (spacings[0], spacings[-1]))))
    polygon_count = len({id(plot) for cut in fields for plot in cut.field.plots})
    joined = f"{polygon_count:,} polygons make " if polygon_count > len(fields) else ""
    return (
        f"Areas: {joined}{counted(len(fields), 'area')} as {counted(len(ends), 'line')}, {apart} "
        f"apart and {distance(np.hypot(*(ends[:, 1] - ends[:, 0]).T).sum())} in all, on the "
        f"bearing{'s' if len(bearings) > 1 else ''} {first_of(bearings, MOST_BEARINGS)}."
    )


def notify_of_zones(fields: Sequence[CutField]) -> None:
    """Give a notice of the lines that the zones cut, and of the ground that is left unmapped."""
    import shapely

    touched = [field for field in fields if any(cut.cut_count for cut in field.cuts)]
    if not touched:
        return
    cuts = [cut for field in touched for cut in field.cuts]
    missed = [shapely.union_all([cut.missed for cut in field.cuts]).area for field in touched]
    share = sum(missed) / sum(cut.field.polygon.area for cut in touched)
    place, whose = touched[int(np.argmax(missed))].field.plots[0].place, "its"
    if len(touched) > 1:
        place, whose = f"{place}, and {counted(len(touched) - 1, 'other area')}", "their"
    added = sum(len(cut.patches) for cut in cuts)
    patches = f", and {counted(added, 'line')} added beside them" if added else ""
    count = sum(cut.cut_count for cut in cuts)
    notify(
        f"{place}: {counted(count, 'line')} {'are' if count > 1 else 'is'} cut at the zones, with "
        f"room to turn{patches}. That leaves {sum(missed) / HECTARE:,.2f} ha unmapped, or "
        f"{share:.1%} of {whose} ground."
    )


def notify_of_strips(fields: Sequence[Field], aircraft: Aircraft) -> None:
    """Give a notice of polygons that are long bent strips, which a corridor maps for far less."""
    messages = []
    for field in fields:
        # A strip has the sides of the rectangle with its area and its perimeter.
        polygon, half = field.polygon, field.polygon.length / 2
        length = (half + math.sqrt(max(half**2 - 4 * polygon.area, 0))) / 2
        width = polygon.area / length
        if field.pattern.cross_grid or length < STRIP_LENGTH * width:
            continue
        passes = max(1, math.ceil(width / field.pattern.line_spacing - WIDTH_SLACK))
        # In the worst case the wind is along it, and half of the flying is against the wind.
        along = passes * (length + turn_length(aircraft)) / (1 - aircraft.wind_share**2)
        is_bent = polygon.minimum_rotated_rectangle.area > 2 * polygon.area
        if is_bent and field.flying > STRIP_WASTE * along and polygon.buffer(-width).is_empty:
            messages.append(
                f"{field.plots[0].place}: this area is a bent strip, about {distance(width)} by "
                f"{distance(length)}, and its straight lines each cover only a short piece of it. "
                f"Give its centre line instead, with {mention('corridor')} {width:.0f}, and "
                "the passes follow the bends."
            )
    notify_once(messages)
