"""Turns a flight's two limits, on length and on items, into the one that local search can keep.

A route's *cost* is its length and a price for each item that its stops are guessed to take. Each
route gets an *allowance* of cost, at which it would just meet the nearer of its limits if it grew
as it is. This is a surrogate constraint (Glover 1968) that follows the plan from round to round.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from dtop.base.arrays import Floats
from dtop.graphs.charging import charged
from dtop.graphs.stops import Stops
from dtop.search.graph import Column, Graph
from dtop.solving.hills.measuring import MeasuredFlight
from dtop.solving.items.estimates import USUAL_TURN_ITEMS, ItemEstimates

# The weight is what a full mission's items cost, in lengths of a flight. More holds the items more
# exactly, and the length less so.
WEIGHTS = (0.1, 8)  # the least and the most
WEIGHT_PACE = 3  # Faster finds the balance of the two limits sooner, and swings more about it.
LEAST_TURN_ITEMS = 0.1  # for each stop, so that none is free
JITTER = (-0.25, 0.75)  # mean stops by which an allowance varies, since the guesses err as much
BLOCKED_FULLNESS = 1.1  # for a flight that the ground rules out; more backs off faster
MOST_GRAPHS = 12  # Local search keeps a cache for each; fewer fit the allowances less closely.


class ItemPricing:
    """The price of items, and the guess at them, as the latest flights suggest."""

    def __init__(self, stops: Stops, graphs: Sequence[Graph], random: Random) -> None:
        """`graphs` are by vehicle type."""
        self._stops, self._graphs, self._random = stops, graphs, random
        self._estimates = ItemEstimates(stops)
        self._items = self._estimates.least_by_stop + USUAL_TURN_ITEMS  # by stop
        self._weight, self._price = 1.0, 0.0

    @property
    def charges(self) -> Floats:
        """The price of each stop's items."""
        return np.asarray(self._price * self._items)

    def learn(self, plan: Sequence[MeasuredFlight]) -> None:
        """Correct the guess, and make items dearer if they are scarcer than length, or cheaper."""
        estimates = self._estimates
        counted = [each for each in plan if each.items and each.flight.headings]
        if counted:
            beyond_least = sum(each.items - estimates.least(each.flight.column) for each in counted)
            visits = sum(len(each.flight.column.visits) for each in counted)
            self._items = estimates.least_by_stop + max(beyond_least / visits, LEAST_TURN_ITEMS)
        shares = np.array([self._shares(each) for each in plan])
        of_length, of_items = (shares / shares.max(axis=1, keepdims=True)).mean(axis=0)
        self._weight *= math.exp(WEIGHT_PACE * (of_items - of_length))
        self._weight = float(np.clip(self._weight, *WEIGHTS))
        full_lengths = [self._length(each.flight.column) / self.fullness(each) for each in plan]
        self._price = self._weight * float(np.mean(full_lengths)) / estimates.room

    def fullness(self, measured: MeasuredFlight) -> float:
        """Return the greater of the shares that the flight takes of its two limits."""
        return max(self._shares(measured))

    def allowance(self, measured: MeasuredFlight) -> float:
        """Return the cost at which the flight would be full. It varies a little, by chance."""
        column = measured.flight.column
        charges = self.charges[list(column.visits)]
        jitter = self._random.uniform(*JITTER) * charges.mean()
        cost = self._length(column) + charges.sum()
        full = cost / self.fullness(measured) + jitter
        # One that does not fit must change, and one that fits may stay.
        return float(max(full, cost) if measured.fits else min(full, cost - charges.min() / 2))

    def graphs(self, vehicle_types: Sequence[int], allowances: Sequence[float]) -> list[Graph]:
        """Return a graph of costs for each route, from its type and its allowance.

        An infinite allowance stands for the most that any route within both limits may cost.
        """
        room = self._price * self._estimates.room
        by_type = {each: charged(self._graphs[each], self.charges, room) for each in vehicle_types}
        ranked = sorted(zip(vehicle_types, allowances, range(len(allowances)), strict=True))
        size, graphs = math.ceil(len(ranked) / MOST_GRAPHS), dict[int, Graph]()
        for vehicle_type, graph in by_type.items():
            routes = [(allowed, route) for each, allowed, route in ranked if each == vehicle_type]
            for first in range(0, len(routes), size):
                group = routes[first : first + size]
                budget = min(sum(allowed for allowed, _ in group) / len(group), graph.safe_budget)
                shared = replace(graph, safe_budget=budget)
                graphs |= {route: shared for _, route in group}
        return [graphs[route] for route in range(len(ranked))]

    def _length(self, column: Column) -> float:
        return self._graphs[column.vehicle_type].length(column.visits)

    def _shares(self, measured: MeasuredFlight) -> tuple[float, float]:
        """Return the flight's shares of its budget, and of a mission's room for targets."""
        column, estimates = measured.flight.column, self._estimates
        used = measured.used if measured.used < math.inf else self._length(column)
        of_length = used / self._stops.vehicle_types[column.vehicle_type].aircraft.budget
        if measured.blocked_leg is not None:
            of_length = max(of_length, BLOCKED_FULLNESS)
        items = float(self._items[list(column.visits)].sum())
        if measured.items:
            counted = measured.items - estimates.limit + estimates.room
            # A flight that was not flown has only its least items.
            items = counted if measured.flight.headings else max(items, counted)
        return of_length, max(items, LEAST_TURN_ITEMS) / estimates.room
