"""What the user says about how to read a file of targets."""

import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from dtop.errors import InputError
from dtop.places import Point
from dtop.readers.systems import System, given_system

POSITIONS = ("latitude", "longitude", "x", "y", "position")
ROLES = {"lat": "latitude", "lon": "longitude"} | {
    role: role for role in ("x", "y", "position", "name", "score", "required", "service")
}


@dataclass(frozen=True)
class Choices:
    columns: Mapping[str, str] = field(default_factory=dict)  # by role; an empty title is none
    crs: System | None = None
    layer: str | None = None
    skip_bad_rows: bool = False
    start: Point | None = None  # as (lat, lon), if it may be that
    geographic: bool = False  # it is surely that

    @classmethod
    def checked(
        cls, score: object, column: object, crs: object, layer: object, skip_bad_rows: object
    ) -> Self:
        if not isinstance(score, str | None):
            raise InputError(f"score must be the name of a column, not {type(score).__name__}")
        if not isinstance(layer, str | None):
            raise InputError(f"layer must be a name, not {type(layer).__name__}")
        columns = _columns({} if column is None else column)
        if score is not None and columns.setdefault("score", score) != score:
            raise InputError("two columns are given for the score")
        return cls(columns, None if crs is None else given_system(crs), layer, bool(skip_bad_rows))


def _columns(given: object) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise InputError(f"column must map roles to titles, and is {reprlib.repr(given)}")
    columns = {}
    for role, title in given.items():
        word = str(role).strip().casefold()
        if word not in (*ROLES, *POSITIONS):
            raise InputError(f"column: {reprlib.repr(role)} is no role; {', '.join(ROLES)} are")
        columns[ROLES.get(word, word)] = "" if title is None else str(title).strip()
    kinds = (("latitude", "longitude"), ("x", "y"), ("position",))
    if sum(any(map(columns.get, roles)) for roles in kinds) > 1:
        raise InputError("column: give lat and lon, or x and y, or position, but only one of those")
    return columns
