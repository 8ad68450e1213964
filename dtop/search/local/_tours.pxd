cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, Limits
from dtop.search._least_legs cimport LeastLegs, least_between


cdef enum:
    UNVISITED = -1


cdef struct Stop:
    # A target, or the start or the end of a route, in a doubly linked list.
    int previous, next
    int route  # or UNVISITED
    double step  # what the shortest way to this stop adds to the shortest way to the previous


cdef struct LegSlot:
    int pair  # of targets
    int block_at  # 0 while the slot is free


cdef struct GraphView:
    # One vehicle type's graph, as pointers that need no GIL.
    void* legs
    const int* first_pose
    const int* poses  # by stop
    const double* from_start
    const double* to_end
    void* least
    const double* least_from_start
    const double* least_to_end
    LegSlot* slots  # NULL if the least legs are the legs
    double budget, empty_length


@cython.final
cdef class Tours:
    cdef Limits limits
    cdef int targets, routes, widest  # the last is the most poses at a target
    cdef vector[GraphView] graphs  # by route
    cdef list arrays  # what the views point into

    cdef vector[Stop] stops  # the targets, then the start and the end of each route
    cdef vector[double] profiles  # by stop: the profile from the start, and that to the end
    cdef vector[double] lengths  # by route
    cdef vector[double] scratch

    cdef int[:, :, ::1] slots  # by vehicle type: a hash table of the blocks that are fetched
    cdef Py_ssize_t slot_count, slots_used
    cdef double lone_leg  # what `block` points to when the least legs are the legs
    cdef long long charged
    cdef Buffer blocks
    cdef Py_ssize_t blocks_used, most_lengths
    cdef long long work

    # These are the stops that have changed since the last commit, and what `undo` puts back.
    cdef vector[int] touched
    cdef vector[char] is_touched
    cdef vector[Stop] saved_stops
    cdef vector[double] saved_profiles, saved_lengths

    cdef GraphView view_graph(self, graph, LegSlot* slots) except *
    cdef const double* block(self, const GraphView* graph, int origin, int goal) except NULL nogil
    cdef LegSlot* slot_of(self, const GraphView* graph, int pair) noexcept nogil
    cdef LegSlot* fetch(self, const GraphView* graph, int origin, int goal) except NULL nogil
    cdef int extend_forward(
        self, const GraphView* graph, const double* way, int origin, int goal, double* out
    ) except -1 nogil
    cdef int extend_backward(
        self, const GraphView* graph, const double* way, int origin, int goal, double* out
    ) except -1 nogil
    cdef void touch(self, int stop) noexcept nogil
    cdef void link(self, int origin, int goal) noexcept nogil
    cdef int refresh(self, int first, int last) except -1 nogil
    cdef double bridge(
        self, const GraphView* graph, const double* way, int origin, int goal, const double* onward
    ) except -1 nogil
    cdef double detour(self, int target, int origin, int goal, double cap) except -1e300 nogil
    cdef int insert(self, int target, int origin) except -1 nogil
    cdef int splice(self, const vector[int]& targets, int origin) except -1 nogil
    cdef int remove(self, int first, int last) except -1 nogil
    cdef int reverse(self, int first, int last) except -1 nogil
    cdef int swap_tails(self, int origin, int partner) except -1 nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil


cdef inline int start_of(Tours tours, int route) noexcept nogil:
    return tours.targets + 2 * route


cdef inline int end_of(Tours tours, int route) noexcept nogil:
    return tours.targets + 2 * route + 1


cdef inline const GraphView* graph_at(Tours tours, int stop) noexcept nogil:
    """Return the graph of the route that a stop is on."""
    return &tours.graphs[tours.stops[stop].route]


cdef inline double least_leg(
    Tours tours, const GraphView* graph, int origin, int goal
) noexcept nogil:
    """Return a lower bound on the leg between two stops, whatever their poses."""
    if origin >= tours.targets:
        if goal >= tours.targets:
            return graph.empty_length
        return graph.least_from_start[goal]
    if goal >= tours.targets:
        return graph.least_to_end[origin]
    return least_between(<LeastLegs> graph.least, origin, goal)


cdef inline double* before(Tours tours, int stop) noexcept nogil:
    """Return a stop's profile from the start."""
    return &tours.profiles[2 * <Py_ssize_t> stop * tours.widest]


cdef inline double* after(Tours tours, int stop) noexcept nogil:
    """Return a stop's profile to the end."""
    return before(tours, stop) + tours.widest


cdef inline double least_sum(const double* a, const double* b, int count) noexcept nogil:
    """Return the least of `a[i] + b[i]`."""
    cdef double least = INFINITY
    cdef int i
    for i in range(count):
        least = min(least, a[i] + b[i])
    return least


cdef inline double passage(Tours tours, const GraphView* graph, int stop) noexcept nogil:
    """Return the length of the leg into a stop, as the profiles at its two ends measure it.

    That is the least sum of the previous stop's profile from the start, the leg, and this stop's
    profile to the end. A detour is measured the same way, so the difference is what it adds.
    """
    cdef double through = least_sum(before(tours, stop), after(tours, stop), graph.poses[stop])
    return tours.stops[stop].step + through
