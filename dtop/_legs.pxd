cimport cython
from libcpp.atomic cimport atomic
from libcpp.vector cimport vector

from dtop._dubins cimport Pose


@cython.final
cdef class Legs:
    cdef vector[Pose] poses
    cdef const int[::1] first_pose
    cdef const double[::1] from_start, to_end
    cdef double radius, budget, grain, too_long
    cdef const double[:, ::1] table
    cdef atomic[int] tabulated  # local search reads legs on other threads while it is set

    cdef void fill(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil
