"""Subtour cuts, in the form that a set is left at least as often as its *anchor* is visited.

Every plan keeps them, since a route ends outside the set. Violated ones are sought by growing a set
from each anchor, always by the target that is tied to it most closely.
"""

cimport cython
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.unordered_set cimport unordered_set

from dtop.base._limits cimport Limits
from dtop.search.local._random cimport next_word

import numpy as np

cdef double LEAST_VIOLATION = 0.1  # visits; less finds more cuts, which hardly lower the bound
cdef double HOPELESS = 1.5  # exits over the fewest so far, at which a set stops growing
# A target's tie to a set is its flow with it over its visits, plus this. Faint targets then join
# the set around them, so that flow cannot dodge the cut through one.
cdef double FAINT = 0.05

ctypedef pair[int, double] Tie  # a target, and the flow with it
ctypedef pair[double, int] Candidate


@cython.final
cdef class ExitCuts:
    """The cuts that have been found, with their prices."""

    def __len__(self):
        return self.cuts.size()

    def priced(self):
        """Return the targets, the anchor and the price of each cut that has one."""
        cdef size_t i
        return [
            (np.sort(np.array(self.sets[i], np.intc)), self.cuts[i].anchor, self.cuts[i].price)
            for i in range(self.cuts.size()) if self.cuts[i].price > 0
        ]

    def separate(self, links, visits, int largest, Limits limits):
        """Drop the cuts with no price, and add violated ones of up to `largest` targets.

        `visits` is by target. An anchor is not sought inside a set that this call has added.
        """
        cdef _Growth growth = _Growth(links, visits)
        cdef const Py_ssize_t[::1] anchors = np.argsort(-visits, kind="stable")
        cdef vector[char] is_covered = vector[char](anchors.shape[0], False)
        cdef unordered_set[uint64_t] keys
        cdef size_t kept = 0, i
        cdef int anchor, target
        with nogil:
            for i in range(self.cuts.size()):
                if self.cuts[i].price > 0:
                    keys.insert(self.cuts[i].key)
                    self.cuts[kept] = self.cuts[i]
                    self.sets[kept].swap(self.sets[i])
                    kept += 1
            self.cuts.resize(kept)
            self.sets.resize(kept)
            for i in range(is_covered.size()):
                anchor = anchors[i]
                if is_covered[anchor] or growth.visits[anchor] < 2 * LEAST_VIOLATION:
                    continue
                limits.check()
                growth.grow(anchor, largest)
                if growth.members.size() and keys.insert(key_of(growth.members)).second:
                    self.cuts.push_back(ExitCut(anchor, 0, 0, key_of(growth.members)))
                    self.sets.push_back(growth.members)
                    for target in growth.members:
                        is_covered[target] = True
        self.work += growth.work


cdef uint64_t key_of(const vector[int]& members) noexcept nogil:
    """Return a hash of a set, which tells its first member from the rest."""
    cdef uint64_t key = members[0], state
    cdef size_t i
    for i in range(members.size()):
        state = members[i]
        key += next_word(&state)
    return key


@cython.final
cdef class _Growth:
    """The flows between targets, and a set that is grown along them."""

    cdef vector[vector[Tie]] ties  # by target
    cdef const double[::1] visits
    cdef vector[int] members
    cdef vector[int] seen_from, taken_from  # by target: the last anchor whose set met or took it
    cdef vector[double] inward  # by target: its flow with the set that last met it
    cdef long long work

    def __init__(self, links, const double[::1] visits):
        cdef const int[::1] lows = links.lows, highs = links.highs
        cdef const double[::1] flows = links.flows
        cdef int targets = visits.shape[0], i
        self.visits = visits
        self.ties.resize(targets)
        self.inward.resize(targets)
        self.seen_from.assign(targets, -1)
        self.taken_from.assign(targets, -1)
        for i in range(flows.shape[0]):
            self.ties[lows[i]].push_back(Tie(highs[i], flows[i]))
            self.ties[highs[i]].push_back(Tie(lows[i], flows[i]))

    cdef void grow(self, int anchor, size_t largest) noexcept nogil:
        """Leave in `members` the most violated set round the anchor, or nothing if none is.

        A larger set must be clearly more violated than a smaller one.
        """
        cdef priority_queue[Candidate] waiting
        cdef double exits = 0, to_beat = self.visits[anchor] - LEAST_VIOLATION
        cdef size_t best_size = 0
        cdef int target
        self.members.clear()
        self.inward[anchor] = 0
        waiting.push(Candidate(0, anchor))
        while waiting.size() and self.members.size() < largest and 0 < to_beat > exits - HOPELESS:
            target = waiting.top().second
            waiting.pop()
            if self.taken_from[target] != anchor:
                self.take(target, anchor, waiting)
                exits += self.visits[target] - self.inward[target]
                if exits < to_beat:
                    to_beat, best_size = exits - LEAST_VIOLATION, self.members.size()
        self.members.resize(best_size)

    cdef void take(
        self, int target, int anchor, priority_queue[Candidate]& waiting
    ) noexcept nogil:
        """Add a target to the anchor's set, and queue those that are tied to it."""
        cdef Tie tie
        cdef int other
        self.taken_from[target] = anchor
        self.members.push_back(target)
        self.work += 15 * self.ties[target].size()
        for tie in self.ties[target]:
            other = tie.first
            if self.taken_from[other] == anchor:
                continue
            if self.seen_from[other] != anchor:
                self.seen_from[other], self.inward[other] = anchor, 0
            self.inward[other] += tie.second
            waiting.push(Candidate(self.inward[other] / (self.visits[other] + FAINT), other))
