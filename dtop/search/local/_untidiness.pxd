cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class Untidiness:
    cdef int targets
    cdef vector[int] fields, successors  # by target, or -1
    cdef vector[vector[int]] beside  # by target: its neighbours in the forest
    cdef vector[char] is_piece  # by target: whether it has a successor, or is one
    cdef double field_price, entry_price, block_price, stretch_price

    # A target or a field has been seen on the route that is being priced if it bears this mark.
    cdef long long mark
    cdef vector[long long] target_marks, field_marks

    cdef double of_route(self, const vector[int]& visits) noexcept nogil
    cdef double of_splice(self, int origin, int first, int last, int goal) noexcept nogil


cdef inline int field_of(Untidiness untidiness, int stop) noexcept nogil:
    """Return the field of a stop, or -1 if it has none or is the start or the end of a route."""
    return untidiness.fields[stop] if stop < untidiness.targets else -1


cdef inline bint are_joined(Untidiness untidiness, int stop, int other) noexcept nogil:
    """Say whether two stops are successive pieces of one line, in either order."""
    if stop >= untidiness.targets or other >= untidiness.targets:
        return False
    return untidiness.successors[stop] == other or untidiness.successors[other] == stop
