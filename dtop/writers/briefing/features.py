"""What stands still on the map: targets, zones, and the places of launch and landing."""

from typing import Any

import numpy as np
import shapely

from dtop.base.wording import printable
from dtop.model.plan import Plan
from dtop.problem import Problem, scene_of
from dtop.scene.statement import stated_ends
from dtop.writers.briefing.map_frame import MapFrame
from dtop.writers.names import target_name

ZONE_REACH = 10  # spans of the first view; an airspace file may cover a country
ZONE_TOLERANCE = 5e-5  # of that span


def targets(result: Plan, frame: MapFrame) -> dict[str, Any]:
    """As columns. `flight` is the index of the route that visits each."""
    problem, scene = result.problem, scene_of(result.problem)
    every, places = range(len(problem.targets)), stated_ends(problem)[:, 0]
    flights = {t: index for index, route in enumerate(result.routes) for t in route.targets}
    return {
        **frame.columns(scene.points),
        "name": [printable(target_name(problem, target)) for target in every],
        "score": problem.scores.tolist(),
        "place": (places.round(6) if scene.projection else places).tolist(),
        "flight": [flights.get(target) for target in every],
        "required": sorted(problem.required),
        "outOfRange": np.flatnonzero(~scene.in_range).tolist(),
        "closed": np.flatnonzero(scene.in_zones).tolist(),
    }


def depots(problem: Problem, frame: MapFrame) -> dict[str, Any]:
    fleet = scene_of(problem).fleet
    starts = {aircraft.home for aircraft in fleet}
    ends = {aircraft.destination for aircraft in fleet if aircraft.destination}
    places = sorted(starts | ends)
    roles = [["Start"] * (place in starts) + ["End"] * (place in ends) for place in places]
    return {
        **frame.columns(np.array(places)),
        "name": [" and ".join(own).capitalize() for own in roles],
        "marker": ["triangle" if place in starts else "square" for place in places],
    }


def zones(problem: Problem, frame: MapFrame) -> list[list[dict[str, Any]]]:
    """Polygons as their rings, the outer one first."""
    if (closed := scene_of(problem).zones) is None:
        return []
    centre = frame.to_plane(np.reshape(frame.view, (2, 2))).mean(axis=0)
    low, high = centre - ZONE_REACH * frame.span, centre + ZONE_REACH * frame.span
    area = shapely.intersection(closed.area, shapely.box(*low, *high))
    area = area.simplify(ZONE_TOLERANCE * frame.span)
    # An edge that is straight in the plane bends on the map.
    parts = shapely.get_parts(shapely.segmentize(area, frame.span / 10))
    return [
        [frame.columns(shapely.get_coordinates(ring)) for ring in shapely.get_rings(part)]
        for part in parts
        if part.area
    ]
