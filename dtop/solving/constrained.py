"""The strategy for the most score with times or groups: branch-and-price, and then caution.

The bound is that of the graphs. Where their best plan cannot be flown whole, local search looks for
one with enough to spare.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from dtop.graphs.constrained import ConstrainedGraphs
from dtop.route import Route
from dtop.search.graph import Columns, visited
from dtop.search.runner import Runner
from dtop.solving.driver import Driver
from dtop.solving.graph_search import GraphSearch
from dtop.solving.grid import exact_search, run_and_shorten
from dtop.solving.supervisor import Supervisor

PROOF_UNTIL = 0.85  # share of the time limit, if flights may need caution; the rest is for that
CAUTIONS = (0.25, 0.5, 1, 2, 4, 8, 16)  # more of them lose less score, and take longer
WORK_PER_POSE = 100_000  # of local search at each; more finds better plans, and later
MOST_WORK = 200_000_000


class ConstrainedStrategy:
    def __init__(self, driver: Driver, earlier: Sequence[Route]) -> None:
        self._driver, self._earlier = driver, earlier
        self._search: GraphSearch | None = None
        self._graphs: ConstrainedGraphs | None = None

    def run(self) -> None:
        driver = self._driver
        driver.run(self._prove, PROOF_UNTIL if driver.stops.problem.flight else 1)
        if not (self._search and driver.stops.problem.flight):
            return
        plan, has_time_left = self._search.plan, driver.is_out_of_time
        if has_time_left and self._is_flown_whole(plan):
            driver.run(partial(self._search_with, 0, math.inf))
        for caution in CAUTIONS:
            if not plan or self._is_flown_whole(plan):
                return
            work = min(WORK_PER_POSE * self._search.runner.context.instance.poses, MOST_WORK)
            driver.run(partial(self._search_with, caution, work))
            plan = self._search.plan

    def _is_flown_whole(self, plan: Columns) -> bool:
        """Return whether the incumbent is as good as this plan of the graphs."""
        assert self._graphs is not None
        stops = self._graphs.stops
        return self._driver.value >= math.fsum(stops.scores[visited(plan)]) + stops.free_score

    def _prove(self, supervisor: Supervisor) -> None:
        driver, grid = self._driver, self._driver.settings.heuristic_grid
        build = partial(ConstrainedGraphs, driver.stops, grid, supervisor.limits, supervisor.both)
        graphs = self._graphs = supervisor.call(build)
        self._search = supervisor.call(partial(exact_search, driver, supervisor, graphs))
        if self._search:
            starts = [graphs.stops.columns_for(self._earlier)]
            run_and_shorten(self._search, supervisor, starts)

    def _search_with(self, caution: float, work: float, supervisor: Supervisor) -> None:
        """Run local search on cautious graphs, from the last plan."""
        driver, graphs, last = self._driver, self._graphs, self._search
        assert graphs is not None
        assert graphs.instance is not None
        assert last is not None
        context = supervisor.context(replace(graphs.instance, graphs=graphs.cautious(caution)))
        runner = Runner(context, seed=driver.settings.seed, max_work=work, proving=False)
        runner.suggest(last.plan)
        self._search = GraphSearch(driver, runner, graphs, flyable=graphs)
        run_and_shorten(self._search, supervisor, ())
