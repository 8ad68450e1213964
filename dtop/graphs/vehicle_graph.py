"""The graph of one vehicle type, and the way from its routes back to flights."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.graphs.builder import GraphBuilder
from dtop.graphs.chains import shortest_chain
from dtop.graphs.flights import Flight, routes_of
from dtop.plan.route_checks import is_short_enough
from dtop.search.graph import Graph, Visits


class VehicleGraph(GraphBuilder, ABC):
    """A graph for the search, with the geometry that it takes to fly the graph's routes."""

    graph: Graph
    poses: Floats  # a row of (x, y, heading, width) for each pose of the graph

    @abstractmethod
    def _flight(self, visits: Visits, chosen: Sequence[int]) -> Flight:
        """Return the flight through these stops, on the chosen poses.

        `chosen` counts among each stop's poses. It begins and ends with a 0, for the depots.
        """

    def fits(self, visits: Visits) -> bool:
        """Return whether the route is within the budget for proofs, on its best poses."""
        return self.graph.length(visits) <= self._budget

    def fly(self, visits: Visits) -> Flight:
        """Return the shortest flight through the stops in this order, whatever the budget."""
        return self._flight(visits, shortest_chain(self.graph.chain(visits))[1])

    def longer_flights(self, visits: Visits) -> Iterator[tuple[float, Flight]]:
        """Yield other flights in this order that fit the budget, with their lengths, which rise.

        Each is the shortest that has some stop on another pose than `fly` gives it.
        """
        blocks, chains = self.graph.chain(visits), {}
        shortest = tuple(shortest_chain(blocks)[1])
        for leg, block in enumerate(blocks[:-1]):
            for is_forced in np.eye(block.shape[1], dtype=bool):
                forced = [*blocks[:leg], np.where(is_forced, block, np.inf), *blocks[leg + 1 :]]
                length, chosen = shortest_chain(forced)
                chains[tuple(chosen)] = length
        for poses, length in sorted(chains.items(), key=lambda chain: chain[1]):
            if poses != shortest and length <= self._safe_budget:
                yield length, self._flight(visits, poses)

    def flights_to_try(self, visits: Visits) -> Iterator[Flight]:
        """Yield flights in this order that may keep the budget and the windows, the best first.

        The shortest may be late where one that is longer in all is not.
        """
        if self.graph.length(visits) > self._budget:
            return
        yield self.fly(visits)
        if self.graph.windows:
            for duration, chosen in self.graph.timely_chains(visits):
                if duration <= self._budget:
                    yield self._flight(visits, [0, *chosen, 0])

    def fly_within_budget(self, visits: Visits) -> Flight | None:
        """Return the shortest flight through the stops, or None if `verify` finds it too long.

        That may be so although the route `fits`, since the graph allows a hair more.
        """
        length, chosen = shortest_chain(self.graph.chain(visits))
        if length > tolerances.PLAINLY_OVER * self._budget:
            return None
        flight = self._flight(visits, chosen)
        if length <= self._aircraft.budget:
            return flight
        (route,) = routes_of(self._stops, [flight])
        return flight if is_short_enough(self._stops.problem, route) else None
