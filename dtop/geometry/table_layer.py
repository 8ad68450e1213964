"""A layer whose legs the user gave as distances."""

from collections.abc import Sequence

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.geometry.flights import Flight
from dtop.geometry.layer import Layer, nearest_first
from dtop.geometry.stops import Stops
from dtop.scene.distances import Distances, shortest_ways
from dtop.search._legs import Legs
from dtop.search.graph import Column, Graph, Visits

MOST_CHECKED = 500  # stops; with more, to check every triangle takes seconds, so none is relied on


class TableLayer(Layer):
    def __init__(self, stops: Stops, kind: int, table: Distances, limits: Limits) -> None:
        targets, count = [group[0] for group in stops.members], len(stops)
        limits.charge(8 * count * count)
        between = table.between[np.ix_(targets, targets)]
        np.fill_diagonal(between, 0)
        outward = table.from_start[targets]
        homeward = table.to_end[targets] if stops.kinds[kind].aircraft.end else np.zeros(count)
        longest = max(
            float(np.max(a, initial=0, where=a < np.inf)) for a in (between, outward, homeward)
        )
        super().__init__(stops, kind, limits, (count + 1) * longest)

        service = self._half_service
        between = self._in_grains(between) + np.add.outer(service, service)
        outward, homeward = (self._in_grains(legs) + service for legs in (outward, homeward))
        own = np.arange(count + 1, dtype=np.intc)
        legs = Legs(own)
        legs.tabulate(limits, None, between)
        least = np.minimum(between, between.T)
        symmetric = np.array_equal(between, least)
        self.poses = np.column_stack([stops.points, np.zeros((count, 2))])
        self.graph = Graph(
            vehicles=self._vehicles,
            budget=self._budget,
            safe_budget=self._safe_budget,
            first_pose=own,
            owner=own[:-1],
            from_start=outward,
            to_end=homeward,
            legs=legs,
            least_legs=least,
            least_legs_exact=symmetric,
            neighbours=nearest_first(least, own[:-1]),
            least_from_start=shortest_ways(outward, between),
            least_to_end=shortest_ways(homeward, between.T),
            metric=count <= MOST_CHECKED and self._is_metric(outward, between, homeward),
            mirror=own[:-1] if symmetric and np.array_equal(outward, homeward) else None,
        )

    def _is_metric(self, outward: Floats, between: Floats, homeward: Floats) -> bool:
        """To within the grain that rounding may take, and for legs that a route could fly."""
        direct = np.block([[between, homeward[:, None]], [outward, 0]])
        direct = np.minimum(direct, self._budget + 2 * self._grain) - self._grain
        for stop in range(len(between)):
            self._limits.check()
            to_stop = np.append(between[:, stop], outward[stop])
            onward = np.append(between[stop], homeward[stop])
            if (np.add.outer(to_stop, onward) < direct).any():
                return False
        return True

    def _flight(self, visits: Visits, chosen: Sequence[int]) -> Flight:
        return Flight(
            Column(self._kind, visits), (0.0,) * (len(visits) + 1 + bool(self._aircraft.end))
        )
