cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class RouteRates:
    cdef vector[double] budgets, rates, slopes  # by route
    cdef double usual, stiffness

    cdef double price(self, int route, double length) noexcept nogil
    cdef void follow(self, int route, double length) noexcept nogil
    cdef void adapt(self, int route, double length, double pace) noexcept nogil
