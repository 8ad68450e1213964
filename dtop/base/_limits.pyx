"""The stop flag and the memory account that all threads of one solve share."""

cimport cython
from libc.stdlib cimport free, realloc


cdef extern from "base/_memory.h" nogil:
    void prefer_large_pages(void* data, size_t size)


class Halted(Exception):
    """Unwinds a task after `Limits.halt`."""


class OutOfWork(Exception):
    """A kernel needed more steps than it was allowed. What it did proves nothing."""


@cython.final
cdef class Limits:
    def __init__(self, long long memory):
        self._halted.store(0)
        self._bytes_left.store(memory)

    def halt(self):
        self._halted.store(1)

    @property
    def bytes_left(self):
        return self._bytes_left.load()

    cpdef int check(self) except -1 nogil:
        if self._halted.load():
            with gil:
                raise Halted
        return 0

    cpdef int charge(self, long long size) except -1 nogil:
        """Count `size` bytes as used, or raise MemoryError and count nothing."""
        if self._bytes_left.fetch_sub(size) < size:
            self.refund(size)
            with gil:
                raise MemoryError
        return 0

    cpdef void refund(self, long long size) noexcept nogil:
        self._bytes_left.fetch_add(size)

    cdef int grow(self, Buffer* buffer, size_t size) except -1 nogil:
        cdef size_t capacity = max(size, buffer.capacity + buffer.capacity // 2)
        self.charge(capacity - buffer.capacity)
        cdef void* data = realloc(buffer.data, capacity)
        if data == NULL:
            self.refund(capacity - buffer.capacity)
            with gil:
                raise MemoryError
        prefer_large_pages(data, capacity)
        buffer.data, buffer.capacity = data, capacity
        return 0

    cdef void release(self, Buffer* buffer) noexcept nogil:
        free(buffer.data)
        self.refund(buffer.capacity)
        buffer.data, buffer.capacity = NULL, 0
