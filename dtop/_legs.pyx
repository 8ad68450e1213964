"""Leg lengths between the poses of targets: the search's only window on geometry."""

cimport cython
from libc.math cimport hypot, rint

from dtop._dubins cimport make_pose, shortest_path
from dtop._limits cimport Limits

from functools import partial

import numpy as np


@cython.final
cdef class Legs:
    """Lengths, worked out when asked for, or read from a table once it is built.

    They are whole numbers of `grain`, so that their sums are exact. A leg that is plainly in no
    route is not measured, and counts as twice the budget.
    """

    def __init__(
        self,
        const double[:, :] poses,
        const int[::1] first_pose,
        const double[::1] from_start,
        const double[::1] to_end,
        double radius,
        double budget,
        double grain,
    ):
        cdef Py_ssize_t i
        for i in range(poses.shape[0]):
            self.poses.push_back(make_pose(poses[i, 0], poses[i, 1], poses[i, 2]))
        self.first_pose, self.from_start, self.to_end = first_pose, from_start, to_end
        self.tabulated.store(False)
        self.radius, self.budget, self.grain = radius, budget, grain
        self.too_long = grain * rint(2 * budget / grain)

    cdef void fill(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil:
        """Write a row for each pose of target `origin`, and a column for each pose of `goal`."""
        cdef int tail, head, first = self.first_pose[goal]
        cdef const Pose* here = &self.poses[self.first_pose[origin]]
        cdef double least = hypot(self.poses[first].x - here.x, self.poses[first].y - here.y)
        cdef double length
        cdef bint tabulated = self.tabulated.load()
        for tail in range(self.first_pose[origin], self.first_pose[origin + 1]):
            for head in range(first, self.first_pose[goal + 1]):
                if tabulated:
                    length = self.table[tail, head]
                elif self.from_start[tail] + least + self.to_end[head] > 1.001 * self.budget:
                    length = self.too_long
                else:
                    length = shortest_path(&self.poses[tail], &self.poses[head], self.radius).length
                    length = min(self.grain * rint(length / self.grain), self.too_long)
                block[head - first] = length
            block += stride

    def between(self, int origin, int goal):
        """The lengths from each pose of one target to each pose of another."""
        cdef double[:, ::1] block = np.empty((
            self.first_pose[origin + 1] - self.first_pose[origin],
            self.first_pose[goal + 1] - self.first_pose[goal],
        ))
        self.fill(origin, goal, &block[0, 0], block.shape[1])
        return np.asarray(block)

    def tabulate(self, Limits limits, both=None):
        """The lengths between all poses. `both` runs two functions, side by side if it can."""
        cdef Py_ssize_t count = self.poses.size()
        if not self.tabulated.load():
            limits.charge(count * count * sizeof(double))
            table = np.empty((count, count))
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
                              table.shape[1])
