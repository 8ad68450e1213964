"""Cheap ways to find good columns. They prove nothing when they find none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtop._pricing import Labeller
from dtop.search.context import Context
from dtop.search.graph import Graph, Visits
from dtop.search.local._local_search import LocalSearch
from dtop.search.prices import Prices
from dtop.search.pricing._joins import BestRoutes
from dtop.search.pricing.labellers import slice_count
from dtop.search.pricing.memory import elementary_rules
from dtop.search.pricing.networks import Networks

COLUMNS_PER_ROUND = 30  # more save rounds, and slow the master and the centring
CANDIDATE_COLUMNS = 4 * COLUMNS_PER_ROUND  # to choose varied ones from
BEAM_SLICES_PER_LEG = 1.5  # more keep more labels: a better beam, and a slower one
POLISH_WORK = 100_000  # for each route; more finds columns that an exact pass would have to
POLISH_HEAT = 0.1  # mean profits; hotter leaves the start behind, with no time to settle


class Heuristics:
    def __init__(self, context: Context, graph: Graph, seed: int) -> None:
        limits = context.limits
        slices = slice_count(graph, BEAM_SLICES_PER_LEG)
        self._labeller = Labeller(graph.owner, graph.budget, slices, limits)
        self._searches = [LocalSearch([graph], seed + i, limits) for i in range(2)]
        self._arcs = 8 + 2 * len(graph.owner) // graph.targets
        self._backward = False
        self._fork_join = context.fork_join

    @property
    def work(self) -> int:
        return self._labeller.total_work + sum(search.work for search in self._searches)

    @property
    def labels(self) -> int:
        return self._labeller.total_labels

    def beam(self, networks: Networks, prices: Prices, threshold: float) -> list[Visits]:
        """Elementary labelling over short legs, with one label for each pose and slice."""
        if networks.complete:
            prices = replace(prices, allowed=prices.useful_targets())
        self._backward = not self._backward
        network = networks.backward if self._backward else networks.forward
        network = network.restricted(prices.allowed, None, self._arcs)
        self._labeller.run(network, elementary_rules(prices), width=1, both=self._fork_join.both)
        best = BestRoutes(threshold, self._labeller.store).best(CANDIDATE_COLUMNS)
        return diverse([route[::-1] if self._backward else route for _, route in best])

    def polish(self, starts: Sequence[Visits], prices: Prices, threshold: float) -> list[Visits]:
        """Local search from each start."""
        prices = replace(prices, allowed=prices.useful_targets())
        heat = POLISH_HEAT * max(float(np.maximum(prices.profits, 0).mean()), 1e-9)

        def polish_half(half: int) -> list[Visits]:
            search, found = self._searches[half], []
            search.set_prices(prices)
            for route in starts[half::2]:
                search.load([tuple(target for target in route if prices.allowed[target])])
                search.anneal(POLISH_WORK, heat, heat)
                if search.best_worth > threshold:
                    found += search.best_routes
            return found

        first, second = self._fork_join.both(lambda: polish_half(0), lambda: polish_half(1))
        return first + second


def diverse(routes: Sequence[Visits]) -> list[Visits]:
    """The first route, and those that differ from earlier ones by an eighth of their targets."""
    chosen: dict[Visits, frozenset[int]] = {}
    for route in routes:
        targets = frozenset(route)
        if all(len(targets ^ other) > len(route) // 8 for other in chosen.values()):
            chosen[route] = targets
            if len(chosen) == COLUMNS_PER_ROUND:
                break
    return list(chosen)
