"""Leg lengths between the poses of targets: the search's only window on geometry."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy
from libcpp.vector cimport vector

from dtop.base._limits cimport Limits
from dtop.search._least_legs cimport LeastLegs, least_between

import numpy as np


cdef class Legs:
    """Lengths that a subclass measures when asked, or that are read from a table once it is built.

    Without a subclass, the table must be given whole.
    """

    def __init__(self, const int[::1] first_pose):
        self.first_pose = first_pose
        self.tabulated.store(False)

    cdef void measure(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil:
        """Replace the negative entries in the block between two targets by their legs' lengths.

        A subclass supplies this. The block's rows are `stride` entries apart.
        """

    cdef void fill(self, int origin, int goal, double* block) noexcept nogil:
        """Write the lengths between two targets: a row for each pose of `origin`.

        `block` needs room for a column for each pose of `goal`.
        """
        cdef int tail = self.first_pose[origin], rows = self.first_pose[origin + 1] - tail
        cdef int head = self.first_pose[goal], columns = self.first_pose[goal + 1] - head, i
        if self.tabulated.load():
            for i in range(rows):
                memcpy(block + i * columns, &self.table[tail + i, head], columns * sizeof(double))
            return
        for i in range(rows * columns):
            block[i] = -1
        self.measure(origin, goal, block, columns)

    @property
    def known(self):
        """Return the table of lengths between all poses, or None until it is built."""
        return np.asarray(self.table) if self.tabulated.load() else None

    def between(self, int origin, int goal):
        """Return the matrix of lengths from each pose of one target to each pose of another."""
        cdef double[:, ::1] block = np.empty((
            self.first_pose[origin + 1] - self.first_pose[origin],
            self.first_pose[goal + 1] - self.first_pose[goal],
        ))
        self.fill(origin, goal, &block[0, 0])
        return np.asarray(block)

    def chain_length(
        self, const int[::1] visits, const double[::1] from_start, const double[::1] to_end
    ):
        """Return a route's length on its best poses, by a shortest path through its targets.

        `from_start` and `to_end` are the lengths of the depot's legs, by pose.
        """
        cdef const int* first = &self.first_pose[0]
        cdef vector[double] ways, onward, block  # `ways`: the least length to each pose of a stop
        cdef int leg, rows, columns, i, j
        cdef double length = INFINITY
        with nogil:
            for i in range(first[visits[0]], first[visits[0] + 1]):
                ways.push_back(from_start[i])
            for leg in range(1, visits.shape[0]):
                rows, columns = ways.size(), first[visits[leg] + 1] - first[visits[leg]]
                block.resize(rows * columns)
                self.fill(visits[leg - 1], visits[leg], block.data())
                onward.assign(columns, INFINITY)
                for i in range(rows):
                    for j in range(columns):
                        onward[j] = min(onward[j], ways[i] + block[i * columns + j])
                ways.swap(onward)
            for i in range(<int> ways.size()):
                length = min(length, ways[i] + to_end[first[visits[visits.shape[0] - 1]] + i])
        return length

    def tabulate(self, Limits limits, both=None, known=None):
        """Return the table of lengths between all poses, and build it on the first call.

        `both` runs two functions, side by side if it can. A `known` table is taken over, and only
        its negative entries are worked out.
        """
        cdef Py_ssize_t count = self.first_pose[self.first_pose.shape[0] - 1]
        if not self.tabulated.load():
            limits.charge(count * count * sizeof(double))
            table = np.full((count, count), -1.0) if known is None else known
            fill = Tabulation(self, table, limits).fill
            if both:
                both(fill, fill)
            else:
                fill()
            self.table = table
            self.tabulated.store(True)
        return np.asarray(self.table)


@cython.final
cdef class StraightLegs(Legs):
    """The least legs, taken for the legs between targets of one pose each."""

    cdef LeastLegs least

    def __init__(self, const int[::1] first_pose, LeastLegs least):
        super().__init__(first_pose)
        self.least = least

    cdef void measure(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil:
        block[0] = least_between(self.least, origin, goal)


@cython.final
cdef class Tabulation:
    """The filling of a table of legs, in which several threads may take part."""

    cdef Legs legs
    cdef Limits limits
    cdef double[:, ::1] table
    cdef atomic[int] next_origin

    def __init__(self, Legs legs, table, Limits limits):
        self.legs, self.table, self.limits = legs, table, limits
        self.next_origin.store(0)

    def fill(self):
        """Measure the rows of one unclaimed target after another, until none is left."""
        cdef const int[::1] first = self.legs.first_pose
        cdef int targets = first.shape[0] - 1, origin, goal
        with nogil:
            origin = self.next_origin.fetch_add(1)
            while origin < targets:
                for goal in range(targets):
                    self.limits.check()
                    self.legs.measure(
                        origin, goal, &self.table[first[origin], first[goal]], self.table.shape[1]
                    )
                origin = self.next_origin.fetch_add(1)
