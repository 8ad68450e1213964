"""The lines and circles of the targets' outlines, drawn to scale.

A dart is an arrowhead on a line. Widths and sizes are in points on paper.
"""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import Collection, EllipseCollection, LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.transforms import Affine2D, IdentityTransform

from dtop.base.arrays import Flags, Floats
from dtop.base.cameras import camera_named
from dtop.problem import Problem, scene_of
from dtop.targets.outlines import Marks
from dtop.writers.plotting import routes
from dtop.writers.sketch import Sketch, path_length, poses_along

# Lines are as wide as their neighbours leave room for, within these limits in points.
LINE_WIDTHS = (1.3, 3.6)
LINE_SHARE = 0.5  # share of the room between two lines that each fills
SURVEY_LINE_SHARE = 0.25  # likewise with areas or a camera, and of a footprint's width too
LEAST_DART = 5.5  # points; a smaller one shows no direction
DART_ALONG = 0.7  # share of a line before its dart, so that opposite neighbours' stand apart
VISIT_MARK: dict[str, Any] = {"marker": "D", "edgecolors": "black", "linewidths": 0.5, "zorder": 4}


def elbow_room(paths: Sequence[Floats]) -> Floats:
    """Return the distance from each line's middle to the nearest other, at most its length."""
    lines = np.array([shapely.LineString(path) for path in paths], object)
    room, middles = (
        shapely.length(lines),
        shapely.line_interpolate_point(lines, 0.5, normalized=True),
    )
    pairs = shapely.STRtree(lines).query(middles, "dwithin", distance=room)
    crowded, neighbours = pairs[:, pairs[0] != pairs[1]]
    np.minimum.at(room, crowded, shapely.distance(middles[crowded], lines[neighbours]))
    return np.asarray(room)


def line_width(problem: Problem, room: float) -> float:
    """Return how wide lines are drawn that have so much room, both in the plane's unit.

    The ground of an area and the footprints must show beside them.
    """
    if problem.flight and (model := problem.flight.camera_model):
        across, _ = camera_named(model).footprint(problem.flight.altitude)
        return SURVEY_LINE_SHARE * min(room, across)
    return (SURVEY_LINE_SHARE if problem.areas else LINE_SHARE) * room


def paper_scale(ax: Axes) -> float:
    """Return about how many points on paper a unit of the plane takes, with the view's margins."""
    paper = np.array(ax.get_window_extent().size) * 72 / ax.figure.dpi
    return float(0.9 / max(ax.dataLim.size / paper))


class ShapeDrawing:
    """The lines and circles of one plot, whose view it widens to the targets that are `shown`.

    Line widths follow from the scale of the axes, so all else must be in their data limits already.
    """

    def __init__(self, ax: Axes, sketch: Sketch, shown: Flags) -> None:
        self._ax, self._sketch = ax, sketch
        self._paths = {target: path for target, path in sketch.paths.items() if shown[target]}
        self._circles = sketch.outlines.circles.among(shown)
        ax.update_datalim(scene_of(sketch.problem).shapes.at(shown).outline)
        self._scale, self._width, self.track_width = 0.0, LINE_WIDTHS[1], routes.TRACK_WIDTH
        if self._paths:
            self._scale = paper_scale(ax)
            room = float(np.median(elbow_room(list(self._paths.values()))))
            width = self._scale * line_width(sketch.problem, room)
            self._width = float(np.clip(width, *LINE_WIDTHS))
            self.track_width = self._width / 3

    def draw_flown(self, targets: list[int], index: int) -> None:
        """Draw these targets in the colour of the route with this index, and mark its visits.

        A line gets a dart. A circle gets a mark where it is collected, and a dotted spoke to
        that. Dots are not drawn here.
        """
        colour = routes.colour_of(index)
        flown = np.isin(np.arange(len(self._sketch.places)), targets)
        if paths := [path for target, path in self._paths.items() if flown[target]]:
            style = {"linewidths": self._width, "linestyles": [routes.dashes_of(index)]}
            self._add_lines(paths, colors=colour, zorder=2.5, gid="lines", **style)
            self._draw_darts(paths, colour)
        circles = self._circles.among(flown)
        if len(places := self._sketch.places[circles.targets]):
            self._draw_rims(circles, colour, zorder=1.5)
            spokes = np.stack([circles.ends[:, 0], places], axis=1)
            self._add_lines(spokes, colors=colour, linewidths=0.6, linestyles=":", zorder=1.5)
            x, y = places.T
            self._ax.scatter(x, y, s=12, color=colour, gid="visits", **VISIT_MARK)

    def draw_skipped(self, grey: str) -> None:
        """Draw the unvisited targets. A line that is not shown may still cross the view."""
        skipped = ~self._sketch.visited
        if paths := [path for target, path in self._sketch.paths.items() if skipped[target]]:
            self._add_lines(paths, colors=grey, linewidths=0.7 * self._width, zorder=1, gid="lines")
        if len((circles := self._circles.among(skipped)).targets):
            self._draw_rims(circles, grey, zorder=0.5)

    def _add_lines(self, paths: Iterable[Floats], **style: Any) -> None:
        """Add lines, given by their vertices, without widening the view."""
        lines = LineCollection(list(paths), joinstyle="round", **style)
        self._ax.add_collection(lines, autolim=False)

    def _draw_darts(self, paths: Sequence[Floats], colour: str) -> None:
        """Draw darts on the lines, to point the way in which they are flown.

        Of short lines in a row only some get one, so that darts are about two of their sizes apart.
        """
        size, lengths = max(3.2 * self._width, LEAST_DART), np.array([*map(path_length, paths)])
        darts_along = (lengths * self._scale / (2 * size)).cumsum() // 1
        chosen = compress(paths, np.diff(darts_along, prepend=-1) > 0)
        poses = np.vstack([poses_along(path, [DART_ALONG]) for path in chosen])
        heads = [routes.DART.transformed(Affine2D().rotate(pose[2]).scale(0.5)) for pose in poses]
        darts = PathCollection(heads, [size**2], transform=IdentityTransform(), gid="directions")
        darts.set(facecolor=colour, edgecolor="white", linewidth=size / 25, zorder=3)
        self._add_at(darts, poses[:, :2])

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
