"""Another graph's legs, with a charge for the stops at their ends."""

cimport cython
from libcpp.vector cimport vector

from dtop.search._least_legs cimport LeastLegs, least_between
from dtop.search._legs cimport Legs


@cython.final
cdef class ChargedLegs(Legs):
    """Legs that each bear `halves`, which are by stop, for both their ends.

    A leg that is longer than the `budget` before the charge counts as `too_long`.
    """

    cdef Legs plain
    cdef const double[::1] halves
    cdef double budget, too_long

    def __init__(self, Legs plain, const double[::1] halves, double budget, double too_long):
        super().__init__(plain.first_pose)
        self.plain, self.halves, self.budget, self.too_long = plain, halves, budget, too_long

    cdef void measure(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil:
        cdef int rows = self.first_pose[origin + 1] - self.first_pose[origin], i, j
        cdef int columns = self.first_pose[goal + 1] - self.first_pose[goal]
        cdef double charge = self.halves[origin] + self.halves[goal], length
        cdef vector[double] lengths
        lengths.resize(rows * columns)
        self.plain.fill(origin, goal, lengths.data())
        for i in range(rows):
            for j in range(columns):
                length = lengths[i * columns + j]
                block[i * stride + j] = self.too_long if length > self.budget else length + charge


@cython.final
cdef class ChargedLeastLegs(LeastLegs):
    """The lower bounds that go with `ChargedLegs`."""

    cdef LeastLegs plain
    cdef const double[::1] halves
    cdef double budget, too_long

    def __init__(self, LeastLegs plain, const double[::1] halves, double budget, double too_long):
        self.plain, self.halves, self.budget, self.too_long = plain, halves, budget, too_long
        self.targets = halves.shape[0]

    cdef double measure(self, int origin, int goal) noexcept nogil:
        cdef double length = least_between(self.plain, origin, goal)
        if length > self.budget:
            return self.too_long
        return length + self.halves[origin] + self.halves[goal]
