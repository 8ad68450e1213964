"""Fits a drawn line with passes that a fleet can fly, and breaks it only where none would do.

Points are complex numbers here. The line is simplified, and its corners are rounded. Where two
turns overlap, their corners become one. Where no such change keeps within the tolerance, the line
is broken, and each part is fitted anew.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dtop.aircraft.corners import SHARPEST, Polyline, Turning
from dtop.base.arrays import Indices
from dtop.targets.simplification import distances_along, finenesses, simplified

ARC_SHARE = 0.05  # of the tolerance, kept for the corners that stand in for a long arc
COARSEST_SHARE = 0.75  # of the tolerance; a coarser line would leave its corners next to nothing
ARC_POINTS = 7  # at which a turn is compared with the line
BREAK_SPACING = 4  # turn radii; a break may mend any nearer fault, so that waits for the next round
CONTEXT = 3  # vertices on each side of a change, whose turns it moves or meets


def fitted(line: Polyline, turning: Turning, tolerance: float, fineness: float) -> list[Polyline]:
    """Return the passes for a line, in order. Each begins where the last one ends.

    Once rounded, they are within the tolerance of the line, and within about `fineness` of it where
    that can be flown. No vertex may repeat the last.
    """
    passes, waiting = [], [line]
    while waiting:
        fit = _best_fit(part := waiting.pop(), turning, tolerance, fineness)
        if fit.breaks:
            ends = pairwise([0, *fit.breaks, len(part) - 1])
            waiting += reversed([part[first : last + 1] for first, last in ends])
        else:
            passes.append(fit.with_arcs())
    return passes


def _best_fit(line: Polyline, turning: Turning, tolerance: float, fineness: float) -> "_Fit":
    """Return the finest fit that needs no break, or else one that needs few.

    What seems a sharp corner may be noise, which a coarser fit does not see.
    """
    coarsest = COARSEST_SHARE * tolerance
    fine = _Fit(line, turning, tolerance, min(fineness, coarsest))
    if not fine.breaks or fineness >= coarsest:
        return fine
    coarse = _Fit(line, turning, tolerance, coarsest)
    if coarse.breaks:
        return min(fine, coarse, key=lambda fit: len(fit.breaks))
    between = finenesses(max(fineness, coarsest / 8), coarsest)[1:-1]
    fits = (_Fit(line, turning, tolerance, tried) for tried in between)
    return next((fit for fit in fits if not fit.breaks), coarse)


def rounded(line: Polyline, turning: Turning) -> Polyline:
    """Return a row of points along the widest turn at each vertex. The two ends have no turn."""
    corners, spans = turning.corners(line), np.diff(line)
    arriving = np.append(1, spans / np.abs(spans))
    angles = corners.turns[:, None].clip(-SHARPEST, SHARPEST) * np.linspace(0, 1, ARC_POINTS)
    chords = 2 * corners.radii[:, None] * np.abs(np.sin(angles / 2)) * np.exp(0.5j * angles)
    return np.asarray(line[:, None] + arriving[:, None] * (chords - corners.setbacks[:, None]))


class _Fit:
    """The vertices of one pass, as they are mended. Each has its source in the drawn line."""

    def __init__(self, line: Polyline, turning: Turning, tolerance: float, fineness: float) -> None:
        self._line, self._turning, self._tolerance = line, turning, tolerance
        self._vertices, self._sources, self._deviation = simplified(line, fineness)
        self._allowed = (1 - ARC_SHARE) * tolerance
        self.breaks = self._mend()  # With any, the vertices are of no use.

    def _mend(self) -> list[int]:
        """Make room for all turns, and return the vertices of the drawn line at which to break."""
        if len(self._vertices) == 2:
            is_loop = self._line[0] == self._line[-1]  # It lies within the fineness of its start.
            return [len(self._line) // 2] if is_loop else []
        corners = self._turning.corners(self._vertices)
        # The corners of a very short span may be noise, so they get the chance to be merged.
        is_stub = corners.are_crowded & (corners.spans < 2 * self._tolerance)
        cuts = np.where(np.append(is_stub, False) | np.append(False, is_stub), 0, corners.cuts)
        # The error at a corner differs from its cut by no more than the deviation.
        if (is_too_deep := cuts - self._deviation > self._allowed).any():
            return list(self._sources[is_too_deep].tolist())
        doubtful = sorted(
            np.flatnonzero(cuts + self._deviation > self._allowed).tolist(), key=lambda i: -cuts[i]
        )
        errors = ((i, self._error(self._vertices, self._sources, i, i)) for i in doubtful)
        faults = [int(self._sources[i]) for i, error in errors if error > self._allowed]
        return self._spaced(faults or list(self._make_room()))

    def with_arcs(self) -> Polyline:
        """Return the vertices, with several round the turn in place of each that is far off it."""
        corners, arcs = (
            self._turning.corners(self._vertices),
            rounded(self._vertices, self._turning),
        )
        is_far = np.abs(self._vertices - self._line[self._sources]) > self._allowed / 2
        is_far = (is_far | (corners.cuts > self._allowed)) & (
            corners.cuts > ARC_SHARE * self._tolerance
        )
        parts = list(self._vertices[:, None])
        for i in np.flatnonzero(is_far).tolist():
            turn, radius, begin = corners.turns[i], corners.radii[i], arcs[i, 0]
            widest_step = 2 * math.acos(radius / (radius + ARC_SHARE * self._tolerance))
            count = math.ceil(abs(turn) / widest_step)
            course = (self._vertices[i] - begin) / corners.setbacks[i]
            side = 2 * radius * math.tan(abs(turn) / count / 2)
            sides = side * course * np.exp(1j * turn * np.arange(count) / count)
            parts[i] = begin + sides.cumsum() - sides[0] / 2
        return np.concatenate(parts)

    def _make_room(self) -> Iterator[int]:
        """Merge the corners of each span that is too short, and yield a break where that fails."""
        span = 0
        while True:
            # Only a few spans are looked at each time, since a line may have thousands of faults.
            first = max(span - 1, 0)
            window = self._vertices[first : span + 50]
            corners = self._turning.corners(window)
            crowded = first + np.flatnonzero(corners.are_crowded)
            if not len(crowded := crowded[crowded >= span]):
                if first + len(window) == len(self._vertices):
                    return
                span = first + len(window) - 2
            elif self._merge(span := int(crowded[0])):
                span = max(span - CONTEXT, 0)
            else:
                sharper = span + int(np.abs(corners.turns[span - first :][:2]).argmax())
                yield int(self._sources[sharper])
                self._vertices, self._sources = self._vertices[sharper:], self._sources[sharper:]
                span = 0

    def _merge(self, span: int) -> bool:
        """Put the best single vertex in place of a span's two. Return whether any would do."""
        low, high = max(span - CONTEXT, 0), span + 2 + CONTEXT
        vertices, sources, at = self._vertices[low:high], self._sources[low:high], span - low
        least, best = self._allowed, None
        for vertex, source in self._replacements(span):
            merged = np.concatenate([vertices[:at], [vertex], vertices[at + 2 :]])
            if np.diff(merged).all() and self._turning.corners(merged).cuts.max() < math.inf:
                merged_sources = np.concatenate([sources[:at], [source], sources[at + 2 :]])
                error = self._error(merged, merged_sources, at - CONTEXT + 1, at + CONTEXT - 1)
                if error <= least:
                    least, best = error, (vertex, source)
        if best is None:
            return False
        self._vertices, self._sources = (
            np.delete(self._vertices, span),
            np.delete(self._sources, span),
        )
        self._vertices[span], self._sources[span] = best
        return True

    def _replacements(self, span: int) -> Iterator[tuple[complex, int]]:
        """Yield the vertices that may stand for both of a span's, each with its source.

        They are either of the two, their middle, and where the spans before and after would meet.
        An end of the line stays where it is.
        """
        vertices, sources = self._vertices, self._sources
        is_first, is_last = span == 0, span + 2 == len(vertices)
        if not is_last:
            yield vertices[span], sources[span]
        if not is_first:
            yield vertices[span + 1], sources[span + 1]
        if is_first or is_last:
            return
        before, across, after = np.diff(vertices[span - 1 : span + 3])
        points = [vertices[span] + across / 2]
        if (sine := (before / after).imag) and (ahead := (across / after).imag / sine) > 0:
            points.append(vertices[span] + ahead * before)
        drawn = self._line[sources[span] : sources[span + 1] + 1]
        for point in points:
            yield point, sources[span] + int(np.abs(drawn - point).argmin())

    def _error(self, vertices: Polyline, sources: Indices, first: int, last: int) -> float:
        """Return how far the rounded track and the drawn line part, from one vertex to another."""
        first, last = max(first, 0), min(last, len(vertices) - 1)
        low, high = max(first - 1, 0), min(last + 1, len(vertices) - 1)
        arcs = rounded(vertices[low : high + 1], self._turning)
        track = arcs[first - low : last - low + 1].ravel()
        drawn = self._line[sources[first] : sources[last] + 1]
        around = self._line[sources[low] : sources[high] + 1]
        return max(_furthest(track, around), _furthest(drawn, arcs.ravel()))

    def _spaced(self, breaks: list[int]) -> list[int]:
        """Return the breaks in order, without any that is near one listed before it."""
        along, spacing = distances_along(self._line), BREAK_SPACING * self._turning.widest
        is_free, kept = np.ones(len(along), bool), []
        for source in breaks:
            if is_free[source]:
                kept.append(source)
                near = np.searchsorted(along, [along[source] - spacing, along[source] + spacing])
                is_free[near[0] : near[1] + 1] = False
        return sorted(kept)


def _furthest(points: Polyline, line: Polyline) -> float:
    """Return the greatest distance from any of the points to the line."""
    import shapely

    shape = shapely.linestrings(line.real, line.imag)
    return float(shapely.distance(shape, shapely.points(points.real, points.imag)).max())
