cimport cython
from libcpp.vector cimport vector

from dtop._legs cimport Legs
from dtop._limits cimport Buffer, Limits


cdef enum:
    UNVISITED = -1


cdef struct Stop:
    int previous, next
    int route  # or UNVISITED
    double step  # what the shortest way to this stop adds to the shortest way to the previous


@cython.final
cdef class Tours:
    cdef Limits limits
    cdef Legs legs
    cdef int targets, routes, widest
    cdef double budget, empty_length
    cdef const int[::1] first_pose
    cdef const double[::1] from_start, to_end
    cdef const double[:, ::1] least  # by two targets: no leg between them is shorter
    cdef vector[double] least_from_start, least_to_end
    cdef vector[int] poses  # by stop

    cdef vector[Stop] stops  # the targets, then the start and the end of each route
    cdef vector[double] profiles
    cdef vector[double] lengths
    cdef vector[double] scratch

    cdef int[:, ::1] block_at
    cdef Buffer blocks
    cdef Py_ssize_t blocks_used
    cdef long long work

    cdef vector[int] touched
    cdef vector[char] is_touched
    cdef vector[Stop] saved_stops
    cdef vector[double] saved_profiles, saved_lengths

    cdef const double* block(self, int origin, int goal) except NULL nogil
    cdef int fetch(self, int origin, int goal) except -1 nogil
    cdef int carry_on(self, const double* way, int origin, int goal, double* out) except -1 nogil
    cdef int carry_back(self, const double* way, int origin, int goal, double* out) except -1 nogil
    cdef void touch(self, int stop) noexcept nogil
    cdef void link(self, int origin, int goal) noexcept nogil
    cdef int refresh(self, int first, int last) except -1 nogil
    cdef double detour(self, int target, int origin, int goal, double cap) except -1e300 nogil
    cdef int insert(self, int target, int origin) except -1 nogil
    cdef int remove(self, int first, int last) except -1 nogil
    cdef int reverse(self, int first, int last) except -1 nogil
    cdef int swap_tails(self, int one, int other) except -1 nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil


cdef inline int start_of(Tours tours, int route) noexcept nogil:
    return tours.targets + 2 * route


cdef inline int end_of(Tours tours, int route) noexcept nogil:
    return tours.targets + 2 * route + 1


cdef inline double least_leg(Tours tours, int origin, int goal) noexcept nogil:
    if origin >= tours.targets:
        return tours.empty_length if goal >= tours.targets else tours.least_from_start[goal]
    return tours.least_to_end[origin] if goal >= tours.targets else tours.least[origin, goal]
