"""Chained Lin-Kernighan, which reorders one route to shorten it by the least legs between targets.

A move is a chain of 2-opt moves, of which only the whole need gain (Lin and Kernighan, 1973). A
kick is a double bridge, which no such chain can undo (Martin, Otto and Felten, 1991). Its cuts are
found by random walks, as by Applegate, Cook and Rohe (2003).
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from dtop.base._limits cimport Limits
from dtop.search._least_legs cimport LeastLegs, least_between
from dtop.search.local._random cimport below

import numpy as np

# More of any of these finds more from each stop, and leaves time for fewer kicks.
cdef enum:
    CANDIDATES = 9  # nodes that a chain may join to each node
    DIRECTIONS = 7  # of those, the most that are chosen for their direction
    WIDEST = 4  # choices for the first link of a chain; later links have half as many, down to one
    DEEPEST = 12  # links in a chain

# A candidate screens a node that is this many times nearer to it than to the node whose list it is
# in. More lists more nodes of one direction.
cdef double SCREEN = 1.05
cdef int KICK_WALK = 12  # steps between a kick's cuts; longer kicks reach further, and fail more


cdef struct Choice:
    int joined, freed  # the node to join, and the one that its broken leg frees
    double gain


@cython.final
cdef class LinKernighan:
    """The search on one route, as a cycle of nodes: its stops, the end and the start.

    The leg from the end to the start is *fixed*, and is never broken.
    """

    cdef Limits limits
    cdef uint64_t random
    cdef LeastLegs least
    cdef const int[::1] targets
    cdef const double[:, ::1] depot_legs  # for the end and the start, by node
    cdef int stops, nodes
    cdef double least_gain
    cdef vector[int] candidates  # for each node, nearest first, and then -1
    cdef vector[int] order, position
    cdef vector[pair[int, int]] reversals  # since the last order that was kept
    cdef vector[int] waiting  # the nodes from which a chain is still to be tried
    cdef vector[char] is_waiting
    cdef int[2 * DEEPEST] joined  # the two ends of each leg that the chain has made so far
    cdef double best_gain
    cdef size_t best_reversals
    cdef readonly long long work

    def __init__(self, graph, visits, uint64_t seed, Limits limits):
        cdef int node
        targets = np.array(visits, np.intc)
        self.limits, self.random, self.least, self.targets = limits, seed, graph.least_legs, targets
        self.stops, self.nodes, self.least_gain = len(visits), len(visits) + 2, 1e-12 * graph.budget
        depot_legs = np.zeros((2, self.nodes))
        for row, legs in zip(depot_legs, (graph.to_end, graph.from_start)):
            row[: self.stops] = graph.least_by_target(legs)[targets]
        self.depot_legs = depot_legs
        self.order = self.position = range(self.nodes)
        self.is_waiting.resize(self.nodes)
        self.candidates.assign(self.nodes * CANDIDATES, -1)
        self.find_candidates(graph.neighbours)
        for node in range(self.nodes):
            self.wake(node)

    cdef int find_candidates(self, const int[:, ::1] neighbours) except -1 nogil:
        """List each node's candidates: one for each direction, and then its nearest nodes."""
        cdef vector[int] node_of = vector[int](neighbours.shape[0], -1), unscreened
        cdef int node, near, i
        for node in range(self.stops):
            node_of[self.targets[node]] = node
        for node in range(self.nodes):
            self.limits.check()
            self.list_rivals(node, neighbours, node_of, unscreened)
            self.list_each_direction(node, unscreened)
            for i in range(1, neighbours.shape[1] if node < self.stops else 0):
                near = node_of[neighbours[self.targets[node], i]]
                if near >= 0 and not self.add_candidate(node, near):
                    break
        return 0

    cdef void list_rivals(
        self, int node, const int[:, ::1] neighbours, const vector[int]& node_of,
        vector[int]& rivals,
    ) noexcept nogil:
        """Put in `rivals` the nodes from which a node's candidates are chosen.

        All pairs are dear where legs have no table, so a stop with no far leg gets its neighbours.
        """
        cdef int rival, i
        cdef double reach
        rivals.clear()
        if self.least.table == NULL and node < self.stops:
            rival = neighbours[self.targets[node], neighbours.shape[1] - 1]
            reach = least_between(self.least, self.targets[node], rival)
            if reach > max(
                self.leg(node, self.beside(node, True)), self.leg(node, self.beside(node, False))
            ):
                for i in range(1, neighbours.shape[1]):
                    if node_of[neighbours[self.targets[node], i]] >= 0:
                        rivals.push_back(node_of[neighbours[self.targets[node], i]])
                rivals.push_back(self.stops)
                rivals.push_back(self.stops + 1)
                return
        for rival in range(self.nodes):
            if rival != node and not self.is_fixed(node, rival):
                rivals.push_back(rival)

    cdef void list_each_direction(self, int node, vector[int]& unscreened) noexcept nogil:
        """Add as candidates the nearest node, then the nearest that it does not screen, and so on.

        The nearest few alone would never lead out of a cluster. `unscreened` has the rivals, and is
        used up.
        """
        cdef int nearest = -1, rival, screen, _
        cdef size_t kept
        for _ in range(DIRECTIONS):
            screen, nearest, kept = nearest, -1, 0
            self.work += unscreened.size() // 3
            for rival in unscreened:
                if screen < 0 or rival != screen and (
                    SCREEN * self.leg(screen, rival) >= self.leg(node, rival)
                ):
                    unscreened[kept], kept = rival, kept + 1
                    if nearest < 0 or self.leg(node, rival) < self.leg(node, nearest):
                        nearest = rival
            unscreened.resize(kept)
            if nearest < 0:
                return
            self.add_candidate(node, nearest)

    cdef bint add_candidate(self, int node, int near) noexcept nogil:
        """Add a candidate to a node's list in order of length, and say whether there was room."""
        cdef int* listed = &self.candidates[node * CANDIDATES]
        cdef int i
        if listed[CANDIDATES - 1] >= 0:
            return False
        for i in range(CANDIDATES):
            if listed[i] == near:
                return True
        for i in range(CANDIDATES):
            if near >= 0 and (listed[i] < 0 or self.leg(node, near) < self.leg(node, listed[i])):
                listed[i], near = near, listed[i]
        return True

    @property
    def visits(self):
        """Return the targets in their present order, from the start to the end."""
        cdef int node = self.nodes - 1
        cdef bint forward = self.beside(node, True) != self.stops
        visits = []
        for _ in range(self.stops):
            node = self.beside(node, forward)
            visits.append(self.targets[node])
        return tuple(visits)

    def improve(self, int kicks):
        """Descend to a local optimum. Then kick it so many times, and undo each kick that loses.

        A route with fewer than 8 stops is not kicked.
        """
        cdef int _
        cdef double loss
        with nogil:
            self.settle()
            for _ in range(kicks if self.stops >= 8 else 0):
                self.reversals.clear()
                loss = self.kick()
                if self.settle() < loss:
                    self.undo_to(0)

    cdef inline double leg(self, int tail, int head) noexcept nogil:
        """Return the least length between two nodes."""
        if max(tail, head) >= self.stops:
            return self.depot_legs[max(tail, head) - self.stops, min(tail, head)]
        return least_between(self.least, self.targets[tail], self.targets[head])

    cdef inline bint is_fixed(self, int tail, int head) noexcept nogil:
        return min(tail, head) >= self.stops

    cdef inline int beside(self, int node, bint forward) noexcept nogil:
        """Return the next node of the cycle, or the previous one."""
        cdef int index = self.position[node] + (1 if forward else self.nodes - 1)
        return self.order[index - self.nodes if index >= self.nodes else index]

    cdef inline void wake(self, int node) noexcept nogil:
        """Queue a node, so that chains are tried from it again."""
        if not self.is_waiting[node]:
            self.is_waiting[node] = True
            self.waiting.push_back(node)

    cdef void turn(self, int first, int count) noexcept nogil:
        """Reverse so many nodes from a position on, round the end of the array if need be."""
        cdef int last = (first + count - 1) % self.nodes, left, right, _
        cdef int* order = self.order.data()
        cdef int* position = self.position.data()
        for _ in range(count // 2):
            left, right = order[first], order[last]
            order[first], order[last], position[right], position[left] = right, left, first, last
            first = first + 1 if first + 1 < self.nodes else 0
            last = last - 1 if last else self.nodes - 1
        self.work += 2 + count // 8

    cdef inline void reverse(self, int first, int count) noexcept nogil:
        """Reverse so many nodes from a position on, and note it for `undo_to`."""
        self.reversals.push_back(pair[int, int](first, count))
        self.turn(first, count)

    cdef inline void reverse_between(self, int first, int last) noexcept nogil:
        """Reverse the nodes from one to another, or the rest if fewer: the cycle is the same."""
        cdef int count = (self.position[last] - self.position[first] + self.nodes) % self.nodes + 1
        if 2 * count <= self.nodes:
            self.reverse(self.position[first], count)
        else:
            self.reverse((self.position[last] + 1) % self.nodes, self.nodes - count)

    cdef void undo_to(self, size_t count) noexcept nogil:
        """Undo the latest reversals until only `count` are left."""
        while self.reversals.size() > count:
            self.turn(self.reversals.back().first, self.reversals.back().second)
            self.reversals.pop_back()

    cdef double settle(self) except -1 nogil:
        """Try chains from the waiting nodes until none gains, and return the gain."""
        cdef double gained = 0
        cdef size_t next_up = 0, before
        cdef int anchor, loose, side, i
        while next_up < self.waiting.size():
            self.limits.check()
            anchor, next_up = self.waiting[next_up], next_up + 1
            self.is_waiting[anchor] = False
            for side in range(2):
                loose, before = self.beside(anchor, side), self.reversals.size()
                self.best_gain = self.least_gain
                if not self.is_fixed(anchor, loose) and self.extend(
                    0, anchor, loose, self.leg(anchor, loose)
                ):
                    self.undo_to(self.best_reversals)
                    gained += self.best_gain
                    self.wake(anchor)
                    for i in range(2 * <int> (self.best_reversals - before)):
                        self.wake(self.joined[i])
                    self.wake(self.beside(anchor, True))
                    self.wake(self.beside(anchor, False))
                    break
        self.waiting.clear()
        return gained

    cdef bint extend(self, int depth, int anchor, int loose, double gain) noexcept nogil:
        """Add a link to the chain, go on from it, and say whether some chain has gained.

        The leg from `anchor` to `loose` counts as broken, and `gain` is what the chain has saved
        with it broken. After a gain, the caller undoes the reversals past `best_reversals`.
        """
        cdef Choice[WIDEST] choices
        cdef Choice choice
        cdef bint forward = self.beside(anchor, True) == loose
        cdef int width = max(WIDEST >> depth, 1), count = 0, i, j
        cdef size_t before = self.reversals.size()
        memset(choices, 0, sizeof(choices))
        for i in range(CANDIDATES):
            choice.joined = self.candidates[loose * CANDIDATES + i]
            if choice.joined < 0 or gain - self.leg(loose, choice.joined) <= self.best_gain:
                break
            self.work += 3
            choice.freed = self.beside(choice.joined, not forward)
            if choice.joined == anchor or choice.freed == loose or self.must_stay(depth, &choice):
                continue
            choice.gain = gain - self.leg(loose, choice.joined)
            choice.gain += self.leg(choice.joined, choice.freed)
            for j in range(count):
                if choice.gain > choices[j].gain:
                    choices[j], choice = choice, choices[j]
            if count < width:
                choices[count], count = choice, count + 1
        for i in range(count):
            choice = choices[i]
            self.joined[2 * depth], self.joined[2 * depth + 1] = loose, choice.joined
            if forward:
                self.reverse_between(loose, choice.freed)
            else:
                self.reverse_between(choice.freed, loose)
            if choice.gain - self.leg(choice.freed, anchor) > self.best_gain:
                self.best_gain = choice.gain - self.leg(choice.freed, anchor)
                self.best_reversals = self.reversals.size()
            if depth + 1 < DEEPEST:
                self.extend(depth + 1, anchor, choice.freed, choice.gain)
            if self.best_gain > self.least_gain:
                return True
            self.undo_to(before)
        return False

    cdef inline bint must_stay(self, int depth, const Choice* choice) noexcept nogil:
        """Say whether the leg that the choice would break is fixed, or was made by this chain."""
        cdef int i
        for i in range(2 * depth):
            if self.joined[i] == choice.joined and self.joined[i ^ 1] == choice.freed:
                return True
        return self.is_fixed(choice.joined, choice.freed)

    cdef double kick(self) noexcept nogil:
        """Make a double bridge, and return the length that it adds; or do nothing, and return 0.

        It cuts after four near nodes, and puts the three parts between them in reverse order.
        """
        cdef int[4] cuts
        cdef int node = below(&self.random, self.nodes), i, j, step, index
        cdef double added = 0
        self.work += 8 * KICK_WALK
        for i in range(4):
            for _ in range(KICK_WALK):
                step = self.candidates[node * CANDIDATES + below(&self.random, CANDIDATES)]
                node = step if step >= 0 else node
            index = self.position[node]
            for j in range(i):
                if index == cuts[j]:
                    return 0
                if index < cuts[j]:
                    cuts[j], index = index, cuts[j]
            cuts[i] = index
        for i in range(4):
            if self.is_fixed(self.order[cuts[i]], self.beside(self.order[cuts[i]], True)):
                return 0
        for i in range(4):
            node, step = self.order[cuts[i]], self.beside(self.order[cuts[i]], True)
            added += self.leg(node, self.beside(self.order[cuts[i ^ 2]], True))
            added -= self.leg(node, step)
            self.wake(node)
            self.wake(step)
        for i in range(3):
            self.reverse(cuts[i] + 1, cuts[i + 1] - cuts[i])
        self.reverse(cuts[0] + 1, cuts[3] - cuts[0])
        return added
