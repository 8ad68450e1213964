"""Floors under the legs between two targets, which are the same either way round."""

from libc.math cimport INFINITY

from dtop.base._limits cimport Limits

import numpy as np


cdef class LeastLegs:
    """They are read from a table, or else a subclass measures them when asked."""

    def __init__(self, const double[:, ::1] table):
        self.rows, self.table, self.targets = table, &table[0, 0], table.shape[0]

    cdef double measure(self, int one, int other) noexcept nogil:
        return INFINITY

    def between(self, ones, others):
        """The two arrays of targets are broadcast against each other."""
        ones, others = np.broadcast_arrays(ones, others)
        cdef const int[::1] origins = ones.astype(np.intc).ravel()
        cdef const int[::1] goals = others.astype(np.intc).ravel()
        cdef double[::1] lengths = np.empty(origins.shape[0])
        cdef Py_ssize_t i
        for i in range(origins.shape[0]):
            lengths[i] = least_between(self, origins[i], goals[i])
        return np.asarray(lengths).reshape(ones.shape)

    def among(self, const Py_ssize_t[::1] targets):
        """By two of these."""
        cdef double[:, ::1] lengths = np.empty((targets.shape[0], targets.shape[0]))
        cdef Py_ssize_t i, j
        with nogil:
            for i in range(targets.shape[0]):
                for j in range(targets.shape[0]):
                    lengths[i, j] = least_between(self, targets[i], targets[j])
        return np.asarray(lengths)

    def tabulate(self, Limits limits):
        """Call it before any other thread has these."""
        cdef int one, other
        limits.charge(self.targets * self.targets * sizeof(double))
        cdef double[:, ::1] table = np.empty((self.targets, self.targets))
        with nogil:
            for one in range(self.targets):
                limits.check()
                for other in range(self.targets):
                    table[one, other] = self.measure(one, other)
        self.rows, self.table = table, &table[0, 0]
