from libcpp.atomic cimport atomic


cdef class Legs:
    cdef const int[::1] first_pose
    cdef const double[:, ::1] table
    cdef atomic[int] tabulated  # local search reads legs on other threads while it is set

    cdef void measure(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil
    cdef void fill(self, int origin, int goal, double* block) noexcept nogil
