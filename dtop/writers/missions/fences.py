"""A problem's zones as the few polygons that an autopilot has room for.

"Closed" means barred to flight, and "open" the opposite. The clearway is the strip along the flight
that a fence must leave open.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.problem import Problem
from dtop.world.zones import enclosed, sealed
from dtop.writers.missions.outlines import Clearway, drop_corners, merge_areas

METRES_PER_DEGREE = 111_200
# These two are well within the margin that routes keep from zones.
SEAM = 0.125  # metres; a crack between zones that is about this narrow is closed
COLLINEAR = 0.01  # metres; a corner this near to a straight edge is dropped
CORNERS_PER_AREA = 6  # areas are merged until each may have this many
MOST_TO_REDUCE = 3000  # corners; more are first smoothed, since a step takes time for each
ROOMY = 100  # metres kept open beside the flight, if that can be had
CORRIDOR = 400  # metres to each side, of an inclusion fence that stands in for many zones


class Fence(NamedTuple):
    """The polygons of a mission's geofence, each as clockwise rows of (lat, lon)."""

    inside: Floats | None  # the inclusion polygon, if there is one
    outside: list[Floats]  # the exclusion polygons
    is_simplified: bool = False  # it closes more than the zones do
    is_corridor: bool = False  # it also closes all that is far from the flight

    @property
    def corners(self) -> int:
        """Return the number of corners of all the polygons."""
        return sum(len(ring) for ring in (self.inside, *self.outside) if ring is not None)


class _Chart:
    """A map of degrees scaled to about metres, in which edges run as an autopilot has them."""

    def __init__(self, origin: Floats) -> None:
        self._origin = origin
        self._scale = METRES_PER_DEGREE * np.array([1, math.cos(math.radians(origin[0]))])

    def points(self, latlon: Floats) -> Floats:
        """Return rows of (lat, lon) as (east, north) of the origin, unbroken at the date line."""
        offsets = latlon - self._origin
        offsets[:, 1] = np.unwrap([0, *offsets[:, 1]], period=360)[1:]
        return np.asarray(offsets * self._scale)[:, ::-1]

    def area(self, polygons: Sequence[Floats], reach: float) -> shapely.Geometry:
        """Return the union of the (lat, lon) polygons that come within `reach` of the origin."""
        shapes = (shapely.Polygon(self.points(polygon)) for polygon in polygons)
        near = [shape for shape in shapes if shapely.dwithin(shape, shapely.Point(0, 0), reach)]
        return sealed(enclosed(near), SEAM)

    def to_latlon(self, ring: Floats) -> Floats:
        """Return a ring of the chart as clockwise rows of (lat, lon)."""
        clockwise = ring[::-1] if shapely.LinearRing(ring).is_ccw else ring
        latlon = clockwise[:, ::-1] / self._scale + self._origin
        latlon[:, 1] -= 360 * np.round(latlon[:, 1] / 360)
        return np.asarray(latlon.round(8))


def build_fence(problem: Problem, latlon: Floats, tracking_error: float, most: int) -> Fence:
    """Return a fence of at most `most` corners that closes the zones and leaves the flight open.

    `latlon` has the flight's points, from home. Zones far past its range are left out. If the exact
    outlines have too many corners they are simplified outward, first as they are and then within a
    corridor round the flight. Each is tried with less and less room beside the flight, down to half
    of `tracking_error` metres or of its gap to the zones. If none fits, raise `InputError`.
    """
    chart = _Chart(latlon[0])
    line = chart.points(latlon)
    track = shapely.LineString(line)
    closed = chart.area(problem.keep_out, 2 * track.length)
    world = shapely.buffer(shapely.GeometryCollection([closed, track]).envelope, 2 * CORRIDOR)
    allowed = chart.area(problem.keep_in, math.inf) if problem.keep_in else world

    def fence(rings: list[Floats], is_bounded: bool, **notes: bool) -> Fence:
        polygons = [chart.to_latlon(ring) for ring in rings]
        inside = polygons.pop(0) if is_bounded else None
        return Fence(inside, polygons, **notes)

    exact = _part_at_home(shapely.difference(allowed, closed))
    is_bounded = bool(problem.keep_in) or not shapely.intersects(exact, world.exterior)
    whole = fence(_rings(exact) if is_bounded else _rings(exact)[1:], is_bounded)
    if whole.corners <= most:
        return whole
    corridor = shapely.Polygon(track.buffer(CORRIDOR, quad_segs=2).exterior)
    gap = shapely.distance(track, exact.boundary)
    for region in (exact, _part_at_home(shapely.intersection(exact, corridor))):
        is_corridor = region is not exact
        has_outline = is_bounded or is_corridor
        for width in (ROOMY, tracking_error, min(tracking_error, gap) / 2):
            if rings := _simplified_rings(region, has_outline, Clearway(line, width), most):
                return fence(rings, has_outline, is_simplified=True, is_corridor=is_corridor)
    raise InputError(
        f"the zones have {whole.corners:,} corners, and no fence of at most {most} keeps them all "
        "closed and the flight open. Give more clearance or fewer zones, or write a .waypoints "
        "file, which then has no fence"
    )


def _part_at_home(area: shapely.Geometry) -> shapely.Polygon:
    """Return the polygon of the area that is nearest to home, which is the chart's origin."""
    parts = [part for part in shapely.get_parts(area) if isinstance(part, shapely.Polygon)]
    nearest = min(parts, key=shapely.Point(0, 0).distance)
    return shapely.Polygon(nearest.simplify(COLLINEAR))  # type: ignore[arg-type]


def _rings(region: shapely.Polygon) -> list[Floats]:
    """Return the region's outline and then its holes, each with the outside on its left."""
    rings = shapely.get_rings(shapely.orient_polygons(region, exterior_cw=True))
    return [shapely.get_coordinates(ring)[:-1] for ring in rings]


def _simplified_rings(
    region: shapely.Polygon, is_bounded: bool, clearway: Clearway, most: int
) -> list[Floats] | None:
    """Return rings of at most `most` corners in all for an open region, or None if none are found.

    The first is its outline if it `is_bounded`, and the others cover its holes.
    """
    holes = [shapely.Polygon(ring) for ring in region.interiors]
    rings = [_rings(region)[0]] if is_bounded else []
    # An outline gets the corners of two areas.
    areas = merge_areas(holes, clearway, most // CORNERS_PER_AREA - 2 * len(rings))
    # No area can have fewer than three corners.
    if 3 * len(areas) > most:
        return None
    rings += [_rings(area)[0][::-1] for area in areas]
    if sum(map(len, rings)) > MOST_TO_REDUCE:
        rings = [_smoothed(ring, clearway) for ring in rings]
    # With still far too many corners, dropping them one by one would take too long.
    if sum(map(len, rings)) <= 4 * MOST_TO_REDUCE:
        rings = drop_corners(rings, clearway, most)
    return rings if sum(map(len, rings)) <= most else None


def _smoothed(ring: Floats, clearway: Clearway) -> Floats:
    """Return the ring moved a few metres to its open side, within which it loses its detail.

    It is returned as it is if even the least move would reach into the clearway.
    """
    shape = shapely.Polygon(ring)
    closes_inside = shape.exterior.is_ccw
    for step in (8, 2, 0.5):  # metres
        # To buffer a jagged outline takes minutes.
        # Each of the two simplifications may undo under half of the step.
        moved = shape.simplify(0.45 * step).buffer(step if closes_inside else -step, quad_segs=2)
        smooth = shapely.Polygon(_part_at_home(moved).exterior).simplify(0.45 * step)
        outer, inner = (smooth, shape) if closes_inside else (shape, smooth)
        if outer.covers(inner) and clearway.is_clear(outer.difference(inner)):
            outline = _rings(_part_at_home(smooth))[0]
            return outline[::-1] if closes_inside else outline
    return ring
