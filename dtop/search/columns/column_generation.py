"""Column generation at one node: the master sets the course, and steady duals find the columns."""

import math
from collections.abc import Sequence

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats
from dtop.search.columns.master import Master
from dtop.search.columns.proof import Proof
from dtop.search.columns.relaxation import Relaxation
from dtop.search.columns.stabilisation import central_duals
from dtop.search.context import Context
from dtop.search.graph import Column, Visits
from dtop.search.node import Node
from dtop.search.prices import Prices
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics
from dtop.search.rows import Row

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
        heuristics: Sequence[Heuristics],
        exact: Sequence[ExactPricer],
    ) -> None:
        self._context, self._heuristics, self._exact = context, heuristics, exact
        self._node, self._vehicles = node, context.instance.vehicles
        self._allowed = node.allowed(context.instance.reachable)
        self.master = Master(context, node.decided.rows, ordered=False)
        self.master.add_routes(node.legal_routes())
        self.work = 0
        self.columns = 0
        self.duals: Floats | None = None  # the latest, central unless `exacting`
        self.known_worths = np.zeros(
            len(exact)
        )  # by kind: of the best pooled route under those duals
        self.converged = False  # at those duals, pricing has nothing to add
        self._in_use: list[Column] = []
        self._finest = FINEST_TOLERANCE
        self._tolerance = 0.0
        self._pull = 1.0  # the spread to ask for, to get a spread of 1
        self._fresh: Relaxation | None = None  # the master's solution, until the master changes
        self._violation = 0.0 if node.depth else 0.05 * max(context.incumbent.score, 0)
        self._max_work = FIRST_MAX_WORK
        self._polish_rest, self._polish_misses = [0] * len(exact), [0] * len(exact)

    @property
    def exacting(self) -> bool:
        """Pricing uses the master's own duals, the last resort for the last digits."""
        return self._finest == 0

    def demand_more(self) -> None:
        self._finest = self._finest / 5 if self._finest > 1e-6 else 0

    def best_routes(self, count: int) -> list[Column]:
        """Those in use, and the most promising."""
        best = [] if self.duals is None else self.master.best_routes(self.duals, count)
        return list(dict.fromkeys([*self._in_use, *best]))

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
        scale = max(cutoff, self._context.instance.top_score)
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
        master, incumbent, fleet = self.master, self._context.incumbent, self._vehicles.sum()
        spread = max(self._tolerance, SHARE_OF_VIOLATION * self._violation)
        fresh, self._fresh = self._fresh, None
        duals = self._next_duals(spread, fresh)
        known = self.known_worths = master.best_worths(duals)
        value, gain = master.dual_value(duals) + self._for_fleet(known), incumbent.least_gain
        if fresh is not None:
            self._calibrate(spread, value - fresh.value)
        prices = master.prices(duals, self._allowed)
        room = incumbent.cutoff - value
        if room > 0:
            # To prune, it is enough that no route is worth this much.
            thresholds = known + max(room / fleet - gain, gain)
        else:
            thresholds = known + max(0 if self.exacting else self._tolerance / fleet / 2, gain)

        for kind, worth in enumerate(known):
            self._guess(kind, duals, prices, worth + gain)
        best, proof, self.converged = master.best_worths(duals), None, False
        guessed = (best > thresholds).any()
        if want_bound or (not guessed and (self.exacting or spread <= 2 * self._tolerance)):
            ceilings, finished = self._price_exactly(prices, thresholds)
            best = master.best_worths(duals)
            if ceilings.max() < math.inf:
                proof = master.proof(duals, prices, ceilings)
                nothing_added = finished & (best <= known + gain / 2)
                settled = bool(((ceilings <= thresholds) | nothing_added).all())
                if self.exacting:
                    self.converged = settled and fresh is not None
                else:
                    near = room <= 0 and self._for_fleet(ceilings - known) <= self._tolerance
                    self.converged = settled or near
        self._violation = self._for_fleet(best - known)
        return proof

    def _for_fleet(self, by_kind: Floats) -> float:
        return float((self._vehicles * by_kind).sum())

    def _price_exactly(self, prices: Prices, thresholds: Floats) -> tuple[Floats, Flags]:
        """By kind: a ceiling, and whether pricing finished."""
        ceilings, finished = np.zeros(len(thresholds)), np.zeros(len(thresholds), bool)
        for kind, pricer in enumerate(self._exact):
            near_miss = NEAR_MISS * self.known_worths[kind]
            routes, ceilings[kind], finished[kind] = pricer.price(
                self._node.networks[kind], prices, thresholds[kind], self._max_work, near_miss
            )
            self._add(kind, routes)
        if not finished.all():
            self._max_work *= 2
        return ceilings, finished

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

    def _guess(self, kind: int, duals: Floats, prices: Prices, threshold: float) -> None:
        heuristics = self._heuristics[kind]
        routes = heuristics.beam(self._node.networks[kind], prices, threshold * (1 - NEAR_MISS))
        self._add(kind, routes)
        better = sum(prices.worth(route) > threshold for route in routes[:POLISH_BELOW])
        self._polish_rest[kind] -= 1
        if better < POLISH_BELOW and self._polish_rest[kind] < 0:
            best = self.master.best_routes(duals, POLISHED_ROUTES * len(self._heuristics))
            starts = [route.visits for route in best if route.kind == kind][:POLISHED_ROUTES]
            polished = heuristics.polish(starts, prices, threshold)
            self._add(kind, polished)
            # Local search suits some instances and not others, so it rests longer after each miss.
            misses = 0 if len(polished) > better else self._polish_misses[kind] + 1
            self._polish_misses[kind], self._polish_rest[kind] = misses, min(misses, LONGEST_REST)

    def _add(self, kind: int, routes: Sequence[Visits]) -> None:
        self.master.add_routes(Column(kind, visits) for visits in routes)
        self.columns += len(routes)
