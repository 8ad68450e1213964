"""The flows of soft choices, and the steps by which prices mend the rows that those break.

Each row asks that two flows be equal, or one no greater. Its price moves by the heat times their
difference over their sum, which is near to the step that would mend that row by itself.
"""

cimport cython
from libc.math cimport exp
from libcpp.vector cimport vector

from dtop.search.lagrangian._choices cimport HUB, Choice, BestArcs, staying_profit
from dtop.search.lagrangian._exit_cuts cimport ExitCut, ExitCuts

import numpy as np

cdef double STEP = 0.5  # of a row's own best step, since all rows move at once
cdef double MOMENTUM = 0.7  # of the last step; more converges sooner, and swings more
cdef double FAINT = 0.01  # flow; a row with much less than this hardly moves its price
# Heats that a price may move before the arcs are chosen again. Further, and those left out matter.
cdef double REACH = 2
cdef double LEAST_FLOW = 1e-3  # of a link that cuts and rounding are told of
cdef double LEAST_EXPONENT = -40  # Smaller flows would only slow the arithmetic.


cdef inline double imbalance(double more, double less) noexcept nogil:
    return (more - less) / (more + less + FAINT)


cdef inline void move(
    double* price, double* speed, double step, double anchor, double reach, double floor
) noexcept nogil:
    """Move a price by a step and its momentum, within `reach` of `anchor` and not under `floor`."""
    cdef double moved = price[0] + MOMENTUM * speed[0] + STEP * step
    moved = max(min(moved, anchor + reach), anchor - reach, floor)
    speed[0], price[0] = moved - price[0], moved


@cython.final
cdef class SoftFlows:
    """The flows on the arcs that the places have kept, as of the last sweep."""

    cdef BestArcs choices
    cdef ExitCuts cuts
    cdef vector[vector[int]] exits  # by cut: the links that leave its set
    cdef vector[double] bonuses, flows  # by link
    cdef vector[double] weights  # by choice
    cdef vector[double] tolls, visited  # by place
    cdef vector[double] inflows, outflows, speeds, first_potentials  # by pose
    cdef vector[double] first_prices  # by cut
    # By vehicle type: the length flown past the budgets, and the first two moments of the legs.
    cdef vector[double] excesses, lengths, squares
    cdef vector[double] rate_speeds, first_rates
    cdef readonly long long work

    def __init__(self, BestArcs choices):
        self.choices, self.cuts = choices, choices.cuts
        self.speeds.resize(choices.potentials.shape[0])
        self.rate_speeds.resize(choices.vehicle_types)
        self.visited.resize(choices.scores.shape[0])

    @property
    def visits(self):
        """Return the flow through each target."""
        return np.array(<double[:self.choices.targets]> self.visited.data())

    def link_flows(self):
        """Return the lower target, the higher and the flow of each link with some, by direction."""
        if self.flows.empty():
            return np.zeros(0, np.intc), np.zeros(0, np.intc), np.zeros(0)
        counts = np.diff(<int[:self.choices.first_link.size()]> self.choices.first_link.data())
        tails = np.arange(len(counts), dtype=np.intc).repeat(counts)
        heads = np.asarray(<int[:self.flows.size()]> self.choices.link_heads.data())
        flows = np.asarray(<double[:self.flows.size()]> self.flows.data())
        lows, highs = np.minimum(tails, heads), np.maximum(tails, heads)
        kept = (lows != HUB) & (highs < self.choices.targets) & (flows > LEAST_FLOW)
        return lows[kept], highs[kept], flows[kept]

    def sweep(self, int sweeps, double heat):
        """Work out the flows and move the prices, so many times. Call it once after each choice."""
        cdef int place, _
        self.first_potentials = np.asarray(self.choices.potentials).tolist()
        self.first_rates = np.asarray(self.choices.rates).tolist()
        with nogil:
            self.list_exits()
            self.weights.resize(self.choices.kept.size())
            for _ in range(sweeps):
                self.choices.limits.check()
                self.begin_sweep()
                for place in range(<int> self.visited.size()):
                    self.send_flow(place, heat)
                self.move_potentials(heat)
                self.move_cut_prices(heat)
                self.move_rates(heat)
                self.work += 4 * self.weights.size() + 2 * self.speeds.size()

    cdef void list_exits(self) noexcept nogil:
        """List the links that leave each cut's set, and note the price that the cut begins at."""
        cdef vector[int] last_set = vector[int](self.visited.size(), -1)
        cdef const int* first_link = self.choices.first_link.data()
        cdef int cut, target, link, goal
        self.exits.resize(self.cuts.cuts.size())
        self.first_prices.clear()
        for cut in range(<int> self.exits.size()):
            self.first_prices.push_back(self.cuts.cuts[cut].price)
            self.exits[cut].clear()
            for target in self.cuts.sets[cut]:
                last_set[target] = cut
            for target in self.cuts.sets[cut]:
                for link in range(first_link[target], first_link[target + 1]):
                    goal = self.choices.link_heads[link]
                    if goal == HUB or last_set[goal] != cut:
                        self.exits[cut].push_back(link)

    cdef void begin_sweep(self) noexcept nogil:
        """Clear the flows, and spread the cuts' prices over the visits and the links."""
        cdef int link
        cdef size_t cut
        self.flows.assign(self.choices.link_heads.size(), 0)
        self.bonuses.assign(self.flows.size(), 0)
        self.tolls.assign(self.visited.size(), 0)
        self.inflows.assign(self.speeds.size(), 0)
        self.outflows.assign(self.speeds.size(), 0)
        self.excesses.assign(self.rate_speeds.size(), 0)
        self.lengths.assign(self.rate_speeds.size(), 0)
        self.squares.assign(self.rate_speeds.size(), 0)
        for cut in range(self.exits.size()):
            if self.cuts.cuts[cut].price > 0:
                self.tolls[self.cuts.cuts[cut].anchor] += self.cuts.cuts[cut].price
                for link in self.exits[cut]:
                    self.bonuses[link] += self.cuts.cuts[cut].price

    cdef void send_flow(self, int place, double heat) noexcept nogil:
        """Share a place's visits out among its arcs, and no visit."""
        cdef const Choice* kept = self.choices.kept.data()
        cdef const double* potentials = &self.choices.potentials[0]
        cdef const double* rates = &self.choices.rates[0]
        cdef const int* types = &self.choices.vehicle_type[0]
        cdef double* weights = self.weights.data()
        cdef int first = self.choices.first_choice[place], i
        cdef int last = self.choices.first_choice[place + 1]
        cdef double staying = staying_profit(self.choices, place), best = staying, total, flow
        cdef double visit = self.choices.scores[place] - self.tolls[place], coldness = 1 / heat
        for i in range(first, last):
            weights[i] = visit + self.bonuses[kept[i].link] + potentials[kept[i].tail]
            weights[i] -= rates[types[kept[i].tail]] * kept[i].length
            weights[i] -= 0 if kept[i].head == HUB else potentials[kept[i].head]
            best = max(best, weights[i])
        total = staying = exp(max((staying - best) * coldness, LEAST_EXPONENT))
        for i in range(first, last):
            weights[i] = exp(max((weights[i] - best) * coldness, LEAST_EXPONENT))
            total += weights[i]
        self.visited[place] = 1 - staying / total
        total = self.choices.visit_limits[1, place] / total
        for i in range(first, last):
            flow = weights[i] * total
            self.flows[kept[i].link] += flow
            self.outflows[kept[i].tail] += flow
            if kept[i].head != HUB:
                self.inflows[kept[i].head] += flow
            self.excesses[types[kept[i].tail]] += flow * kept[i].length
            if place < self.choices.targets:
                self.lengths[types[kept[i].tail]] += flow * kept[i].length
                self.squares[types[kept[i].tail]] += flow * kept[i].length * kept[i].length

    cdef void move_potentials(self, double heat) noexcept nogil:
        """Balance each pose. One at its floor is fed from the hub, which takes length too."""
        cdef int pose, vehicle_type
        cdef double floor, lacking
        for pose in range(<int> self.speeds.size()):
            vehicle_type = self.choices.vehicle_type[pose]
            floor = -self.choices.rates[vehicle_type] * self.choices.from_hub[pose]
            move(
                &self.choices.potentials[pose], &self.speeds[pose],
                heat * imbalance(self.inflows[pose], self.outflows[pose]),
                self.first_potentials[pose], REACH * heat, floor,
            )
            if floor < 0 and self.choices.potentials[pose] == floor:
                lacking = max(self.outflows[pose] - self.inflows[pose], 0.0)
                self.excesses[vehicle_type] += lacking * self.choices.from_hub[pose]

    cdef void move_cut_prices(self, double heat) noexcept nogil:
        cdef ExitCut* cut
        cdef double leaving, step
        cdef int link
        cdef size_t i
        for i in range(self.exits.size()):
            cut, leaving = &self.cuts.cuts[i], 0
            for link in self.exits[i]:
                leaving += self.flows[link]
            step = heat * imbalance(self.visited[cut.anchor], leaving)
            move(&cut.price, &cut.speed, step, self.first_prices[i], REACH * heat, 0)
            self.work += self.exits[i].size()

    cdef void move_rates(self, double heat) noexcept nogil:
        """Move each rate, in units that change the price of a usual leg by the heat."""
        cdef int vehicle_type
        cdef double unit, length, excess
        for vehicle_type in range(<int> self.rate_speeds.size()):
            length, excess = self.lengths[vehicle_type], self.excesses[vehicle_type]
            unit = heat * (length + FAINT) / (self.squares[vehicle_type] + FAINT * FAINT)
            move(
                &self.choices.rates[vehicle_type], &self.rate_speeds[vehicle_type],
                unit * excess / (length + abs(excess) + FAINT), self.first_rates[vehicle_type],
                REACH * unit, 0,
            )
