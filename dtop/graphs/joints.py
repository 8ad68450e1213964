"""Which lines are pieces of one long line.

A line is joined to the next target if that begins where it ends. Of the ends that are then left,
two are joined if no third lies at their place, so a map may list its spans in any order and sense.
Here line `t` has the ends `2 * t` and `2 * t + 1`.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dtop.area import Area
from dtop.base.arrays import Floats, Indices
from dtop.targets.shapes import Shapes


class Joints(NamedTuple):
    ends: Floats  # (targets, 2, 2): each piece's ends, in the order of its long line
    successors: Indices  # by target: the next piece, or -1; a ring's first follows its last
    inner_pairs: Indices  # rows of a piece and its successor, without those that close a ring


def joints_of(stated_ends: Floats) -> Joints:
    """Return the joints of targets with these ends. One whose two ends are the same has none."""
    ends = stated_ends.copy()
    partners = _partners(ends)
    pairs: list[tuple[int, int]] = []
    closing_pairs: list[tuple[int, int]] = []
    seen: set[int] = set()
    # The walks from free ends come first, which leaves only rings for the others.
    for entry in [*(end ^ 1 for end in partners if end ^ 1 not in partners), *partners]:
        while entry // 2 not in seen:
            seen.add(line := entry // 2)
            if entry % 2:
                ends[line] = ends[line, ::-1].copy()
            if entry ^ 1 in partners:
                entry = partners[entry ^ 1]
                (closing_pairs if entry // 2 in seen else pairs).append((line, entry // 2))
    successors = np.full(len(ends), -1, np.intc)
    for line, successor in pairs + closing_pairs:
        successors[line] = successor
    return Joints(ends, successors, np.array(pairs, np.intc).reshape(-1, 2))


def without_overruns(shapes: Shapes, areas: Sequence[Area]) -> Floats:
    """Return the targets' ends, with those of a corridor's parts moved to where they cross.

    At a sharp corner, each part runs on for up to a spacing, and so the two share no end.
    """
    ends = shapes.ends.copy()
    for area in areas:
        for line, following in pairwise(area.lines):
            if 0 < math.dist(ends[line, 1], ends[following, 0]) < 2 * area.line_spacing:
                import shapely  # It is slow to load, and most problems never need it.

                spans = shapes.vertices(line)[-2:], shapes.vertices(following)[:2]
                crossing = shapely.LineString(spans[0]).intersection(shapely.LineString(spans[1]))
                if isinstance(crossing, shapely.Point) and not crossing.is_empty:
                    ends[line, 1] = ends[following, 0] = crossing.coords[0]
    return ends


def _partners(ends: Floats) -> dict[int, int]:
    """Return the end of another line that each end is joined to, for those that have one."""
    has_length = (ends[:, 0] != ends[:, 1]).any(axis=1)
    leads_on = has_length[:-1] & has_length[1:] & (ends[:-1, 1] == ends[1:, 0]).all(axis=1)
    joined = [(2 * line + 1, 2 * line + 2) for line in np.flatnonzero(leads_on).tolist()]
    is_free = has_length.repeat(2)
    is_free[np.array(joined, int)] = False
    by_place = defaultdict[complex, list[int]](list)
    places = (ends.reshape(-1, 2) @ (1, 1j)).tolist()
    for end in np.flatnonzero(is_free).tolist():
        by_place[places[end]].append(end)
    joined += [(meeting[0], meeting[1]) for meeting in by_place.values() if len(meeting) == 2]
    return dict(joined) | {second: first for first, second in joined}
