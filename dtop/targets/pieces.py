"""Cuts a long pass into pieces that follow straight on, so that flights can share it.

Points are complex numbers here.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dtop.aircraft.corners import Polyline, Turning, as_rows
from dtop.base.arrays import Floats
from dtop.targets.simplification import distances_along

LEAST_STUB = 2  # metres of straight on each side of a cut; rounding would turn a shorter span


def in_pieces(
    line: Polyline, turning: Turning, piece_length: float, homes: Sequence[complex]
) -> list[Polyline]:
    """Return the pass as pieces of about this length, each cut where it is flown straight.

    One cut lies nearest to each of the `homes`, since flights had best join or leave it there.
    A pass that ends where it begins is always cut.
    """
    along, corners = distances_along(line), turning.corners(line)
    is_loop = abs(line[-1] - line[0]) < LEAST_STUB < along[-1] / 4
    if round(along[-1] / piece_length) < 2 and not is_loop:
        return [line]
    wanted = _wanted_cuts(line, along, min(piece_length, along[-1] / 2), homes)
    # A cut may lie in these ranges of distance, one for each span that has the room.
    firsts = along[:-1] + corners.setbacks[:-1] + LEAST_STUB
    lasts = along[1:] - corners.setbacks[1:] - LEAST_STUB
    if not (has_room := firsts <= lasts).any():
        firsts = lasts = (firsts + lasts) / 2
        has_room = corners.straights == corners.straights.max()
    firsts, lasts = firsts[has_room], lasts[has_room]
    beyond = np.searchsorted(firsts, wanted)
    ranges = np.column_stack([beyond - 1, beyond]).clip(0, len(firsts) - 1)
    options = wanted[:, None].clip(firsts[ranges], lasts[ranges])
    nearer = np.abs(options - wanted[:, None]).argmin(axis=1)
    cuts = np.unique(options[np.arange(len(wanted)), nearer])
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > piece_length / 4]
    bounds = np.concatenate([[0], cuts, along[-1:]])
    points = np.concatenate([line[:1], np.interp(cuts, along, line), line[-1:]])
    return [
        np.concatenate([[first], line[(begin < along) & (along < end)], [last]])
        for (begin, end), (first, last) in zip(pairwise(bounds), pairwise(points), strict=True)
    ]


def _wanted_cuts(
    line: Polyline, along: Floats, piece_length: float, homes: Sequence[complex]
) -> Floats:
    """Return the distances along the line of the cuts by the homes, and of even ones between."""
    import shapely

    shape = shapely.LineString(as_rows(line))
    fixed = [0.0, float(along[-1])]
    for home in homes:
        nearest = shape.project(shapely.Point(home.real, home.imag))
        if np.abs(np.subtract(fixed, nearest)).min() > piece_length / 2:
            fixed.append(nearest)
    stretches = (
        np.linspace(begin, end, max(round((end - begin) / piece_length), 1), endpoint=False)
        for begin, end in pairwise(sorted(fixed))
    )
    return np.concatenate(list(stretches))[1:]
