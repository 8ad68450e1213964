"""Simulated annealing by small moves, for routes of hundreds of stops.

It sweeps over the targets, and tries a few moves between each and its near neighbours. Routes stay
near their budgets, on either side, so a plan is trimmed before it is used.
"""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from dtop.base._limits cimport Limits
from dtop.search.local._random cimport next_word
from dtop.search.local._route_rates cimport RouteRates
from dtop.search.local._small_moves cimport SmallMoves
from dtop.search.local._tours cimport UNVISITED, Tours, end_of, start_of

import numpy as np

cdef enum:
    LUCKS = 1024  # quantiles of the exponential distribution, which spare a logarithm for each move
    BATCH = 256  # moves between two changes of the rates
    TRIES = 4  # in a row at one target; more suit the cache, and mix less
    LONGEST_STRING = 3  # visits
    NEAR = 14  # neighbours that a move may involve; the nearest are drawn the most

cdef double PACE = 0.3  # of the rates, for one move at each target
cdef double FIRST_RATE = 0.85  # of the plan's score for its length, since the last visits pay least
cdef double REQUIRED_WORTH = 1e6  # mean scores; more than any place in a route can cost


cdef inline int draw(uint64_t* word, int count) noexcept nogil:
    """Return a number under `count`, from the word's last 8 bits, which are then used up."""
    cdef int drawn = (word[0] & 255) * count >> 8
    word[0] >>= 8
    return drawn


cdef inline int draw_low(uint64_t* word, int count) noexcept nogil:
    """Return a number under `count` that is more often low, from the word's last 16 bits."""
    return draw(word, 256) * draw(word, 256) * count >> 16


@cython.final
cdef class SmallSearch:
    """A plan that is changed move by move. It keeps no best plan."""

    cdef Tours tours
    cdef SmallMoves moves
    cdef RouteRates rates
    cdef object instance
    cdef const int[:, ::1] neighbours
    cdef const double[::1] lucks
    cdef const unsigned char[::1] required
    cdef uint64_t random
    cdef int cursor, near

    def __init__(self, instance, uint64_t seed, Limits limits):
        """Take an instance of two targets or more, with no windows. Call `load` next."""
        graphs = instance.vehicle_graphs
        self.instance, self.tours, self.random = instance, Tours(graphs, limits), seed
        worths = np.where(instance.required, REQUIRED_WORTH * instance.mean_score, instance.scores)
        worths[~instance.reachable] = -np.inf
        self.moves, self.required = SmallMoves(graphs, self.tours, worths), instance.required
        self.neighbours = graphs[0].neighbours
        self.near = min(NEAR, self.neighbours.shape[1] - 1)
        self.lucks = -np.log((np.arange(LUCKS) + 0.5) / LUCKS)

    @property
    def work(self):
        return self.tours.work

    @property
    def routes(self):
        """Return the visits of each vehicle. They need not fit."""
        cdef int route
        return [tuple(self.visits_of(route)) for route in range(self.tours.routes)]

    def load(self, routes):
        """Start again from these visits by vehicle, which share no target."""
        cdef vector[vector[int]] given = routes
        cdef vector[int] old
        cdef int route
        with nogil:
            for route in range(self.tours.routes):
                old = self.visits_of(route)
                if old.size():
                    self.tours.remove(old.front(), old.back())
            for route in range(self.tours.routes):
                self.tours.splice(given[route], start_of(self.tours, route))
            self.tours.commit()
        budgets = [graph.safe_budget for graph in self.instance.vehicle_graphs]
        score = max(self.instance.score(self.instance.plan_of(routes)), self.instance.mean_score)
        length = max(sum(list(self.tours.lengths)), sum(budgets))
        self.moves.rates = self.rates = RouteRates(budgets, FIRST_RATE * score / length)

    def anneal(self, long long steps, double heat, double stiffness):
        """Try about so many moves at this heat, with this stiffness of the price of length."""
        cdef int route, _, __
        cdef long long _batch
        self.rates.stiffness = stiffness
        with nogil:
            for _batch in range(1 + steps // BATCH):
                self.tours.limits.check()
                for route in range(self.tours.routes):
                    self.rates.adapt(
                        route, self.tours.lengths[route], PACE * BATCH / self.tours.targets
                    )
                for _ in range(BATCH // TRIES):
                    self.cursor = (self.cursor + 1) % self.tours.targets
                    for __ in range(TRIES):
                        self.try_move(self.cursor, heat)
                self.tours.work += 6 * BATCH

    cdef int try_move(self, int target, double heat) except -1 nogil:
        """Try one move at random, between the target and a neighbour or a depot."""
        cdef uint64_t word = next_word(&self.random)
        self.moves.luck = heat * self.lucks[word % LUCKS]
        word //= LUCKS
        cdef bint is_after = word & 1
        word >>= 1
        cdef int other = self.neighbours[target, 1 + draw_low(&word, self.near)]
        cdef int route = self.tours.stops[target].route, kind = draw(&word, 8)
        cdef int other_route = self.tours.stops[other].route
        cdef int size = 1 + draw_low(&word, LONGEST_STRING)
        if route == UNVISITED and other_route == UNVISITED:
            # A long leg at a depot has no neighbours along it.
            if kind == 0:
                route = draw(&word, self.tours.routes)
                other = self.tours.stops[end_of(self.tours, route)].previous
                self.moves.add(target, start_of(self.tours, route) if is_after else other)
        elif route == UNVISITED:
            if kind < 6:
                self.moves.add(target, other if is_after else self.tours.stops[other].previous)
            else:
                self.moves.exchange(target, other)
        elif other_route == UNVISITED:
            if kind < 3:
                self.moves.drop(target, size)
        elif kind == 0 and size == 1 and is_after:
            self.moves.drop(target, size)  # There may be no unvisited target near.
        elif kind < 3:
            self.moves.shift(target, size, other, is_after)
        elif route != other_route:
            self.moves.cross(target if is_after else other, other if is_after else target)
        elif is_after:
            self.moves.uncross(target, other)
        else:
            self.moves.uncross(self.tours.stops[target].previous, self.tours.stops[other].previous)
        return 0

    def cut_short(self):
        """Return the routes, each cut off where it would pass its budget.

        The plan stays as it is. This loses more than `trimmed` does, and measures no new leg.
        """
        cdef int route, last
        with nogil:
            for route in range(self.tours.routes):
                while self.tours.lengths[route] > self.tours.graphs[route].budget:
                    last = self.tours.stops[end_of(self.tours, route)].previous
                    if last >= self.tours.targets:
                        break
                    self.tours.remove(last, last)
        routes = self.routes
        self.tours.undo()
        return routes

    def trimmed(self):
        """Return the routes, less the visits that pay least, so that all fit.

        The plan stays as it is. Return None if a route cannot fit with its required targets.
        """
        cdef int route
        cdef bint fits = True
        with nogil:
            for route in range(self.tours.routes):
                fits = fits and self.trim(route)
        routes = self.routes if fits else None
        self.tours.undo()
        return routes

    cdef int trim(self, int route) except -1 nogil:
        """Leave out visits until the route fits, and say whether it does.

        A pass ranks them by their worth for the length that they take. It leaves out none beside
        one that it has left out, since that one's rank no longer holds.
        """
        cdef vector[pair[double, int]] ranked
        cdef pair[double, int] entry
        cdef vector[char] has_changed
        cdef int target
        cdef size_t i
        cdef double saving
        while self.tours.lengths[route] > self.tours.graphs[route].budget:
            ranked.clear()
            for target in self.visits_of(route):
                if not self.required[target]:
                    saving = self.moves.take_string(target, 1) - self.moves.closing()
                    entry.first = -saving / (self.moves.worths[target] + 1e-100)
                    entry.second = target
                    ranked.push_back(entry)
            if ranked.empty():
                return False
            sort(ranked.begin(), ranked.end())
            has_changed.assign(self.tours.stops.size(), False)
            for i in range(1 + ranked.size() // 8):
                target = ranked[i].second
                if self.tours.lengths[route] <= self.tours.graphs[route].budget:
                    break
                if not has_changed[target]:
                    has_changed[self.tours.stops[target].previous] = True
                    has_changed[self.tours.stops[target].next] = True
                    self.tours.remove(target, target)
        return True

    cdef vector[int] visits_of(self, int route) noexcept nogil:
        cdef vector[int] visits
        cdef int stop = self.tours.stops[start_of(self.tours, route)].next
        while stop < self.tours.targets:
            visits.push_back(stop)
            stop = self.tours.stops[stop].next
        return visits
