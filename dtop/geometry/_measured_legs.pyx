"""The legs that an aircraft flies between poses, for the search to ask for."""

cimport cython
from libc.math cimport rint
from libcpp.vector cimport vector

from dtop.geometry._sectors cimport Sector, fill_ways, make_sector
from dtop.geometry._shortcuts cimport Shortcuts
from dtop.scene._flyer cimport Flyer
from dtop.search._legs cimport Legs


@cython.final
cdef class MeasuredLegs(Legs):
    """Lengths are whole numbers of `grain`, so that their sums are exact.

    A leg that is plainly in no route is not measured, and counts as twice the budget. A pose is
    (x, y, heading, width): with widths, all stand for intervals of headings. A leg bears half of
    the service at each end.
    """

    cdef vector[Sector] poses
    cdef Flyer flyer
    cdef Shortcuts shortcuts
    cdef const double[::1] from_start, to_end, half_service
    cdef double budget, grain, too_long

    def __init__(
        self,
        const double[:, :] poses,
        const int[::1] first_pose,
        const double[::1] from_start,
        const double[::1] to_end,
        const double[::1] half_service,
        Shortcuts shortcuts,
        double budget,
        double grain,
    ):
        cdef Py_ssize_t i
        super().__init__(first_pose)
        for i in range(poses.shape[0]):
            self.poses.push_back(make_sector(poses[i, 0], poses[i, 1], poses[i, 2], poses[i, 3]))
        self.from_start, self.to_end = from_start, to_end
        self.half_service, self.budget, self.grain = half_service, budget, grain
        self.shortcuts, self.flyer = shortcuts, shortcuts.flyer
        self.too_long = grain * rint(2 * budget / grain)

    cdef void measure(self, int origin, int goal, double* block, Py_ssize_t stride) noexcept nogil:
        cdef int tail = self.first_pose[origin], rows = self.first_pose[origin + 1] - tail
        cdef int head = self.first_pose[goal], columns = self.first_pose[goal + 1] - head, i, j
        cdef const Sector* starts = &self.poses[tail]
        cdef const Sector* goals = &self.poses[head]
        cdef double service = self.half_service[origin] + self.half_service[goal], length
        cdef double least = service + self.flyer.soonest(&starts.low, &goals.low)
        cdef vector[double] ways
        cdef double* entry
        for i in range(rows):
            for j in range(columns):
                entry = block + i * stride + j
                if entry[0] < 0:
                    length = self.from_start[tail + i] + least + self.to_end[head + j]
                    entry[0] = self.too_long if length > 1.001 * self.budget else -1
                if starts.width:
                    ways.push_back(entry[0])
        if starts.width:
            fill_ways(
                starts, rows, goals, columns, self.flyer.radius, self.flyer.snaps, ways.data()
            )
        for i in range(rows):
            for j in range(columns):
                entry = block + i * stride + j
                if entry[0] >= 0:
                    continue
                if starts.width:
                    length = ways[i * columns + j]
                else:
                    length = self.shortcuts.length(&starts[i].low, &goals[j].low, NULL)
                entry[0] = min(self.grain * rint(length / self.grain) + service, self.too_long)
