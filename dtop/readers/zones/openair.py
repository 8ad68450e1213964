"""Reads airspace in the OpenAir format.

Each line is a record that begins with a key. AC gives an airspace's class and AN its name. DP is
a point of its boundary, DC a circle, DA an arc between two bearings, DB an arc between two points,
and DY a point of an airway. V sets the centre (X), the direction (D) or the width (W) for those.
"""

import math
import re
import reprlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise, takewhile
from pathlib import Path

from dtop.base.arrays import Floats
from dtop.base.wording import first_of
from dtop.errors import InputError, notify
from dtop.places import LatLon
from dtop.readers.floors import Floor, openair_height
from dtop.readers.maps.features import CIRCLE, POLYGON, Features, Origin, Shape, ring_of
from dtop.readers.systems import WGS84
from dtop.readers.zones.boundaries import Arc, airway_strips, arc_between, outline, rings_within
from dtop.readers.zones.openair_remains import salvage_extent
from dtop.readers.zones.openair_text import Record, has_position, length, number, positions, records
from dtop.readers.zones.size import OverLimit, check_size

SIGNATURE = re.compile(
    r"^[ \t]*(AC[ \t]+\w+[ \t]*([*;#].*|//.*)?$|DP[ \t]+\d.*[NS].*[EW]|V[ \t]+X *=)", re.M | re.I
)
# These give heights, times, radio and labels. None changes an airspace's outline.
PASSED_OVER = {"AA", "AF", "AG", "AH", "AI", "AL", "AP", "AR", "AT", "AW", "AX", "AY", "TW"}
STYLES, TERRAIN, DRAWING = {"SP", "SB"}, {"TC", "TO"}, {"DP", "DY", "DA", "DB", "DC"}
KNOWN = {"AC", "AN", "V", *PASSED_OVER, *STYLES, *TERRAIN, *DRAWING}
TERRAIN_OUTLINE = "terrain outline"  # a lake or a road for the moving map, and no airspace
STYLE_CIRCLE = "centreless style circle"
MAX_LINES = 1_000_000


@dataclass
class _Block:
    """The records of one airspace, one terrain outline, or the style of one class."""

    records: list[Record] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)

    @property
    def is_terrain(self) -> bool:
        return self.records[0].key in TERRAIN

    @property
    def is_style(self) -> bool:
        """Return whether it only sets a class's colours. Some programs add a centreless circle."""
        others = self.keys - STYLES - {"AC"}
        return bool(self.keys & STYLES) and (others == {"DC"} or others <= PASSED_OVER)

    @property
    def name(self) -> str:
        return next((record.value for record in self.records if record.key == "AN"), "")

    @property
    def centres(self) -> list[Record]:
        return [record for record in self.records if record.sets_the_centre]

    @property
    def floor(self) -> Floor | None:
        """Return the lower limit, unless it may be another block's, or swapped with the upper."""
        heading = takewhile(lambda record: record.key not in DRAWING, self.records)
        lower, upper = (
            [openair_height(record.value) for record in self.records if record.key == key]
            for key in ("AL", "AH")
        )
        if len(lower) != 1 or not (floor := lower[0]) or "AL" not in (r.key for r in heading):
            return None
        return None if any(top and top.metres <= floor.metres for top in upper) else floor

    def ends_before(self, key: str) -> bool:
        """Return whether a record with this key begins another block."""
        is_drawn = not self.keys.isdisjoint(DRAWING)
        if key == "AC":  # Some files put the name first.
            return is_drawn or self.is_terrain or "AC" in self.keys
        if key == "AN":  # It may begin an airspace whose AC line is missing.
            return self.is_terrain or (is_drawn and "AN" in self.keys)
        return key in TERRAIN and (is_drawn or self.is_style)

    def is_cut_by(self, record: Record, following: Record) -> bool:
        """Return whether the record is only words that stand in the middle of the outline.

        A line such as "to the river" begins with a key. Taken for a record, it would end the block
        early, and the airspace would lose the rest of its boundary.
        """
        may_be_words = record.key in TERRAIN or (record.key == "AN" and record.line[:2] != "AN")
        if not may_be_words or self.is_terrain or not self.ends_before(record.key):
            return False
        steps = [step.line for step in self.records if step.key in DRAWING - {"DC"}]
        is_unfinished = bool(steps) and steps[-1] not in steps[:-1]
        turns = following.key == "V" and following.value[:1].upper() in ("X", "D")
        return is_unfinished and (following.key in DRAWING or turns)


@dataclass
class _Drawing:
    """What an airspace's records have drawn so far, and the variables that V has set."""

    boundary: list[LatLon | Arc] = field(default_factory=list)
    circles: list[tuple[LatLon, float]] = field(default_factory=list)  # with radii in metres
    airway: list[LatLon] = field(default_factory=list)
    width: float | None = None  # of the airway, in metres
    clockwise: bool = True
    centre: LatLon | None = None


def is_one(text: str) -> bool:
    """Return whether the start of the text has a line that only OpenAir would have."""
    return bool(SIGNATURE.search(text, 0, 200_000))


def parse(path: Path, text: str) -> Features:
    """Return the circles and polygons of the file's airspaces, whatever their times."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{path}: it has more lines than the limit of {MAX_LINES:,}")
    check_size(path, text.count("\nD") - text.count("\nDC"), circles=text.count("\nDC"))
    features, blocks = Features(path), _blocks(path, text)
    point_count = 0
    for block in blocks:
        for shape in _shapes(block):
            features.add(shape)
            point_count += sum(map(len, shape.rings))
            check_size(path, point_count)
    if unknown := {key for block in blocks for key in block.keys - KNOWN if key[:-1] == "A"}:
        notify(f"{path}: these records are unknown, and left out: {first_of(sorted(unknown), 10)}.")
    return features


def _blocks(path: Path, text: str) -> list[_Block]:
    """Return the file's records in blocks. Stray words get no key, so that they are a fault.

    A curved airspace with no centre takes that of the block before it, if both have the same name.
    That gets a notice.
    """
    blocks: list[_Block] = []
    for record, following in pairwise(chain(records(path, text), [None])):
        assert record is not None
        is_stray = bool(blocks and following and blocks[-1].is_cut_by(record, following))
        key = "" if is_stray else record.key
        if not blocks or blocks[-1].ends_before(key):
            blocks.append(_Block())
        blocks[-1].records.append(record._replace(key=key))
        blocks[-1].keys.add(key)
    # The format's own example gives one centre for all the tiers of an airspace.
    sharing = []
    for before, block in pairwise(blocks):
        is_curved = not block.keys.isdisjoint(("DA", "DB", "DC"))
        if is_curved and not block.centres and block.name and block.name == before.name:
            block.records[1:1] = before.centres[-1:]
            if before.centres:
                sharing.append(block)
    if sharing:
        names = first_of([repr(name[:80]) for name in dict.fromkeys(b.name for b in sharing)], 5)
        notify(f"{path}: an airspace with no centre has that of its namesake before it: {names}.")
    return blocks


def _is_description(record: Record) -> bool:
    """Return whether the record has no bearing on where its airspace is.

    Extensions keep adding records that begin with A, so those count too. But one that holds a
    position is a mistyped DP.
    """
    if record.key in KNOWN - {"AP", "V", *DRAWING}:
        return True
    return record.key[:-1] == "A" and not has_position(record.value)


def _shapes(block: _Block) -> Iterator[Shape]:
    """Yield a block's shapes. An airspace that cannot be drawn has a fault, and what is known."""
    origin = Origin(block.records[0].place, {"name": block.name}, WGS84, floor=block.floor)
    if block.is_terrain:
        yield Shape(TERRAIN_OUTLINE, origin)
    elif block.is_style and "DC" in block.keys:
        yield Shape(STYLE_CIRCLE, origin)
    elif not block.is_style:
        drawn = [record for record in block.records if not _is_description(record)]
        try:
            yield from _drawn_shapes(origin, _read_drawing(drawn))
        except OverLimit:
            raise
        except InputError as error:
            places, radius = salvage_extent(drawn)
            yield Shape(POLYGON, origin, [ring_of(places)[:, ::-1]], radius, fault=str(error))


def _read_drawing(drawn: list[Record]) -> _Drawing:
    """Return what the records draw, or raise InputError at the first that is faulty."""
    drawing = _Drawing()
    for record in drawn:
        if record.key == "V":
            _set_variable(record, drawing)
        elif record.key in DRAWING:
            _draw(record, drawing)
        else:
            raise InputError(f"{record.place}: {reprlib.repr(record.line)} is no record of OpenAir")
    return drawing


def _set_variable(record: Record, drawing: _Drawing) -> None:
    """Apply a V record to the drawing."""
    name, _, value = (part.strip().upper() for part in record.value.partition("="))
    if name == "X":
        (drawing.centre,) = positions(record.place, value, 1)
    elif name == "D" and value.startswith(("+", "-")):
        drawing.clockwise = value.startswith("+")
    elif name == "W":
        drawing.width = length(f"{record.place}: the width", value)
    elif name not in ("T", "Z"):  # These are for the moving map.
        shown = reprlib.repr(record.value)
        raise InputError(f"{record.place}: V sets X, W, Z, or D to + or -, and not {shown}")


def _draw(record: Record, drawing: _Drawing) -> None:
    """Add the point, circle or arc of a D record to the drawing."""
    place, key, text, _ = record
    if key == "DP":
        drawing.boundary += positions(place, text, 1)
    elif key == "DY":
        drawing.airway += positions(place, text, 1)
    elif (centre := drawing.centre) is None:
        raise InputError(f"{place}: {key} needs a centre, from a line V X= before it")
    elif key == "DC":
        drawing.circles.append((centre, length(f"{place}: the radius", text)))
    elif key == "DB":
        start, end = positions(place, text, 2)
        drawing.boundary += [start, arc_between(place, centre, start, end, drawing.clockwise), end]
    else:
        if len(cells := text.split(",")) != 3:
            raise InputError(f"{place}: DA needs a radius and two bearings, set apart by commas")
        radius = length(f"{place}: the radius", cells[0])
        bearings = (number(f"{place}: a bearing", cell, -360) for cell in cells[1:])
        first, last = (math.radians(90 - bearing) for bearing in bearings)
        arc = Arc(place, centre, (radius, radius), first, last, drawing.clockwise)
        drawing.boundary.append(arc)


def _drawn_shapes(origin: Origin, drawing: _Drawing) -> Iterator[Shape]:
    """Yield the drawing's circles, the polygon of its boundary, and its airway's strips."""
    place = origin.place
    if not (drawing.circles or drawing.boundary or drawing.airway):
        name = str(origin.properties["name"])[:80]
        raise InputError(f"{place}: the airspace {name!r} has no boundary")
    for centre, radius in drawing.circles:
        yield Shape(CIRCLE, origin, [ring_of([centre[::-1]])], radius)
    if drawing.boundary:
        yield _polygon(origin, drawing.boundary)
    if drawing.airway:
        if not drawing.width or len(drawing.airway) < 2:
            raise InputError(f"{place}: an airway needs two points, and a width from V W=")
        for strip in airway_strips(place, drawing.airway, drawing.width):
            yield _polygon(origin, strip)


def _polygon(origin: Origin, boundary: Sequence[LatLon | Arc]) -> Shape:
    """Return the polygon that covers a boundary, and that can be drawn within it instead."""
    covering = [outline(origin.place, boundary)[:, ::-1]]

    def safe_rings(outside: bool) -> list[Floats]:
        return covering if outside else [r[:, ::-1] for r in rings_within(origin.place, boundary)]

    return Shape(POLYGON, origin, covering, safe_rings=safe_rings)
