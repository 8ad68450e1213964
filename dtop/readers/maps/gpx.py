"""Reads GPX."""

from pathlib import Path
from xml.etree.ElementTree import Element

from dtop.errors import InputError
from dtop.places import Point
from dtop.readers import angles
from dtop.readers.maps.features import LINE, POINT, Features, Origin, Shape, ring_of
from dtop.readers.systems import WGS84
from dtop.readers.xml_tree import place_of


def parse(path: Path, root: Element) -> Features:
    """The points of its routes count as points only where it has no waypoints."""
    features, has_waypoints = Features(path), root.find("wpt") is not None
    for waypoint in root.iter("wpt"):
        features.add(_point(path, waypoint, ()))
    for route in root.iter("rte"):
        if has_waypoints:
            features.add(_line(path, route, "rtept"))
            continue
        name = route.findtext("name", "").strip()
        for point in route.iter("rtept"):
            features.add(_point(path, point, (name,) if name else ()))
    for segment in filter(len, root.iter("trkseg")):
        features.add(_line(path, segment, "trkpt"))
    return features


def _point(path: Path, point: Element, layers: tuple[str, ...]) -> Shape:
    leaves = [part for part in point.iter() if part is not point and not len(part)]
    properties = {leaf.tag: leaf.text for leaf in reversed(leaves)}
    origin = Origin(place_of(path, point), dict(reversed(properties.items())), WGS84, layers)
    try:
        return Shape(POINT, origin, [ring_of([_position(path, point)])])
    except InputError as error:
        return Shape(POINT, origin, fault=str(error))


def _line(path: Path, line: Element, tag: str) -> Shape:
    points = ring_of(_position(path, point) for point in line.iter(tag))
    return Shape(LINE, Origin(place_of(path, line), {}, WGS84), [points])


def _position(path: Path, point: Element) -> Point:
    names = [f"{place_of(path, point)}: {name}" for name in ("lat", "lon")]
    return angles.lat_lon(names, (point.get("lat"), point.get("lon")))[::-1]
