cimport cython

from dtop.base._limits cimport Buffer, Limits
from dtop.search.pricing._windows cimport PoseWindows


cdef struct PoseArc:
    double length  # with any wait that no route over it can avoid
    int head  # the pose that it leads to
    int target  # the head's target


@cython.final
cdef class Network:
    cdef Limits limits
    cdef readonly bint backward
    cdef readonly double budget
    cdef readonly int poses
    cdef const int[::1] owner  # the target of each pose
    cdef const double[::1] from_origin, to_goal  # by pose: the least length before it, and after it
    cdef PoseWindows windows, opposite_windows  # in this direction and the other; or None
    cdef Py_ssize_t[::1] first_arc  # pose p has the arcs from first_arc[p] to first_arc[p + 1]
    cdef Buffer buffer
    cdef PoseArc* arcs

    cdef Network blank(self, bint flipped, Py_ssize_t arcs)
