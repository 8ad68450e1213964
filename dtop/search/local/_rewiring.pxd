from dtop.search.local._tours cimport Tours


cdef int join_up(Tours tours, int one, int other) except -1 nogil
