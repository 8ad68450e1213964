"""Leg lengths between the poses of targets: the search's only window on geometry."""

cimport cython
from libc.math cimport rint
from libc.string cimport memcpy

from dtop.base._limits cimport Limits
from dtop.geometry._sectors cimport fill_ways, make_sector

from functools import partial

import numpy as np


@cython.final
cdef class Legs:
    """Lengths, worked out when asked for, or read from a table once it is built.

    They are whole numbers of `grain`, so that their sums are exact. A leg that is plainly in no
    route is not measured, and counts as twice the budget. A pose is (x, y, heading, width): with
    widths, all stand for intervals of headings. A leg bears half of the service at each end.
    """

    def __init__(
        self,
        const double[:, :] poses,
        const int[::1] first_pose,
        const double[::1] from_start,
        const double[::1] to_end,
        const double[::1] half_service,
        Shortcuts shortcuts,
        double budget,
        double grain,
    ):
        cdef Py_ssize_t i
        for i in range(poses.shape[0]):
            self.poses.push_back(make_sector(poses[i, 0], poses[i, 1], poses[i, 2], poses[i, 3]))
        self.first_pose, self.from_start, self.to_end = first_pose, from_start, to_end
        self.tabulated.store(False)
        self.half_service, self.budget, self.grain = half_service, budget, grain
        self.shortcuts, self.flyer = shortcuts, shortcuts.flyer
        self.too_long = grain * rint(2 * budget / grain)

    cdef void fill(
        self, int origin, int goal, double* block, Py_ssize_t stride, bint partly_known
    ) noexcept nogil:
        """Write a row for each pose of target `origin`, and a column for each pose of `goal`."""
        cdef int tail = self.first_pose[origin], rows = self.first_pose[origin + 1] - tail
        cdef int head = self.first_pose[goal], columns = self.first_pose[goal + 1] - head, i, j
        if self.tabulated.load():
            for i in range(rows):
                memcpy(block + i * stride, &self.table[tail + i, head], columns * sizeof(double))
            return
        cdef const Sector* starts = &self.poses[tail]
        cdef const Sector* goals = &self.poses[head]
        cdef double service = self.half_service[origin] + self.half_service[goal], length
        cdef double least = service + self.flyer.soonest(&starts.low, &goals.low)
        cdef vector[double] ways
        cdef double* entry
        for i in range(rows):
            for j in range(columns):
                entry = block + i * stride + j
                if not partly_known or entry[0] < 0:
                    length = self.from_start[tail + i] + least + self.to_end[head + j]
                    entry[0] = self.too_long if length > 1.001 * self.budget else -1
                if starts.width:
                    ways.push_back(entry[0])
        if starts.width:
            fill_ways(
                starts, rows, goals, columns, self.flyer.radius, self.flyer.snaps, ways.data()
            )
        for i in range(rows):
            for j in range(columns):
                entry = block + i * stride + j
                if entry[0] >= 0:
                    continue
                if starts.width:
                    length = ways[i * columns + j]
                else:
                    length = self.shortcuts.length(&starts[i].low, &goals[j].low, NULL)
                entry[0] = min(self.grain * rint(length / self.grain) + service, self.too_long)

    @property
    def known(self):
        """The table, if it is built."""
        return np.asarray(self.table) if self.tabulated.load() else None

    def between(self, int origin, int goal):
        """The lengths from each pose of one target to each pose of another."""
        cdef double[:, ::1] block = np.empty((
            self.first_pose[origin + 1] - self.first_pose[origin],
            self.first_pose[goal + 1] - self.first_pose[goal],
        ))
        self.fill(origin, goal, &block[0, 0], block.shape[1], False)
        return np.asarray(block)

    def tabulate(self, Limits limits, both=None, known=None):
        """The lengths between all poses. `both` runs two functions, side by side if it can.

        A `known` table is taken over, and only its negative entries are worked out.
        """
        cdef Py_ssize_t count = self.poses.size()
        if not self.tabulated.load():
            limits.charge(count * count * sizeof(double))
            table = np.full((count, count), -1.0) if known is None else known
            origins = iter(range(self.first_pose.shape[0] - 1))
            fill = partial(self.fill_rows, table, origins, limits)
            both(fill, fill) if both else fill()
            self.table = table
            self.tabulated.store(True)
        return np.asarray(self.table)

    def fill_rows(self, double[:, ::1] table, origins, Limits limits):
        cdef int origin, goal
        for origin in origins:
            with nogil:
                for goal in range(self.first_pose.shape[0] - 1):
                    limits.check()
                    self.fill(origin, goal, &table[self.first_pose[origin], self.first_pose[goal]],
                              table.shape[1], True)
