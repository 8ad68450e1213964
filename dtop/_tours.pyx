"""Routes that can be edited and put back, with the best headings always chosen.

Each stop keeps two profiles: for each of its poses, the shortest way there from the start, and
on to the end, less the least such value. An edit changes profiles only a few stops away, so
its cost does not grow with the route.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from dtop._limits cimport reserve

import numpy as np


cdef inline double* before(Tours tours, int stop) noexcept nogil:
    return &tours.profiles[2 * <Py_ssize_t> stop * tours.widest]


cdef inline double* after(Tours tours, int stop) noexcept nogil:
    return before(tours, stop) + tours.widest


cdef inline double least_sum(const double* a, const double* b, int count) noexcept nogil:
    cdef double least = INFINITY
    cdef int i
    for i in range(count):
        least = min(least, a[i] + b[i])
    return least


cdef inline double level(double* way, int count) noexcept nogil:
    """Take the least value off all of them, and return it."""
    cdef double least = way[0]
    cdef int i
    for i in range(1, count):
        least = min(least, way[i])
    for i in range(count):
        way[i] -= least
    return least


cdef inline bint same(const double* a, const double* b, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        if a[i] != b[i]:
            return False
    return True


cdef inline double passage(Tours tours, int stop) noexcept nogil:
    """The route's length, less the levels taken off the profiles on both sides of a stop's leg."""
    return tours.stops[stop].step + least_sum(
        before(tours, stop), after(tours, stop), tours.poses[stop]
    )


@cython.final
@cython.no_gc_clear
cdef class Tours:
    def __init__(self, graph, int routes, Limits limits):
        cdef int route, stops = len(graph.scores) + 2 * routes
        sizes = np.diff(graph.first_pose)
        self.limits, self.legs, self.budget = limits, graph.legs, graph.budget
        self.targets, self.routes, self.widest = len(sizes), routes, sizes.max()
        self.first_pose, self.least = graph.first_pose, graph.least_legs
        self.from_start, self.to_end = graph.from_start, graph.to_end
        firsts = graph.first_pose[: self.targets]
        self.least_from_start = np.minimum.reduceat(graph.from_start, firsts)
        self.least_to_end = np.minimum.reduceat(graph.to_end, firsts)
        self.empty_length = np.min(graph.from_start + graph.to_end)
        self.poses = [*sizes, *[1] * (2 * routes)]
        if not graph.least_legs_exact:
            limits.charge(<long long> self.targets * self.targets * sizeof(int))
            self.block_at = np.zeros((self.targets, self.targets), dtype=np.intc)
            self.blocks_used = 1  # 0 marks a block that is not fetched yet
        self.stops.assign(stops, Stop(0, 0, UNVISITED, 0))
        self.saved_stops.resize(stops)
        self.profiles.resize(2 * <size_t> stops * self.widest)
        self.saved_profiles.resize(self.profiles.size())
        self.scratch.resize(2 * self.widest)
        self.is_touched.resize(stops)
        self.touched.reserve(stops)
        self.lengths.assign(routes, self.empty_length)
        self.saved_lengths = self.lengths
        for route in range(routes):
            self.stops[start_of(self, route)] = Stop(0, end_of(self, route), route, 0)
            self.stops[end_of(self, route)] = Stop(
                start_of(self, route), 0, route, self.empty_length
            )

    def __dealloc__(self):
        if self.blocks_used:
            self.limits.release(&self.blocks)
            self.limits.refund(<long long> self.targets * self.targets * sizeof(int))

    cdef inline const double* block(self, int origin, int goal) except NULL nogil:
        """Leg lengths between the poses of two stops. Valid until the next call."""
        if origin >= self.targets:
            if goal >= self.targets:
                return &self.empty_length
            return &self.from_start[self.first_pose[goal]]
        if goal >= self.targets:
            return &self.to_end[self.first_pose[origin]]
        if not self.blocks_used:
            return &self.least[origin, goal]
        if not self.block_at[origin, goal]:
            self.fetch(origin, goal)
        return <double*> self.blocks.data + self.block_at[origin, goal]

    cdef int fetch(self, int origin, int goal) except -1 nogil:
        cdef Py_ssize_t size = self.poses[origin] * self.poses[goal]
        self.limits.check()
        if self.blocks_used + size > 1 << 25:
            # The cache has reached 256 MB: start it again.
            self.block_at[:, :] = 0
            self.blocks_used = 1
        reserve(self.limits, &self.blocks, (self.blocks_used + size) * sizeof(double))
        self.legs.fill(
            origin, goal, <double*> self.blocks.data + self.blocks_used, self.poses[goal]
        )
        self.block_at[origin, goal] = self.blocks_used
        self.blocks_used += size
        return 0

    cdef inline int carry_on(
        self, const double* way, int origin, int goal, double* out
    ) except -1 nogil:
        """From the lengths up to each pose of `origin`, those up to each pose of `goal`."""
        cdef const double* legs = self.block(origin, goal)
        cdef int i, j, columns = self.poses[goal]
        cdef double length = way[0]
        self.work += 8 + self.poses[origin] * columns // 2
        for j in range(columns):
            out[j] = length + legs[j]
        for i in range(1, self.poses[origin]):
            legs, length = legs + columns, way[i]
            for j in range(columns):
                out[j] = min(out[j], length + legs[j])
        return 0

    cdef inline int carry_back(
        self, const double* way, int origin, int goal, double* out
    ) except -1 nogil:
        """From the lengths on from each pose of `goal`, those on from each pose of `origin`."""
        cdef const double* legs = self.block(origin, goal)
        cdef int i, columns = self.poses[goal]
        self.work += 8 + self.poses[origin] * columns // 2
        for i in range(self.poses[origin]):
            out[i] = least_sum(legs + i * columns, way, columns)
        return 0

    cdef inline void touch(self, int stop) noexcept nogil:
        cdef Py_ssize_t size = 2 * self.widest
        if not self.is_touched[stop]:
            self.is_touched[stop] = True
            self.touched.push_back(stop)
            self.saved_stops[stop] = self.stops[stop]
            memcpy(&self.saved_profiles[stop * size], before(self, stop), size * sizeof(double))

    cdef inline void link(self, int origin, int goal) noexcept nogil:
        self.touch(origin)
        self.touch(goal)
        self.stops[origin].next, self.stops[goal].previous = goal, origin

    cdef int refresh(self, int first, int last) except -1 nogil:
        """Bring a route up to date after its links changed between two of its stops."""
        cdef int route = self.stops[first].route, stop = first, other, poses
        cdef double* way = &self.scratch[0]
        cdef double step
        cdef bint passed = False, settled = False
        while stop != end_of(self, route) and not settled:
            other, stop = stop, self.stops[stop].next
            poses, passed = self.poses[stop], passed or stop == last
            self.carry_on(before(self, other), other, stop, way)
            step = level(way, poses)
            settled = passed and same(way, before(self, stop), poses)
            self.touch(stop)
            if self.stops[stop].route != UNVISITED:
                self.lengths[self.stops[stop].route] -= self.stops[stop].step
            self.lengths[route] += step
            self.stops[stop].route, self.stops[stop].step = route, step
            memcpy(before(self, stop), way, poses * sizeof(double))

        stop, passed, settled = last, False, self.widest == 1
        while self.stops[stop].previous < self.targets and not settled:
            other, stop = stop, self.stops[stop].previous
            poses, passed = self.poses[stop], passed or stop == first
            self.carry_back(after(self, other), stop, other, way)
            level(way, poses)
            settled = passed and same(way, after(self, stop), poses)
            self.touch(stop)
            memcpy(after(self, stop), way, poses * sizeof(double))
        return 0

    cdef double detour(self, int target, int origin, int goal, double cap) except -1e300 nogil:
        """What a visit between two stops in a row adds; or, if that is `cap` or more, as much."""
        cdef double now = passage(self, goal)
        cdef double least = least_leg(self, origin, target) + least_leg(self, target, goal) - now
        self.work += 4
        if least >= cap or not self.blocks_used:
            return least
        self.carry_on(before(self, origin), origin, target, &self.scratch[0])
        self.carry_back(after(self, goal), target, goal, &self.scratch[self.widest])
        return least_sum(&self.scratch[0], &self.scratch[self.widest], self.poses[target]) - now

    cdef int insert(self, int target, int origin) except -1 nogil:
        cdef int goal = self.stops[origin].next
        self.link(origin, target)
        self.link(target, goal)
        return self.refresh(origin, goal)

    cdef int remove(self, int first, int last) except -1 nogil:
        cdef int origin = self.stops[first].previous, goal = self.stops[last].next
        while first != goal:
            self.touch(first)
            self.lengths[self.stops[first].route] -= self.stops[first].step
            self.stops[first].route = UNVISITED
            first = self.stops[first].next
        self.link(origin, goal)
        return self.refresh(origin, goal)

    cdef int reverse(self, int first, int last) except -1 nogil:
        cdef int origin = self.stops[first].previous, goal = self.stops[last].next
        cdef int behind = origin, stop = last, following
        while behind != first:
            following = self.stops[stop].previous
            self.link(behind, stop)
            behind, stop = stop, following
        self.link(first, goal)
        return self.refresh(origin, goal)

    cdef int swap_tails(self, int one, int other) except -1 nogil:
        """Exchange all that follows two stops of different routes."""
        cdef int[2] cut, end, first, last
        cdef int side
        cut[0], cut[1] = one, other
        for side in range(2):
            end[side] = end_of(self, self.stops[cut[side]].route)
            first[side], last[side] = self.stops[cut[side]].next, self.stops[end[side]].previous
        for side in range(2):
            if first[1 - side] == end[1 - side]:
                self.link(cut[side], end[side])
            else:
                self.link(cut[side], first[1 - side])
                self.link(last[1 - side], end[side])
        self.refresh(one, end[0])
        return self.refresh(other, end[1])

    cdef void commit(self) noexcept nogil:
        cdef int stop, route
        for stop in self.touched:
            self.is_touched[stop] = False
        self.touched.clear()
        for route in range(self.routes):
            self.saved_lengths[route] = self.lengths[route]

    cdef void undo(self) noexcept nogil:
        """Go back to the last commit."""
        cdef Py_ssize_t size = 2 * self.widest
        cdef int stop, route
        for stop in self.touched:
            self.stops[stop] = self.saved_stops[stop]
            memcpy(before(self, stop), &self.saved_profiles[stop * size], size * sizeof(double))
        for route in range(self.routes):
            self.lengths[route] = self.saved_lengths[route]
        self.commit()
