"""Measures the heights at which legs keep the band, and takes the needless poses out of a way.

It looks at the very stations that `verify` does, so the two accept the same legs.
"""

cimport cython
from libc.math cimport INFINITY, floor, sqrt
from libcpp.vector cimport vector

from dtop._dubins cimport Path, Pose, poses_of
from dtop.aircraft._flyer cimport Flyer
from dtop.base._limits cimport Limits
from dtop.graphs._fences cimport CLEAR, Fences
from dtop.graphs.band._spans cimport LegBand, Span, backward, is_empty, onward, overlap

import numpy as np

from dtop.base import tolerances
from dtop.world.terrain.ground import STATION_STEP

cdef double STEP = STATION_STEP, LAST_GAP = tolerances.STATION_GAP, SHIFT = tolerances.CELL_SHIFT
cdef int LOOK_AHEAD = 100  # poses that one shortcut may leave out; more are seldom possible
cdef int BACK_OFF = 6  # After a shortcut fails, the next is shorter by one part in so many.
cdef double EXTRA_LENGTH = 1  # metres that a shortcut may add, since it leaves fewer turns
cdef Span NOWHERE = Span(INFINITY, -INFINITY)


@cython.final
cdef class BandLegs:
    """The legs of one aircraft, among the band's cells and any zones."""

    def __init__(self, band, corner, double cell, Flyer flyer, slopes, Fences fences):
        """`band` has the least and the greatest height by row and column. `fences` may be None."""
        self.band, self.cell, self.flyer, self.fences = band, cell, flyer, fences
        self.west, self.south = corner
        self.up, self.down = slopes

    cdef Span span_at(self, const Pose* pose) noexcept nogil:
        cdef double row = floor((pose.y - self.south) / self.cell + SHIFT)
        cdef double column = floor((pose.x - self.west) / self.cell + SHIFT)
        if not (0 <= row < self.band.shape[0] and 0 <= column < self.band.shape[1]):
            return NOWHERE
        return (<const Span*> &self.band[<int> row, <int> column, 0])[0]

    cdef LegBand measure_leg(
        self, const Pose* start, const Pose* goal, double longest
    ) noexcept nogil:
        """Return the leg's band. Its length is infinite if it is blocked, or over `longest`."""
        cdef Path path = self.flyer.path(start, goal)
        cdef LegBand blocked = LegBand(INFINITY, NOWHERE, NOWHERE, 0, 0)
        if path.length > longest:
            return blocked
        cdef Pose corner = start[0], last = start[0], pose
        cdef Span here = self.span_at(start)
        cdef double entry_low = here.low, entry_high = here.high, low = here.low, high = here.high
        cdef double flown = 0, before_piece = 0, run = 0, ahead, step, east, north
        cdef int piece = 0
        while flown < path.length and low <= high:
            ahead = flown + STEP
            if ahead >= path.length - LAST_GAP:
                ahead, pose = path.length, goal[0]
            else:
                while piece < 2 and ahead > before_piece + path.piece[piece]:
                    corner = self.flyer.advance(corner, path.turn[piece], path.piece[piece])
                    before_piece += path.piece[piece]
                    piece += 1
                pose = self.flyer.advance(corner, path.turn[piece], ahead - before_piece)
            east, north = pose.x - last.x, pose.y - last.y
            step = min(ahead - flown, sqrt(east * east + north * north))
            here, last, flown, run = self.span_at(&pose), pose, ahead, run + step
            low = max(low - self.down * step, here.low)
            high = min(high + self.up * step, here.high)
            entry_low = max(entry_low, here.low - self.up * run)
            entry_high = min(entry_high, here.high + self.down * run)
        if low > high or not self.is_clear(start, goal, &path):
            return blocked
        return LegBand(
            path.length, Span(entry_low, entry_high), Span(low, high),
            self.up * run, self.down * run,
        )

    cdef bint is_clear(self, const Pose* start, const Pose* goal, const Path* path) noexcept nogil:
        if self.fences is None:
            return True
        return self.fences.judge(start, goal, path, self.fences.line_gap(start, goal)) == CLEAR

    def measure(self, starts, goals, Limits limits):
        """Return a row for each leg, with the fields of its `LegBand`."""
        cdef vector[Pose] origins = poses_of(starts), ends = poses_of(goals)
        cdef float[:, ::1] rows = np.empty((origins.size(), 7), np.float32)
        cdef size_t i
        with nogil:
            for i in range(origins.size()):
                limits.check()
                (<LegBand*> &rows[i, 0])[0] = self.measure_leg(&origins[i], &ends[i], INFINITY)
        return np.asarray(rows)

    def straighten(self, poses, const float[:, ::1] spans, const unsigned char[::1] is_fixed):
        """Return the indices of the poses to keep, so that the way is shorter and still sound.

        By pose, `spans` has the heights that it must be passed at. Those that are fixed stay. From
        each pose it takes the furthest shortcut after which the rest can still be flown.
        """
        cdef vector[Pose] chain = poses_of(poses)
        cdef int count = chain.size(), here = 0, far, i
        cdef const Span* allowed = <const Span*> &spans[0, 0]
        cdef vector[LegBand] legs = vector[LegBand](count)  # to each pose from the one before
        cdef vector[Span] needed = vector[Span](count)  # at each pose, to fly the rest
        cdef vector[double] flown = vector[double](count)
        cdef vector[int] kept = [0]
        cdef Span heights = allowed[0], reached
        cdef LegBand leg
        with nogil:
            for i in range(1, count):
                legs[i] = self.measure_leg(&chain[i - 1], &chain[i], INFINITY)
                flown[i] = flown[i - 1] + legs[i].length
            needed[count - 1] = allowed[count - 1]
            for i in range(count - 1, 0, -1):
                needed[i - 1] = overlap(backward(&legs[i], needed[i]), allowed[i - 1])
            while here < count - 1:
                far = here + 1
                while far < min(here + LOOK_AHEAD, count - 1) and not is_fixed[far]:
                    far += 1
                while far > here + 1:
                    leg = self.measure_leg(
                        &chain[here], &chain[far], flown[far] - flown[here] + EXTRA_LENGTH
                    )
                    reached = overlap(onward(&leg, heights), needed[far])
                    if not is_empty(reached):
                        break
                    far -= 1 + (far - here) // BACK_OFF
                else:
                    reached = overlap(onward(&legs[far], heights), needed[far])
                here, heights = far, reached
                kept.push_back(here)
        return kept
