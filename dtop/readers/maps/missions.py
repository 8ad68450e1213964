"""Reads the missions and fences of ground stations: QGroundControl's plans, and QGC WPL."""

import io
import reprlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from dtop.errors import InputError
from dtop.readers.cells import Numbers
from dtop.readers.json_text import listed, member
from dtop.readers.maps import mission_items
from dtop.readers.maps.features import CIRCLE, POLYGON, Features, Origin, Shape
from dtop.readers.maps.mission_actions import mission_features
from dtop.readers.maps.mission_items import MAX_ITEMS, Item, fence_origin, ring_from_lat_lon
from dtop.readers.maps.patterns import PATTERNS, pattern_shape
from dtop.readers.systems import WGS84

HOME = "home point"
# Shapes of these kinds belong to the mission, and cannot be meant as zones.
NO_ZONES = {*mission_items.PLACES.values(), HOME, mission_items.APPROACH, *PATTERNS}


def is_plan(document: Any) -> bool:
    """Return whether a JSON document is a plan or a fence of QGroundControl."""
    return isinstance(document, dict) and bool(
        document.get("fileType") == "Plan" or {"groundStation", "geoFence"} & document.keys()
    )


def is_waypoints(text: str) -> bool:
    """Return whether the text begins as a QGC WPL file does."""
    return text.lstrip().lstrip('"').startswith("QGC WPL")


def parse_plan(path: Path, plan: dict[str, Any]) -> Features:
    """Return the shapes of a QGroundControl plan: its items, fences and rally points."""
    mission, items = plan.get("mission", plan), []
    entries = mission.get("items", []) if isinstance(mission, dict) else 0  # `listed` refuses a 0.
    for number, entry in enumerate(listed(str(path), entries, "items"), 1):
        place = f"{path}, item {number}"
        if isinstance(entry, dict) and entry.get("type") == "ComplexItem":
            pattern = pattern_shape(place, number, entry)
            items.append(Item(place, number, mission_items.NO_COMMAND, 0, [], pattern))
            continue
        items.append(mission_items.plan_item(place, number, entry))
    features = mission_features(path, items)
    fences = _fences(path, plan.get("geoFence", plan))
    others = [*fences, *_rally_points(path, plan.get("rallyPoints"))]
    features.shapes += others
    if features.as_passes:
        features.as_passes.shapes += others
    return features


def parse_waypoints(path: Path, text: str) -> Features:
    """Return the shapes of a QGC WPL file, whose items may be a mission or a fence.

    A row has the index, a flag, the frame, the command, four parameters and then the position.
    """
    lines = ((number, line.split()) for number, line in enumerate(io.StringIO(text), 1))
    rows = ((number, row) for number, row in lines if row and not row[0].startswith("#"))
    version = " ".join(next(rows)[1])
    homes, items = [], []
    for number, row in islice(rows, MAX_ITEMS + 1):
        place = f"{path}, line {number}"
        # The twelfth cell, autocontinue, is not needed.
        if len(row) < 11:
            raise InputError(f"{place}: an item has 12 cells, but this has {len(row)}")
        index = mission_items.whole_number(f"{place}: the index", row[0])
        item = mission_items.checked_item(
            place, index, command=row[3], frame=row[2], values=row[4:]
        )
        # The home is a waypoint (command 16) with index 0. Only version 120 has none.
        if (item.number, item.command) == (0, 16) and "120" not in version:
            homes.append(Shape(HOME, item.origin))
        else:
            items.append(item)
    features = mission_features(path, items)
    features.shapes[:0] = homes
    if features.as_passes:
        features.as_passes.shapes[:0] = homes
    return features


def _fences(path: Path, fence: Any) -> Iterator[Shape]:
    """Yield the polygons and circles of a plan's geoFence, both inclusions and exclusions."""
    if not isinstance(fence, dict):
        raise InputError(f"{path}: geoFence must be an object")
    if fence.get("polygon"):  # Version 1 has only this one, which is an inclusion.
        outline = ring_from_lat_lon(f"{path}, fence", fence["polygon"])
        yield Shape(POLYGON, Origin(f"{path}, fence", {}, WGS84), [outline], is_fence=True)
    for kind in (POLYGON, CIRCLE):
        for number, zone in enumerate(listed(str(path), fence.get(f"{kind}s", []), f"{kind}s"), 1):
            place = f"{path}, {kind} {number}"
            shape, is_fence = member(place, zone, kind), member(place, zone, "inclusion")
            if not isinstance(is_fence, bool):
                shown = reprlib.repr(is_fence)
                raise InputError(f"{place}: inclusion is {shown}, not true or false")
            radius = 0.0
            if kind == CIRCLE:
                radius = Numbers([]).number(f"{place}: the radius", member(place, shape, "radius"))
                shape = [member(place, shape, "center")]
            origin = fence_origin(Origin(place, {}, WGS84), is_inclusion=is_fence)
            yield Shape(kind, origin, [ring_from_lat_lon(place, shape)], radius, is_fence)


def _rally_points(path: Path, rally: Any) -> list[Shape]:
    """Return a shape with no position for each rally point, since they are only counted."""
    points = rally.get("points") if isinstance(rally, dict) else None
    count = len(points) if isinstance(points, list) else 0
    kind = mission_items.PLACES[mission_items.RALLY_POINT]
    return [Shape(kind, Origin(str(path), {}, WGS84))] * count
