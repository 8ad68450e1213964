"""The bound over all headings: branch-and-price on intervals of them, split where it cheats.

A leg costs the shortest path between two intervals, after Manyam, Rathinam, Casbeer and Garcia
(arXiv 1507.06980). A relaxed route cheats by leaving a stop on another heading than it came with.
"""

from collections.abc import Iterable

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.stops import Stops
from dtop.graphs.vehicle_graph import VehicleGraph
from dtop.search.graph import Column, Columns
from dtop.search.runner import Runner
from dtop.solving.bounds import Scope
from dtop.solving.continuous.fixed_order import FixedOrder
from dtop.solving.continuous.partition import Partition
from dtop.solving.continuous.realising import Realiser
from dtop.solving.driver import Driver
from dtop.solving.graph_search import GraphSearch, bound_of_empty
from dtop.solving.supervisor import Supervisor

MOST_INTERVALS = 6000  # Past this for one vehicle type, none is split and no table is kept.
# By the most stops; with more, one. More intervals need fewer rounds, on larger graphs.
FIRST_INTERVALS = {100: 12, 250: 6, 500: 3}
PLANS_STARTED_FROM = 2  # More of the last round's plans may spare nodes, and delay the root.
PLANS_RULED_OUT = 6  # Each may spare a round, and adds intervals to all that follow.
ROUTES_RULED_OUT = 12  # The same holds for these routes of the master, beyond those plans.
# Splits for each stop that one route may take. The nearer it is to fitting, the more it needs.
SPLIT_LIMITS = (4, 12, 40, 150)


def first_partition(stops: Stops) -> Partition:
    counts = (count for most_stops, count in FIRST_INTERVALS.items() if len(stops) <= most_stops)
    return Partition(len(stops), intervals=next(counts, 1))


class IntervalRelaxation:
    """Relaxed legs break the triangle inequality, and relaxed routes may not be flyable.

    But each true route is a relaxed one that is no longer, and so is every part of it. So each
    rule of the search that keeps a best true route keeps the bound true.
    """

    def __init__(self, driver: Driver, realiser: Realiser, supervisor: Supervisor) -> None:
        self._driver, self._realiser, self._supervisor = driver, realiser, supervisor
        self._stops, self._seed = driver.stops, driver.settings.seed
        self._partitions = [first_partition(self._stops) for _ in self._stops.vehicle_types]
        # These three are from the last round.
        self._graphs: FleetGraphs | None = None
        self._master_routes: list[Column] = []
        self._plans: list[Columns] = []
        self._withstood: dict[Column, int] = {}  # the most splits that failed to rule a route out

    def solve(self, allowed_work: float) -> tuple[int, bool]:
        """Run one round. Return its work, and whether it was dropped for needing too much."""
        self._supervisor.renew_limits()
        search = self._supervisor.call(lambda: self._new_search(allowed_work))
        if search is None:
            return 0, False
        search.run(self._supervisor, self._plans[:PLANS_STARTED_FROM])
        runner = search.runner
        self._master_routes = runner.root_routes or self._master_routes
        self._plans = runner.good_plans
        return runner.spent, runner.spent > allowed_work and not runner.is_close_enough()

    def refine(self) -> bool:
        """Fly the relaxed plans or rule them out. Return whether either changed anything."""
        supervisor, before = self._supervisor, self._score_and_sizes()
        supervisor.renew_limits()
        limits = supervisor.limits
        supervisor.call(lambda: self._test_plans(limits))
        if self._score_and_sizes() == before:
            routes = self._master_routes
            supervisor.call(lambda: self._rule_out_any(routes, SPLIT_LIMITS[2], limits))
        return self._score_and_sizes() != before

    def _score_and_sizes(self) -> tuple[float, ...]:
        return self._driver.incumbent.value, *map(len, self._partitions)

    def _new_search(self, allowed_work: float) -> GraphSearch | None:
        driver, supervisor, earlier = self._driver, self._supervisor, self._graphs
        scope = Scope.of_samples(self._stops, grid=None)
        poses = [partition.poses() for partition in self._partitions]
        graphs = self._graphs = FleetGraphs(self._stops, poses, supervisor.limits)
        if graphs.instance is None:
            driver.bounds.append(bound_of_empty(graphs, driver, scope))
            return None
        for vehicle_type, graph in enumerate(graphs.by_type):
            if len(graph.poses) <= MOST_INTERVALS:
                known = _known_legs(earlier.by_type[vehicle_type], graph) if earlier else None
                graph.graph.legs.tabulate(supervisor.limits, supervisor.both, known)
        runner = Runner(
            supervisor.context(graphs.instance),
            seed=self._seed,
            bound=graphs.scaled(driver.bound),
            routes=[route for route in self._master_routes if graphs.fits(route)],
            max_work=allowed_work,
        )
        self._seed += 1
        runner.context.incumbent.offer(driver.incumbent.columns)
        return GraphSearch(driver, runner, graphs, scope)

    def _test_plans(self, limits: Limits) -> None:
        realiser = self._realiser
        for rank, plan in enumerate(self._plans[:PLANS_RULED_OUT]):
            if realiser.score(plan) > realiser.best_score:
                # One route is enough to rule a plan out, and only the best plan has to go.
                for most_splits in SPLIT_LIMITS if rank == 0 else SPLIT_LIMITS[:2]:
                    if self._rule_out_any(plan, most_splits, limits):
                        break
                realiser.realise(plan, limits)
        if self._driver.bound > self._driver.incumbent.value:
            self._rule_out_any(self._master_routes[:ROUTES_RULED_OUT], SPLIT_LIMITS[0], limits)

    def _rule_out_any(self, routes: Iterable[Column], most_splits: int, limits: Limits) -> bool:
        """Try to rule out each of the routes, and return whether that worked for any."""
        return sum(self._rule_out(route, most_splits, limits) for route in routes) > 0

    def _rule_out(self, route: Column, most_splits: int, limits: Limits) -> bool:
        """Split intervals until the relaxation cannot fly the route. Return whether that worked."""
        assert self._graphs is not None
        partition = self._partitions[route.vehicle_type]
        if (
            not self._stops.vehicle_types[route.vehicle_type].aircraft.turn_radius
            or len(partition) >= MOST_INTERVALS
            or most_splits <= self._withstood.get(route, 0)
            or self._realiser.flight(route, limits)
        ):
            return False
        order, graph = FixedOrder(self._stops, route, limits), self._graphs.by_type[route[0]]
        near_miss = partition.rule_out(order, graph, most_splits)
        if near_miss is not None:
            self._withstood[route] = most_splits
            self._realiser.flight(route, limits, near_miss)
        return near_miss is None


def _known_legs(earlier: VehicleGraph, refined: VehicleGraph) -> Floats | None:
    """Return the refined graph's table of legs from the earlier one's, with -1 for new legs."""
    table = earlier.graph.legs.known
    if table is None:
        return None

    def intervals(graph: VehicleGraph) -> Iterable[tuple[float, ...]]:
        """Yield the stop, the place, the first heading and the width of each pose.

        The two passes along a bent line may be left on the same heading.
        """
        return zip(graph.graph.owner.tolist(), *graph.poses.T.tolist(), strict=True)

    row_of = {interval: row for row, interval in enumerate(intervals(earlier))}
    old_rows = np.array([row_of.get(interval, -1) for interval in intervals(refined)])
    known: Floats = table.take(old_rows, axis=0).take(old_rows, axis=1)
    known[old_rows < 0] = known[:, old_rows < 0] = -1
    return known
