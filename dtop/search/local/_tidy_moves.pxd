cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop.search.local._tidy_tours cimport TidyTours
from dtop.search.local._tours cimport Tours
from dtop.search.local._untidiness cimport Untidiness


cdef struct Run:
    int first, last


@cython.final
cdef class TidyMoves:
    cdef TidyTours plan
    cdef Tours tours
    cdef Untidiness untidiness
    cdef uint64_t random
    cdef vector[int] visited  # all targets of the plan
    cdef vector[int] disturbed  # targets at which the last kick has changed a route
    cdef vector[int] taken, swapped, gaps, candidates

    cdef int draw(self, const vector[int]& targets) noexcept nogil
    cdef int route_of(self, int stop) noexcept nogil
    cdef int rebuild_near(self, int centre) except -1 nogil
    cdef int take_string(self, int target, int size) except -1 nogil
    cdef int take_alone(self, int target) except -1 nogil
    cdef int take_patch(self, int centre, size_t size) except -1 nogil
    cdef int kick(self) except -1 nogil
    cdef int partner_for(self, int target) noexcept nogil
    cdef int across_seam(self, int target) noexcept nogil
    cdef Run run_around(self, int target) noexcept nogil
    cdef bint belong_together(self, int stop, int other, bint by_field) noexcept nogil
    cdef void disturb(self, int stop) noexcept nogil
    cdef int take_run(self, Run run, vector[int]& taken) except -1 nogil
    cdef int put_run(self, vector[int]& taken, int route) except -1 nogil
    cdef int reconnect(self, int target, int partner) except -1 nogil
    cdef int spill(self, int route, int barred) except -1 nogil
    cdef int roomy_route(self, int other_than) noexcept nogil
