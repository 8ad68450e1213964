"""Lists every set of targets that a route above a threshold can visit."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, reserve
from dtop.search.pricing._joins cimport Join, Joiner
from dtop.search._key_table cimport KeyTable
from dtop.search.pricing._labels cimport NONE, state_of

import numpy as np

cdef size_t WAITING = 32  # routes are filed so many at a time, once their slots are fetched


@cython.final
@cython.no_gc_clear
cdef class RouteList(Joiner):
    """One route for each set of targets. Every allowed target must be critical everywhere."""

    cdef KeyTable sets
    cdef Buffer joins
    cdef bint backward
    cdef int words
    cdef vector[Join] waiting
    cdef vector[uint64_t] keys  # of those

    def __dealloc__(self):
        if self.sets is not None:
            self.sets.limits.release(&self.joins)

    def fill(self, long long max_work, bint backward):
        """`backward` is the direction of the heads."""
        self.backward, self.words = backward, self.heads.rules.critical_words
        self.keys.resize(WAITING * self.words)
        self.sets = KeyTable(self.words, self.heads.limits)
        self.search(max_work)
        self.file_waiting()

    cdef int offer(self, int pose, Join join) except -1 nogil:
        cdef uint64_t* key = &self.keys[self.waiting.size() * self.words]
        cdef int word
        for word in range(self.words):
            key[word] = state_of(self.heads, join.head)[word]
            if join.tail != NONE:
                key[word] |= state_of(self.tails, join.tail)[word]
        self.sets.expect(key)
        self.waiting.push_back(join)
        return self.file_waiting() if self.waiting.size() == WAITING else 0

    cdef int file_waiting(self) except -1 nogil:
        cdef size_t i
        cdef int known
        # Each is searched later, in arrays of about three times this size.
        reserve(self.sets.limits, &self.joins, 4 * sizeof(Join) * (self.sets.count + WAITING))
        for i in range(self.waiting.size()):
            known, self.work = self.sets.count, self.work + 12
            if self.sets.add(&self.keys[i * self.words]) == known:
                (<Join*> self.joins.data)[known], self.work = self.waiting[i], self.work + 40
        self.waiting.clear()
        return 0

    def __len__(self):
        return self.sets.count

    def route(self, Py_ssize_t index):
        """In flying order. Valid until the labels are reused."""
        route = self.described((<Join*> self.joins.data)[index])[1]
        return route[::-1] if self.backward else route

    def arrays(self):
        """Each route's worth, and its mask over the allowed targets."""
        cdef Py_ssize_t count = self.sets.count, words = self.words, i, word
        cdef double[::1] worths = np.empty(count)
        cdef uint64_t[:, ::1] masks = np.empty((count, words), dtype=np.uint64)
        with nogil:
            for i in range(count):
                worths[i] = (<Join*> self.joins.data)[i].worth
                for word in range(words):
                    masks[i, word] = self.sets.keys[i * words + word]
        return np.asarray(worths), np.asarray(masks)
