"""Pricing in tiers, cheapest first: ever wider beams, and exact labelling."""

from collections.abc import Callable, Sequence

import numpy as np

from dtop.base.arrays import Flags, Floats
from dtop.search.columns.master import Master
from dtop.search.columns.stopping import Goal
from dtop.search.graph import Column, Visits
from dtop.search.node import Node
from dtop.search.prices import Prices
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import ENOUGH_COLUMNS, Heuristics

# Routes within this share of the best worth are pooled too. More saves rounds, and slows each.
NEAR_MISS = 0.007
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
        self.columns = 0

    def price_heuristically(self, prices: Prices, goal: Goal) -> None:
        for kind, heuristics in enumerate(self._heuristics):
            threshold, networks = float(goal.thresholds[kind]), self._node.networks[kind]
            found: dict[Visits, float] = {}
            least = goal.known[kind] * (1 - NEAR_MISS)
            for routes in heuristics.beams(networks, prices, least, self._exact[kind].work):
                found.update((visits, worth) for worth, visits in routes)
                if sum(worth > threshold for worth in found.values()) >= ENOUGH_COLUMNS:
                    break
            self._pool(kind, list(found))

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

    def _pool(self, kind: int, routes: Sequence[Visits]) -> None:
        self._master.add_routes(Column(kind, visits) for visits in routes)
        self.columns += len(routes)
