"""Moves that each change two or three legs, and are mostly refused on straight lengths alone.

Each is tried by the least legs, then by the profiles at its ends, and only then made. It is kept if
its gain, less the price of the length that it adds, loses no more than the `luck`.

The *luck* is annealing's random allowance for one move: the heat times an exponential draw.

A *string* is some visits in a row. To shift one is Or's move (1976).
"""

cimport cython
from libcpp.algorithm cimport reverse

from dtop.search.local._tours cimport GraphView, after, before, graph_at, least_leg, passage

cdef int LONGEST_BLIND_REVERSAL = 12  # stops, where a reversal's length cannot be foreseen


cdef inline double slope_at(SmallMoves moves, int stop) noexcept nogil:
    return moves.rates.slopes[moves.tours.stops[stop].route]


cdef inline double leg_into(Tours tours, int stop) noexcept nogil:
    """Return the length of the leg into a stop. With one pose the profiles add nothing."""
    if tours.widest == 1:
        return tours.stops[stop].step
    return passage(tours, graph_at(tours, stop), stop)


cdef inline double joining(
    Tours tours, const GraphView* graph, int origin, int goal
) except -1 nogil:
    """Return the length of a new leg between two stops, measured as `leg_into` does."""
    return tours.bridge(graph, before(tours, origin), origin, goal, after(tours, goal))


cdef double length_up_to(Tours tours, int stop) noexcept nogil:
    cdef double length = 0
    while stop < tours.targets:
        length, stop = length + tours.stops[stop].step, tours.stops[stop].previous
        tours.work += 1
    return length


@cython.final
cdef class SmallMoves:
    """The moves on one plan. Set `luck` before each."""

    def __init__(self, graphs, Tours tours, const double[::1] worths):
        """Take a graph for each route, and what a visit to each target is worth."""
        cdef const int[::1] mirror
        self.tours, self.worths, self.mirror_arrays = tours, worths, []
        self.way.resize(tours.widest)
        self.onward.resize(tours.widest)
        for graph in graphs:
            mirror = graph.owner if graph.least_legs_exact else graph.mirror
            if mirror is None:
                self.mirrors.push_back(NULL)
            else:
                self.mirror_arrays.append(mirror)
                self.mirrors.push_back(&mirror[0])

    cdef int add(self, int target, int origin) except -1 nogil:
        """Try to visit a target after the stop `origin`."""
        cdef int route = self.tours.stops[origin].route
        cdef double cap = (self.worths[target] + self.luck) / slope_at(self, origin)
        if self.tours.detour(target, origin, self.tours.stops[origin].next, cap) < cap:
            self.tours.insert(target, origin)
            self.settle(self.worths[target], route, route)
        return 0

    cdef int exchange(self, int target, int visited) except -1 nogil:
        """Try to visit a target in place of another."""
        cdef int route = self.tours.stops[visited].route
        cdef int origin = self.tours.stops[visited].previous
        cdef double gain = self.worths[target] - self.worths[visited]
        cdef double cap = (gain + self.luck) / slope_at(self, visited)
        cap += self.tours.stops[visited].step
        if self.tours.detour(target, origin, self.tours.stops[visited].next, cap) < cap:
            self.tours.remove(visited, visited)
            self.tours.insert(target, origin)
            self.settle(gain, route, route)
        return 0

    cdef int drop(self, int first, int size) except -1 nogil:
        """Try to leave out a string.

        No move brings several targets back at once, so to drop several gets no luck.
        """
        cdef int route = self.tours.stops[first].route, target
        cdef double length = self.take_string(first, size), loss = 0
        cdef int origin = self.tours.stops[first].previous
        cdef int goal = self.tours.stops[self.string.back()].next
        for target in self.string:
            loss += self.worths[target]
        if self.string.size() > 1:
            self.luck = 0
        cdef double cap = length + (self.luck - loss) / slope_at(self, first)
        if cap > 0 and least_leg(self.tours, &self.tours.graphs[route], origin, goal) < cap:
            if self.closing() < cap:
                self.tours.remove(first, self.string.back())
                self.settle(-loss, route, route)
        return 0

    cdef int shift(self, int first, int size, int beside, bint is_after) except -1 nogil:
        """Try to move a string so that its first stop is just after `beside`, or just before."""
        cdef int origin = beside if is_after else self.tours.stops[beside].previous
        cdef int goal = self.tours.stops[origin].next, stop, previous = origin
        cdef int route = self.tours.stops[first].route, other = self.tours.stops[beside].route
        cdef double freed = self.take_string(first, size), least = 0, ratio, cap
        cdef int last = self.string.back()
        for stop in self.string:
            if stop == origin or stop == goal:
                return 0
        ratio = slope_at(self, first) / slope_at(self, beside)
        cap = self.luck / slope_at(self, beside) + ratio * freed + leg_into(self.tours, goal)
        if not is_after:
            reverse(self.string.begin(), self.string.end())
        for stop in self.string:
            least += least_leg(self.tours, &self.tours.graphs[other], previous, stop)
            previous = stop
        least += least_leg(self.tours, &self.tours.graphs[other], previous, goal)
        cdef int behind = self.tours.stops[first].previous, ahead = self.tours.stops[last].next
        if least + ratio * least_leg(self.tours, &self.tours.graphs[route], behind, ahead) >= cap:
            return 0
        if self.tours.widest > 1:
            cap -= ratio * joining(self.tours, &self.tours.graphs[route], behind, ahead)
            if least >= cap or self.way_through_string(origin, goal) >= cap:
                return 0
        self.tours.remove(first, last)
        self.tours.splice(self.string, origin)
        return self.settle(0, route, other)

    cdef int cross(self, int origin, int goal) except -1 nogil:
        """Try to go from one target to one of another route, by a swap of the routes' tails."""
        cdef int route = self.tours.stops[origin].route, other = self.tours.stops[goal].route
        cdef int ahead = self.tours.stops[origin].next, behind = self.tours.stops[goal].previous
        cdef const GraphView* graph = &self.tours.graphs[route]
        cdef double slope = min(slope_at(self, origin), slope_at(self, goal)), lead
        cdef double cap = leg_into(self.tours, ahead) + leg_into(self.tours, goal)
        cap += self.luck / slope - least_leg(self.tours, graph, behind, ahead)
        if least_leg(self.tours, graph, origin, goal) >= cap:
            return 0
        # Most swaps fail because they leave the two routes far from their budgets.
        lead = length_up_to(self.tours, origin) - length_up_to(self.tours, behind)
        cdef const double* lengths = self.tours.lengths.data()
        if (
            self.rates.price(route, lengths[other] + lead) - self.rates.price(route, lengths[route])
            + self.rates.price(other, lengths[route] - lead)
            - self.rates.price(other, lengths[other])
        ) > slope * (cap - least_leg(self.tours, graph, origin, goal)):
            return 0
        self.tours.swap_tails(origin, behind)
        return self.settle(0, route, other)

    cdef int uncross(self, int origin, int partner) except -1 nogil:
        """Try to reverse the stretch between the legs that leave two stops of one route (2-opt)."""
        cdef int route = self.tours.stops[origin].route, steps = 0
        cdef int ahead = self.tours.stops[origin].next, beyond = self.tours.stops[partner].next
        if ahead == partner or beyond == origin:
            return 0
        cdef const GraphView* graph = &self.tours.graphs[route]
        cdef double cap = self.luck / slope_at(self, origin)
        cap += leg_into(self.tours, ahead) + leg_into(self.tours, beyond)
        # A start is numbered after the targets and comes first in its leg, and an end comes last.
        cdef double least = least_leg(self.tours, graph, max(origin, partner), min(origin, partner))
        if least + least_leg(self.tours, graph, min(ahead, beyond), max(ahead, beyond)) >= cap:
            return 0
        cdef bint is_inner = max(origin, partner, ahead, beyond) < self.tours.targets
        if self.tours.widest > 1 and self.mirrors[route] and is_inner and cap <= self.tours.bridge(
            graph, before(self.tours, origin), origin, partner,
            self.mirrored(partner, before(self.tours, partner), self.onward.data()),
        ) + self.tours.bridge(
            graph, self.mirrored(ahead, after(self.tours, ahead), self.way.data()), ahead, beyond,
            after(self.tours, beyond),
        ):
            return 0
        # Walk on from both, until it is clear which of the two comes first.
        cdef int first = ahead, second = beyond
        while first != partner and second != origin and max(first, second) < self.tours.targets:
            first, second = self.tours.stops[first].next, self.tours.stops[second].next
            steps += 1
        self.tours.work += steps
        if not self.mirrors[route] and (
            steps > LONGEST_BLIND_REVERSAL or first != partner and second != origin
        ):
            return 0
        if first == partner or second >= self.tours.targets:
            self.tours.reverse(ahead, partner)
        else:
            self.tours.reverse(beyond, origin)
        return self.settle(0, route, route)

    cdef inline double take_string(self, int first, int size) noexcept nogil:
        """Note up to `size` visits from `first` on, and return the length of the legs at them."""
        cdef double length = 0
        self.string.clear()
        while first < self.tours.targets and <int> self.string.size() < size:
            self.string.push_back(first)
            length, first = length + self.tours.stops[first].step, self.tours.stops[first].next
        return length + leg_into(self.tours, first)

    cdef double closing(self) except -1 nogil:
        """Return the length of the leg that would pass the string by."""
        cdef int origin = self.tours.stops[self.string.front()].previous
        cdef int goal = self.tours.stops[self.string.back()].next
        return joining(self.tours, graph_at(self.tours, origin), origin, goal)

    cdef double way_through_string(self, int origin, int goal) except -1 nogil:
        """Return the length from one stop to the next, if the string came between them."""
        cdef const GraphView* graph = graph_at(self.tours, origin)
        cdef const double* way = before(self.tours, origin)
        cdef int stop
        for stop in self.string:
            self.tours.extend_forward(graph, way, origin, stop, self.onward.data())
            self.way.swap(self.onward)
            way, origin = self.way.data(), stop
        return self.tours.bridge(graph, way, origin, goal, after(self.tours, goal))

    cdef const double* mirrored(self, int stop, const double* profile, double* out) noexcept nogil:
        """Return `out`, with a stop's profile as it is when the route is flown backwards."""
        cdef const GraphView* graph = graph_at(self.tours, stop)
        cdef const int* mirror = self.mirrors[self.tours.stops[stop].route]
        cdef int first = graph.first_pose[stop], i
        for i in range(graph.poses[stop]):
            out[mirror[first + i] - first] = profile[i]
        return out

    cdef int settle(self, double gain, int route, int other) except -1 nogil:
        """Keep the move that has been made on one route or two, or else undo it."""
        cdef int changed
        cdef int[2] routes = [route, other]
        for changed in routes[: 1 + (route != other)]:
            gain += self.rates.price(changed, self.tours.saved_lengths[changed])
            gain -= self.rates.price(changed, self.tours.lengths[changed])
        if gain + self.luck <= 0:
            self.tours.undo()
            return 0
        self.tours.commit()
        for changed in routes[: 1 + (route != other)]:
            self.rates.follow(changed, self.tours.lengths[changed])
        return 0
