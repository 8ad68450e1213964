"""Ground that some of a problem's lines are there to map."""

import reprlib
from dataclasses import dataclass

import numpy as np

from dtop.base import checks
from dtop.errors import invalid
from dtop.places import Point


@dataclass(frozen=True)
class Area:
    """A field or a corridor, with the lines that map it. It changes no score and no bound.

    Flights share an area only where they must, and a plan reports how much of it is covered.

    Attributes:
        outline: Its corners, as (x, y), or (lat, lon) in a geographic problem.
        lines: The indices of its lines among the problem's targets.
        line_spacing: The width of the ground that each line covers.
        holes: The corners of each part within the outline that is not to be mapped.
        photo_spacing: Metres between photos along its lines. The default is the flight's.
    """

    outline: tuple[Point, ...]
    lines: tuple[int, ...]
    line_spacing: float
    holes: tuple[tuple[Point, ...], ...] = ()
    photo_spacing: float | None = None

    def __post_init__(self) -> None:
        for name in ("lines", "holes"):
            if isinstance(given := getattr(self, name), str | bytes) or not np.iterable(given):
                raise invalid(f"an area's {name}", f"must be a sequence, not {reprlib.repr(given)}")
        spacings = {"line_spacing": self.line_spacing}
        if self.photo_spacing is not None:
            spacings["photo_spacing"] = self.photo_spacing
        # The class is frozen, so checked values go into its dictionary.
        for name, spacing in spacings.items():
            vars(self)[name] = checks.positive(f"an area's {name}", spacing, checks.LARGEST_LENGTH)
        vars(self).update(
            outline=_ring("an area's outline", self.outline),
            holes=tuple(_ring("an area's hole", hole) for hole in self.holes),
            lines=tuple(checks.whole_number("an area's line", line) for line in self.lines),
        )


def _ring(name: str, corners: object) -> tuple[Point, ...]:
    rows = checks.array(name, corners)
    if rows.ndim != 2 or rows.shape[1] != 2 or len(rows) < 3:
        raise invalid(name, f"must be 3 or more points, but its shape is {rows.shape}")
    return tuple((first, second) for first, second in rows.tolist())
