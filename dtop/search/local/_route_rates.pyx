"""What length costs on routes of hundreds of stops: a smooth price, with a rate for each route.

A price with a kink at the budget would tie each move to one somewhere else. Under a smooth one a
move stands or falls by itself, and the rate holds the route near its budget.
"""

cimport cython
from libc.math cimport exp

# The slope of the price stays within this power of e from the rate, so that a route far from its
# budget is not torn apart.
cdef double STEEPEST = 1
cdef double MOST_ERROR = 0.02  # of the budget, that the rate answers to; more overshoots
cdef double WIDEST = 30  # A rate stays within this factor of the usual, or it is slow to come back.


@cython.final
cdef class RouteRates:
    """The `slopes` are the prices of a little more length, as of the last `follow`.

    The `stiffness` is the share by which a slope rises for each share of the budget.
    """

    def __init__(self, budgets, double usual):
        self.budgets, self.usual = budgets, usual
        self.rates = self.slopes = [usual] * len(budgets)

    cdef double price(self, int route, double length) noexcept nogil:
        """Return the price of a route's length, but for a constant."""
        cdef double power = self.stiffness * (length / self.budgets[route] - 1)
        cdef double curved = min(max(power, -STEEPEST), STEEPEST)
        cdef double unit = self.rates[route] * self.budgets[route] / self.stiffness
        return unit * exp(curved) * (1 + power - curved)

    cdef void follow(self, int route, double length) noexcept nogil:
        cdef double power = self.stiffness * (length / self.budgets[route] - 1)
        self.slopes[route] = self.rates[route] * exp(min(max(power, -STEEPEST), STEEPEST))

    cdef void adapt(self, int route, double length, double pace) noexcept nogil:
        """Raise the rate of a route that is too long, or else lower it, by `pace` of its error."""
        cdef double error = min(max(length / self.budgets[route] - 1, -MOST_ERROR), MOST_ERROR)
        cdef double rate = self.rates[route] * exp(pace * error)
        self.rates[route] = min(max(rate, self.usual / WIDEST), self.usual * WIDEST)
        self.follow(route, length)
