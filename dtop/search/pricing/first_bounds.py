"""Completion bounds to start DSSR with, from a pass that has none itself."""

from typing import NamedTuple

import numpy as np

from dtop._pricing import Labeller
from dtop.base.arrays import Floats
from dtop.search.context import Context
from dtop.search.graph import Graph
from dtop.search.prices import Prices
from dtop.search.pricing import tuning
from dtop.search.pricing._joins import BestRoutes
from dtop.search.pricing._rules import LabelRules
from dtop.search.pricing.memory import forbid_cycles, tight_cycles
from dtop.search.pricing.networks import Networks

TABLES_AT_ONCE = 4  # of completion bounds, here and in the passes that follow


class _LastPass(NamedTuple):
    """What the latest pass ran on, and what it found."""

    networks: Networks
    profits: Floats  # by target
    bounds: Floats
    best: float  # the highest reduced profit, or 0


class FirstBounds:
    """Completion bounds from a backward pass over ng-routes with little memory.

    This pass follows every arc, so its result is kept for as long as the duals move little.
    """

    def __init__(self, context: Context, graph: Graph, labeller: Labeller) -> None:
        limits, self._board = context.limits, context.board
        limits.charge(TABLES_AT_ONCE * 8 * tuning.BOUND_STEPS * len(graph.owner))
        self._labeller = labeller
        self._last: _LastPass | None = None
        self.ng_sets = tight_cycles(graph, limits)
        if graph.least_legs_exact:
            more = tuning.NEAR_FOR_WINDOWS * graph.are_limited_in_time.mean()
            nearest = graph.neighbours[:, 1 : 1 + round(tuning.NEAR_TARGETS * (1 + more))]
            self.ng_sets[nearest, np.arange(len(nearest))[:, None]] = True

    def forward(self, networks: Networks, prices: Prices, max_work: int) -> tuple[Floats, float]:
        """Return completion bounds for forward labels, and a bound on any route's reduced profit.

        The pass ignores penalties and pays every bonus, so both hold under the true prices.

        It also forbids, in `ng_sets` and for good, the short cycles of its three best routes. If
        the profits have barely moved, the last result is raised by their rise, and no pass runs.
        """
        # A visit may complete a pair whose first half lies behind it, so each gets the whole bonus.
        profits = np.where(prices.allowed, prices.profits + prices.best_bonuses(), -np.inf)
        last = self._last
        if last is not None and last.networks is networks:
            # A route visits a target once, so it gains no more than all the rises together.
            rises = profits[prices.allowed] - last.profits[prices.allowed]
            drift = float(np.maximum(rises, 0).sum())
            if np.abs(rises).sum() <= tuning.DRIFT * last.best:
                return last.bounds + drift, last.best + drift
        plain = Prices.plain(profits, prices.allowed)
        network = networks.backward.restricted(prices.allowed)
        rules = LabelRules(plain, self.ng_sets, plain.members)
        self._labeller.run(network, rules, max_work=max_work, board=self._board)
        best = BestRoutes(0, self._labeller.store).best(3)
        for _, route in best:
            forbid_cycles(self.ng_sets, route, tuning.SHORT_CYCLE)
        bounds = self._labeller.store.completion_bounds(tuning.BOUND_STEPS, np.inf)
        self._last = _LastPass(networks, profits, bounds, best[0][0] if best else 0)
        return bounds, self._last.best
