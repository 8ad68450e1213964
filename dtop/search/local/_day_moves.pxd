cimport cython
from libc.stdint cimport uint64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from dtop.search.local._days cimport Days, Place


@cython.final
cdef class DayMoves:
    cdef Days days
    cdef const int[:, ::1] neighbours
    cdef uint64_t random
    cdef int depot

    # The caller sets these.
    cdef int most_flights  # in all; 0 allows one for each vehicle
    cdef vector[double] worth  # by target: its profit, and any penalty for its absence
    cdef vector[int] required_targets

    cdef vector[pair[double, int]] offers  # targets, each after its rank in this step
    cdef vector[char] offered
    cdef vector[int] tails[2]

    cdef int step(self) except -1 nogil
    cdef void raise_worth_of_missing(self, double rise) noexcept nogil
    cdef int put_on_offer(self, int target) except -1 nogil
    cdef void withdraw_offers(self) noexcept nogil
    cdef int remove(self, int day, int first, int end) except -1 nogil
    cdef int remove_string(self, int target, int size) except -1 nogil
    cdef int trim(self, int day) except -1 nogil
    cdef int close_empty_flights(self, int day) except -1 nogil
    cdef int random_target(self, bint visited) noexcept nogil
    cdef int ruin(self) except -1 nogil
    cdef int ruin_near(self, int centre, int strings) except -1 nogil
    cdef bint may_fly(self, int day) noexcept nogil
    cdef int open_flights(self) noexcept nogil
    cdef int split_flight(self) except -1 nogil
    cdef int fly_alone(self, int target) except -1 nogil
    cdef int swap_tails(self, int target) except -1 nogil
    cdef int force(self, int target) except -1 nogil
    cdef int find_place(self, int target, double shift_cost, Place* place) except -1 nogil
    cdef int recreate(self) except -1 nogil
