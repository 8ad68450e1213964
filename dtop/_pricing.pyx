"""One labelling pass of decremental state-space relaxation (DSSR).

Labels wait in slices of the budget, and each slice is settled before it is extended. So a label
meets nearly all that could dominate it before it has any children. An arc is followed only when
the slice that it leads to is next: by then, most ways over long arcs are plainly beaten.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop._labels cimport NONE, Batch, Candidate, Floor, LabelStore, state_of, target_of
from dtop._limits cimport Buffer, Limits, reserve
from dtop._network cimport Arc, Network
from dtop._rules cimport LabelRules, Rules, clashes, pairing, pending_bonus

import numpy as np

from dtop._limits import OutOfWork

cdef long long PASS_WORK = 100_000  # the Python around a pass


cdef struct Slice:
    Buffer buffer
    Py_ssize_t count


@cython.final
@cython.no_gc_clear
cdef class Labeller:
    """Keeps its memory between passes. One thread may use it at a time."""

    cdef readonly LabelStore store
    cdef readonly object followed  # by arc, given bounds: whether a label that could win took it
    # Over all passes. Work counts steps, as a clock that does not vary from run to run.
    cdef readonly long long total_work, total_labels
    cdef Limits limits
    cdef vector[Slice] slices
    cdef Buffer grouped
    cdef vector[Py_ssize_t] group_end
    cdef vector[int] extending  # batches with arcs left to follow
    cdef vector[Py_ssize_t] promising
    cdef double slices_per_length, bounds_per_length

    cdef Network network
    cdef LabelRules label_rules
    cdef const double* bounds
    cdef unsigned char* arc_followed
    cdef double threshold, reach, longest
    cdef double best_toll, best_bonus  # the most that connections and parity rows add to one leg
    cdef int width
    cdef long long max_work

    def __init__(self, owner, double budget, int slices, Limits limits, detour=None):
        self.store = LabelStore(owner, budget, limits, detour)
        self.limits = limits
        self.slices.resize(slices + 1)
        self.group_end.resize(len(owner))
        self.promising.resize(len(owner) + 1)
        self.slices_per_length = slices / budget

    def __dealloc__(self):
        cdef size_t i
        if self.limits is not None:
            self.limits.release(&self.grouped)
            for i in range(self.slices.size()):
                self.limits.release(&self.slices[i].buffer)

    def run(
        self,
        Network network,
        LabelRules label_rules,
        *,
        const double[:, ::1] bounds=None,
        double threshold=-INFINITY,
        double reach=INFINITY,
        bint crossing=False,
        int width=0,
        bint enumerating=False,
        long long max_work=1LL << 62,
    ):
        """Label the network, or raise OutOfWork past `max_work`.

        With completion `bounds`, labels that cannot end above `threshold` are dropped. Labels
        longer than `reach` are not extended, and are kept only if `crossing`. A `width` makes
        the pass a heuristic, which keeps that many labels for each pose and slice.
        """
        cdef unsigned char[::1] followed = np.zeros(len(network) + 1, dtype=np.uint8)
        cdef size_t i, settled
        self.store.reset(label_rules, enumerating)
        self.extending.clear()
        self.network, self.label_rules, self.width = network, label_rules, width
        self.followed, self.arc_followed = np.asarray(followed), &followed[0]
        self.threshold, self.reach, self.max_work = threshold, reach, max_work
        self.longest = INFINITY if crossing else reach
        self.best_toll = np.max(label_rules.connection) if label_rules.pays_connections else 0
        self.best_bonus = pending_bonus(&label_rules.rules, label_rules.rules.paying)
        self.bounds = NULL
        if bounds is not None:
            self.bounds = &bounds[0, 0]
            self.bounds_per_length = (bounds.shape[0] - 1) / network.budget
        with nogil:
            for i in range(self.slices.size()):
                self.slices[i].count = 0
            self.leave_origin()
            for i in range(self.slices.size()):
                self.follow_arcs(0, i, self.hopeless_worth(i))
                # An arc shorter than a slice leads back into it.
                while self.slices[i].count and self.store.work <= max_work:
                    settled = self.extending.size()
                    self.settle(&self.slices[i])
                    self.follow_arcs(settled, i, -INFINITY)
                self.limits.release(&self.slices[i].buffer)
        self.total_work += self.store.work + PASS_WORK
        self.total_labels += self.store.count
        if self.store.work > max_work:
            raise OutOfWork

    cdef int leave_origin(self) except -1 nogil:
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
                self.queue(self.label_rules.rules.profit[target], length, NONE, pose)
        return 0

    cdef inline double completion_bound(self, int pose, double length) noexcept nogil:
        if self.bounds == NULL:
            return INFINITY
        return self.bounds[
            <Py_ssize_t> ((self.network.budget - length) * self.bounds_per_length)
            * self.network.poses + pose
        ]

    cdef inline int queue(self, double worth, double length, int parent, int pose) except -1 nogil:
        cdef Slice* waiting = &self.slices[<size_t> (length * self.slices_per_length)]
        reserve(self.limits, &waiting.buffer, (waiting.count + 64) * sizeof(Candidate))
        (<Candidate*> waiting.buffer.data)[waiting.count] = Candidate(worth, length, parent, pose)
        waiting.count += 1
        return 0

    cdef int settle(self, Slice* waiting) except -1 nogil:
        """Hand the candidates of a slice to the store, pose by pose."""
        cdef const Candidate* queued = <Candidate*> waiting.buffer.data
        cdef Py_ssize_t i, start = 0, size
        cdef int pose, batch, first_batch = self.store.batch_count
        reserve(self.limits, &self.grouped, waiting.count * sizeof(Candidate))
        cdef Candidate* grouped = <Candidate*> self.grouped.data

        for pose in range(self.network.poses):
            self.group_end[pose] = 0
        for i in range(waiting.count):
            self.group_end[queued[i].pose] += 1
        for pose in range(self.network.poses):
            size, self.group_end[pose] = self.group_end[pose], start
            start += size
        for i in range(waiting.count):
            self.limits.check()
            grouped[self.group_end[queued[i].pose]] = queued[i]
            self.group_end[queued[i].pose] += 1
        self.store.work += 15 * waiting.count + self.network.poses
        waiting.count = start = 0

        for pose in range(self.network.poses):
            if self.group_end[pose] > start and self.store.work <= self.max_work:
                self.store.settle(grouped + start, self.group_end[pose] - start, self.width)
                start = self.group_end[pose]
        for batch in range(first_batch, self.store.batch_count):
            if self.store.batches[batch].shortest <= self.reach:
                pose = self.store.batches[batch].pose
                self.store.batches[batch].next_arc = self.network.first_arc[pose]
                self.extending.push_back(batch)
        return 0

    cdef double hopeless_worth(self, size_t current) noexcept nogil:
        """A label worth no more than this has no use for arcs into this slice or a later one."""
        cdef double worth = INFINITY, length = max(current - 1e-6, 0.0) / self.slices_per_length
        cdef int pose, target
        for pose in range(self.network.poses):
            target = self.network.owner[pose]
            if (
                not self.label_rules.allowed[target]
                or length + self.network.to_goal[pose] > self.network.budget
            ):
                continue
            if self.bounds == NULL:
                worth = min(worth, self.store.floor[pose].worth - self.best_bonus
                            - self.label_rules.rules.profit[target])
            else:
                worth = min(worth, self.threshold - self.completion_bound(pose, length))
        return worth - self.best_toll

    cdef int follow_arcs(self, size_t first, size_t current, double hopeless) except -1 nogil:
        """Extend the batches from `first` on, over the arcs that may end in the current slice."""
        cdef size_t i, kept = first
        cdef Batch* batch
        self.limits.check()
        for i in range(first, self.extending.size()):
            batch = &self.store.batches[self.extending[i]]
            if (
                self.store.worth[batch.first] > hopeless
                and self.store.work <= self.max_work
                and self.extend(batch, current + 1)
            ):
                self.extending[kept] = self.extending[i]
                kept += 1
        self.extending.resize(kept)
        return 0

    cdef inline int extend(self, Batch* batch, double horizon) except -1 nogil:
        """Say whether the batch has arcs left."""
        cdef const Arc* arcs = self.network.arcs
        cdef const double* to_goal = &self.network.to_goal[0]
        cdef const double* profit = self.label_rules.rules.profit
        cdef const Floor* floor = self.store.floor
        cdef Py_ssize_t* promising = &self.promising[0]
        cdef Py_ssize_t i = batch.next_arc, end = self.network.first_arc[batch.pose + 1], count = 0
        cdef double budget = self.network.budget, longest = min(budget, self.longest)
        cdef double best = self.store.worth[batch.first] + self.best_toll
        cdef double shortest = batch.shortest, per_length = self.slices_per_length, length = 0
        cdef bint hopeful
        cdef int head
        if self.bounds == NULL:
            best += self.best_bonus
        # Most arcs fail for the batch's best worth at its least length. This loop finds the
        # rest without a branch that the processor could mispredict.
        while i < end:
            length, head = shortest + arcs[i].length, arcs[i].head
            if length * per_length >= horizon or length > longest:
                break
            if self.bounds == NULL:
                hopeful = (
                    (best + profit[arcs[i].target] > floor[head].worth)
                    | (length < floor[head].length)
                )
            else:
                hopeful = best + self.completion_bound(head, length) > self.threshold
            promising[count] = i
            count += hopeful & (length + to_goal[head] <= budget)
            i += 1
        self.store.work += 2 + i - batch.next_arc
        batch.next_arc = i
        for i in range(count):
            self.follow(batch, promising[i])
        return batch.next_arc < end and length <= longest

    cdef inline int follow(self, const Batch* batch, Py_ssize_t index) except -1 nogil:
        cdef const Rules* rules = &self.label_rules.rules
        cdef const double* worths = self.store.worth
        cdef const double* lengths = self.store.length
        cdef Arc arc = self.network.arcs[index]
        cdef Floor floor = self.store.floor[arc.head]
        cdef const uint64_t* mark = rules.mark + arc.target * rules.words
        cdef const uint64_t* state
        cdef int here = self.network.owner[batch.pose], label = 0
        cdef double toll = 0, needed, length, worth
        # By the triangle inequality no way to the goal is shorter than the direct one.
        cdef double longest = self.network.budget - self.network.to_goal[arc.head]

        longest = min(longest, self.longest)
        self.limits.check()
        if self.label_rules.pays_connections:
            toll = (
                self.label_rules.connection[arc.target, here] if self.network.backward
                else self.label_rules.connection[here, arc.target]
            )
        # A label worth no more than this ends at or below the threshold, however it goes on.
        needed = (
            self.threshold - toll - self.completion_bound(arc.head, batch.shortest + arc.length)
        )
        if self.bounds == NULL and batch.shortest + arc.length >= floor.length:
            needed = floor.worth - toll - rules.profit[arc.target] - self.best_bonus
        for label in range(batch.first, batch.end):
            if worths[label] <= needed:
                break
            length, state = lengths[label] + arc.length, state_of(self.store, label)
            if (
                length > longest
                or lengths[label] > self.reach
                or clashes(rules, state, mark)
                or worths[label] + toll + self.completion_bound(arc.head, length) <= self.threshold
                or self.label_rules.bans_two_cycles
                and target_of(self.store, self.store.parent[label]) == arc.target
            ):
                continue
            self.arc_followed[index] = True
            worth = worths[label] + toll + rules.profit[arc.target] + pairing(rules, state, mark)
            if worth > floor.worth or length < floor.length:
                self.queue(worth, length, label, arc.head)
        self.store.work += 5 + 2 * (label - batch.first)
        return 0
