"""Routes that cost their length and their untidiness, and the cheapest places to add to them."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport reverse
from libcpp.vector cimport vector

from dtop.base._limits cimport Limits
from dtop.search.local._tours cimport UNVISITED, GraphView, end_of, least_leg, start_of

# Visited targets beside which a new one may go; each costs two detours.
cdef int NEIGHBOURS_TRIED = 5


@cython.final
cdef class TidyTours:
    """`Tours` with a price for each route. After edits, call `reprice` before asking for a cost."""

    def __init__(self, graphs, grouping, Limits limits):
        self.tours, self.untidiness = Tours(graphs, limits), Untidiness(grouping)
        self.neighbours = graphs[0].neighbours
        self.prices.resize(len(graphs))
        self.saved_prices.resize(len(graphs))
        self.is_changed.resize(len(graphs))

    cdef double cost(self) noexcept nogil:
        """Return the length and the untidiness of the routes that visit a target."""
        cdef double cost = 0
        cdef int route
        for route in range(self.tours.routes):
            if self.tours.stops[start_of(self.tours, route)].next < self.tours.targets:
                cost += self.tours.lengths[route] + self.prices[route]
        return cost

    cdef double excess(self, double allowance) noexcept nogil:
        """Return the length by which the routes pass their budgets, each with this allowance."""
        cdef double excess = 0
        cdef int route
        for route in range(self.tours.routes):
            excess += max(overrun(self.tours, route) - allowance, 0.0)
        return excess

    cdef double reprice(self) noexcept nogil:
        """Price the routes that were edited, and return the cost with that of the excess."""
        cdef int stop, route
        for stop in self.tours.touched:
            self.is_changed[self.tours.stops[stop].route] = True
        for route in range(self.tours.routes):
            if self.is_changed[route]:
                self.is_changed[route] = False
                self.read(route, self.visits)
                self.prices[route] = self.untidiness.of_route(self.visits)
                self.tours.work += 2 * self.visits.size()
        self.tours.work += 2 * self.tours.routes
        return self.cost() + self.rate * self.excess(0)

    cdef void commit(self) noexcept nogil:
        self.tours.commit()
        self.saved_prices = self.prices

    cdef void undo(self) noexcept nogil:
        self.tours.undo()
        self.prices = self.saved_prices

    cdef void read(self, int route, vector[int]& visits) noexcept nogil:
        """Write a route's targets to `visits`, in flying order."""
        cdef int stop = self.tours.stops[start_of(self.tours, route)].next
        visits.clear()
        while stop < self.tours.targets:
            visits.push_back(stop)
            stop = self.tours.stops[stop].next

    cdef void save(self, vector[vector[int]]& plan) noexcept nogil:
        """Write the visits of each route to `plan`."""
        cdef int route
        plan.resize(self.tours.routes)
        for route in range(self.tours.routes):
            self.read(route, plan[route])
        self.tours.work += self.tours.targets

    cdef int load(self, const vector[vector[int]]& plan) except -1 nogil:
        """Go over to a plan that has all the targets of the present one, and commit it."""
        cdef vector[int] changed
        cdef int route
        for route in range(self.tours.routes):
            self.read(route, self.visits)
            if self.visits != plan[route]:
                changed.push_back(route)
                if not self.visits.empty():
                    self.tours.remove(self.visits.front(), self.visits.back())
        for route in changed:
            self.splice(plan[route], start_of(self.tours, route))
        self.tours.work += self.tours.targets
        self.reprice()
        self.commit()
        return 0

    cdef int cut(self, int first, int last, vector[int]& taken) except -1 nogil:
        """Take out the stops from `first` to `last` of one route, and append them to `taken`."""
        cdef int stop = first
        while stop != self.tours.stops[last].next:
            taken.push_back(stop)
            stop = self.tours.stops[stop].next
        return self.tours.remove(first, last)

    cdef int splice(self, const vector[int]& visits, int origin) except -1 nogil:
        """Put unvisited targets after the stop `origin`, in this order."""
        cdef int goal = self.tours.stops[origin].next, previous = origin
        cdef size_t i
        for i in range(visits.size()):
            self.tours.link(previous, visits[i])
            previous = visits[i]
        self.tours.link(previous, goal)
        return self.tours.refresh(origin, goal)

    cdef inline int try_place(self, int target, int origin, Place* best) except -1 nogil:
        """Make the place after the stop `origin` the best for the target, if it costs less."""
        cdef int route = self.tours.stops[origin].route, goal = self.tours.stops[origin].next, other
        cdef double price = self.untidiness.of_splice(origin, target, target, goal)
        for other in self.untidiness.beside[target]:
            if self.tours.stops[other].route == route:
                price -= self.untidiness.block_price
        cdef double room = max(-overrun(self.tours, route), 0.0), cap = best.cost - price
        if cap > room:
            cap = room + (cap - room) / (1 + self.rate)
        cdef double detour = self.tours.detour(target, origin, goal, cap)
        if detour < cap:
            best[0] = Place(origin, price + detour + self.rate * max(detour - room, 0.0))
        return 0

    cdef inline int try_beside(self, int target, int stop, Place* best) except -1 nogil:
        """Try the places on both sides of a stop, and say whether it is on a route at all."""
        if self.tours.stops[stop].route == UNVISITED:
            return False
        self.try_place(target, stop, best)
        self.try_place(target, self.tours.stops[stop].previous, best)
        return True

    cdef int insert_near(self, int target, const vector[int]& gaps) except -1 nogil:
        """Put a target at its cheapest place beside a near one, or after a stop among `gaps`.

        One of those stops must be on a route.
        """
        cdef Place best = Place(-1, INFINITY)
        cdef int stop, rank, wanted = NEIGHBOURS_TRIED
        cdef size_t i
        for i in range(gaps.size()):
            if self.tours.stops[gaps[i]].route != UNVISITED:
                self.try_place(target, gaps[i], &best)
        for rank in range(self.neighbours.shape[1]):
            wanted -= self.try_beside(target, self.neighbours[target, rank], &best)
            if not wanted:
                break
        for stop in self.untidiness.beside[target]:
            self.try_beside(target, stop, &best)
        return self.tours.insert(target, best.origin)

    cdef int insert_on(self, int target, int route) except -1 nogil:
        """Put a target at its cheapest place on this route."""
        cdef Place best = Place(-1, INFINITY)
        cdef int origin = start_of(self.tours, route)
        while origin != end_of(self.tours, route):
            self.try_place(target, origin, &best)
            origin = self.tours.stops[origin].next
        return self.tours.insert(target, best.origin)

    cdef int splice_on(self, vector[int]& visits, int route) except -1 nogil:
        """Put the targets on this route, in order or reversed, where the least legs cost least."""
        cdef const GraphView* graph = &self.tours.graphs[route]
        cdef Place best = Place(-1, INFINITY)
        cdef int origin = start_of(self.tours, route), goal, first, last, is_reversed
        cdef bint is_best_reversed = False
        cdef double cost
        while origin != end_of(self.tours, route):
            goal, first, last = self.tours.stops[origin].next, visits.front(), visits.back()
            for is_reversed in range(2):
                cost = self.untidiness.of_splice(origin, first, last, goal)
                cost += least_leg(self.tours, graph, origin, first)
                cost += least_leg(self.tours, graph, last, goal)
                cost -= least_leg(self.tours, graph, origin, goal)
                if cost < best.cost:
                    best, is_best_reversed = Place(origin, cost), is_reversed
                first, last = last, first
            origin = goal
            self.tours.work += 8
        if is_best_reversed:
            reverse(visits.begin(), visits.end())
        return self.splice(visits, best.origin)
