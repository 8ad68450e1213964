"""Column generation at one node: solve the master, choose duals, price, and test for the end."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.search.columns.master import Master, Positions
from dtop.search.columns.proof import Proof
from dtop.search.columns.relaxation import Relaxation
from dtop.search.columns.stabilisation import Stabiliser
from dtop.search.columns.stopping import StoppingRule
from dtop.search.columns.tiers import PricingTiers
from dtop.search.context import Context
from dtop.search.graph import Column
from dtop.search.local.pool import Advice
from dtop.search.node import Node
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics
from dtop.search.rows import Row

LP_COLUMNS_PER_ROW = 1.5  # each LP starts cold: more columns slow it, and fewer miss its optimum
POOL_SIZE = 1500  # a larger pool spares pricing some routes, and slows every look at it

# What these cost, in the kernels' steps.
LP_WORK_PER_ROW = 10_000
STEP_WORK = 200_000  # the Python around one step


class Step(NamedTuple):
    """What one round of pricing showed."""

    known_worths: Floats  # by kind: of the best pooled route before it, under its duals
    proof: Proof | None = None
    converged: bool = False  # at those duals, pricing has nothing to add


class ColumnGeneration:
    def __init__(
        self,
        context: Context,
        node: Node,
        heuristics: Sequence[Heuristics],
        exact: Sequence[ExactPricer],
        give_way: Callable[[], None],
    ) -> None:
        self._instance = context.instance
        self._allowed = node.allowed(context.instance.reachable)
        self.master = Master(context, node.decided.rows, ordered=False)
        self.master.add_routes(node.legal_routes())
        self.stopping = StoppingRule(context)
        self._stabiliser = Stabiliser(context, self.stopping, at_root=node.depth == 0)
        self._tiers = PricingTiers(self.master, node, heuristics, exact, give_way)
        self._in_use: list[Column] = []
        self._solution: Relaxation | None = None  # the master's, until the master changes
        self._work = 0

    def take_effort(self) -> tuple[int, int]:
        """The work outside the pricers, and the columns found, since the last call."""
        effort = self._work + self._stabiliser.work, self._tiers.columns
        self._work = self._stabiliser.work = self._tiers.columns = 0
        return effort

    def best_routes(self, count: int) -> list[Column]:
        """Those in use, and the most promising."""
        duals = self._stabiliser.duals
        best = [] if duals is None else self.master.best_routes(duals, count)
        return list(dict.fromkeys([*self._in_use, *best]))

    def advice(self) -> Advice | None:
        """For local search, which knows nothing of the duals of cuts and branches."""
        master, duals = self.master, self._stabiliser.duals
        if duals is None or any(row.is_cut for row in master.rows):
            return None
        return Advice(duals[master.target_rows], master.best_worths(duals), master.routes.copy())

    def solve_master(self) -> Relaxation:
        master, stabiliser = self.master, self._stabiliser
        size = int(LP_COLUMNS_PER_ROW * len(master.limits))
        chosen = self._promising_columns(size)
        while True:
            relaxation = master.solve(chosen)
            self._work += LP_WORK_PER_ROW * len(master.limits)
            # Central duals pick nearly all the columns that matter.
            if stabiliser.duals is not None and not self.stopping.was_tightened:
                break
            gains = master.reduced_profits(relaxation.duals)
            gains[chosen] = 0
            missed = np.flatnonzero(gains > tolerances.LP_FEASIBILITY)
            if not len(missed):
                break
            chosen = np.union1d(chosen, missed[np.argsort(-gains[missed], kind="stable")[:size]])
        self._in_use, self._solution = relaxation.routes, relaxation
        if stabiliser.duals is None:
            stabiliser.duals = relaxation.duals
        self.stopping.follow(relaxation.value)
        return relaxation

    def _promising_columns(self, count: int) -> Positions:
        master, duals = self.master, self._stabiliser.duals
        if duals is None:
            chosen = np.arange(min(count, len(master.routes)))
        else:
            if len(master.routes) > 2 * POOL_SIZE:
                master.keep(master.best(duals, POOL_SIZE))
            chosen = master.best(duals, count)
        return np.union1d(chosen, master.add_routes(self._in_use))

    def replace_cuts(self, relaxation: Relaxation, cuts: Sequence[Row]) -> None:
        """Drop the cuts that do nothing, and add these."""
        duals, self._solution = self._stabiliser.duals, None
        assert duals is not None
        kept = self.master.drop_idle_cuts(relaxation.duals)
        self.master.add_rows(cuts)
        self._stabiliser.duals = np.concatenate([duals[kept], np.zeros(len(cuts))])

    def step(self, *, want_bound: bool) -> Step:
        """Price once. Exact pricing runs when the heuristics fail, or when a bound is wanted."""
        master, stabiliser, stopping = self.master, self._stabiliser, self.stopping
        solution, self._solution = self._solution, None
        self._work += STEP_WORK

        duals = stabiliser.next_duals(master, solution)
        known = master.best_worths(duals)
        known_bound = master.dual_value(duals) + self._instance.for_fleet(known)
        if solution is not None:
            stabiliser.calibrate(known_bound - solution.value)
        prices, goal = master.prices(duals, self._allowed), stopping.goal(known, known_bound)

        self._tiers.price_heuristically(prices, goal)
        best, step = master.best_worths(duals), Step(known)
        if want_bound or (stabiliser.is_near_optimum and (best <= goal.thresholds).all()):
            ceilings, finished = self._tiers.price_exactly(prices, goal)
            best = master.best_worths(duals)
            if ceilings.max() < math.inf:
                # The simplex's duals speak only for the master that they solve.
                outdated = stopping.is_exact and solution is None
                converged = not outdated and stopping.has_converged(goal, best, ceilings, finished)
                step = Step(known, master.proof(duals, prices, ceilings), converged)

        stabiliser.violation = self._instance.for_fleet(best - known)
        return step
