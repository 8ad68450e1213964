"""Legs on which a route cannot turn round between two pieces of a line."""

cimport cython
from libcpp.vector cimport vector

from dtop.search._legs cimport Legs


@cython.final
cdef class OnwardLegs(Legs):
    """A graph's legs, in which successive pieces are joined only by the poses that follow on.

    So two pieces that are next to each other on a route are one stretch, whatever its best poses.
    """

    cdef Legs plain
    cdef const int[::1] successors
    cdef vector[char] is_forward
    cdef double too_long

    def __init__(self, graph, const int[::1] successors, is_forward):
        """`is_forward` says by pose whether it leads towards its target's successor."""
        super().__init__(graph.first_pose)
        self.plain, self.successors, self.is_forward = graph.legs, successors, is_forward.tolist()
        self.too_long = 2 * graph.budget

    cdef void measure(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil:
        cdef int tail = self.first_pose[origin], rows = self.first_pose[origin + 1] - tail
        cdef int head = self.first_pose[goal], columns = self.first_pose[goal + 1] - head, i, j
        cdef bint forth = self.successors[origin] == goal, back = self.successors[goal] == origin
        cdef bint follows_on
        cdef vector[double] lengths
        lengths.resize(rows * columns)
        self.plain.fill(origin, goal, lengths.data())
        for i in range(rows):
            for j in range(columns):
                follows_on = self.is_forward[tail + i] == self.is_forward[head + j] and (
                    forth if self.is_forward[tail + i] else back
                )
                block[i * stride + j] = lengths[i * columns + j]
                if (forth or back) and not follows_on:
                    block[i * stride + j] = max(block[i * stride + j], self.too_long)
