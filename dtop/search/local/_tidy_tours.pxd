cimport cython
from libcpp.vector cimport vector

from dtop.search.local._tours cimport Tours
from dtop.search.local._untidiness cimport Untidiness


cdef struct Place:
    int origin  # the stop that a target would follow, or -1
    double cost


@cython.final
cdef class TidyTours:
    cdef Tours tours
    cdef Untidiness untidiness
    cdef const int[:, ::1] neighbours
    cdef double rate  # the price of each length past a budget

    cdef vector[double] prices, saved_prices  # by route: its untidiness
    cdef vector[char] is_changed  # by route
    cdef vector[int] visits

    cdef double cost(self) noexcept nogil
    cdef double excess(self, double allowance) noexcept nogil
    cdef double reprice(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef void read(self, int route, vector[int]& visits) noexcept nogil
    cdef void save(self, vector[vector[int]]& plan) noexcept nogil
    cdef int load(self, const vector[vector[int]]& plan) except -1 nogil
    cdef int cut(self, int first, int last, vector[int]& taken) except -1 nogil
    cdef int splice(self, const vector[int]& visits, int origin) except -1 nogil
    cdef int try_place(self, int target, int origin, Place* best) except -1 nogil
    cdef int try_beside(self, int target, int stop, Place* best) except -1 nogil
    cdef int insert_near(self, int target, const vector[int]& gaps) except -1 nogil
    cdef int insert_on(self, int target, int route) except -1 nogil
    cdef int splice_on(self, vector[int]& visits, int route) except -1 nogil


cdef inline double overrun(Tours tours, int route) noexcept nogil:
    """Return by how much a route passes its budget. It is negative if there is room."""
    return tours.lengths[route] - tours.graphs[route].budget
