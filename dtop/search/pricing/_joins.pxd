from dtop.search.pricing._labels cimport LabelStore


cdef struct Join:
    double worth
    int head, tail  # a label from each direction; either may be NONE


cdef class Joiner:
    cdef LabelStore heads, tails
    cdef double reach, threshold
    cdef readonly long long work
    cdef bint done

    cdef int search(self, long long max_work) except -1
    cdef int join(self, int crossing) except -1 nogil
    cdef double* bar(self, int label) noexcept nogil
    cdef int offer(self, int pose, Join join) except -1 nogil
    cdef tuple described(self, Join join)
