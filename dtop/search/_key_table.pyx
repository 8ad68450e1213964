"""A hash table that numbers keys of a few words each, in the order in which they first come."""

cimport cython
from libc.string cimport memcmp, memcpy, memset

from dtop.base._limits cimport reserve


cdef extern from "base/_memory.h" nogil:
    void fetch_ahead(const void* address)


cdef inline uint32_t tag_of(const uint64_t* key, int words) noexcept nogil:
    cdef uint64_t mixed = 0
    cdef int word
    for word in range(words):
        mixed = (mixed ^ key[word]) * 0x9E3779B97F4A7C15ULL
        mixed = (mixed ^ (mixed >> 32)) * 0xBF58476D1CE4E5B9ULL
    return mixed >> 32


@cython.final
@cython.no_gc_clear
cdef class KeyTable:
    def __init__(self, int words, Limits limits):
        self.words, self.limits = words, limits

    def __dealloc__(self):
        if self.limits is not None:
            self.limits.release(&self.slots)
            self.limits.release(&self.stored)

    cdef void expect(self, const uint64_t* key) noexcept nogil:
        """Have the processor fetch the slot of a key that is to be added soon."""
        if self.size:
            fetch_ahead(<Slot*> self.slots.data + (tag_of(key, self.words) & (self.size - 1)))

    cdef int add(self, const uint64_t* key) except -1 nogil:
        """The key's number, which is `count - 1` afterwards if the key is new."""
        cdef size_t width = self.words * sizeof(uint64_t), at
        cdef uint32_t tag = tag_of(key, self.words)
        if 2 * <size_t> self.count >= self.size:
            self.double_size()
        cdef Slot* slots = <Slot*> self.slots.data
        at = tag & (self.size - 1)
        while slots[at].index >= 0:
            if slots[at].tag == tag and not memcmp(
                self.keys + <size_t> slots[at].index * self.words, key, width
            ):
                return slots[at].index
            at = (at + 1) & (self.size - 1)
        reserve(self.limits, &self.stored, (self.count + 1) * width)
        self.keys = <uint64_t*> self.stored.data
        memcpy(self.keys + <size_t> self.count * self.words, key, width)
        slots[at] = Slot(tag, self.count)
        self.count += 1
        return self.count - 1

    cdef int double_size(self) except -1 nogil:
        cdef size_t size = max(2 * self.size, <size_t> 1024), i, at
        cdef Buffer larger = Buffer(NULL, 0)
        reserve(self.limits, &larger, size * sizeof(Slot))
        memset(larger.data, 0xFF, size * sizeof(Slot))
        cdef Slot* old = <Slot*> self.slots.data
        cdef Slot* slots = <Slot*> larger.data
        for i in range(self.size):
            if old[i].index >= 0:
                at = old[i].tag & (size - 1)
                while slots[at].index >= 0:
                    at = (at + 1) & (size - 1)
                slots[at] = old[i]
        self.limits.release(&self.slots)
        self.slots, self.size = larger, size
        return 0
