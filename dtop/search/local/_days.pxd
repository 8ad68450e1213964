cimport cython
from libcpp.vector cimport vector

from dtop.search._timing cimport Timing, Window
from dtop.search.local._tours cimport GraphView, Tours


cdef struct Stage:
    # How far a part of a day has come at one pose.
    Timing timing  # of the flight in hand; its clock is infinite if the pose cannot be reached
    double cost  # the length flown, and the weighted durations of the finished flights


cdef struct DayPlan:
    vector[int] stops  # targets; and the depot at both ends, and between two flights
    # By position: the best of its poses in each respect, from the day's start and to its end.
    vector[Stage] before, after
    vector[Stage] poses_before, poses_after  # by position and pose; unused on exact least legs
    double cost  # infinite if it does not fit


cdef struct Calendar:
    # One vehicle type's windows.
    const Window* by_pose
    const Window* by_target  # the widest of its poses
    double deadline, turnaround
    double weight  # of a flight's duration in the cost
    bint battery_binds


cdef struct Place:
    int day, position  # a target would go after this position; the day is -1 if there is no place
    double cost


@cython.final
cdef class Days:
    cdef Tours legs  # used only for its cache of legs
    cdef int depot, widest
    cdef vector[Calendar] calendars  # by day
    cdef list arrays  # what those point into
    cdef vector[DayPlan] days, saved
    cdef vector[int] day_of  # by target, or UNVISITED
    cdef vector[int] touched  # the days that have changed since the last commit
    cdef vector[char] is_touched
    cdef vector[Stage] scratch
    cdef long long work

    cdef void touch(self, int day) noexcept nogil
    cdef int extend(
        self, int day, const Stage* source, int origin, int goal, bint backward, Stage* out
    ) except -1 nogil
    cdef int refresh(self, int day, int first, int last) except -1 nogil
    cdef int splice(self, int day, int first, int end, const int* stops, int count) except -1 nogil
    cdef int position_of(self, int target) noexcept nogil
    cdef int find_place(self, int target, int day, double shift_cost, Place* place) except -1 nogil
    cdef double cost_through(self, int target, int day, int position) except -1 nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil
