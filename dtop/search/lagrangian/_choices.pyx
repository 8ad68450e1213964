"""Each place's best arcs under the prices, and the bound that those prove.

An arc's profit is the score of its tail, plus its tail's potential, less its head's, less the rate
for its length. A cut charges its price to the arcs from its anchor, and pays it to those that leave
its set. A departure also earns the rate for one budget.

Along a route the potentials cancel, the length costs no more than the departure earns, and the cuts
pay no less than they charge. So a plan's score is at most the profit of its arcs, and that is at
most what each place gets from its best arc.
"""

cimport cython
from libc.math cimport INFINITY

from dtop.base._limits cimport reserve
from dtop.search._legs cimport Legs

import numpy as np

from dtop.base import tolerances

cdef double CANCELLATION = tolerances.CANCELLATION


@cython.final
@cython.no_gc_clear
cdef class BestArcs:
    """The potentials and the rates, and the arcs that are nearly the best at them."""

    def __init__(self, near, ExitCuts cuts, double rate, Limits limits):
        """Start with no potentials, and this rate for each vehicle type."""
        whole, graphs = near.whole, near.whole.instance.graphs
        self.limits, self.cuts = limits, cuts
        self.targets, self.vehicle_types = whole.targets, whole.vehicle_types
        self.legs = [graph.legs for graph in graphs]
        for legs in self.legs:
            self.legs_of.push_back(<void*> legs)
        self.budgets = [graph.budget for graph in graphs]
        self.reachable = np.array([graph.reachable for graph in graphs])
        self.first_pose, self.place = whole.first_pose, whole.place
        self.vehicle_type, self.scores = whole.vehicle_type, whole.scores
        self.from_start, self.to_end = whole.from_start, whole.to_end
        self.visit_limits = whole.visit_limits
        self.neighbours, self.least_legs = near.neighbours, near.least_legs
        self.to_hub = near.to_hub
        # No far arc ends at a depot.
        by_site = np.pad(near.from_hub, ((0, 0), (0, 1)), constant_values=1e100).ravel()
        self.from_hub = by_site[whole.site]
        self.potentials, self.rates = np.zeros(len(whole.site)), np.full(len(graphs), rate)
        self.tolls, self.far_bonuses = np.zeros((2, whole.places))
        # This is a rough count of the bytes for each neighbour and each pose, with their arcs.
        limits.charge(40 * near.neighbours.size + 400 * len(whole.site))
        self.charged = 40 * near.neighbours.size + 400 * len(whole.site)
        self.bonuses = np.zeros(near.neighbours.shape)
        self.block_at = np.full(near.neighbours.shape, -1, np.intp)

    def __dealloc__(self):
        if self.limits is not None:
            self.limits.release(&self.blocks)
            self.limits.refund(self.charged)

    def near_arcs(self):
        """Return the tails and the heads of the kept arcs between targets."""
        cdef Choice choice
        arcs = [
            (choice.tail, choice.head) for choice in self.kept
            if choice.head != HUB
            and max(self.place[choice.tail], self.place[choice.head]) < self.targets
        ]
        return np.array(arcs, np.intc).reshape(-1, 2).T.copy()

    def choose(self, double margin):
        """Keep each place's arcs within `margin` of its best, and return the bound."""
        cdef int place, vehicle_type
        cdef double bound = 0, size = 0
        self.margin = margin
        with nogil:
            self.settle_prices()
            self.price_cuts()
            self.kept.clear()
            self.link_heads.clear()
            self.first_choice.assign(1, 0)
            self.first_link.assign(1, 0)
            for place in range(self.targets + self.vehicle_types):
                self.limits.check()
                self.best = staying_profit(self, place)
                if place >= self.targets:
                    self.offer_departures(place - self.targets)
                for vehicle_type in range(self.vehicle_types if place < self.targets else 0):
                    if self.reachable[vehicle_type, place]:
                        self.offer_exits(vehicle_type, place)
                self.keep_offers()
                bound += self.best * self.visit_limits[1, place]
                size += abs(self.best) + self.tolls[place] + self.far_bonuses[place]
        size += np.abs(self.potentials).sum() + np.sum(self.scores) + np.sum(self.rates)
        size *= np.max(self.visit_limits)
        return bound + CANCELLATION * (self.scores.shape[0] + self.cuts.cuts.size() + 8) * size

    cdef void settle_prices(self) noexcept nogil:
        """Raise each potential until the way to its pose from the hub has no profit.

        A far arc then has no more profit than its tail's way to the hub.
        """
        cdef int site, pose
        cdef double floor
        self.lowest.assign(self.first_pose.shape[0] - 1, INFINITY)
        self.highest.assign(self.lowest.size(), -INFINITY)
        for site in range(<int> self.lowest.size()):
            for pose in range(self.first_pose[site], self.first_pose[site + 1]):
                floor = -self.rates[self.vehicle_type[pose]] * self.from_hub[pose]
                self.potentials[pose] = max(self.potentials[pose], floor)
                self.lowest[site] = min(self.lowest[site], self.potentials[pose])
                self.highest[site] = max(self.highest[site], self.potentials[pose])

    cdef void price_cuts(self) noexcept nogil:
        """Work out the tolls and the bonuses. A far arc counts as leaving every set."""
        cdef vector[int] last_set = vector[int](self.targets, -1)
        cdef int cut, target, vehicle_type, rank
        cdef double price
        self.tolls[:] = 0
        self.far_bonuses[:] = 0
        self.bonuses[:, :, :] = 0
        for cut in range(<int> self.cuts.cuts.size()):
            price = self.cuts.cuts[cut].price
            if price <= 0:
                continue
            self.tolls[self.cuts.cuts[cut].anchor] += price
            for target in self.cuts.sets[cut]:
                last_set[target] = cut
                self.far_bonuses[target] += price
            for target in self.cuts.sets[cut]:
                for vehicle_type in range(self.vehicle_types):
                    for rank in range(self.neighbours.shape[2]):
                        self.bonuses[vehicle_type, target, rank] += price * (
                            last_set[self.neighbours[vehicle_type, target, rank]] != cut
                        )

    cdef inline void offer(self, int tail, int head, double length, double profit) noexcept nogil:
        """Note an arc of the present place, unless it is already too far under the best."""
        if profit > self.best - self.margin:
            self.best = max(self.best, profit)
            self.offered.push_back(Choice(tail, head, 0, length))
            self.offered_profits.push_back(profit)

    cdef int offer_exits(self, int vehicle_type, int target) except -1 nogil:
        """Offer a target's arcs to its neighbours, the hub and the end."""
        cdef int base = vehicle_type * (self.targets + 1), site = base + target
        cdef int end = self.first_pose[base + self.targets], rank, goal, tail, head
        cdef double visit = self.scores[target] - self.tolls[target], gain, length
        cdef double rate = self.rates[vehicle_type]
        cdef const double* potentials = &self.potentials[0]
        cdef const double* legs
        self.work += 2 * self.neighbours.shape[2]
        for rank in range(self.neighbours.shape[2]):
            goal = base + self.neighbours[vehicle_type, target, rank]
            gain = visit + self.bonuses[vehicle_type, target, rank]
            length = self.least_legs[vehicle_type, target, rank]
            if length == INFINITY or (
                gain + self.highest[site] - self.lowest[goal] - rate * length
                <= self.best - self.margin
            ):
                continue
            legs = self.block(vehicle_type, target, rank)
            for tail in range(self.first_pose[site], self.first_pose[site + 1]):
                for head in range(self.first_pose[goal], self.first_pose[goal + 1]):
                    length, legs = legs[0], legs + 1
                    self.offer(
                        tail, head, length,
                        gain + potentials[tail] - potentials[head] - rate * length,
                    )
        gain, length = visit + self.far_bonuses[target], self.to_hub[vehicle_type, target]
        for tail in range(self.first_pose[site], self.first_pose[site + 1]):
            self.offer(tail, HUB, length, gain + potentials[tail] - rate * length)
        for tail in range(self.first_pose[site], self.first_pose[site + 1]):
            length = self.to_end[tail]
            self.offer(tail, end, length, gain + potentials[tail] - potentials[end] - rate * length)
        return 0

    cdef void offer_departures(self, int vehicle_type) noexcept nogil:
        """Offer a depot's arcs to all poses. Their lengths are less the budget that they bring."""
        cdef int base = vehicle_type * (self.targets + 1), head
        cdef int start = self.first_pose[base + self.targets]
        cdef double length, rate = self.rates[vehicle_type]
        for head in range(self.first_pose[base], start):
            length = self.from_start[head] - 1
            self.offer(
                start, head, length, self.potentials[start] - self.potentials[head] - rate * length
            )

    cdef const double* block(self, int vehicle_type, int target, int rank) except NULL nogil:
        """Return the lengths of the arcs to a neighbour, by tail and then by head."""
        cdef int goal = self.neighbours[vehicle_type, target, rank], i
        cdef const int* first_pose = &self.first_pose[vehicle_type * (self.targets + 1)]
        cdef int size = first_pose[target + 1] - first_pose[target]
        cdef double* lengths
        size *= first_pose[goal + 1] - first_pose[goal]
        self.work += size
        if self.block_at[vehicle_type, target, rank] < 0:
            reserve(self.limits, &self.blocks, (self.blocks_used + size) * sizeof(double))
            lengths = <double*> self.blocks.data + self.blocks_used
            (<Legs> self.legs_of[vehicle_type]).fill(target, goal, lengths)
            for i in range(size):
                lengths[i] /= self.budgets[vehicle_type]
            self.block_at[vehicle_type, target, rank] = self.blocks_used
            self.blocks_used += size
            self.work += 20 * size
        return <double*> self.blocks.data + self.block_at[vehicle_type, target, rank]

    cdef void keep_offers(self) noexcept nogil:
        """Keep the present place's offers that are near its best, and number their links."""
        cdef int goal
        cdef size_t i, first_link = self.link_heads.size()
        for i in range(self.offered.size()):
            if self.offered_profits[i] > self.best - self.margin:
                goal = HUB if self.offered[i].head == HUB else self.place[self.offered[i].head]
                if self.link_heads.size() == first_link or self.link_heads.back() != goal:
                    self.link_heads.push_back(goal)
                self.offered[i].link = self.link_heads.size() - 1
                self.kept.push_back(self.offered[i])
        self.first_choice.push_back(self.kept.size())
        self.first_link.push_back(self.link_heads.size())
        self.offered.clear()
        self.offered_profits.clear()
