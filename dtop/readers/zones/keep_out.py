"""Keep-out zones from a map file."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.readers.maps.features import Features, Ring
from dtop.readers.sources import open_source

if TYPE_CHECKING:
    from shapely import Geometry


def read_zones(path: Path, *, geographic: bool) -> list[Floats]:
    """In a plane problem, GeoJSON's positions are x and y."""
    features = open_source(path, lambda header: False, geographic=geographic)
    if not isinstance(features, Features):
        raise InputError(f"{path}: keep-out zones must be GeoJSON, KML or KMZ")
    features.notify_unused("polygon", "keep-out zones")
    for number, rings in enumerate(features.polygons, 1):
        if min(len(set(ring)) for ring in rings) < 3:
            raise InputError(f"{path}: polygon {number} has a ring of fewer than 3 points")
    return [ring for rings in features.polygons for ring in _without_holes(rings, geographic)]


def _without_holes(rings: list[Ring], geographic: bool) -> list[Floats]:
    """Outlines that together cover the polygon."""
    arrays = [np.array(ring) for ring in rings]
    if len(arrays) == 1:
        return arrays
    import shapely

    for ring in arrays if geographic else ():
        ring[:, 1] = np.unwrap([arrays[0][0, 1], *ring[:, 1]], period=360)[1:]
    outline, *holes = (shapely.make_valid(shapely.Polygon(ring)) for ring in arrays)
    return _cut_open(outline.difference(shapely.union_all(holes)))


def _cut_open(area: "Geometry") -> list[Floats]:
    """Cut into strips, so that a cut runs through each hole."""
    import shapely

    polygons = [part for part in shapely.get_parts(area) if part.geom_type == "Polygon"]
    holes = [hole for polygon in polygons for hole in polygon.interiors]
    left, bottom, right, top = shapely.bounds(area)
    cuts = sorted({left, right, *((hole.bounds[0] + hole.bounds[2]) / 2 for hole in holes)})
    strips = shapely.intersection(area, shapely.box(cuts[:-1], bottom, cuts[1:], top))
    parts = shapely.get_parts(strips)
    return [shapely.get_coordinates(part.exterior) for part in parts if part.area > 0]
