cimport cython
from libc.stdint cimport uint32_t, uint64_t

from dtop.base._limits cimport Buffer, Limits


cdef struct Slot:
    uint32_t tag  # part of the key's hash
    int index  # of the key, or -1 while the slot is free


@cython.final
cdef class KeyTable:
    cdef Limits limits
    cdef Buffer slots, stored
    cdef size_t size
    cdef int words
    cdef readonly int count
    cdef uint64_t* keys

    cdef void expect(self, const uint64_t* key) noexcept nogil
    cdef int add(self, const uint64_t* key) except -1 nogil
    cdef int double_size(self) except -1 nogil
