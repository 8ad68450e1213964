cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef struct ExitCut:
    int anchor
    double price, speed  # The speed is the last change of the price.
    uint64_t key  # a hash of the set and the anchor


@cython.final
cdef class ExitCuts:
    cdef vector[ExitCut] cuts
    cdef vector[vector[int]] sets  # by cut
    cdef readonly long long work
