"""The shapes that a map file holds, in one form for all formats.

A feature is one record of a file, such as a placemark. It has properties, and one or more shapes.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.wording import counted
from dtop.errors import InputError
from dtop.readers.floors import Floor
from dtop.readers.systems import System
from dtop.scene.arguments import MAX_TARGETS

MAX_DEPTH = 200  # levels of nested folders or collections

# These are the kinds of shape that the readers share. Each is also its noun in messages.
POINT, LINE, POLYGON, CIRCLE = "point", "line", "polygon", "circle"
TRACK, UNPLACED = "track", "unplaced feature"
CORRIDOR = "corridor"  # a centre line, whose `radius` is half of the width
AREAS = (POLYGON, CIRCLE, CORRIDOR)
ROUTE = "route"  # the `figure` of a GPX route, and of each of its points
PASS = "pass"  # a line that is a target even without `Choices.lines`


class Origin(NamedTuple):
    """The feature that a shape comes from. All its shapes share one object of `properties`."""

    place: str  # where it is in the file, for messages: "a.kml, line 7"
    properties: Mapping[str, object]
    system: System | None = None  # None if neither the file nor its format states one
    layers: tuple[str, ...] = ()  # the folders that it is in, the outermost first
    hidden: bool = False
    is_zone: bool = False  # Its format makes it airspace or a fence, and so no target.
    floor: Floor | None = None  # the lower limit of that airspace, if it plainly states one


class MissionWait(NamedTuple):
    """A wait that a mission has at a waypoint, given as a time or as laps of a loiter."""

    place: str  # for messages
    seconds: float = 0
    laps: float = 0
    radius: float = 0  # metres; 0 leaves it to the aircraft


class Shape(NamedTuple):
    """One geometry of a feature, in the file's own coordinates.

    Attributes:
        kind: One of the kinds above, or the noun for something that dtop has no use for.
        rings: Arrays of (east, north) rows. A polygon has its outline and then its holes. A point,
            a circle or a line has one array, and a shape with no position has none.
        radius: The metres that a circle or a corridor reaches beyond its points.
        is_fence: Whether it is an autopilot's inclusion fence, which routes must stay inside.
        fault: The message that says why it cannot be used, or "" if it can. It becomes an error
            only if the shape is needed.
        figure: The line or area that it stands for where those are targets, such as the whole
            route for one of its points.
        transects: For a station's pattern, a function that returns the passes that it stores, as
            arrays like `rings`. It may raise InputError.
        waits: The waits that a mission has at this point.
        safe_rings: For a polygon whose `rings` only come near its curves, a function that returns
            rings which cover the true area if it is given True, and lie within it if given False.
            It may raise InputError.
    """

    kind: str
    origin: Origin
    rings: Sequence[Floats] = ()
    radius: float = 0
    is_fence: bool = False
    fault: str = ""
    figure: "Shape | None" = None
    waits: Sequence[MissionWait] = ()
    safe_rings: Callable[[bool], Sequence[Floats]] | None = None
    transects: Callable[[], Sequence[Floats]] | None = None

    @property
    def feature_id(self) -> int:
        """Return a key that all shapes of one feature share, until its properties are replaced."""
        return id(self.origin.properties)

    def is_exported_track(self) -> bool:
        """Return whether it is a flight or a loiter in a map that dtop wrote."""
        properties = self.origin.properties
        return properties.get("role") in ("track", "loiter") and "vehicle" in properties

    def is_exported_target(self) -> bool:
        """Return whether it is a target in a map that dtop wrote."""
        properties = self.origin.properties
        return properties.get("role") == "target" and "visited" in properties


@dataclass
class Features:
    """All the shapes of one file, in the file's order."""

    path: Path
    shapes: list[Shape] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # notices to give if it is read for targets
    as_passes: "Features | None" = None  # a survey mission, with passes in place of its waypoints

    def add(self, shape: Shape) -> None:
        """Append the shape, and raise InputError if the file then has too many."""
        self.shapes.append(shape)
        if len(self.shapes) > MAX_TARGETS:
            raise InputError(f"{self.path}: it has more shapes than the limit of {MAX_TARGETS:,}")


def identity(path: Path, shape: Shape) -> Hashable:
    """Return a key that tells the shape from the others in its file, at every reading of it."""
    outline = b"".join(ring.tobytes() for ring in shape.rings[:1])
    return shape.origin.place.removeprefix(str(path)), shape.origin.layers, outline


def ring_of(points: Iterable[Sequence[float]]) -> Floats:
    """Return the points as an array of shape (n, 2), even if there are none."""
    return np.array(list(points), float).reshape(-1, 2)


def tally(shapes: Iterable[Shape]) -> str:
    """Return how many shapes there are of each kind, such as "2 lines, 1 polygon"."""
    counts = Counter(shape.kind for shape in shapes)
    return ", ".join(counted(count, kind) for kind, count in counts.items())
