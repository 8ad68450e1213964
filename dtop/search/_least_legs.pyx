"""Lower bounds on the legs between two targets, over all their poses and in both directions."""

cimport cython
from libc.math cimport INFINITY, sqrt

from dtop.base._limits cimport Limits

import numpy as np


cdef class LeastLegs:
    """Symmetric lower bounds that are read from a table, or that a subclass measures when asked."""

    def __init__(self, const double[:, ::1] table):
        self.rows, self.table, self.targets = table, &table[0, 0], table.shape[0]

    cdef double measure(self, int origin, int goal) noexcept nogil:
        """Return the bound for two targets. A subclass with no table supplies this."""
        return INFINITY

    def between(self, origins, goals):
        """Return the bounds between two arrays of targets, which are broadcast together."""
        origins, goals = np.broadcast_arrays(origins, goals)
        cdef const int[::1] flat_origins = origins.astype(np.intc).ravel()
        cdef const int[::1] flat_goals = goals.astype(np.intc).ravel()
        cdef double[::1] lengths = np.empty(flat_origins.shape[0])
        cdef Py_ssize_t i
        for i in range(flat_origins.shape[0]):
            lengths[i] = least_between(self, flat_origins[i], flat_goals[i])
        return np.asarray(lengths).reshape(origins.shape)

    def among(self, const Py_ssize_t[::1] targets):
        """Return the matrix of least leg lengths among the chosen targets."""
        cdef double[:, ::1] lengths = np.empty((targets.shape[0], targets.shape[0]))
        cdef Py_ssize_t i, j
        with nogil:
            for i in range(targets.shape[0]):
                for j in range(targets.shape[0]):
                    lengths[i, j] = least_between(self, targets[i], targets[j])
        return np.asarray(lengths)

    def beyond(self, const int[:, ::1] listed, Limits limits):
        """Return two rows, by target: the least leg from it, and the least to it, over some pairs.

        Those are the pairs whose second target is not in the first one's row of `listed`.
        """
        cdef double[:, ::1] least = np.full((2, listed.shape[0]), INFINITY)
        cdef int[::1] listed_by = np.full(listed.shape[0], -1, np.intc)
        cdef int origin, goal, rank
        cdef double length
        with nogil:
            for origin in range(listed.shape[0]):
                limits.check()
                for rank in range(listed.shape[1]):
                    listed_by[listed[origin, rank]] = origin
                for goal in range(listed.shape[0]):
                    if listed_by[goal] != origin and goal != origin:
                        length = least_between(self, origin, goal)
                        least[0, origin] = min(least[0, origin], length)
                        least[1, goal] = min(least[1, goal], length)
        return np.asarray(least)

    def tabulate(self, Limits limits):
        """Measure all pairs once, and keep the table. Call it before other threads have this."""
        cdef int origin, goal
        limits.charge(self.targets * self.targets * sizeof(double))
        cdef double[:, ::1] table = np.empty((self.targets, self.targets))
        with nogil:
            for origin in range(self.targets):
                limits.check()
                for goal in range(self.targets):
                    table[origin, goal] = self.measure(origin, goal)
        self.rows, self.table = table, &table[0, 0]


@cython.final
cdef class PaddedLegs(LeastLegs):
    """Estimates of the legs, and no bounds. Short ones are padded, as they lack room to turn."""

    cdef LeastLegs least
    cdef double pad

    def __init__(self, LeastLegs least, double pad):
        self.least, self.pad, self.targets = least, pad, least.targets

    cdef double measure(self, int origin, int goal) noexcept nogil:
        cdef double length = least_between(self.least, origin, goal)
        return sqrt(length * length + self.pad * self.pad)
