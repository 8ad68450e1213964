"""The labels of one pass, and the dominance rule that keeps them few.

A label is a partial route: its last pose, its length, its reduced profit and its state. It
dominates another at its pose if it is no longer and `state_dominates`. Then it can go every way
that the other can and earn as much, so to discard the other loses no best route. With windows, it
must be no later too; see `_windows.pyx`.

The *floor* of a pose is a profit and a length at which a new label is sure to be discarded. To
*draft* a label is to write it in free room, where it stays only if it is kept.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset
from libcpp.algorithm cimport sort

from dtop.base._limits cimport reserve
from dtop.search._key_table cimport KeyTable, key_value
from dtop.search._timing cimport after_leg, is_no_later
from dtop.search.pricing._rules cimport pending_bonus, state_dominates, visit, weigh
from dtop.search.pricing._windows cimport CLOCK_STEPS

import numpy as np


cdef extern from "search/pricing/_scan.h" nogil:
    int next_rival(
        const double* profits, const double* lengths, const uint64_t* signatures,
        int first, int end, double profit, double length, uint64_t signature,
    )


cdef extern from "search/pricing/_order.h" nogil:
    cppclass BestFirst:
        BestFirst()


cdef extern from "search/pricing/_tournament.h" nogil:
    cppclass Tournament:
        int enter(Candidate* candidates, int count, double rate)
        int next()


cdef int MAX_LABELS = 2**31 - 2  # so that an int can number them
cdef int TRIES_PER_PLACE = 3  # candidates for each place in a beam; more fill it with poor labels


@cython.final
@cython.no_gc_clear
cdef class LabelStore:
    """The labels of one pass, as one array for each field, in batches by pose.

    `detour[pose, target]` is the least length from a pose, through a target, to the goal. Only the
    ban on two-cycles needs it.
    """

    def __init__(self, const int[::1] owner, double budget, Limits limits, detour=None):
        self.owner, self.budget, self.limits, self.detour = owner, budget, limits, detour
        # Buffers 0 to 6 and 11 grow in `make_room`, 7 to 9 are by pose, and 10 is the blank state.
        reserve(limits, &self.buffers[7], len(owner) * sizeof(int))
        reserve(limits, &self.buffers[8], len(owner) * sizeof(Floor))
        reserve(limits, &self.buffers[9], len(owner) * sizeof(Champion))
        self.latest = <int*> self.buffers[7].data
        self.floor = <Floor*> self.buffers[8].data
        self.champion = <Champion*> self.buffers[9].data

    def __dealloc__(self):
        cdef int i
        if self.limits is not None:
            for i in range(12):
                self.limits.release(&self.buffers[i])

    cpdef reset(self, LabelRules label_rules, bint enumerating=False, PoseWindows windows=None):
        """Drop all labels, for a pass under these rules.

        While `enumerating`, only a shorter way through the same targets discards a label.
        """
        cdef Py_ssize_t pose
        self.label_rules, self.rules = label_rules, &label_rules.rules
        self.count = self.batch_count = 0
        self.key_tables = []
        self.sets_at.clear()
        self.windows = windows
        self.keeps_timings = windows is not None and windows.latest_launch > 0
        self.past.clear()
        self.listed_at.clear()
        if windows is not None and not enumerating:
            windows.list_past(self.rules, label_rules.targets_of_bits(), self.past)
        elif self.keeps_timings:
            self.listed_at.resize(len(self.owner))
        for pose in range(len(self.owner)):
            self.latest[pose] = NONE
            self.floor[pose] = Floor(-INFINITY, 0)
            self.champion[pose] = Champion(-INFINITY, NONE)
            if enumerating:
                self.key_tables.append(sets := KeyTable(self.rules.critical_words, self.limits, 1))
                self.sets_at.push_back(<void*> sets)
        reserve(self.limits, &self.buffers[10], self.rules.words * sizeof(uint64_t))
        self.blank_state = <uint64_t*> self.buffers[10].data
        memset(self.blank_state, 0, self.rules.words * sizeof(uint64_t))

    cdef int make_room(self, Py_ssize_t labels) except -1 nogil:
        """Make room for so many more labels, and a batch for each pose. The arrays may move."""
        # The vector scan reads a few entries past the last label.
        cdef size_t size = self.count + labels + 8, poses = self.owner.shape[0]
        if size > <size_t> MAX_LABELS:
            with gil:
                raise MemoryError
        reserve(self.limits, &self.buffers[0], size * sizeof(double))
        reserve(self.limits, &self.buffers[1], size * sizeof(double))
        reserve(self.limits, &self.buffers[2], size * sizeof(uint64_t))
        reserve(self.limits, &self.buffers[3], size * sizeof(uint64_t) * self.rules.words)
        reserve(self.limits, &self.buffers[4], size * sizeof(int))
        reserve(self.limits, &self.buffers[5], size * sizeof(int))
        reserve(self.limits, &self.buffers[6], (self.batch_count + poses) * sizeof(Batch))
        self.profit = <double*> self.buffers[0].data
        self.length = <double*> self.buffers[1].data
        self.signature = <uint64_t*> self.buffers[2].data
        self.states = <uint64_t*> self.buffers[3].data
        self.parent = <int*> self.buffers[4].data
        self.pose = <int*> self.buffers[5].data
        self.batches = <Batch*> self.buffers[6].data
        if self.keeps_timings:
            reserve(self.limits, &self.buffers[11], size * sizeof(Timing))
            self.timing = <Timing*> self.buffers[11].data
        return 0

    cdef int sift(self, PoseGroup* group, Beam beam) except -1 nogil:
        """Turn a group's candidates into labels, by the rule for a list, a beam or a proof."""
        if not self.listed_at.empty():
            return self.keep_distinct_timings(group)
        if not self.sets_at.empty():
            return self.keep_distinct(group)
        return self.keep_best(group, beam) if beam.width else self.keep_undominated(group)

    cdef void add_batch(self, const PoseGroup* group) noexcept nogil:
        """Append what a group kept to the labels, as a batch. Groups must come in order."""
        cdef size_t words = self.rules.words, word
        cdef int kept, label
        cdef Batch batch
        if group.end == group.first:
            return
        batch = Batch(
            group.pose, self.count, self.count + group.end - group.first, self.latest[group.pose],
            self.profit[group.first], INFINITY, 0,
        )
        for kept in range(group.first, group.end):
            label = batch.first + kept - group.first
            self.profit[label], self.length[label] = self.profit[kept], self.length[kept]
            self.parent[label], self.pose[label] = self.parent[kept], group.pose
            self.signature[label] = self.signature[kept]
            for word in range(words):
                self.states[label * words + word] = self.states[kept * words + word]
            if self.keeps_timings:
                self.timing[label] = self.timing[kept]
            batch.shortest = min(batch.shortest, self.length[label])
        if batch.earlier != NONE:
            batch.best_so_far = max(batch.best_so_far, self.batches[batch.earlier].best_so_far)
        self.batches[self.batch_count] = batch
        self.latest[group.pose], self.count = self.batch_count, batch.end
        self.batch_count += 1

    cdef int keep_distinct(self, PoseGroup* group) except -1 nogil:
        """Keep the candidates that are the shortest way so far through their set of targets.

        The same set earns the same profit, so no set that can be flown is lost.
        """
        cdef Candidate* candidates = group.candidates
        cdef void* sets = self.sets_at[group.pose]
        cdef int known, index, i, shorter = 0, kept = 0
        cdef double* least
        group.work += 25 * <long long> group.count
        for i in range(group.count):
            self.limits.check()
            self.draft(group.first, &candidates[i], group.pose)
            known = (<KeyTable> sets).count
            index = (<KeyTable> sets).add(label_state(self, group.first))
            least = <double*> key_value(<KeyTable> sets, index)
            if index == known or candidates[i].length < least[0]:
                least[0] = candidates[i].length
                # The pose is known, so its field carries the set's number.
                candidates[shorter] = candidates[i]
                candidates[shorter].pose = index
                shorter += 1
        for i in range(shorter):
            candidates[kept] = candidates[i]
            least = <double*> key_value(<KeyTable> sets, candidates[i].pose)
            kept += candidates[i].length == least[0]
        self.draft_in_order(group, kept)
        return 0

    cdef int keep_distinct_timings(self, PoseGroup* group) except -1 nogil:
        """Keep the candidates that no way so far through their set of targets is as timely as."""
        cdef Candidate* candidates = group.candidates
        cdef vector[Listed]* listed = &self.listed_at[group.pose]
        cdef void* sets = self.sets_at[group.pose]
        cdef int known, index, rival, i, kept = 0
        cdef int* latest
        group.work += 40 * <long long> group.count
        # Of ways with one profit, the shorter come first, and so meet fewer that they would beat.
        sort(candidates, candidates + group.count, BestFirst())
        for i in range(group.count):
            self.limits.check()
            self.draft(group.first, &candidates[i], group.pose)
            known = (<KeyTable> sets).count
            index = (<KeyTable> sets).add(label_state(self, group.first))
            latest = <int*> key_value(<KeyTable> sets, index)
            if index == known:
                latest[0] = NONE
            rival = latest[0]
            while rival != NONE and not is_no_later(
                listed[0][rival].timing, self.timing[group.first]
            ):
                rival = listed[0][rival].earlier
            if rival == NONE:
                listed.push_back(Listed(self.timing[group.first], latest[0]))
                latest[0], candidates[kept] = listed.size() - 1, candidates[i]
                kept += 1
        self.draft_in_order(group, kept)
        return 0

    cdef void draft_in_order(self, PoseGroup* group, int count) noexcept nogil:
        """Make labels of the group's first `count` candidates, the highest profit first."""
        cdef int i
        sort(group.candidates, group.candidates + count, BestFirst())
        for i in range(count):
            self.draft(group.first + i, &group.candidates[i], group.pose)
        group.end = group.first + count

    cdef int keep_undominated(self, PoseGroup* group) except -1 nogil:
        """Keep the candidates that neither an earlier label nor a better candidate dominates.

        Each one that is kept may raise the floor of its pose.
        """
        cdef Candidate* candidates = group.candidates
        cdef int first = group.first, end = first, verdict, i, left = 0
        # Most fall to an earlier batch, and need not be sorted.
        for i in range(group.count):
            self.limits.check()
            self.draft(first, &candidates[i], group.pose)
            verdict = self.scan_earlier(first, group)
            if verdict != DISCARDED:
                # The pose is known, so its field carries the verdict through the sort.
                candidates[left] = candidates[i]
                candidates[left].pose = verdict
                left += 1

        sort(candidates, candidates + left, BestFirst())
        for i in range(left):
            self.limits.check()
            self.draft(end, &candidates[i], group.pose)
            group.work += (end - first) // 8
            if self.scan(end, first, end, candidates[i].pose) != DISCARDED:
                self.raise_floor(end)
                end += 1
        group.end = end
        return 0

    cdef int keep_best(self, PoseGroup* group, Beam beam) except -1 nogil:
        """Keep up to the beam's width of undominated candidates. This may lose the best route.

        They rank by profit less a charge for length. By profit alone, a beam would keep the longest
        labels of each slice.

        A beam that fills up also raises the floor of its pose to its poorest label.
        """
        cdef Candidate* candidates = group.candidates
        cdef Tournament tournament
        cdef int first = group.first, count = tournament.enter(candidates, group.count, beam.rate)
        cdef int kept = 0, new, rival, _
        for _ in range(min(count, TRIES_PER_PLACE * beam.width)):
            new = first + kept
            self.draft(new, &candidates[tournament.next()], group.pose)
            for rival in range(first, new):
                if self.length[rival] <= self.length[new] and self.dominates(rival, new):
                    break
            else:
                kept += self.scan_earlier(new, group) != DISCARDED
            group.work += kept // 2
            if kept == beam.width:
                break
        group.end = first + kept
        for new in range(first, group.end):
            candidates[new - first] = Candidate(
                self.profit[new], self.length[new], self.parent[new], group.pose
            )
        if kept > 1:
            self.draft_in_order(group, kept)
        if kept == beam.width and candidates[kept - 1].profit > self.floor[group.pose].profit:
            self.floor[group.pose] = Floor(candidates[kept - 1].profit, candidates[kept - 1].length)
        return 0

    cdef inline int scan_earlier(self, int new, PoseGroup* group) noexcept nogil:
        """Return the verdict of `scan` on a drafted label, over the settled batches of its pose."""
        cdef int verdict = UNDOMINATED, index = self.latest[group.pose]
        cdef const Batch* batch
        while index != NONE and verdict != DISCARDED:
            batch = &self.batches[index]
            if batch.best_so_far < self.profit[new]:
                break
            group.work += 1 + (batch.end - batch.first) // 16
            verdict, index = self.scan(new, batch.first, batch.end, verdict), batch.earlier
        return verdict

    cdef inline void draft(self, int label, const Candidate* candidate, int pose) noexcept nogil:
        """Write a candidate at the index `label`, with the state that its visit leads to."""
        cdef uint64_t* state = self.states + <Py_ssize_t> label * self.rules.words
        cdef uint64_t signature = 0
        cdef const uint64_t* past
        cdef double leg
        cdef int word, parent = candidate.parent
        self.profit[label], self.length[label] = candidate.profit, candidate.length
        self.parent[label], self.pose[label] = parent, pose
        if self.keeps_timings:
            leg = candidate.length if parent == NONE else self.windows.legs[self.pose[parent], pose]
            self.timing[label] = after_leg(label_timing(self, parent), leg, self.windows.at[pose])
        visit(self.rules, label_state(self, parent), self.owner[pose], state)
        past = self.past_of(label)
        for word in range(self.rules.words if past else 0):
            state[word] &= ~past[word]
        for word in range(self.rules.critical_words):
            signature |= state[word]
        self.signature[label] = signature

    cdef inline const uint64_t* past_of(self, int label) noexcept nogil:
        """Return the bits of a state that no way on from this label can meet, or else NULL."""
        if self.past.empty():
            return NULL
        cdef double clock = self.timing[label].clock if self.keeps_timings else self.length[label]
        cdef size_t step = <size_t> (clock * self.windows.steps_per_length)
        return &self.past[(self.owner[self.pose[label]] * CLOCK_STEPS + step) * self.rules.words]

    cdef inline bint dominates(self, int label, int rival) noexcept nogil:
        """Return whether a label dominates a rival at its pose, which must be no shorter."""
        if self.keeps_timings and not is_no_later(self.timing[label], self.timing[rival]):
            return False
        return state_dominates(
            self.rules, label_state(self, label), label_state(self, rival),
            self.profit[label] - self.profit[rival], self.past_of(rival),
        )

    cdef inline int scan(self, int new, int first, int end, int verdict) noexcept nogil:
        """Test a drafted label against a run of labels in falling order of profit.

        Return the verdict, which goes on from the one given: UNDOMINATED, DISCARDED, or, under the
        ban on two-cycles, the one target to which the labels that dominate it may not return.
        """
        cdef int rival = first - 1, banned, word
        cdef const uint64_t* past = self.past_of(new)
        cdef uint64_t harmless = self.signature[new]  # the bits that a rival may have
        for word in range(self.rules.critical_words if past else 0):
            harmless |= past[word]
        while True:
            rival = next_rival(
                self.profit, self.length, self.signature, rival + 1, end,
                self.profit[new], self.length[new], harmless,
            )
            if rival == end:
                return verdict
            if not self.dominates(rival, new):
                continue
            if not self.label_rules.bans_two_cycles:
                return DISCARDED
            # The rival may not go back to its predecessor. Nothing is lost if the new label may
            # not go there either, or if a second rival can.
            banned = label_target(self, self.parent[rival])
            if (
                banned == label_target(self, self.parent[new])
                or out_of_reach(self, rival, banned)
                or verdict != UNDOMINATED and verdict != banned
            ):
                return DISCARDED
            verdict = banned

    cdef inline void raise_floor(self, int label) noexcept nogil:
        """Raise the floor of a label's pose, if the label remembers no target but its own.

        Such a label dominates any that is no shorter, and is behind it by all that the parity rows
        could make up. The floor lets extension drop those without a scan. Where the launch may be
        late, a length does not say which label is the later, so there is no floor.
        """
        cdef int pose = self.pose[label], word, predecessor
        cdef const Rules* rules = self.rules
        cdef const uint64_t* state = label_state(self, label)
        cdef double profit = self.profit[label]
        cdef Champion* champion = &self.champion[pose]
        if self.keeps_timings:
            return
        for word in range(rules.critical_words):
            if state[word] != rules.mark[self.owner[pose] * rules.words + word]:
                return
        for word in range(rules.critical_words, rules.words):
            profit += weigh(rules, word, state[word] & ~rules.paying[word])
        profit -= pending_bonus(rules, rules.paying)
        if profit <= self.floor[pose].profit:
            return
        self.floor[pose].length = max(self.floor[pose].length, self.length[label])
        if self.label_rules.bans_two_cycles:
            # It takes two such labels, with different predecessors.
            predecessor = label_target(self, self.parent[label])
            if predecessor != champion.predecessor:
                self.floor[pose].profit = min(profit, champion.profit)
            if profit > champion.profit:
                champion[0] = Champion(profit, predecessor)
        else:
            self.floor[pose].profit = profit

    def completion_bounds(self, int steps, double reach, looser=None):
        """Return the most that a route can earn from each pose on, itself included, by length left.

        The table is by step and pose, for labels that run the other way from these. Row i holds for
        lengths under `(i + 1) * budget / (steps - 1)`. Each entry is the best label that fits, with
        every bonus that it could still earn. These labels ran up to the length `reach`; past that,
        only the `looser` bounds are known.
        """
        cdef Py_ssize_t poses = len(self.owner), pose
        cdef double[:, ::1] best = np.full((steps, poses), -INFINITY)
        cdef double scale = (steps - 1) / self.budget
        cdef int label, step
        with nogil:
            for label in range(self.count):
                step, pose = <int> (self.length[label] * scale), self.pose[label]
                best[step, pose] = max(
                    best[step, pose],
                    self.profit[label] + pending_bonus(self.rules, label_state(self, label)),
                )
            for step in range(1, steps):
                for pose in range(poses):
                    best[step, pose] = max(best[step, pose], best[step - 1, pose])
        bounds = np.asarray(best)
        if reach < self.budget:
            step = <int> (reach * scale)
            bounds[step:] = INFINITY if looser is None else looser[step:]
        return bounds


cdef inline bint out_of_reach(LabelStore store, int label, int target) noexcept nogil:
    """Return whether a label could not go back to its predecessor `target` even without the ban."""
    cdef int word
    cdef const Rules* rules = store.rules
    if target == NONE or (
        store.length[label] + store.detour[store.pose[label], target] > store.budget
    ):
        return True
    for word in range(rules.critical_words):
        if label_state(store, label)[word] & rules.mark[target * rules.words + word]:
            return True
    return False
