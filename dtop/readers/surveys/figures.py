"""Places the lines and polygons of one feature on the globe, and finds the areas to survey."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.checks import LARGEST_LENGTH
from dtop.errors import InputError, notify
from dtop.places import LatLon
from dtop.readers.maps.features import POLYGON, Shape
from dtop.readers.systems import System
from dtop.readers.zones.holes import enclosed_by
from dtop.targets.centreline import USUAL_TOLERANCE
from dtop.world.projection import Projection

if TYPE_CHECKING:
    from shapely import Polygon
    from shapely.geometry.base import BaseGeometry

MAX_LINES = 100_000  # straight lines that one file may make
SAME_VERTEX = 0.05  # metres; between nearer ones, rounding decides the direction
LEAST_AREA = SAME_VERTEX**2  # square metres; a smaller polygon is a sliver from rounding
COLLINEAR = 1e-10  # degrees; a ring that is no wider has no area
HOLE_OVERLAP = 0.01  # share of a ring's area that must lie in the larger rings for it to be a hole


class DrawnLine(NamedTuple):
    """One line of a map."""

    vertices: Floats  # rows of (lat, lon), of which none repeats the last
    width: float  # metres, if the file makes it a corridor, and else 0
    exported_tolerance: float | None = None  # metres, if it is a target in a map that dtop wrote


class Figure(NamedTuple):
    """The lines and polygons of one feature that is a target. Its points are (lat, lon).

    A span is the straight piece of a line between two of its vertices.
    """

    place: str  # for messages
    spans: Floats  # (spans, 2, 2): the two ends of each
    lengths: Floats  # of the spans, in metres
    polygons: list[list[Floats]]  # the rings of each
    lines: list[DrawnLine]

    @property
    def vertices(self) -> Floats:
        """Return the (lat, lon) rows of all its lines and rings."""
        rings = (ring for rings in self.polygons for ring in rings)
        return np.vstack([*(line.vertices for line in self.lines), *rings])


def make_figure(shapes: Sequence[Shape], system: System) -> Figure:
    """Return the figure of a feature's shapes, less any part with no length or no area.

    Raises:
        InputError: A shape has a fault or is not on the globe, or no part is left.
    """
    place = shapes[0].origin.place
    spans, lengths, polygons = [np.empty((0, 2, 2))], [np.empty(0)], []
    lines = []
    for shape in shapes:
        if shape.fault:
            raise InputError(shape.fault)
        rings = [system.ring_to_latlon(place, ring) for ring in shape.rings if len(ring)]
        if shape.kind != POLYGON and rings:
            vertices, span_lengths = _distinct_vertices(rings[0])
            spans.append(np.stack([vertices[:-1], vertices[1:]], axis=1))
            lengths.append(span_lengths)
            if len(span_lengths):
                lines.append(DrawnLine(vertices, 2 * shape.radius, _exported_tolerance(shape)))
        elif rings := [ring for ring in rings if has_area(ring)]:
            polygons.append(rings)
    figure = Figure(place, np.vstack(spans), np.concatenate(lengths), polygons, lines)
    if len(figure.spans) or polygons:
        return figure
    if shapes[0].kind == POLYGON:
        raise InputError(f"{place}: this polygon has no area: it needs 3 points not in line")
    raise InputError(f"{place}: this line has no length: it needs 2 different points")


def net_areas(figure: Figure, projection: Projection, excluded: "BaseGeometry") -> list["Polygon"]:
    """Return valid and separate polygons in the projection's plane, less what is `excluded`.

    An exclusion that takes some of the area gets a notice. If no area is left, InputError is
    raised.
    """
    import shapely

    in_plane = [[projection.to_plane(ring) for ring in rings] for rings in figure.polygons]
    whole = shapely.union_all([enclosed(rings) for rings in in_plane])
    areas = [part for part in shapely.get_parts(whole) if part.area > LEAST_AREA]
    if figure.polygons and not areas:
        raise InputError(f"{figure.place}: this polygon encloses nothing")
    if whole.intersection(excluded).area > LEAST_AREA:
        areas = [part for part in shapely.get_parts(whole - excluded) if part.area > LEAST_AREA]
        if not areas:
            raise InputError(f"{figure.place}: all of this area is in a keep-out zone of its file")
        subject = "the part of this area in a keep-out zone of its file"
        notify(f"{figure.place}: {subject} gets no lines.")
    return areas


def _exported_tolerance(shape: Shape) -> float | None:
    """Return the tolerance of a line that dtop exported, or None if it is none or is damaged."""
    if not shape.is_exported_target():
        return None
    try:
        tolerance = float(str(shape.origin.properties.get("line_tolerance", USUAL_TOLERANCE)))
    except ValueError:
        return None
    return tolerance if 0 <= tolerance <= LARGEST_LENGTH else None


def _distinct_vertices(vertices: Floats) -> tuple[Floats, Floats]:
    """Return the (lat, lon) rows less those that repeat the last, and the metres between them."""
    points = Projection(LatLon(*vertices[len(vertices) // 2])).to_plane(vertices) @ (1, 1j)
    kept, last = [], complex("inf")
    for index, point in enumerate(points.tolist()):
        if abs(point - last) > SAME_VERTEX:
            kept.append(index)
            last = point
    return vertices[kept], np.abs(np.diff(points[kept]))


def has_area(ring: Floats) -> bool:
    """Return whether the ring has three points that are not in line."""
    return len(ring) > 2 and np.linalg.matrix_rank(ring - ring[0], tol=COLLINEAR) == 2


def enclosed(rings: Sequence[Floats]) -> "BaseGeometry":
    """Return the area of a polygon's rings, even if they are not a valid outline and holes.

    Invalid rings are taken from the largest down. One that overlaps the area so far is cut out of
    it, and any other is added.
    """
    import shapely

    if (polygon := shapely.Polygon(rings[0], rings[1:])).is_valid:
        return polygon
    # Some programs list a hole first, several outlines as one's rings, or an island after its lake.
    faces = {ring.tobytes(): enclosed_by(ring) for ring in rings}.values()
    area, *smaller = sorted(faces, key=lambda face: -face.area)
    for face in smaller:
        is_hole = area.intersection(face).area > HOLE_OVERLAP * face.area
        area = area.difference(face) if is_hole else area.union(face)
    return area
