"""Cheap ways to find good columns. They prove nothing when they find none."""

from collections.abc import Iterator
from dataclasses import replace

from dtop.search.context import Context
from dtop.search.graph import Graph, Visits
from dtop.search.prices import Prices
from dtop.search.pricing.beams import SLICES_PER_LEG, Beams
from dtop.search.pricing.labellers import Labellers
from dtop.search.pricing.networks import Networks

COLUMNS_PER_ROUND = 30  # more save rounds, and slow the master and the centring
ENOUGH_COLUMNS = 3  # better ones, to stop with; fewer make cheaper rounds, and more of them
# Each beam's width, and the share of the threshold by which the one before may have fallen short.
QUICK_STAGES = ((1, 0.0), (3, 0.04), (8, 0.015), (20, 0.005))
THOROUGH_STAGES = ((1, 0.0), (2, 0.1), (8, 0.05), (24, 0.03))
THOROUGH_SHARE = 2  # times exact pricing's work; up to that, better beams spare more than they cost


class Heuristics:
    def __init__(self, context: Context, graph: Graph) -> None:
        self._labellers = Labellers(graph, context.limits, SLICES_PER_LEG)
        self._backward = False
        self._board = context.board

    @property
    def work(self) -> int:
        return self._labellers.work

    @property
    def labels(self) -> int:
        return self._labellers.labels

    def beams(
        self, networks: Networks, prices: Prices, threshold: float, exact_work: int = 0
    ) -> Iterator[list[tuple[float, Visits]]]:
        """Routes above the threshold with their worths, from ever wider beams.

        They look harder once exact pricing has proved costly.
        """
        if networks.complete:
            prices = replace(prices, allowed=prices.useful_targets())
        self._backward = not self._backward
        beams = Beams(self._labellers, networks, prices, threshold, self._backward, self._board)
        is_thorough = self.work < THOROUGH_SHARE * exact_work
        for width, margin in THOROUGH_STAGES if is_thorough else QUICK_STAGES:
            beams.run(width, (1 - margin) * threshold)
            yield beams.best_routes(threshold, COLUMNS_PER_ROUND)
