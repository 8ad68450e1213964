"""Joins plots that adjoin into fields, and lays each field's rows with no regard to zones."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.wording import counted, distance
from dtop.errors import InputError, mention
from dtop.readers.surveys.figures import MAX_LINES, SAME_VERTEX
from dtop.readers.surveys.plots import Pattern, Plot
from dtop.readers.surveys.site import SurveySite
from dtop.targets.contours import level_directions
from dtop.targets.survey_rows import (
    Rows,
    best_grids,
    fewest_rows,
    likely_directions,
    outside_of,
    sweep_for,
)

if TYPE_CHECKING:
    from shapely import Polygon
    from shapely.geometry.base import BaseGeometry

HAIRLINE = 2  # metres; plots that are nearer adjoin, since coordinates may be rounded so far
SPLIT_GAIN = 0.03  # share of the flying that plots must save by each keeping its own direction
# More may find a shorter survey of plots that adjoin, and take longer.
MOST_APART = 40  # plots that are tried each on its own
MOST_PEELED = 4  # of the largest plots, that are tried apart from all the rest


class Field(NamedTuple):
    """One or more plots that are surveyed as one area."""

    plots: list[Plot]
    polygon: "Polygon"
    grids: Sequence[Rows] = ()  # one, or the two of a cross grid

    @property
    def pattern(self) -> Pattern:
        return self.plots[0].pattern

    @property
    def flying(self) -> float:
        return sum(rows.flying for rows in self.grids)


class FieldLayout:
    """Lays out plots, and refuses those that make more than so many lines."""

    def __init__(
        self, plots: Sequence[Plot], site: SurveySite, excluded: "BaseGeometry", most_lines: int
    ) -> None:
        """Rows may run a little past a plot's edge, but not into the `excluded` ground."""
        self._excluded = excluded
        self._site, self._most_lines, self._blocks = site, most_lines, _blocks(plots)
        polygons = [block.polygon for block in self._blocks]
        spacings = [block.pattern.line_spacing for block in self._blocks]
        self._too_many = InputError(
            f"a line spacing of {distance(min(spacings))} makes more than the limit of "
            f"{MAX_LINES:,} lines from {counted(len(polygons), 'area')} of "
            f"{sum(polygon.area for polygon in polygons) / 1e6:.3g} km²"
        )
        grid_counts = [1 + block.pattern.cross_grid for block in self._blocks]
        if np.dot(grid_counts, list(map(fewest_rows, polygons, spacings))) > most_lines:
            raise self._too_many
        self._swept = sweep_for(polygons, spacings)

    def fields(self) -> list[Field]:
        """Return the fields with their rows. Plots that adjoin are one, unless that is longer."""
        fields, lines_left = [], self._most_lines
        for block in self._blocks:
            fields += (divided := self._divided(block, MOST_PEELED))
            lines_left -= sum(len(rows.ends) for field in divided for rows in field.grids)
            if lines_left < 0:
                raise self._too_many
        return fields

    def alone(self, plot: Plot) -> Field:
        """Return a field of just this plot, with its rows."""
        return self._with_rows(Field([plot], plot.polygon))

    def _divided(self, block: Field, peels_left: int) -> list[Field]:
        """Return plots that adjoin as one field, or as several if that is shorter."""
        whole, ways = self._with_rows(block), []
        if 1 < len(block.plots) <= MOST_APART:
            ways.append([self.alone(plot) for plot in block.plots])
        if len(block.plots) > 2 and peels_left:
            largest = max(block.plots, key=lambda plot: plot.polygon.area)
            rest = _blocks([plot for plot in block.plots if plot is not largest])
            # One block goes on being peeled, so that the work does not multiply.
            peels = peels_left - 1 if len(rest) == 1 else 0
            others = [field for other in rest for field in self._divided(other, peels)]
            ways.append([self.alone(largest), *others])
        costs = [sum(field.flying for field in way) for way in ways]
        if min(costs, default=math.inf) < (1 - SPLIT_GAIN) * whole.flying:
            return ways[int(np.argmin(costs))]
        return [whole]

    def _with_rows(self, field: Field) -> Field:
        spacing, aircraft = field.pattern.line_spacing, self._site.typical
        directions, is_crossed = self._directions(field), field.pattern.cross_grid
        grids = best_grids(
            field.polygon, spacing, aircraft, directions, self._most_lines, is_crossed=is_crossed
        )
        if grids is None:
            raise self._too_many
        return field._replace(grids=[outside_of(rows, self._excluded) for rows in grids])

    def _directions(self, field: Field) -> Floats:
        """Return the directions in the plane among which the field's rows may choose."""
        bearing, projection = field.pattern.line_bearing, self._site.projection
        if isinstance(bearing, float):
            centre = projection.to_latlon(field.polygon.centroid.coords[0])
            return np.array([projection.heading(90 - math.degrees(bearing), centre) % math.pi])
        directions = likely_directions(field.polygon, self._swept)
        if bearing is None:
            return directions
        if self._site.ground is None:
            needs = f"{mention('terrain')}, and a flight's {mention('altitude')}"
            message = f"{field.plots[0].place}: lines along the contours need {needs}"
            raise InputError(message, field="line_bearing")
        return level_directions(field.polygon, self._site.ground, directions)


def _blocks(plots: Sequence[Plot]) -> list[Field]:
    """Return the plots in groups that adjoin or overlap and have one pattern, with no rows yet."""
    import shapely

    from dtop.world.zones import sealed

    by_pattern: dict[Pattern | int, list[Plot]] = {}
    for plot in plots:
        by_pattern.setdefault(plot.pattern if plot.may_join else plot.feature, []).append(plot)
    blocks = []
    for alike in by_pattern.values():
        polygons = [plot.polygon for plot in alike]
        if len(alike) > 1:
            outlines = shapely.get_parts(sealed(shapely.union_all(polygons), HAIRLINE / 2))
        else:
            outlines = np.array(polygons)
        inner_points = shapely.point_on_surface(polygons)
        homes = shapely.STRtree(outlines).nearest(inner_points).tolist()
        members: dict[int, list[Plot]] = {}
        for plot, home in zip(alike, homes, strict=True):
            members.setdefault(home, []).append(plot)
        for home, group in members.items():
            outline = outlines[home].simplify(SAME_VERTEX) if len(group) > 1 else group[0].polygon
            blocks.append(Field(group, outline))
    return blocks
