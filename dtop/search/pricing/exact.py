"""Exact pricing: DSSR over dynamic ng-routes, with a look for columns after each pass."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from dtop.base._limits import OutOfWork
from dtop.base.arrays import Flags
from dtop.search.context import Context
from dtop.search.graph import Graph, Visits
from dtop.search.prices import PricedRoutes, Prices
from dtop.search.pricing import tuning
from dtop.search.pricing.dssr import Dssr
from dtop.search.pricing.first_bounds import FirstBounds
from dtop.search.pricing.labellers import Labellers
from dtop.search.pricing.memory import (
    DynamicMemory,
    column_rules,
    forbid_cycles,
    without_banned_cycles,
)
from dtop.search.pricing.networks import Networks


class Priced(NamedTuple):
    """What one call of exact pricing found and proved."""

    routes: list[Visits]  # elementary ones, unless the prices have ng-sets
    profit_bound: float  # on the reduced profit of an elementary route; infinite if none was proven
    finished: bool = True  # False if a pass ran out of work


class ExactPricer:
    """One thread's exact pricing for one vehicle type."""

    def __init__(self, context: Context, graph: Graph) -> None:
        self._board = context.board
        self.labellers = Labellers(graph, context.limits, tuning.SLICES_PER_LEG)
        self._first_bounds = FirstBounds(context, graph, self.labellers.heads)
        self._last_memory: DynamicMemory | None = None  # of the last call that needed a second pass

    @property
    def work(self) -> int:
        return self.labellers.work

    @property
    def lasting_ng_sets(self) -> Flags:
        """Return the ng-sets that every pass starts from."""
        return self._first_bounds.ng_sets

    def forbid_short_cycles(self, route: Visits) -> None:
        """Add the route's short cycles to the lasting ng-sets."""
        forbid_cycles(self._first_bounds.ng_sets, route, tuning.SHORT_CYCLE)

    def forget(self) -> None:
        """Drop the memory of earlier calls, before a new node."""
        self._last_memory = None

    def price(
        self,
        networks: Networks,
        prices: Prices,
        threshold: float,
        max_work: int,
        near_miss: float = 0,
        between_passes: Callable[[], None] = lambda: None,
    ) -> Priced:
        """Find routes whose reduced profit passes `threshold`, or prove that there are none.

        Routes that fall short by less than `near_miss` come too, since the next duals may favour
        them. It gives up, with the bound that it has, when one pass needs more than `max_work`.
        Without ng-sets it gives up sooner, since the master can then be relaxed.
        """
        profit_bound, begun = np.inf, self.work
        patience = tuning.ELEMENTARY_PATIENCE * max_work if prices.ng_sets is None else np.inf
        found: list[Visits] = []

        def keep(routes: PricedRoutes) -> int:
            """Add the good routes to `found`, and return how many pass the threshold."""
            found.extend(route for profit, route in routes if profit > threshold - near_miss)
            return sum(profit > threshold for profit, _ in routes)

        def beam(width: int) -> int:
            return keep(dssr.beam(rules, prices.allowed, width, tuning.COLUMNS_PER_ROUND))

        try:
            bounds, profit_bound = self._first_bounds.forward(networks, prices, max_work)
            if networks.complete:
                prices = replace(prices, allowed=prices.useful_targets())
            network = networks.forward.restricted(prices.allowed)
            labellers, board = self.labellers, self._board
            dssr = Dssr(labellers, board, network, bounds, threshold, max_work, near_miss)
            rules = column_rules(prices)
            improving = beam(tuning.FIRST_BEAM_WIDTH)
            if improving >= tuning.ENOUGH_COLUMNS:
                return Priced(found, profit_bound)
            memory, earlier = self._first_memory(prices), self._last_memory
            for passes in count(1):
                between_passes()
                if self.work - begun > patience:
                    raise OutOfWork
                if passes == 2:
                    self._last_memory = memory
                if passes == tuning.MERGING_PASS and earlier is not None:
                    memory.merge_ng_sets(earlier)
                best = dssr.step(memory.rules(), tuning.ROUTES_SEEN)
                # Without its repeated visits a route still fits, and may be a good column.
                shortcuts = list({without_banned_cycles(r, prices.ng_sets): None for _, r in best})
                profits = prices.reduced_profits(shortcuts).tolist()
                improving += keep(list(zip(profits, shortcuts, strict=True)))
                tempting = [route for profit, route in best if profit > threshold]
                if not tempting:
                    return Priced(found, threshold)
                profit_bound = min(profit_bound, best[0][0])
                grew = [memory.grow(route) for route in tempting[: tuning.ROUTES_TO_GROW_BY]]
                if passes in tuning.BEAM_WIDTHS and improving < tuning.ENOUGH_COLUMNS:
                    improving += beam(tuning.BEAM_WIDTHS[passes])
                # If the best route needed no more memory, it is a true one and the optimum.
                if improving or not grew[0]:
                    break
        except OutOfWork:
            return Priced(found, profit_bound, finished=False)
        return Priced(found, profit_bound)

    def fix_arcs(
        self, networks: Networks, prices: Prices, threshold: float, max_work: int
    ) -> Dssr | None:
        """Rule out, by reduced-cost fixing, the arcs that no route above `threshold` uses.

        Return the passes, with the arcs and bounds that are left, or None if no route is above it.
        Here every allowed target counts, since a plan may need one that has no profit. Raise
        OutOfWork unless a sweep in each direction is done within `max_work`.
        """
        # The first pass has no bounds to prune by, so it may take ten times the work.
        bounds, _ = self._first_bounds.forward(networks, prices, 10 * max_work)
        network = networks.forward.restricted(prices.allowed)
        dssr = Dssr(self.labellers, self._board, network, bounds, threshold, max_work)
        memory = self._first_memory(replace(prices, ng_sets=None))
        for sweep in range(tuning.FIXING_SWEEPS):
            begun = self.work
            try:
                best = dssr.sweep(memory.rules(), 3 * tuning.ROUTES_TO_GROW_BY, max_work)
            except OutOfWork:
                # Two sweeps are needed, so that each direction has completion bounds.
                if sweep < 2:
                    raise
                break
            if not best:
                return None
            if sweep == tuning.FIXING_SWEEPS - 2 and self._last_memory is not None:
                memory.merge_ng_sets(self._last_memory)
            for _, route in best:
                memory.grow(route)
            if sweep and self.work - begun > max_work / 3:
                break
        return dssr

    def _first_memory(self, prices: Prices) -> DynamicMemory:
        """Return the memory to start from: the lasting ng-sets, and the last call's for cuts.

        The first bounds know no cuts, so a pass that could dodge them would gain little.
        """
        memory = DynamicMemory(prices, self._first_bounds.ng_sets)
        if self._last_memory is not None:
            memory.merge_row_memory(self._last_memory)
        return memory
