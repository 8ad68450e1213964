"""What a label earns at each target, and what it remembers of it, packed into 64-bit masks."""

cimport cython

import numpy as np


cdef inline void set_bit(uint64_t* words, Py_ssize_t bit, bint value) noexcept:
    """Set a bit in an array of words, if `value` is true."""
    words[bit // 64] |= <uint64_t> value << (bit % 64)


@cython.final
cdef class LabelRules:
    """The prices and the memory of one pass, as the kernels read them.

    `ng_sets[t, u]` says that a visit to target u is still remembered after one to target t, and
    `row_memory[t, r]` says the same of parity row r. A target in no ng-set is not critical, and
    takes no bit.
    """

    def __init__(
        self, prices, ng_sets, const unsigned char[:, :] row_memory, bint bans_two_cycles=False
    ):
        cdef const unsigned char[:, :] in_ng_set = ng_sets, members = prices.members
        cdef const double[::1] visit_profit = prices.profits, weights = prices.weights
        cdef const Py_ssize_t[::1] critical = np.flatnonzero(ng_sets.any(axis=0) & prices.allowed)
        cdef Py_ssize_t targets = in_ng_set.shape[0], rows = weights.shape[0], target, i
        cdef Py_ssize_t split = 64 * max((critical.shape[0] + 63) // 64, 1)
        cdef Py_ssize_t words = (split + rows + 63) // 64
        self.mark.resize(targets * words)
        self.keep.resize(targets * words)
        self.paying.resize(words)
        self.weight.resize(64 * words)
        self.visit_profit, any_paying = visit_profit, False
        for i in range(critical.shape[0]):
            set_bit(&self.mark[critical[i] * words], i, True)
        for i in range(rows):
            self.weight[split + i] = weights[i]
            any_paying = any_paying or weights[i] > 0
            set_bit(self.paying.data(), split + i, weights[i] > 0)
        for target in range(targets):
            for i in range(critical.shape[0]):
                set_bit(&self.keep[target * words], i, in_ng_set[target, critical[i]])
            for i in range(rows):
                set_bit(&self.mark[target * words], split + i, members[target, i])
                # Forgetting a penalty relaxes the problem. Forgetting a bonus would not.
                set_bit(
                    &self.keep[target * words], split + i,
                    row_memory[target, i] or members[target, i] or weights[i] > 0,
                )
        self.rules = Rules(
            words, split // 64, &visit_profit[0], self.mark.data(), self.keep.data(),
            self.weight.data(), self.paying.data(), any_paying,
        )
        self.allowed, self.critical, self.members = prices.allowed, critical, prices.members
        self.bans_two_cycles = bans_two_cycles
        self.pays_connections = prices.connections is not None
        if self.pays_connections:
            self.connection = prices.connections

    def targets_of_bits(self):
        """Return a row of (bit, target) for each target that flips a bit of the state."""
        critical, (targets, rows) = np.asarray(self.critical), np.nonzero(self.members)
        bits = np.append(np.arange(len(critical)), 64 * self.rules.critical_words + rows)
        return np.column_stack([bits, np.append(critical, targets)])

    # The two methods below let tests reach the rules that the kernels inline.

    def label_after(self, targets, label=None):
        """Return (reduced profit, state) after these visits, or None if one of them is barred.

        The visits go on from `label`, or else from the origin.
        """
        profit, words = (0.0, [0] * self.rules.words) if label is None else label
        cdef vector[uint64_t] state = words
        cdef int target
        cdef const uint64_t* mark
        for target in targets:
            mark = self.rules.mark + target * self.rules.words
            if clashes(&self.rules, state.data(), mark):
                return None
            profit += self.rules.visit_profit[target] + pairing(&self.rules, state.data(), mark)
            visit(&self.rules, state.data(), target, state.data())
        return profit, state

    def dominates(self, label, rival):
        """Return whether `label` dominates `rival`, if both are at one pose and it is no longer."""
        cdef vector[uint64_t] state = label[1], rival_state = rival[1]
        cdef double lead = label[0] - rival[0]
        return state_dominates(&self.rules, state.data(), rival_state.data(), lead, NULL)
