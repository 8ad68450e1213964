"""Turns a mission's MAVLink items into the shapes that they stand for."""

import math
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
from dtop.readers.maps.features import CIRCLE, POINT, POLYGON, Origin, Shape, ring_of
from dtop.readers.systems import WGS84

# These are numbers of MAVLink's commands and frames.
NO_COMMAND, LOITER_TURNS, LOITER_TIME, LAND_START = 0, 18, 19, 189
WAYPOINTS, LANDINGS = {16, 82}, {21, 85}
VISITS = {*WAYPOINTS, 17, LOITER_TURNS, LOITER_TIME, 31}  # the waypoints and all loiters
FENCE_POLYGONS, FENCE_CIRCLES, INCLUSIONS = {5001, 5002}, {5003, 5004}, {5001, 5003}
RALLY_POINT, CAMERA_AIM = 5100, "camera aim"
# These commands have positions that are no targets. Messages call them by these nouns.
PLACES = {21: "landing", 85: "landing", 22: "take-off", 84: "take-off"}
PLACES |= {195: CAMERA_AIM, 201: CAMERA_AIM, 5000: "return point", RALLY_POINT: "rally point"}
GLOBAL_FRAMES = {0, 3, 5, 6, 10, 11}  # those with a latitude and a longitude
APPROACH, UNPLACED = "approach waypoint", "unplaced item"
MAX_ITEMS = 65_535  # MAVLink can number no more.


class Item(NamedTuple):
    """One item of a mission, whichever format it came from."""

    place: str  # for messages
    number: int
    command: int
    frame: int
    values: Sequence[object]  # four parameters, the latitude and the longitude
    pattern: Shape | None = None  # the shape of a complex item, which has no command

    @property
    def origin(self) -> Origin:
        return Origin(self.place, {}, WGS84)

    def first_value(self, name: str) -> float:
        """Return the first parameter, or raise an InputError that calls it `name`."""
        return Numbers([]).number(f"{self.place}: {name}", self.values[0])

    def parameter(self, number: int) -> float:
        """Return the parameter, counted from 1, or NaN if it is not a number."""
        limit = checks.LARGEST_LENGTH
        try:
            return Numbers([]).number("", self.values[number - 1], -limit, limit)
        except InputError:
            return math.nan

    def position(self) -> Floats:
        """Return one row of (lon, lat), or raise InputError."""
        if self.frame not in GLOBAL_FRAMES:
            raise InputError(f"{self.place}: frame {self.frame} has no latitude and longitude")
        return ring_from_lat_lon(self.place, [self.values[4:6]])


def plan_item(place: str, number: int, entry: Any) -> Item:
    """Return a simple item of a QGroundControl plan."""
    # Older plans keep the position apart.
    values = listed(place, member(place, entry, "params"), "params")
    values = values + listed(place, entry.get("coordinate", []), "coordinate")
    return checked_item(place, number, member(place, entry, "command"), entry.get("frame"), values)


def checked_item(
    place: str, number: int, command: object, frame: object, values: list[Any]
) -> Item:
    """Return an item with a checked command and frame, and with its values cut or padded to six."""
    command = whole_number(f"{place}: the command", command)
    frame = whole_number(f"{place}: the frame", frame)
    return Item(place, number, command, frame, [*values, *[None] * 6][:6])


def whole_number(name: str, cell: object) -> int:
    return checks.whole_number(name, Numbers([]).number(name, cell))


def item_shapes(path: Path, items: list[Item]) -> Iterator[tuple[Item, Shape | None]]:
    """Yield each item with its shape, or with None. A fence polygon comes once, as a whole.

    Within a landing sequence only items with shapes are yielded, and without their commands, so
    that their waits and actions do not count.
    """
    if len(items) >= MAX_ITEMS:
        raise InputError(f"{path}: it has more items than the limit of {MAX_ITEMS:,}")
    unread, is_landing = iter(items), False
    for item in unread:
        shape = _shape(item, unread, is_landing=is_landing)
        if not is_landing:
            yield item, shape
        elif shape:
            yield item._replace(command=NO_COMMAND), shape
        is_landing = item.command == LAND_START or (is_landing and item.command not in LANDINGS)


def fence_origin(origin: Origin, *, is_inclusion: bool) -> Origin:
    """Return the origin of a fence. An exclusion says that it is one, so no option opens it."""
    role = {} if is_inclusion else {"role": "exclusion"}
    return origin._replace(properties={**origin.properties, **role}, is_zone=True)


def _shape(item: Item, unread: Iterator[Item], *, is_landing: bool) -> Shape | None:
    """Return the item's shape, or None. A fence polygon takes its other corners from `unread`."""
    is_fence = item.command in INCLUSIONS
    origin = fence_origin(item.origin, is_inclusion=is_fence)
    if item.command in FENCE_POLYGONS:
        return Shape(POLYGON, origin, [_fence_outline(item, unread)], is_fence=is_fence)
    if item.command in FENCE_CIRCLES:
        return Shape(CIRCLE, origin, [item.position()], item.first_value("the radius"), is_fence)
    if item.command in VISITS:
        return Shape(APPROACH, item.origin) if is_landing else _visit_shape(item)
    return Shape(PLACES[item.command], item.origin) if item.command in PLACES else item.pattern


def _fence_outline(first: Item, unread: Iterator[Item]) -> Floats:
    """Return a fence polygon's corners. Each is an item, which says how many there are."""
    stated = first.first_value("the count")
    count = checks.whole_number(f"{first.place}: the count", stated, 3, MAX_ITEMS)
    corners = [first, *islice(unread, count - 1)]
    same_command = (corner for corner in corners if corner.command == first.command)
    found = sum(corner.first_value("the count") == count for corner in same_command)
    if found != count:
        raise InputError(f"{first.place}: the polygon has {found} of its {count} corners")
    return ring_of(corner.position()[0].tolist() for corner in corners)


def _visit_shape(item: Item) -> Shape:
    """Return the point of a waypoint or a loiter, with the item's number as its name."""
    service_time = {"service time (s)": item.values[0]} if item.command == LOITER_TIME else {}
    origin = Origin(item.place, {"name": str(item.number), **service_time}, WGS84)
    try:
        position = item.position()
    except InputError as error:
        return Shape(POINT, origin, fault=str(error))
    # To an autopilot, 0 and 0 is wherever the aircraft is.
    return Shape(POINT, origin, [position]) if position.any() else Shape(UNPLACED, origin)


def ring_from_lat_lon(place: str, positions: Any) -> Floats:
    """Return rows of (lon, lat) from a mission's list of positions, which has latitude first."""
    names = (f"{place}: the latitude", f"{place}: the longitude")
    pairs = (
        [*listed(place, position, "a position"), None, None]
        for position in listed(place, positions, "corners")
    )
    return ring_of(angles.lat_lon(names, pair[:2])[::-1] for pair in pairs)
