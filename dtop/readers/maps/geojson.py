"""Reads GeoJSON, with the circles and the zones of EUROCAE's ED-269 and ED-318."""

import reprlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.places import Point
from dtop.readers import angles, cells
from dtop.readers.floors import layer_floor
from dtop.readers.json_text import listed
from dtop.readers.maps import ed269
from dtop.readers.maps.features import (
    CIRCLE,
    LINE,
    MAX_DEPTH,
    POINT,
    POLYGON,
    UNPLACED,
    Features,
    Origin,
    Shape,
    ring_of,
)
from dtop.readers.systems import WGS84, System, system_in_file

KINDS = {"Point": POINT, "LineString": LINE, "Polygon": POLYGON}
TYPES = {*KINDS, *(f"Multi{kind}" for kind in KINDS)}
TYPES |= {"Feature", "FeatureCollection", "GeometryCollection", "Circle"}


def is_one(node: Any) -> bool:
    """Return whether a JSON value is a GeoJSON object or an ED-269 zone."""
    if not isinstance(node, dict):
        return False
    members = {"features", "geometry", "geometries", "coordinates", "center"} & node.keys()
    return (bool(members) and str(node.get("type")) in TYPES) or ed269.is_zone(node)


def parse(path: Path, document: Any) -> Features:
    """Return the shapes of a GeoJSON object, or of a list of features."""
    features = Features(path)
    if isinstance(document, list):
        document = {"type": "FeatureCollection", "features": document}
    for shape in _shapes(path, document, Origin(str(path), {}), 0):
        features.add(shape)
    return features


def _shapes(path: Path, node: Any, origin: Origin, depth: int) -> Iterator[Shape]:
    """Yield the shapes in and under a GeoJSON object that is nested `depth` levels deep."""
    if depth > MAX_DEPTH:
        raise InputError(f"{path}: it is nested past the limit of {MAX_DEPTH}")
    if ed269.is_zone(node):
        node = ed269.as_feature(origin.place, node)
        origin = origin._replace(system=WGS84, is_zone=True)
    kind, place = node.get("type") if isinstance(node, dict) else None, origin.place
    if not isinstance(kind, str) or kind not in TYPES:
        raise InputError(f"{place}: not GeoJSON, since its type is {reprlib.repr(kind)}")
    if "Feature" not in kind and isinstance(node.get("layer"), dict):  # ED-318's heights
        origin = origin._replace(is_zone=True, floor=layer_floor(node["layer"]))
    if node.get("crs"):
        origin = origin._replace(system=_system(place, node["crs"]))
    if kind == "FeatureCollection":
        for number, feature in enumerate(listed(place, node.get("features"), "features"), 1):
            feature_origin = origin._replace(place=f"{path}, feature {number}", properties={})
            yield from _shapes(path, feature, feature_origin, depth + 1)
    elif kind == "Feature":
        origin = origin._replace(properties=_properties(place, node))
        geometry = node.get("geometry")
        shapes = [] if geometry is None else list(_shapes(path, geometry, origin, depth + 1))
        yield from shapes or [Shape(UNPLACED, origin)]
    elif kind == "GeometryCollection":
        for geometry in listed(place, node.get("geometries"), "geometries"):
            yield from _shapes(path, geometry, origin, depth + 1)
    elif kind == "Circle":
        yield _circle(node, node.get("center", node.get("coordinates")), origin)
    else:
        coordinates = listed(place, node.get("coordinates") or [], "coordinates")
        for part in coordinates if kind.startswith("Multi") else [coordinates]:
            yield _shape(KINDS[kind.removeprefix("Multi")], node, part, origin)


def _system(place: str, crs: Any) -> System | None:
    """Return the system that a `crs` member names, as files from before RFC 7946 may.

    WGS 84 gives None, as if nothing were stated, since programs write it even for a plane.
    """
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(properties, dict):
        crs = properties.get("name") or f"{crs.get('type')}:{properties.get('code')}"
    system = system_in_file(place, str(crs))
    return None if system == WGS84 else system


def _properties(place: str, feature: dict[str, Any]) -> dict[str, object]:
    """Return the feature's properties, and its `id` and `radius` unless they have those."""
    properties = feature.get("properties") or {}
    if not isinstance(properties, dict):
        raise InputError(f"{place}: its properties must be an object")
    return {name: feature[name] for name in ("id", "radius") if name in feature} | properties


def _shape(kind: str, geometry: dict[str, Any], coordinates: Any, origin: Origin) -> Shape:
    """Return the shape of a geometry, or of the part of a Multi one with these coordinates.

    A point with a radius or with ED-318's `extent` is a circle. A line or a polygon with such an
    extent gets a kind that cannot be used, since it closes more than is drawn.
    """
    place = origin.place
    if coordinates == [] or (kind == POINT and coordinates in ([None, None], ["", ""])):
        return Shape(UNPLACED, origin)
    if kind != POINT:
        if "extent" in geometry and not isinstance(geometry["extent"], list | None):
            return Shape(f"widened {kind}", origin)
        rings = listed(place, coordinates, "rings") if kind == POLYGON else [coordinates]
        return Shape(kind, origin, [_ring(place, ring) for ring in rings])
    if "radius" in geometry or not isinstance(geometry.get("extent"), list | None):
        return _circle(geometry.get("extent", geometry), coordinates, origin)
    if "layer" in geometry:  # These are ED-318's heights, so it is a zone whose size is missing.
        origin = origin._replace(properties={**origin.properties, "extent": "not given"})
    try:
        return Shape(POINT, origin, [_ring(place, [coordinates])])
    except InputError as error:
        return Shape(POINT, origin, fault=str(error))


def _circle(extent: Any, centre: Any, origin: Origin) -> Shape:
    """Return the circle whose radius is in the JSON object `extent`, in metres."""
    place, members = origin.place, extent if isinstance(extent, dict) else {}
    if str(kind := members.get("subType", "Circle")).casefold() != CIRCLE:
        raise InputError(f"{place}: its extent is {reprlib.repr(kind)}, and only a Circle is known")
    if not cells.text_of(members.get("radius")):
        # This is no error yet, since a zone that is far away need not refuse its file.
        fault = f"{place}: the circle's radius is empty"
        return Shape("sizeless circle", origin, [_ring(place, [centre])], fault=fault)
    radius = cells.Numbers([]).number(f"{place}: the circle's radius", members.get("radius"))
    return Shape(CIRCLE, origin, [_ring(place, [centre])], radius)


def _ring(place: str, positions: Any) -> Floats:
    """Return a JSON list of positions as rows of (east, north)."""
    return ring_of(_position(place, given) for given in listed(place, positions, "positions"))


def _position(place: str, position: Any) -> Point:
    """Return a position's (east, north), which may be written as text. Drop its altitude."""
    if len(listed(place, position, "a position")) < 2:
        raise InputError(f"{place}: a position needs a longitude and a latitude")
    x, y, limit = position[0], position[1], checks.LARGEST_LENGTH
    if type(x) is type(y) is float and abs(x) <= limit and abs(y) <= limit:
        return x, y
    if (isinstance(x, str) or isinstance(y, str)) and angles.is_lat_lon((y, x)):
        return angles.map_position(place, x, y)[::-1]
    x, y = (cells.Numbers([]).number(f"{place}: a coordinate", v, -limit, limit) for v in (x, y))
    return x, y
