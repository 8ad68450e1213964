cimport cython
from libcpp.vector cimport vector

from dtop.writers.missions._vectors cimport Vector


cdef struct Sample:
    Vector point, course  # the course is a unit vector
    double spacing  # metres to the further of its neighbours
    double progress  # metres over the ground from the first sample
    double straying_cost  # for each square metre and second off the track
    double bank_cost  # for each second, and each square of the pull that the bank would give


cdef struct Step:
    Vector point  # a waypoint, or a loiter's centre
    double radius  # metres: the acceptance radius, or that of the circle
    double side  # 0 for a waypoint; for a loiter, 1 if it is anticlockwise and else -1
    double miss_cost  # for each square metre by which it is missed
    Py_ssize_t sample  # its index in the track
    double distance  # metres along the track, without the laps of loiters


cdef struct Model:
    double period, lag  # seconds, of the guidance and of the bank
    double grip  # the share of a bank's turn that it gets; the rest is lost in a skid
    double fade  # of the grip, for each square of the pull
    double hardest_pull, weight  # the most acceleration it demands; a factor on its cost
    double speed  # m/s through the air
    Vector wind
    double tick  # seconds for which it holds a demand, when its cost is asked for
    # The rest is PX4's, as in `Npfg`. For ArduPlane it is 0.
    double damping, switch_share, least_switch
    bint switches_early
    double detour_cost, roll_cost


cdef struct State:
    Vector point, nose  # the nose is a unit vector
    Vector origin  # of the active line
    double pull  # the acceleration to the left, in m/s2
    double trim  # radians that the guidance has learnt from a lasting offset
    double swept  # radians flown round the active loiter
    double astern  # 1 if the guidance aims right astern, falling to 0 as it aims to one side
    Py_ssize_t sample  # the index of the nearest sample of the track
    double strayed  # the squared distance from the track there


@cython.final
cdef class GuidanceSimulator:
    cdef vector[Sample] track
    cdef vector[Model] models
    cdef vector[Step] steps, trial  # the mission, and the part of it whose cost is asked for
    cdef vector[State] entered  # by step, and then by model
    cdef vector[double] later_costs  # by model, the last `cost` of all models after it
    cdef vector[double] trail  # the rows of a trace, flat
    cdef bint is_tracing
    cdef double most_gained

    cdef double cost(self, Py_ssize_t index, Py_ssize_t until) except? -1
    cdef double cost_with(
        self, Py_ssize_t index, const vector[Step]& change, Py_ssize_t until, double to_beat
    ) except? -1
    cdef void replace(self, Py_ssize_t index, const vector[Step]& change) except *
    cdef void check_reached(self, Py_ssize_t index) except *
    cdef void add_onward(self, Py_ssize_t index, Py_ssize_t until) except *
    cdef double fly_trial(
        self, Py_ssize_t index, Py_ssize_t model, Py_ssize_t until, double cost, double to_beat
    ) noexcept
    cdef double fly_with_npfg(
        self,
        const Model* model,
        State* state,
        const vector[Step]& steps,
        Py_ssize_t index,
        Py_ssize_t until,
        double cost,
        double to_beat,
    ) noexcept
    cdef inline double advance(
        self, const Model* model, State* state, double demand, double seconds, Py_ssize_t until
    ) noexcept
    cdef void fly_step(self, Py_ssize_t model, State* state, Py_ssize_t index) noexcept
    cdef double fly(
        self,
        const Model* model,
        State* state,
        const vector[Step]& steps,
        Py_ssize_t index,
        Py_ssize_t until,
        double cost,
        double to_beat,
    ) noexcept
