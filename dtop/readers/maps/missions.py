"""The missions and fences of ground stations: QGroundControl's plans, and QGC WPL."""

import io
import reprlib
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.readers import angles
from dtop.readers.cells import Numbers
from dtop.readers.json_text import listed, member
from dtop.readers.maps.features import CIRCLE, POINT, POLYGON, Features, Origin, Shape, ring_of
from dtop.readers.systems import WGS84

# MAVLink's commands and frames.
VISITS, LOITER_TIME, LAND_START = {16, 17, 18, 19, 31, 82}, 19, 189
FENCE_POLYGONS, FENCE_CIRCLES, INCLUSIONS = {5001, 5002}, {5003, 5004}, {5001, 5003}
PLACES = {21: "landing", 85: "landing", 22: "take-off", 84: "take-off"}
PLACES |= {195: "camera aim", 201: "camera aim", 5000: "return point", 5100: "rally point"}
GLOBAL_FRAMES = {0, 3, 5, 6, 10, 11}
HOME, APPROACH, PATTERN = "home point", "approach waypoint", "survey or landing pattern"
NO_ZONES = {*PLACES.values(), HOME, APPROACH, PATTERN}
MAX_ITEMS = 65_535  # MAVLink can number no more


class _Item(NamedTuple):
    place: str
    number: int
    command: int
    frame: int
    values: Sequence[object]  # four parameters, the latitude and the longitude

    @property
    def origin(self) -> Origin:
        return Origin(self.place, {}, WGS84)

    def first_value(self, name: str) -> float:
        return Numbers([]).number(f"{self.place}: {name}", self.values[0])

    def position(self) -> Floats:
        if self.frame not in GLOBAL_FRAMES:
            raise InputError(f"{self.place}: frame {self.frame} has no latitude and longitude")
        return _ring(self.place, [self.values[4:6]])


def is_plan(document: Any) -> bool:
    return isinstance(document, dict) and bool(
        document.get("fileType") == "Plan" or {"groundStation", "geoFence"} & document.keys()
    )


def is_waypoints(text: str) -> bool:
    return text.lstrip().lstrip('"').startswith("QGC WPL")


def parse_plan(path: Path, plan: dict[str, Any]) -> Features:
    mission, features, items = plan.get("mission", plan), Features(path), []
    given = listed(str(path), mission.get("items", []) if isinstance(mission, dict) else 0, "items")
    for number, item in enumerate(given, 1):
        place = f"{path}, item {number}"
        if isinstance(item, dict) and item.get("type") == "ComplexItem":
            features.add(Shape(PATTERN, Origin(place, {})))
            continue
        # Older plans keep the position apart.
        values = listed(place, member(place, item, "params"), "params")
        values = values + listed(place, item.get("coordinate", []), "coordinate")
        items.append(
            _item(place, number, member(place, item, "command"), item.get("frame"), values)
        )
    features.shapes += [*_shapes(path, items), *_fences(path, plan.get("geoFence", plan))]
    return features


def parse_waypoints(path: Path, text: str) -> Features:
    lines = ((number, line.split()) for number, line in enumerate(io.StringIO(text), 1))
    rows = ((number, row) for number, row in lines if row and not row[0].startswith("#"))
    features, items, version = Features(path), [], " ".join(next(rows)[1])
    for number, row in islice(rows, MAX_ITEMS + 1):
        place = f"{path}, line {number}"
        if len(row) < 11:
            raise InputError(f"{place}: an item has 12 cells, but this has {len(row)}")
        item = _item(place, _whole(f"{place}: the index", row[0]), row[3], row[2], row[4:])
        # Only version 120 has no home in its first row.
        if (item.number, item.command) == (0, 16) and "120" not in version:
            features.add(Shape(HOME, item.origin))
        else:
            items.append(item)
    features.shapes += _shapes(path, items)
    return features


def _whole(name: str, cell: object) -> int:
    return checks.whole_number(name, Numbers([]).number(name, cell))


def _item(place: str, number: int, command: object, frame: object, values: list[Any]) -> _Item:
    codes = _whole(f"{place}: the command", command), _whole(f"{place}: the frame", frame)
    return _Item(place, number, *codes, [*values, *[None] * 6][:6])


def _shapes(path: Path, items: list[_Item]) -> Iterator[Shape]:
    if len(items) >= MAX_ITEMS:
        raise InputError(f"{path}: it has more items than the limit of {MAX_ITEMS:,}")
    rest, is_landing = iter(items), False
    for item in rest:
        is_fence = item.command in INCLUSIONS
        if item.command in FENCE_POLYGONS:
            yield Shape(POLYGON, item.origin, [_outline(item, rest)], is_fence=is_fence)
        elif item.command in FENCE_CIRCLES:
            yield Shape(
                CIRCLE, item.origin, [item.position()], item.first_value("the radius"), is_fence
            )
        elif item.command in VISITS:
            yield Shape(APPROACH, item.origin) if is_landing else _visit(item)
        elif item.command in PLACES:
            yield Shape(PLACES[item.command], item.origin)
        is_landing = item.command == LAND_START or (is_landing and item.command not in (21, 85))


def _outline(first: _Item, rest: Iterator[_Item]) -> Floats:
    """Each corner is an item, and says how many there are."""
    count = checks.whole_number(
        f"{first.place}: the count", first.first_value("the count"), 3, MAX_ITEMS
    )
    corners = [first, *islice(rest, count - 1)]
    alike = [
        c for c in corners if c.command == first.command and c.first_value("the count") == count
    ]
    if len(alike) != count:
        raise InputError(f"{first.place}: the polygon has {len(alike)} of its {count} corners")
    return ring_of(corner.position()[0].tolist() for corner in corners)


def _visit(item: _Item) -> Shape:
    stay = {"service time (s)": item.values[0]} if item.command == LOITER_TIME else {}
    origin = Origin(item.place, {"name": str(item.number), **stay}, WGS84)
    try:
        position = item.position()
    except InputError as error:
        return Shape(POINT, origin, fault=str(error))
    # To an autopilot, 0 and 0 is wherever the aircraft is.
    return Shape(POINT, origin, [position]) if position.any() else Shape("unplaced item", origin)


def _fences(path: Path, fence: Any) -> Iterator[Shape]:
    if not isinstance(fence, dict):
        raise InputError(f"{path}: geoFence must be an object")
    if fence.get("polygon"):  # version 1 has only this one
        outline = _ring(f"{path}, fence", fence["polygon"])
        yield Shape(POLYGON, Origin(f"{path}, fence", {}, WGS84), [outline], is_fence=True)
    for kind in (POLYGON, CIRCLE):
        for number, zone in enumerate(listed(str(path), fence.get(f"{kind}s", []), f"{kind}s"), 1):
            place = f"{path}, {kind} {number}"
            shape, is_fence = member(place, zone, kind), member(place, zone, "inclusion")
            if not isinstance(is_fence, bool):
                raise InputError(
                    f"{place}: inclusion is {reprlib.repr(is_fence)}, not true or false"
                )
            radius = 0.0
            if kind == CIRCLE:
                radius = Numbers([]).number(f"{place}: the radius", member(place, shape, "radius"))
                shape = [member(place, shape, "center")]
            yield Shape(kind, Origin(place, {}, WGS84), [_ring(place, shape)], radius, is_fence)


def _ring(place: str, positions: Any) -> Floats:
    names = (f"{place}: the latitude", f"{place}: the longitude")
    pairs = (
        [*listed(place, own, "a position"), None, None]
        for own in listed(place, positions, "corners")
    )
    return ring_of(angles.lat_lon(names, pair[:2])[::-1] for pair in pairs)
