cimport cython
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, Limits
from dtop.search.lagrangian._exit_cuts cimport ExitCuts


cdef enum:
    HUB = -1  # in place of a pose or a place


cdef struct Choice:
    # An arc that a place may leave by.
    int tail, head  # poses
    int link  # The choices of one place that lead to the same place share one.
    float length


@cython.final
cdef class BestArcs:
    cdef Limits limits
    cdef ExitCuts cuts
    cdef int targets, vehicle_types
    cdef list legs
    cdef vector[void*] legs_of
    cdef vector[double] budgets
    cdef const int[::1] first_pose  # by site
    cdef const int[::1] place, vehicle_type  # by pose
    cdef const int[:, :, ::1] neighbours
    cdef const double[:, :, ::1] least_legs
    cdef const double[:, ::1] to_hub, visit_limits
    cdef const double[::1] scores, from_start, to_end, from_hub
    cdef const unsigned char[:, ::1] reachable

    cdef readonly double[::1] potentials, rates
    cdef double[::1] tolls, far_bonuses  # by place: what the cuts charge a visit, and pay a far arc
    cdef double[:, :, ::1] bonuses  # what they pay the arcs to each neighbour
    cdef vector[double] lowest, highest  # potential, by site

    cdef Py_ssize_t[:, :, ::1] block_at  # -1 until the legs to that neighbour are measured
    cdef Buffer blocks
    cdef Py_ssize_t blocks_used
    cdef long long charged

    cdef vector[Choice] kept
    cdef vector[int] link_heads  # places
    cdef vector[int] first_choice, first_link  # by place
    cdef vector[Choice] offered  # to the present place
    cdef vector[double] offered_profits
    cdef double best, margin
    cdef readonly long long work

    cdef void settle_prices(self) noexcept nogil
    cdef void price_cuts(self) noexcept nogil
    cdef void offer(self, int tail, int head, double length, double profit) noexcept nogil
    cdef int offer_exits(self, int vehicle_type, int target) except -1 nogil
    cdef void offer_departures(self, int vehicle_type) noexcept nogil
    cdef const double* block(self, int vehicle_type, int target, int rank) except NULL nogil
    cdef void keep_offers(self) noexcept nogil


cdef inline double staying_profit(BestArcs choices, int place) noexcept nogil:
    """Return the profit of no visit, which a required place may not choose."""
    return -1e300 if choices.visit_limits[0, place] else 0
