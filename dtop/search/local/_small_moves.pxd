cimport cython
from libcpp.vector cimport vector

from dtop.search.local._route_rates cimport RouteRates
from dtop.search.local._tours cimport Tours


@cython.final
cdef class SmallMoves:
    cdef Tours tours
    cdef RouteRates rates
    cdef const double[::1] worths  # by target
    cdef list mirror_arrays
    cdef vector[const int*] mirrors  # by route, or NULL
    cdef vector[int] string
    cdef vector[double] way, onward  # two profiles
    cdef double luck  # what the present move may lose

    cdef int add(self, int target, int origin) except -1 nogil
    cdef int exchange(self, int target, int visited) except -1 nogil
    cdef int drop(self, int first, int size) except -1 nogil
    cdef int shift(self, int first, int size, int beside, bint is_after) except -1 nogil
    cdef int cross(self, int origin, int goal) except -1 nogil
    cdef int uncross(self, int origin, int partner) except -1 nogil
    cdef double take_string(self, int first, int size) noexcept nogil
    cdef double closing(self) except -1 nogil
    cdef double way_through_string(self, int origin, int goal) except -1 nogil
    cdef const double* mirrored(self, int stop, const double* profile, double* out) noexcept nogil
    cdef int settle(self, double gain, int route, int other) except -1 nogil
