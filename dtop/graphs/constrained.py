"""The graphs of a problem with times or groups, and the way from their routes to true flights.

These graphs are level, and a route in them may wait for any time and anywhere. A true flight has
heights, and waits in whole laps where it has the room. So they hold every flight, and a few routes
that have to lose a stop.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtop.base._limits import Limits
from dtop.base.calls import Both
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.flights import Flight, routes_of
from dtop.graphs.groups import GroupedGraph
from dtop.graphs.poses import Poses
from dtop.graphs.stops import Stops
from dtop.graphs.trimming import trim_to_fit
from dtop.graphs.tuning import MOST_STOPS_SPARED, TERRAIN_CAUTION
from dtop.plan.waiting import completed
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.search.graph import Column, Graph


def is_constrained(problem: Problem) -> bool:
    """Return whether the problem has times or groups, and so needs these graphs."""
    return scene_of(problem).is_timed or scene_of(problem).has_groups


class ConstrainedGraphs(FleetGraphs):
    """The targets of these graphs are groups, as in `Stops.by_group`. Flights visit stops."""

    def __init__(
        self, stops: Stops, grid: Sequence[float], limits: Limits, both: Both | None = None
    ) -> None:
        poses = [Poses.on_grid(len(stops), grid)] * len(stops.vehicle_types)
        super().__init__(stops, poses, limits, both=both)
        self._places = stops
        if len(firsts := stops.first_of_groups) <= len(stops):
            grouped = [GroupedGraph(plain, firsts, limits) for plain in self.by_type]
            self._hold(stops.by_group(), grouped, limits)

    def fly_within_budgets(self, plan: Sequence[Column]) -> list[Flight]:
        """Return flights that `verify` accepts once they are `completed`, each by itself."""
        return [flight for flight, _ in self.flown(plan)]

    def fly_within_item_limit(self, plan: Sequence[Column]) -> list[Flight]:
        return self.fly_within_budgets(plan)

    def flown(self, plan: Sequence[Column], ready: float = 0) -> list[tuple[Flight, Route]]:
        """Return each flight with its completed route, which is launched no sooner than `ready`.

        A route that cannot be flown loses the one stop of least score that mends it, if there is
        one, and else its worst stops until there is.
        """

        def whole(column: Column) -> tuple[Flight, Route] | None:
            for flight in self.by_type[column.vehicle_type].flights_to_try(column.visits):
                (route,) = routes_of(self._places, [flight])
                if flyable := completed(self._places.problem, route, ready):
                    return flight, flyable
            return None

        def whole_or_mended(column: Column) -> tuple[Flight, Route] | None:
            worst_first = sorted(column.visits, key=self.stops.priorities.__getitem__)
            shorter = (column.without([stop]) for stop in worst_first[:MOST_STOPS_SPARED])
            tries = (whole(each) for each in (column, *shorter) if each.visits)
            return next(filter(None, tries), None)

        return trim_to_fit(plan, whole_or_mended, self._worst_stop)

    def cautious(self, caution: float) -> tuple[Graph, ...]:
        """Return graphs for local search whose routes have time and length to spare.

        With a `caution` of 1, each has a lap to spare, which is the most that waiting in laps adds.
        A budget or a window loses no more than half, so that its targets mostly stay in reach.
        """
        graphs = []
        for (aircraft, _), each in zip(self.stops.vehicle_types, self.by_type, strict=True):
            graph, spare = each.graph, caution * aircraft.least_loiter
            if self.stops.problem.terrain:
                spare += caution * TERRAIN_CAUTION * graph.budget
            spare = min(spare, graph.safe_budget / 2)
            if windows := graph.windows:
                opens, closes = graph.tight_windows(windows.deadline).T
                closes = closes - np.minimum((closes - opens).clip(0) / 2, spare)
                rows, deadline = np.column_stack([opens, closes]), windows.deadline - spare
                graph = replace(graph, windows=windows._replace(by_pose=rows, deadline=deadline))
            graphs.append(replace(graph, safe_budget=graph.safe_budget - spare))
        return tuple(graphs)
