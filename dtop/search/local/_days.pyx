"""Routes with time windows that can be edited and put back.

A *day* is all that one vehicle flies: one route, or several with a turnaround between them. Each
pose of each stop keeps one timing from the day's start and one to its end, so a visit is tried in
a time that does not grow with the route. Backward, the clock is minus the latest time.

If the budget lasts until the deadline, those are the best timings. Otherwise a pose may have
several that do not beat each other, and only one is kept. What seems to fit then does fit, but a
route that seems not to may have poses that do.
"""

cimport cython
from libc.math cimport INFINITY

from dtop.base._limits cimport Limits
from dtop.search._timing cimport after_leg, joined_duration, meet
from dtop.search.local._tours cimport UNVISITED, least_leg

import numpy as np

cdef Stage LATE = Stage(Timing(INFINITY, INFINITY, 0), INFINITY)
cdef Window ALWAYS = Window(-INFINITY, INFINITY)


cdef inline Window facing(Window window, bint backward) noexcept nogil:
    return Window(-window.closes, -window.opens) if backward else window


cdef inline Stage moved(
    Stage source, double leg, Window window, double budget
) noexcept nogil:
    """Return the stage after a leg and any wait, or LATE."""
    cdef Timing timing = after_leg(source.timing, leg, window)
    if timing.clock <= window.closes and timing.duration <= budget:
        return Stage(timing, source.cost + leg)
    return LATE


cdef inline Stage turned_around(Stage landed, const Calendar* calendar) noexcept nogil:
    """Return the stage at the next launch, with a fresh battery."""
    if landed.cost == INFINITY:
        return LATE
    return Stage(
        Timing(0, landed.timing.clock + calendar.turnaround, INFINITY),
        landed.cost + calendar.weight * landed.timing.duration,
    )


cdef inline double joined_cost(
    Stage head, Stage tail, const Calendar* calendar, double budget
) noexcept nogil:
    """Return the cost of a day whose two parts meet at a pose, or infinity if it does not fit."""
    cdef double duration = joined_duration(head.timing, tail.timing, 0)
    if meet(head.timing, tail.timing, 0) and duration <= budget:
        return head.cost + tail.cost + calendar.weight * duration
    return INFINITY


cdef inline bint is_ahead(Stage first, Stage second, bint battery_binds) noexcept nogil:
    """Return whether the first is the one to keep for a pose."""
    cdef double lead = second.timing.clock - first.timing.clock
    if battery_binds:
        lead += second.timing.duration - first.timing.duration
    return lead > 0 or lead == 0 and first.cost < second.cost


cdef inline Stage best_of(const Stage* poses, int count) noexcept nogil:
    """Return a stage that is as good as each of these in every respect."""
    cdef Stage best = poses[0]
    cdef int i
    for i in range(1, count):
        if best.cost == INFINITY:
            best = poses[i]
        elif poses[i].cost < INFINITY:
            best.timing.duration = min(best.timing.duration, poses[i].timing.duration)
            best.timing.clock = min(best.timing.clock, poses[i].timing.clock)
            best.timing.launch = max(best.timing.launch, poses[i].timing.launch)
            best.cost = min(best.cost, poses[i].cost)
    return best


cdef inline void resize_span(
    vector[Stage]& values, int first, int growth, int width
) noexcept nogil:
    """Put in or take out so many positions at `first`, each with `width` values."""
    if growth > 0:
        values.insert(values.begin() + first * width, <size_t> (growth * width), LATE)
    else:
        values.erase(values.begin() + first * width, values.begin() + (first - growth) * width)


@cython.final
@cython.no_gc_clear
cdef class Days:
    """The day of each vehicle. Edits hold until `commit` or `undo`."""

    def __init__(self, graphs, Limits limits, bint counts_waits):
        """Start with an empty day for each graph.

        The cost is the length that is flown. Each flight's duration is added to it if the budget
        can end a flight before the deadline does, or if it `counts_waits`.
        """
        cdef const double[:, ::1] by_pose, by_target
        cdef DayPlan empty
        cdef int day
        cdef int[2] depots
        self.legs, self.arrays = Tours(graphs, limits), []
        self.depot, self.widest = self.legs.targets, self.legs.widest
        self.day_of.assign(self.depot, UNVISITED)
        self.is_touched.resize(len(graphs))
        self.scratch.resize(2 * self.widest)
        self.days.assign(len(graphs), empty)
        self.saved.assign(len(graphs), empty)
        for day, graph in enumerate(graphs):
            if not day or graph is not graphs[day - 1]:
                windows, firsts = graph.windows, graph.first_pose[: self.depot]
                opens = np.minimum.reduceat(windows.by_pose[:, 0], firsts)
                closes = np.maximum.reduceat(windows.by_pose[:, 1], firsts)
                by_pose, by_target = windows.by_pose, np.column_stack([opens, closes])
                self.arrays += [by_pose, by_target]
                binds = windows.deadline > graph.budget
                # No day needs to last longer, and a finite clock can be compared.
                flights = (self.depot + 1) * (graph.budget + windows.turnaround)
                deadline = min(windows.deadline, max(opens.max(), 0) + flights)
            self.calendars.push_back(Calendar(
                <Window*> &by_pose[0, 0], <Window*> &by_target[0, 0], deadline,
                windows.turnaround, binds or counts_waits, binds,
            ))
            depots[0] = depots[1] = self.depot
            self.splice(day, 0, 0, depots, 2)
        self.commit()

    cdef inline void touch(self, int day) noexcept nogil:
        """Save a day for `undo`, before its first change since the last commit."""
        if not self.is_touched[day]:
            self.is_touched[day] = True
            self.touched.push_back(day)
            self.saved[day] = self.days[day]

    cdef int extend(
        self, int day, const Stage* source, int origin, int goal, bint backward, Stage* out
    ) except -1 nogil:
        """Write the stage at each pose of `goal`, from that at each pose of `origin`."""
        cdef const GraphView* graph = &self.legs.graphs[day]
        cdef const Calendar* calendar = &self.calendars[day]
        cdef int rows = graph.poses[origin], columns = graph.poses[goal], i, j
        cdef const double* legs = (
            self.legs.block(graph, goal, origin) if backward
            else self.legs.block(graph, origin, goal)
        )
        cdef int row_step = 1 if backward else columns, column_step = rows if backward else 1
        cdef Window window = ALWAYS
        cdef Stage stage
        self.work += 4 + rows * columns // 2
        for j in range(columns):
            if goal != self.depot:
                window = facing(calendar.by_pose[graph.first_pose[goal] + j], backward)
            out[j] = LATE
            for i in range(rows):
                if source[i].cost < INFINITY:
                    stage = moved(
                        source[i], legs[i * row_step + j * column_step], window, graph.budget
                    )
                    if is_ahead(stage, out[j], calendar.battery_binds):
                        out[j] = stage
        return 0

    cdef int refresh(self, int day, int first, int last) except -1 nogil:
        """Bring a day up to date, forward from the position `first` and backward from `last`.

        At a depot, the stage is that of the launch, after the turnaround.
        """
        cdef DayPlan* plan = &self.days[day]
        cdef const GraphView* graph = &self.legs.graphs[day]
        cdef const Calendar* calendar = &self.calendars[day]
        cdef const int* stops = plan.stops.data()
        cdef int end = plan.stops.size() - 1, position, origin, goal, way, step
        cdef int width = self.widest if graph.slots else 0
        cdef Stage* best
        cdef Stage* poses
        cdef Window window
        for way in range(2):
            best = plan.after.data() if way else plan.before.data()
            poses = plan.poses_after.data() if way else plan.poses_before.data()
            position, step = (last, -1) if way else (first, 1)
            while 0 <= position <= end:
                goal = stops[position]
                if position == (end if way else 0):
                    best[position] = Stage(
                        Timing(0, -calendar.deadline if way else 0, INFINITY), 0
                    )
                else:
                    origin = stops[position - step]
                    if origin == goal:  # A flight with no visit yet takes no time.
                        best[position] = best[position - step]
                    elif width:
                        self.extend(
                            day, poses + (position - step) * width, origin, goal, way,
                            poses + position * width,
                        )
                        best[position] = best_of(poses + position * width, graph.poses[goal])
                    else:
                        window = ALWAYS if goal == self.depot else calendar.by_target[goal]
                        best[position] = moved(
                            best[position - step],
                            least_leg(self.legs, graph, goal, origin) if way
                            else least_leg(self.legs, graph, origin, goal),
                            facing(window, way), graph.budget,
                        )
                    if goal == self.depot:
                        if position == end and best[position].timing.clock > calendar.deadline:
                            best[position] = LATE
                        best[position] = turned_around(best[position], calendar)
                if width and goal == self.depot:
                    poses[position * width] = best[position]
                position += step
        self.work += end - first + last
        plan.cost = plan.before[end].cost
        return 0

    cdef int splice(self, int day, int first, int end, const int* stops, int count) except -1 nogil:
        """Put these stops in place of those from the position `first` up to `end`."""
        cdef DayPlan* plan = &self.days[day]
        cdef int growth = count - (end - first), i
        self.touch(day)
        for i in range(first, end):
            if plan.stops[i] != self.depot and self.day_of[plan.stops[i]] == day:
                self.day_of[plan.stops[i]] = UNVISITED
        for i in range(count):
            if stops[i] != self.depot:
                self.day_of[stops[i]] = day
        plan.stops.erase(plan.stops.begin() + first, plan.stops.begin() + end)
        plan.stops.insert(plan.stops.begin() + first, stops, stops + count)
        resize_span(plan.before, first, growth, 1)
        resize_span(plan.after, first, growth, 1)
        if self.legs.graphs[day].slots:
            resize_span(plan.poses_before, first, growth, self.widest)
            resize_span(plan.poses_after, first, growth, self.widest)
        return self.refresh(day, first, first + count - 1)

    cdef int position_of(self, int target) noexcept nogil:
        """Return where a visited target stands in its day."""
        cdef const int* stops = self.days[self.day_of[target]].stops.data()
        cdef int position = 1
        while stops[position] != target:
            position += 1
        return position

    cdef int find_place(self, int target, int day, double shift_cost, Place* place) except -1 nogil:
        """Move the place to the target's cheapest in this day, if that costs less.

        A place costs what it adds to the day's cost, and `shift_cost` for each unit of time by
        which it delays the next stop.
        """
        cdef const DayPlan* plan = &self.days[day]
        cdef const GraphView* graph = &self.legs.graphs[day]
        cdef const Calendar* calendar = &self.calendars[day]
        cdef const Stage* before = plan.before.data()
        cdef const Stage* after = plan.after.data()
        cdef const int* stops = plan.stops.data()
        cdef Window window = calendar.by_target[target]
        cdef int position = 0, end = plan.stops.size() - 1, first
        cdef double inward, onward, start, cost, shift
        if plan.cost == INFINITY:
            return 0
        # Clocks rise along a day, so only a run of positions can be in time.
        while position < end and -after[position + 1].timing.clock < window.opens:
            position += 1
        first = position
        while position < end and before[position].timing.clock <= window.closes:
            inward = least_leg(self.legs, graph, stops[position], target)
            onward = least_leg(self.legs, graph, target, stops[position + 1])
            start = max(before[position].timing.clock + inward, window.opens)
            position += 1
            if (start > window.closes) | (start + onward + after[position].timing.clock > 0):
                continue
            shift = 0
            if shift_cost and stops[position] != self.depot:
                shift = shift_cost * max(start + onward - before[position].timing.clock, 0.0)
            # With several poses, this is a lower bound.
            cost = shift - plan.cost + joined_cost(
                moved(before[position - 1], inward, window, graph.budget),
                moved(after[position], onward, facing(window, True), graph.budget),
                calendar, graph.budget,
            )
            if graph.slots and cost < place.cost:
                cost = shift - plan.cost + self.cost_through(target, day, position - 1)
            if cost < place.cost:
                place[0] = Place(day, position - 1, cost)
        self.work += 2 + position - first + first // 4
        return 0

    cdef double cost_through(self, int target, int day, int position) except -1 nogil:
        """Return the day's cost with the target after this position, on its best pose."""
        cdef const DayPlan* plan = &self.days[day]
        cdef const GraphView* graph = &self.legs.graphs[day]
        cdef Stage* heads = self.scratch.data()
        cdef Stage* tails = heads + self.widest
        cdef int origin = plan.stops[position], goal = plan.stops[position + 1], pose
        cdef double cost = INFINITY
        cdef Py_ssize_t row = position * self.widest
        self.extend(day, &plan.poses_before[row], origin, target, False, heads)
        self.extend(day, &plan.poses_after[row + self.widest], goal, target, True, tails)
        for pose in range(graph.poses[target]):
            cost = min(
                cost, joined_cost(heads[pose], tails[pose], &self.calendars[day], graph.budget)
            )
        return cost

    cdef void commit(self) noexcept nogil:
        """Make the edits so far final."""
        cdef int day
        for day in self.touched:
            self.is_touched[day] = False
        self.touched.clear()

    cdef void undo(self) noexcept nogil:
        """Go back to the last commit."""
        cdef int day, stop
        for day in self.touched:
            for stop in self.days[day].stops:
                if stop != self.depot:
                    self.day_of[stop] = UNVISITED
        for day in self.touched:
            self.days[day] = self.saved[day]
            for stop in self.days[day].stops:
                if stop != self.depot:
                    self.day_of[stop] = day
        self.commit()
