"""Column generation at one node: the master sets the course, and steady duals find the columns."""

import math
from collections.abc import Sequence

import numpy as np

from dtop import tolerances
from dtop.graph import Floats, Visits
from dtop.search.context import Context
from dtop.search.master import Master
from dtop.search.node import Node
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics
from dtop.search.pricing.networks import Networks
from dtop.search.pricing.prices import Prices
from dtop.search.proof import Proof
from dtop.search.relaxation import Relaxation
from dtop.search.rows import Row
from dtop.search.stabilisation import central_duals

LP_COLUMNS_PER_ROW = 1.5
POOL_SIZE = 1500
LP_WORK_PER_ROW = 10_000
STEP_WORK = 200_000  # the Python around one step

# How far over the master's value the duals may be. While the node is alive this is a share of its
# lead over the cutoff, and once it could die, a share of the room under the cutoff.
SHARE_OF_LEAD = 0.15
SHARE_OF_ROOM = 0.45
WIDEST_TOLERANCE = 4e-3  # shares of the cutoff
FINEST_TOLERANCE = 1.2e-3
SHARE_OF_VIOLATION = 0.3  # or, if more, this share of what the last columns gained
LEAST_PULL = 0.1

NEAR_MISS = 0.007  # routes within this share of the best worth are pooled too
POLISH_BELOW = 10  # better routes from the beam
POLISHED_ROUTES = 10
LONGEST_REST = 5  # steps without local search
FIRST_MAX_WORK = 100_000_000


class ColumnGeneration:
    def __init__(
        self,
        context: Context,
        node: Node,
        networks: Networks,
        heuristics: Heuristics,
        exact: ExactPricer,
    ) -> None:
        self._context, self._heuristics, self._exact = context, heuristics, exact
        self._vehicles = context.graph.vehicles
        self._allowed = node.allowed(len(context.graph.scores))
        self.networks = networks
        self.master = Master(context, node.decided.rows, ordered=False)
        self.master.add_routes(node.legal_routes())
        self.work = 0
        self.columns = 0
        self.duals: Floats | None = None  # the latest, central unless `exacting`
        self.known_worth = 0.0  # of the best pooled route under those duals
        self.converged = False  # at those duals, pricing has nothing to add
        self._in_use: list[Visits] = []
        self._finest = FINEST_TOLERANCE
        self._tolerance = 0.0
        self._pull = 1.0  # the spread to ask for, to get a spread of 1
        self._fresh: Relaxation | None = None  # the master's solution, until the master changes
        self._violation = 0.0 if node.depth else 0.05 * context.incumbent.score
        self._max_work = FIRST_MAX_WORK
        self._polish_rest = self._polish_misses = 0

    @property
    def exacting(self) -> bool:
        """Pricing uses the master's own duals, the last resort for the last digits."""
        return self._finest == 0

    def demand_more(self) -> None:
        self._finest = self._finest / 5 if self._finest > 1e-6 else 0

    def solve_master(self) -> Relaxation:
        master = self.master
        if self.duals is not None and len(master.routes) > 2 * POOL_SIZE:
            master.keep(master.best(self.duals, POOL_SIZE))
        size = int(LP_COLUMNS_PER_ROW * len(master.limits))
        if self.duals is None:
            chosen = np.arange(min(size, len(master.routes)))
        else:
            chosen = master.best(self.duals, size)
        chosen = np.union1d(chosen, master.add_routes(self._in_use))
        while True:
            relaxation = master.solve(chosen)
            self.work += LP_WORK_PER_ROW * len(master.limits)
            gains = master.reduced_profits(relaxation.duals)
            gains[chosen] = 0
            missed = np.flatnonzero(gains > tolerances.LP_FEASIBILITY)
            # Central duals pick nearly all the columns that matter.
            if not len(missed) or (self.duals is not None and self._finest == FINEST_TOLERANCE):
                break
            chosen = np.union1d(chosen, missed[np.argsort(-gains[missed], kind="stable")[:size]])
        self._in_use, self._fresh = relaxation.routes, relaxation
        if self.duals is None:
            self.duals = relaxation.duals
        cutoff = self._context.incumbent.cutoff
        lead = relaxation.value - cutoff
        tolerance = SHARE_OF_LEAD * lead if lead >= 0 else -SHARE_OF_ROOM * lead
        scale = max(cutoff, float(self._context.graph.scores.max()))
        self._tolerance = max(min(tolerance, WIDEST_TOLERANCE * scale), self._finest * scale)
        return relaxation

    def is_tight(self, relaxation: Relaxation, proof: Proof) -> bool:
        """Whether the master is as good as solved."""
        return self.exacting or proof.bound - relaxation.value <= 3 * self._tolerance

    def replace_cuts(self, relaxation: Relaxation, cuts: Sequence[Row]) -> None:
        """Drop the cuts that do nothing, and add these."""
        assert self.duals is not None
        self._fresh = None
        kept = self.master.drop_idle_cuts(relaxation.duals)
        self.master.add_rows(cuts)
        self.duals = np.concatenate([self.duals[kept], np.zeros(len(cuts))])

    def step(self, *, want_bound: bool) -> Proof | None:
        """Price once. Exact pricing runs when the heuristics fail, or when a bound is wanted."""
        master, vehicles = self.master, self._vehicles
        spread = max(self._tolerance, SHARE_OF_VIOLATION * self._violation)
        fresh, self._fresh = self._fresh, None
        duals = self._next_duals(spread, fresh)
        known = self.known_worth = master.best_worth(duals)
        value, gain = master.dual_value(duals), self._context.incumbent.least_gain
        if fresh is not None:
            self._calibrate(spread, value + vehicles * known - fresh.value)
        prices = master.prices(duals, self._allowed)
        room = self._context.incumbent.cutoff - value - vehicles * known
        if room > 0:
            # To prune, it is enough that no route is worth this much.
            threshold = known + max(room / vehicles - gain, gain)
        else:
            threshold = known + max(0 if self.exacting else self._tolerance / vehicles / 2, gain)

        self._guess(duals, prices, known + gain)
        proof, self.converged = None, False
        guessed = master.best_worth(duals) > threshold
        if want_bound or (not guessed and (self.exacting or spread <= 2 * self._tolerance)):
            priced = self._exact.price(
                self.networks, prices, threshold, self._max_work, NEAR_MISS * known
            )
            self._add(priced.routes)
            added = master.best_worth(duals) > known + gain / 2
            if not priced.finished:
                self._max_work *= 2
            if priced.ceiling < math.inf:
                proof = Proof(duals, prices, value, vehicles, max(priced.ceiling, 0))
                near = room <= 0 and vehicles * (priced.ceiling - known) <= self._tolerance
                settled = priced.ceiling <= threshold or (priced.finished and not added)
                self.converged = settled and fresh is not None if self.exacting else settled or near
        self._violation = vehicles * (master.best_worth(duals) - known)
        return proof

    def _next_duals(self, spread: float, fresh: Relaxation | None) -> Floats:
        assert self.duals is not None
        self.work += STEP_WORK
        if not self.exacting:
            self.duals, work = central_duals(
                self.master, self.duals, self._pull * spread, self._context.limits
            )
            self.work += work
        elif fresh is not None:
            self.duals = fresh.duals
        return self.duals

    def _calibrate(self, spread: float, reached: float) -> None:
        """Where very many columns tie, the centre lies further out than was asked."""
        if reached > 0:
            self._pull = min(max(self._pull * max(spread / reached, 0.4), LEAST_PULL), 1)

    def _guess(self, duals: Floats, prices: Prices, threshold: float) -> None:
        routes = self._heuristics.beam(self.networks, prices, threshold * (1 - NEAR_MISS))
        self._add(routes)
        better = sum(prices.worth(route) > threshold for route in routes[:POLISH_BELOW])
        self._polish_rest -= 1
        if better < POLISH_BELOW and self._polish_rest < 0:
            starts = self.master.best_routes(duals, POLISHED_ROUTES)
            polished = self._heuristics.polish(starts, prices, threshold)
            self._add(polished)
            # Local search suits some instances and not others, so it rests longer after each miss.
            self._polish_misses = 0 if len(polished) > better else self._polish_misses + 1
            self._polish_rest = min(self._polish_misses, LONGEST_REST)

    def _add(self, routes: Sequence[Visits]) -> None:
        self.master.add_routes(routes)
        self.columns += len(routes)
