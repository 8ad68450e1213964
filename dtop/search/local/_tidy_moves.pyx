"""The changes that tidying tries: small ones that mend an order, and kicks that move whole fields.

A *run* is a route's visits in a row to one field, or along one line. A *seam* lies between two
neighbours that are on different routes. A *patch* is some targets that hang together as neighbours.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport reverse

from dtop.search.local._random cimport below, uniform
from dtop.search.local._rewiring cimport make_adjacent
from dtop.search.local._tidy_tours cimport overrun
from dtop.search.local._tours cimport UNVISITED, end_of, graph_at, least_leg, start_of
from dtop.search.local._untidiness cimport are_joined, field_of

# Small changes. Larger ones escape deeper local optima, and are slower and fail more often.
cdef double REWIRE_CHANCE = 0.3  # of a reversal or a swap of tails first
cdef double PATCH_CHANCE = 0.3  # that a patch is taken out, which moves seams, and not strings
cdef int LARGEST_PATCH = 8  # targets
cdef int MOST_STRINGS = 3
cdef int LONGEST_STRING = 4  # visits

# Kicks. What is left of the first two chances is for reconnecting routes between their runs.
cdef double MOVE_CHANCE = 0.4  # that a run goes to another place
cdef double SWAP_CHANCE = 0.35  # that two runs change routes
cdef double SEAM_CHANCE = 0.2  # that it is across a seam; more unites more fields, and roams less
cdef double ANY_ROUTE_CHANCE = 0.2  # that a run goes to any route, which may be an empty one
cdef double PART_CHANCE = 0.15  # that a run is cut in two, as long lines need
cdef int PARTNERS_DRAWN = 4  # at most; the nearest is taken, so more keep kicks local
cdef int SEAM_DRAWS = 30  # targets that are looked at to find one at a seam

# Spills, which follow a kick.
cdef int MOST_SPILLS = 8  # More reach room that is further off, and leave more to mend.
cdef double MENDABLE = 0.01  # share of a route; one that is less over is left to mending
cdef double NEW_SEAM_CHANCE = 0.35  # that a field is newly shared, though a seam could move


@cython.final
cdef class TidyMoves:
    """Random edits that keep a plan's targets. The caller commits them, or undoes them."""

    def __init__(self, TidyTours plan, visited, uint64_t seed):
        self.plan, self.tours, self.untidiness = plan, plan.tours, plan.untidiness
        self.visited, self.random = visited, seed

    cdef inline int draw(self, const vector[int]& targets) noexcept nogil:
        return targets[below(&self.random, targets.size())]

    cdef inline int route_of(self, int stop) noexcept nogil:
        return self.tours.stops[stop].route

    cdef int rebuild_near(self, int centre) except -1 nogil:
        """Take out a few targets near this one, and put each back at its cheapest place."""
        cdef int near = self.plan.neighbours.shape[1], rank, target, i, j
        cdef int strings = 1 + below(&self.random, MOST_STRINGS)
        self.taken.clear()
        self.gaps.clear()
        if uniform(&self.random) < REWIRE_CHANCE:
            rank = below(&self.random, min(near, 12))
            make_adjacent(self.tours, centre, self.plan.neighbours[centre, rank])
        if uniform(&self.random) < PATCH_CHANCE:
            self.take_patch(centre, 1 + below(&self.random, LARGEST_PATCH))
        else:
            for rank in range(near):
                target = self.plan.neighbours[centre, rank]
                if strings and self.route_of(target) != UNVISITED:
                    self.take_string(target, 1 + below(&self.random, LONGEST_STRING))
                    strings -= 1
        if below(&self.random, 2):
            for i in range(1, <int> self.taken.size()):
                j = below(&self.random, i + 1)
                self.taken[i], self.taken[j] = self.taken[j], self.taken[i]
        elif below(&self.random, 2):
            reverse(self.taken.begin(), self.taken.end())
        for target in self.taken:
            self.plan.insert_near(target, self.gaps)
        return 0

    cdef int take_string(self, int target, int size) except -1 nogil:
        """Take out up to so many visits in a row, among them the target."""
        cdef Run string = Run(target, target)
        cdef int _
        for _ in range(size - 1):
            if below(&self.random, 2):
                if self.tours.stops[string.last].next < self.tours.targets:
                    string.last = self.tours.stops[string.last].next
            elif self.tours.stops[string.first].previous < self.tours.targets:
                string.first = self.tours.stops[string.first].previous
        self.gaps.push_back(self.tours.stops[string.first].previous)
        return self.plan.cut(string.first, string.last, self.taken)

    cdef inline int take_alone(self, int target) except -1 nogil:
        return self.take_string(target, 1)

    cdef int take_patch(self, int centre, size_t size) except -1 nogil:
        """Take out up to so many targets, going from neighbour to neighbour from the centre."""
        cdef size_t reached = 0
        cdef int other
        self.take_alone(centre)
        while reached < self.taken.size():
            for other in self.untidiness.beside[self.taken[reached]]:
                if self.taken.size() < size and self.route_of(other) != UNVISITED:
                    self.take_alone(other)
            reached += 1
        return 0

    cdef int kick(self) except -1 nogil:
        """Move whole runs, and then pass on what no longer fits. It sets `disturbed`."""
        cdef int target = self.draw(self.visited), partner = -1, route, other, giver = -1, _
        cdef double choice = uniform(&self.random)
        if uniform(&self.random) < SEAM_CHANCE:
            for _ in range(SEAM_DRAWS):
                target = self.draw(self.visited)
                partner = self.across_seam(target)
                if partner >= 0:
                    break
        if partner < 0:
            partner = self.partner_for(target)
        route, other = self.route_of(target), self.route_of(partner)
        self.disturbed.assign(1, target)
        if choice >= MOVE_CHANCE + SWAP_CHANCE:
            self.reconnect(target, partner)
        elif choice >= MOVE_CHANCE and route != other:
            self.take_run(self.run_around(target), self.taken)
            self.take_run(self.run_around(partner), self.swapped)
            self.put_run(self.taken, other)
            self.put_run(self.swapped, route)
        else:
            if uniform(&self.random) < ANY_ROUTE_CHANCE:
                other = below(&self.random, self.tours.routes)
            self.take_run(self.run_around(target), self.taken)
            self.put_run(self.taken, other)
        for _ in range(MOST_SPILLS if self.tours.routes > 1 else 0):
            route = 0
            for other in range(self.tours.routes):
                if overrun(self.tours, other) > overrun(self.tours, route):
                    route = other
            if overrun(self.tours, route) <= MENDABLE * self.tours.lengths[route]:
                break
            self.spill(route, giver)
            giver = route
        return 0

    cdef int partner_for(self, int target) noexcept nogil:
        """Return a target at random, most often a near one that is not on the same run."""
        cdef int nearest = target, other, _
        cdef double least = INFINITY, leg
        for _ in range(1 + below(&self.random, PARTNERS_DRAWN)):
            other = self.draw(self.visited)
            if self.route_of(other) == self.route_of(target) and (
                field_of(self.untidiness, other) == field_of(self.untidiness, target) >= 0
            ):
                nearest = other if least == INFINITY else nearest
                continue
            leg = least_leg(self.tours, graph_at(self.tours, target), target, other)
            if leg < least:
                nearest, least = other, leg
        return nearest

    cdef int across_seam(self, int target) noexcept nogil:
        """Return a neighbour of the target that is on another route, or -1."""
        cdef int other
        for other in self.untidiness.beside[target]:
            if self.route_of(other) not in (UNVISITED, self.route_of(target)):
                return other
        return -1

    cdef Run run_around(self, int target) noexcept nogil:
        """Return the target's run in its field or along its line, or else a part of that run."""
        cdef Run run = Run(target, target)
        cdef bint by_field = field_of(self.untidiness, target) >= 0 and not (
            self.untidiness.is_piece[target] and below(&self.random, 2)
        )
        while self.belong_together(run.first, self.tours.stops[run.first].previous, by_field):
            run.first = self.tours.stops[run.first].previous
        while self.belong_together(run.last, self.tours.stops[run.last].next, by_field):
            run.last = self.tours.stops[run.last].next
        if uniform(&self.random) < PART_CHANCE:
            return Run(run.first, target) if below(&self.random, 2) else Run(target, run.last)
        return run

    cdef inline bint belong_together(self, int stop, int other, bint by_field) noexcept nogil:
        if by_field:
            return field_of(self.untidiness, stop) == field_of(self.untidiness, other)
        return are_joined(self.untidiness, stop, other)

    cdef inline void disturb(self, int stop) noexcept nogil:
        if stop < self.tours.targets:
            self.disturbed.push_back(stop)

    cdef int take_run(self, Run run, vector[int]& taken) except -1 nogil:
        self.disturb(self.tours.stops[run.first].previous)
        self.disturb(self.tours.stops[run.last].next)
        taken.clear()
        return self.plan.cut(run.first, run.last, taken)

    cdef int put_run(self, vector[int]& taken, int route) except -1 nogil:
        self.plan.splice_on(taken, route)
        self.disturb(taken.front())
        self.disturb(taken.back())
        self.disturb(self.tours.stops[taken.front()].previous)
        self.disturb(self.tours.stops[taken.back()].next)
        return 0

    cdef int reconnect(self, int target, int partner) except -1 nogil:
        """Reverse all from one's run to the other's or, on two routes, swap tails at those runs."""
        cdef int route = self.route_of(partner), first, last
        if route != self.route_of(target) and below(&self.random, 2):
            self.tours.reverse(self.tours.stops[start_of(self.tours, route)].next,
                               self.tours.stops[end_of(self.tours, route)].previous)
        cdef Run run = self.run_around(target), other = self.run_around(partner)
        if route != self.route_of(target):
            first, last = run.last, self.tours.stops[other.first].previous
            self.tours.swap_tails(first, last)
            self.disturb(self.tours.stops[last].next)
        else:
            last = run.first
            while last != other.last and last < self.tours.targets:
                last = self.tours.stops[last].next
            first, last = (run.first, other.last) if last == other.last else (other.first, run.last)
            self.tours.reverse(first, last)
            self.disturb(self.tours.stops[last].previous)
        self.disturb(first)
        self.disturb(self.tours.stops[first].next)
        self.disturb(last)
        return 0

    cdef int spill(self, int route, int barred) except -1 nogil:
        """Pass a patch of a route that is too long to another route, until the first one fits.

        It goes across a seam, though not to the `barred` route, or else begins at a block's edge.
        """
        cdef int target, other, receiver, inner_neighbours
        cdef size_t reached = 0
        self.plan.read(route, self.swapped)
        if self.swapped.empty():
            return 0
        self.candidates.clear()
        if uniform(&self.random) >= NEW_SEAM_CHANCE:
            for target in self.swapped:
                other = self.across_seam(target)
                if other >= 0 and self.route_of(other) != barred:
                    self.candidates.push_back(target)
        if self.candidates.empty():
            for target in self.swapped:
                inner_neighbours = 0
                for other in self.untidiness.beside[target]:
                    inner_neighbours += self.route_of(other) == route
                if inner_neighbours < 2:
                    self.candidates.push_back(target)
            target, receiver = self.draw(self.candidates), self.roomy_route(route)
        else:
            target = self.draw(self.candidates)
            receiver = self.route_of(self.across_seam(target))
        self.taken.clear()
        self.gaps.clear()
        self.take_alone(target)
        while reached < self.taken.size():
            for other in self.untidiness.beside[self.taken[reached]]:
                if self.route_of(other) == route and overrun(self.tours, route) > 0:
                    self.take_alone(other)
            reached += 1
        for target in self.taken:
            self.plan.insert_on(target, receiver)
            self.disturb(target)
        self.disturb(self.gaps.back())
        return 0

    cdef int roomy_route(self, int other_than) noexcept nogil:
        """Return another route at random, most often one with much room."""
        cdef int route, roomiest = -1
        cdef double room, most = -INFINITY
        for route in range(self.tours.routes):
            room = -overrun(self.tours, route) * uniform(&self.random)
            if route != other_than and room > most:
                roomiest, most = route, room
        return roomiest
