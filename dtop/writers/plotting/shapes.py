"""The segments and circles of the targets' outlines, drawn to scale.

A dart is an arrowhead on a segment. Widths and sizes are in points on paper.
"""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import Collection, EllipseCollection, LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.transforms import Affine2D, IdentityTransform

from dtop.base.arrays import Flags, Floats
from dtop.problem import scene_of
from dtop.targets.outlines import Marks
from dtop.writers.plotting import routes
from dtop.writers.sketch import Sketch

# Lines are as wide as their neighbours leave room for, within these limits in points.
LINE_WIDTHS = (1.3, 3.6)
LINE_SHARE = 0.5  # share of the room between two lines that each fills
AREA_LINE_SHARE = 0.25  # likewise in a survey of areas, whose ground must show between its lines
LEAST_DART = 5.5  # points; a smaller one shows no direction
DART_ALONG = 0.7  # share of a line before its dart, so that opposite neighbours' stand apart
VISIT_MARK: dict[str, Any] = {"marker": "D", "edgecolors": "black", "linewidths": 0.5, "zorder": 4}


def elbow_room(ends: Floats) -> Floats:
    """Return the distance from each segment's middle to the nearest other, at most its length."""
    lines = np.asarray(shapely.linestrings(ends))
    room = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    middles = shapely.points(ends.mean(axis=1))
    pairs = shapely.STRtree(lines).query(middles, "dwithin", distance=room)
    crowded, neighbours = pairs[:, pairs[0] != pairs[1]]
    np.minimum.at(room, crowded, shapely.distance(middles[crowded], lines[neighbours]))
    return np.asarray(room)


class ShapeDrawing:
    """The segments and circles of one plot, whose view it widens to the targets that are `shown`.

    Line widths follow from the scale of the axes, so all else must be in their data limits already.
    """

    def __init__(self, ax: Axes, sketch: Sketch, shown: Flags) -> None:
        self._ax, self._sketch = ax, sketch
        self._segments = sketch.outlines.segments.among(shown)
        self._circles = sketch.outlines.circles.among(shown)
        ax.update_datalim(scene_of(sketch.problem).shapes.at(shown).outline)
        self._scale, self._width, self.track_width = 0.0, LINE_WIDTHS[1], routes.TRACK_WIDTH
        if len(self._segments.ends):
            paper = np.array(ax.get_window_extent().size) * 72 / ax.figure.dpi
            self._scale = 0.9 / max(ax.dataLim.size / paper)  # points to a unit, with the margins
            room = self._scale * np.median(elbow_room(self._segments.ends))
            share = AREA_LINE_SHARE if sketch.problem.areas else LINE_SHARE
            self._width = float(np.clip(share * room, *LINE_WIDTHS))
            self.track_width = self._width / 3

    def draw_flown(self, targets: list[int], index: int) -> None:
        """Draw these targets in the colour of the route with this index, and mark its visits.

        A segment gets a dart. A circle gets a mark where it is collected, and a dotted spoke to
        that. Dots are not drawn here.
        """
        colour = routes.colour_of(index)
        flown = np.isin(np.arange(len(self._sketch.places)), targets)
        if len(ends := self._segments.among(flown).ends):
            style = {"linewidths": self._width, "linestyles": [routes.dashes_of(index)]}
            self._add_lines(ends, colors=colour, zorder=2.5, gid="lines", **style)
            self._draw_darts(ends, colour)
        circles = self._circles.among(flown)
        if len(places := self._sketch.places[circles.targets]):
            self._draw_rims(circles, colour, zorder=1.5)
            spokes = np.stack([circles.ends[:, 0], places], axis=1)
            self._add_lines(spokes, colors=colour, linewidths=0.6, linestyles=":", zorder=1.5)
            x, y = places.T
            self._ax.scatter(x, y, s=12, color=colour, gid="visits", **VISIT_MARK)

    def draw_skipped(self, grey: str) -> None:
        """Draw the unvisited targets. A segment that is not shown may still cross the view."""
        skipped = ~self._sketch.visited
        if len(ends := self._sketch.outlines.segments.among(skipped).ends):
            self._add_lines(ends, colors=grey, linewidths=0.7 * self._width, zorder=1, gid="lines")
        if len((circles := self._circles.among(skipped)).targets):
            self._draw_rims(circles, grey, zorder=0.5)

    def _add_lines(self, ends: Floats, **style: Any) -> None:
        """Add segments, given by their ends, without widening the view."""
        self._ax.add_collection(LineCollection(list(ends), **style), autolim=False)

    def _draw_darts(self, ends: Floats, colour: str) -> None:
        """Draw darts on the segments, to point the way in which they are flown.

        Of short segments in a row only some get one, so that darts are about two of their sizes
        apart.
        """
        size, spans = max(3.2 * self._width, LEAST_DART), ends[:, 1] - ends[:, 0]
        # The short spans of a bent line share theirs.
        darts_along = (np.hypot(*spans.T) * self._scale / (2 * size)).cumsum() // 1
        chosen = np.diff(darts_along, prepend=-1) > 0
        courses = np.arctan2(spans[chosen, 1], spans[chosen, 0])
        paths = [routes.DART.transformed(Affine2D().rotate(angle).scale(0.5)) for angle in courses]
        darts = PathCollection(paths, [size**2], transform=IdentityTransform(), gid="directions")
        darts.set(facecolor=colour, edgecolor="white", linewidth=size / 25, zorder=3)
        self._add_at(darts, (ends[:, 0] + DART_ALONG * spans)[chosen])

    def _draw_rims(self, circles: Marks, colour: str, zorder: float) -> None:
        """Draw the circles, so pale inside that many may overlap."""
        diameters = 2 * circles.radii
        rims = EllipseCollection(diameters, diameters, 0, units="xy", zorder=zorder, gid="discs")
        rims.set(facecolor=to_rgba(colour, 0.06), edgecolor=to_rgba(colour, 0.6), linewidth=0.5)
        self._add_at(rims, circles.ends[:, 0])

    def _add_at(self, marks: Collection, places: Floats) -> None:
        """Add marks at these places of the plane, without widening the view."""
        marks.set(offsets=places, offset_transform=self._ax.transData)
        self._ax.add_collection(marks, autolim=False)
