"""What stands still on the map: targets, zones, and the places of launch and landing.

The first view is the part of the map that the page opens on. "As columns" means a dictionary of
lists for the page's scripts.
"""

from typing import Any

import numpy as np
import shapely

from dtop.base.arrays import Floats
from dtop.base.wording import printable
from dtop.plan.plan import Plan
from dtop.problem import Problem, scene_of
from dtop.writers.briefing.ground import polygons
from dtop.writers.briefing.map_frame import MapFrame
from dtop.writers.briefing.shape_words import shape_words
from dtop.writers.briefing.thinning import significant
from dtop.writers.mapping.titles import titles_of
from dtop.writers.names import score_text, target_name
from dtop.writers.plotting.shapes import elbow_room, line_width
from dtop.writers.sketch import Sketch

# Both are in spans of the first view, and trade the map's detail against the page's size.
ZONE_REACH = 10  # Zones are clipped at this distance, since an airspace file may cover a country.
OUTLINE_TOLERANCE = 5e-5  # Zones and bent lines are simplified by this much.
LENGTH_DIGITS = 5  # significant digits of a radius or a spacing


def targets(result: Plan, sketch: Sketch, frame: MapFrame) -> dict[str, Any]:
    """Return the targets as columns. `flight` is the index of the route that visits each.

    `required`, `outOfRange`, `unreachable` and `closed` (by zones) list indices of targets, and
    `shape` is keyed by them.
    """
    problem, scene = result.problem, scene_of(result.problem)
    indices, places = range(len(problem.targets)), sketch.stated_ends[:, 0]
    route_of = {target: visit.route for target, visit in sketch.visits.items()}
    return {
        **frame.columns(scene.points),
        "name": [printable(target_name(problem, target)) for target in indices],
        "score": [float(score_text(problem, score)) for score in problem.scores],
        "place": _shown_places(problem, places),
        "shape": shape_words(sketch),
        "flight": [route_of.get(target) for target in indices],
        "required": sorted(problem.required),
        "outOfRange": np.flatnonzero(~scene.in_range).tolist(),
        "unreachable": list(result.unreachable),
        "closed": np.flatnonzero(scene.in_zones).tolist(),
    }


def lines(sketch: Sketch, frame: MapFrame) -> dict[str, Any]:
    """Return the lines as columns. `vertices` has `count` rows for each, in flying order.

    `room` is the distance on the map from a line's middle to the nearest other line, and `width` is
    that at which all are drawn.
    """
    owners = list(sketch.paths)
    paths = np.array([shapely.LineString(path) for path in sketch.paths.values()], object)
    paths = shapely.simplify(paths, OUTLINE_TOLERANCE * frame.span)
    vertices, counts = shapely.get_coordinates(paths), shapely.get_num_coordinates(paths)
    room = elbow_room(np.split(frame.from_plane(vertices), counts.cumsum())[:-1])
    return {
        "target": owners,
        "count": counts.tolist(),
        "vertices": frame.columns(vertices),
        "lastPlace": _shown_places(sketch.problem, sketch.stated_ends[owners, 1]),
        "room": significant(room, LENGTH_DIGITS),
        "width": line_width(sketch.problem, float(np.median(room))) if owners else 0,
    }


def surveys(problem: Problem, frame: MapFrame) -> list[dict[str, Any]]:
    """Return the title of each survey, with its place, the room there, and its lines."""
    titles = titles_of(problem)
    places = frame.columns(np.reshape([title.centre for title in titles], (-1, 2)))
    rooms = significant((title.room for title in titles), LENGTH_DIGITS)
    return [
        {"name": printable(survey.title), "x": x, "y": y, "room": room, "lines": survey.lines}
        for (survey, *_), x, y, room in zip(titles, places["x"], places["y"], rooms, strict=True)
    ]


def circles(sketch: Sketch, frame: MapFrame) -> dict[str, Any]:
    """Return the circles as columns. A radius is in map units, which change with the latitude.

    `visit` has the place at which each is collected, or its centre if it is not.
    """
    owners, ends, radii = sketch.outlines.circles
    centres, rims = ends[:, 0], ends[:, 0] + radii[:, None] * (1, 0)
    on_map = np.hypot(*(frame.from_plane(rims) - frame.from_plane(centres)).T)
    radius, visit = significant(on_map, LENGTH_DIGITS), frame.columns(sketch.places[owners])
    return {"target": owners.tolist(), "radius": radius, "visit": visit}


def _shown_places(problem: Problem, places: Floats) -> list[list[float]]:
    """Return stated places as a tooltip shows them. Degrees are rounded to about 0.1 m."""
    return list((places.round(6) if scene_of(problem).projection else places).tolist())


def depots(problem: Problem, frame: MapFrame) -> dict[str, Any]:
    """Return the distinct places at which vehicles start or end, as columns."""
    fleet = scene_of(problem).fleet
    starts = {aircraft.home for aircraft in fleet}
    ends = {aircraft.destination for aircraft in fleet if aircraft.destination}
    places = sorted(starts | ends)
    names = dict.fromkeys(starts, "Start") | dict.fromkeys(ends, "End")
    names |= dict.fromkeys(starts & ends, "Start and end")
    return {
        **frame.columns(np.array(places)),
        "name": [names[place] for place in places],
        "marker": ["triangle" if place in starts else "square" for place in places],
    }


def zones(problem: Problem, frame: MapFrame) -> list[list[dict[str, Any]]]:
    """Return the area that is closed to flight, near the first view, as polygons.

    Each is a list of rings, the outer one first, and each ring has its columns x and y.
    """
    if (closed := scene_of(problem).zones) is None:
        return []
    centre = frame.to_plane(np.reshape(frame.view, (2, 2))).mean(axis=0)
    low, high = centre - ZONE_REACH * frame.span, centre + ZONE_REACH * frame.span
    area = shapely.intersection(closed.area, shapely.box(*low, *high))
    return polygons([area.simplify(OUTLINE_TOLERANCE * frame.span)], frame)
