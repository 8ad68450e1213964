"""Plans that keep a band of heights, and the bound that the band's climbs give."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np

from dtop.base.arrays import Flags
from dtop.graphs.band.band_graph import BandGraphs
from dtop.graphs.band.relaxation import slice_graphs
from dtop.graphs.discs import sampled_poses
from dtop.graphs.fleet_graphs import ScaledGraphs
from dtop.graphs.trimming import trim_to_fit
from dtop.plan.items.least import item_limit
from dtop.route import Route
from dtop.search.graph import Column, Columns, visited
from dtop.search.local.shortening import shortened
from dtop.search.runner import Runner
from dtop.solving.bounds import ALL_PLANS
from dtop.solving.driver import Driver
from dtop.solving.graph_search import GraphSearch, bound_of_empty
from dtop.solving.hills.measuring import MeasuredFlight, measure_over_ground, offer_measured
from dtop.solving.supervisor import Supervisor

# Work is in the steps that the search counts. More finds better plans and bounds, later.
ROUND_WORK = 20_000_000
BOUND_WORK = 1_500_000_000
# Factors on the budget, round after round, beside the one that the flights so far suggest.
# Straightening shortens some routes more than others, so those a little too long are tried too.
BUDGET_STRETCHES = (1.0, 1.015, 0.99, 1.03, 1.005)
PLANS_MEASURED = 6  # in each round
LEAST_RATIO, MOST_RATIO = 0.3, 1.3  # of a route's length in the graph to what it takes


class BandImprover:
    """Searches the band's graphs, and measures the best plans as they are truly flown."""

    def __init__(self, driver: Driver) -> None:
        self._driver, self._stops = driver, driver.stops
        self._graphs: BandGraphs | None = None
        self._measured: dict[Column, MeasuredFlight] = {}
        self._ratios = [1.0] * len(driver.stops.vehicle_types)
        self._rounds = 0

    def begin(self, start: Sequence[Route], supervisor: Supervisor) -> None:
        """Build the graphs, and search them once. Even a plan that is proven may grow shorter."""
        poses = sampled_poses(self._stops, self._driver.settings.heuristic_grid)
        build = partial(BandGraphs, self._stops, poses, supervisor.limits, supervisor.both)
        self._graphs = supervisor.call(build)
        supervisor.renew_limits()
        self._run_round(self._stretched(1), start, supervisor)

    def improve(self, start: Sequence[Route], supervisor: Supervisor) -> None:
        """Run a round for each stretch of the budget, or until the gap is closed.

        If the time limit has cut a stage short, the rounds go on until it is used up.
        """
        stretches = cycle(BUDGET_STRETCHES) if self._driver.is_out_of_time else BUDGET_STRETCHES
        for stretch in stretches if self._graphs else ():
            supervisor.renew_limits()
            graphs = supervisor.call(partial(self._stretched, stretch))
            if self._driver.is_within_gap() or (graphs.instance is None and stretch > 1):
                return
            self._run_round(graphs, start, supervisor)

    @property
    def lost_stops(self) -> Flags:
        """Return the stops that the graphs have no flight to, and the best plan lacks."""
        lost = ~self._graphs.reachable if self._graphs else np.zeros(len(self._stops), bool)
        lost[visited(self._driver.incumbent.columns)] = False
        return lost

    def _stretched(self, stretch: float) -> ScaledGraphs:
        """Return the graphs with the budgets that the flights so far suggest, times the stretch."""
        assert self._graphs is not None
        graphs = []
        for vehicle_graph, ratio in zip(self._graphs.by_type, self._ratios, strict=True):
            graph, factor = vehicle_graph.graph, stretch * ratio
            budget, safe_budget = factor * graph.budget, factor * graph.safe_budget
            graphs.append(replace(graph, budget=budget, safe_budget=safe_budget))
        return ScaledGraphs(self._stops, graphs)

    def _run_round(
        self, graphs: ScaledGraphs, start: Sequence[Route], supervisor: Supervisor
    ) -> None:
        driver, stops = self._driver, self._stops
        if (instance := graphs.instance) is None:
            return
        seed, self._rounds = driver.settings.seed + self._rounds, self._rounds + 1
        context = supervisor.context(instance)
        runner = supervisor.call(partial(Runner, context, seed=seed, max_work=ROUND_WORK))

        def if_it_fits(column: Column) -> Column | None:
            graph = instance.graphs[column.vehicle_type]
            return column if graph.length(column.visits) <= graph.safe_budget else None

        def begin() -> None:
            for routes in (driver.incumbent.routes, start):
                runner.start_from(
                    trim_to_fit(stops.columns_for(routes), if_it_fits, self._worst_stop)
                )
            if self._rounds == 1:  # The round may not end within the time limit.
                self._offer(context.incumbent.routes)

        def finish() -> None:
            best, *others = runner.good_plans[:PLANS_MEASURED]
            best = shortened(instance, best, supervisor.limits, 1)
            self._learn_ratios(best)
            self._offer(best)
            for plan in others:
                supervisor.limits.check()
                if stops.scores[visited(plan)].sum() > driver.incumbent.value:
                    self._offer(plan)

        supervisor.call(begin)
        GraphSearch(driver, runner, graphs).run(supervisor)
        supervisor.renew_limits()
        supervisor.call(finish)

    def _offer(self, plan: Columns) -> None:
        """Offer what fits of the plan. It is given up once it has lost too much to be the best."""
        incumbent, scores = self._driver.incumbent, self._stops.scores
        lead, flights = scores[visited(plan)].sum() - incumbent.value, []
        for column in plan:
            while column.visits and not (measured := self._measure(column)).fits:
                worst = self._worst_stop(column)
                column, lead = column.without([worst]), lead - scores[worst]
                if lead < 0:
                    return
            if column.visits:
                flights.append(measured)
        offer_measured(incumbent, flights)

    def _measure(self, column: Column) -> MeasuredFlight:
        assert self._graphs is not None
        if column not in self._measured:
            self._measured[column] = measure_over_ground(self._stops, *self._graphs.fly([column]))
        return self._measured[column]

    def _learn_ratios(self, plan: Columns) -> None:
        """Note for each type by what factor its routes may pass the budget, and yet be flown."""
        profile = self._stops.problem.flight
        assert self._graphs is not None
        assert profile is not None
        for vehicle_type, each in enumerate(self._graphs.by_type):
            ratios = []
            for column in (column for column in plan if column.vehicle_type == vehicle_type):
                measured = self._measure(column)
                taken = max(measured.used / each.graph.budget, measured.items / item_limit(profile))
                if 0 < taken < math.inf:
                    ratios.append(each.graph.length(column.visits) / each.graph.budget / taken)
            if ratios:
                self._ratios[vehicle_type] = float(
                    np.clip(np.median(ratios), LEAST_RATIO, MOST_RATIO)
                )

    def _worst_stop(self, column: Column) -> int:
        """Return the stop that frees the most length for its score."""
        assert self._graphs is not None
        graph, visits = self._graphs.by_type[column.vehicle_type].graph, column.visits
        if len(visits) == 1:
            return visits[0]
        without = np.array([graph.length(column.without([stop]).visits) for stop in visits])
        freed = graph.length(visits) - without + 1  # The metre more orders stops that free nothing.
        return visits[int((freed / self._stops.priorities[list(visits)]).argmax())]


def bound_by_climbs(driver: Driver, supervisor: Supervisor) -> None:
    """Add the bound of the relaxation in which each leg must climb from one band to the next."""
    stops, limits = driver.stops, supervisor.limits
    graphs = supervisor.call(lambda: ScaledGraphs(stops, slice_graphs(stops, limits)))
    if graphs.instance is None:
        driver.bounds.append(bound_of_empty(graphs, driver, ALL_PLANS))
        return
    context = supervisor.context(graphs.instance)
    runner = supervisor.call(
        partial(Runner, context, seed=driver.settings.seed, max_work=BOUND_WORK)
    )
    supervisor.call(partial(runner.start_from, driver.incumbent.columns))
    GraphSearch(driver, runner, graphs, ALL_PLANS).run(supervisor)
