"""The arcs that labels may follow, in one direction of travel."""

cimport cython

from dtop.base._limits cimport reserve
from dtop.search._timing cimport leg_with_wait

import numpy as np


cdef extern from "search/pricing/_order.h" nogil:
    cppclass ArcSorter[T]:
        void sort(T* arcs, size_t count) except +


@cython.final
@cython.no_gc_clear
cdef class Network:
    """The arcs out of each pose, the shortest first.

    A backward network starts at the end point, and follows every leg in reverse.
    """

    def __init__(self, graph, bint backward, Limits limits):
        """Take every leg between two targets that fits in some route."""
        table = graph.legs.tabulate(limits)
        cdef const double[:, :] length = table.T if backward else table
        cdef Py_ssize_t count = 0
        cdef ArcSorter[PoseArc] sorter
        cdef int tail, head
        cdef double leg
        self.limits, self.backward, self.budget = limits, backward, graph.budget
        self.owner, self.poses = graph.owner, len(graph.owner)
        self.from_origin = graph.to_end if backward else graph.from_start
        self.to_goal = graph.from_start if backward else graph.to_end
        if graph.windows:
            self.windows = PoseWindows(graph, length, backward)
            self.opposite_windows = PoseWindows(graph, np.transpose(length), not backward)
            self.from_origin = self.windows.from_origin
            self.to_goal = self.opposite_windows.from_origin
        self.first_arc = np.zeros(self.poses + 1, dtype=np.intp)
        with nogil:
            for tail in range(self.poses):
                limits.check()
                reserve(limits, &self.buffer, (count + self.poses) * sizeof(PoseArc))
                self.arcs = <PoseArc*> self.buffer.data
                for head in range(self.poses):
                    leg = length[tail, head]
                    if self.windows is not None:
                        leg = leg_with_wait(leg, self.windows.at[tail], self.windows.at[head])
                    # By the triangle inequality, no route over this leg is shorter.
                    self.arcs[count] = PoseArc(leg, head, self.owner[head])
                    count += (self.owner[head] != self.owner[tail]) & (
                        self.from_origin[tail] + leg + self.to_goal[head] <= self.budget
                    )
                sorter.sort(self.arcs + self.first_arc[tail], count - self.first_arc[tail])
                self.first_arc[tail + 1] = count

    def __dealloc__(self):
        if self.limits is not None:
            self.limits.release(&self.buffer)

    def __len__(self):
        return self.first_arc[self.poses]

    cdef Network blank(self, bint flipped, Py_ssize_t arcs):
        """Return a network on the same poses with room for so many arcs, reversed if `flipped`."""
        cdef Network result = Network.__new__(Network)
        result.limits, result.budget, result.poses = self.limits, self.budget, self.poses
        result.owner, result.backward = self.owner, self.backward != flipped
        result.from_origin = self.to_goal if flipped else self.from_origin
        result.to_goal = self.from_origin if flipped else self.to_goal
        result.windows = self.opposite_windows if flipped else self.windows
        result.opposite_windows = self.windows if flipped else self.opposite_windows
        result.first_arc = np.zeros(self.poses + 1, dtype=np.intp)
        reserve(self.limits, &result.buffer, arcs * sizeof(PoseArc))
        result.arcs = <PoseArc*> result.buffer.data
        return result

    def restricted(
        self, const unsigned char[::1] allowed, const unsigned char[:, ::1] connectable=None,
        Py_ssize_t nearest=1 << 30,
    ):
        """Return a copy with each pose's `nearest` shortest arcs between allowed targets.

        `connectable` is by two targets in flying order, and None allows every leg.
        """
        cdef Network result = self.blank(False, min(len(self), nearest * self.poses))
        cdef bint all_connect = connectable is None
        cdef Py_ssize_t i, count = 0
        cdef int tail, here, there
        with nogil:
            for tail in range(self.poses):
                here = self.owner[tail]
                if allowed[here]:
                    self.limits.check()
                    for i in range(self.first_arc[tail], self.first_arc[tail + 1]):
                        there = self.arcs[i].target
                        if allowed[there] and (
                            all_connect
                            or (connectable[there, here] if self.backward
                                else connectable[here, there])
                        ):
                            result.arcs[count] = self.arcs[i]
                            count += 1
                            if count - result.first_arc[tail] == nearest:
                                break
                result.first_arc[tail + 1] = count
        return result

    def reversed(self, const unsigned char[::1] kept=None):
        """Return the network for the other direction, with the arcs flagged in `kept`, or all."""
        if kept is None:
            kept = np.ones(len(self) + 1, dtype=np.uint8)
        cdef Network result = self.blank(True, np.count_nonzero(kept))
        cdef Py_ssize_t[::1] free_slot = np.empty(self.poses, dtype=np.intp)
        cdef ArcSorter[PoseArc] sorter
        cdef Py_ssize_t i
        cdef int tail, head
        with nogil:
            for i in range(self.first_arc[self.poses]):
                if kept[i]:
                    result.first_arc[self.arcs[i].head + 1] += 1
            for head in range(self.poses):
                free_slot[head] = result.first_arc[head]
                result.first_arc[head + 1] += result.first_arc[head]
            for tail in range(self.poses):
                self.limits.check()
                for i in range(self.first_arc[tail], self.first_arc[tail + 1]):
                    if kept[i]:
                        head = self.arcs[i].head
                        result.arcs[free_slot[head]] = PoseArc(
                            self.arcs[i].length, tail, self.owner[tail]
                        )
                        free_slot[head] += 1
            for head in range(self.poses):
                self.limits.check()
                i = result.first_arc[head]
                sorter.sort(result.arcs + i, free_slot[head] - i)
        return result
