cdef class LeastLegs:
    cdef const double[:, ::1] rows
    cdef const double* table  # NULL while there is none
    cdef Py_ssize_t targets

    cdef double measure(self, int one, int other) noexcept nogil


cdef inline double least_between(LeastLegs legs, int one, int other) noexcept nogil:
    if legs.table == NULL:
        return legs.measure(one, other)
    return legs.table[one * legs.targets + other]
