"""Routes that can be edited and put back, with the best poses always chosen.

Each stop keeps two *profiles*: for each of its poses, the shortest way there from the start, and
the shortest way on to the end, each less its least value. An edit changes profiles only a few stops
away, so its cost does not grow with the route.
"""

cimport cython
from libc.string cimport memcpy

from dtop.base._limits cimport reserve
from dtop.search._legs cimport Legs

import numpy as np

# The cache of legs starts again at 256 MB, or when its hash table is half full.
cdef enum:
    MOST_LENGTHS = 1 << 25
    MOST_SLOTS = 1 << 21
    # Under a tight memory limit the cache is smaller, so that other threads have room too.
    LEFT_PER_LENGTH = 48  # bytes
    FEW_LENGTHS = 1 << 16


cdef inline double level(double* way, int count) noexcept nogil:
    """Subtract the least value from all the values, and return it."""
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


@cython.final
@cython.no_gc_clear
cdef class Tours:
    """The routes of a plan, as linked lists of stops. Edits hold until `commit` or `undo`.

    Here a *stop* is a target, or the start or the end of a route. Those two are numbered after the
    targets.
    """

    def __init__(self, graphs, Limits limits):
        """Start with an empty route for each graph. Routes of one vehicle type share their graph.
        """
        cdef int route, routes = len(graphs), stops = graphs[0].targets + 2 * routes
        self.limits, self.targets, self.routes, self.arrays = limits, graphs[0].targets, routes, []
        distinct = list(dict.fromkeys(graphs))
        cached = [graph for graph in distinct if not graph.least_legs_exact]
        cdef Py_ssize_t index
        self.slot_count = min(<Py_ssize_t> self.targets * self.targets, MOST_SLOTS)
        limits.charge(len(cached) * self.slot_count * sizeof(LegSlot))
        self.charged = len(cached) * self.slot_count * sizeof(LegSlot)
        self.slots = np.zeros((len(cached), self.slot_count, 2), dtype=np.intc)
        self.blocks_used = 1  # 0 marks a block that is not fetched yet
        affordable = max(limits.bytes_left // LEFT_PER_LENGTH, FEW_LENGTHS)
        self.most_lengths = min(MOST_LENGTHS, affordable)
        self.graphs.resize(routes)
        for route, graph in enumerate(graphs):
            if route and graph is graphs[route - 1]:
                self.graphs[route] = self.graphs[route - 1]
            elif graph in cached:
                index = cached.index(graph)
                self.graphs[route] = self.view_graph(graph, <LegSlot*> &self.slots[index, 0, 0])
            else:
                self.graphs[route] = self.view_graph(graph, NULL)
        self.stops.assign(stops, Stop(0, 0, UNVISITED, 0))
        self.saved_stops.resize(stops)
        self.profiles.resize(2 * <size_t> stops * self.widest)
        self.saved_profiles.resize(self.profiles.size())
        self.scratch.resize(2 * self.widest)
        self.is_touched.resize(stops)
        self.touched.reserve(stops)
        for route in range(routes):
            self.lengths.push_back(self.graphs[route].empty_length)
            start, end = start_of(self, route), end_of(self, route)
            self.stops[start] = Stop(0, end, route, 0)
            self.stops[end] = Stop(start, 0, route, self.lengths[route])
        self.saved_lengths = self.lengths

    def __dealloc__(self):
        if self.limits is not None:
            self.limits.release(&self.blocks)
            self.limits.refund(self.charged)

    cdef GraphView view_graph(self, graph, LegSlot* slots) except *:
        """Return pointers into a graph's arrays, and keep those arrays alive."""
        sizes = np.diff(graph.first_pose)
        cdef const int[::1] first_pose = graph.first_pose
        cdef const int[::1] poses = np.append(sizes, [1] * (2 * self.routes)).astype(np.intc)
        cdef const double[::1] from_start = graph.from_start, to_end = graph.to_end
        cdef const double[::1] least_from_start = graph.least_by_target(graph.from_start)
        cdef const double[::1] least_to_end = graph.least_by_target(graph.to_end)
        self.arrays += [graph, poses, least_from_start, least_to_end]
        self.widest = max(self.widest, sizes.max())
        legs, least = graph.legs, graph.least_legs
        return GraphView(
            <void*> legs, &first_pose[0], &poses[0], &from_start[0], &to_end[0], <void*> least,
            &least_from_start[0], &least_to_end[0], slots, graph.safe_budget,
            min(np.min(graph.from_start + graph.to_end), graph.safe_budget),
        )

    cdef inline const double* block(
        self, const GraphView* graph, int origin, int goal
    ) except NULL nogil:
        """Return the leg lengths between the poses of two stops, valid until the next call."""
        if origin >= self.targets:
            if goal >= self.targets:
                return &graph.empty_length
            return &graph.from_start[graph.first_pose[goal]]
        if goal >= self.targets:
            return &graph.to_end[graph.first_pose[origin]]
        if graph.slots == NULL:
            self.lone_leg = least_between(<LeastLegs> graph.least, origin, goal)
            return &self.lone_leg
        cdef LegSlot* slot = self.slot_of(graph, origin * self.targets + goal)
        if not slot.block_at:
            slot = self.fetch(graph, origin, goal)
        return <double*> self.blocks.data + slot.block_at

    cdef inline LegSlot* slot_of(self, const GraphView* graph, int pair) noexcept nogil:
        """Return the cache's slot for a pair of targets, or the free one that the pair would take.
        """
        if self.slot_count < MOST_SLOTS:
            return &graph.slots[pair]
        cdef Py_ssize_t index = (pair * 0x9E3779B97F4A7C15ULL >> 32) % MOST_SLOTS
        while graph.slots[index].block_at and graph.slots[index].pair != pair:
            index = (index + 1) % MOST_SLOTS
        return &graph.slots[index]

    cdef LegSlot* fetch(self, const GraphView* graph, int origin, int goal) except NULL nogil:
        """Measure the legs between two targets into the cache, and return their slot.

        A cache that is full is emptied first.
        """
        cdef Py_ssize_t size = graph.poses[origin] * graph.poses[goal]
        self.limits.check()
        if self.blocks_used + size > self.most_lengths or 2 * self.slots_used > MOST_SLOTS:
            self.slots[:, :, :] = 0
            self.blocks_used, self.slots_used = 1, 0
        reserve(self.limits, &self.blocks, (self.blocks_used + size) * sizeof(double))
        (<Legs> graph.legs).fill(origin, goal, <double*> self.blocks.data + self.blocks_used)
        cdef LegSlot* slot = self.slot_of(graph, origin * self.targets + goal)
        slot[0] = LegSlot(origin * self.targets + goal, self.blocks_used)
        self.blocks_used, self.slots_used = self.blocks_used + size, self.slots_used + 1
        return slot

    cdef inline int extend_forward(
        self, const GraphView* graph, const double* way, int origin, int goal, double* out
    ) except -1 nogil:
        """Write to `out` the least length to each pose of `goal`, by a leg from `origin`.

        `way` has the lengths to the poses of `origin`.
        """
        cdef const double* legs = self.block(graph, origin, goal)
        cdef int i, j, columns = graph.poses[goal]
        cdef double length = way[0]
        self.work += 8 + graph.poses[origin] * columns // 2
        for j in range(columns):
            out[j] = length + legs[j]
        for i in range(1, graph.poses[origin]):
            legs, length = legs + columns, way[i]
            for j in range(columns):
                out[j] = min(out[j], length + legs[j])
        return 0

    cdef inline int extend_backward(
        self, const GraphView* graph, const double* way, int origin, int goal, double* out
    ) except -1 nogil:
        """Write to `out` the least length on from each pose of `origin`, by a leg to `goal`.

        `way` has the lengths on from the poses of `goal`.
        """
        cdef const double* legs = self.block(graph, origin, goal)
        cdef int i, columns = graph.poses[goal]
        self.work += 8 + graph.poses[origin] * columns // 2
        for i in range(graph.poses[origin]):
            out[i] = least_sum(legs + i * columns, way, columns)
        return 0

    cdef inline void touch(self, int stop) noexcept nogil:
        """Save a stop for `undo`, before its first change since the last commit."""
        cdef Py_ssize_t size = 2 * self.widest
        if not self.is_touched[stop]:
            self.is_touched[stop] = True
            self.touched.push_back(stop)
            self.saved_stops[stop] = self.stops[stop]
            memcpy(&self.saved_profiles[stop * size], before(self, stop), size * sizeof(double))

    cdef inline void link(self, int origin, int goal) noexcept nogil:
        """Make `goal` follow `origin`, and save both for `undo`."""
        self.touch(origin)
        self.touch(goal)
        self.stops[origin].next, self.stops[goal].previous = goal, origin

    cdef int refresh(self, int first, int last) except -1 nogil:
        """Bring a route's profiles and length up to date, after links changed between two stops.

        Each direction stops at the first profile beyond the change that comes out as it was.
        """
        cdef int route = self.stops[first].route, stop = first, source, poses
        cdef const GraphView* graph = &self.graphs[route]
        cdef double* way = &self.scratch[0]
        cdef double step
        cdef bint passed = False, settled = False
        while stop != end_of(self, route) and not settled:
            source, stop = stop, self.stops[stop].next
            poses, passed = graph.poses[stop], passed or stop == last
            self.extend_forward(graph, before(self, source), source, stop, way)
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
            source, stop = stop, self.stops[stop].previous
            poses, passed = graph.poses[stop], passed or stop == first
            self.extend_backward(graph, after(self, source), stop, source, way)
            level(way, poses)
            settled = passed and same(way, after(self, stop), poses)
            self.touch(stop)
            memcpy(after(self, stop), way, poses * sizeof(double))
        return 0

    cdef double bridge(
        self, const GraphView* graph, const double* way, int origin, int goal, const double* onward
    ) except -1 nogil:
        """Return the least sum of a profile at `origin`, a leg, and a profile at `goal`."""
        self.extend_forward(graph, way, origin, goal, &self.scratch[0])
        return least_sum(&self.scratch[0], onward, graph.poses[goal])

    cdef double detour(self, int target, int origin, int goal, double cap) except -1e300 nogil:
        """Return the length that a visit between two adjacent stops adds.

        If a lower bound on that is already `cap` or more, return the bound.
        """
        cdef const GraphView* graph = graph_at(self, origin)
        cdef double present = passage(self, graph, goal)
        cdef double to_target = least_leg(self, graph, origin, target)
        cdef double least = to_target + least_leg(self, graph, target, goal) - present
        self.work += 4
        if least >= cap or graph.slots == NULL:
            return least
        self.extend_forward(graph, before(self, origin), origin, target, &self.scratch[0])
        self.extend_backward(graph, after(self, goal), target, goal, &self.scratch[self.widest])
        cdef int poses = graph.poses[target]
        return least_sum(&self.scratch[0], &self.scratch[self.widest], poses) - present

    cdef int insert(self, int target, int origin) except -1 nogil:
        """Put an unvisited target after the stop `origin`."""
        cdef int goal = self.stops[origin].next
        self.link(origin, target)
        self.link(target, goal)
        return self.refresh(origin, goal)

    cdef int splice(self, const vector[int]& targets, int origin) except -1 nogil:
        """Put unvisited targets in a row after the stop `origin`."""
        cdef int goal = self.stops[origin].next, last = origin
        cdef size_t i
        for i in range(targets.size()):
            self.link(last, targets[i])
            last = targets[i]
        self.link(last, goal)
        return self.refresh(origin, goal)

    cdef int remove(self, int first, int last) except -1 nogil:
        """Take out the stops from `first` to `last` of one route, both included."""
        cdef int origin = self.stops[first].previous, goal = self.stops[last].next
        while first != goal:
            self.touch(first)
            self.lengths[self.stops[first].route] -= self.stops[first].step
            self.stops[first].route = UNVISITED
            first = self.stops[first].next
        self.link(origin, goal)
        return self.refresh(origin, goal)

    cdef int reverse(self, int first, int last) except -1 nogil:
        """Reverse the stops from `first` to `last` of one route, both included."""
        cdef int origin = self.stops[first].previous, goal = self.stops[last].next
        cdef int behind = origin, stop = last, following
        while behind != first:
            following = self.stops[stop].previous
            self.link(behind, stop)
            behind, stop = stop, following
        self.link(first, goal)
        return self.refresh(origin, goal)

    cdef int swap_tails(self, int origin, int partner) except -1 nogil:
        """Exchange all that follows two stops of different routes."""
        cdef int[2] cut, end, first, last
        cdef int side
        cut[0], cut[1] = origin, partner
        for side in range(2):
            end[side] = end_of(self, self.stops[cut[side]].route)
            first[side], last[side] = self.stops[cut[side]].next, self.stops[end[side]].previous
        for side in range(2):
            if first[1 - side] == end[1 - side]:
                self.link(cut[side], end[side])
            else:
                self.link(cut[side], first[1 - side])
                self.link(last[1 - side], end[side])
        self.refresh(origin, end[0])
        return self.refresh(partner, end[1])

    cdef void commit(self) noexcept nogil:
        """Make the edits so far final."""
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
