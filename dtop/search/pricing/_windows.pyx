"""Time windows as labels see them, in one direction of travel.

A flight is taken to last for its whole budget, and so to start between 0 and the *latest launch*,
one budget before the *horizon*. No route is lost: a shorter one may wait at its start or its end.
A label's length is its duration. If the latest launch is 0, that is also its clock, and the length
says all. Otherwise the label keeps its whole `Timing`.

A target is *past* for a label that cannot reach it in time. What a label remembers of such targets
has no bearing on any way on, which makes dominance stronger (Feillet, Dejax, Gendreau and Gueguen
2004).
"""

cimport cython
from libc.math cimport floor

from dtop.search._timing cimport Timing, after_leg, is_no_later

import numpy as np

from dtop.base import tolerances


@cython.final
cdef class PoseWindows:
    """The windows of a metric graph. Backward, time runs from the horizon down."""

    def __init__(self, graph, const double[:, :] table, bint backward):
        """`table` has the graph's legs between poses, in this direction."""
        # A route that starts at this time never waits, so none gains by a later start.
        unhurried = np.max(graph.windows.by_pose[:, 0] - graph.from_start, initial=0)
        latest_launch = max(min(graph.windows.deadline - graph.budget, unhurried), 0)
        grain = tolerances.length_grain(graph.budget)
        self.latest_launch = np.ceil(latest_launch / grain) * grain
        self.horizon = self.latest_launch + graph.budget
        windows = graph.tight_windows(self.horizon)
        if backward:
            windows = self.horizon - windows[:, ::-1]
        opens, closes = windows.T
        for window in windows.tolist():
            self.at.push_back(Window(window[0], window[1]))
        direct = graph.to_end if backward else graph.from_start
        least = np.maximum(direct, opens - self.latest_launch)
        self.from_origin = np.where(opens <= closes, least, 2 * graph.budget)
        self.legs, self.steps_per_length = table, (CLOCK_STEPS - 1) / self.horizon
        self.last_step = np.full((graph.targets, graph.targets), -1, np.intc)

        cdef const int[::1] owner = graph.owner
        cdef int tail, head
        cdef int* step
        cdef double last
        with nogil:
            for tail in range(owner.shape[0]):
                for head in range(owner.shape[0]):
                    last = min(self.at[head].closes - table[tail, head], self.horizon)
                    if last >= self.at[tail].opens and owner[head] != owner[tail]:
                        step = &self.last_step[owner[tail], owner[head]]
                        step[0] = max(step[0], <int> floor(last * self.steps_per_length))

    cdef int list_past(self, const Rules* rules, members, vector[uint64_t]& past) except -1:
        """Write, by target, step of the clock and word, the bits of a state that no longer matter.

        They are those of the critical targets that are past, and of the parity rows whose targets
        all are. `members` has rows of a bit and one of its targets. A target's own bits stay,
        since a column with a cycle may come back to it.
        """
        cdef const Py_ssize_t[:, ::1] bits = members
        cdef Py_ssize_t targets = self.last_step.shape[0], words = rules.words, target, i
        cdef Py_ssize_t bit, step, word
        cdef uint64_t* rows
        past.assign(targets * CLOCK_STEPS * words, 0)
        with nogil:
            for target in range(targets):
                # The rows first get the bits that still matter, each at the last step that it does.
                rows = &past[target * CLOCK_STEPS * words]
                for i in range(bits.shape[0]):
                    bit, step = bits[i, 0], self.last_step[target, bits[i, 1]]
                    if bits[i, 1] == target:
                        step = CLOCK_STEPS - 1
                    if step >= 0:
                        rows[step * words + bit // 64] |= (<uint64_t> 1) << (bit % 64)
                for i in reversed(range((CLOCK_STEPS - 1) * words)):
                    rows[i] |= rows[i + words]
                for step in range(CLOCK_STEPS):
                    for word in range(words):
                        i = step * words + word
                        rows[i] = ~rows[i] & rules.keep[target * words + word]
        return 0


def timing_after(Timing timing, double leg, Window window):
    """Return the timing after a leg and any wait, for tests. Structs come and go as dicts."""
    return after_leg(timing, leg, window)


def timing_dominates(Timing timing, Timing rival):
    """Return whether a label's timing lets it dominate the rival, for tests."""
    return is_no_later(timing, rival)
