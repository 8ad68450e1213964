"""What the user says about how lines and areas become passes."""

import reprlib
from dataclasses import dataclass
from typing import Final, Literal

import numpy as np

from dtop.base import checks
from dtop.errors import invalid

CONTOUR: Final = "contour"


@dataclass(frozen=True)
class SurveySettings:
    """The keywords of `dtop.read` that lay out a survey. Lengths are in metres."""

    line_spacing: float | None = None
    # The rows' true direction, in radians anticlockwise from east. None leaves it to dtop.
    line_bearing: float | Literal["contour"] | None = None
    cross_grid: bool = False
    corridor: float | None = None  # its width
    line_tolerance: float | None = None

    def __post_init__(self) -> None:
        values = vars(self)  # The class is frozen, so checked values go into its dictionary.
        most = checks.LARGEST_LENGTH
        if self.line_spacing is not None:
            values["line_spacing"] = checks.positive("line_spacing", self.line_spacing, most)
        for name in ("corridor", "line_tolerance"):
            if values[name] is not None:
                values[name] = checks.number(name, values[name], 0, most)
        if isinstance(self.line_bearing, str):
            checks.choice("line_bearing", self.line_bearing, [CONTOUR])
        elif self.line_bearing is not None:
            values["line_bearing"] = checks.heading("line_bearing", self.line_bearing)
        if not isinstance(self.cross_grid, bool | np.bool_):
            shown = reprlib.repr(self.cross_grid)
            raise invalid("cross_grid", f"must be True or False, not {shown}")
