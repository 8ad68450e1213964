"""One labelling pass of decremental state-space relaxation (DSSR; Righini and Salani 2008).

A label is a partial route, and its *profit* is its reduced profit. Labels wait as candidates in
slices of the budget, and each slice is settled before it is extended. So a label meets nearly all
that could dominate it before it has any children. An arc is followed only when the slice that it
leads to is next: by then, most ways over long arcs are plainly beaten.

A *batch* is the labels of one pose that were settled together. To *settle* a slice is to test its
candidates for dominance, which is to *sift* them. The *leader* is the thread that runs the pass,
and the *helper* is one that may join it. The bare numbers that are added to `work` are the rough
costs of those steps.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, Limits, reserve
from dtop.search._shared_work cimport HelpBoard, SharedWork
from dtop.search.pricing._extension cimport Extender, Slice
from dtop.search.pricing._labels cimport NONE, Batch, Beam, Candidate, PoseGroup, LabelStore
from dtop.search.pricing._network cimport Network
from dtop.search.pricing._rules cimport LabelRules

import numpy as np

from dtop.base._limits import OutOfWork

cdef long long PASS_WORK = 100_000  # what the Python around a pass is charged
# What a thread claims at a time. More takes fewer atomic steps, and shares the work less evenly.
cdef int BATCHES_PER_ITEM = 48
cdef int CANDIDATES_PER_ITEM = 96


@cython.final
@cython.no_gc_clear
cdef class Labeller(SharedWork):
    """The labelling kernel, which keeps its buffers between passes.

    One thread may use it at a time, with one helper.
    """

    cdef readonly LabelStore store
    cdef readonly object followed  # by arc, given bounds: whether a label that could win took it
    # These cover all passes. Work counts steps, as a clock that does not vary from run to run.
    cdef readonly long long total_work, total_labels
    cdef Limits limits
    cdef Extender leader, helper
    cdef Buffer grouped  # the candidates of the slice in hand, sorted by pose
    cdef vector[Py_ssize_t] group_end  # by pose, for that sort
    cdef vector[PoseGroup] groups
    cdef vector[int] extending  # batches with arcs left to follow
    cdef long long work, max_work
    cdef Beam beam

    # The task in hand is to sift groups or to extend batches. Item i is those from item_starts[i]
    # up to item_starts[i + 1]. Batches with no more profit than `hopeless` are dropped.
    cdef vector[int] item_starts
    cdef bint sifting
    cdef double horizon, hopeless

    def __init__(self, owner, double budget, int slices, Limits limits, detour=None):
        """Set up for poses with these `owner` targets, and a budget cut into so many `slices`.

        `detour` is needed only for rules that ban two-cycles; see `LabelStore`.
        """
        self.store = LabelStore(owner, budget, limits, detour)
        self.leader, self.helper = Extender(self.store, slices), Extender(self.store, slices)
        self.limits = limits
        self.group_end.resize(len(owner))

    def __dealloc__(self):
        if self.limits is not None:
            self.limits.release(&self.grouped)

    def run(
        self,
        Network network,
        LabelRules label_rules,
        *,
        bounds=None,
        double threshold=-INFINITY,
        double reach=INFINITY,
        bint crossing=False,
        int width=0,
        double rate=0,
        bint enumerating=False,
        long long max_work=1LL << 62,
        HelpBoard board=None,
    ):
        """Label the network into `store`, or raise OutOfWork past `max_work`.

        With completion `bounds`, labels that cannot end above `threshold` are dropped. Labels
        longer than `reach` are not extended, and are kept only if `crossing`. A `width` makes the
        pass a beam search, which keeps that many labels for each pose and slice: the best after a
        charge for their length, at `rate`. While `enumerating`, a label is kept for each set of
        targets, in place of dominance. The helper comes from the `board`.
        """
        self.store.reset(label_rules, enumerating, network.windows)
        self.followed = np.zeros(len(network) + 1, dtype=np.uint8)
        for extender in (self.leader, self.helper):
            extender.reset(network, bounds, threshold, reach, crossing, self.followed)
        self.extending.clear()
        self.beam, self.work, self.max_work = Beam(width, rate), 0, max_work
        self.run_shared(board)
        self.total_work += self.work + PASS_WORK
        self.total_labels += self.store.count
        if self.work > max_work:
            raise OutOfWork

    cdef int lead(self) except -1 nogil:
        """Go through the slices, the shortest first: follow the arcs into each, and settle it."""
        cdef size_t i, settled
        self.leader.leave_origin()
        for i in range(self.leader.slices.size()):
            self.follow_arcs(0, i, self.leader.hopeless_profit(i))
            # An arc shorter than a slice leads back into it.
            while self.work <= self.max_work and (
                self.leader.slices[i].count or self.helper.slices[i].count
            ):
                settled = self.extending.size()
                self.settle(&self.leader.slices[i], &self.helper.slices[i])
                self.follow_arcs(settled, i, -INFINITY)
            self.leader.release_if_large(i)
            self.helper.release_if_large(i)
        return 0

    cdef int share_task(self) except -1 nogil:
        """Run the items of the task in hand, with the helper if it comes, and count their work."""
        self.leader.work = self.helper.work = 0
        self.share(self.item_starts.size() - 1)
        self.work += self.leader.work + self.helper.work
        return 0

    cdef int do_item(self, int item, bint by_helper) except -1 nogil:
        cdef int first = self.item_starts[item], end = self.item_starts[item + 1]
        self.limits.check()
        if by_helper:
            return self.work_through(first, end, self.helper)
        return self.work_through(first, end, self.leader)

    cdef int work_through(self, int first, int end, Extender extender) except -1 nogil:
        """Sift the groups, or extend the batches, from `first` up to `end`.

        A batch that has no use for more arcs is marked NONE.
        """
        cdef Batch* batch
        cdef int i
        for i in range(first, end):
            if self.work + extender.work > self.max_work:
                break
            if self.sifting:
                self.store.sift(&self.groups[i], self.beam)
                extender.work += self.groups[i].work
                continue
            batch = &self.store.batches[self.extending[i]]
            if self.store.profit[batch.first] <= self.hopeless or not extender.extend(
                batch, self.horizon
            ):
                self.extending[i] = NONE
        return 0

    cdef int settle(self, Slice* leader, Slice* helper) except -1 nogil:
        """Turn both threads' candidates of a slice into a batch of labels for each pose.

        The batches with a label within reach are listed for extension.
        """
        cdef Batch* batch
        cdef int first = self.store.batch_count, index, load = 0
        cdef size_t i
        self.work += 15 * (leader.count + helper.count) + self.group_end.size()
        self.group(leader, helper)
        self.item_starts.assign(1, 0)
        for i in range(self.groups.size()):
            load += self.groups[i].count
            if i + 1 == self.groups.size() or load >= CANDIDATES_PER_ITEM:
                self.item_starts.push_back(i + 1)
                load = 0
        self.sifting = True
        self.share_task()
        for i in range(self.groups.size()):
            self.store.add_batch(&self.groups[i])
        for index in range(first, self.store.batch_count):
            batch = &self.store.batches[index]
            if batch.shortest <= self.leader.reach:
                batch.next_arc = self.leader.network.first_arc[batch.pose]
                self.extending.push_back(index)
        return 0

    cdef int group(self, Slice* leader, Slice* helper) except -1 nogil:
        """Sort both threads' candidates into a group for each pose, and empty the two slices."""
        cdef Py_ssize_t i, start = 0, size
        cdef int pose, label = self.store.count, side
        cdef const Candidate* queued
        cdef Slice* sides[2]
        sides[0], sides[1] = leader, helper
        self.store.make_room(leader.count + helper.count)
        reserve(self.limits, &self.grouped, (leader.count + helper.count) * sizeof(Candidate))
        cdef Candidate* grouped = <Candidate*> self.grouped.data
        self.group_end.assign(self.group_end.size(), 0)
        cdef Py_ssize_t* ends = self.group_end.data()
        for side in range(2):
            queued = <Candidate*> sides[side].buffer.data
            for i in range(sides[side].count):
                ends[queued[i].pose] += 1
        self.groups.clear()
        for pose in range(self.leader.network.poses):
            size, ends[pose] = ends[pose], start
            if size:
                self.groups.push_back(
                    PoseGroup(grouped + start, size, pose, label + start, label + start, 0)
                )
            start += size
        for side in range(2):
            queued = <Candidate*> sides[side].buffer.data
            for i in range(sides[side].count):
                # The limits are checked once in 65,536 candidates.
                if not i & 0xFFFF:
                    self.limits.check()
                grouped[ends[queued[i].pose]] = queued[i]
                ends[queued[i].pose] += 1
            sides[side].count = 0
        return 0

    cdef int follow_arcs(self, size_t first, size_t current, double hopeless) except -1 nogil:
        """Extend the batches from `first` on, over the arcs that may end in the current slice.

        A batch with no more profit than `hopeless`, or with no arc left, leaves `extending`.
        """
        cdef size_t i, kept = first
        self.item_starts.assign(1, first)
        while <size_t> self.item_starts.back() < self.extending.size():
            i = self.item_starts.back() + BATCHES_PER_ITEM
            self.item_starts.push_back(min(i, self.extending.size()))
        self.sifting, self.horizon, self.hopeless = False, current + 1, hopeless
        self.share_task()
        for i in range(first, self.extending.size()):
            self.extending[kept] = self.extending[i]
            kept += self.extending[i] != NONE
        self.extending.resize(kept)
        return 0
