cimport cython
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, Limits
from dtop.search.pricing._labels cimport Batch, LabelStore
from dtop.search.pricing._network cimport Network
from dtop.search.pricing._rules cimport LabelRules


cdef struct Timeless:
    char unused


cdef struct Timed:
    char unused


# The inner loops are compiled once for each, so that a problem with no windows pays nothing.
ctypedef fused Clocked:
    Timeless
    Timed


cdef struct Slice:
    # The candidates whose length falls in one slice of the budget.
    Buffer buffer
    Py_ssize_t count


@cython.final
cdef class Extender:
    cdef LabelStore store
    cdef Limits limits
    cdef Network network
    cdef LabelRules label_rules
    cdef vector[Slice] slices
    cdef vector[Py_ssize_t] promising  # room for the arcs that one batch is to follow
    cdef double slices_per_length, bounds_per_length
    cdef object arrays  # keeps the next two alive
    cdef const double* bounds  # completion bounds, by step of the length left and pose; or NULL
    cdef unsigned char* arc_followed
    cdef double threshold, reach, longest  # a label past `longest` is not kept
    cdef double best_on_leg, best_bonus  # the most that connections and parity rows add to one leg
    cdef long long work

    cdef void release_if_large(self, size_t index) noexcept nogil
    cdef int leave_origin(self) except -1 nogil
    cdef double completion_bound(self, int pose, double length) noexcept nogil
    cdef int queue(self, double profit, double length, int parent, int pose) except -1 nogil
    cdef double hopeless_profit(self, size_t current) noexcept nogil
    cdef int extend(self, Batch* batch, double horizon) except -1 nogil
    cdef int extend_as(self, Batch* batch, double horizon, Clocked* kind) except -1 nogil
    cdef int follow(self, const Batch* batch, Py_ssize_t index, Clocked* kind) except -1 nogil
