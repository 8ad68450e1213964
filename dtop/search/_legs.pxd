cimport cython
from libcpp.atomic cimport atomic
from libcpp.vector cimport vector

from dtop.geometry._sectors cimport Sector
from dtop.geometry._shortcuts cimport Shortcuts
from dtop.scene._flyer cimport Flyer


@cython.final
cdef class Legs:
    cdef vector[Sector] poses
    cdef Flyer flyer
    cdef Shortcuts shortcuts
    cdef const int[::1] first_pose
    cdef const double[::1] from_start, to_end, half_service
    cdef double budget, grain, too_long
    cdef const double[:, ::1] table
    cdef atomic[int] tabulated  # local search reads legs on other threads while it is set

    cdef void fill(
        self, int origin, int goal, double* block, Py_ssize_t stride, bint partly_known
    ) noexcept nogil
