"""Column generation at one node: solve the master, choose duals, price, and test for the end."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.search.columns import tuning
from dtop.search.columns.master import Master, Positions
from dtop.search.columns.proof import Proof
from dtop.search.columns.solution import MasterSolution
from dtop.search.columns.stabilisation import Stabiliser
from dtop.search.columns.stopping import Goal, StoppingRule
from dtop.search.columns.tiers import PricingTiers
from dtop.search.context import Context
from dtop.search.graph import Column
from dtop.search.local.pool import Advice
from dtop.search.node import ColumnNode
from dtop.search.prices import Prices
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics
from dtop.search.pricing.memory import forbid_cycles, shortest_cycle, without_banned_cycles
from dtop.search.rows import MasterRow


class PricingStep(NamedTuple):
    """What one round of heuristic pricing showed."""

    duals: Floats
    prices: Prices
    goal: Goal
    estimate: float  # the bound at these duals, if no route is better than those known before
    is_spent: bool  # the duals are nearly the best, and the heuristics found too little
    is_outdated: bool  # the duals are the simplex's, of a master that has changed since


class ColumnGeneration:
    """The master of one node, with the steps that add columns to it and prove its bound."""

    def __init__(
        self,
        context: Context,
        node: ColumnNode,
        heuristics: Sequence[Heuristics],
        exact: Sequence[ExactPricer],
        give_way: Callable[[], None],
    ) -> None:
        """Start from the node's inherited routes. The pricers are by vehicle type.

        `give_way` is called between exact passes, to let the other searches run.
        """
        self._instance, self._node, self._exact = context.instance, node, exact
        self._allowed = node.allowed(context.instance.reachable)
        self.master = Master(context, node.decided.rows, ordered=False)
        self.master.add_routes(node.legal_routes())
        self.stopping = StoppingRule(context)
        self._stabiliser = Stabiliser(context, self.stopping, at_root=node.depth == 0)
        self._tiers = PricingTiers(self.master, node, heuristics, exact, give_way)
        self._in_use: list[Column] = []  # the routes with flow in the last solution
        self._solution: MasterSolution | None = None  # the master's, until the master changes
        self._work = 0

    def take_effort(self) -> tuple[int, int]:
        """Return the work outside the pricers and the number of new columns, and reset both."""
        effort = self._work + self._stabiliser.work, self._tiers.columns
        self._work = self._stabiliser.work = self._tiers.columns = 0
        return effort

    def best_routes(self, count: int) -> list[Column]:
        """Return the routes in use, and then the `count` best under the latest duals."""
        duals = self._stabiliser.duals
        best = [] if duals is None else self.master.best_routes(duals, count)
        return list(dict.fromkeys([*self._in_use, *best]))

    def advice(self) -> Advice | None:
        """Return the duals and the columns for local search's pool of routes.

        Return None before there are duals, or once there are cuts, whose duals the pool cannot use.
        """
        master, duals = self.master, self._stabiliser.duals
        if duals is None or any(row.is_cut for row in master.rows):
            return None
        best = master.best_reduced_profits(duals)
        routes = (
            master.routes if self._node.ng_sets is None else map(Column.elementary, master.routes)
        )
        return Advice(duals[master.target_rows], best, list(routes))

    def solve_master(self) -> MasterSolution:
        """Solve the LP over the promising columns, and set the tolerance by its value.

        The first time, and once the tolerance was tightened, it is solved again until no pooled
        column would gain.

        The first solution also gives the stabiliser its first duals.
        """
        master, stabiliser = self.master, self._stabiliser
        size = int(tuning.LP_COLUMNS_PER_ROW * len(master.limits))
        chosen = self._promising_columns(size)
        while True:
            solution = master.solve(chosen)
            self._work += tuning.LP_WORK_PER_ROW * len(master.limits)
            # Central duals pick nearly all the columns that matter.
            if stabiliser.duals is not None and not self.stopping.was_tightened:
                break
            gains = master.gains(solution.duals)
            gains[chosen] = 0
            missed = np.flatnonzero(gains > tolerances.LP_FEASIBILITY)
            if not len(missed):
                break
            chosen = np.union1d(chosen, missed[np.argsort(-gains[missed], kind="stable")[:size]])
        self._in_use, self._solution = [*solution.routes, *solution.cyclic], solution
        if stabiliser.duals is None:
            stabiliser.duals = solution.duals
        self.stopping.follow(solution.value)
        return solution

    def _promising_columns(self, count: int) -> Positions:
        """Return the positions of the `count` best columns and of those in use.

        A pool that has grown too large is thinned first.
        """
        master, duals = self.master, self._stabiliser.duals
        if duals is None:
            chosen = np.arange(min(count, len(master.routes)))
        else:
            if len(master.routes) > 2 * tuning.POOL_SIZE:
                master.keep(master.best(duals, tuning.POOL_SIZE))
            chosen = master.best(duals, count)
        return np.union1d(chosen, master.add_routes(self._in_use))

    def replace_cuts(self, solution: MasterSolution, cuts: Sequence[MasterRow]) -> None:
        """Drop the cuts that have no dual in this solution, and add these.

        The tolerance stops being sharp, and the new cuts start with a dual of 0.
        """
        duals, self._solution = self._stabiliser.duals, None
        assert duals is not None
        kept = self.master.drop_idle_cuts(solution.duals)
        self.master.add_rows(cuts)
        self.stopping.is_sharp = False
        self._stabiliser.duals = np.concatenate([duals[kept], np.zeros(len(cuts))])

    def allow_cycles_if_overrun(self) -> None:
        """Let columns be ng-routes, once exact pricing has overrun on elementary ones.

        The duals of an elementary master leave some cycles so tempting that pricing needs a huge
        memory to rule them out. A master that has those cycles prices them away instead, as in
        Roberti and Mingozzi (2014). Any duals give a true bound.
        """
        if self._tiers.has_overrun and self._node.ng_sets is None:
            self._node.ng_sets = np.any([pricer.lasting_ng_sets for pricer in self._exact], axis=0)

    def forbid_cycles_of(self, solution: MasterSolution) -> None:
        """Grow the node's ng-sets against the shortest cycles in use, and mend all columns."""
        master, node = self.master, self._node
        assert node.ng_sets is not None
        node.ng_sets = ng_sets = node.ng_sets.copy()
        legs = sorted(shortest_cycle(route.visits) for route in solution.cyclic)
        routes, longest = solution.cyclic, legs[int(tuning.FORBIDDEN_SHARE * len(legs))]
        if self._instance.is_ruled_by_windows:
            # Labels forget the targets that are past, so a large memory costs them little.
            routes, longest = self.best_routes(tuning.COLUMNS_TO_GROW_BY), legs[-1]
        for vehicle_type, visits in routes:
            forbid_cycles(ng_sets, visits, longest)
            self._exact[vehicle_type].forbid_short_cycles(visits)

        def shortened(routes: Sequence[Column]) -> list[Column]:
            return [Column(kind, without_banned_cycles(visits, ng_sets)) for kind, visits in routes]

        self._in_use, pool = shortened(self._in_use), shortened(self.best_routes(tuning.POOL_SIZE))
        master.keep(np.zeros(0, np.intp))
        master.add_routes(pool)
        self._solution, self.stopping.is_sharp = None, False

    def step(self) -> PricingStep:
        """Choose new duals, price at them with the heuristics, and pool what that finds."""
        master, stabiliser = self.master, self._stabiliser
        solution, self._solution = self._solution, None
        self._work += tuning.STEP_WORK

        duals = stabiliser.next_duals(master, solution)
        known = master.best_reduced_profits(duals)
        known_bound = master.dual_value(duals) + self._instance.for_fleet(known)
        if solution is not None:
            stabiliser.calibrate(known_bound - solution.value)
        prices, goal = master.prices(duals, self._allowed), self.stopping.goal(known, known_bound)
        if self._node.ng_sets is not None:
            prices = replace(prices, ng_sets=self._node.ng_sets)

        self._tiers.price_heuristically(prices, goal)
        best = self._note_violation(duals, goal)
        is_spent = stabiliser.is_near_optimum and bool((best <= goal.thresholds).all())
        # The simplex's duals speak only for the master that they solve.
        is_outdated = self.stopping.is_exact and solution is None
        return PricingStep(duals, prices, goal, known_bound, is_spent, is_outdated)

    def prove(self, step: PricingStep) -> tuple[Proof | None, bool]:
        """Price exactly at a step's duals. Return the proof, and whether pricing has converged.

        The proof is None if pricing gave up before it had any bound.
        """
        profit_bounds, finished = self._tiers.price_exactly(step.prices, step.goal)
        best = self._note_violation(step.duals, step.goal)
        if profit_bounds.max() == math.inf:
            return None, False
        converged = self.stopping.has_converged(step.goal, best, profit_bounds, finished)
        proof = self.master.proof(step.duals, step.prices, profit_bounds)
        return proof, converged and not step.is_outdated

    def _note_violation(self, duals: Floats, goal: Goal) -> Floats:
        """Tell the stabiliser how much the new columns gained at these duals.

        Return the best reduced profit in the pool, by vehicle type.
        """
        best = self.master.best_reduced_profits(duals)
        self._stabiliser.violation = self._instance.for_fleet(best - goal.known)
        return best
