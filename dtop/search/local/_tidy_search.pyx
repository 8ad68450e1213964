"""The search for the plan of least length and untidiness, among those with the same targets.

Annealing alone would not carry a whole field to another route: each strip on its own only adds to
the cost. So it is iterated local search (Lourenço, Martin and Stützle, 2003). A *kick* moves whole
fields, small changes then *mend* the orders that it has disturbed, and only then is it judged.
"""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from dtop.base._limits cimport Limits
from dtop.search.local._random cimport uniform
from dtop.search.local._tidy_moves cimport TidyMoves
from dtop.search.local._tidy_tours cimport TidyTours

cdef int STEP_WORK = 100  # what a step costs beyond its detours

# The price of a length past the budget. It rises while the plan does not fit, and else falls.
cdef double FIRST_RATE = 10
cdef double LEAST_RATE = 2
cdef double MOST_RATE = 1e6
cdef double KICK_PACE = 1.04  # for each kick; faster gives up sooner on a plan that nearly fits
cdef double STEP_PACE = 1.01  # for each step of annealing

# Mending goes in rounds, for as long as the kick may yet pay.
cdef int MENDING_ROUNDS = 4  # More judge a kick more fairly, and leave time for fewer.
cdef int MENDING_STEPS = 10  # in each round
cdef double FIRST_HOPE = 0.08  # the share of a mean route that mending is thought able to save
cdef double HOPE_DECAY = 0.5  # for each round
cdef int STEPS_BETWEEN_KICKS = 3  # anywhere in the plan


@cython.final
cdef class TidySearch:
    """A plan that is changed step by step, and the cheapest plan that fitted along the way."""

    cdef TidyTours plan
    cdef TidyMoves moves
    cdef double best_cost
    cdef vector[vector[int]] best, before_kick

    def __init__(self, graphs, grouping, routes, uint64_t seed, Limits limits):
        """Start from these visits for each graph. They need not fit, and some must be there."""
        self.plan = TidyTours(graphs, grouping, limits)
        self.moves = TidyMoves(self.plan, [stop for visits in routes for stop in visits], seed)
        self.plan.rate, self.best_cost = FIRST_RATE, INFINITY
        self.plan.load(routes)
        self.record()

    @property
    def best_routes(self):
        """Return the best plan's visits for each graph, or no routes if no plan has fitted."""
        return [tuple(route) for route in self.best]

    def anneal(self, long long work, double hot, double cold):
        """Make small changes to the best plan, while the temperature falls from `hot` to `cold`."""
        cdef long long begun = self.plan.tours.work
        cdef double heat
        with nogil:
            if not self.best.empty():
                self.plan.load(self.best)
            while self.plan.tours.work - begun < work:
                heat = hot * pow(cold / hot, <double> (self.plan.tours.work - begun) / work)
                self.step(self.moves.draw(self.moves.visited), heat)
                self.adapt_rate(STEP_PACE)

    def explore(self, long long work, double hot, double cold, double mending_heat):
        """Kick and mend. The temperature at which kicks are judged falls from `hot` to `cold`."""
        cdef long long begun = self.plan.tours.work
        cdef double heat
        cdef int _
        with nogil:
            self.plan.rate = FIRST_RATE
            while self.plan.tours.work - begun < work:
                heat = hot * pow(cold / hot, <double> (self.plan.tours.work - begun) / work)
                self.try_kick(self.acceptable(heat), mending_heat)
                for _ in range(STEPS_BETWEEN_KICKS):
                    self.step(self.moves.draw(self.moves.visited), mending_heat)
                self.adapt_rate(KICK_PACE)

    cdef double acceptable(self, double heat) noexcept nogil:
        """Draw the cost under which a change to the present plan is to be kept."""
        return self.plan.reprice() - heat * log(1 - uniform(&self.moves.random))

    cdef int step(self, int centre, double heat) except -1 nogil:
        """Try one small change near a target."""
        cdef double acceptable = self.acceptable(heat)
        self.plan.tours.limits.check()
        self.plan.tours.work += STEP_WORK
        self.moves.rebuild_near(centre)
        cdef double cost = self.plan.reprice()
        self.record()
        if cost < acceptable:
            self.plan.commit()
        else:
            self.plan.undo()
        return 0

    cdef int try_kick(self, double acceptable, double heat) except -1 nogil:
        """Kick and mend, and go back unless the cost is then acceptable."""
        cdef double hope = 0
        cdef int route, _round, _step
        for route in range(self.plan.tours.routes):
            hope += FIRST_HOPE * self.plan.tours.lengths[route] / self.plan.tours.routes
        self.plan.tours.limits.check()
        self.plan.save(self.before_kick)
        self.moves.kick()
        self.plan.reprice()
        self.record()
        if not self.may_reach(acceptable, hope):
            self.plan.undo()
            return 0
        self.plan.commit()
        for _round in range(MENDING_ROUNDS):
            for _step in range(MENDING_STEPS):
                self.step(self.moves.draw(self.moves.disturbed), heat)
            hope *= HOPE_DECAY
            if not self.may_reach(acceptable, hope):
                break
        if self.plan.reprice() >= acceptable:
            self.plan.load(self.before_kick)
        return 0

    cdef bint may_reach(self, double cost, double hope) noexcept nogil:
        """Say whether the plan would cost less than this, if mending saved so much length."""
        return self.plan.cost() - hope + self.plan.rate * self.plan.excess(hope) < cost

    cdef void adapt_rate(self, double pace) noexcept nogil:
        if self.plan.excess(0) > 0:
            self.plan.rate = min(self.plan.rate * pace, MOST_RATE)
        else:
            self.plan.rate = max(self.plan.rate / pace, LEAST_RATE)

    cdef void record(self) noexcept nogil:
        """Keep the plan as the best, if it fits and costs less."""
        if self.plan.cost() < self.best_cost and self.plan.excess(0) == 0:
            self.best_cost = self.plan.cost()
            self.plan.save(self.best)
