cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, Limits
from dtop.search._timing cimport Timing
from dtop.search.pricing._rules cimport LabelRules, Rules
from dtop.search.pricing._windows cimport PoseWindows


cdef enum:
    NONE = -1  # in place of a label, a batch or a target
    # The verdicts of `scan`.
    UNDOMINATED = -2
    DISCARDED = -3


cdef struct Candidate:
    # A label to be, which has not met the dominance test yet.
    double profit, length
    int parent  # the label that it extends, or NONE at the origin
    int pose


cdef struct PoseGroup:
    # The candidates of one pose. Those that are kept become the labels from `first` to `end`,
    # in free room that no other group uses, so that groups can be sifted side by side.
    Candidate* candidates
    int count, pose, first, end
    long long work


cdef struct Batch:
    # Labels of one pose that were settled together, the highest profit first.
    int pose, first, end
    int earlier  # the pose's batch before this one, or NONE
    double best_so_far  # the highest profit in this batch and the earlier ones
    double shortest  # the least length of its labels
    Py_ssize_t next_arc  # the first that its labels have not followed yet


cdef struct Floor:
    # A new label at least this long, and with no more profit, is certain to be discarded.
    double profit, length


cdef struct Beam:
    int width  # labels kept for each pose and slice; 0 keeps all that are undominated
    double rate  # what a unit of length usually earns


cdef struct Champion:
    # Under the ban on two-cycles: the best label so far that could raise a pose's floor.
    double profit
    int predecessor


cdef struct Listed:
    # While enumerating with whole timings: one that is unbeaten for its set of targets and pose.
    Timing timing
    int earlier  # the one before it for that set, or NONE


@cython.final
cdef class LabelStore:
    cdef Limits limits
    cdef LabelRules label_rules
    cdef const Rules* rules
    cdef const int[::1] owner
    cdef const double[:, ::1] detour
    cdef double budget
    cdef readonly int count
    cdef int batch_count
    cdef Buffer buffers[12]
    cdef list key_tables  # what `sets_at` points to

    # By label. The dominance scan reads the first three.
    cdef double* profit
    cdef double* length
    cdef uint64_t* signature  # its state's critical words or-ed together, as a quick first test
    cdef uint64_t* states
    cdef int* parent
    cdef int* pose
    cdef Timing* timing  # only if it `keeps_timings`, which it does if the launch may be late
    cdef Batch* batches
    # By pose.
    cdef int* latest  # its last batch, or NONE
    cdef Floor* floor
    cdef Champion* champion
    cdef vector[void*] sets_at  # while enumerating: sets of targets, with their least lengths
    cdef uint64_t* blank_state  # at the origin
    # With windows.
    cdef PoseWindows windows
    cdef bint keeps_timings
    cdef vector[uint64_t] past  # as `PoseWindows.list_past` writes it; empty while enumerating
    cdef vector[vector[Listed]] listed_at  # by pose

    cpdef reset(self, LabelRules label_rules, bint enumerating=*, PoseWindows windows=*)
    cdef int make_room(self, Py_ssize_t labels) except -1 nogil
    cdef int sift(self, PoseGroup* group, Beam beam) except -1 nogil
    cdef int keep_undominated(self, PoseGroup* group) except -1 nogil
    cdef int keep_best(self, PoseGroup* group, Beam beam) except -1 nogil
    cdef int keep_distinct(self, PoseGroup* group) except -1 nogil
    cdef int keep_distinct_timings(self, PoseGroup* group) except -1 nogil
    cdef void draft_in_order(self, PoseGroup* group, int count) noexcept nogil
    cdef void add_batch(self, const PoseGroup* group) noexcept nogil
    cdef void draft(self, int label, const Candidate* candidate, int pose) noexcept nogil
    cdef const uint64_t* past_of(self, int label) noexcept nogil
    cdef bint dominates(self, int label, int rival) noexcept nogil
    cdef int scan_earlier(self, int new, PoseGroup* group) noexcept nogil
    cdef int scan(self, int new, int first, int end, int verdict) noexcept nogil
    cdef void raise_floor(self, int label) noexcept nogil


cdef inline const uint64_t* label_state(LabelStore store, int label) noexcept nogil:
    """Return a label's state, or the blank one for NONE."""
    if label == NONE:
        return store.blank_state
    return store.states + <Py_ssize_t> label * store.rules.words


cdef inline Timing label_timing(LabelStore store, int label) noexcept nogil:
    """Return a label's timing, or that at the origin for NONE. The store must keep timings."""
    return Timing(0, 0, store.windows.latest_launch) if label == NONE else store.timing[label]


cdef inline int label_target(LabelStore store, int label) noexcept nogil:
    """Return the target at which a label ends, or NONE for NONE."""
    return NONE if label == NONE else store.owner[store.pose[label]]
