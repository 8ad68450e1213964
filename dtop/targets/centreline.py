"""The path of a line that bends, or that continues another, and the poses that fly it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.corners import Polyline, Turning, as_rows, poses_along
from dtop.aircraft.track import Track
from dtop.base import tolerances
from dtop.base.arrays import Floats, Indices

USUAL_TOLERANCE = 10  # metres; about what an autopilot strays in a turn anyway
TOLERANCE_PER_RADIUS = 0.2  # the default in a plane, which has no metres
# Shares of the tolerance within which a crowded line is thinned. The first that fits is used.
# Saved plans are verified against the result, so these are part of their format.
THINNINGS = (0, 1 / 8, 1 / 4, 1 / 2, 3 / 4)


class Curve(NamedTuple):
    """One way along a centreline, with its lead-in."""

    poses: Floats  # rows of (x, y, heading), from the arrival to the exit
    entry: int  # the row at which the line itself begins
    lead_in: float  # the length from the arrival to the entry, through the air
    length: float  # likewise from the entry to the exit


@dataclass(eq=False)
class Centreline:
    """A line whose corners every aircraft of the problem can round.

    `behind` and `ahead` are the lines that go straight on into its first vertex, and out of its
    last. The end of such a line is this one's lead-in, however it bends. So a flight that skips the
    neighbour can join where one that flies it would pass, which keeps the triangle inequality.
    """

    vertices: Polyline
    cut: float = 0  # No track is further than this from the vertices' polyline, or it from a track.
    behind: Polyline | None = None
    ahead: Polyline | None = None
    _curves: dict[object, Curve] = field(default_factory=dict, repr=False)

    @property
    def rows(self) -> Floats:
        """Return the vertices as (x, y) rows."""
        return as_rows(self.vertices)

    @property
    def middle(self) -> tuple[float, float]:
        """Return the (x, y) halfway along it."""
        along = np.append(0, np.abs(np.diff(self.vertices)).cumsum())
        point = complex(np.interp(along[-1] / 2, along, self.vertices))
        return point.real, point.imag

    @property
    def most_poses(self) -> int:
        """Return an upper bound on the poses of any of its curves. A corner has up to three."""
        neighbours = (len(line) for line in (self.behind, self.ahead) if line is not None)
        return 3 * (len(self.vertices) + max(neighbours, default=0))

    def curve(self, aircraft: Aircraft, *, is_reversed: bool) -> Curve:
        """Return how the aircraft flies it, from its first vertex or else from its last."""
        key = aircraft.turn_radius, aircraft.drift, aircraft.lead_in, is_reversed
        if key not in self._curves:
            line, before = self.vertices, self.behind
            if is_reversed:
                line, before = line[::-1], None if self.ahead is None else self.ahead[::-1]
            poses, way_in = poses_along(aircraft, line), _lead_in(aircraft, line, before)
            poses[0] = way_in[-1]
            lead_in, length = (Track(aircraft.flyer, part).length for part in (way_in, poses))
            self._curves[key] = Curve(
                np.vstack([way_in, poses[1:]]), len(way_in) - 1, lead_in, length
            )
        return self._curves[key]


def _lead_in(aircraft: Aircraft, line: Polyline, before: Polyline | None) -> Floats:
    """Return the poses from the line's arrival to its entry, or just that if it needs no lead-in.

    The entry is the very pose on which the line `before` ends, so that no rounding costs a circle.
    """
    earlier = poses_along(aircraft, line[:2] if before is None else before)
    entry = earlier[0 if before is None else -1]
    if not aircraft.lead_in:
        return np.array([entry])
    back = (line[0] - line[1]) * aircraft.lead_in / abs(line[0] - line[1])
    straight = np.array([np.add(entry, (back.real, back.imag, 0)), entry])
    if before is None:
        return straight
    track = Track(aircraft.flyer, earlier)
    begin = track.length - aircraft.straight(*straight[:, :2])
    if not 0 < begin < track.distances[-2]:
        return straight  # The line before is too short to serve, or is straight for long enough.
    return np.vstack([track.at(np.array([begin])), earlier[track.distances > begin]])


def roundable(line: Polyline, turning: Turning, tolerance: float) -> Centreline | int:
    """Return the line, thinned if its turns need more room, or else the vertex that is at fault.

    The thinning and the cuts of the corners together keep within the tolerance.
    """
    fault = 0
    for share in THINNINGS:
        kept = thinned(line, share * tolerance)
        corners = turning.corners(line[kept])
        is_faulty = corners.cuts > (1 - share) * tolerance
        is_faulty[:-1] |= corners.are_crowded
        is_faulty[1:] |= corners.are_crowded
        if not is_faulty.any():
            return Centreline(line[kept], float(corners.cuts.max()))
        fault = int(kept[np.where(is_faulty, np.abs(corners.turns), -1).argmax()])
    return fault


def thinned(line: Polyline, tolerance: float) -> Indices:
    """Return the indices of the vertices that Douglas and Peucker's method keeps, less repeats."""
    kept = np.flatnonzero(np.append(True, np.diff(line) != 0))
    if tolerance:
        import shapely  # It is slow to load, and most problems never need it.

        numbered = shapely.linestrings(line.real[kept], line.imag[kept], kept)
        simple = shapely.simplify(numbered, tolerance, preserve_topology=False)
        kept = shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)
        kept = kept[np.append(True, np.diff(line[kept]) != 0)]
    return kept.astype(np.intc)


def joined(ends: Floats, bent: Sequence[Centreline | None]) -> list[Centreline | None]:
    """Return the centrelines by target, with each that continues the target before it tied to that.

    `ends` is as in `Shapes`. A straight line has a centreline only if it has such a neighbour.
    """
    lines, (firsts, lasts) = list(bent), (ends @ (1, 1j)).T
    have_two_ends = firsts != lasts
    for i in np.flatnonzero(
        (lasts[:-1] == firsts[1:]) & have_two_ends[:-1] & have_two_ends[1:]
    ).tolist():
        earlier, later = (lines[j] or Centreline(ends[j] @ (1, 1j)) for j in (i, i + 1))
        leaving, entering = np.diff(earlier.vertices[-2:]), np.diff(later.vertices[:2])
        if abs(np.angle(entering / leaving)[0]) < tolerances.JOINT_ANGLE:
            earlier.ahead, later.behind = later.vertices, earlier.vertices
            lines[i : i + 2] = earlier, later
    return lines
