"""A line with fewer vertices, which keeps near the given one and does not follow its noise.

Points are complex numbers here. Douglas and Peucker's method chooses the vertices, and least
squares then moves them. So the spans straddle a curve, where its chords would all lie inside it.
"""

import math
from typing import NamedTuple

import numpy as np

from dtop.aircraft.corners import Polyline, as_rows
from dtop.base.arrays import Floats, Indices
from dtop.targets.centreline import thinned

SAMPLES_PER_SPAN = 8  # of the simplified line, besides the given vertices; more fit no better
COARSENING = 1.5  # from one fineness to the next; less finds a closer fit, and takes more tries
# A line is taken to follow noise if it turns more than so many times as much as its coarsest form,
# and so many radians a metre besides.
NOISY_TURNING = (1.5, 2e-4)


class Simplified(NamedTuple):
    """A line with fewer vertices than the given one, and with the same ends."""

    vertices: Polyline
    sources: Indices  # by vertex: the vertex of the given line that it stands for
    deviation: float  # No point of the given line is further from it.

    @property
    def turning(self) -> float:
        """Return the radians of all its corners together."""
        courses = np.unwrap(np.angle(np.diff(self.vertices)))
        return float(np.abs(np.diff(courses)).sum())


def distances_along(line: Polyline) -> Floats:
    """Return the length of the line up to each of its vertices."""
    return np.append(0, np.abs(np.diff(line)).cumsum())


def finenesses(finest: float, coarsest: float) -> list[float]:
    """Return the finenesses to try, rising to the coarsest."""
    if not 0 < finest < coarsest:
        return [coarsest]
    steps = math.ceil(math.log(coarsest / finest, COARSENING))
    return list(np.geomspace(finest, coarsest, steps + 1).tolist())


def without_noise(line: Polyline, finest: float, coarsest: float) -> float:
    """Return the least fineness in this range at which the line does not follow its noise."""
    factor, per_metre = NOISY_TURNING
    most = factor * simplified(line, coarsest).turning + per_metre * distances_along(line)[-1]
    tried = finenesses(finest, coarsest)
    return next(fineness for fineness in tried if simplified(line, fineness).turning <= most)


def within_count(line: Polyline, finest: float, coarsest: float, most: float) -> float:
    """Return the least fineness in this range that leaves `most` vertices, or else the coarsest."""
    tried = finenesses(finest, coarsest)
    return next((fineness for fineness in tried if len(thinned(line, fineness)) <= most), coarsest)


def simplified(line: Polyline, fineness: float) -> Simplified:
    """Return the line with only the vertices that it needs to keep within this fineness."""
    kept = thinned(line, fineness)
    if len(kept) < 2:  # It is a loop that lies within the fineness of its start.
        kept = np.array([0, len(line) - 1], np.intc)
    chords = Simplified(line[kept], kept, float(_deviations(line, line[kept], kept).max()))
    if len(kept) == 2 or not chords.deviation:
        return chords
    shifts = _fitted_vertices(line, kept) - line[kept]
    shifts[[0, -1]] = 0
    shifts *= fineness / np.maximum(np.abs(shifts), fineness)
    # A span that would then leave the fineness keeps its ends, which may move its neighbours too.
    while True:
        deviations = _deviations(line, line[kept] + shifts, kept)
        is_off = deviations > max(fineness, chords.deviation)
        if not is_off.any():
            deviation = max(deviations.max(), np.abs(shifts).max())
            return Simplified(line[kept] + shifts, kept, float(deviation))
        shifts[np.append(is_off, False) | np.append(False, is_off)] = 0


def _fitted_vertices(line: Polyline, kept: Indices) -> Polyline:
    """Return the polyline that fits best, with a vertex abreast of each one that is kept."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    along = distances_along(line)
    steps = np.arange(SAMPLES_PER_SPAN * (len(kept) - 1) + 1) / SAMPLES_PER_SPAN
    samples = np.union1d(along, np.interp(steps, np.arange(len(kept)), along[kept]))
    # Each sample is a mean of the two vertices round it. The normal equations are tridiagonal.
    places = np.interp(samples, along[kept], np.arange(len(kept)))
    spans, rows = np.minimum(places.astype(int), len(kept) - 2), np.arange(len(samples))
    shares = np.concatenate([spans + 1 - places, places - spans])
    means = sparse.csr_array((shares, (np.tile(rows, 2), np.concatenate([spans, spans + 1]))))
    weighted = means.T * np.gradient(samples)
    points = as_rows(np.interp(samples, along, line))
    return np.asarray(spsolve(sparse.csc_array(weighted @ means), weighted @ points) @ (1, 1j))


def _deviations(line: Polyline, vertices: Polyline, sources: Indices) -> Floats:
    """Return for each span how far the part of the line that it stands for is from it."""
    spans = np.arange(len(sources) - 1).repeat(np.diff(sources))
    offsets, steps = line[: len(spans)] - vertices[spans], np.diff(vertices)[spans]
    shares = (offsets / np.where(steps, steps, 1)).real.clip(0, 1)
    return np.maximum.reduceat(np.abs(offsets - shares * steps), sources[:-1])
