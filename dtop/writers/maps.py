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
from dtop.plan.plan import Plan
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.plan.timeline import timeline_of
from dtop.plan.titles import flight_number, route_title
from dtop.problem import Problem, scene_of
from dtop.route import track_of
from dtop.writers.names import target_name
from dtop.writers.sketch import DEGREE_DECIMALS, Sketch
from dtop.writers.summary import headline
from dtop.writers.times import start_of_day, time_cell

# The widest steps between a track's positions. Smaller ones give a truer line and a larger file.
ARC_STEP = math.radians(5)  # round a turn
FLIGHT_STEP = 100  # metres, in a plan with heights
LINE_STEP = 1000  # metres otherwise; maps draw straight in degrees, which bends a long leg

COLOURS = ("ffb4771f", "ff0e7fff", "ff2ca02c", "ff2827d6", "ffbd6794", "ffcfbe17")  # KML's aabbggrr
GREY = "ff999999"
FILLS = {"keep-out": "552827d6", "keep-in": "222ca02c"}
GEOJSON_OPENING = '{"type": "FeatureCollection", "features": ['
KML_OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n'


class MapFeature(NamedTuple):
    """A track, a loiter, a target or a zone, ready for either format."""

    kind: str  # the type of its geometry, as GeoJSON and KML both name it
    points: Floats  # rows of (lon, lat), (lon, lat, height) or (lon, lat, height, seconds)
    properties: dict[str, Any]


def _track_rows(problem: Problem, sortie: Sortie) -> Floats:
    """Return the sortie's whole track as rows of (lat, lon).

    With a flight profile, each row adds the height above sea level, and with a speed, the seconds.
    """
    if (climb := sortie.aircraft.climb) is None:
        track = track_of(problem, sortie.route)
        marks = np.union1d(track.marks(ARC_STEP), np.arange(0, track.length, LINE_STEP))
        return problem.to_latlon(track.at(marks if len(marks) > 1 else np.zeros(2)))
    slope_changes = [distance - climb.length for distance, _ in sortie.route.heights[1:-1]]
    marks = np.union1d(sortie.track.marks(ARC_STEP), slope_changes)
    timeline = timeline_of(sortie, FLIGHT_STEP, marks)
    rows = np.column_stack([problem.to_latlon(timeline.points), timeline.heights.round(2)])
    return np.column_stack([rows, timeline.seconds.round(3)]) if sortie.aircraft.speed else rows


def _map_feature(kind: str, role: str, name: str, latlon: Floats, **more: Any) -> MapFeature:
    """Return a feature from rows that begin with (lat, lon). `more` are further properties.

    Its points have the longitude first, wrapped to within 180 degrees, and are rounded.
    """
    points = np.atleast_2d(latlon).copy()
    points[:, :2] = points[:, 1::-1]
    points[:, 0] -= 360 * np.round(points[:, 0] / 360)
    return MapFeature(kind, points.round(DEGREE_DECIMALS), {"role": role, "name": name, **more})


def _features(result: Plan) -> Iterator[MapFeature]:
    """Yield all that a map shows: tracks and loiters, then targets, then zones."""
    yield from _track_features(result)
    yield from _target_features(result)
    for role, noun, rings in (
        ("keep-out", "zone", result.problem.keep_out),
        ("keep-in", "area", result.problem.keep_in),
    ):
        for number, ring in enumerate(rings, 1):
            whole_ring = ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[0]])
            yield _map_feature("Polygon", role, f"{noun} {number}", whole_ring)


def _route_properties(result: Plan, index: int) -> dict[str, Any]:
    """Return the properties that identify a route: its vehicle, and in a cover its flight."""
    numbered = {"flight": number} if (number := flight_number(result, index)) else {}
    return numbered | {"vehicle": result.routes[index].vehicle}


def _track_features(result: Plan) -> Iterator[MapFeature]:
    """Yield a feature for each route's track, followed by one for each of its loiters."""
    problem = result.problem
    for index, route in enumerate(result.routes):
        sortie = planned_sortie(problem, route)
        figures = {"score": route.score, "length": route.length, "duration": route.duration}
        if problem.flight or scene_of(problem).timetable:
            figures["launch_seconds"] = route.launch
        name, ids = route_title(result, index), _route_properties(result, index)
        rows = _track_rows(problem, sortie)
        yield _map_feature("LineString", "track", name, rows, **ids, **figures)
        for visit, loiter in sortie.loiters.items():
            height = sortie.heights.at(sortie.track.distances[sortie.visits[visit]]).round(2)
            circle = np.insert(problem.to_latlon(loiter.line()), 2, height, axis=1)
            yield _map_feature("LineString", "loiter", f"loiter of {name}", circle, **ids)


def _target_features(result: Plan) -> Iterator[MapFeature]:
    """Yield a feature for each target, with the figures of its visit if it has one."""
    problem, sketch = result.problem, Sketch(result)
    for target, score in enumerate(problem.scores.tolist()):
        visit, circle = sketch.visits.get(target), sketch.stated_circles.get(target)
        facts: dict[str, Any] = {"visited": visit is not None, "target": target, "score": score}
        if circle:
            facts["sensing_radius"] = circle[0]
        if (line := sketch.stated_lines.get(target)) and line.tolerance is not None:
            facts["line_tolerance"] = line.tolerance
        if visit:
            facts |= _route_properties(result, visit.route) | {"order": visit.order}
            facts |= {} if visit.arrival is None else {"arrival_seconds": visit.arrival}
        if visit and visit.arrival is not None and start_of_day(problem) is not None:
            facts["arrival_time"] = time_cell(problem, visit.arrival)
        if visit and circle:
            facts["visit_latitude"], facts["visit_longitude"] = circle[1:]
        latlon = sketch.stated_paths.get(target, sketch.stated_ends[target, :1])
        geometry = "Point" if len(latlon) == 1 else "LineString"
        yield _map_feature(geometry, "target", target_name(problem, target), latlon, **facts)


def geojson_text(result: Plan) -> str:
    """Return the text of a GeoJSON feature collection, with one feature on each line."""
    features = map(_as_geojson, _features(result))
    lines = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f"{GEOJSON_OPENING}\n{lines}\n]}}\n"


def _as_geojson(feature: MapFeature) -> dict[str, Any]:
    """Return the feature as GeoJSON's data. A track's times move to its property "seconds".

    A line is cut at the date line. A polygon is not, since its parts would need new edges. Its
    longitudes run on past 180 degrees instead, which keeps its ring whole.
    """
    kind, points, properties = feature.kind, feature.points.copy(), feature.properties
    if kind == "LineString" and len(parts := _cut_at_date_line(points)) > 1:
        kind = "MultiLineString"
    else:
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        parts = [points.tolist()]
    # A fourth column holds the seconds.
    if points.shape[1] > 3:
        seconds = [[row.pop() for row in part] for part in parts]
        properties = properties | {"seconds": seconds if len(parts) > 1 else seconds[0]}
    coordinates = {"Point": parts[0][0], "LineString": parts[0]}.get(kind, parts)
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _cut_at_date_line(points: Floats) -> list[list[list[float]]]:
    """Return the line in parts, none of which crosses the antimeridian, as RFC 7946 asks.

    Rows begin with the longitude. Their other columns are interpolated at each crossing.
    """
    parts = [[points[0].tolist()]]
    for lon, *others in points[1:].tolist():
        last_lon, *last_others = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            edge = math.copysign(180, last_lon)
            lon_step = lon + 2 * edge - last_lon
            share = (edge - last_lon) / (lon_step if lon_step else 1)
            crossing = [a + share * (b - a) for a, b in zip(last_others, others, strict=True)]
            parts[-1].append([edge, *crossing])
            parts.append([[-edge, *crossing]])
        parts[-1].append([lon, *others])
    return parts


def kml_text(result: Plan) -> str:
    """Return the text of a KML document, with a placemark for each feature."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add_element(document, "name", headline(result))
    for feature in _features(result):
        placemark, properties = SubElement(document, "Placemark"), dict(feature.properties)
        _add_element(placemark, "name", printable(properties.pop("name")))
        _add_style(placemark, feature)
        data = SubElement(placemark, "ExtendedData")
        for name, value in properties.items():
            if value is not None:
                _add_element(SubElement(data, "Data", name=name), "value", str(value).lower())
        geometry = _add_element(placemark, feature.kind)
        # Without terrain the ground's own height is a guess, and a line might be drawn under it.
        is_aloft = properties["role"] in ("track", "loiter") and result.problem.terrain is not None
        if is_aloft:
            _add_element(geometry, "altitudeMode", "absolute")
        elif feature.kind != "Point":
            _add_element(geometry, "tessellate", "1")
        inner = "outerBoundaryIs/LinearRing/" if feature.kind == "Polygon" else ""
        layout = "{:.8f},{:.8f},{:.2f}" if is_aloft else "{:.8f},{:.8f}"
        positions = " ".join(layout.format(*row) for row in feature.points)
        _add_element(geometry, f"{inner}coordinates", positions)
    ElementTree.indent(root)
    return f"{KML_OPENING}{ElementTree.tostring(root, 'unicode')}\n"


def _add_style(placemark: Element, feature: MapFeature) -> None:
    """Colour a placemark: a zone by its role, and all else by its flight or vehicle, or grey."""
    properties = feature.properties
    colour_index = properties["flight"] - 1 if "flight" in properties else properties.get("vehicle")
    colour = GREY if colour_index is None else COLOURS[colour_index % len(COLOURS)]
    if feature.kind == "LineString":
        style = _add_element(placemark, "Style/LineStyle")
        _add_element(style, "color", colour)
        _add_element(style, "width", "6" if properties.get("visited") else "3")
    elif feature.kind == "Point":
        _add_element(placemark, "Style/IconStyle/color", colour)
    else:
        _add_element(placemark, "Style/PolyStyle/color", FILLS[properties["role"]])


def _add_element(parent: Element, path: str, text: str | None = None) -> Element:
    """Add nested elements along a path such as "Style/LineStyle", and return the innermost."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    return parent
