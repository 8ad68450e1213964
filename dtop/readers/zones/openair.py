"""Reads airspace in the OpenAir format."""

import io
import math
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from dtop.base import units
from dtop.errors import InputError
from dtop.places import LatLon
from dtop.readers import angles
from dtop.readers.cells import Numbers, normalised
from dtop.readers.maps.features import CIRCLE, POLYGON, Features, Origin, Shape, ring_of
from dtop.readers.systems import WGS84
from dtop.readers.zones.boundaries import Arc, arc_between, corridor, outline
from dtop.readers.zones.size import check_size

MARK = re.compile(
    r"^[ \t]*(AC[ \t]+\w+[ \t]*(\*.*)?$|DP[ \t]+\d.*[NS].*[EW]|V[ \t]+X *=)", re.M | re.I
)
RECORD = re.compile(r"([A-Z]{1,2})(?![A-Z])\s*(.*)", re.IGNORECASE)
# Heights, times, radio, labels and colours: none changes where an airspace is.
PASSED_OVER = {"AA", "AF", "AG", "AH", "AI", "AL", "AT", "AX", "AY"}
POSITION = re.compile(
    r"([\d:. °'\"]+[NS])[ ,]*([\d:. °'\"]+[EW])|([NS][\d:. °'\"]+),? *([EW][\d:. °'\"]+)"
)
MILE = units.METRES["nmi"]
LONGEST_LINE, MAX_LINES = 1000, 1_000_000


@dataclass
class _Airspace:
    place: str
    name: str = ""
    is_style: bool = False  # it only says how a class is drawn
    boundary: list[LatLon | Arc] = field(default_factory=list)
    circles: list[tuple[LatLon, float]] = field(default_factory=list)
    airway: list[LatLon] = field(default_factory=list)
    width: float | None = None
    clockwise: bool = True
    centre: LatLon | None = None


def is_one(text: str) -> bool:
    return bool(MARK.search(text, 0, 200_000))


def parse(path: Path, text: str) -> Features:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{path}: it has more lines than the limit of {MAX_LINES:,}")
    check_size(path, text.count("\nD") - text.count("\nDC"), circles=text.count("\nDC"))
    features, points = Features(path), 0
    for airspace in _airspaces(path, text):
        for shape in _shapes(airspace):
            features.add(shape)
            points += len(shape.rings[0])
            check_size(path, points)
    return features


def _airspaces(path: Path, text: str) -> list[_Airspace]:
    airspaces: list[_Airspace] = []
    for number, whole in enumerate(io.StringIO(text), 1):
        place, line = f"{path}, line {number}", normalised(whole.partition("*")[0])
        if not line:
            continue
        record = RECORD.fullmatch(line) if len(line) <= LONGEST_LINE else None
        key, value = (record[1].upper(), record[2]) if record else ("", "")
        is_drawn = bool(airspaces and (airspaces[-1].boundary or airspaces[-1].circles))
        # A second name after a boundary begins an airspace whose AC line is missing.
        if key == "AC" or not airspaces or (key == "AN" and is_drawn and airspaces[-1].name):
            airspaces.append(_Airspace(place))
        if key in ("SP", "SB"):
            airspaces[-1].is_style = True
        elif key == "AN":
            airspaces[-1].name = value
        elif key == "V":
            _set(place, value, airspaces[-1])
        elif key in ("DP", "DY", "DA", "DB", "DC"):
            _draw(place, key, value, airspaces[-1])
        elif key not in ("AC", *PASSED_OVER):
            raise InputError(f"{place}: {reprlib.repr(line)} is no record of OpenAir")
    return airspaces


def _set(place: str, text: str, airspace: _Airspace) -> None:
    name, _, value = (part.strip().upper() for part in text.partition("="))
    if name == "X":
        (airspace.centre,) = _positions(place, value, 1)
    elif name == "D" and value in ("+", "-"):
        airspace.clockwise = value == "+"
    elif name == "W":
        airspace.width = MILE * _number(f"{place}: the width", value)
    elif name != "Z":
        raise InputError(f"{place}: V sets X, W, Z, or D to + or -, and not {reprlib.repr(text)}")


def _draw(place: str, key: str, text: str, airspace: _Airspace) -> None:
    centre = airspace.centre
    if key in ("DP", "DY"):
        (airspace.boundary if key == "DP" else airspace.airway).extend(_positions(place, text, 1))
    elif centre is None:
        raise InputError(f"{place}: {key} needs a centre, from a line V X= before it")
    elif key == "DC":
        airspace.circles.append((centre, MILE * _number(f"{place}: the radius", text)))
    elif key == "DB":
        start, end = _positions(place, text, 2)
        airspace.boundary += [
            start,
            arc_between(place, centre, start, end, airspace.clockwise),
            end,
        ]
    else:
        if len(cells := text.split(",")) != 3:
            raise InputError(f"{place}: DA needs a radius and two bearings, set apart by commas")
        radius = MILE * _number(f"{place}: the radius", cells[0])
        bearings = (_number(f"{place}: a bearing", cell, -360) for cell in cells[1:])
        first, last = (math.radians(90 - bearing) for bearing in bearings)
        airspace.boundary.append(
            Arc(place, centre, (radius, radius), first, last, airspace.clockwise)
        )


def _number(name: str, text: str, least: float = 0) -> float:
    return Numbers(["0.5"]).number(name, text.strip(), least, 1e6)


def _positions(place: str, text: str, count: int) -> list[LatLon]:
    text, names = text.upper(), (f"{place}: the latitude", f"{place}: the longitude")
    pairs = [[part for part in found if part] for found in POSITION.findall(text)]
    if len(pairs) != count or POSITION.sub("", text).strip(" ,\t"):
        wanted = "a position" if count == 1 else "two positions"
        raise InputError(
            f"{place}: expected {wanted} like 46:25:12 N 007:06:00 E, not {text[:80]!r}"
        )
    return [LatLon(*angles.lat_lon(names, list(map(_carried, pair)))) for pair in pairs]


def _carried(text: str) -> str:
    """Programs round 59.6 seconds up to 60."""
    if match := re.fullmatch(r" *(\d+):(\d+):60(?:\.0*)? *([NSEW])", text):
        return f"{int(match[1]) + (int(match[2]) + 1) / 60:.9f}{match[3]}"
    return text.strip()


def _shapes(airspace: _Airspace) -> Iterator[Shape]:
    place, origin = airspace.place, Origin(airspace.place, {"name": airspace.name}, WGS84)
    is_drawn = airspace.circles or airspace.boundary or airspace.airway
    if not is_drawn and (airspace.name or not airspace.is_style):
        raise InputError(f"{place}: the airspace {airspace.name[:80]!r} has no boundary")
    for centre, radius in airspace.circles:
        yield Shape(CIRCLE, origin, [ring_of([centre[::-1]])], radius)
    if airspace.boundary:
        yield Shape(POLYGON, origin, [outline(place, airspace.boundary)[:, ::-1]])
    if airspace.airway:
        if not airspace.width or len(airspace.airway) < 2:
            raise InputError(f"{place}: an airway needs two points, and a width from V W=")
        for strip in corridor(place, airspace.airway, airspace.width):
            yield Shape(POLYGON, origin, [strip[:, ::-1]])
