"""Extends labels along arcs, and queues by slice of the budget those that may still win.

A label is dropped if it cannot reach the goal within the budget, if its profit and its completion
bound do not pass the threshold, or if it lies under the floor of its pose, and so is dominated.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from dtop.base._limits cimport reserve
from dtop.search._timing cimport Timing, Window, after_leg
from dtop.search.pricing._labels cimport NONE, Candidate, Floor, label_state, label_target
from dtop.search.pricing._network cimport PoseArc
from dtop.search.pricing._rules cimport Rules, clashes, pairing, pending_bonus

import numpy as np

from dtop.base import tolerances

cdef double SLICE_ROUNDING = tolerances.SLICE_ROUNDING
cdef size_t MOST_BYTES_KEPT = 1 << 16  # by a settled slice; more spares allocations, and holds more


@cython.final
@cython.no_gc_clear
cdef class Extender:
    """One thread's queues of candidates in a pass. It only reads the labels."""

    def __init__(self, LabelStore store, int slices):
        self.store, self.limits = store, store.limits
        self.slices.resize(slices + 1)
        self.promising.resize(len(store.owner) + 1)
        self.slices_per_length = slices / store.budget

    def __dealloc__(self):
        cdef size_t i
        for i in range(self.slices.size()):
            self.limits.release(&self.slices[i].buffer)

    def reset(
        self, Network network, const double[:, ::1] bounds, double threshold, double reach,
        bint crossing, unsigned char[::1] followed,
    ):
        """Empty the slices for a new pass, with the arguments of `Labeller.run`."""
        cdef LabelRules label_rules = self.store.label_rules
        cdef size_t i
        for i in range(self.slices.size()):
            self.slices[i].count = 0
        self.network, self.label_rules, self.arrays = network, label_rules, (bounds, followed)
        self.threshold, self.reach, self.arc_followed = threshold, reach, &followed[0]
        self.longest = INFINITY if crossing else reach
        self.best_on_leg = np.max(label_rules.connection) if label_rules.pays_connections else 0
        self.best_bonus = pending_bonus(&label_rules.rules, label_rules.rules.paying)
        self.bounds = NULL
        if bounds is not None:
            self.bounds = &bounds[0, 0]
            self.bounds_per_length = (bounds.shape[0] - 1) / network.budget

    cdef void release_if_large(self, size_t index) noexcept nogil:
        """Free a settled slice if it is large. Small passes are quicker if they keep their room."""
        if self.slices[index].buffer.capacity > MOST_BYTES_KEPT:
            self.limits.release(&self.slices[index].buffer)

    cdef int leave_origin(self) except -1 nogil:
        """Queue a first candidate at each pose from which a route may pass the threshold."""
        cdef int pose, target
        cdef double length
        for pose in range(self.network.poses):
            target, length = self.network.owner[pose], self.network.from_origin[pose]
            if (
                self.label_rules.allowed[target]
                and length <= self.longest
                and length + self.network.to_goal[pose] <= self.network.budget
                and self.completion_bound(pose, length) > self.threshold
            ):
                self.queue(self.label_rules.rules.visit_profit[target], length, NONE, pose)
        return 0

    cdef inline double completion_bound(self, int pose, double length) noexcept nogil:
        """Return the most that a route of this length can earn from a pose on, the pose included.

        It is infinite if the pass has no bounds.
        """
        if self.bounds == NULL:
            return INFINITY
        return self.bounds[
            <Py_ssize_t> ((self.network.budget - length) * self.bounds_per_length)
            * self.network.poses + pose
        ]

    cdef inline int queue(self, double profit, double length, int parent, int pose) except -1 nogil:
        """Add a candidate to the slice that its length falls in."""
        cdef Slice* waiting = &self.slices[<size_t> (length * self.slices_per_length)]
        reserve(self.limits, &waiting.buffer, (waiting.count + 64) * sizeof(Candidate))
        (<Candidate*> waiting.buffer.data)[waiting.count] = Candidate(profit, length, parent, pose)
        waiting.count += 1
        return 0

    cdef double hopeless_profit(self, size_t current) noexcept nogil:
        """Return the profit up to which a label has no use for arcs into this slice or later.

        At whatever pose such a label arrived, the completion bound would drop it or, if there are
        no bounds, the floor.
        """
        cdef double length = max(current - SLICE_ROUNDING, 0.0) / self.slices_per_length
        cdef double profit = INFINITY
        cdef int pose, target
        for pose in range(self.network.poses):
            target = self.network.owner[pose]
            if (
                not self.label_rules.allowed[target]
                or length + self.network.to_goal[pose] > self.network.budget
            ):
                continue
            if self.bounds == NULL:
                profit = min(profit, self.store.floor[pose].profit - self.best_bonus
                             - self.label_rules.rules.visit_profit[target])
            else:
                profit = min(profit, self.threshold - self.completion_bound(pose, length))
        return profit - self.best_on_leg

    cdef int extend(self, Batch* batch, double horizon) except -1 nogil:
        """Extend a batch along its next arcs, and say whether it has arcs left for later.

        The arcs come shortest first. It stops at the first that takes the batch's shortest label to
        the slice numbered `horizon`.
        """
        if self.network.windows is None:
            return self.extend_as(batch, horizon, <Timeless*> NULL)
        return self.extend_as(batch, horizon, <Timed*> NULL)

    cdef inline int extend_as(self, Batch* batch, double horizon, Clocked* kind) except -1 nogil:
        cdef const double* from_origin = &self.network.from_origin[0]
        cdef const PoseArc* arcs = self.network.arcs
        cdef const double* to_goal = &self.network.to_goal[0]
        cdef const double* visit_profit = self.label_rules.rules.visit_profit
        cdef const Floor* floor = self.store.floor
        cdef Py_ssize_t* promising = &self.promising[0]
        cdef Py_ssize_t i = batch.next_arc, end = self.network.first_arc[batch.pose + 1], count = 0
        cdef double budget = self.network.budget, longest = min(budget, self.longest)
        cdef double best = self.store.profit[batch.first] + self.best_on_leg
        cdef double shortest = batch.shortest, per_length = self.slices_per_length
        cdef double length = 0, arrival
        cdef bint hopeful
        cdef int head
        if self.bounds == NULL:
            best += self.best_bonus
        # Most arcs fail even for the batch's best profit at its least length. This loop finds the
        # rest without a branch that the processor could mispredict.
        while i < end:
            length, head = shortest + arcs[i].length, arcs[i].head
            if length * per_length >= horizon or length > longest:
                break
            arrival = length
            if Clocked is Timed:
                arrival = max(length, from_origin[head])
            if self.bounds == NULL:
                hopeful = (
                    (best + visit_profit[arcs[i].target] > floor[head].profit)
                    | (arrival < floor[head].length)
                )
            else:
                hopeful = best + self.completion_bound(head, arrival) > self.threshold
            promising[count] = i
            count += hopeful & (arrival + to_goal[head] <= budget)
            i += 1
        self.work += 2 + i - batch.next_arc
        batch.next_arc = i
        for i in range(count):
            self.follow(batch, promising[i], kind)
        return batch.next_arc < end and length <= longest

    cdef inline int follow(
        self, const Batch* batch, Py_ssize_t index, Clocked* kind
    ) except -1 nogil:
        """Extend each label of a batch along the arc at `index`, and queue those that may win."""
        cdef const Rules* rules = &self.label_rules.rules
        cdef const double* profits = self.store.profit
        cdef const double* lengths = self.store.length
        cdef PoseArc arc = self.network.arcs[index]
        cdef Floor floor = self.store.floor[arc.head]
        cdef const uint64_t* mark = rules.mark + arc.target * rules.words
        cdef const uint64_t* state
        cdef int here = self.network.owner[batch.pose], label = 0
        cdef double on_leg = 0, needed, length, profit
        cdef Timing timing
        cdef Window window
        # By the triangle inequality no way to the goal is shorter than the direct one.
        cdef double longest = self.network.budget - self.network.to_goal[arc.head]

        longest = min(longest, self.longest)
        self.limits.check()
        if self.label_rules.pays_connections:
            on_leg = (
                self.label_rules.connection[arc.target, here] if self.network.backward
                else self.label_rules.connection[here, arc.target]
            )
        # A label with no more profit than this ends at or below the threshold, however it goes on.
        length = batch.shortest + arc.length
        if Clocked is Timed:
            length = max(length, self.network.from_origin[arc.head])
            window = self.network.windows.at[arc.head]
        needed = self.threshold - on_leg - self.completion_bound(arc.head, length)
        if self.bounds == NULL and length >= floor.length:
            needed = floor.profit - on_leg - rules.visit_profit[arc.target] - self.best_bonus
        for label in range(batch.first, batch.end):
            if profits[label] <= needed:
                break
            length, state = lengths[label] + arc.length, label_state(self.store, label)
            if Clocked is Timed:
                length = max(length, self.network.from_origin[arc.head])
                if self.store.keeps_timings:
                    timing = after_leg(self.store.timing[label], arc.length, window)
                    length = timing.duration if timing.clock <= window.closes else INFINITY
            if (
                length > longest
                or lengths[label] > self.reach
                or clashes(rules, state, mark)
                or profits[label] + on_leg + self.completion_bound(arc.head, length)
                <= self.threshold
                or self.label_rules.bans_two_cycles
                and label_target(self.store, self.store.parent[label]) == arc.target
            ):
                continue
            # The arc counts as needed even if the new label is dominated: a good route may use it.
            self.arc_followed[index] = True
            profit = profits[label] + on_leg + rules.visit_profit[arc.target]
            profit += pairing(rules, state, mark)
            if profit > floor.profit or length < floor.length:
                self.queue(profit, length, label, arc.head)
        self.work += 5 + 2 * (label - batch.first)
        return 0
