"""Ruin and recreate under simulated annealing, for graphs with time windows.

It has the interface and the sources of `_local_search.pyx`, and its words. But a missed window
has no price here: each step ends on routes that fit, or is undone. So a required target may be
left out for a while, at a penalty that grows for as long as it is (the *absence* of Christiaens
and Vanden Berghe 2020). The steps are in `_day_moves.pyx`.
"""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop.base._limits cimport Limits
from dtop.search._shared_work cimport HelpBoard
from dtop.search.local._day_moves cimport DayMoves
from dtop.search.local._days cimport DayPlan, Days
from dtop.search.local._random cimport uniform
from dtop.search.local._route_sets cimport RouteSets
from dtop.search.local._tours cimport UNVISITED

import numpy as np

cdef double RATE = 0.04  # of length, in what the best plan earns by it; more spurns far targets
cdef double HEAT = 0.3  # share of the caller's, which suits routes that may pass their budgets
cdef double ABSENCE = 0.001  # share of the penalty that each step adds; more forgets lengths sooner
cdef int STEP_WORK = 100  # what a step costs beyond its places and its timings


@cython.final
cdef class TimedSearch:
    """A plan that is changed step by step, and the best plan along the way."""

    cdef Days days
    cdef DayMoves moves
    cdef public RouteSets basket  # if any, it gets the good routes that the search passes
    cdef public HelpBoard board  # if any, the search pauses to help the kernels on it
    cdef int depot
    cdef bint is_shortening
    cdef double fleet_budget, rate, penalty

    cdef const double[::1] profits
    cdef vector[char] required  # by target

    cdef readonly double best_profit  # negative until the required targets have fitted
    cdef readonly double best_length
    cdef readonly int best_missing  # required targets
    cdef double best_collected
    cdef int best_flights
    cdef vector[vector[int]] best

    def __init__(self, graphs, uint64_t seed, Limits limits, bint is_shortening=False):
        """Take one graph for each vehicle, with those of one vehicle type next to each other.

        If it `is_shortening`, length costs itself, so that the heat is a length too.
        """
        self.days, self.is_shortening = Days(graphs, limits, is_shortening), is_shortening
        self.moves, self.depot = DayMoves(self.days, graphs[0].neighbours, seed), self.days.depot
        self.fleet_budget = sum([graph.safe_budget for graph in graphs])
        self.best.resize(len(graphs))

    @property
    def best_days(self):
        """Return the best plan's routes for each graph, in the order in which they are flown."""
        days = []
        for stops in self.best:
            depots = [position for position, stop in enumerate(stops) if stop == self.depot]
            routes = [tuple(stops)[start + 1 : end] for start, end in zip(depots, depots[1:])]
            days.append([route for route in routes if route])
        return days

    @property
    def best_routes(self):
        """Return the best plan's visits for each graph. All are empty if it misses a target."""
        return [routes[0] if routes and not self.best_missing else () for routes in self.best_days]

    def set_profits(self, profits, allowed=True, required=None):
        """Set each target's profit, and which targets may or must be visited. Call `load` next."""
        required = np.zeros(self.depot, bool) if required is None else required
        self.required = required.tolist()
        self.moves.required_targets = np.flatnonzero(required).tolist()
        self.profits = np.where(allowed, profits, -np.inf)
        self.penalty = 2 * (self.fleet_budget if self.is_shortening else max(profits.max(), 1.0))

    def load(self, routes):
        """Start again from one route for each vehicle, and forget the best plan."""
        self.load_days([[route] for route in routes], 0)

    def load_days(self, days, int most_flights):
        """Start again from these routes by vehicle, with room for so many flights in all.

        The routes share no target. They lose targets until they fit.
        """
        cdef vector[int] stops
        cdef int day
        self.moves.most_flights = most_flights
        penalties = self.penalty * np.array(self.required)
        self.moves.worth = (np.asarray(self.profits) + penalties).tolist()
        for day in range(<int> self.best.size()):
            self.days.splice(day, 1, self.days.days[day].stops.size() - 1, NULL, 0)
        for day, routes in enumerate(days):
            stops = [stop for route in routes if route for stop in (self.depot, *route)][1:]
            with nogil:
                self.days.splice(day, 1, 1, stops.data(), stops.size())
                self.moves.trim(day)
        self.days.commit()
        self.best_missing, self.best_collected, self.best_flights = self.depot + 1, 0, 0
        self.record()

    def anneal(self, long long work, double hot, double cold):
        """Search for about this much work, while the temperature falls from `hot` to `cold`."""
        cdef long long begun = self.days.work
        cdef double heat, gain
        cdef int day
        with nogil:
            while self.days.work - begun < work:
                self.days.legs.limits.check()
                if self.board is not None:
                    self.board.lend_thread()
                heat = HEAT * hot * pow(cold / hot, <double> (self.days.work - begun) / work)
                self.days.work += STEP_WORK
                self.moves.step()
                gain = 0
                for day in self.days.touched:
                    gain += self.value(&self.days.days[day]) - self.value(&self.days.saved[day])
                if gain > -INFINITY and self.basket is not None:
                    self.gather()
                if gain > heat * log(1 - uniform(&self.moves.random)):
                    self.days.commit()
                    self.record()
                else:
                    self.days.undo()
                self.moves.raise_worth_of_missing(ABSENCE * self.penalty)

    cdef double value(self, const DayPlan* plan) noexcept nogil:
        """Return the worth of a day's targets, less the price of its cost."""
        cdef double value = -self.rate * plan.cost
        cdef size_t i
        for i in range(plan.stops.size()):
            if plan.stops[i] != self.depot:
                value += self.moves.worth[plan.stops[i]]
        return value

    cdef int gather(self) except -1 nogil:
        """Offer the routes that this step has changed to the basket."""
        cdef const vector[int]* stops
        cdef int day
        for day in self.days.touched:
            stops = &self.days.days[day].stops
            if self.days.days[day].cost != self.days.saved[day].cost:
                self.basket.gather_route(day, stops.data() + 1, stops.size() - 2)
        return 0

    cdef int flights(self) noexcept nogil:
        """Return how many flights visit a target."""
        cdef int flights = 0
        cdef size_t day, i
        cdef const vector[int]* stops
        for day in range(self.best.size()):
            stops = &self.days.days[day].stops
            for i in range(1, stops.size()):
                flights += stops[0][i] == self.depot and stops[0][i - 1] != self.depot
        return flights

    cdef int record(self) except -1 nogil:
        """Keep the plan as the best if it misses fewer required targets, or has more profit.

        When shortening, fewer flights or less length are enough. The price of length follows the
        best profit.
        """
        cdef int missing = 0, flights = self.flights() if self.moves.most_flights else 0, target
        cdef double profit = 0, length = 0
        cdef size_t day
        for target in self.moves.required_targets:
            missing += self.days.day_of[target] == UNVISITED
        for day in range(self.best.size()):
            length += self.days.days[day].cost
            for target in self.days.days[day].stops:
                if target != self.depot:
                    profit += self.profits[target]
        if missing < self.best_missing or missing == self.best_missing and (
            profit > self.best_collected * (1 + 1e-14)
            or self.is_shortening and (
                flights < self.best_flights
                or flights == self.best_flights and length < self.best_length
            )
        ):
            self.best_missing, self.best_collected, self.best_flights = missing, profit, flights
            self.best_profit, self.best_length = -1 if missing else profit, length
            for day in range(self.best.size()):
                self.best[day] = self.days.days[day].stops
            self.rate = 1
            if not self.is_shortening:
                self.rate = RATE * max(profit, self.penalty) / self.fleet_budget
        return 0
