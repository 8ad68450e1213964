"""Turns one area of a file into outlines in the coordinates of the targets.

An area is closed if routes must stay out of it, and open if they are to stay inside it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.errors import InputError, mention
from dtop.places import LatLon
from dtop.readers.floors import Floor
from dtop.readers.frame import Frame
from dtop.readers.maps.features import CIRCLE, CORRIDOR, POLYGON, Shape
from dtop.readers.systems import System
from dtop.readers.zones import curves, masks
from dtop.readers.zones.corridors import corridor, plane_corridor
from dtop.readers.zones.holes import hole_outlines, is_flat, outlines_within, without_holes
from dtop.readers.zones.names import zone_name
from dtop.scene.arguments import MAX_ZONE_POINTS

LONGEST_GRID_EDGE = 2000  # metres; straight on a grid and straight in degrees differ by under 0.2 m
FENCE_SURROUNDS = 1  # degrees closed beyond an inclusion fence, so that targets there say so


class Zone(NamedTuple):
    """One area, as outlines with no holes. They are (lat, lon) rows if the targets are."""

    name: str  # for messages
    outlines: list[Floats]
    fence: Floats | None = None  # an inclusion fence's ring; the outlines close what surrounds it
    is_mask: bool = False  # The outlines close the globe, but for the mask's holes.
    floor: Floor | None = None  # below which it is open


def make_zone(area: Shape, system: System | None, frame: Frame, *, is_open: bool) -> Zone:
    """Return the area as a zone, or raise InputError if it encloses nothing or is in doubt.

    It `is_open` if routes are to stay inside it. Every doubt is settled on the safe side: the area
    is larger if it is closed, and smaller if it is open or a fence. An inclusion fence that is not
    open gives outlines of what surrounds it.
    """
    place, outside = area.origin.place, not (is_open or area.is_fence)
    # `wide` has the rings again if the polygon is so wide that it needs tiles, or else None.
    if system is None or not frame.geographic:
        rings, wide = _plane_rings(area, system, outside), None
    else:
        rings = _globe_rings(area, system, outside)
        wide = masks.wide_rings(place, rings)
    if wide and not outside and np.ptp(wide[0][:, 1]) >= masks.FULL_TURN:
        fault = "this polygon goes round the globe, and is no area to stay inside"
        raise InputError(f"{place}: {fault}. Clip it to the survey's region")
    for ring in wide or rings:
        may_jump = frame.geographic and not wide
        _check_area(place, np.unwrap(ring, period=360, axis=0) if may_jump else ring)
    if outside and wide:
        outlines = [*masks.tiles(wide)]
    elif outside:
        outlines = without_holes(rings, geographic=frame.geographic)
    else:
        outlines = outlines_within(place, wide or rings, geographic=frame.geographic and not wide)
        if not is_open:
            outlines = without_holes([_box_round(rings[0]), *outlines], geographic=frame.geographic)
            return Zone(zone_name(area), outlines, fence=rings[0])
        if wide:
            outlines = [tile for outline in outlines for tile in masks.tiles([outline])]
    if not outlines:
        raise InputError(f"{place}: its holes leave nothing of this polygon")
    is_mask = bool(wide and masks.covers_the_globe(wide))
    return Zone(zone_name(area), outlines, is_mask=is_mask, floor=area.origin.floor)


def holes_in_mask(area: Shape, system: System) -> list[Floats]:
    """Return outlines of what a mask over the globe leaves open, and none for any other area."""
    if area.kind != POLYGON:
        return []
    try:
        wide = masks.wide_rings(area.origin.place, _globe_rings(area, system, outside=True))
    except InputError:  # `make_zone` raises it again.
        return []
    return hole_outlines(wide) if wide and masks.covers_the_globe(wide) else []


def degrees_in_a_plane(place: str) -> InputError:
    """Return the error for zones in degrees beside targets in a plane."""
    return InputError(
        f"{place}: the zones are in degrees, but the targets are in a plane of x and y. "
        f"Give the targets' system with {mention('crs')}, such as EPSG:32632"
    )


def _plane_rings(area: Shape, system: System | None, outside: bool) -> Sequence[Floats]:
    """Return the area's rings in the file's own x and y. `outside` is as in `curves`."""
    if area.kind == POLYGON:
        return _polygon_rings(area, outside)
    curves.check_radius(area.origin.place, area.radius)
    radius = area.radius / (system.metres if system else 1)
    if area.kind == CORRIDOR:
        return plane_corridor(area.rings[0], radius, outside=outside)
    return [curves.plane_circle(area.rings[0][0], radius, outside=outside)]


def _globe_rings(area: Shape, system: System, outside: bool) -> Sequence[Floats]:
    """Return the area's rings as (lat, lon) rows. `outside` is as in `curves`."""
    place = area.origin.place
    if area.kind == POLYGON:
        rings = _polygon_rings(area, outside)
        if not system.in_degrees:  # A ring that is flat on a grid bends a little on the globe.
            for ring in rings:
                _check_area(place, ring)
        return [_in_degrees(place, ring, system, is_ring=True) for ring in rings]
    points = _in_degrees(place, area.rings[0], system, is_ring=False)
    if area.kind == CIRCLE:
        return [curves.circle(place, LatLon(*points[0]), area.radius, outside=outside)]
    return corridor(place, points, area.radius, outside=outside)


def _in_degrees(place: str, points: Floats, system: System, *, is_ring: bool) -> Floats:
    """Return rows of (lat, lon), with more points along a grid's long edges."""
    if not system.in_degrees and len(points) > 1 and np.isfinite(system.to_latlon(points)).all():
        import shapely

        line = shapely.LineString(np.vstack([points, points[:1]]) if is_ring else points)
        step = max(LONGEST_GRID_EDGE / system.metres, line.length / MAX_ZONE_POINTS)
        if np.hypot(*np.diff(line.coords, axis=0).T).max() > step:
            points = shapely.get_coordinates(line.segmentize(step))
    return system.ring_to_latlon(place, points)


def _polygon_rings(polygon: Shape, outside: bool) -> Sequence[Floats]:
    """Return the rings in the file's coordinates, on the side of any curves that `outside` says."""
    if any(len(np.unique(ring, axis=0)) < 3 for ring in polygon.rings):
        raise InputError(f"{polygon.origin.place}: this polygon has a ring of fewer than 3 points")
    return polygon.safe_rings(outside) if polygon.safe_rings else polygon.rings


def _check_area(place: str, ring: Floats) -> None:
    if is_flat(ring):
        raise InputError(f"{place}: this polygon has no area, since its points are in line")


def _box_round(fence: Floats) -> Floats:
    """Return the (lat, lon) corners of a box that reaches `FENCE_SURROUNDS` beyond the fence."""
    lats, lons = fence[:, 0], np.unwrap(fence[:, 1], period=360)
    south, north = max(lats.min() - FENCE_SURROUNDS, -90), min(lats.max() + FENCE_SURROUNDS, 90)
    west, east = lons.min() - FENCE_SURROUNDS, lons.max() + FENCE_SURROUNDS
    return np.array([(south, west), (south, east), (north, east), (north, west)])
