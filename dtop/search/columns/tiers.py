"""Pricing in tiers, cheapest first: a beam, local search, and exact labelling."""

from collections.abc import Callable, Sequence

import numpy as np

from dtop.base.arrays import Flags, Floats
from dtop.search.columns.master import Master
from dtop.search.columns.stopping import Goal
from dtop.search.graph import Column, Visits
from dtop.search.node import Node
from dtop.search.prices import Prices
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics

# Routes within this share of the best worth are pooled too. More saves rounds, and slows each.
NEAR_MISS = 0.007
ENOUGH_FROM_BEAM = 10  # better routes; with as many, local search would add time and little else
POLISHED_ROUTES = 10  # more starts find more columns, for the same work each
LONGEST_REST = 5  # rounds without local search; longer saves its time, and misses its comeback
FIRST_MAX_WORK = 100_000_000  # of an exact pass; less gives up on more, and wastes less on each


class PricingTiers:
    """Each tier puts the routes that it finds into the master's pool."""

    def __init__(
        self,
        master: Master,
        node: Node,
        heuristics: Sequence[Heuristics],
        exact: Sequence[ExactPricer],
        give_way: Callable[[], None],
    ) -> None:
        """The pricers are by kind of vehicle. Exact pricing will `give_way` between its passes."""
        self._master, self._node, self._heuristics, self._exact = master, node, heuristics, exact
        self._max_work, self._give_way = FIRST_MAX_WORK, give_way
        self._polish_rest, self._polish_misses = [0] * len(exact), [0] * len(exact)
        self.columns = 0

    def price_heuristically(self, duals: Floats, prices: Prices, goal: Goal) -> None:
        for kind, threshold in enumerate(goal.known + goal.least_gain):
            better = self._beam(kind, prices, threshold)
            self._polish_rest[kind] -= 1
            if better < ENOUGH_FROM_BEAM and self._polish_rest[kind] < 0:
                won = self._polish(kind, duals, prices, threshold) > better
                # It suits some instances and not others, so it rests longer after each miss.
                self._polish_misses[kind] = 0 if won else self._polish_misses[kind] + 1
                self._polish_rest[kind] = min(self._polish_misses[kind], LONGEST_REST)

    def price_exactly(self, prices: Prices, goal: Goal) -> tuple[Floats, Flags]:
        """By kind: a ceiling on the worth of any route, and whether pricing finished."""
        ceilings, finished = np.zeros(len(self._exact)), np.zeros(len(self._exact), bool)
        for kind, pricer in enumerate(self._exact):
            routes, ceilings[kind], finished[kind] = pricer.price(
                self._node.networks[kind],
                prices,
                goal.thresholds[kind],
                self._max_work,
                NEAR_MISS * goal.known[kind],
                self._give_way,
            )
            self._pool(kind, routes)
        if not finished.all():
            self._max_work *= 2
        return ceilings, finished

    def _beam(self, kind: int, prices: Prices, threshold: float) -> int:
        """Count the routes above the threshold."""
        networks = self._node.networks[kind]
        routes = self._heuristics[kind].beam(networks, prices, threshold * (1 - NEAR_MISS))
        self._pool(kind, routes)
        return sum(prices.worth(route) > threshold for route in routes[:ENOUGH_FROM_BEAM])

    def _polish(self, kind: int, duals: Floats, prices: Prices, threshold: float) -> int:
        """Count the routes above the threshold."""
        best = self._master.best_routes(duals, POLISHED_ROUTES * len(self._heuristics))
        starts = [route.visits for route in best if route.kind == kind][:POLISHED_ROUTES]
        routes = self._heuristics[kind].polish(starts, prices, threshold)
        self._pool(kind, routes)
        return len(routes)

    def _pool(self, kind: int, routes: Sequence[Visits]) -> None:
        self._master.add_routes(Column(kind, visits) for visits in routes)
        self.columns += len(routes)
