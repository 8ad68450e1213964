"""Another graph's legs, between groups of its stops. The stops of a group are in a row."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy
from libcpp.vector cimport vector

from dtop.search._least_legs cimport LeastLegs, least_between
from dtop.search._legs cimport Legs

import numpy as np


@cython.final
cdef class GroupedLegs(Legs):
    """The same legs between the same poses. Group g has the stops from `first_stop[g]` on."""

    cdef Legs plain
    cdef const int[::1] first_stop

    def __init__(self, Legs plain, const int[::1] first_stop):
        super().__init__(np.asarray(plain.first_pose)[first_stop])
        self.plain, self.first_stop = plain, first_stop

    cdef void measure(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil:
        cdef const int* first = &self.plain.first_pose[0]
        cdef vector[double] lengths
        cdef double* corner
        cdef int tail, head, rows, columns, i
        for tail in range(self.first_stop[origin], self.first_stop[origin + 1]):
            for head in range(self.first_stop[goal], self.first_stop[goal + 1]):
                rows, columns = first[tail + 1] - first[tail], first[head + 1] - first[head]
                lengths.resize(rows * columns)
                self.plain.fill(tail, head, lengths.data())
                corner = block + (first[tail] - self.first_pose[origin]) * stride
                corner += first[head] - self.first_pose[goal]
                for i in range(rows):
                    memcpy(corner + i * stride, &lengths[i * columns], columns * sizeof(double))


@cython.final
cdef class GroupedLeastLegs(LeastLegs):
    """The lower bounds that go with `GroupedLegs`."""

    cdef LeastLegs plain
    cdef const int[::1] first_stop

    def __init__(self, LeastLegs plain, const int[::1] first_stop):
        self.plain, self.first_stop, self.targets = plain, first_stop, first_stop.shape[0] - 1

    cdef double measure(self, int origin, int goal) noexcept nogil:
        cdef double least = INFINITY
        cdef int tail, head
        for tail in range(self.first_stop[origin], self.first_stop[origin + 1]):
            for head in range(self.first_stop[goal], self.first_stop[goal + 1]):
                least = min(least, least_between(self.plain, tail, head))
        return least
