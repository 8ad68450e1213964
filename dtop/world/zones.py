"""Keep-out zones in the plane.

"Closed" means barred to flight, and "open" the opposite. A ring is an outline whose last point
repeats its first.
"""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
import shapely
from numpy.typing import NDArray

from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats
from dtop.places import Point
from dtop.world.projection import Projection

DEGREES_PER_EDGE = 0.004  # an edge this short is straight in the plane, to a few centimetres
MOST_EDGES_PER_SIDE = 2000  # a longer side of a polygon is cut into longer edges
QUARTER_GLOBE = 10_000_000  # metres; the projection turns a zone on the far side inside out
MOST_CORNERS = 240  # that detours may pass; more give shorter detours, but take longer to find
SEAM = 0.25  # margins; half the widest gap between keep-in polygons that is taken for none
ARC_STEPS = 2  # chords for each quarter of a rounded corner


class KeepIn(NamedTuple):
    """The polygons that routes must stay in, and the places that may lie outside them."""

    polygons: Sequence[Floats]  # in the problem's coordinates
    site: Floats  # points in the plane; the closed area reaches well beyond all of them


class Zones:
    """The closed area: keep-out polygons, all outside the keep-in polygons, and high ground.

    Routes stay further than `distance` from it. That is the user's `clearance`, and a small
    `margin` for rounding.
    """

    def __init__(
        self,
        polygons: Sequence[Floats],
        clearance: float,
        start: Point,
        radius: float,
        projection: Projection | None,
        keep_in: KeepIn | None = None,
        high_ground: shapely.Geometry | None = None,
    ) -> None:
        """Join the closed areas. The polygons are in (lat, lon) if there is a projection.

        Without one, `start` and the tightest turn's `radius` give the scale of the margin. The
        `high_ground` is in the plane already.
        """
        self.clearance, self.margin = clearance, tolerances.ZONE_MARGIN
        shapes = _projected(polygons, projection)
        allowed = _projected(keep_in.polygons if keep_in else (), projection)
        if projection is None:
            self.margin = _plane_margin([*shapes, *allowed], start, clearance + radius)
        self.distance = clearance + self.margin
        area = enclosed(shapes)
        outside: shapely.Geometry = shapely.Polygon()
        if keep_in:
            outside = _area_outside(sealed(enclosed(allowed), SEAM * self.margin), keep_in.site)
            area = shapely.union(area, outside)
        self._outside_bytes, self._drawn_bytes = shapely.to_wkb(outside), shapely.to_wkb(area)
        if high_ground is not None:
            area = shapely.union(area, high_ground)
        self._high_bytes = shapely.to_wkb(high_ground or shapely.Polygon())
        self._area_bytes, self._per_thread = shapely.to_wkb(area), threading.local()
        furthest = np.abs(shapely.get_coordinates(area)).max(initial=0)
        self._box_rounding = tolerances.SNAP_PER_COORDINATE * float(furthest)

    @property
    def area(self) -> shapely.Geometry:
        """Return this thread's copy of the closed area.

        GEOS fills a geometry's caches as it is used, and takes no lock.
        """
        if not hasattr(self._per_thread, "area"):
            self._per_thread.area = shapely.from_wkb(self._area_bytes)
            shapely.prepare(self._per_thread.area)
        area: shapely.Geometry = self._per_thread.area
        return area

    def covers(self, points: Floats, radius: float = 0) -> Flags:
        """Return whether each point, or a circle round it, is too near a zone for any route."""
        return self.comes_within(points[:, None], self.distance + radius)

    def are_outside(self, places: Floats) -> Flags:
        """Return which places are outside the keep-in area, or within `distance` of its edge.

        A place is a point, or the two ends of a line.
        """
        return self._are_near(self._outside_bytes, places)

    def are_too_high(self, places: Floats) -> Flags:
        """Return which places, as in `are_outside`, are within `distance` of high ground."""
        return self._are_near(self._high_bytes, places)

    def are_near_drawn(self, places: Floats) -> Flags:
        """Return which places, likewise, are within `distance` of any zone but high ground."""
        return self._are_near(self._drawn_bytes, places)

    def _are_near(self, part: bytes, places: Floats) -> Flags:
        """Return which places are within `distance` of a part of the area, given as WKB."""
        shape = shapely.from_wkb(part)
        shapely.prepare(shape)
        lines = places if places.ndim == 3 else places[:, None]
        return np.array(shapely.dwithin(shape, _as_geometries(lines), self.distance))

    def gap(self, line: Floats) -> float:
        """Return the distance from a polyline to the nearest zone that is not high ground.

        All outside the keep-in areas is a zone too. The distance is infinite if there is none, and
        the clearance is not taken off.
        """
        drawn = shapely.from_wkb(self._drawn_bytes)
        return math.inf if drawn.is_empty else float(drawn.distance(shapely.LineString(line)))

    def is_clear(self, line: Floats, margins: float) -> bool:
        """Return whether a polyline keeps the clearance, and this many margins more."""
        return not self.comes_within(line[None], self.clearance + margins * self.margin)[0]

    def comes_within(self, lines: Floats, distances: Floats | float) -> Flags:
        """Return whether each polyline comes within its distance of the closed area.

        `lines` has the shape (lines, points, 2). A line of one point is that point.
        """
        shapes = _as_geometries(lines)
        # `dwithin` takes a first look at the bounding box, and rounds like its furthest corner.
        area, limits = self.area, np.broadcast_to(distances, len(lines))
        is_near = np.array(shapely.dwithin(area, shapes, cast(float, limits + self._box_rounding)))
        doubtful = np.flatnonzero(is_near)
        doubtful = doubtful[~shapely.dwithin(area, shapes[doubtful], cast(float, limits[doubtful]))]
        is_near[doubtful] = shapely.distance(area, shapes[doubtful]) <= limits[doubtful]
        return is_near

    def rings(self) -> list[Floats]:
        """Return the rings of the closed area as (x, y) rows, each with the zone on its left."""
        return _rings(self.area)

    def edges(self) -> Floats:
        """Return a row of (x, y, x, y) for each edge of the outlines."""
        edges = (np.hstack([ring[:-1], ring[1:]]) for ring in self.rings())
        return np.vstack([np.zeros((0, 4)), *edges])

    def corners(self, offset: float, centre: Floats, reach: float) -> Floats:
        """Return rows of (x, y, course) that lead round the outward corners near the centre.

        They lie within `reach` of it, and `offset` beyond the clearance. If there are over
        MOST_CORNERS, the outline is made coarser and wider until there are not.

        A corner that lies too near another zone is left out.
        """
        widening = 1 / math.cos(math.pi / 2 / ARC_STEPS)  # the chords of a corner cut inside
        points = shapely.get_coordinates(self.area)
        # At a far zone's coordinates, rounding may be coarser than the margin.
        furthest = np.abs(points[np.hypot(*(points - centre).T) <= reach]).max(initial=0)
        offset += max(tolerances.ZONE_MARGIN_PER_COORDINATE * furthest - self.margin, 0)
        distance, coarseness = (self.distance + self.margin) * widening + offset, 0.0
        while True:
            outline = shapely.buffer(self.area, distance + coarseness, quad_segs=ARC_STEPS)
            rings = _rings(outline.simplify(coarseness))
            corners = np.vstack([np.zeros((0, 3)), *map(_outward_corners, rings)])
            corners = corners[np.hypot(*(corners[:, :2] - centre).T) <= reach]
            if len(corners) <= MOST_CORNERS:
                return np.asarray(corners[~self.covers(corners[:, :2])])
            coarseness = max(2 * coarseness, distance / 4)


def _as_geometries(lines: Floats) -> NDArray[np.object_]:
    """Return a Shapely line for each polyline, or a point if it has no length.

    GEOS refuses a line of one point, and finds nothing near a line of no length.
    """
    shapes, moving = np.array(shapely.points(lines[:, 0])), np.ptp(lines, axis=1).any(axis=1)
    if moving.any():
        shapes[moving] = shapely.linestrings(lines[moving])
    return shapes


def enclosed(shapes: Sequence[shapely.Polygon]) -> shapely.Geometry:
    """Return the union of all that the outer rings go round, even where they cross themselves."""
    rings = (shapely.node(shape.exterior) for shape in shapes)
    faces = (shapely.polygonize(shapely.get_parts(ring)) for ring in rings)
    return shapely.union_all([face for group in faces for face in shapely.get_parts(group)])


def sealed(area: shapely.Geometry, seam: float) -> shapely.Geometry:
    """Return the area with all gaps filled that are under twice `seam` wide.

    Polygons that share an edge leave slivers between them, which would be walls.
    """
    grown = shapely.buffer(area, seam, join_style="mitre")
    # It shrinks by 1% more than it grew, so that rounding adds nothing along the other edges.
    return shapely.union(area, shapely.buffer(grown, -1.01 * seam, join_style="mitre"))


def _projected(polygons: Sequence[Floats], projection: Projection | None) -> list[shapely.Polygon]:
    """Return the polygons in the plane, without any that lie on the far side of the globe.

    Each is simplified to within a twentieth of the margin. With no projection, they stay as they
    are.
    """
    if projection is None:
        return [shapely.Polygon(polygon) for polygon in polygons]
    rings = (projection.to_plane(_with_short_edges(polygon)) for polygon in polygons)
    near = (ring for ring in rings if np.hypot(*ring.T).min() < QUARTER_GLOBE)
    return [shapely.Polygon(_thinned(ring, tolerances.ZONE_MARGIN / 20)) for ring in near]


def _area_outside(area: shapely.Geometry, site: Floats) -> shapely.Geometry:
    """Return all that is outside the area, within a wide box round it and the `site` points."""
    points = np.vstack([shapely.get_coordinates(area), site])
    width = np.ptp(points, axis=0).max() or 1
    (left, bottom), (right, top) = points.min(axis=0) - width, points.max(axis=0) + width
    return shapely.box(float(left), float(bottom), float(right), float(top)).difference(area)


def _plane_margin(shapes: Sequence[shapely.Polygon], start: Point, lengths: float) -> float:
    """Return the margin for a problem that is not geographic, and so has no unit.

    The zone nearest to the start gives the scale, with `lengths`, which is the clearance plus the
    turn radius. Zones further off have no say.
    """
    distances = shapely.distance(shapely.get_exterior_ring(shapes), shapely.Point(start))
    corners = shapely.get_coordinates(shapes[int(distances.argmin())])
    size = min(np.ptp(corners, axis=0).max(), distances.min()) + lengths
    rounding = tolerances.ZONE_MARGIN_PER_COORDINATE * np.abs(corners).max()
    return float(tolerances.ZONE_MARGIN_SHARE * size + rounding)


def _thinned(ring: Floats, tolerance: float) -> Floats:
    """Return the ring simplified to within the tolerance, unless that leaves it no area."""
    thinned = shapely.get_coordinates(shapely.LineString(ring).simplify(tolerance))
    return thinned if len(thinned) > 3 else ring


def _with_short_edges(polygon: Floats) -> Floats:
    """Return a (lat, lon) polygon with its sides cut so short that they project as straight.

    A side is straight in latitude and longitude, and goes the short way over the date line.
    """
    ring = np.vstack([polygon, polygon[:1]])
    ring[:, 1] = np.unwrap(ring[:, 1], period=360)
    sides = np.diff(ring, axis=0)
    counts = np.ceil(np.abs(sides).max(axis=1) / DEGREES_PER_EDGE).clip(1, MOST_EDGES_PER_SIDE)
    repeats = counts.astype(int)
    steps = np.arange(repeats.sum()) - (repeats.cumsum() - repeats).repeat(repeats)
    shares = steps / counts.repeat(repeats)
    points: Floats = ring[:-1].repeat(repeats, 0) + sides.repeat(repeats, 0) * shares[:, None]
    return points


def _rings(area: shapely.Geometry) -> list[Floats]:
    """Return the area's rings as (x, y) rows, each with the area on its left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    return [shapely.get_coordinates(ring) for ring in rings]


def _outward_corners(ring: Floats) -> Floats:
    """Return (x, y, course) where a ring turns left. The course is halfway through the turn."""
    leaving = np.arctan2(*np.diff(ring, axis=0).T[::-1])
    arriving = np.roll(leaving, 1)
    turns = (leaving - arriving + math.pi) % math.tau - math.pi
    corners = np.column_stack([ring[:-1], arriving + turns / 2])
    return np.asarray(corners[turns > tolerances.LEAST_CORNER])
