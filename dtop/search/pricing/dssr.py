"""Passes in turn from each end, each pruned by what the one before it saw."""

from copy import copy

import numpy as np

from dtop._pricing import Labeller
from dtop.base._limits import OutOfWork
from dtop.base.arrays import Flags, Floats
from dtop.search._shared_work import HelpBoard
from dtop.search.graph import Visits
from dtop.search.pricing._joins import BestRoutes
from dtop.search.pricing._network import Network
from dtop.search.pricing._route_list import RouteList
from dtop.search.pricing._rules import LabelRules
from dtop.search.pricing.beams import flown_forward, length_rate
from dtop.search.pricing.first_bounds import BOUND_STEPS
from dtop.search.pricing.labellers import Labellers

# A pass that would take this many times the work of the one before meets half-way instead.
SWEEP_GROWTH = 3.0
LEAST_SWEEP_WORK = 5_000_000  # a pass this cheap is worth the bounds that it renews
BEAM_ARCS = 40  # the shortest from each pose; more find routes with a long leg, and slow the beam


class Dssr:
    """Closes in on the routes worth more than a threshold.

    In any pass, each part of such a route is matched by a label that is no worse. So the best
    worth that the pass saw at a pose bounds the route's way on from there, in the other
    direction, and an arc that no hopeful label took is not on the route.
    """

    def __init__(
        self,
        labellers: Labellers,
        board: HelpBoard,
        network: Network,
        bounds: Floats,
        threshold: float,
        max_work: int,
        near_miss: float = 0,
    ) -> None:
        self._heads, self._tails, self._board = labellers.heads, labellers.tails, board
        self._threshold, self._max_work = threshold, max_work
        self._reported = threshold - near_miss  # routes above this are passed on, if seen
        self._half = network.budget / 2
        self.network, self._bounds = network, bounds  # for the next pass
        self._opposite: Network | None = None
        self._opposite_bounds: Floats | None = None
        self._sweep_work = max_work
        self._joining = False

    def step(self, rules: LabelRules, count: int) -> list[tuple[float, Visits]]:
        """Good routes under these rules. If any passes the threshold, the first is the best."""
        if not self._joining:
            try:
                return self.sweep(rules, count, self._sweep_work)
            except OutOfWork:
                if self._opposite_bounds is None:
                    raise
                self._joining = True
        self._label_halves(rules, self._max_work, enumerating=False)
        halves = self._heads.store, self._tails.store
        joiner = BestRoutes(self._reported, *halves, self._half, self._board)
        return flown_forward(joiner.best(count), self.network)

    def sweep(self, rules: LabelRules, count: int, max_work: int) -> list[tuple[float, Visits]]:
        """A step that goes all the way, and so renews the bounds and drops arcs."""
        heads, begun = self._heads, self._heads.total_work
        heads.run(
            self.network,
            rules,
            bounds=self._bounds,
            threshold=self._threshold,
            max_work=max_work,
            board=self._board,
        )
        best = flown_forward(BestRoutes(self._reported, heads.store).best(count), self.network)
        self._sweep_work = int(SWEEP_GROWTH * max(heads.total_work - begun, LEAST_SWEEP_WORK))
        self.network, self._opposite = self.network.reversed(heads.followed), None
        self._opposite_bounds = self._bounds
        self._bounds = heads.store.completion_bounds(BOUND_STEPS, np.inf)
        return best

    def beam(
        self, rules: LabelRules, allowed: Flags, width: int, count: int
    ) -> list[tuple[float, Visits]]:
        """A heuristic pass, which the bounds steer."""
        self._heads.run(
            self.network.restricted(allowed, None, BEAM_ARCS),
            rules,
            bounds=self._bounds,
            threshold=self._reported,
            width=width,
            rate=length_rate(self._threshold, self.network),
            board=self._board,
        )
        best = BestRoutes(self._reported, self._heads.store).varied(count)
        return flown_forward(best, self.network)

    def list_routes(self, rules: LabelRules, threshold: float, max_work: int) -> RouteList:
        """Every set of targets above a threshold, which is no lower than that of the passes.

        The rules must forget nothing.
        """
        stricter = copy(self)  # the bounds that it leaves are of no use for a lower threshold
        stricter._threshold = threshold
        stricter._label_halves(rules, max_work // 3, enumerating=True)
        routes = RouteList(threshold, self._heads.store, self._tails.store, self._half, self._board)
        routes.fill(max_work, self.network.backward)
        return routes

    def _label_halves(self, rules: LabelRules, max_work: int, *, enumerating: bool) -> None:
        opposite = self._opposite = self._opposite or self.network.reversed()

        def run(labeller: Labeller, network: Network, bounds: Floats | None) -> None:
            labeller.run(
                network,
                rules,
                bounds=bounds,
                threshold=self._threshold,
                reach=self._half,
                crossing=labeller is self._heads,
                enumerating=enumerating,
                max_work=max_work,
                board=self._board,
            )

        run(self._tails, opposite, self._opposite_bounds)
        self._bounds = self._tails.store.completion_bounds(BOUND_STEPS, self._half, self._bounds)
        run(self._heads, self.network, self._bounds)
