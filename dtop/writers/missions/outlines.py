"""Gives closed areas fewer corners. They only ever grow, and never onto the flight."""

import heapq
from collections.abc import Callable, Sequence
from itertools import count

import numpy as np
import shapely
from scipy.spatial import KDTree

from dtop.base.arrays import Floats

NEIGHBOURS = 6  # with which an area may be merged; more are seldom cheaper
NEAR = 100  # metres; what is closed this near the flight costs most, and further off ever less


class Flown:
    """What must stay open: the flight, and this far round it."""

    def __init__(self, line: Floats, width: float) -> None:
        self._line, self._width = shapely.LineString(line), width
        self._points = KDTree(shapely.get_coordinates(self._line.segmentize(NEAR)))
        shapely.prepare(self._line)

    def is_clear(self, shape: shapely.Geometry) -> bool:
        return not shapely.dwithin(self._line, shape, self._width)

    def weights(self, points: Floats) -> Floats:
        """What it costs to close a square metre at each."""
        return np.asarray(1 / (NEAR + self._points.query(points)[0]) ** 2)


def merged(areas: Sequence[shapely.Polygon], flown: Flown, most: int) -> list[shapely.Polygon]:
    """Neighbours become their convex hull, until `most` are left or no more can."""
    left = np.array(areas)
    while len(left) > most:
        centres = shapely.get_coordinates(shapely.centroid(left))
        nearest = np.asarray(KDTree(centres).query(centres, min(NEIGHBOURS + 1, len(left)))[1])
        pairs = np.column_stack([np.arange(len(left)).repeat(nearest.shape[1]), nearest.ravel()])
        pairs = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)
        hulls = np.asarray(shapely.convex_hull(shapely.multipolygons(left[pairs])))
        added = shapely.area(hulls) - shapely.area(left)[pairs].sum(axis=1)
        is_used, made = np.zeros(len(left), bool), list[shapely.Polygon]()
        # A quarter at a time, so that a cheap hull may be merged again before a dear one is made.
        wanted = min(len(left) - most, 1 + len(left) // 4)
        for index in np.argsort(added * flown.weights(centres[pairs].mean(axis=1))):
            pair = pairs[index]
            if len(made) < wanted and not is_used[pair].any() and flown.is_clear(hulls[index]):
                is_used[pair] = True
                made.append(hulls[index])
        if not made:
            break
        left = np.array([*left[~is_used], *made])
    return list(left)


def reduced(rings: Sequence[Floats], flown: Flown, most: int) -> list[Floats]:
    """With `most` corners in all, or as few as can be. Each has its closed side on the left."""
    outlines, order = [_Outline(ring, flown) for ring in rings], count()
    waiting: list[tuple[float, int, _Outline, Callable[[], list[int]]]] = []

    def offer(outline: _Outline, corners: Sequence[int]) -> None:
        for corner in corners:
            if step := outline.step_at(corner):
                heapq.heappush(waiting, (step[0], next(order), outline, step[1]))

    for outline in outlines:
        offer(outline, range(outline.size))
    excess = sum(map(len, rings)) - most
    while excess > 0 and waiting:
        *_, outline, take = heapq.heappop(waiting)
        changed = take()
        excess -= bool(changed)
        offer(outline, changed)
    return [outline.corners() for outline in outlines]


class _Outline:
    """A ring that loses a corner at each step, by closing one more triangle."""

    def __init__(self, ring: Floats, flown: Flown) -> None:
        self.size, self._flown, self._weights = len(ring), flown, flown.weights(ring)
        self._at = ring[:, 0] + 1j * ring[:, 1]
        self._is_kept = np.ones(len(ring), bool)
        self._next = [*range(1, len(ring)), 0]
        self._last = [len(ring) - 1, *range(len(ring) - 1)]

    def corners(self) -> Floats:
        return _rows(self._at[self._is_kept])

    def _around(self, corner: int) -> list[complex]:
        after = self._next[corner]
        return list(self._at[[self._last[corner], corner, after, self._next[after]]])

    def step_at(self, corner: int) -> tuple[float, Callable[[], list[int]]] | None:
        """Its cost, and a call that takes it and gives the corners that then have new steps."""
        a, b, c, d = around = self._around(corner)
        if _cross(b - a, c - b) <= 0:  # an inward corner is cut off
            triangle, moved = [a, b, c], c
        elif _cross(c - b, d - c) > 0 and (meeting := _cross(b - a, d - c)) > 0:
            moved = b + (b - a) * _cross(c - b, d - c) / meeting  # two outward ones become one
            triangle = [b, moved, c]
        else:
            return None

        def take() -> list[int]:
            is_current = self._is_kept[corner] and self._around(corner) == around
            return self._drop(corner, moved, triangle) if is_current and self.size > 3 else []

        area = abs(_cross(triangle[1] - triangle[0], triangle[2] - triangle[0]))
        return float(area * self._weights[corner]), take

    def _drop(self, corner: int, moved: complex, triangle: list[complex]) -> list[int]:
        before, after = self._last[corner], self._next[corner]
        at, is_kept = self._at.copy(), self._is_kept.copy()
        at[after], is_kept[corner] = moved, False
        closed = shapely.MultiPoint(_rows(np.array(triangle))).convex_hull
        if not self._flown.is_clear(closed):
            return []
        ring, old = shapely.LinearRing(_rows(at[is_kept])), shapely.LinearRing(self.corners())
        if not ring.is_simple or ring.is_ccw != old.is_ccw:
            return []
        self._at, self._is_kept, self.size = at, is_kept, self.size - 1
        self._next[before], self._last[after] = after, before
        return [self._last[before], before, after, self._next[after]]


def _cross(one: complex, other: complex) -> float:
    return (one.conjugate() * other).imag


def _rows(points: np.ndarray) -> Floats:
    return np.column_stack([points.real, points.imag])
