"""The arcs between poses, measured a block at a time when pricing first needs them."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset
from libcpp.vector cimport vector

from dtop.base._limits cimport reserve
from dtop.search._legs cimport Legs
from dtop.search._timing cimport Window, leg_with_wait

import numpy as np

cdef double FITS = 1 + 1e-14  # budgets; the excess covers what dividing by the budget may round


cdef int index_of_least(const double* values, int count, int stride) noexcept nogil:
    """Return which of `count` values, `stride` apart, is the least."""
    cdef int best = 0, i
    for i in range(1, count):
        if values[i * stride] < values[best * stride]:
            best = i
    return best


@cython.final
@cython.no_gc_clear
cdef class ArcStore:
    """The lengths of the arcs, as shares of the budget, and which of them the LP has.

    A *block* has the arcs from one site to another, by tail and then by head. An arc is known by
    its index. One that is in no plan worth finding is infinitely long. For a folded vehicle type,
    only blocks from a later site to an earlier one are used.
    """

    def __init__(self, network, Limits limits):
        self.limits, self.targets = limits, network.targets
        self.vehicle_types = network.vehicle_types
        self.first_pose, self.site, self.mirror = network.first_pose, network.site, network.mirror
        self.from_start, self.to_end = network.from_start, network.to_end
        self.least_from_start, self.least_to_end = network.least_from_start, network.least_to_end
        self.windows = network.windows
        self.legs = [graph.legs for graph in network.instance.graphs]
        for legs in self.legs:
            self.legs_of.push_back(<void*> legs)
        self.budgets = [graph.budget for graph in network.instance.graphs]
        self.folded = network.folded.tolist()
        self.scratch.resize(np.diff(network.first_pose).max() ** 2)
        shape = self.vehicle_types * (self.targets + 1), self.targets + 1
        limits.charge(shape[0] * shape[1] * sizeof(int))
        self.charged = shape[0] * shape[1] * sizeof(int)
        self.block_at = np.zeros(shape, np.intc)
        self.count = 1  # 0 marks a block that is not fetched

    def __dealloc__(self):
        if self.limits is not None:
            self.limits.release(&self.lengths)
            self.limits.release(&self.in_use)
            self.limits.refund(self.charged)

    cdef int fetch(self, int vehicle_type, int origin, int goal) except -2 nogil:
        """Return the index of a block's first arc, or RULED_OUT. Measure the block if it is new.

        `origin` and `goal` are nodes. An arc is ruled out at once if even the shortest route over
        it would pass the budget.
        """
        cdef int base = vehicle_type * (self.targets + 1), i, j
        if self.block_at[base + origin, goal] != UNFETCHED:
            return self.block_at[base + origin, goal]
        cdef int tail = self.first_pose[base + origin], rows = pose_count(self, base + origin)
        cdef int head = self.first_pose[base + goal], columns = pose_count(self, base + goal)
        cdef bint any_fits = False
        self.limits.check()
        if self.count + rows * columns >= 1LL << 31:
            with gil:
                raise MemoryError
        reserve(self.limits, &self.lengths, (self.count + rows * columns) * sizeof(double))
        reserve(self.limits, &self.in_use, self.count + rows * columns)
        cdef double* block = <double*> self.lengths.data + self.count
        cdef double to_head
        self.measure(vehicle_type, origin, goal, block)
        self.work += 20 * rows * columns
        for i in range(rows):
            for j in range(columns):
                # No route over the arc is shorter than the shortest ways to it and on from it.
                to_head = self.least_from_start[tail + i] + block[i * columns + j]
                if to_head + self.least_to_end[head + j] <= FITS:
                    any_fits = True
                else:
                    block[i * columns + j] = INFINITY
        self.block_at[base + origin, goal] = self.count if any_fits else RULED_OUT
        if any_fits:
            memset(<char*> self.in_use.data + self.count, 0, rows * columns)
            self.count += rows * columns
        return self.block_at[base + origin, goal]

    cdef void measure(self, int vehicle_type, int origin, int goal, double* block) noexcept nogil:
        """Write the lengths of a block. A folded arc gets the shorter of its two directions.

        With windows, an arc has the wait that no route over it can avoid, or is always too late.
        """
        cdef int base = vehicle_type * (self.targets + 1), i, j, back
        cdef int tail = self.first_pose[base + origin], rows = pose_count(self, base + origin)
        cdef int head = self.first_pose[base + goal], columns = pose_count(self, base + goal)
        if origin == self.targets or goal == self.targets:
            for i in range(rows * columns):
                block[i] = self.to_end[tail + i] if goal > origin else self.from_start[head + i]
            return
        (<Legs> self.legs_of[vehicle_type]).fill(origin, goal, block)
        for i in range(rows if self.windows is not None else 0):
            for j in range(columns):
                block[i * columns + j] = leg_with_wait(
                    block[i * columns + j],
                    Window(self.windows[tail + i, 0], self.windows[tail + i, 1]),
                    Window(self.windows[head + j, 0], self.windows[head + j, 1]),
                )
        if self.folded[vehicle_type]:
            (<Legs> self.legs_of[vehicle_type]).fill(goal, origin, self.scratch.data())
            for i in range(rows):
                for j in range(columns):
                    back = (self.mirror[head + j] - head) * rows + self.mirror[tail + i] - tail
                    block[i * columns + j] = min(block[i * columns + j], self.scratch[back])
        for i in range(rows * columns):
            block[i] /= self.budgets[vehicle_type]

    cdef int find(self, int tail, int head) except -2 nogil:
        """Return the index of the arc between two poses, or RULED_OUT."""
        cdef int origin = self.site[tail], goal = self.site[head], sites = self.targets + 1
        cdef int arc = self.fetch(origin // sites, origin % sites, goal % sites)
        if arc == RULED_OUT:
            return RULED_OUT
        arc += (tail - self.first_pose[origin]) * pose_count(self, goal)
        arc += head - self.first_pose[goal]
        return arc if (<double*> self.lengths.data)[arc] < INFINITY else RULED_OUT

    def lengths_of(self, const int[::1] tails, const int[::1] heads):
        """Return the length of each arc, which is infinite if it is ruled out."""
        cdef double[::1] lengths = np.empty(tails.shape[0])
        cdef int i, arc
        with nogil:
            for i in range(tails.shape[0]):
                arc = self.find(tails[i], heads[i])
                lengths[i] = INFINITY if arc == RULED_OUT else (<double*> self.lengths.data)[arc]
        return np.asarray(lengths)

    def shortest_of_blocks(self, const int[::1] origins, const int[::1] goals):
        """Return the tails and the heads of each block's shortest arc from each pose, and to each.

        The blocks are given by their sites. An arc may be listed twice.
        """
        cdef vector[int] tails, heads
        cdef int sites = self.targets + 1, block, origin, goal, first, rows, columns, row, column
        cdef const double* lengths
        with nogil:
            for block in range(origins.shape[0]):
                origin, goal = origins[block], goals[block]
                first = self.fetch(origin // sites, origin % sites, goal % sites)
                if first == RULED_OUT:
                    continue
                lengths = <double*> self.lengths.data + first
                rows, columns = pose_count(self, origin), pose_count(self, goal)
                for row in range(rows):
                    tails.push_back(self.first_pose[origin] + row)
                    column = index_of_least(lengths + row * columns, columns, 1)
                    heads.push_back(self.first_pose[goal] + column)
                for column in range(columns):
                    row = index_of_least(lengths + column, rows, columns)
                    tails.push_back(self.first_pose[origin] + row)
                    heads.push_back(self.first_pose[goal] + column)
        return np.array(tails, np.intc), np.array(heads, np.intc)

    def mark(self, const int[::1] tails, const int[::1] heads, bint in_use):
        """Note that arcs have entered the LP, or left it."""
        cdef int i, arc
        for i in range(tails.shape[0]):
            arc = self.find(tails[i], heads[i])
            if arc != RULED_OUT:
                (<char*> self.in_use.data)[arc] = in_use
