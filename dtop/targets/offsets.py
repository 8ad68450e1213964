"""The curve that runs beside a line. Points and directions are complex numbers here.

Shapely's offset curves drop whatever comes near another part of the line, and parts of a ring. A
corridor needs those, so here only the inside of a tight bend is cut short.
"""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dtop.aircraft.corners import Polyline

# Past this turn between two spans, they would meet too far off. The curve is bevelled on the
# outside of such a corner, and broken on its inside.
SHARPEST_MITRE = math.radians(120)
SHORTEST_SPAN = 0.05  # metres; rounding would turn a shorter one
IN_LINE = 1e-9  # the sine of a turn that is none


class _Side(NamedTuple):
    """A span of the line, moved aside."""

    first: complex
    last: complex
    course: float  # in radians, which count on past a full turn

    def along(self, point: complex) -> float:
        """Return how far ahead of its first end a point lies."""
        return ((point - self.first) / cmath.rect(1, self.course)).real

    def meeting(self, later: "_Side") -> complex:
        """Return where the two would cross, if they went on."""
        sine = math.sin(later.course - self.course)
        if abs(sine) < IN_LINE:
            return later.first
        aside = ((self.first - later.first) / cmath.rect(1, later.course)).imag
        return self.first + cmath.rect(aside / sine, self.course)


def offset_curves(line: Polyline, offset: float) -> list[Polyline]:
    """Return the curve that lies so far to the left of the line, in parts if it doubles back."""
    parts: list[list[tuple[complex, _Side]]] = [[]]  # Each side has the point where it is joined.
    for side in _sides(line, offset):
        kept, joint = parts[-1], side.first
        while kept:
            begin, earlier = kept[-1]
            if abs(side.course - earlier.course) > SHARPEST_MITRE:
                parts.append([])
                break
            if earlier.along(meeting := earlier.meeting(side)) > earlier.along(begin):
                joint = meeting
                break
            kept.pop()  # The bend leaves nothing of it.
        parts[-1].append((joint, side))
    curves = map(_vertices, parts)
    return [curve for curve in curves if len(curve) > 1]


def _sides(line: Polyline, offset: float) -> Iterator[_Side]:
    """Yield each span moved aside, with one of no length across the outside of a sharp corner."""
    courses = np.unwrap(np.angle(np.diff(line))).tolist()
    for i, course in enumerate(courses):
        turn = course - courses[max(i - 1, 0)]
        if abs(turn) > SHARPEST_MITRE and turn * offset < 0:
            tip = line[i] + 1j * cmath.rect(offset, course - turn / 2)
            yield _Side(tip, tip, course - turn / 2)
        aside = 1j * cmath.rect(offset, course)
        yield _Side(line[i] + aside, line[i + 1] + aside, course)


def _vertices(joined: list[tuple[complex, _Side]]) -> Polyline:
    """Return the joints of these sides and the end of the last, less any that would lead back."""
    while joined and joined[-1][1].along(joined[-1][0]) >= joined[-1][1].along(joined[-1][1].last):
        joined.pop()
    points = np.array([*(joint for joint, _ in joined), *(side.last for _, side in joined[-1:])])
    return points[np.abs(np.diff(points, prepend=np.inf)) > SHORTEST_SPAN]
