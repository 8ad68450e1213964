"""Runs the search on one set of graphs, and hands its plan and its bound to the driver."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dtop.graphs.fleet_graphs import FleetGraphs, ScaledGraphs
from dtop.search.graph import Columns, visited
from dtop.search.runner import Runner
from dtop.solving.bounds import NO_PLAN, Bound, Scope
from dtop.solving.driver import Driver, Standing
from dtop.solving.supervisor import Supervisor


class GraphSearch(NamedTuple):
    """Branch-and-price, or only its local search, as the runner was set up."""

    driver: Driver
    runner: Runner
    graphs: ScaledGraphs
    scope: Scope | None = None  # the plans that the graphs hold, if they are known to hold them all
    flyable: FleetGraphs | None = None  # the same graphs, if their routes can be flown as they are

    @property
    def plan(self) -> Columns:
        """The best plan in the graphs."""
        return self.runner.context.incumbent.routes

    def run(self, supervisor: Supervisor, starts: Sequence[Columns] = ()) -> None:
        """Search, and keep what was found even if a limit ends it.

        It starts from these plans, whose routes first lose stops until they fit.
        """
        with self.driver.following(self._standing):
            try:
                if starts:
                    supervisor.call(lambda: self._start_from(starts))
                supervisor.search(self.runner)
            finally:
                self._hand_over()

    def _start_from(self, starts: Sequence[Columns]) -> None:
        assert isinstance(self.graphs, FleetGraphs)
        for plan in starts:
            self.runner.start_from(self.graphs.cut_to_fit(plan))

    def _standing(self) -> Standing:
        score, bound = self._score_and_bound()
        holds = self.scope and self.scope.covers(self.driver.scope)
        value = score if self.flyable and not self.driver.incumbent.is_short_of_items else NO_PLAN
        return Standing(value, bound if holds else math.inf, self.runner.nodes)

    def _score_and_bound(self) -> tuple[float, float]:
        scaled_score, scaled_bound = self.runner.standing()
        score, bound = self._unscaled(scaled_score), self._unscaled(scaled_bound)
        if scaled_bound == scaled_score >= 0:
            # The graphs overstate a score that is too small to survive their scaling.
            stops = self.graphs.stops
            bound = math.fsum(stops.scores[visited(self.plan)]) + stops.free_score
        return score, bound

    def _unscaled(self, score: float) -> float:
        return NO_PLAN if score < 0 else self.graphs.unscaled(score) + self.driver.stops.free_score

    def _hand_over(self) -> None:
        driver, runner, effort = self.driver, self.runner, self.driver.effort
        # A thread may still be running, so the bound is read before the plan that is to meet it.
        if self.scope:
            _, bound = self._score_and_bound()
            at_root = self._unscaled(runner.context.incumbent.round_down(runner.root_bound))
            driver.bounds.append(Bound(bound, self.scope, at_root))
        if self.flyable:
            driver.incumbent.offer_flights(self.flyable.fly_within_budgets(self.plan))
            if driver.incumbent.is_short_of_items:
                driver.incumbent.offer_flights(self.flyable.fly_within_item_limit(self.plan))
        effort.nodes += runner.nodes
        effort.columns += sum(worker.columns for worker in runner.workers)
        effort.labels += sum(worker.labels for worker in runner.workers)
        concurrent_nodes = max(tree.max_running for tree in runner.trees)
        effort.max_concurrent_nodes = max(effort.max_concurrent_nodes, concurrent_nodes)


def bound_of_empty(graphs: ScaledGraphs, driver: Driver, scope: Scope) -> Bound:
    """Return the bound of graphs with nothing to search: no stop, or not every required one."""
    value = NO_PLAN if graphs.stranded else driver.stops.free_score
    return Bound(value, scope, stranded=graphs.stranded)
