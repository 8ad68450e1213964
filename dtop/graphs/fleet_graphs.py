"""The graphs of a whole fleet."""

import math
from collections.abc import Sequence

import numpy as np

from dtop.base._limits import Limits
from dtop.base.calls import Both
from dtop.base.tolerances import LEAST_SCORE
from dtop.graphs.flights import Flight, routes_of
from dtop.graphs.measured_graph import MeasuredGraph
from dtop.graphs.poses import Poses
from dtop.graphs.stops import Stops
from dtop.graphs.table_graph import TableGraph
from dtop.graphs.trimming import trim_to_fit
from dtop.graphs.vehicle_graph import VehicleGraph
from dtop.plan.items.counting import item_share
from dtop.problem import scene_of
from dtop.search.graph import TOP_SCORE_EXPONENT, Column, Columns, Graph, Instance
from dtop.search.steps import common_step


class ScaledGraphs:
    """A graph for each vehicle type, with the scores scaled by a power of two for the search.

    `reachable` says by stop whether some type can reach it, and `stranded` lists the required
    targets that none can. `instance` is the search's input. It is None if there is nothing to
    search for: no stop is in reach, or a target is stranded. `stops` are the graphs' targets.
    """

    def __init__(self, stops: Stops, graphs: Sequence[Graph]) -> None:
        self.stops = stops
        self.reachable = reachable = np.logical_or.reduce([graph.reachable for graph in graphs])
        lost = [t for stop in np.flatnonzero(~reachable) for t in stops.members[stop]]
        self.stranded = sorted({*stops.stranded, *stops.required_targets.intersection(lost)})
        scores = stops.scores * reachable
        self._exponent = TOP_SCORE_EXPONENT - math.frexp(scores.max())[1]
        step = self.scaled(common_step(scores)) if scores.any() else 1.0
        # A score too small to survive the scaling must still count for something.
        scores = np.where(scores > 0, np.ldexp(scores, self._exponent).clip(LEAST_SCORE), 0)
        self.instance: Instance | None = None
        if reachable.any() and not self.stranded:
            self.instance = Instance(scores, stops.required, reachable, tuple(graphs), step)

    def scaled(self, score: float) -> float:
        """Return a score of the problem in the search's units."""
        return math.ldexp(score, self._exponent)

    def unscaled(self, score: float) -> float:
        """Return a score of the search in the problem's units."""
        return math.ldexp(score, -self._exponent)


class FleetGraphs(ScaledGraphs):
    """The graphs of a fleet, with the way from their routes back to flights."""

    def __init__(
        self,
        stops: Stops,
        poses: Sequence[Poses],
        limits: Limits,
        stretch: float = 1,
        both: Both | None = None,
    ) -> None:
        """Build a graph for each vehicle type, from its entry in `poses`.

        `stretch` multiplies the budgets, and `both` runs two jobs side by side. If the problem
        gives its distances, neither is used, and nor are the poses.
        """
        table = scene_of(stops.problem).distances
        by_type = [
            TableGraph(stops, vehicle_type, table, limits)
            if table
            else MeasuredGraph(stops, vehicle_type, offered, limits, stretch, both)
            for vehicle_type, offered in enumerate(poses)
        ]
        self._hold(stops, by_type, limits)

    def _hold(self, stops: Stops, by_type: Sequence[VehicleGraph], limits: Limits) -> None:
        self.by_type, self._limits = by_type, limits
        super().__init__(stops, [vehicle_graph.graph for vehicle_graph in self.by_type])

    @property
    def table_bytes(self) -> int:
        """Return the size of the tables of legs so far. A search may build them at any time."""
        tables = (vehicle_graph.graph.legs.known for vehicle_graph in self.by_type)
        return sum(table.nbytes for table in tables if table is not None)

    def fly(self, plan: Sequence[Column]) -> list[Flight]:
        """Return the shortest flight for each route, whatever the budget."""
        return [self.by_type[vehicle_type].fly(visits) for vehicle_type, visits in plan]

    def fits(self, column: Column) -> bool:
        """Return whether the route is within its vehicle type's budget for proofs."""
        return self.by_type[column.vehicle_type].fits(column.visits)

    def fly_within_budgets(self, plan: Sequence[Column]) -> list[Flight]:
        """Return the plan's flights, each within the budget as `verify` counts it.

        The graphs allow a hair more than that. A route that needs the hair loses stops.

        Those of least score go first, and a route that loses all is left out.
        """

        def fly(column: Column) -> Flight | None:
            return self.by_type[column.vehicle_type].fly_within_budget(column.visits)

        return trim_to_fit(plan, fly, self._worst_stop)

    def fly_within_item_limit(self, plan: Sequence[Column]) -> list[Flight]:
        """Return the plan's flights, each without as many stops as its mission has no room for."""
        flights, stops = [], self.stops
        for column in plan:
            while flown := self.fly_within_budgets([column]):
                share = item_share(stops.problem, *routes_of(stops, flown))
                if share <= 1:
                    flights += flown
                    break
                column = flown[0].column
                optional = int((~stops.required[list(column.visits)]).sum())
                for _ in range(max(min(int(len(column.visits) * (1 - 1 / share)), optional), 1)):
                    column = column.without([self._worst_stop(column)])
        return flights

    def cut_to_fit(self, plan: Sequence[Column]) -> Columns:
        """Return the routes without their least valuable stops, so that they fit these graphs."""

        def if_it_fits(column: Column) -> Column | None:
            self._limits.check()
            return column if self.fits(column) else None

        return trim_to_fit(plan, if_it_fits, self._worst_stop)

    def _worst_stop(self, column: Column) -> int:
        """Return the route's stop of least score. It is a required one only if all are."""
        stops = self.stops
        return min(column.visits, key=lambda stop: (stops.required[stop], stops.scores[stop]))
