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
        origin = _origin(path, route)
        if has_waypoints:
            features.add(_line(path, route, "rtept", origin))
            continue
        name = route.findtext("name", "").strip()
        for point in route.iter("rtept"):
            features.add(_point(path, point, (name,) if name else ())._replace(route=origin))
    tracks = {part: track for track in root.iter("trk") for part in track.iter("trkseg")}
    origins = {track: _origin(path, track) for track in root.iter("trk")}
    for segment in filter(len, root.iter("trkseg")):
        origin = origins[tracks[segment]] if segment in tracks else _origin(path, segment)
        features.add(_line(path, segment, "trkpt", origin))
    return features


def _origin(path: Path, part: Element, layers: tuple[str, ...] = ()) -> Origin:
    own = (child for child in part if child.tag not in ("rtept", "trkseg", "trkpt"))
    leaves = [leaf for child in own for leaf in child.iter() if not len(leaf)]
    properties = {leaf.tag: leaf.text for leaf in reversed(leaves)}
    return Origin(place_of(path, part), dict(reversed(properties.items())), WGS84, layers)


def _point(path: Path, point: Element, layers: tuple[str, ...]) -> Shape:
    origin = _origin(path, point, layers)
    try:
        return Shape(POINT, origin, [ring_of([_position(path, point)])])
    except InputError as error:
        return Shape(POINT, origin, fault=str(error))


def _line(path: Path, line: Element, tag: str, origin: Origin) -> Shape:
    points = ring_of(_position(path, point) for point in line.iter(tag))
    return Shape(LINE, origin._replace(place=place_of(path, line)), [points])


def _position(path: Path, point: Element) -> Point:
    names = [f"{place_of(path, point)}: {name}" for name in ("lat", "lon")]
    return angles.lat_lon(names, (point.get("lat"), point.get("lon")))[::-1]
