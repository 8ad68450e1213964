"""What a route costs if it must be long enough to climb to its heights and to come down again.

It is an estimate for local search: no proof rests on it, and each plan is measured anew.

A *lap* is a circle that is flown only to gain or lose height. A *run* is the distance that counts
towards a climb or a descent. A *floor* is the lowest safe height above a place.
"""

cimport cython
from libc.math cimport INFINITY, atan, tan

from dtop.search._least_legs cimport least_between

import numpy as np

cdef size_t MOST_KEPT = 1 << 24  # lengths of legs; past that, all are forgotten
cdef double ROUNDING = 0.1  # metres of flight that the figures' single precision may add


@cython.final
cdef class HillCosts:
    """The estimated costs of one vehicle type's routes over the ground.

    `figures` is by origin, goal and figure; `_hill_tours.pxd` lists the figures. Its last row is
    the start, and its last column is the end.
    """

    def __init__(self, graph, service, figures, slopes, ends, lap, lap_share, climb_cost):
        """Take the graph, and what the heights need. Lengths and heights are in metres.

        `service` is the length of the loiter at each target, and last 0 for the depot. `slopes` are
        the steepest climb and descent. `ends` are the heights at the start and at the end; the
        second may be infinite. `lap` is the length of one lap, of which `lap_share` is run.
        `climb_cost` is the length that each metre of climb takes, besides its slant.
        """
        self.legs, self.first_pose, self.budget = graph.legs, graph.first_pose, graph.safe_budget
        self.from_start, self.to_end = graph.from_start, graph.to_end
        self.least_legs, self.service, self.figures = graph.least_legs, service, figures
        self.depot = graph.targets
        self.block_at = np.zeros((self.depot, self.depot), np.intc)
        self.up, self.down = slopes
        # These are the lengths that each metre of height adds to a flight on the steepest slopes.
        self.up_slant, self.down_slant = tan(atan(self.up) / 2), tan(atan(self.down) / 2)
        # Only the climb to a route's peak is charged. Counting each leg's finds no better plans.
        self.up_slant += climb_cost
        self.start_height, self.end_height = ends
        self.lap, self.lap_share = lap, lap_share

    def used(self, visits):
        """Return how much of the budget a route with these visits is estimated to use."""
        cdef Tour tour
        tour.visits = visits
        self.measure(&tour)
        return tour.used

    cdef const double* block(self, int origin, int goal) noexcept nogil:
        """Return the lengths between the poses of two targets. They are valid until the next call.
        """
        cdef size_t size = poses_at(self, origin) * poses_at(self, goal)
        if not self.block_at[origin, goal]:
            if self.blocks.size() > MOST_KEPT:
                self.block_at[:, :] = 0
                self.blocks.clear()
            self.block_at[origin, goal] = self.blocks.size() + 1
            self.blocks.resize(self.blocks.size() + size)
            self.legs.fill(origin, goal, &self.blocks[self.blocks.size() - size])
        return &self.blocks[self.block_at[origin, goal] - 1]

    cdef void measure(self, Tour* tour) noexcept nogil:
        """Work out all of a tour from its visits, on the poses that make it shortest."""
        cdef int count = tour.visits.size(), leg, origin, goal
        cdef const float* figures
        tour.legs.assign(count + 1, 0)
        tour.runs.assign(count + 2, 0)
        tour.before.assign(count + 2, Demand(-INFINITY, -INFINITY))
        tour.after = tour.before
        tour.peak, tour.length, tour.used = -INFINITY, 0, 0
        if not count:
            return
        choose_poses(self, tour)
        if tour.length == INFINITY:
            tour.used = INFINITY
            return
        for leg in range(count + 1):
            origin, goal = stop_at(self, tour, leg - 1), stop_at(self, tour, leg)
            figures = &self.figures[origin, goal, 0]
            tour.runs[leg + 1] = tour.runs[leg] + run_of(self, origin, goal, tour.legs[leg])
            tour.after[leg] = demand_of(self, figures, tour.runs[leg], tour.runs[leg + 1])
            tour.before[leg + 1] = greater(tour.before[leg], tour.after[leg])
            tour.peak = max(tour.peak, <double> figures[<int> PEAK])
        for leg in range(count, -1, -1):
            tour.after[leg] = greater(tour.after[leg], tour.after[leg + 1])
        tour.used = self.total(tour.length, tour.runs[count + 1], tour.after[0], tour.peak)

    cdef double total(self, double length, double run, Demand demand, double peak) noexcept nogil:
        """Return the budget that a route uses: its length, its laps, and the slant of its slopes.

        Laps make up the height that the run is too short to gain after the start, or to lose before
        the end. Where any is needed, at least one whole lap is flown.
        """
        if peak == INFINITY:
            return INFINITY
        cdef double climb = (demand.rise - self.start_height) / self.up
        cdef double descent = (demand.fall - self.end_height) / self.down - run
        length += max(climb / self.lap_share, self.lap) if climb > ROUNDING else 0
        length += max(descent / self.lap_share, self.lap) if descent > ROUNDING else 0
        length += max(peak - self.start_height, 0.0) * self.up_slant
        return length + max(peak - self.end_height, 0.0) * self.down_slant

    cdef HillInsertion best_insertion(self, const Tour* tour, int target) noexcept nogil:
        """Return the cheapest way to add a target. The other poses stay, and no budget applies.

        The tour's demands before and after each leg make the cost of each try constant.
        """
        cdef HillInsertion best = HillInsertion(-1, INFINITY, INFINITY)
        cdef int count = tour.visits.size(), leg, origin, goal
        cdef double length, used, into = 0, out_of = 0, middle, last, shift, peak
        cdef const float *first_leg
        cdef const float *second_leg
        cdef Demand demand
        for leg in range(count + 1):
            origin, goal = stop_at(self, tour, leg - 1), stop_at(self, tour, leg)
            length = tour.length - tour.legs[leg]
            if 0 < leg < count:
                used = length + least_between(self.least_legs, origin, target)
                used += least_between(self.least_legs, target, goal)
                if search_cost(used, used) >= search_cost(best.used, best.length):
                    continue
            legs_through(self, tour, leg, target, &into, &out_of)
            length += into + out_of
            if search_cost(length, length) >= search_cost(best.used, best.length):
                continue
            middle = tour.runs[leg] + run_of(self, origin, target, into)
            last = middle + run_of(self, target, goal, out_of)
            shift = last - tour.runs[leg + 1]
            first_leg, second_leg = &self.figures[origin, target, 0], &self.figures[target, goal, 0]
            demand.rise = tour.after[leg + 1].rise - self.up * shift
            demand.fall = tour.after[leg + 1].fall + self.down * shift
            demand = greater(demand, tour.before[leg])
            demand = greater(demand, demand_of(self, first_leg, tour.runs[leg], middle))
            demand = greater(demand, demand_of(self, second_leg, middle, last))
            peak = max(tour.peak, <double> max(first_leg[<int> PEAK], second_leg[<int> PEAK]))
            used = self.total(length, tour.runs[count + 1] + shift, demand, peak)
            if search_cost(used, length) < search_cost(best.used, best.length):
                best = HillInsertion(leg, used, length)
        return best


cdef inline int stop_at(HillCosts costs, const Tour* tour, int visit) noexcept nogil:
    """Return the target of a visit, or the depot for an index before the first or after the last.
    """
    return tour.visits[visit] if 0 <= visit < <int> tour.visits.size() else costs.depot


cdef inline int poses_at(HillCosts costs, int target) noexcept nogil:
    return costs.first_pose[target + 1] - costs.first_pose[target]


cdef inline double run_of(HillCosts costs, int origin, int goal, double length) noexcept nogil:
    """Return a leg's run. Its length bears half of the loiter at each end, which is flown level."""
    length -= (costs.service[origin] + costs.service[goal]) / 2
    return length * costs.figures[origin, goal, <int> SHARE]


cdef inline Demand demand_of(
    HillCosts costs, const float* leg, double first, double last
) noexcept nogil:
    """Return the demand of a leg with these figures, whose ends are at the runs `first` and `last`.
    """
    return Demand(leg[<int> RISE] - costs.up * first, leg[<int> FALL] + costs.down * last)


cdef inline Demand greater(Demand first, Demand second) noexcept nogil:
    return Demand(max(first.rise, second.rise), max(first.fall, second.fall))


cdef void legs_through(
    HillCosts costs, const Tour* tour, int leg, int target, double* into, double* out_of
) noexcept nogil:
    """Write the lengths into and out of a target that is put on a leg, at its best pose."""
    cdef int poses = poses_at(costs, target), first = costs.first_pose[target], pose, stride = 1
    cdef const double* lengths = &costs.from_start[first]
    if leg:
        lengths = costs.block(tour.visits[leg - 1], target) + tour.poses[leg - 1] * poses
    costs.ways.assign(lengths, lengths + poses)
    lengths = &costs.to_end[first]
    if leg < <int> tour.visits.size():
        lengths = costs.block(target, tour.visits[leg]) + tour.poses[leg]
        stride = poses_at(costs, tour.visits[leg])
    into[0] = out_of[0] = INFINITY
    for pose in range(poses):
        if costs.ways[pose] + lengths[pose * stride] < into[0] + out_of[0]:
            into[0], out_of[0] = costs.ways[pose], lengths[pose * stride]


cdef void choose_poses(HillCosts costs, Tour* tour) noexcept nogil:
    """Set the tour's poses, legs and length, by a shortest path through the poses of its visits."""
    cdef int count = tour.visits.size(), visit, rows, columns, i, j, base = 0
    cdef const double* lengths = &costs.from_start[costs.first_pose[tour.visits[0]]]
    costs.ways.assign(lengths, lengths + poses_at(costs, tour.visits[0]))
    costs.came_from.clear()
    for visit in range(1, count):
        rows, columns = costs.ways.size(), poses_at(costs, tour.visits[visit])
        base = costs.came_from.size()
        lengths = costs.block(tour.visits[visit - 1], tour.visits[visit])
        costs.onward.assign(columns, INFINITY)
        costs.came_from.resize(base + columns, 0)
        for i in range(rows):
            for j in range(columns):
                if costs.ways[i] + lengths[i * columns + j] < costs.onward[j]:
                    costs.onward[j] = costs.ways[i] + lengths[i * columns + j]
                    costs.came_from[base + j] = i
        costs.ways.swap(costs.onward)
    lengths, j = &costs.to_end[costs.first_pose[tour.visits[count - 1]]], 0
    for i in range(<int> costs.ways.size()):
        j = i if costs.ways[i] + lengths[i] < costs.ways[j] + lengths[j] else j
    tour.length, tour.legs[count] = costs.ways[j] + lengths[j], lengths[j]
    base = costs.came_from.size()
    tour.poses.resize(count)
    for visit in range(count - 1, 0, -1):
        columns = poses_at(costs, tour.visits[visit])
        base -= columns
        i, tour.poses[visit] = costs.came_from[base + j], j
        tour.legs[visit] = costs.block(tour.visits[visit - 1], tour.visits[visit])[i * columns + j]
        j = i
    tour.poses[0], tour.legs[0] = j, costs.from_start[costs.first_pose[tour.visits[0]] + j]
