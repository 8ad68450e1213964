"""Lists every set of targets that a route above a threshold can visit."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, reserve
from dtop.search.pricing._joins cimport Join, Joiner
from dtop.search.pricing._key_table cimport KeyTable
from dtop.search.pricing._labels cimport NONE, state_of

import numpy as np


@cython.final
@cython.no_gc_clear
cdef class RouteList(Joiner):
    """One route for each set of targets. Every allowed target must be critical everywhere."""

    cdef KeyTable sets
    cdef Buffer joins
    cdef bint backward
    cdef vector[uint64_t] key

    def __dealloc__(self):
        if self.sets is not None:
            self.sets.limits.release(&self.joins)

    def fill(self, long long max_work, bint backward):
        """`backward` is the direction of the heads."""
        self.backward = backward
        self.key.resize(self.heads.rules.critical_words)
        self.sets = KeyTable(self.key.size(), self.heads.limits)
        self.search(max_work)

    cdef int offer(self, int pose, Join join) except -1 nogil:
        cdef size_t word
        cdef int known = self.sets.count
        for word in range(self.key.size()):
            self.key[word] = state_of(self.heads, join.head)[word]
            if join.tail != NONE:
                self.key[word] |= state_of(self.tails, join.tail)[word]
        self.work += 15
        if self.sets.add(&self.key[0]) == known:
            # Each is sorted and searched later, in arrays of about three times this size.
            self.work += 80
            reserve(self.sets.limits, &self.joins, 4 * sizeof(Join) * self.sets.count)
            (<Join*> self.joins.data)[known] = join
        return 0

    def __len__(self):
        return self.sets.count

    def route(self, Py_ssize_t index):
        """In flying order. Valid until the labels are reused."""
        route = self.described((<Join*> self.joins.data)[index])[1]
        return route[::-1] if self.backward else route

    def arrays(self):
        """Each route's worth, and its mask over the allowed targets."""
        cdef Py_ssize_t count = self.sets.count, words = self.key.size(), i, word
        cdef double[::1] worths = np.empty(count)
        cdef uint64_t[:, ::1] masks = np.empty((count, words), dtype=np.uint64)
        with nogil:
            for i in range(count):
                worths[i] = (<Join*> self.joins.data)[i].worth
                for word in range(words):
                    masks[i, word] = self.sets.keys[i * words + word]
        return np.asarray(worths), np.asarray(masks)
