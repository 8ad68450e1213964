"""Pricing in tiers, cheapest first: ever wider beams, and exact labelling."""

from collections.abc import Callable, Sequence

import numpy as np

from dtop.base.arrays import Flags, Floats
from dtop.search.columns import tuning
from dtop.search.columns.master import Master
from dtop.search.columns.stopping import Goal
from dtop.search.graph import Column, Visits
from dtop.search.node import ColumnNode
from dtop.search.prices import Prices
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics
from dtop.search.pricing.tuning import ENOUGH_COLUMNS


class PricingTiers:
    """The pricers of one node. Each puts the routes that it finds into the master's pool."""

    def __init__(
        self,
        master: Master,
        node: ColumnNode,
        heuristics: Sequence[Heuristics],
        exact: Sequence[ExactPricer],
        give_way: Callable[[], None],
    ) -> None:
        """Take the pricers by vehicle type. Exact pricing will `give_way` between its passes."""
        self._master, self._node, self._heuristics, self._exact = master, node, heuristics, exact
        self._max_work, self._give_way = tuning.FIRST_PASS_WORK, give_way
        self.columns = 0

    @property
    def has_overrun(self) -> bool:
        """Return whether exact pricing has given up at least once."""
        return self._max_work > tuning.FIRST_PASS_WORK

    def price_heuristically(self, prices: Prices, goal: Goal) -> None:
        """Run ever wider beams for each vehicle type, until enough routes pass its threshold."""
        for vehicle_type, heuristics in enumerate(self._heuristics):
            threshold = float(goal.thresholds[vehicle_type])
            networks = self._node.networks[vehicle_type]
            found: dict[Visits, float] = {}
            least = goal.known[vehicle_type] * (1 - tuning.NEAR_MISS)
            for routes in heuristics.beams(networks, prices, least, self._exact[vehicle_type].work):
                found.update((visits, profit) for profit, visits in routes)
                if sum(profit > threshold for profit in found.values()) >= ENOUGH_COLUMNS:
                    break
            self._pool(vehicle_type, list(found))

    def price_exactly(self, prices: Prices, goal: Goal) -> tuple[Floats, Flags]:
        """Return, by vehicle type, a bound on any reduced profit, and whether pricing finished.

        If some did not finish, the next call allows twice the work.
        """
        profit_bounds, finished = np.zeros(len(self._exact)), np.zeros(len(self._exact), bool)
        for vehicle_type, pricer in enumerate(self._exact):
            networks, threshold = self._node.networks[vehicle_type], goal.thresholds[vehicle_type]
            max_work, near_miss = self._max_work, tuning.NEAR_MISS * goal.known[vehicle_type]
            priced = pricer.price(networks, prices, threshold, max_work, near_miss, self._give_way)
            routes, profit_bounds[vehicle_type], finished[vehicle_type] = priced
            self._pool(vehicle_type, routes)
        if not finished.all():
            self._max_work *= 2
        return profit_bounds, finished

    def _pool(self, vehicle_type: int, routes: Sequence[Visits]) -> None:
        self._master.add_routes(Column(vehicle_type, visits) for visits in routes)
        self.columns += len(routes)
