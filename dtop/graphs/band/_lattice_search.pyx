"""Dijkstra's search over place, heading and height, from one pose towards many.

A label is one way to a pose, with the span of all heights at which that way can end, so every label
can truly be flown. A state is a square of the lattice with a heading, and its band is cut into a
few slices. A label is followed only if it is the first to reach one of them. As in Hybrid A*,
poses are exact, and only that test rounds them to a square.
"""

cimport cython
from libc.string cimport memset
from libcpp.vector cimport vector

from dtop._dubins cimport Pose, make_pose, poses_of
from dtop.base._limits cimport Limits
from dtop.graphs.band._band_legs cimport BandLegs
from dtop.graphs.band._spans cimport LegBand, Span, backward, is_empty, onward, overlap

import numpy as np

cdef enum:
    SLICES = 6  # More find ways through narrower gaps, and take longer. They must fit in a byte.
    BUCKETS = 1024  # of the queue, which is a ring; they span more than any move or link
    CHECK_EVERY = 4096  # labels


# Places are in cells of the band, from the corner of its grid.
cdef struct Move:
    double x, y  # what it adds to the place
    int heading  # at its end
    int first_step, end_step
    float cost


cdef struct Step:  # from one station of a move to the next
    double x, y  # from the move's start
    float rise, fall


cdef struct Label:
    double x, y
    int heading
    int parent  # among the settled labels; for a seed, -1 less the number of its origin
    float cost
    Span heights
    int slices  # a bit for each that the heights reach


cdef struct Goal:
    Span heights
    float most_cost  # Dearer ways to it are not wanted. It is negative if none is.


cdef struct Arrival:
    int goal, label
    float cost
    Span heights


cdef const void* data_of(array, size_t item_size) except NULL:
    """Return the address of a contiguous array of structs, which must outlive its use."""
    if array.itemsize != item_size or not array.flags.c_contiguous:
        raise TypeError(f"the array's items must be contiguous, and of {item_size} bytes")
    return <const void*> <size_t> array.ctypes.data


cdef inline int slices_of(Span heights, Span band) noexcept nogil:
    """Return a bit for each slice of the band that the heights reach."""
    cdef float per_metre = SLICES / (band.high - band.low + 1)
    cdef int first = <int> ((heights.low - band.low) * per_metre)
    cdef int last = <int> ((heights.high - band.low) * per_metre)
    return (2 << last) - (1 << first)


@cython.final
cdef class LatticeSearch:
    """One thread's searches in one direction of time. See `SearchArrays` for its input."""

    cdef object arrays  # It owns the memory of the pointers.
    cdef const Span* band
    cdef const Span* square_bands
    cdef const Move* moves
    cdef const Step* steps
    cdef const int[::1] first_move, first_near, near_goals
    cdef vector[Pose] headings, goal_poses
    cdef int columns, square_columns
    cdef double west, south, cell, squares_per_cell
    cdef const double[::1] longest_links, least_alignments
    cdef float bucket_width, up, down, fastest
    cdef bint is_backward, wants_all_heights
    cdef BandLegs legs
    cdef Limits limits
    cdef vector[unsigned char] reached  # by state: its slices that have a settled label
    cdef vector[Label] settled
    cdef vector[vector[Label]] queue
    cdef vector[Goal] goals
    cdef vector[int] wanted
    cdef vector[Arrival] arrivals
    cdef size_t waiting, charged

    def __init__(self, arrays, BandLegs legs, Limits limits):
        self.arrays, self.legs, self.limits = arrays, legs, limits
        self.band = <const Span*> data_of(arrays.band, sizeof(float))
        self.square_bands = <const Span*> data_of(arrays.square_bands, sizeof(float))
        self.moves = <const Move*> data_of(arrays.moves, sizeof(Move))
        self.steps = <const Step*> data_of(arrays.steps, sizeof(Step))
        self.first_move, self.is_backward = arrays.first_move, arrays.is_backward
        self.first_near, self.near_goals = arrays.first_near, arrays.near_goals
        self.goal_poses = poses_of(arrays.goals)
        for heading in arrays.headings:
            self.headings.push_back(make_pose(0, 0, heading))
        self.columns, self.square_columns = arrays.band.shape[1], arrays.square_bands.shape[1]
        self.west, self.south = arrays.corner
        self.cell, self.squares_per_cell = arrays.cell, 1.0 / arrays.stride
        self.longest_links, self.least_alignments = arrays.longest_links, arrays.least_alignments
        self.up, self.down = arrays.slopes
        self.fastest, self.bucket_width = arrays.fastest, arrays.moves["cost"].min() / 2
        self.reached.resize((len(arrays.first_near) - 1) * self.headings.size())
        limits.charge(self.reached.size())
        self.queue.resize(BUCKETS)

    def run(self, seeds, goals, bint wants_all_heights):
        """Search from the seeds, which are labels, and return the arrivals at the goals.

        Unless it `wants_all_heights`, each arrival at a goal is cheaper than the one before.
        """
        cdef const Label* first_labels = <const Label*> data_of(seeds, sizeof(Label))
        cdef const Goal* given = <const Goal*> data_of(goals, sizeof(Goal))
        cdef int seed_count = len(seeds), goal_count = len(goals), i
        cdef size_t bucket = 0
        cdef vector[Label]* labels
        self.wants_all_heights = wants_all_heights
        with nogil:
            memset(self.reached.data(), 0, self.reached.size())
            self.settled.clear()
            self.arrivals.clear()
            self.wanted.clear()
            self.goals.assign(given, given + goal_count)
            for i in range(goal_count):
                if given[i].most_cost >= 0:
                    self.wanted.push_back(i)
            for i in range(seed_count):
                self.push(first_labels[i])
            while self.waiting:
                # A move costs more than a bucket is wide, so none comes back into this one.
                labels = &self.queue[bucket % BUCKETS]
                for i in range(<int> labels.size()):
                    self.settle(labels[0][i])
                self.waiting -= labels.size()
                labels.clear()
                bucket += 1
        return (<char*> self.arrivals.data())[:self.arrivals.size() * sizeof(Arrival)]

    def label_count(self):
        return self.settled.size()

    def trace(self, int label):
        """Return the number of a settled label's origin, and its poses from there on."""
        cdef int count = 0, earlier = label
        cdef Pose pose
        while earlier >= 0:
            count, earlier = count + 1, self.settled[earlier].parent
        cdef double[:, ::1] poses = np.empty((count, 3))
        for count in range(count - 1, -1, -1):
            pose, label = self.pose_of(&self.settled[label]), self.settled[label].parent
            poses[count, 0], poses[count, 1], poses[count, 2] = pose.x, pose.y, pose.heading
        return -1 - label, np.asarray(poses)

    cdef inline Pose pose_of(self, const Label* label) noexcept nogil:
        cdef Pose pose = self.headings[label.heading]
        pose.x, pose.y = self.west + self.cell * label.x, self.south + self.cell * label.y
        return pose

    cdef inline int square_of(self, const Label* label) noexcept nogil:
        cdef int row = <int> (label.y * self.squares_per_cell)
        return row * self.square_columns + <int> (label.x * self.squares_per_cell)

    cdef inline void push(self, Label label) noexcept nogil:
        """Queue the label, unless all its slices have been reached."""
        cdef int square = self.square_of(&label)
        cdef Span band = self.square_bands[square]
        if is_empty(overlap(label.heights, band)):  # Rounding has put it in a closed square.
            return
        label.slices = slices_of(overlap(label.heights, band), band)
        if label.slices & ~self.reached[square * self.headings.size() + label.heading]:
            self.queue[<size_t> (label.cost / self.bucket_width) % BUCKETS].push_back(label)
            self.waiting += 1

    cdef int settle(self, Label label) except -1 nogil:
        cdef int square = self.square_of(&label), number = self.settled.size(), i
        cdef unsigned char* reached = &self.reached[square * self.headings.size() + label.heading]
        if not label.slices & ~reached[0]:
            return 0
        reached[0] |= label.slices
        cdef Pose pose = self.pose_of(&label)
        if not self.may_serve_a_goal(&label, &pose):
            return 0
        if number % CHECK_EVERY == 0:
            self.limits.check()
            if <size_t> number >= self.charged:  # The queue holds about as many again.
                self.limits.charge(2 * CHECK_EVERY * sizeof(Label))
                self.charged += CHECK_EVERY
        self.settled.push_back(label)
        for i in range(self.first_near[square], self.first_near[square + 1]):
            self.link(&label, &pose, number, self.near_goals[i])
        for i in range(self.first_move[label.heading], self.first_move[label.heading + 1]):
            self.follow(&label, number, &self.moves[i])
        return 0

    cdef inline bint may_serve(self, const Label* label, const Pose* pose, int to) noexcept nogil:
        """Return whether a straight flight and the steepest slope could reach the goal in time."""
        cdef const Goal* goal = &self.goals[to]
        cdef float left = goal.most_cost - label.cost
        cdef float east = self.goal_poses[to].x - pose.x, north = self.goal_poses[to].y - pose.y
        return (
            left > 0
            and goal.heights.low - label.heights.high <= self.up * left
            and label.heights.low - goal.heights.high <= self.down * left
            and east * east + north * north <= self.fastest * left * self.fastest * left
        )

    cdef bint may_serve_a_goal(self, const Label* label, const Pose* pose) noexcept nogil:
        cdef size_t i
        for i in range(self.wanted.size()):
            if self.may_serve(label, pose, self.wanted[i]):
                # The next label most likely serves the same goal.
                self.wanted[0], self.wanted[i] = self.wanted[i], self.wanted[0]
                return True
        return False

    cdef void link(self, const Label* label, const Pose* pose, int number, int to) noexcept nogil:
        """Note an arrival, if one short leg joins the label to the goal."""
        cdef Goal* goal = &self.goals[to]
        cdef const Pose* end = &self.goal_poses[to]
        cdef double longest = min(self.longest_links[to], goal.most_cost - label.cost)
        cdef LegBand leg
        cdef Span heights = label.heights
        if pose.east * end.east + pose.north * end.north < self.least_alignments[to]:
            return
        heights = Span(heights.low - self.down * longest, heights.high + self.up * longest)
        if is_empty(overlap(heights, goal.heights)) or not self.may_serve(label, pose, to):
            return
        if self.is_backward:
            leg = self.legs.measure_leg(end, pose, longest)
            heights = overlap(backward(&leg, label.heights), goal.heights)
        else:
            leg = self.legs.measure_leg(pose, end, longest)
            heights = overlap(onward(&leg, label.heights), goal.heights)
        if not is_empty(heights):
            self.arrivals.push_back(Arrival(to, number, label.cost + leg.length, heights))
            if not self.wants_all_heights:
                goal.most_cost = label.cost + leg.length

    cdef inline void follow(self, const Label* label, int number, const Move* move) noexcept nogil:
        cdef Span heights = label.heights
        cdef const Step* step
        cdef int cell, i
        # The cells round the grid are closed, so no step leads out of it.
        for i in range(move.first_step, move.end_step):
            step = &self.steps[i]
            cell = <int> (label.y + step.y) * self.columns + <int> (label.x + step.x)
            heights = Span(heights.low - step.fall, heights.high + step.rise)
            heights = overlap(heights, self.band[cell])
            if is_empty(heights):
                return
        self.push(Label(
            label.x + move.x, label.y + move.y, move.heading, number, label.cost + move.cost,
            heights, 0,
        ))
