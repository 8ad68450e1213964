"""The poses on which a route of fixed order keeps its windows in the least time."""

from libc.math cimport INFINITY
from libcpp.vector cimport vector

from dtop.search._legs cimport Legs
from dtop.search._timing cimport Timing, Window, after_leg, is_no_later


cdef struct Way:
    # A choice of poses up to one stop.
    Timing timing
    double flown
    int pose  # among those of its stop
    int parent  # the way that it extends, or -1


cdef void add_unless_beaten(vector[Way]& ways, size_t first, Way way) noexcept nogil:
    """Add a way to those from `first` on, which share its pose, and drop all that are beaten.

    Of two with one timing, the one that flies less stays.
    """
    cdef size_t i, kept = first
    for i in range(first, ways.size()):
        if is_no_later(ways[i].timing, way.timing) and (
            ways[i].flown <= way.flown or not is_no_later(way.timing, ways[i].timing)
        ):
            return
    for i in range(first, ways.size()):
        if not is_no_later(way.timing, ways[i].timing):
            ways[kept] = ways[i]
            kept += 1
    ways.resize(kept)
    ways.push_back(way)


def quickest_chains(
    Legs legs, const int[::1] visits, const double[::1] from_start, const double[::1] to_end,
    const double[:, ::1] windows, double deadline,
):
    """Return (duration, pose at each stop) for each unbeaten way to keep the windows.

    The least duration comes first. There is none if no poses keep the windows and the deadline.
    """
    cdef vector[Way] ways = vector[Way](1, Way(Timing(0, 0, INFINITY), 0, 0, -1))
    cdef vector[double] block
    cdef const int* first_pose = &legs.first_pose[0]
    cdef size_t begin = 0, end = 1, first, i
    cdef int visit, pose, rows = 1, columns, head = 0
    cdef double leg
    cdef Window window
    cdef Timing timing
    with nogil:
        for visit in range(visits.shape[0]):
            head = first_pose[visits[visit]]
            columns = first_pose[visits[visit] + 1] - head
            block.resize(rows * columns)
            if visit:
                legs.fill(visits[visit - 1], visits[visit], block.data())
            for pose in range(columns):
                first = ways.size()
                window = Window(windows[head + pose, 0], windows[head + pose, 1])
                for i in range(begin, end):
                    leg = block[ways[i].pose * columns + pose] if visit else from_start[head + pose]
                    timing = after_leg(ways[i].timing, leg, window)
                    if timing.clock <= window.closes:
                        add_unless_beaten(ways, first, Way(timing, ways[i].flown + leg, pose, i))
            begin, end, rows = end, ways.size(), columns
    chains = []
    for i in range(begin, end):
        leg = to_end[head + ways[i].pose]
        if ways[i].timing.clock + leg <= deadline:
            poses, first = [], i
            while first:
                poses.append(ways[first].pose)
                first = ways[first].parent
            chains.append((ways[i].timing.duration + leg, ways[i].flown + leg, poses[::-1]))
    return [(duration, poses) for duration, _, poses in sorted(chains)]
