"""Cuts the turnarounds out of a path that a mission flies with its camera running all the way.

A turnaround leads from one straight to the next of a survey, which runs back beside it.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.places import LatLon
from dtop.world.projection import Projection

SAME_PLACE = 0.5  # metres; between nearer waypoints, rounding decides the direction
PARALLEL = math.radians(3)  # Stations lay their rows exactly, so more would only admit chance.
SHARP_CORNER = math.radians(55)  # A turnaround has one; a path that follows a meander has none.
MOST_LEGS = 3  # straights in one turnaround
# A turnaround may lead so many metres aside, or this share of its rows' length if that is more.
# With wider ones, the short sides of a path round a field would be cut out.
WIDEST_TURNAROUND, WIDEST_SHARE = 300, 0.25


class _Turnaround(NamedTuple):
    length: float  # metres along its legs
    width: float  # metres between the two straights
    before: int  # the straight that leads to it
    after: int


def without_turnarounds(path: Floats, *, is_grid: bool = False) -> list[list[int]]:
    """Return the passes of a path of (lon, lat) rows, each as indices of its rows.

    `is_grid` says that the path is known to be parallel rows, however far apart.
    """
    latlon = path[:, ::-1]
    points = Projection(LatLon(*latlon[0])).to_plane(latlon) @ (1, 1j)
    corners = _corners(points)
    straights = np.diff(points[corners])
    turnarounds = _turnarounds(points[corners], math.inf if is_grid else WIDEST_TURNAROUND)
    pieces = _between(turnarounds, len(straights))
    # The first and the last piece may hold the ways there and back.
    are_straight = [first == last for first, last in pieces[1:-1] or pieces]
    if turnarounds and (is_grid or 2 * sum(are_straight) >= len(are_straight)):
        # These are straight rows, so what lies across them is only the way to them.
        rows = _along_rows(straights, turnarounds)
        pieces = [(i, i) for first, last in pieces for i in range(first, last + 1) if rows[i]]
    else:
        # The passes of a corridor run beside each other all the way. The sides of a jog do not.
        turnarounds = [
            turnaround
            for turnaround, ((first, _), (_, last)) in zip(
                turnarounds, pairwise(pieces), strict=True
            )
            if abs(points[corners[first]] - points[corners[last + 1]]) < 2 * turnaround.width
        ]
        pieces = _between(turnarounds, len(straights))
    return [list(range(corners[first], corners[last + 1] + 1)) for first, last in pieces]


def _corners(points: np.ndarray) -> list[int]:
    """Return the indices of the complex points at which the path's straights begin and end."""
    corners, direction = [0], 0j
    for index, point in enumerate(points.tolist()):
        step = point - points[corners[-1]]
        if abs(step) < SAME_PLACE:
            continue
        if direction and abs(np.angle(step / direction)) < PARALLEL:
            corners[-1] = index
        else:
            corners.append(index)
            direction = step
    return corners


def _turnarounds(corners: np.ndarray, widest: float) -> list[_Turnaround]:
    """Return the turnarounds among the straights between these complex corners, in order.

    The shortest count first. Where rows are flown out of order, a row and the two turnarounds at
    its ends look like a turnaround too, but a longer one.
    """
    straights = np.diff(corners)
    is_sharp = np.abs(np.angle(straights[1:] / straights[:-1])) > SHARP_CORNER
    candidates = []
    for gap in range(2, MOST_LEGS + 2):
        reversals = np.abs(np.angle(-straights[gap:] / straights[:-gap])) < PARALLEL
        for before in np.flatnonzero(reversals).tolist():
            after, row = before + gap, straights[before]
            width = abs(((corners[after] - corners[before]) / row).imag * abs(row))
            limit = max(widest, WIDEST_SHARE * min(abs(row), abs(straights[after])))
            if width <= limit and is_sharp[before:after].any():
                length = np.abs(straights[before + 1 : after]).sum()
                candidates.append(_Turnaround(length, width, before, after))
    found = []
    rows: set[int] = set()
    cut_out: set[int] = set()
    for turnaround in sorted(candidates):
        ends = {turnaround.before, turnaround.after}
        legs = set(range(turnaround.before + 1, turnaround.after))
        if not (legs & rows or legs & cut_out or ends & cut_out):
            found.append(turnaround)
            rows |= ends
            cut_out |= legs
    return sorted(found, key=lambda turnaround: turnaround.before)


def _between(turnarounds: list[_Turnaround], count: int) -> list[tuple[int, int]]:
    """Return the first and the last straight of each piece that these leave of `count`."""
    firsts = [0, *(turnaround.after for turnaround in turnarounds)]
    lasts = [*(turnaround.before for turnaround in turnarounds), count - 1]
    return list(zip(firsts, lasts, strict=True)) if count else []


def _along_rows(straights: np.ndarray, turnarounds: list[_Turnaround]) -> np.ndarray:
    """Return which straights are parallel to a row that leads to a turnaround."""
    rows = np.angle(straights[[turnaround.before for turnaround in turnarounds]])
    bearings = np.radians(np.unique(np.degrees(rows).round()))
    return np.asarray(np.abs(np.sin(np.angle(straights)[:, None] - bearings)).min(1) < PARALLEL)
