cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop.search._timing cimport Window
from dtop.search.pricing._rules cimport Rules


cdef enum:
    CLOCK_STEPS = 64  # of the horizon; more tell sooner that a target is past, in a larger table


@cython.final
cdef class PoseWindows:
    cdef vector[Window] at  # by pose
    cdef readonly double horizon, latest_launch
    cdef readonly object from_origin  # by pose: the least length of a label there
    cdef const double[:, :] legs  # by two poses, in this direction
    cdef int[:, ::1] last_step  # by two targets: of the clock at one, for the other to follow
    cdef double steps_per_length

    cdef int list_past(self, const Rules* rules, members, vector[uint64_t]& past) except -1
