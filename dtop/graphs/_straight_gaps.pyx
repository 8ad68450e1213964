"""The straight ways between stops, and each stop's neighbours, with no table of all pairs."""

cimport cython
from libc.math cimport INFINITY, fabs, hypot, rint
from libcpp.algorithm cimport nth_element, sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from dtop._dubins cimport Pose
from dtop.base._limits cimport Limits
from dtop.aircraft._flyer cimport Flyer
from dtop.search._least_legs cimport LeastLegs

import numpy as np

from dtop.base import tolerances

cdef double SURELY = 1 - tolerances.LENGTH_ROUNDING  # A reach is divided by this, to be safe.
# A stop's first square is so much wider than the last stop needed. Wider is seldom tried again.
cdef double SQUARE_GROWTH = 1.1


cdef struct Shape:
    double x[2]  # of a line's two ends
    double y[2]
    int ends  # 2 for a line, and else 1
    double leeway  # how much nearer than its centre a disc can be
    double service, line  # the halves of these that each leg bears


@cython.final
cdef class StraightGaps(LeastLegs):
    """Lower bounds on the legs between stops, in whole grains like the legs.

    No leg is shorter than the straight flight between the nearest ends of its stops, in the better
    direction, less their leeways. To that come the halves of their service and of their lines.
    """

    cdef vector[Shape] shapes
    cdef Flyer flyer
    cdef double grain, longest
    cdef double tailwind  # the fastest over the ground, in airspeeds

    def __init__(
        self, Flyer flyer, const double[:, :, :] ends, const double[:] leeways,
        const double[:] services, const double[:] lines, double grain, double longest,
    ):
        """Take arrays by stop, of which `services` and `lines` are halves of their lengths.

        A gap past `longest` counts as that.
        """
        cdef Shape shape
        cdef Py_ssize_t stop
        cdef int end
        self.flyer, self.grain, self.longest, self.targets = flyer, grain, longest, ends.shape[0]
        self.tailwind = 1 + hypot(flyer.drift_x, flyer.drift_y)
        for stop in range(self.targets):
            for end in range(2):
                shape.x[end], shape.y[end] = ends[stop, end, 0], ends[stop, end, 1]
            shape.ends = 1 + (shape.x[0] != shape.x[1] or shape.y[0] != shape.y[1])
            shape.leeway, shape.service, shape.line = leeways[stop], services[stop], lines[stop]
            self.shapes.push_back(shape)

    cdef inline double gap(self, const Shape* a, const Shape* b) noexcept nogil:
        """Return the least straight flight between two shapes, in either direction."""
        cdef double gap = INFINITY
        cdef Pose start, goal
        cdef int i, j
        for i in range(a.ends):
            for j in range(b.ends):
                start.x, start.y, goal.x, goal.y = a.x[i], a.y[i], b.x[j], b.y[j]
                if self.tailwind == 1:
                    gap = min(gap, hypot(goal.x - start.x, goal.y - start.y))
                else:
                    gap = min(gap, self.flyer.soonest(&start, &goal))
                    gap = min(gap, self.flyer.soonest(&goal, &start))
        return max(gap - (a.leeway + b.leeway), 0.0)

    cdef double measure(self, int origin, int goal) noexcept nogil:
        """Return the lower bound on the legs between two stops."""
        cdef const Shape* a = &self.shapes[origin]
        cdef const Shape* b = &self.shapes[goal]
        cdef double gap = min(self.gap(a, b), self.longest)
        return rint(gap / self.grain) * self.grain + (a.service + b.service) + (a.line + b.line)

    def neighbours(self, int count, Limits limits):
        """Return a row of `count` for each stop: itself, and then the nearest others.

        Their service counts, but not the lengths of their lines. The stops are sorted along the
        wider axis, and each looks in a square round its middle. The square grows until no middle
        outside it can belong to a stop that is nearer than the furthest one kept.
        """
        cdef int[:, ::1] found = np.empty((self.targets, count), np.intc)
        cdef double[:, ::1] middles = np.empty((2, self.targets))
        cdef double[::1] reaches = np.empty(self.targets)
        cdef vector[pair[double, int]] nearest
        cdef const Shape* shape
        cdef int stop, rank, i
        for stop in range(self.targets):
            shape = &self.shapes[stop]
            middles[0, stop] = shape.x[0] + (shape.x[1] - shape.x[0]) / 2
            middles[1, stop] = shape.y[0] + (shape.y[1] - shape.y[0]) / 2
            reaches[stop] = hypot(shape.x[1] - shape.x[0], shape.y[1] - shape.y[0]) / 2
            reaches[stop] += shape.leeway * self.tailwind
        axis = np.ptp(middles, axis=1).argmax()
        by_rank = np.argsort(middles[axis], kind="stable").astype(np.intc)
        cdef const int[::1] order = by_rank
        cdef const double[::1] along = np.asarray(middles)[axis, by_rank]
        cdef const double[::1] across = np.asarray(middles)[1 - axis, by_rank]
        # The middles of lines are rounded.
        cdef double widest = np.max(reaches) / SURELY + 4 * np.spacing(np.abs(middles).max())
        cdef double radius = 0, needed
        cdef size_t others = count - 1
        with nogil:
            for rank in range(self.targets):
                limits.check()
                stop, needed = order[rank], radius
                found[stop, 0] = stop
                while others:
                    radius = needed
                    self.gather(order, along, across, rank, radius, nearest)
                    if nearest.size() < others:
                        needed = 1.5 * radius or along[self.targets - 1] - along[0]
                        continue
                    nth_element(nearest.begin(), nearest.begin() + others - 1, nearest.end())
                    needed = nearest[others - 1].first * self.tailwind / SURELY + 2 * widest
                    if needed <= radius:
                        break
                radius = SQUARE_GROWTH * needed
                sort(nearest.begin(), nearest.begin() + others)
                for i in range(count - 1):
                    found[stop, i + 1] = nearest[i].second
        return np.asarray(found)

    cdef void gather(
        self, const int[::1] order, const double[::1] along, const double[::1] across, int rank,
        double radius, vector[pair[double, int]]& found,
    ) noexcept nogil:
        """List as (length, stop) the others whose middles are in a square round this rank's."""
        cdef const Shape* shape
        cdef int peer = rank
        cdef double apart
        found.clear()
        while peer and along[rank] - along[peer - 1] <= radius:
            peer -= 1
        while peer < self.targets and along[peer] - along[rank] <= radius:
            if fabs(across[peer] - across[rank]) <= radius and peer != rank:
                shape = &self.shapes[order[peer]]
                apart = self.gap(&self.shapes[order[rank]], shape) + shape.service
                found.push_back(pair[double, int](apart, order[peer]))
            peer += 1
