"""Where a route may begin and end, and the lines that it may follow."""

import reprlib
from collections.abc import Sized
from dataclasses import dataclass, field
from enum import Enum
from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import InputError, invalid

Point: TypeAlias = tuple[float, float]

MAX_CORNERS = 200_000  # of all the bent lines of a problem


class LatLon(NamedTuple):
    """A place in degrees, on WGS 84. As a `start`, it makes a problem geographic."""

    lat: float
    lon: float


@dataclass(frozen=True)
class Line:
    """A target that is flown from end to end in one pass, in either direction.

    Attributes:
        a: One end, as (x, y), or (lat, lon) in a geographic problem.
        b: The other end.
        via: The corners of a bent line, in order from `a`. The aircraft rounds each with its
            tightest turn.
        tolerance: How far the pass may then lie from the line. The default is 10 in a geographic
            problem, and in a plane a fifth of the turn radius.
    """

    a: Point
    b: Point
    via: tuple[Point, ...] = field(default=(), kw_only=True)
    tolerance: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        def checked(name: str, point: ArrayLike) -> Point:
            return place(f"a line's {name}", point, geographic=isinstance(point, LatLon))

        if isinstance(self.via, str | bytes) or not np.iterable(self.via):
            raise invalid("a line's via", f"must list points, not {reprlib.repr(self.via)}")
        if isinstance(self.via, Sized) and len(self.via) > MAX_CORNERS:
            raise invalid("a line's via", f"has more than the limit of {MAX_CORNERS:,} corners")
        # The class is frozen, so checked values go into its dictionary.
        values = vars(self)
        values.update(a=checked("end a", self.a), b=checked("end b", self.b))
        values["via"] = tuple(checked(f"via[{i}]", point) for i, point in enumerate(self.via))
        if self.tolerance is not None:
            most = checks.LARGEST_LENGTH
            values["tolerance"] = checks.number("a line's tolerance", self.tolerance, 0, most)
        if self.a == self.b:
            raise InputError(f"a line needs two different ends, but both are {tuple(self.a)}")

    def __repr__(self) -> str:
        bends = f", via={self.via!r}" if self.via else ""
        tolerance = "" if self.tolerance is None else f", tolerance={self.tolerance!r}"
        return f"Line(a={self.a!r}, b={self.b!r}{bends}{tolerance})"


class Anywhere(Enum):
    """The type of `ANYWHERE`, the `end` of a route that may stop wherever its last target is."""

    ANYWHERE = "anywhere"

    def __repr__(self) -> str:
        return "ANYWHERE"

    __str__ = __repr__


ANYWHERE: Final = Anywhere.ANYWHERE


def place(name: str, value: ArrayLike, *, geographic: bool) -> Point:
    """Return the checked point. If `geographic`, it is a `LatLon`, even from a plain pair."""
    point = checks.point(name, value)
    if geographic:
        check_degrees(name, np.array(point))
        return LatLon(*point)
    if isinstance(value, LatLon):
        raise invalid(name, f"is {reprlib.repr(value)}, but the problem's start is no LatLon")
    return point


def check_degrees(name: str, points: Floats) -> None:
    """Refuse a (lat, lon) that is out of range. `points` is one pair, or rows of them."""
    for axis, (coordinate, limit) in enumerate((("latitude", 90), ("longitude", 360))):
        faulty = np.abs(points[..., axis]) > limit
        if faulty.any():
            index = tuple(np.argwhere(faulty)[0])
            complaint = f"has the {coordinate} {points[index][axis]:g}, which is past {limit}"
            entry = name + "".join(f"[{i}]" for i in index)
            raise invalid(entry, f"{complaint}. The order is latitude, longitude")
