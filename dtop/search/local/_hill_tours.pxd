cimport cython
from libcpp.vector cimport vector

from dtop.search._least_legs cimport LeastLegs
from dtop.search._legs cimport Legs


cdef enum:
    # The figures of a leg. All but the last are heights in metres.
    RISE = 0  # the least height at its start from which the steepest climb clears all of its floor
    FALL = 1  # the least height at its end that the steepest descent reaches over all of its floor
    PEAK = 2  # its highest floor
    SHARE = 3  # the share of its length that is *run*: that counts towards a climb or a descent


cdef struct Demand:
    # The greatest RISE and FALL of some legs, each carried along its steepest slope back to the
    # start of the route, so that the legs can be compared.
    double rise
    double fall


cdef cppclass Tour:
    # A route, with what `HillCosts.measure` has worked out from its visits.
    int vehicle_type
    vector[int] visits
    vector[int] poses  # by visit, counted within its target
    vector[double] legs  # their lengths
    vector[double] runs  # the run so far, at the start of each leg and at the end
    vector[Demand] before  # at those same points: the demand of the legs up to there
    vector[Demand] after  # and that of the legs from there on
    double peak
    double length  # as if it were level
    double used  # of the budget, with the laps and the slant that its heights need


cdef struct HillInsertion:
    int leg  # the one that the target goes on
    double used, length  # of the whole tour afterwards


cdef inline double search_cost(double used, double length) noexcept nogil:
    """Return a tour's cost for the search: the budget used, plus a part of the level length.

    Laps can hide a longer way, which would leave less room for the next target.
    """
    return used + 0.3 * length


@cython.final
cdef class HillCosts:
    cdef Legs legs
    cdef const int[::1] first_pose
    cdef const double[::1] from_start, to_end, service
    cdef LeastLegs least_legs
    cdef const float[:, :, ::1] figures
    cdef int[:, ::1] block_at
    cdef vector[double] blocks, ways, onward
    cdef vector[int] came_from
    cdef int depot
    cdef double up, down, up_slant, down_slant, start_height, end_height, lap, lap_share
    cdef public double budget

    cdef const double* block(self, int origin, int goal) noexcept nogil
    cdef void measure(self, Tour* tour) noexcept nogil
    cdef double total(self, double length, double run, Demand demand, double peak) noexcept nogil
    cdef HillInsertion best_insertion(self, const Tour* tour, int target) noexcept nogil
