"""Tries the changes at one waypoint of a mission, and makes the one that flies best.

A change is up to two waypoints that take the place of one. A place is a sample of the track alone,
without the laps of loiters. A radius is an acceptance radius. `tuning` has the changes and their
limits.
"""

cimport cython
from libc.math cimport INFINITY, cos, fabs, rint
from libcpp.algorithm cimport lower_bound
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from dtop.writers.missions._guidance cimport GuidanceSimulator, Step
from dtop.writers.missions._vectors cimport Vector, cross, dot, length, minus, moved, unit

from dtop.writers.missions import tuning

ctypedef pair[double, double] Offset  # seconds before a waypoint, and the share of that to the left


cpdef enum Move:
    RESIZE  # by seconds that are added to the radius
    SIDE_STEP  # by metres to the left
    SHIFT  # by seconds along the track
    SHIFT_AND_RESIZE  # likewise, and so that it counts as reached about where it did


cdef struct Place:
    Vector point, course  # the course is a unit vector
    Py_ssize_t sample  # its index in the simulator's track


cdef struct Cut:
    double depth  # the most metres from the track to a leg
    double area  # the square metres between the two


@cython.final
cdef class ChangeFinder:
    """The trials at one step at a time: `begin`, any kinds of change, and then `make_best`."""

    cdef GuidanceSimulator simulator
    cdef vector[Place] places
    cdef vector[double] distances  # along the track, by place
    cdef double speed, widest_radius, waypoint_cost, least_gain, least_gain_share
    cdef double furthest_aside, deepest_cut, least_cosine, least_spacing
    # The rest describes the trials since `begin`.
    cdef Py_ssize_t index, horizon
    cdef Step step
    cdef vector[Step] change, best
    cdef double least_radius, current, to_beat
    cdef double area, area_cost  # square metres between the legs and the track; the cost of each
    cdef bint has_best
    cdef object is_allowed

    def __init__(
        self, GuidanceSimulator simulator, const double[:, ::1] places, double speed, autopilot
    ):
        """Take `places` as rows of (distance, x, y, course x, course y, the simulator's sample)."""
        cdef Py_ssize_t row
        cdef Vector point, course
        self.simulator, self.speed = simulator, speed
        for row in range(places.shape[0]):
            point = Vector(places[row, 1], places[row, 2])
            course = Vector(places[row, 3], places[row, 4])
            self.distances.push_back(places[row, 0])
            self.places.push_back(Place(point, course, <Py_ssize_t>places[row, 5]))
        self.widest_radius = tuning.WIDEST_ACCEPTANCE
        self.waypoint_cost = tuning.WAYPOINT_COST
        self.least_gain, self.least_gain_share = tuning.LEAST_GAIN, tuning.LEAST_GAIN_SHARE
        self.furthest_aside, self.deepest_cut = tuning.FURTHEST_ASIDE, tuning.DEEPEST_CUT
        self.least_cosine = cos(tuning.STEEPEST_SLANTS[autopilot])
        self.least_spacing = tuning.LEAST_SPACINGS[autopilot]

    def begin(self, Py_ssize_t index, Py_ssize_t horizon, double least_radius, is_allowed):
        """Begin the trials at a step, and return what the first model's flight from it costs.

        Costs count up to the simulator's sample `horizon`. The step's radius stays at least
        `least_radius` metres. `is_allowed` is None, or is asked about each change that is the best
        so far and gives new legs. It gets the change as `make_best` returns it.
        """
        self.current = self.simulator.cost(index, horizon)
        self.to_beat = self.current - fabs(self.current) * self.least_gain_share - self.least_gain
        self.index, self.horizon, self.step = index, horizon, self.simulator.steps[index]
        self.least_radius, self.is_allowed, self.has_best = least_radius, is_allowed, False
        self.area_cost = 0
        return self.current - self.simulator.later_costs[0]

    def charge_for_area(self, double area_cost):
        """Count this cost for each square metre between the legs and the track, from here on."""
        self.change.assign(1, self.step)
        self.area_cost, self.area = area_cost, self.area_of_change()

    def try_radii(self, vector[double] radii):
        """Try the step with each of these radii, which are in seconds."""
        cdef double seconds
        for seconds in radii:
            self.try_move(RESIZE, seconds - self.step.radius / self.speed, self.to_beat)

    def try_removal(self):
        """Try the mission without the step."""
        self.change.clear()
        self.try_change(self.to_beat)

    def try_each(self, Move move, vector[double] sizes):
        """Try a move of each of these sizes, both ways."""
        cdef double size
        for size in sizes:
            self.try_move(move, -size, self.to_beat)
            self.try_move(move, size, self.to_beat)

    def try_downhill(self, Move move, vector[double] sizes):
        """Try a move of these rising sizes, the way that gains, for as long as each gains more."""
        cdef double sign, size, cost, lowest = self.current
        for sign in (-1, 1):
            for size in sizes:
                cost = self.try_move(move, sign * size, lowest)
                if cost >= lowest:
                    break
                lowest = cost
            if lowest < self.current:
                return

    def try_additions(self, vector[Offset] offsets, vector[double] radii, double step_radius):
        """Try a new waypoint at each offset and with each of these radii, which are in seconds.

        The step itself gets a radius of `step_radius` metres.
        """
        cdef Step added, step = self.step
        cdef Offset offset
        cdef double seconds, before
        step.radius = self.stored(step_radius)
        for offset in offsets:
            before = offset.first * self.speed
            added = self.waypoint_at(step.distance - before, offset.second * before)
            if not self.fits_before(added.distance, self.index):
                continue
            for seconds in radii:
                added.radius = self.stored(seconds * self.speed)
                self.change.assign(1, added)
                self.change.push_back(step)
                self.try_change(self.to_beat)

    def make_best(self):
        """Make the best change, and return it with its gain; or None if none gained enough.

        A change is a list of (point, radius, distance), whose points are complex.
        """
        if not self.has_best:
            return None
        self.simulator.replace(self.index, self.best)
        return as_rows(self.best), self.current - self.to_beat

    cdef double try_move(self, Move move, double size, double bar) except? -1:
        """Try the step moved or resized, and return the cost as `try_change` does."""
        cdef Place place = self.places[self.place_at(self.step.distance)]
        cdef Step step = self.step
        if move == SIDE_STEP:
            step.point = moved(step.point, place.course, 0, size)
            if length(minus(step.point, place.point)) > self.furthest_aside:
                return INFINITY
        elif move != RESIZE:
            step = self.waypoint_at(step.distance + size * self.speed, 0)
            if not self.fits_before(step.distance, self.index + 1):
                return INFINITY
            step.point = moved(step.point, minus(self.step.point, place.point), 1, 0)
            step.radius = self.step.radius
        if move == RESIZE or move == SHIFT_AND_RESIZE:
            step.radius = self.stored(max(step.radius + size * self.speed, self.least_radius))
            if step.radius == self.step.radius:
                return INFINITY
        self.change.assign(1, step)
        return self.try_change(bar)

    cdef double try_change(self, double bar) except? -1:
        """Return the cost with `change`, or infinity if that seems to be over `bar`.

        The change is kept if it is the best so far, and is allowed.
        """
        cdef double cost = self.waypoint_cost * (<Py_ssize_t>self.change.size() - 1)
        if self.area_cost:
            cost += self.area_cost * (self.area_of_change() - self.area)
        cost += self.simulator.cost_with(self.index, self.change, self.horizon, bar - cost)
        if cost < self.to_beat and (self.keeps_its_legs() or self.has_allowed_legs()):
            self.to_beat, self.best, self.has_best = cost, self.change, True
        return cost

    cdef bint keeps_its_legs(self) noexcept:
        """Return whether only the radius changes."""
        return self.change.size() == 1 and not length(minus(self.change[0].point, self.step.point))

    cdef bint has_allowed_legs(self) except -1:
        """Return whether the new legs keep to the track, and `is_allowed` agrees."""
        cdef vector[Step] chain = self.chain_of_change()
        cdef size_t leg
        # A waypoint that is added before the step leaves the leg after that as it was.
        for leg in range(min(chain.size() - 1, 2)):
            if chain[leg].side or chain[leg + 1].side:
                continue
            if not self.keeps_to_the_track(&chain[leg], &chain[leg + 1]):
                return False
        return self.is_allowed is None or self.is_allowed(as_rows(self.change))

    cdef vector[Step] chain_of_change(self) except *:
        """Return `change` between the steps before and after it."""
        cdef vector[Step] chain = self.change
        chain.insert(chain.begin(), self.simulator.steps.at(self.index - 1))
        chain.push_back(self.simulator.steps.at(self.index + 1))
        return chain

    cdef double area_of_change(self) except -1:
        """Return about the square metres between the track and the legs that `change` gives."""
        cdef vector[Step] chain = self.chain_of_change()
        cdef double area = 0
        cdef size_t leg
        for leg in range(chain.size() - 1):
            if not (chain[leg].side or chain[leg + 1].side):
                area += self.cut_of(&chain[leg], &chain[leg + 1]).area
        return area

    cdef bint keeps_to_the_track(self, const Step* start, const Step* goal) noexcept:
        """Return whether a leg is near its part of the track, and points along it."""
        cdef Vector first = self.places[self.place_at(start.distance)].point
        cdef Vector chord = minus(self.places[self.place_at(goal.distance)].point, first)
        cdef Vector leg = minus(goal.point, start.point)
        return (
            min(length(leg), length(chord)) >= self.least_spacing / 2
            and dot(unit(leg), unit(chord)) >= self.least_cosine
            and self.cut_of(start, goal).depth <= self.deepest_cut
        )

    cdef Cut cut_of(self, const Step* start, const Step* goal) noexcept:
        """Return how far a leg lies from its part of the track."""
        cdef Vector off, leg = minus(goal.point, start.point), ahead = unit(leg)
        cdef double apart, spacing, run = length(leg)
        cdef Py_ssize_t place, first = self.place_at(start.distance)
        cdef Cut cut = Cut(0, 0)
        for place in range(first, self.place_at(goal.distance) + 1):
            off = minus(self.places[place].point, start.point)
            apart = length(moved(off, ahead, -min(max(dot(off, ahead), 0.0), run), 0))
            cut.depth = max(cut.depth, apart)
            if place > first:
                spacing = self.distances[place] - self.distances[place - 1]
                cut.area += fabs(cross(off, ahead)) * spacing
        return cut

    cdef bint fits_before(self, double distance, Py_ssize_t following) except -1:
        """Return whether a waypoint here has room between the step before and the step `following`.

        Neither of those may be a loiter.
        """
        cdef Step first = self.simulator.steps.at(max(self.index - 1, 0))
        cdef Step last = self.simulator.steps.at(following)
        if first.side or last.side:
            return False
        return first.distance + self.least_spacing <= distance <= last.distance - self.least_spacing

    cdef Step waypoint_at(self, double distance, double left) noexcept:
        """Return a waypoint at the first place from this distance on, some metres to its left."""
        cdef Py_ssize_t index = self.place_at(distance)
        cdef Place place = self.places[index]
        left = min(max(left, -self.furthest_aside), self.furthest_aside)
        cdef Vector point = moved(place.point, place.course, 0, left)
        return Step(point, 0, 0, 0, place.sample, self.distances[index])

    cdef Py_ssize_t place_at(self, double distance) noexcept:
        """Return the index of the first place from this distance on, or of the last."""
        cdef vector[double].iterator first = self.distances.begin()
        return lower_bound(first, self.distances.end() - 1, distance) - first

    cdef double stored(self, double radius) noexcept:
        """Return the nearest radius that ArduPlane can store."""
        return min(max(rint(radius), 1.0), self.widest_radius)


cdef list as_rows(const vector[Step]& change):
    cdef size_t i
    return [
        (complex(change[i].point.x, change[i].point.y), int(change[i].radius), change[i].distance)
        for i in range(change.size())
    ]
