"""Reads QGroundControl's complex items: surveys, corridor scans, structure scans and landings."""

from functools import partial
from typing import Any

import numpy as np

from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.places import LatLon
from dtop.readers.cells import Numbers
from dtop.readers.json_text import listed, member
from dtop.readers.maps.features import CORRIDOR, POLYGON, Origin, Shape
from dtop.readers.maps.mission_items import MAX_ITEMS, plan_item, ring_from_lat_lon
from dtop.readers.maps.mission_passes import camera_runs
from dtop.readers.maps.turnarounds import without_turnarounds
from dtop.readers.systems import WGS84
from dtop.world.projection import Projection

SURVEY, CORRIDOR_SCAN, UNKNOWN = "survey", "corridor scan", "unknown pattern"
NOUNS = {
    "survey": SURVEY,
    "corridorscan": CORRIDOR_SCAN,
    "structurescan": "structure scan",  # Its polygon is a building, and no area to fly over.
    "fwlandingpattern": "landing pattern",
    "vtollandingpattern": "landing pattern",
}
PATTERNS = {*NOUNS.values(), UNKNOWN}
DRAWN_PATH = "VisualTransectPoints"  # the whole way through a pattern, with its turnarounds
SAME_OVERSHOOT = 0.02  # share of its length; the station measures on a sphere


def pattern_shape(place: str, number: int, item: dict[str, Any]) -> Shape:
    """Return a complex item as a shape whose kind is its noun, and which has no rings.

    A survey has its polygon as its `figure`, and a corridor scan its corridor. Either may have
    `transects` too.
    """
    noun = NOUNS.get(str(item.get("complexItemType")).casefold(), UNKNOWN)
    origin = Origin(place, {"name": str(number)}, WGS84)
    if noun not in (SURVEY, CORRIDOR_SCAN):
        return Shape(noun, origin)
    kind, key = (POLYGON, "polygon") if noun == SURVEY else (CORRIDOR, "polyline")
    try:
        ring = ring_from_lat_lon(place, member(place, item, key))
        figure = Shape(kind, origin, [ring], _width(place, item) / 2 if kind == CORRIDOR else 0)
    except InputError as error:
        figure = Shape(kind, origin, fault=str(error))
    stored = item.get("TransectStyleComplexItem")
    if not (isinstance(stored, dict) and (stored.get("Items") or stored.get(DRAWN_PATH))):
        return Shape(noun, origin, figure=figure)
    transects = partial(_transects, place, stored, is_grid=noun == SURVEY)
    return Shape(noun, origin, figure=figure, transects=transects)


def _transects(place: str, stored: dict[str, Any], *, is_grid: bool) -> list[Floats]:
    """Return the passes of a pattern as rows of (lon, lat), or raise InputError.

    Its items say where the camera runs. If they never stop it, or never start it, the passes are
    told from the turnarounds by their shape.
    """
    entries = listed(place, stored.get("Items", []), "Items")
    if len(entries) >= MAX_ITEMS:
        raise InputError(f"{place}: it has more items than the limit of {MAX_ITEMS:,}")
    items = [plan_item(place, number, entry) for number, entry in enumerate(entries, 1)]
    paths = [run.path() for run in camera_runs(items)]
    if len(paths) > 1:
        return paths
    path = paths[0] if paths else ring_from_lat_lon(place, member(place, stored, DRAWN_PATH))
    if not len(path):
        return []
    given = stored.get("TurnAroundDistance", 0)
    overshoot = Numbers([]).number(f"{place}: TurnAroundDistance", given, 0, checks.LARGEST_LENGTH)
    passes = without_turnarounds(path, is_grid=is_grid)
    return [_without_overshoots(path[indices], overshoot) for indices in passes]


def _without_overshoots(way: Floats, overshoot: float) -> Floats:
    """Return the way less its first and last legs, if they are both `overshoot` metres long."""
    latlon = way[:, ::-1]
    legs = np.abs(np.diff(Projection(LatLon(*latlon[0])).to_plane(latlon) @ (1, 1j)))
    has_both = len(legs) > 2 and np.allclose(legs[[0, -1]], overshoot, rtol=SAME_OVERSHOOT)
    return way[1:-1] if has_both else way


def _width(place: str, corridor: dict[str, Any]) -> float:
    """Return a corridor scan's full width in metres."""
    given = member(place, corridor, "CorridorWidth")
    return Numbers([]).number(f"{place}: CorridorWidth", given, 0, checks.LARGEST_LENGTH)
