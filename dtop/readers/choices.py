"""What the user says about how to read a file of targets."""

import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from dtop.errors import InputError, about, invalid
from dtop.places import Point
from dtop.readers.surveys.settings import SurveySettings
from dtop.readers.systems import System, given_system

# A role is what a column is for. These roles place a target, and "position" holds both coordinates.
POSITIONS = ("latitude", "longitude", "x", "y", "position")
UNABBREVIATED = (
    *("x", "y", "position", "name", "score", "required", "service", "radius"),
    *("earliest", "latest", "window", "needs", "group"),
)
# These map a word of the user's to its role. Messages list only the words of ROLES.
ROLES = {"lat": "latitude", "lon": "longitude"} | {role: role for role in UNABBREVIATED}
SPELLINGS = ROLES | {role: role for role in POSITIONS} | {"sensing_radius": "radius"}
SPELLINGS |= {"sensor": "needs", "opens": "earliest", "closes": "latest"}
# A polygon's own settings have columns too.
SPELLINGS |= {
    role: role for role in ("line_bearing", "line_spacing", "cross_grid", "photo_spacing")
}
SPELLINGS |= {role: role for role in ("front_overlap", "side_overlap", "altitude", "gsd")}


@dataclass(frozen=True)
class Choices:
    """The user's options for reading a file, and the start, which can show how it is laid out."""

    # The title or number of the column for each role. An empty title leaves the role unfilled.
    columns: Mapping[str, str] = field(default_factory=dict)
    crs: System | None = None
    layer: str | None = None
    skip_bad_rows: bool = False
    start: Point | None = None  # as (lat, lon), if it can be read so
    geographic: bool = False  # whether the start is certainly (lat, lon)
    lines: bool = False
    survey: SurveySettings = field(default_factory=SurveySettings)
    plain_start: Point | None = None  # as two numbers, which may be on a grid or in a plane

    @property
    def line_spacing(self) -> float | None:
        return self.survey.line_spacing

    @property
    def names_position(self) -> bool:
        """Return whether the user chose a column for any coordinate."""
        return any(map(self.columns.get, POSITIONS))

    @property
    def takes_shapes(self) -> bool:
        """Return whether more than points may be targets."""
        return self.lines or self.line_spacing is not None

    @property
    def lines_field(self) -> str | None:
        """Return the name of the option that asks for lines, or None if none does."""
        if self.survey.corridor is not None:
            return "corridor"
        return "lines" if self.lines else None

    @property
    def polygons_field(self) -> str | None:
        """Return the name of the option that the file must have polygons for, or None.

        A camera takes any polygons but needs none, and a corridor has its own use for a spacing.
        """
        survey = self.survey
        if survey.cross_grid or survey.line_bearing is not None:
            return "cross_grid" if survey.cross_grid else "line_bearing"
        is_stated = survey.line_spacing is not None and not survey.is_spaced_by_camera
        return "line_spacing" if is_stated and survey.corridor is None else None

    @property
    def shapes_field(self) -> str | None:
        """Return the name of an option that needs more than points, or None if none does."""
        return self.lines_field or self.polygons_field

    @classmethod
    def checked(
        cls,
        score: object,
        column: object,
        crs: object,
        layer: object,
        skip_bad_rows: object,
        lines: object,
        survey: SurveySettings,
    ) -> Self:
        """Return the choices that these arguments of `dtop.read` make, or refuse a bad one."""
        if not isinstance(score, str | None):
            raise invalid("score", f"must be the name of a column, not {type(score).__name__}")
        if not isinstance(layer, str | None):
            raise invalid("layer", f"must be a name, not {type(layer).__name__}")
        columns = _columns({} if column is None else column)
        if score is not None and columns.setdefault("score", score) != score:
            raise InputError("two columns are given for the score", field="score")
        if not isinstance(lines, bool | np.bool_ | None):
            raise invalid("lines", f"must be True or False, not {reprlib.repr(lines)}")
        with about("crs"):
            system = None if crs is None else given_system(crs)
        takes_lines = bool(lines) or survey.corridor is not None
        return cls(columns, system, layer, bool(skip_bad_rows), lines=takes_lines, survey=survey)


@about("column")
def _columns(given: object) -> dict[str, str]:
    """Return the user's titles by role, with each role in its standard spelling."""
    if not isinstance(given, Mapping):
        raise invalid("column", f"must map roles to titles, and is {reprlib.repr(given)}")
    columns = {}
    for role, title in given.items():
        word = str(role).strip().casefold().replace("-", "_")
        if word not in SPELLINGS:
            raise InputError(f"column: {reprlib.repr(role)} is no role; {', '.join(ROLES)} are")
        columns[SPELLINGS[word]] = "" if title is None else str(title).strip()
    position_forms = (("latitude", "longitude"), ("x", "y"), ("position",))
    if sum(any(map(columns.get, roles)) for roles in position_forms) > 1:
        raise InputError("column: give lat and lon, or x and y, or position, but only one of those")
    return columns
