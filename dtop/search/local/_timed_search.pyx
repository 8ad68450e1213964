"""Ruin and recreate under simulated annealing, for graphs with time windows.

It has the interface and the sources of `_local_search.pyx`, and its words. But a missed window
has no price here: each step ends on routes that fit, or is undone. So a required target may be
left out for a while, at a penalty that grows for as long as it is (the *absence* of Christiaens
and Vanden Berghe 2020).
"""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from dtop.base._limits cimport Limits
from dtop.search._shared_work cimport HelpBoard
from dtop.search.local._days cimport Days, DayPlan, Place
from dtop.search.local._random cimport below, uniform
from dtop.search.local._route_sets cimport RouteSets
from dtop.search.local._tours cimport UNVISITED, least_leg

import numpy as np

# The ruin. A larger one escapes deeper local optima, and makes each step slower and riskier.
cdef double FORCE_CHANCE = 0.15  # of forcing a target in: it opens new areas, and mostly fails
cdef double SWAP_CHANCE = 0.15  # of swapping tails, which moves more than any string does
cdef double SPLIT_CHANCE = 0.2  # of cutting a flight in two, if one is to spare
cdef double SECOND_CENTRE_CHANCE = 0.2  # it moves time between places, for a dearer step
cdef int MOST_STRINGS = 3  # at the first centre of a ruin
cdef int LONGEST_STRING = 8  # visits
cdef int UNVISITED_ON_OFFER = 12  # targets near each centre

cdef double RATE = 0.04  # of length, in what the best plan earns by it; more spurns far targets
cdef double HEAT = 0.3  # share of the caller's, which suits routes that may pass their budgets
cdef double MOST_NOISE = 0.7  # share of a target's worth; more inserts in a more random order
cdef double ABSENCE = 0.001  # share of the penalty that each step adds; more forgets lengths sooner
cdef int STEP_WORK = 100  # what a step costs beyond its places and its timings


@cython.final
cdef class TimedSearch:
    """A plan that is changed step by step, and the best plan along the way."""

    cdef Days days
    cdef public RouteSets basket  # if any, it gets the good routes that the search passes
    cdef public HelpBoard board  # if any, the search pauses to help the kernels on it
    cdef const int[:, ::1] neighbours
    cdef uint64_t random
    cdef int depot, most_flights  # in all; 0 allows one for each vehicle
    cdef bint is_shortening
    cdef double fleet_budget, rate, penalty

    cdef const double[::1] profits
    cdef vector[char] required  # by target
    cdef vector[double] worth  # by target: its profit, and any penalty for its absence
    cdef vector[int] required_targets

    cdef vector[pair[double, int]] offers  # targets, each after its rank in this step
    cdef vector[char] offered
    cdef vector[int] tails[2]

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
        self.neighbours, self.random, self.depot = graphs[0].neighbours, seed, self.days.depot
        self.fleet_budget = sum([graph.safe_budget for graph in graphs])
        self.offered.resize(self.depot)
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
        self.required, self.required_targets = required.tolist(), np.flatnonzero(required).tolist()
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
        self.most_flights = most_flights
        self.worth = (np.asarray(self.profits) + self.penalty * np.array(self.required)).tolist()
        for day in range(<int> self.best.size()):
            self.days.splice(day, 1, self.days.days[day].stops.size() - 1, NULL, 0)
        for day, routes in enumerate(days):
            stops = [stop for route in routes if route for stop in (self.depot, *route)][1:]
            with nogil:
                self.days.splice(day, 1, 1, stops.data(), stops.size())
                self.trim(day)
        self.days.commit()
        self.best_missing, self.best_collected, self.best_flights = self.depot + 1, 0, 0
        self.record()

    def anneal(self, long long work, double hot, double cold):
        """Search for about this much work, while the temperature falls from `hot` to `cold`."""
        cdef long long begun = self.days.work
        cdef double heat, gain
        cdef int day, target
        with nogil:
            while self.days.work - begun < work:
                self.days.legs.limits.check()
                if self.board is not None:
                    self.board.lend_thread()
                heat = HEAT * hot * pow(cold / hot, <double> (self.days.work - begun) / work)
                self.days.work += STEP_WORK
                self.withdraw_offers()
                self.ruin()
                self.recreate()
                gain = 0
                for day in self.days.touched:
                    self.close_empty_flights(day)
                    gain += self.value(&self.days.days[day]) - self.value(&self.days.saved[day])
                if gain > -INFINITY and self.basket is not None:
                    self.gather()
                if gain > heat * log(1 - uniform(&self.random)):
                    self.days.commit()
                    self.record()
                else:
                    self.days.undo()
                for target in self.required_targets:
                    if self.days.day_of[target] == UNVISITED:
                        self.worth[target] += ABSENCE * self.penalty

    cdef double value(self, const DayPlan* plan) noexcept nogil:
        """Return the worth of a day's targets, less the price of its cost."""
        cdef double value = -self.rate * plan.cost
        cdef size_t i
        for i in range(plan.stops.size()):
            if plan.stops[i] != self.depot:
                value += self.worth[plan.stops[i]]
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
        cdef int missing = 0, flights = self.flights() if self.most_flights else 0, target
        cdef double profit = 0, length = 0
        cdef size_t day
        for target in self.required_targets:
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

    cdef int put_on_offer(self, int target) except -1 nogil:
        """Offer a target for insertion in this step, unless it is on offer or not allowed."""
        if target != self.depot and not self.offered[target] and self.worth[target] > -INFINITY:
            self.offered[target] = True
            self.offers.push_back(pair[double, int](0, target))
        return 0

    cdef void withdraw_offers(self) noexcept nogil:
        """Take back the offers of the last step, and those from trimming a loaded plan."""
        cdef size_t i
        for i in range(self.offers.size()):
            self.offered[self.offers[i].second] = False
        self.offers.clear()

    cdef int remove(self, int day, int first, int end) except -1 nogil:
        """Take out the targets from the position `first` up to `end`, and put them on offer."""
        cdef int position
        for position in range(first, end):
            self.put_on_offer(self.days.days[day].stops[position])
        return self.days.splice(day, first, end, NULL, 0)

    cdef int remove_string(self, int target, int size) except -1 nogil:
        """Take out up to `size` visits in a row, among them the target."""
        cdef int day = self.days.day_of[target], first = self.days.position_of(target)
        cdef int end = first + 1, ahead = below(&self.random, size), behind = size - 1 - ahead
        cdef const int* stops = self.days.days[day].stops.data()
        while ahead and stops[end] != self.depot:
            end, ahead = end + 1, ahead - 1
        while behind and stops[first - 1] != self.depot:
            first, behind = first - 1, behind - 1
        return self.remove(day, first, end)

    cdef int trim(self, int day) except -1 nogil:
        """Take out the target at which a day first fails, or the last before that, until it fits.
        """
        cdef const DayPlan* plan = &self.days.days[day]
        cdef int position
        while plan.cost == INFINITY:
            position = 1
            while plan.before[position].cost < INFINITY:
                position += 1
            if plan.stops[position] == self.depot:
                position -= 1
            self.remove(day, position, position + 1)
        return 0

    cdef int close_empty_flights(self, int day) except -1 nogil:
        """Take out the flights of a day that visit nothing. An empty day keeps one."""
        cdef const vector[int]* stops = &self.days.days[day].stops
        cdef int position
        for position in reversed(range(1, <int> stops.size() if self.most_flights else 0)):
            if stops.size() > 2 and stops[0][position] == stops[0][position - 1]:
                position = min(position, <int> stops.size() - 2)
                self.days.splice(day, position, position + 1, NULL, 0)
        return 0

    cdef int random_target(self, bint visited) noexcept nogil:
        """Return an allowed target that is visited, or one that is not. It may fail, and give any.

        It gives up after 50 draws.
        """
        cdef int target = 0, _
        for _ in range(50):
            target = below(&self.random, self.depot)
            if (self.days.day_of[target] != UNVISITED) == visited and self.worth[target] > 0:
                break
        return target

    cdef int ruin(self) except -1 nogil:
        """Remove strings near one or two centres. It may swap tails, or force a target in."""
        cdef double choice = uniform(&self.random)
        cdef int centre = self.random_target(choice >= FORCE_CHANCE), target, day
        for target in self.required_targets:
            if self.days.day_of[target] == UNVISITED:
                self.put_on_offer(target)
        if FORCE_CHANCE <= choice < FORCE_CHANCE + SWAP_CHANCE:
            self.swap_tails(centre)
        self.ruin_near(centre, 1 + below(&self.random, MOST_STRINGS))
        if uniform(&self.random) < SECOND_CENTRE_CHANCE:
            self.ruin_near(self.random_target(True), 1)
        # A flight that the ruin has emptied may then be flown at any time.
        for day in self.days.touched:
            self.close_empty_flights(day)
        if self.most_flights and uniform(&self.random) < SPLIT_CHANCE:
            self.split_flight()
        if choice < FORCE_CHANCE and self.offered[centre]:
            self.force(centre)
        return 0

    cdef int ruin_near(self, int centre, int strings) except -1 nogil:
        """Remove so many strings near a target, and offer the unvisited targets near it."""
        cdef int i, target, wanted = UNVISITED_ON_OFFER
        cdef int longest = 1 + below(&self.random, LONGEST_STRING)
        for i in range(self.neighbours.shape[1]):
            target = self.neighbours[centre, i]
            if self.days.day_of[target] == UNVISITED:
                if wanted and not self.offered[target]:
                    self.put_on_offer(target)
                    wanted -= 1
            elif strings:
                self.remove_string(target, 1 + below(&self.random, longest))
                strings -= 1
        return 0

    cdef bint may_fly(self, int day) noexcept nogil:
        """Return whether a day may take targets: an empty one needs a flight to spare."""
        if not self.most_flights or self.days.days[day].stops.size() > 2:
            return True
        return self.open_flights() < self.most_flights

    cdef int open_flights(self) noexcept nogil:
        """Return how many flights there are, with or without visits, in days that are not empty."""
        cdef int flights = 0, stop
        cdef size_t day
        for day in range(self.best.size()):
            if self.days.days[day].stops.size() > 2:
                flights -= 1
                for stop in self.days.days[day].stops:
                    flights += stop == self.depot
        return flights

    cdef int split_flight(self) except -1 nogil:
        """If a flight is to spare, put a turnaround into a random one."""
        cdef int day = below(&self.random, self.best.size())
        cdef int size = self.days.days[day].stops.size()
        if size > 3 and self.open_flights() < self.most_flights:
            size = 2 + below(&self.random, size - 3)
            self.days.splice(day, size, size, &self.depot, 1)
            self.trim(day)
        return 0

    cdef int fly_alone(self, int target) except -1 nogil:
        """Give the target a flight of its own before or after another, wherever one first fits.

        The days and their turnarounds are tried in a circle, from a random one.
        """
        cdef int[2] flight
        cdef int first_day = below(&self.random, self.best.size()), day, i, j, size, first, position
        for i in range(<int> self.best.size()):
            day = (first_day + i) % self.best.size()
            size = self.days.days[day].stops.size()
            first = below(&self.random, size)
            for j in range(size if size > 2 else 0):
                position = (first + j) % size
                if self.days.days[day].stops[position] != self.depot:
                    continue
                # The day's first and last stops stay where they are.
                flight[0], flight[1] = target, self.depot
                if position == size - 1:
                    flight[0], flight[1], position = self.depot, target, size - 2
                self.days.splice(day, position + 1, position + 1, flight, 2)
                if self.days.days[day].cost < INFINITY:
                    return 0
                self.days.splice(day, position + 1, position + 3, NULL, 0)
        return 0

    cdef int swap_tails(self, int target) except -1 nogil:
        """Let a near target of another day follow this one, with all that follows each (2-opt*).

        Near targets are tried until the two joints seem to be in time.
        """
        cdef int[2] day, cut
        cdef const DayPlan* days[2]
        cdef int side, i, other
        cdef bint is_in_time
        day[0] = self.days.day_of[target]
        if day[0] == UNVISITED or self.most_flights:
            return 0
        cut[0] = self.days.position_of(target) + 1
        for i in range(1, self.neighbours.shape[1]):
            other = self.neighbours[target, i]
            day[1] = self.days.day_of[other]
            if day[1] == UNVISITED or day[1] == day[0] or below(&self.random, 3) == 0:
                continue
            cut[1] = self.days.position_of(other)
            days[0], days[1] = &self.days.days[day[0]], &self.days.days[day[1]]
            is_in_time = True
            for side in range(2):
                is_in_time &= (
                    days[side].before[cut[side] - 1].timing.clock
                    + days[1 - side].after[cut[1 - side]].timing.clock <= 0
                )
            if not is_in_time:
                continue
            for side in range(2):
                self.tails[side].assign(
                    days[side].stops.data() + cut[side],
                    days[side].stops.data() + days[side].stops.size() - 1,
                )
            for side in range(2):
                self.days.splice(
                    day[side], cut[side], days[side].stops.size() - 1,
                    self.tails[1 - side].data(), self.tails[1 - side].size(),
                )
            self.trim(day[0])
            return self.trim(day[1])
        return 0

    cdef int force(self, int target) except -1 nogil:
        """Visit a target beside one of a random day's, and take out its neighbours until it fits.
        """
        cdef int day = below(&self.random, self.best.size()), position = 0, i
        if self.days.day_of[target] != UNVISITED or not self.may_fly(day):
            return 0
        cdef const DayPlan* plan = &self.days.days[day]
        cdef double closes = self.days.calendars[day].by_target[target].closes
        cdef double opens = self.days.calendars[day].by_target[target].opens
        cdef double least = INFINITY, detour
        cdef const int* stops = plan.stops.data()
        for i in range(<int> plan.stops.size() - 1):
            if plan.before[i].timing.clock > closes:
                break
            detour = least_leg(self.days.legs, &self.days.legs.graphs[day], stops[i], target)
            detour += least_leg(self.days.legs, &self.days.legs.graphs[day], target, stops[i + 1])
            detour += max(opens + plan.after[i + 1].timing.clock, 0.0)
            if detour < least:
                least, position = detour, i
        position += 1
        self.days.splice(day, position, position, &target, 1)
        while plan.cost == INFINITY:
            stops = plan.stops.data()
            i = -1 if plan.before[position].cost == INFINITY else 1
            if i == 1 and plan.after[position].cost < INFINITY and below(&self.random, 2):
                i = -1
            if stops[position + i] == self.depot:
                i = -i
            if stops[position + i] == self.depot:
                self.remove(day, position, position + 1)
                return self.trim(day)
            self.remove(day, position + i, position + i + 1)
            position = min(position, position + i)
        return 0

    cdef int find_place(self, int target, double shift_cost, Place* place) except -1 nogil:
        """Find the target's cheapest place in any day. Of like empty days, one is tried."""
        cdef void* tried_empty = NULL  # the legs of the last vehicle type with an empty day
        cdef int day
        place[0] = Place(-1, 0, INFINITY)
        for day in range(<int> self.best.size()):
            if self.days.days[day].stops.size() == 2:
                if tried_empty == self.days.legs.graphs[day].legs or not self.may_fly(day):
                    continue
                tried_empty = self.days.legs.graphs[day].legs
            self.days.find_place(target, day, shift_cost, place)
        return 0

    cdef int recreate(self) except -1 nogil:
        """Insert each offer that fits at its cheapest place, in falling order of appeal.

        The appeal is its worth with noise. To divide that by the cost finds poorer plans.
        """
        cdef double noise = MOST_NOISE * uniform(&self.random), appeal
        # In half of the steps, a place also costs some of the delay that it causes.
        cdef double shift_cost = max(2 * uniform(&self.random) - 1, 0.0)
        cdef size_t i
        cdef int target
        cdef Place place
        for i in range(self.offers.size()):
            target = self.offers[i].second
            appeal = self.worth[target] * (1 + noise * (2 * uniform(&self.random) - 1))
            self.offers[i].first = -appeal
        sort(self.offers.begin(), self.offers.end())
        for i in range(self.offers.size()):
            target = self.offers[i].second
            if self.days.day_of[target] != UNVISITED:
                continue
            self.find_place(target, shift_cost, &place)
            if place.day >= 0 and (self.worth[target] > 0 or place.cost < 0):
                self.days.splice(place.day, place.position + 1, place.position + 1, &target, 1)
            elif self.most_flights and self.open_flights() < self.most_flights:
                self.fly_alone(target)
        return 0
