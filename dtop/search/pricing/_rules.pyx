"""What a label earns at each target, and what it remembers of it, packed into 64-bit masks."""

cimport cython
from libcpp.vector cimport vector

import numpy as np


cdef pack(critical, parity):
    """Rows of bits, with each of the two parts padded to whole words."""
    cdef Py_ssize_t split = padded(critical.shape[1])
    bits = np.zeros((len(critical), split + padded(parity.shape[1], 0)), dtype=bool)
    bits[:, : critical.shape[1]] = critical
    bits[:, split : split + parity.shape[1]] = parity
    return np.packbits(bits, axis=1, bitorder="little").view("<u8").astype(np.uint64, copy=False)


cdef Py_ssize_t padded(Py_ssize_t bits, Py_ssize_t least=64):
    return max(least, (bits + 63) // 64 * 64)


@cython.final
cdef class LabelRules:
    """`remembers[t, u]` says that a visit to target u is still known after one to target t, and
    `remembers_row[t, r]` the same of parity row r. A target that none remembers is not critical,
    and takes no bit.
    """

    def __init__(self, prices, remembers, remembers_row, bint bans_two_cycles=False):
        critical = np.flatnonzero(remembers.any(axis=0) & prices.allowed)
        own_bit = np.arange(len(remembers))[:, None] == critical
        cdef Py_ssize_t split = padded(len(critical))
        cdef const uint64_t[:, ::1] mark = pack(own_bit, prices.members)
        # Forgetting a penalty relaxes the problem. Forgetting a bonus would not.
        cdef const uint64_t[:, ::1] keep = pack(
            remembers[:, critical], remembers_row | prices.members | (prices.weights > 0)
        )
        cdef const uint64_t[:, ::1] paying = pack(
            np.zeros((1, len(critical)), dtype=bool), prices.weights[None] > 0
        )
        cdef const double[::1] weight = np.concatenate([np.zeros(split), prices.weights])
        cdef const double[::1] profit = prices.profits
        self.arrays = [mark, keep, paying, weight, profit]
        self.rules = Rules(
            mark.shape[1], split // 64, &profit[0], &mark[0, 0], &keep[0, 0], &weight[0],
            &paying[0, 0], np.any(paying),
        )
        self.allowed = prices.allowed
        self.bans_two_cycles = bans_two_cycles
        self.pays_connections = prices.connections is not None
        if self.pays_connections:
            self.connection = prices.connections

    # The two methods below let tests reach the rules that the kernels inline.

    def label_after(self, targets, label=None):
        """(worth, state) after these visits, or None if one of them is barred."""
        worth, words = label or (0.0, [0] * self.rules.words)
        cdef vector[uint64_t] state = words
        cdef int target
        for target in targets:
            if clashes(&self.rules, state.data(), self.rules.mark + target * self.rules.words):
                return None
            worth += self.rules.profit[target] + pairing(
                &self.rules, state.data(), self.rules.mark + target * self.rules.words
            )
            visit(&self.rules, state.data(), target, state.data())
        return worth, state

    def dominates(self, label, other):
        """For two labels at one pose, of which the first is no longer."""
        cdef vector[uint64_t] state = label[1], other_state = other[1]
        return state_dominates(&self.rules, state.data(), other_state.data(), label[0] - other[0])
