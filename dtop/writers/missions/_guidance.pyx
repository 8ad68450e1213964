"""Point masses that fly waypoints as ArduPlane does, to find out how well those lead them.

The guidance is L1 (Park, Deyst and How, 2004): it turns towards the point of the active line that
is a set distance away. Directions are unit vectors, since a search asks for millions of ticks.
"""

cimport cython
from libc.math cimport INFINITY, M_PI, atan2, fabs, remainder, sqrt
from libcpp.vector cimport vector

import numpy as np

cdef double TICK = 0.1  # seconds between the autopilot's decisions
cdef double DAMPING = 0.75
cdef double TRIM_GAIN = 0.02, TRIM_BAND = 0.087, MOST_TRIM = 0.1  # a second's, and two sines
cdef double STEEPEST_CAPTURE = sqrt(0.5)  # the sine of the angle at which a line is approached
cdef double LINED_UP = 10 * M_PI / 180  # with the next waypoint, to leave a loiter
cdef double QUIET = 8  # seconds before a waypoint counts, up to which level flight takes long ticks
cdef double PATIENCE = 120  # seconds without progress, after which the aircraft counts as lost
cdef double LOST = 1e9
cdef double FAR_ASTRAY = 20  # metres, past which the cost rises faster, so no model is given up
cdef double MOST_GAINED = 0.3  # of the later models' cost; a change that needs more is given up
cdef double ABEAM_COST = 1000, ABEAM_WIDTH = 0.2  # about as much as the miss it risks; a cosine
cdef int MOST_AT_ONCE = 8


cdef struct Vector:
    double x, y


cdef struct Step:
    Vector at  # a waypoint, or a loiter's centre
    double radius
    double side  # 0 for a waypoint; for a loiter, 1 if it is anticlockwise and else -1
    double miss_cost  # for a square metre
    Py_ssize_t sample  # of the track


cdef struct Model:
    double period, lag  # seconds, of the guidance and of the bank
    double grip  # the share of a bank's turn that it gets; the rest is lost in a skid
    double fade  # of the grip, for each square of the pull
    double hardest_pull, weight
    double speed
    Vector wind


cdef struct State:
    Vector at, nose
    Vector origin  # of the active line
    double pull  # the acceleration to the left
    double trim  # what the guidance has learnt from a lasting offset
    double swept  # radians, in a loiter
    Py_ssize_t sample  # the nearest of the track


@cython.final
cdef class Guided:
    """A list of steps, and each model's state at the start of those that are settled.

    A step is (x, y, radius, side, miss cost, sample).
    """

    cdef const double[:, ::1] track
    cdef vector[Model] models
    cdef vector[Step] steps, trial
    cdef vector[State] entered  # by step, and then by model
    cdef vector[double] later_costs  # by model: of those after it, without a change
    cdef vector[double] trail
    cdef bint is_tracing

    def __init__(self, track, start, models, steps):
        """`track` has close rows of (x, y, what a square metre of straying costs each second).

        `start` is (x, y, nose x, nose y), and a model has the fields of `Model`, flat.
        """
        self.track = track
        cdef Vector at = Vector(start[0], start[1])
        for period, lag, grip, fade, pull, weight, speed, east, north in models:
            self.models.push_back(
                Model(period, lag, grip, fade, pull, weight, speed, Vector(east, north))
            )
            self.entered.push_back(State(at, Vector(start[2], start[3]), at, 0, 0, 0, 0))
        for step in steps:
            self.steps.push_back(as_step(step))

    def cost(self, Py_ssize_t index, Py_ssize_t until):
        """From a step to the sample `until`."""
        cdef double cost = 0
        self.check(index)
        self.trial.assign(1, self.steps[index])
        self.add_onward(index, until)
        self.later_costs.resize(self.models.size())
        for model in reversed(range(<Py_ssize_t>self.models.size())):
            self.later_costs[model] = cost
            cost = self.fly_trial(index, model, until, cost, INFINITY)
        return cost

    def cost_with(self, Py_ssize_t index, change, Py_ssize_t until, double to_beat):
        """Like the last `cost`, with other steps in that one's place. Infinite if it is no gain."""
        cdef double cost = 0, hopeless
        self.check(index)
        self.trial.clear()
        for step in change:
            self.trial.push_back(as_step(step))
        self.add_onward(index, until)
        for model in range(<Py_ssize_t>self.models.size()):
            hopeless = to_beat - (1 - MOST_GAINED) * self.later_costs.at(model)
            cost = self.fly_trial(index, model, until, cost, hopeless)
            if cost >= hopeless:
                return INFINITY
        return cost

    def replace(self, Py_ssize_t index, change):
        self.check(index)
        self.entered.resize((index + 1) * self.models.size())
        self.steps.erase(self.steps.begin() + index)
        for step in reversed(change):
            self.steps.insert(self.steps.begin() + index, as_step(step))

    def settle(self, Py_ssize_t index):
        """Flies this step as it now is, and remembers where the next one starts."""
        cdef Py_ssize_t count = self.models.size(), model
        self.check(index)
        self.entered.resize((index + 2) * count)
        for model in range(count):
            self.entered[(index + 1) * count + model] = self.entered[index * count + model]
            self.fly_on(model, &self.entered[(index + 1) * count + model], index)

    def trace(self, Py_ssize_t model):
        """Rows of (x, y, the index of the active step) for the whole flight."""
        cdef State state = self.entered.at(model)
        self.trail.clear()
        self.is_tracing = True
        for index in range(self.steps.size()):
            self.fly_on(model, &state, index)
        self.is_tracing = False
        return np.array(self.trail).reshape(-1, 3)

    cdef check(self, Py_ssize_t index):
        cdef Py_ssize_t reached = min(self.entered.size() // self.models.size(), self.steps.size())
        if not 0 <= index < reached:
            raise IndexError(f"step {index} has not been reached")

    cdef void add_onward(self, Py_ssize_t index, Py_ssize_t until) except *:
        """Waypoints beyond the sample may count as reached before it."""
        cdef int beyond = 0
        while index + 1 < <Py_ssize_t>self.steps.size() and beyond < MOST_AT_ONCE:
            index += 1
            self.trial.push_back(self.steps[index])
            beyond += self.steps[index].sample > until

    cdef double fly_trial(
        self, Py_ssize_t index, Py_ssize_t model, Py_ssize_t until, double cost, double to_beat
    ) noexcept:
        cdef State state = self.entered[index * self.models.size() + model]
        for index in range(<Py_ssize_t>self.trial.size()):
            if cost >= to_beat or state.sample >= until:
                break
            cost = self.fly(&self.models[model], &state, self.trial, index, until, cost, to_beat)
        return cost

    cdef void fly_on(self, Py_ssize_t model, State* state, Py_ssize_t index) noexcept:
        self.fly(&self.models[model], state, self.steps, index, self.track.shape[0], 0, INFINITY)

    cdef double fly(
        self,
        const Model* model,
        State* state,
        const vector[Step]& steps,
        Py_ssize_t index,
        Py_ssize_t until,
        double cost,
        double to_beat,
    ) noexcept:
        """One step, or up to the sample `until`. Its cost is added."""
        cdef const Step* step = &steps[index]
        cdef const Step* onward = &steps[min(index + 1, <Py_ssize_t>steps.size() - 1)]
        cdef double seconds, demand, apart, strayed, stalled = 0
        cdef Py_ssize_t sample
        cdef Vector velocity
        cdef bint is_done = False
        if not step.side and length(minus(step.at, state.at)) > step.radius:
            cost += model.weight * ABEAM_COST * abeam(state, step)
        if has_passed(state, step):
            state.origin = state.at
        state.swept = 0
        while not is_done and state.sample < until and cost < to_beat:
            seconds, sample, velocity = TICK, state.sample, velocity_of(model, state)
            if step.side:
                is_done = leaves_loiter(state, step, onward)
                demand = circling(model, state, step, velocity)
            else:
                apart = length(minus(step.at, state.at)) - step.radius
                is_done = apart <= 0 or has_passed(state, step)
                if is_done:
                    cost += model.weight * step.miss_cost * squared_miss(state, step, velocity)
                elif apart > QUIET * model.speed and fabs(state.pull) < 0.1:
                    seconds *= 5
                demand = following(model, state, step, velocity, seconds)
            move(model, state, demand, seconds)
            strayed = self.squared_straying(state)
            strayed *= 1 + strayed / FAR_ASTRAY**2
            cost += model.weight * seconds * strayed * self.track[state.sample, 2]
            if self.is_tracing:
                self.trail.push_back(state.at.x)
                self.trail.push_back(state.at.y)
                self.trail.push_back(index)
            stalled = stalled + seconds if state.sample == sample else 0
            if stalled > PATIENCE:
                cost, is_done = cost + LOST, True
        state.origin = step.at
        if is_done and step.miss_cost:  # so that a loop which was cut short spoils nothing after it
            state.sample = min(max(state.sample, step.sample), self.track.shape[0] - 1)
        return cost

    cdef inline double squared_straying(self, State* state) noexcept:
        """The nearest sample moves on."""
        cdef double onward, squared = self.squared_from(state, state.sample)
        while state.sample + 1 < self.track.shape[0]:
            onward = self.squared_from(state, state.sample + 1)
            if onward > squared:
                break
            state.sample, squared = state.sample + 1, onward
        return squared

    cdef inline double squared_from(self, const State* state, Py_ssize_t sample) noexcept:
        cdef Vector off = minus(Vector(self.track[sample, 0], self.track[sample, 1]), state.at)
        return dot(off, off)


cdef inline Vector velocity_of(const Model* model, const State* state) noexcept:
    cdef double speed = model.speed
    return Vector(speed * state.nose.x + model.wind.x, speed * state.nose.y + model.wind.y)


cdef inline void move(const Model* model, State* state, double demand, double seconds) noexcept:
    demand = clipped(demand, model.hardest_pull)
    demand *= model.grip * (1 - model.fade * demand * demand)
    state.pull += (demand - state.pull) * seconds / (model.lag + seconds)
    cdef double turn = state.pull / model.speed * seconds / 2
    state.nose = turned(state.nose, turn)
    cdef Vector velocity = velocity_of(model, state)
    state.nose = turned(state.nose, turn)
    state.at = Vector(state.at.x + velocity.x * seconds, state.at.y + velocity.y * seconds)


cdef inline double following(
    const Model* model, State* state, const Step* step, Vector velocity, double seconds
) noexcept:
    """The acceleration to the left, for the line to a waypoint."""
    cdef double reach = DAMPING * model.period * length(velocity) / M_PI
    cdef Vector line = unit(minus(step.at, state.origin)), back = minus(state.origin, state.at)
    cdef double behind = dot(back, line), squared = dot(back, back)
    if squared > reach * reach and behind > 0 and behind * behind > squared / 2:
        return pursuit(model, velocity, unit(back))  # far behind the line, it heads for its start
    cdef double sine = clipped(cross(line, back) / reach, STEEPEST_CAPTURE)
    cdef double cosine = sqrt(1 - sine * sine)
    if fabs(sine) < TRIM_BAND:
        state.trim = clipped(state.trim + TRIM_GAIN * sine * seconds, MOST_TRIM)
    line = Vector(line.x * cosine - line.y * sine, line.y * cosine + line.x * sine)
    return pursuit(model, velocity, turned(line, state.trim))


cdef inline double circling(
    const Model* model, State* state, const Step* step, Vector velocity
) noexcept:
    """Likewise for a loiter: a spring and a damper on the radius, or a pursuit from outside."""
    cdef Vector inward = minus(step.at, state.at)
    cdef double out = max(length(inward), 0.1), frequency = 2 * M_PI / model.period
    inward = unit(inward)
    cdef double around = step.side * cross(velocity, inward)
    cdef double holding = around * around / max(out, step.radius / 2) + frequency * (
        frequency * (out - step.radius) - 2 * DAMPING * dot(velocity, inward)
    )
    cdef double capturing = pursuit(model, velocity, inward)
    if out > step.radius and step.side * capturing < holding:
        return capturing
    state.swept += around / out * TICK
    return step.side * holding


cdef inline double pursuit(const Model* model, Vector velocity, Vector aim) noexcept:
    cdef double across = cross(velocity, aim)
    if dot(velocity, aim) < 0:
        across = length(velocity) if across > 0 else -length(velocity)
    return 4 * M_PI * DAMPING / model.period * across


cdef inline bint has_passed(const State* state, const Step* step) noexcept:
    return dot(minus(state.at, step.at), minus(step.at, state.origin)) >= 0


cdef inline double abeam(const State* state, const Step* step) noexcept:
    """1 where a new waypoint only just counts as passed, or just not. That is no place to be:
    its line is then replaced or kept by a metre's chance, and the turns differ widely.
    """
    cdef double cosine = dot(unit(minus(state.at, step.at)), unit(minus(step.at, state.origin)))
    return max(1 - fabs(cosine) / ABEAM_WIDTH, 0)


cdef inline bint leaves_loiter(const State* state, const Step* step, const Step* onward) noexcept:
    """In its first lap, since the others would show nothing new."""
    if state.swept <= M_PI:
        return False
    cdef Vector out = unit(minus(state.at, step.at)), aim = minus(onward.at, step.at)
    aim = Vector(aim.x - step.radius * out.x, aim.y - step.radius * out.y)
    cdef double angle = atan2(cross(out, aim), dot(out, aim)) - step.side * M_PI / 2
    return fabs(remainder(angle, 2 * M_PI)) <= LINED_UP


cdef inline double squared_miss(const State* state, const Step* step, Vector velocity) noexcept:
    """Across the course, and along it by more than two ticks explain."""
    cdef Vector off = minus(step.at, state.at), ahead = unit(velocity)
    return cross(ahead, off) ** 2 + max(fabs(dot(ahead, off)) - 2 * TICK * length(velocity), 0) ** 2


cdef Step as_step(row):
    return Step(Vector(row[0], row[1]), row[2], row[3], row[4], row[5])


cdef inline Vector turned(Vector direction, double angle) noexcept:
    """By a small angle, and exactly as long as before."""
    cdef double half = angle / 2, scale = 1 / (1 + half * half)
    cdef double cosine = (1 - half * half) * scale, sine = angle * scale
    return Vector(
        direction.x * cosine - direction.y * sine, direction.y * cosine + direction.x * sine
    )


cdef inline Vector unit(Vector way) noexcept:
    cdef double scale = 1 / max(length(way), 1e-9)
    return Vector(way.x * scale, way.y * scale)


cdef inline Vector minus(Vector one, Vector other) noexcept:
    return Vector(one.x - other.x, one.y - other.y)


cdef inline double length(Vector way) noexcept:
    return sqrt(dot(way, way))


cdef inline double dot(Vector one, Vector other) noexcept:
    return one.x * other.x + one.y * other.y


cdef inline double cross(Vector one, Vector other) noexcept:
    return one.x * other.y - one.y * other.x


cdef inline double clipped(double value, double most) noexcept:
    return min(max(value, -most), most)
