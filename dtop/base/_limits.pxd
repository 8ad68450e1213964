cimport cython
from libcpp.atomic cimport atomic


cdef struct Buffer:
    void* data
    size_t capacity  # bytes


@cython.final
cdef class Limits:
    cdef atomic[int] _halted
    cdef atomic[long long] _bytes_left

    cpdef int check(self) except -1 nogil
    cpdef int charge(self, long long size) except -1 nogil
    cpdef void refund(self, long long size) noexcept nogil
    cdef int grow(self, Buffer* buffer, size_t size) except -1 nogil
    cdef void release(self, Buffer* buffer) noexcept nogil


cdef inline int reserve(Limits limits, Buffer* buffer, size_t size) except -1 nogil:
    """Make room for `size` bytes, keeping the contents. The data may move."""
    return limits.grow(buffer, size) if size > buffer.capacity else 0
