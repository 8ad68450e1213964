cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop.search._key_table cimport KeyTable
from dtop.search.local._tours cimport Tours


@cython.final
cdef class RouteSets:
    cdef KeyTable keys  # a mask of targets, and then the vehicle type
    cdef vector[uint64_t] key
    cdef vector[int] stops  # of one route after another
    cdef vector[Py_ssize_t] firsts  # route i is `stops[firsts[i]:firsts[i + 1]]`
    cdef vector[int] type_by_vehicle
    cdef const double[::1] profits, least_profits

    cdef int gather(self, Tours tours) except -1 nogil
    cdef int gather_route(self, int vehicle, const int* visits, int count) except -1 nogil
    cdef int close_route(self, int vehicle_type) except -1 nogil
    cdef int route_type(self, Py_ssize_t route) noexcept nogil
