"""Keep-out zones in the plane."""

import math
import threading
from collections.abc import Sequence
from typing import cast

import numpy as np
import shapely

from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats
from dtop.places import Point
from dtop.scene.projection import Projection

DEGREES_PER_EDGE = 0.004  # an edge this short is straight in the plane, to a few centimetres
MOST_EDGES_PER_SIDE = 2000
QUARTER_GLOBE = 10_000_000  # metres; the projection turns a zone on the far side inside out
MOST_CORNERS = 240
ARC_STEPS = 2  # for each quarter of a rounded corner


class Zones:
    """The union of the polygons. Routes stay further than `distance` from it."""

    def __init__(
        self,
        polygons: Sequence[Floats],
        clearance: float,
        start: Point,
        radius: float,
        projection: Projection | None,
    ) -> None:
        """`radius` is that of the tightest turn."""
        self.clearance, self.margin = clearance, tolerances.ZONE_MARGIN
        if projection is None:
            shapes = [shapely.Polygon(polygon) for polygon in polygons]
            self.margin = _plane_margin(shapes, start, clearance + radius)
        else:
            rings = [projection.to_plane(_along_edges(polygon)) for polygon in polygons]
            near = [i for i, ring in enumerate(rings) if np.hypot(*ring.T).min() < QUARTER_GLOBE]
            polygons = [polygons[i] for i in near]
            shapes = [shapely.Polygon(_thinned(rings[i], self.margin / 20)) for i in near]
        self._polygons = list(zip(polygons, shapely.to_wkb(shapes), strict=True))
        self.distance = clearance + self.margin
        # A ring that crosses itself closes all that it goes round, however many times.
        faces = (shapely.polygonize(shapely.get_parts(shapely.node(s.exterior))) for s in shapes)
        area = shapely.union_all([face for group in faces for face in shapely.get_parts(group)])
        self._area_bytes, self._own = shapely.to_wkb(area), threading.local()
        furthest = np.abs(shapely.get_coordinates(area)).max(initial=0)
        self._box_rounding = tolerances.SNAP_PER_COORDINATE * float(furthest)

    @property
    def area(self) -> shapely.Geometry:
        """This thread's copy. GEOS fills a geometry's caches as it is used, and takes no lock."""
        if not hasattr(self._own, "area"):
            self._own.area = shapely.from_wkb(self._area_bytes)
            shapely.prepare(self._own.area)
        area: shapely.Geometry = self._own.area
        return area

    def covers(self, points: Floats, radius: float = 0) -> Flags:
        """Whether each point, or a circle round it, is too near a zone for any route to pass."""
        return self.comes_within(points[:, None], self.distance + radius)

    def near(self, point: Point, reach: float) -> list[Floats]:
        """The polygons within reach, as they were given."""
        centre = shapely.Point(point)
        shapes = ((given, shapely.from_wkb(shape)) for given, shape in self._polygons)
        return [given for given, shape in shapes if shape.distance(centre) <= reach]

    def is_clear(self, line: Floats, margins: float) -> bool:
        """Whether straight lines through the points keep the clearance, and this many margins."""
        return not self.comes_within(line[None], self.clearance + margins * self.margin)[0]

    def comes_within(self, lines: Floats, distances: Floats | float) -> Flags:
        """By line, for lines of equally many points."""
        # GEOS refuses a line of one point, and finds nothing near a line of no length.
        shapes, moving = np.array(shapely.points(lines[:, 0])), np.ptp(lines, axis=1).any(axis=1)
        if moving.any():
            shapes[moving] = shapely.linestrings(lines[moving])
        # `dwithin` takes a first look at the bounding box, and rounds like its furthest corner.
        area, limits = self.area, np.broadcast_to(distances, len(lines))
        near = np.array(shapely.dwithin(area, shapes, cast(float, limits + self._box_rounding)))
        doubtful = np.flatnonzero(near)
        doubtful = doubtful[~shapely.dwithin(area, shapes[doubtful], cast(float, limits[doubtful]))]
        near[doubtful] = shapely.distance(area, shapes[doubtful]) <= limits[doubtful]
        return near

    def rings(self) -> list[Floats]:
        """The outlines, each with the zone on its left."""
        return _rings(self.area)

    def edges(self) -> Floats:
        """Rows of (x, y, x, y)."""
        return np.vstack([np.zeros((0, 4)), *(np.hstack([r[:-1], r[1:]]) for r in self.rings())])

    def corners(self, offset: float, centre: Floats, reach: float) -> Floats:
        """Rows of (x, y, course) round each outward corner within `reach` of the centre.

        They stand `offset` beyond the clearance. An outline with too many is made coarser.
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


def _plane_margin(shapes: Sequence[shapely.Polygon], start: Point, lengths: float) -> float:
    """A plane has no unit, so the nearest zone gives the scale. Those further off have no say."""
    distances = shapely.distance(shapely.get_exterior_ring(shapes), shapely.Point(start))
    corners = shapely.get_coordinates(shapes[int(distances.argmin())])
    size = min(np.ptp(corners, axis=0).max(), distances.min()) + lengths
    rounding = tolerances.ZONE_MARGIN_PER_COORDINATE * np.abs(corners).max()
    return float(tolerances.ZONE_MARGIN_SHARE * size + rounding)


def _thinned(ring: Floats, tolerance: float) -> Floats:
    thinned = shapely.get_coordinates(shapely.LineString(ring).simplify(tolerance))
    return thinned if len(thinned) > 3 else ring


def _along_edges(polygon: Floats) -> Floats:
    """Edges are straight in latitude and longitude, and go the short way over the date line."""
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
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    return [shapely.get_coordinates(ring) for ring in rings]


def _outward_corners(ring: Floats) -> Floats:
    leaving = np.arctan2(*np.diff(ring, axis=0).T[::-1])
    arriving = np.roll(leaving, 1)
    turns = (leaving - arriving + math.pi) % math.tau - math.pi
    corners: Floats = np.column_stack([ring[:-1], arriving + turns / 2])[turns > 1e-6]
    return corners
