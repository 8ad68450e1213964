"""Tracks, targets and zones as GeoJSON and KML."""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.wording import printable
from dtop.model.plan import Plan
from dtop.route import circles_of, track_of
from dtop.writers.names import target_name, vehicle_name
from dtop.writers.summary import headline
from dtop.writers.visits import visits_of

ARC_STEP = math.radians(5)
LINE_STEP = 1000  # metres; maps draw straight in degrees
COLOURS = ("ffb4771f", "ff0e7fff", "ff2ca02c", "ff2827d6", "ffbd6794", "ffcfbe17")  # KML's aabbggrr
FILLS = {"keep-out": "552827d6", "keep-in": "222ca02c"}
GEOJSON_OPENING = '{"type": "FeatureCollection", "features": ['
KML_OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n'


class Shape(NamedTuple):
    kind: str  # as GeoJSON names it
    points: Floats  # rows of (lon, lat)
    properties: dict[str, Any]


def _shapes(result: Plan) -> Iterator[Shape]:
    problem = result.problem

    def shape(kind: str, role: str, name: str, latlon: Floats, **more: Any) -> Shape:
        points = np.atleast_2d(latlon)[:, ::-1].copy()
        points[:, 0] -= 360 * np.round(points[:, 0] / 360)
        return Shape(kind, points.round(8), {"role": role, "name": name, **more})

    for route in result.routes:
        track = track_of(problem, route)
        marks = np.union1d(track.marks(ARC_STEP), np.arange(0, track.length, LINE_STEP))
        latlon = problem.to_latlon(track.at(marks if len(marks) > 1 else np.zeros(2)))
        figures = {"score": route.score, "length": route.length, "duration": route.duration}
        name = f"vehicle {vehicle_name(problem, route.vehicle)}"
        yield shape("LineString", "track", name, latlon, vehicle=route.vehicle, **figures)
        for circle in map(problem.to_latlon, circles_of(problem, route)):
            yield shape("LineString", "loiter", f"loiter of {name}", circle, vehicle=route.vehicle)
    visits = {visit.target: visit for visit in visits_of(result)}
    for target, latlon in enumerate(problem.targets):
        known = {"target": target, "score": float(problem.scores[target])}
        if visit := visits.get(target):
            known |= {"vehicle": visit.vehicle, "order": visit.order}
            known |= {} if visit.arrival is None else {"arrival_seconds": visit.arrival}
        name = target_name(problem, target)
        yield shape("Point", "target", name, latlon, visited=target in visits, **known)
    for role, noun, rings in (
        ("keep-out", "zone", problem.keep_out),
        ("keep-in", "area", problem.keep_in),
    ):
        for number, ring in enumerate(rings, 1):
            closed = ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[0]])
            yield shape("Polygon", role, f"{noun} {number}", closed)


def geojson_file(result: Plan) -> str:
    features = (
        {"type": "Feature", "properties": shape.properties, "geometry": _geometry(shape)}
        for shape in _shapes(result)
    )
    lines = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f"{GEOJSON_OPENING}\n{lines}\n]}}\n"


def _geometry(shape: Shape) -> dict[str, Any]:
    if shape.kind == "LineString" and len(parts := _cut_at_date_line(shape.points)) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    points = shape.points.copy()
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    rows = points.tolist()
    coordinates = {"Point": rows[0], "LineString": rows, "Polygon": [rows]}[shape.kind]
    return {"type": shape.kind, "coordinates": coordinates}


def _cut_at_date_line(points: Floats) -> list[list[list[float]]]:
    parts = [[points[0].tolist()]]
    for lon, lat in points[1:].tolist():
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            edge = math.copysign(180, last_lon)
            share = (edge - last_lon) / (lon + 2 * edge - last_lon or 1)
            crossing = last_lat + share * (lat - last_lat)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([lon, lat])
    return parts


def kml_file(result: Plan) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", headline(result))
    for shape in _shapes(result):
        mark, properties = SubElement(document, "Placemark"), dict(shape.properties)
        _add(mark, "name", printable(properties.pop("name")))
        colour = COLOURS[properties["vehicle"] % len(COLOURS)] if "vehicle" in properties else None
        if shape.kind == "LineString":
            _add(_add(mark, "Style/LineStyle"), "color", colour)
            _add(mark[-1][0], "width", "3")
        elif shape.kind == "Point":
            _add(mark, "Style/IconStyle/color", colour or "ff999999")
        else:
            _add(mark, "Style/PolyStyle/color", FILLS[properties["role"]])
        data = SubElement(mark, "ExtendedData")
        for name, value in properties.items():
            if value is not None:
                _add(SubElement(data, "Data", name=name), "value", str(value).lower())
        geometry = _add(mark, shape.kind)
        if shape.kind != "Point":
            _add(geometry, "tessellate", "1")
        inner = "outerBoundaryIs/LinearRing/" if shape.kind == "Polygon" else ""
        positions = " ".join(f"{lon:.8f},{lat:.8f}" for lon, lat in shape.points)
        _add(geometry, f"{inner}coordinates", positions)
    ElementTree.indent(root)
    return f"{KML_OPENING}{ElementTree.tostring(root, 'unicode')}\n"


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    return parent
