"""Routes that fit, one for each set of targets and vehicle type."""

cimport cython

from dtop.base._limits cimport Limits
from dtop.search.local._tours cimport start_of

import numpy as np

cdef size_t MOST_GATHERED = 1_000_000  # stops, so that a long run cannot fill the memory


@cython.final
cdef class RouteSets:
    """A store of routes, in which the first order met stands for its set of targets.

    Routes are only ever added, and keep their indices. One thread may use it at a time.
    """

    def __init__(self, int targets, Limits limits):
        self.key.resize((targets + 63) // 64 + 1)
        self.keys = KeyTable(self.key.size(), limits)
        self.firsts.push_back(0)

    def __len__(self):
        return self.keys.count

    @property
    def size(self):
        """Return the number of stops in all routes together."""
        return self.stops.size()

    def look_for(self, profits, least_profits, vehicle_types):
        """Set the least reduced profit that a route must have for `gather` to take it.

        `profits` is by target, `least_profits` by vehicle type, and `vehicle_types` by vehicle.
        """
        self.profits, self.least_profits = profits, least_profits
        self.type_by_vehicle = vehicle_types

    cdef int gather(self, Tours tours) except -1 nogil:
        """Add each route that has changed in this step, fits, and has enough reduced profit.

        A change shows in its length. Once the store holds `MOST_GATHERED` stops, nothing is added.
        """
        cdef int route, stop
        cdef double profit, length
        for route in range(tours.routes if self.stops.size() < MOST_GATHERED else 0):
            length = tours.lengths[route]
            if length == tours.saved_lengths[route] or length > tours.graphs[route].budget:
                continue
            profit, stop = 0, tours.stops[start_of(tours, route)].next
            while stop < tours.targets:
                self.stops.push_back(stop)
                profit, stop = profit + self.profits[stop], tours.stops[stop].next
            if profit >= self.least_profits[self.type_by_vehicle[route]]:
                self.close_route(self.type_by_vehicle[route])
            self.stops.resize(self.firsts.back())
        return 0

    cdef int gather_route(self, int vehicle, const int* visits, int count) except -1 nogil:
        """Add a vehicle's route, which must fit, on the terms of `gather`."""
        cdef int vehicle_type = self.type_by_vehicle[vehicle], i
        cdef double profit = 0
        for i in range(count):
            profit += self.profits[visits[i]]
        if profit >= self.least_profits[vehicle_type] and self.stops.size() < MOST_GATHERED:
            self.stops.insert(self.stops.end(), visits, visits + count)
            self.close_route(vehicle_type)
        return 0

    cdef int close_route(self, int vehicle_type) except -1 nogil:
        """Make a route of the stops past the last route, or drop them if their set is known."""
        cdef int known = self.keys.count
        cdef size_t i
        self.key.assign(self.key.size(), 0)
        self.key[self.key.size() - 1] = vehicle_type
        for i in range(self.firsts.back(), self.stops.size()):
            self.key[self.stops[i] // 64] |= (<uint64_t> 1) << (self.stops[i] % 64)
        if <Py_ssize_t> self.stops.size() > self.firsts.back():
            if self.keys.add(self.key.data()) == known:
                self.firsts.push_back(self.stops.size())
        self.stops.resize(self.firsts.back())
        return 0

    def add(self, routes):
        """Add these (vehicle type, visits), but for those that are empty or whose set is known."""
        cdef int stop
        for vehicle_type, visits in routes:
            for stop in visits:
                self.stops.push_back(stop)
            self.close_route(vehicle_type)

    def take(self, RouteSets source, const Py_ssize_t[::1] routes):
        """Add the routes with these indices from another store."""
        cdef Py_ssize_t i, stop
        for i in range(routes.shape[0]):
            for stop in range(source.firsts[routes[i]], source.firsts[routes[i] + 1]):
                self.stops.push_back(source.stops[stop])
            self.close_route(source.route_type(routes[i]))

    def visits(self, Py_ssize_t route):
        """Return the targets of the route with this index, in flying order."""
        return tuple([self.stops[i] for i in range(self.firsts[route], self.firsts[route + 1])])

    def reduced_profits(self, const double[::1] profits):
        """Return, for each route, the sum of these profits over its targets."""
        cdef double[::1] reduced_profits = np.empty(self.keys.count)
        cdef Py_ssize_t route, i
        cdef double profit
        for route in range(self.keys.count):
            profit = 0
            for i in range(self.firsts[route], self.firsts[route + 1]):
                profit += profits[self.stops[i]]
            reduced_profits[route] = profit
        return np.asarray(reduced_profits)

    def masks(self, const Py_ssize_t[::1] routes):
        """Return the targets of each of these routes, as a row of 64-bit masks."""
        cdef Py_ssize_t words = self.key.size(), i, word
        cdef uint64_t[:, ::1] masks = np.empty((routes.shape[0], words - 1), dtype=np.uint64)
        for i in range(routes.shape[0]):
            for word in range(words - 1):
                masks[i, word] = self.keys.keys[routes[i] * words + word]
        return np.asarray(masks)

    def vehicle_types(self):
        """Return the vehicle type of each route."""
        cdef int[::1] vehicle_types = np.empty(self.keys.count, dtype=np.intc)
        cdef Py_ssize_t route
        for route in range(self.keys.count):
            vehicle_types[route] = self.route_type(route)
        return np.asarray(vehicle_types)

    cdef inline int route_type(self, Py_ssize_t route) noexcept nogil:
        return self.keys.keys[(route + 1) * self.key.size() - 1]
