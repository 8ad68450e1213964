"""The areas of a survey, the footprints of its photos, and the ground that is missed."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex, to_rgb, to_rgba_array
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from dtop.base.arrays import Floats
from dtop.writers.mapping.coverage import Coverage, polygons_of
from dtop.writers.mapping.photos import Photos
from dtop.writers.plotting import routes
from dtop.writers.plotting.shapes import paper_scale

MOST_AS_VECTORS = 1000  # footprints; more go into an SVG or a PDF as one image, which is smaller
FEW_FOOTPRINTS = 300  # So few can be told apart, and get plainer edges.
SHADE = 0.6  # the opacity that the overlapping footprints of a usual survey add up to
TINT = 0.42  # share of a route's colour in its footprints; the rest is white
FAINTEST = 0.025  # opacity of one footprint; with less, 8 bits to a colour would shift its hue
# No route is yellow, and zones are red.
MISSED = {"facecolor": "#ffd60a", "edgecolor": "#5c4400", "linewidth": 0.6}
HALF_COVERED = {"facecolor": "#fff3b0", "edgecolor": "#b89b00", "linewidth": 0.4}
# Where lines are closer on paper than the first of these, they would hide what is missed between
# them. It then gets a border of the second's width. Both are in points.
LEAST_SPACING, HALO = 2.5, 6
OUTLINE = {"facecolor": "none", "edgecolor": "0.15", "linewidth": 0.9}


def footprint_opacity(photos: Photos) -> float:
    """Return the opacity of one footprint, so that as many as overlap along a line stay light."""
    in_runs = photos.spacings > 0
    if photos.camera is None or not in_runs.any():
        return SHADE
    along = photos.camera.footprint(1)[1] * photos.heights[in_runs]
    depth = float(np.median(along / photos.spacings[in_runs])) / photos.stride
    # The photos of the lines to each side make it about three times as deep.
    return float(np.clip(SHADE / (3 * depth), FAINTEST, SHADE))


def footprint_colours(photos: Photos) -> list[str]:
    """Return a pale colour for each route, so that no depth of footprints hides its lines."""
    colours = np.array([to_rgb(routes.colour_of(index)) for index in range(len(photos.counts))])
    return [to_hex(tuple(colour)) for colour in 1 - TINT * (1 - colours)]


def footprint_words(photos: Photos) -> str:
    """Return what a legend calls the footprints."""
    return "photos" if photos.stride == 1 else f"photos (1 in {photos.stride:,})"


def draw_footprints(ax: Axes, photos: Photos) -> None:
    """Draw each footprint in its route's colour. The more overlap, the deeper the shade."""
    corners, opacity = photos.footprints(), footprint_opacity(photos)
    colours = [routes.colour_of(index) for index in range(len(photos.counts))]
    edge_opacity = 0.8 if len(corners) <= FEW_FOOTPRINTS else min(5 * opacity, 0.8)
    colours = footprint_colours(photos)
    fills, edges = (
        to_rgba_array(colours, alpha)[photos.routes] for alpha in (opacity, edge_opacity)
    )
    footprints = PolyCollection(list(corners), linewidths=0.3, zorder=-0.6, gid="footprints")
    footprints.set(facecolor=fills, edgecolor=edges, rasterized=len(corners) > MOST_AS_VECTORS)
    ax.add_collection(footprints, autolim=False)
    ax.update_datalim(corners.reshape(-1, 2))
    sample: dict[str, Any] = {"facecolor": "0.85", "edgecolor": "0.6"}
    ax.add_artist(Rectangle(corners[0, 0], 0, 0, label=footprint_words(photos), **sample))


def draw_areas(ax: Axes, coverages: Sequence[Coverage]) -> None:
    """Draw the outlines and what is missed. An area is in view if any of it is covered."""
    _draw_shapes(ax, (c.ground for c in coverages), "area", zorder=1.2, **OUTLINE)
    _draw_shapes(ax, (c.missed for c in coverages), "missed", zorder=-0.4, **MISSED)
    halves = (coverage.half_covered for coverage in coverages)
    _draw_shapes(ax, halves, "in one direction only", zorder=-0.5, **HALF_COVERED)
    for coverage in coverages:
        if coverage.is_begun:
            ax.update_datalim(np.reshape(coverage.ground.bounds, (2, 2)))
    if hidden := [c.missed for c in coverages if c.line_spacing * paper_scale(ax) < LEAST_SPACING]:
        for colour, width in ((MISSED["edgecolor"], HALO + 1.2), (MISSED["facecolor"], HALO)):
            style = {"color": colour, "linewidth": width, "joinstyle": "round", "zorder": -0.45}
            _draw_shapes(ax, hidden, "_halo", **style)


def _draw_shapes(ax: Axes, shapes: Iterable[BaseGeometry], label: str, **style: Any) -> None:
    """Draw the shapes as one patch without widening the view.

    The legend lists its label, unless that begins with an underscore.
    """
    rings: list[Floats] = [
        shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons_of(shapes))
    ]
    if rings:
        outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        ax.add_artist(PathPatch(outline, label=label, gid=label, **style))
