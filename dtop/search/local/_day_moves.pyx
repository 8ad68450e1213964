"""One step of ruin and recreate on days with time windows.

The words are those of `_local_search.pyx` and `_days.pyx`. To *trim* a day is to take out targets
until it fits.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from dtop.search.local._days cimport DayPlan
from dtop.search.local._random cimport below, uniform
from dtop.search.local._tours cimport UNVISITED, least_leg

# The ruin. A larger one escapes deeper local optima, and makes each step slower and riskier.
cdef double FORCE_CHANCE = 0.15  # of forcing a target in: it opens new areas, and mostly fails
cdef double SWAP_CHANCE = 0.15  # of swapping tails, which moves more than any string does
cdef double SPLIT_CHANCE = 0.2  # of cutting a flight in two, if one is to spare
cdef double SECOND_CENTRE_CHANCE = 0.2  # it moves time between places, for a dearer step
cdef int MOST_STRINGS = 3  # at the first centre of a ruin
cdef int LONGEST_STRING = 8  # visits
cdef int UNVISITED_ON_OFFER = 12  # targets near each centre

# The insertion.
cdef double MOST_NOISE = 0.7  # share of a target's worth; more inserts in a more random order


@cython.final
cdef class DayMoves:
    """The random changes to some days. The caller commits or undoes each step."""

    def __init__(self, Days days, const int[:, ::1] neighbours, uint64_t seed):
        self.days, self.neighbours, self.random, self.depot = days, neighbours, seed, days.depot
        self.offered.resize(self.depot)

    cdef int step(self) except -1 nogil:
        """Ruin the days and recreate them. A day that no longer fits has an infinite cost."""
        cdef int day
        self.withdraw_offers()
        self.ruin()
        self.recreate()
        for day in self.days.touched:
            self.close_empty_flights(day)
        return 0

    cdef void raise_worth_of_missing(self, double rise) noexcept nogil:
        """Make each required target that is left out worth so much more."""
        cdef int target
        for target in self.required_targets:
            if self.days.day_of[target] == UNVISITED:
                self.worth[target] += rise

    cdef int put_on_offer(self, int target) except -1 nogil:
        """Offer a target for insertion in this step, unless it is on offer or not allowed."""
        if target != self.depot and not self.offered[target] and self.worth[target] > -INFINITY:
            self.offered[target] = True
            self.offers.push_back(pair[double, int](0, target))
        return 0

    cdef void withdraw_offers(self) noexcept nogil:
        """Take back the offers of the last step, and those from trimming a loaded plan."""
        cdef size_t i
        for i in range(self.offers.size()):
            self.offered[self.offers[i].second] = False
        self.offers.clear()

    cdef int remove(self, int day, int first, int end) except -1 nogil:
        """Take out the targets from the position `first` up to `end`, and put them on offer."""
        cdef int position
        for position in range(first, end):
            self.put_on_offer(self.days.days[day].stops[position])
        return self.days.splice(day, first, end, NULL, 0)

    cdef int remove_string(self, int target, int size) except -1 nogil:
        """Take out up to `size` visits in a row, among them the target."""
        cdef int day = self.days.day_of[target], first = self.days.position_of(target)
        cdef int end = first + 1, ahead = below(&self.random, size), behind = size - 1 - ahead
        cdef const int* stops = self.days.days[day].stops.data()
        while ahead and stops[end] != self.depot:
            end, ahead = end + 1, ahead - 1
        while behind and stops[first - 1] != self.depot:
            first, behind = first - 1, behind - 1
        return self.remove(day, first, end)

    cdef int trim(self, int day) except -1 nogil:
        """Take out the target at which a day first fails, or the last before that, until it fits.
        """
        cdef const DayPlan* plan = &self.days.days[day]
        cdef int position
        while plan.cost == INFINITY:
            position = 1
            while plan.before[position].cost < INFINITY:
                position += 1
            if plan.stops[position] == self.depot:
                position -= 1
            self.remove(day, position, position + 1)
        return 0

    cdef int close_empty_flights(self, int day) except -1 nogil:
        """Take out the flights of a day that visit nothing. An empty day keeps one."""
        cdef const vector[int]* stops = &self.days.days[day].stops
        cdef int position
        for position in reversed(range(1, <int> stops.size() if self.most_flights else 0)):
            if stops.size() > 2 and stops[0][position] == stops[0][position - 1]:
                position = min(position, <int> stops.size() - 2)
                self.days.splice(day, position, position + 1, NULL, 0)
        return 0

    cdef int random_target(self, bint visited) noexcept nogil:
        """Return an allowed target that is visited, or one that is not. It may fail, and give any.

        It gives up after 50 draws.
        """
        cdef int target = 0, _
        for _ in range(50):
            target = below(&self.random, self.depot)
            if (self.days.day_of[target] != UNVISITED) == visited and self.worth[target] > 0:
                break
        return target

    cdef int ruin(self) except -1 nogil:
        """Remove strings near one or two centres. It may swap tails, or force a target in."""
        cdef double choice = uniform(&self.random)
        cdef int centre = self.random_target(choice >= FORCE_CHANCE), target, day
        for target in self.required_targets:
            if self.days.day_of[target] == UNVISITED:
                self.put_on_offer(target)
        if FORCE_CHANCE <= choice < FORCE_CHANCE + SWAP_CHANCE:
            self.swap_tails(centre)
        self.ruin_near(centre, 1 + below(&self.random, MOST_STRINGS))
        if uniform(&self.random) < SECOND_CENTRE_CHANCE:
            self.ruin_near(self.random_target(True), 1)
        # A flight that the ruin has emptied may then be flown at any time.
        for day in self.days.touched:
            self.close_empty_flights(day)
        if self.most_flights and uniform(&self.random) < SPLIT_CHANCE:
            self.split_flight()
        if choice < FORCE_CHANCE and self.offered[centre]:
            self.force(centre)
        return 0

    cdef int ruin_near(self, int centre, int strings) except -1 nogil:
        """Remove so many strings near a target, and offer the unvisited targets near it."""
        cdef int i, target, wanted = UNVISITED_ON_OFFER
        cdef int longest = 1 + below(&self.random, LONGEST_STRING)
        for i in range(self.neighbours.shape[1]):
            target = self.neighbours[centre, i]
            if self.days.day_of[target] == UNVISITED:
                if wanted and not self.offered[target]:
                    self.put_on_offer(target)
                    wanted -= 1
            elif strings:
                self.remove_string(target, 1 + below(&self.random, longest))
                strings -= 1
        return 0

    cdef bint may_fly(self, int day) noexcept nogil:
        """Return whether a day may take targets: an empty one needs a flight to spare."""
        if not self.most_flights or self.days.days[day].stops.size() > 2:
            return True
        return self.open_flights() < self.most_flights

    cdef int open_flights(self) noexcept nogil:
        """Return how many flights there are, with or without visits, in days that are not empty."""
        cdef int flights = 0, stop
        cdef size_t day
        for day in range(self.days.days.size()):
            if self.days.days[day].stops.size() > 2:
                flights -= 1
                for stop in self.days.days[day].stops:
                    flights += stop == self.depot
        return flights

    cdef int split_flight(self) except -1 nogil:
        """If a flight is to spare, put a turnaround into a random one."""
        cdef int day = below(&self.random, self.days.days.size())
        cdef int size = self.days.days[day].stops.size()
        if size > 3 and self.open_flights() < self.most_flights:
            size = 2 + below(&self.random, size - 3)
            self.days.splice(day, size, size, &self.depot, 1)
            self.trim(day)
        return 0

    cdef int fly_alone(self, int target) except -1 nogil:
        """Give the target a flight of its own before or after another, wherever one first fits.

        The days and their turnarounds are tried in a circle, from a random one.
        """
        cdef int[2] flight
        cdef int days = self.days.days.size(), first_day = below(&self.random, days)
        cdef int day, i, j, size, first, position
        for i in range(days):
            day = (first_day + i) % days
            size = self.days.days[day].stops.size()
            first = below(&self.random, size)
            for j in range(size if size > 2 else 0):
                position = (first + j) % size
                if self.days.days[day].stops[position] != self.depot:
                    continue
                # The day's first and last stops stay where they are.
                flight[0], flight[1] = target, self.depot
                if position == size - 1:
                    flight[0], flight[1], position = self.depot, target, size - 2
                self.days.splice(day, position + 1, position + 1, flight, 2)
                if self.days.days[day].cost < INFINITY:
                    return 0
                self.days.splice(day, position + 1, position + 3, NULL, 0)
        return 0

    cdef int swap_tails(self, int target) except -1 nogil:
        """Let a near target of another day follow this one, with all that follows each (2-opt*).

        Near targets are tried until the two joints seem to be in time.
        """
        cdef int[2] day, cut
        cdef const DayPlan* days[2]
        cdef int side, i, other
        cdef bint is_in_time
        day[0] = self.days.day_of[target]
        if day[0] == UNVISITED or self.most_flights:
            return 0
        cut[0] = self.days.position_of(target) + 1
        for i in range(1, self.neighbours.shape[1]):
            other = self.neighbours[target, i]
            day[1] = self.days.day_of[other]
            if day[1] == UNVISITED or day[1] == day[0] or below(&self.random, 3) == 0:
                continue
            cut[1] = self.days.position_of(other)
            days[0], days[1] = &self.days.days[day[0]], &self.days.days[day[1]]
            is_in_time = True
            for side in range(2):
                is_in_time &= (
                    days[side].before[cut[side] - 1].timing.clock
                    + days[1 - side].after[cut[1 - side]].timing.clock <= 0
                )
            if not is_in_time:
                continue
            for side in range(2):
                self.tails[side].assign(
                    days[side].stops.data() + cut[side],
                    days[side].stops.data() + days[side].stops.size() - 1,
                )
            for side in range(2):
                self.days.splice(
                    day[side], cut[side], days[side].stops.size() - 1,
                    self.tails[1 - side].data(), self.tails[1 - side].size(),
                )
            self.trim(day[0])
            return self.trim(day[1])
        return 0

    cdef int force(self, int target) except -1 nogil:
        """Visit a target beside one of a random day's, and take out its neighbours until it fits.
        """
        cdef int day = below(&self.random, self.days.days.size()), position = 0, i
        if self.days.day_of[target] != UNVISITED or not self.may_fly(day):
            return 0
        cdef const DayPlan* plan = &self.days.days[day]
        cdef double closes = self.days.calendars[day].by_target[target].closes
        cdef double opens = self.days.calendars[day].by_target[target].opens
        cdef double least = INFINITY, detour
        cdef const int* stops = plan.stops.data()
        for i in range(<int> plan.stops.size() - 1):
            if plan.before[i].timing.clock > closes:
                break
            detour = least_leg(self.days.legs, &self.days.legs.graphs[day], stops[i], target)
            detour += least_leg(self.days.legs, &self.days.legs.graphs[day], target, stops[i + 1])
            detour += max(opens + plan.after[i + 1].timing.clock, 0.0)
            if detour < least:
                least, position = detour, i
        position += 1
        self.days.splice(day, position, position, &target, 1)
        while plan.cost == INFINITY:
            stops = plan.stops.data()
            i = -1 if plan.before[position].cost == INFINITY else 1
            if i == 1 and plan.after[position].cost < INFINITY and below(&self.random, 2):
                i = -1
            if stops[position + i] == self.depot:
                i = -i
            if stops[position + i] == self.depot:
                self.remove(day, position, position + 1)
                return self.trim(day)
            self.remove(day, position + i, position + i + 1)
            position = min(position, position + i)
        return 0

    cdef int find_place(self, int target, double shift_cost, Place* place) except -1 nogil:
        """Find the target's cheapest place in any day. Of like empty days, one is tried."""
        cdef void* tried_empty = NULL  # the legs of the last vehicle type with an empty day
        cdef int day
        place[0] = Place(-1, 0, INFINITY)
        for day in range(<int> self.days.days.size()):
            if self.days.days[day].stops.size() == 2:
                if tried_empty == self.days.legs.graphs[day].legs or not self.may_fly(day):
                    continue
                tried_empty = self.days.legs.graphs[day].legs
            self.days.find_place(target, day, shift_cost, place)
        return 0

    cdef int recreate(self) except -1 nogil:
        """Insert each offer that fits at its cheapest place, in falling order of appeal.

        The appeal is its worth with noise. To divide that by the cost finds poorer plans.
        """
        cdef double noise = MOST_NOISE * uniform(&self.random), appeal
        # In half of the steps, a place also costs some of the delay that it causes.
        cdef double shift_cost = max(2 * uniform(&self.random) - 1, 0.0)
        cdef size_t i
        cdef int target
        cdef Place place
        for i in range(self.offers.size()):
            target = self.offers[i].second
            appeal = self.worth[target] * (1 + noise * (2 * uniform(&self.random) - 1))
            self.offers[i].first = -appeal
        sort(self.offers.begin(), self.offers.end())
        for i in range(self.offers.size()):
            target = self.offers[i].second
            if self.days.day_of[target] != UNVISITED:
                continue
            self.find_place(target, shift_cost, &place)
            if place.day >= 0 and (self.worth[target] > 0 or place.cost < 0):
                self.days.splice(place.day, place.position + 1, place.position + 1, &target, 1)
            elif self.most_flights and self.open_flights() < self.most_flights:
                self.fly_alone(target)
        return 0
