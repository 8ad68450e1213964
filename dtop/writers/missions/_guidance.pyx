"""Point masses that fly waypoints as an autopilot does, to find out how well those lead them.

ArduPlane's guidance is L1 (Park, Deyst and How, 2004): it turns towards the point of the active
line that is a set distance away. PX4's is in `_npfg`. Directions are unit vectors, since a search
asks for millions of ticks.

The active line leads to the waypoint that is being flown to. A pull is an acceleration to the side.
A model is one guess at the aircraft and its tuning. A cost counts misses, straying and bank.

A trace is flown at the autopilot's own pace, and a cost in longer ticks. Those fly nearly the same
path, since the demand is taken at a tick's middle, and a tick ends just where a waypoint counts.
"""

cimport cython
from libc.math cimport INFINITY, M_PI, atan2, fabs, remainder, sqrt
from libcpp.vector cimport vector

from dtop.writers.missions cimport _npfg
from dtop.writers.missions._vectors cimport (
    Vector, clipped, cross, dot, length, minus, moved, turned, unit
)

import numpy as np

cdef double TICK = 0.1  # seconds between the autopilot's decisions
cdef double SWITCH_DELAY = 0.15  # seconds, on average, from reaching a waypoint to the next line
cdef double NPFG_SWITCH_DELAY = 0.05  # likewise, for PX4
cdef double NPFG_JERK = 13  # m/s3; PX4 rolls by at most 70 degrees a second
cdef double DAMPING = 0.75  # the damping ratio of the guidance
# The guidance integrates a small lasting offset from its line into a trim angle.
cdef double TRIM_GAIN = 0.02  # per second
cdef double TRIM_BAND = 0.087  # the sine of the capture angle, under which it integrates
cdef double MOST_TRIM = 0.1  # radians
cdef double STEEPEST_CAPTURE = sqrt(0.5)  # the sine of the angle at which a line is approached
cdef double LINED_UP = 10 * M_PI / 180  # radians off the next waypoint, to leave a loiter
cdef double LEVEL_PULL = 0.1  # m/s2, under which the aircraft hardly turns
cdef double QUIET = 4  # seconds before a waypoint counts, up to which level flight takes long ticks
cdef double QUIET_TICKS = 4  # how many times longer those are
cdef double PATIENCE = 120  # seconds without progress, after which the aircraft counts as lost
cdef double LOST_COST = 1e9
cdef double FAR_ASTRAY = 20  # metres, past which the cost rises faster, so no model is given up
cdef double ABEAM_COST = 1000  # for a waypoint right abeam; about as much as the miss it risks
cdef double ABEAM_WIDTH = 0.2  # the cosine, under which a waypoint counts as partly abeam
# Aimed astern, the aircraft turns either way by chance, and the wrong way takes it far off.
cdef double ASTERN_COST = 1000  # for each second in which it aims right astern
cdef double ASTERN_WIDTH = 0.25  # one minus the cosine, under which an aim counts as partly astern
cdef int MOST_AT_ONCE = 8  # waypoints beyond a trial's end that may count as reached within it


@cython.final
cdef class GuidanceSimulator:
    """A mission's steps, and each model's state at the start of those that it has reached.

    A step is a flat row of the fields of `Step`. At first only step 0 is reached, and `settle`
    reaches the next. A cost is summed over the models, by their weights.
    """

    def __init__(self, const double[:, ::1] track, start, models, steps, most_gained):
        """Put each model at `start`, which is (x, y, nose x, nose y).

        `track` has close rows of (x, y, straying cost, bank cost), as in `Sample`. A model is a
        flat row of the fields of `Model`. A change is given up if it would have to gain over the
        share `most_gained` of the cost of the models that are yet to fly.
        """
        cdef Vector point = Vector(start[0], start[1]), nose = Vector(start[2], start[3])
        cdef Vector wind
        cdef Py_ssize_t index
        self.most_gained = most_gained
        for index in range(track.shape[0]):
            self.track.push_back(sample_of(track, index))
            if index:
                self.track[index].progress = self.track[index - 1].progress + length(
                    minus(self.track[index].point, self.track[index - 1].point)
                )
        for period, lag, grip, fade, pull, weight, speed, east, north, tick, *npfg in models:
            wind = Vector(east, north)
            self.models.push_back(Model(
                period, lag, grip, fade, pull, weight, speed, wind, tick,
                npfg[0], npfg[1], npfg[2], npfg[3], npfg[4], npfg[5],
            ))
            self.entered.push_back(State(point, nose, point, 0, 0, 0, 0, 0, 0))
        for x, y, radius, side, miss_cost, sample, distance in steps:
            self.steps.push_back(Step(Vector(x, y), radius, side, miss_cost, sample, distance))

    def settle(self, Py_ssize_t index):
        """Fly this step with each model, and remember where the next one starts."""
        cdef Py_ssize_t count = self.models.size(), model
        self.check_reached(index)
        self.entered.resize((index + 2) * count)
        for model in range(count):
            self.entered[(index + 1) * count + model] = self.entered[index * count + model]
            self.fly_step(model, &self.entered[(index + 1) * count + model], index)

    def trace(self, Py_ssize_t model):
        """Return a model's whole flight, as rows of (x, y, sample, squared straying, pull)."""
        cdef State state = self.entered.at(model)
        self.trail.clear()
        self.is_tracing = True
        for index in range(self.steps.size()):
            self.fly_step(model, &state, index)
        self.is_tracing = False
        return np.array(<double[:self.trail.size()]>self.trail.data()).reshape(-1, 5)

    cdef double cost(self, Py_ssize_t index, Py_ssize_t until) except? -1:
        """Return the cost of flying from the start of a step to the sample `until`."""
        cdef double cost = 0
        cdef Py_ssize_t model
        self.check_reached(index)
        self.trial.assign(1, self.steps[index])
        self.add_onward(index, until)
        self.later_costs.resize(self.models.size())
        for model in reversed(range(<Py_ssize_t>self.models.size())):
            self.later_costs[model] = cost
            cost = self.fly_trial(index, model, until, cost, INFINITY)
        return cost

    cdef double cost_with(
        self, Py_ssize_t index, const vector[Step]& change, Py_ssize_t until, double to_beat
    ) except? -1:
        """Return the last `cost` as it would be with the steps of `change` in that step's place.

        It is infinite as soon as the models so far leave little hope of getting under `to_beat`.
        """
        cdef double cost = 0, hopeless
        cdef Py_ssize_t model
        self.trial = change
        self.add_onward(index, until)
        for model in range(<Py_ssize_t>self.models.size()):
            hopeless = to_beat - (1 - self.most_gained) * self.later_costs.at(model)
            cost = self.fly_trial(index, model, until, cost, hopeless)
            if cost >= hopeless:
                return INFINITY
        return cost

    cdef void replace(self, Py_ssize_t index, const vector[Step]& change) except *:
        """Put the steps of `change` in a step's place. Those after it are then not reached."""
        self.check_reached(index)
        self.entered.resize((index + 1) * self.models.size())
        self.steps.erase(self.steps.begin() + index)
        self.steps.insert(self.steps.begin() + index, change.const_begin(), change.const_end())

    cdef void check_reached(self, Py_ssize_t index) except *:
        cdef Py_ssize_t reached = min(self.entered.size() // self.models.size(), self.steps.size())
        if not 0 <= index < reached:
            raise IndexError(f"step {index} has not been reached")

    cdef void add_onward(self, Py_ssize_t index, Py_ssize_t until) except *:
        """Append to the trial the steps after `index`, up to the sample `until` and a few more.

        Waypoints beyond that sample may count as reached before it.
        """
        cdef int beyond = 0
        while index + 1 < <Py_ssize_t>self.steps.size() and beyond < MOST_AT_ONCE:
            index += 1
            self.trial.push_back(self.steps[index])
            beyond += self.steps[index].sample > until

    cdef double fly_trial(
        self, Py_ssize_t index, Py_ssize_t model, Py_ssize_t until, double cost, double to_beat
    ) noexcept:
        """Return `cost` plus that of one model's flight of the trial, which begins at `index`."""
        cdef State state = self.entered[index * self.models.size() + model]
        for index in range(<Py_ssize_t>self.trial.size()):
            if cost >= to_beat or state.sample >= until:
                break
            cost = self.fly(&self.models[model], &state, self.trial, index, until, cost, to_beat)
        return cost

    cdef void fly_step(self, Py_ssize_t model, State* state, Py_ssize_t index) noexcept:
        """Advance a model's state through one whole step of the mission."""
        self.fly(&self.models[model], state, self.steps, index, self.track.size(), 0, INFINITY)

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
        """Advance the state through one step, and return `cost` plus what that costs.

        It stops early at the sample `until`, or once the cost reaches `to_beat`.
        """
        if model.damping:
            return self.fly_with_npfg(model, state, steps, index, until, cost, to_beat)
        cdef const Step* step = &steps[index]
        cdef const Step* onward = &steps[min(index + 1, <Py_ssize_t>steps.size() - 1)]
        cdef double tick = TICK if self.is_tracing else model.tick
        cdef double seconds, remaining, demand = INFINITY, stalled = 0
        cdef Py_ssize_t sample
        cdef Vector velocity
        cdef bint is_done = False
        if not step.side and length(minus(step.point, state.point)) > step.radius:
            cost += model.weight * ABEAM_COST * abeam_share(state, step)
        if has_passed(state, step):
            state.origin = state.point
        cdef Vector line = unit(minus(step.point, state.origin))
        state.swept = state.astern = 0
        while not is_done and state.sample < until and cost < to_beat:
            sample, velocity = state.sample, ground_velocity(model, state)
            if step.side:
                seconds, is_done = TICK, leaves_loiter(state, step, onward)
                demand = loiter_demand(model, state, step, velocity)
            else:
                seconds, remaining = tick, seconds_to_reach(state, step, line, velocity)
                if remaining < tick:
                    seconds = remaining + SWITCH_DELAY if remaining else TICK
                    is_done = True
                elif max(fabs(state.pull), fabs(demand)) < LEVEL_PULL:
                    seconds = min(max(remaining - QUIET, tick), QUIET_TICKS * tick)
                demand = line_demand(model, state, line, velocity, seconds)
            cost += self.advance(model, state, demand, seconds, until)
            stalled = stalled + seconds if state.sample == sample else 0
            if stalled > PATIENCE:
                cost, is_done = cost + LOST_COST, True
        state.origin = step.point
        if is_done and step.miss_cost:
            cost += model.weight * step.miss_cost * squared_miss(model, state, step)
            # Catching up here keeps a loop that was cut short from spoiling all after it.
            state.sample = min(max(state.sample, step.sample), <Py_ssize_t>self.track.size() - 1)
        return cost

    cdef double fly_with_npfg(
        self,
        const Model* model,
        State* state,
        const vector[Step]& steps,
        Py_ssize_t index,
        Py_ssize_t until,
        double cost,
        double to_beat,
    ) noexcept:
        """Do for PX4 what `fly` does. A loiter is timed, and here lasts for one lap's length."""
        cdef Step step = steps[index]
        cdef Vector onward = steps[min(index + 1, <Py_ssize_t>steps.size() - 1)].point
        cdef Vector line = unit(minus(step.point, state.origin))
        cdef _npfg.Gains gains = _npfg.Gains(model.period, model.damping)
        cdef _npfg.Flight flight
        cdef double tick = TICK if self.is_tracing else model.tick
        cdef double seconds, remaining, switch, held, demand = INFINITY, stalled = 0
        cdef Py_ssize_t sample
        cdef bint is_done = False
        state.swept = 0
        while not is_done and state.sample < until and cost < to_beat:
            sample, seconds = state.sample, tick
            flight = flight_of(model, state, 0)
            if step.side:
                demand = _npfg.circle_demand(gains, &flight, step.point, step.radius, step.side)
                state.swept += TICK * length(flight.velocity) / step.radius
                seconds, is_done = TICK, state.swept >= 2 * M_PI
            else:
                switch = model.switch_share * model.period * model.damping * length(flight.velocity)
                step.radius = max(model.least_switch, switch if model.switches_early else 0)
                remaining = seconds_to_reach(state, &step, line, flight.velocity)
                if remaining < tick:
                    seconds, is_done = remaining + NPFG_SWITCH_DELAY, True
                elif max(fabs(state.pull), fabs(demand)) < LEVEL_PULL:
                    seconds = min(max(remaining - tick, tick), QUIET_TICKS * tick)
                flight = flight_of(model, state, seconds / 2)
                demand = _npfg.leg_demand(gains, &flight, state.origin, step.point, switch)
                held = state.pull / model.grip  # the demand that would keep the bank as it is
                demand = clipped(demand, model.hardest_pull) - held
                demand = held + clipped(demand, NPFG_JERK * (model.lag + seconds))
            cost += self.advance(model, state, demand, seconds, until)
            stalled = stalled + seconds if state.sample == sample else 0
            if stalled > PATIENCE:
                cost, is_done = cost + LOST_COST, True
        state.origin = step.point
        if step.side:
            state.origin = _npfg.tangent_point(step.point, step.radius, step.side, onward)
        return cost

    cdef inline double advance(
        self, const Model* model, State* state, double demand, double seconds, Py_ssize_t until
    ) noexcept:
        """Fly these seconds with this demand, and return their cost up to the sample `until`."""
        cdef Py_ssize_t sample = state.sample
        cdef double progress = progress_of(state, self.track) if model.detour_cost else 0
        cdef double pull = state.pull
        move(model, state, demand, seconds)
        cdef double rate = cost_rate(model, state, self.track) + ASTERN_COST * state.astern
        if model.roll_cost:
            rate += model.roll_cost * ((state.pull - pull) / seconds) ** 2
        if model.detour_cost:
            progress = (progress_of(state, self.track) - progress) / seconds
            rate += model.detour_cost * (length(ground_velocity(model, state)) - progress)
        if state.sample > until:
            # Only the part of a tick before the horizon counts, so that trials compare fairly.
            rate *= <double>(until - sample) / (state.sample - sample)
        if self.is_tracing:
            record(state, self.trail)
        return model.weight * seconds * rate


cdef inline _npfg.Flight flight_of(const Model* model, const State* state, double lead) noexcept:
    """Return the state as PX4's guidance sees it, `lead` seconds on."""
    cdef Vector nose = turned(state.nose, state.pull * lead / model.speed)
    cdef Vector point = moved(state.point, ground_velocity(model, state), lead, 0)
    cdef Vector velocity = moved(model.wind, nose, model.speed, 0)
    return _npfg.Flight(point, nose, velocity, model.wind, model.speed)


cdef Sample sample_of(const double[:, ::1] track, Py_ssize_t index) noexcept:
    """Return a row of the track as a sample, with the course between its neighbours."""
    cdef Py_ssize_t first = max(index - 1, 0), last = min(index + 1, track.shape[0] - 1)
    cdef Vector point = Vector(track[index, 0], track[index, 1])
    cdef Vector back = minus(Vector(track[first, 0], track[first, 1]), point)
    cdef Vector ahead = minus(Vector(track[last, 0], track[last, 1]), point)
    cdef double spacing = max(length(back), length(ahead))
    return Sample(point, unit(minus(ahead, back)), spacing, 0, track[index, 2], track[index, 3])


cdef void record(const State* state, vector[double]& trail) noexcept:
    """Append the state to the trail, as a row of a trace."""
    trail.push_back(state.point.x)
    trail.push_back(state.point.y)
    trail.push_back(state.sample)
    trail.push_back(state.strayed)
    trail.push_back(state.pull)


cdef inline double cost_rate(
    const Model* model, State* state, const vector[Sample]& track
) noexcept:
    """Advance the nearest sample of the track, and return what a second there costs."""
    cdef const Sample* nearest = &track[state.sample]
    cdef const Sample* last = &track[track.size() - 1]
    cdef Vector onward, off = minus(nearest.point, state.point)
    cdef double squared = dot(off, off)
    while nearest != last:
        onward = minus(nearest[1].point, state.point)
        if dot(onward, onward) > squared:
            break
        nearest, off, squared = nearest + 1, onward, dot(onward, onward)
    state.sample = nearest - &track[0]
    # To lie between two samples is not to stray. The search would chase that noise.
    state.strayed = squared - clipped(dot(off, nearest.course), nearest.spacing / 2) ** 2
    squared = state.strayed * (1 + state.strayed * (1 / FAR_ASTRAY**2))
    return nearest.straying_cost * squared + nearest.bank_cost * (state.pull / model.grip) ** 2


cdef inline double progress_of(const State* state, const vector[Sample]& track) noexcept:
    """Return the metres over the ground that the aircraft has come along the track."""
    cdef const Sample* nearest = &track[state.sample]
    return nearest.progress + dot(minus(state.point, nearest.point), nearest.course)


cdef inline Vector ground_velocity(const Model* model, const State* state) noexcept:
    cdef double speed = model.speed
    return Vector(speed * state.nose.x + model.wind.x, speed * state.nose.y + model.wind.y)


cdef inline void move(const Model* model, State* state, double demand, double seconds) noexcept:
    """Advance the state by these seconds, with this acceleration to the left demanded."""
    demand = clipped(demand, model.hardest_pull)
    demand *= model.grip * (1 - model.fade * demand * demand)
    state.pull += (demand - state.pull) * (seconds / (model.lag + seconds))
    cdef double turn = state.pull * (seconds / 2 / model.speed)
    state.nose = turned(state.nose, turn)
    state.point = moved(state.point, ground_velocity(model, state), seconds, 0)
    state.nose = turned(state.nose, turn)


cdef inline double seconds_to_reach(
    const State* state, const Step* step, Vector line, Vector velocity
) noexcept:
    """Return when a straight flight comes within the waypoint's radius, or abeam of it.

    `line` is the direction of the active line. The time is 0 if that has happened.
    """
    cdef Vector ahead = minus(step.point, state.point)
    cdef double to_go = dot(ahead, line), outside = dot(ahead, ahead) - step.radius * step.radius
    if to_go <= 0 or outside <= 0:
        return 0
    cdef double closing = dot(ahead, velocity), progress = dot(line, velocity)
    cdef double seconds = to_go / progress if progress > 0 else INFINITY
    cdef double discriminant = closing * closing - outside * dot(velocity, velocity)
    if closing > 0 and discriminant > 0:
        return min(seconds, outside / (closing + sqrt(discriminant)))
    return seconds


cdef inline double line_demand(
    const Model* model, State* state, Vector line, Vector velocity, double seconds
) noexcept:
    """Return the acceleration to the left that follows the active line, and update the trim.

    It is the demand halfway through these seconds, as far as the autopilot has decided by then.
    """
    cdef double lead = (seconds - TICK) / 2
    cdef double per_reach = M_PI / (DAMPING * model.period) / length(velocity)
    cdef Vector back = minus(state.origin, moved(state.point, velocity, lead, 0))
    velocity = moved(velocity, state.nose, 0, lead * state.pull)
    cdef double behind = dot(back, line), squared = dot(back, back)
    cdef double sine = clipped(cross(line, back) * per_reach, STEEPEST_CAPTURE)
    cdef Vector aim = moved(Vector(0, 0), turned(line, state.trim), sqrt(1 - sine * sine), sine)
    if behind > 0 and squared * per_reach * per_reach > 1 and behind * behind > squared / 2:
        aim = unit(back)  # Far behind the line, it heads for its start.
    elif fabs(sine) < TRIM_BAND:
        state.trim = clipped(state.trim + TRIM_GAIN * sine * seconds, MOST_TRIM)
    state.astern = 0
    if dot(velocity, aim) < 0:
        state.astern = max(1 - (1 + dot(unit(velocity), aim)) / ASTERN_WIDTH, 0)
    return pursuit_demand(model, velocity, aim)


cdef inline double loiter_demand(
    const Model* model, State* state, const Step* step, Vector velocity
) noexcept:
    """Return the acceleration to the left that holds a loiter, and update the angle swept.

    It is a spring and a damper on the radius, or from outside a pursuit of the centre.
    """
    cdef Vector inward = minus(step.point, state.point)
    cdef double out = max(length(inward), 0.1), frequency = 2 * M_PI / model.period
    inward = unit(inward)
    cdef double around = step.side * cross(velocity, inward)
    cdef double holding = around * around / max(out, step.radius / 2) + frequency * (
        frequency * (out - step.radius) - 2 * DAMPING * dot(velocity, inward)
    )
    cdef double capturing = pursuit_demand(model, velocity, inward)
    if out > step.radius and step.side * capturing < holding:
        return capturing
    state.swept += around / out * TICK
    return step.side * holding


cdef inline double pursuit_demand(const Model* model, Vector velocity, Vector aim) noexcept:
    """Return the acceleration to the left that turns the course towards the unit vector `aim`."""
    cdef double across = cross(velocity, aim)
    if dot(velocity, aim) < 0:
        across = length(velocity) if across > 0 else -length(velocity)
    return 4 * M_PI * DAMPING / model.period * across


cdef inline bint has_passed(const State* state, const Step* step) noexcept:
    """Return whether the aircraft is abeam of the end of its active line, or beyond."""
    return dot(minus(state.point, step.point), minus(step.point, state.origin)) >= 0


cdef inline double abeam_share(const State* state, const Step* step) noexcept:
    """Return 1 if a new waypoint is right abeam, falling to 0 as it lies ahead or behind.

    Abeam, it only just counts as passed, or just not. Its line is then replaced or kept by a
    metre's chance, and the turns that follow differ widely.
    """
    cdef Vector line = unit(minus(step.point, state.origin))
    cdef double cosine = dot(unit(minus(state.point, step.point)), line)
    return max(1 - fabs(cosine) / ABEAM_WIDTH, 0)


cdef inline bint leaves_loiter(const State* state, const Step* step, const Step* onward) noexcept:
    """Return whether the aircraft has flown half a lap and points at the next waypoint.

    So it leaves in its first lap, since the others would show nothing new.
    """
    if state.swept <= M_PI:
        return False
    cdef Vector out = unit(minus(state.point, step.point)), aim = minus(onward.point, step.point)
    aim = Vector(aim.x - step.radius * out.x, aim.y - step.radius * out.y)
    cdef double angle = atan2(cross(out, aim), dot(out, aim)) - step.side * M_PI / 2
    return fabs(remainder(angle, 2 * M_PI)) <= LINED_UP


cdef inline double squared_miss(const Model* model, const State* state, const Step* step) noexcept:
    """Return the squared miss: across the course, and along it beyond what two ticks explain."""
    cdef Vector velocity = ground_velocity(model, state)
    cdef Vector off = minus(step.point, state.point), ahead = unit(velocity)
    return cross(ahead, off) ** 2 + max(fabs(dot(ahead, off)) - 2 * TICK * length(velocity), 0) ** 2
