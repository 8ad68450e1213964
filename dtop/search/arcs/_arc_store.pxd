cimport cython
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, Limits


cdef enum:
    # An entry of `block_at` is one of these, or else the index of the block's first arc.
    UNFETCHED = 0
    RULED_OUT = -1


@cython.final
cdef class ArcStore:
    cdef Limits limits
    cdef list legs  # by vehicle type
    cdef int targets, vehicle_types
    cdef const int[::1] first_pose, site, mirror
    cdef const double[::1] from_start, to_end, least_from_start, least_to_end
    cdef const double[:, ::1] windows  # by pose, as lengths; None if there are none
    cdef vector[void*] legs_of  # the same objects, as pointers that need no GIL
    cdef vector[double] budgets
    cdef vector[char] folded
    cdef vector[double] scratch

    cdef int[:, ::1] block_at  # by the tail's site and the head's place in that vehicle type
    cdef long long charged
    cdef Buffer lengths, in_use  # by arc: a double, and a char that says whether the LP has it
    cdef Py_ssize_t count
    cdef readonly long long work

    cdef int fetch(self, int vehicle_type, int origin, int goal) except -2 nogil
    cdef void measure(self, int vehicle_type, int origin, int goal, double* block) noexcept nogil
    cdef int find(self, int tail, int head) except -2 nogil


cdef inline int pose_count(ArcStore store, int site) noexcept nogil:
    """Return the number of poses at a site."""
    return store.first_pose[site + 1] - store.first_pose[site]
