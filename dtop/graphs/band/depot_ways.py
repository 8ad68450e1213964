"""The ways from the start to every pass, and from every pass to the end, at all heights.

They show which passes can be flown at all, and at what height each is best fixed.
"""

import math
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.graphs.band.lattice import Lattice
from dtop.graphs.band.search_arrays import ARRIVAL
from dtop.graphs.band.searcher import Searcher
from dtop.graphs.band.spans import ANY_HEIGHT, LegBands, Spans, are_open, overlap

DIRECT = -1  # less the number of the depot's pose: the label of an arrival by a single leg


class Depot(NamedTuple):
    """The start or the end, with each pose that it may have."""

    poses: Floats
    heights: Spans
    is_end: bool


class DepotWays:
    """All ways between one depot and some poses, none of which costs over `most_cost`."""

    def __init__(self, lattice: Lattice, depot: Depot, poses: Floats, most_cost: float) -> None:
        self._depot, self._poses, is_end = depot, poses, depot.is_end
        self._searcher = Searcher(lattice, lattice.arrays(poses, is_backward=is_end))
        seeds = lattice.seeds(depot.poses, depot.heights, is_backward=is_end)
        most_costs = np.full(len(poses), most_cost)
        found = [self._searcher.arrivals(seeds, ANY_HEIGHT, most_costs, at_all_heights=True)]
        for number, pose in enumerate(depot.poses):
            ends = np.broadcast_arrays(*((poses, pose) if is_end else (pose, poses)))
            legs = LegBands(lattice.legs.measure(ends[0], ends[1], lattice.limits))
            direct = np.empty(len(poses), ARRIVAL)
            direct["goal"], direct["label"] = range(len(poses)), DIRECT - number
            direct["heights"] = (legs.turned() if is_end else legs).onward(depot.heights)
            direct["cost"] = legs.lengths
            found.append(direct[are_open(direct["heights"])])
        self._arrivals = np.concatenate(found)
        self._arrivals = self._arrivals[
            np.lexsort((self._arrivals["cost"], self._arrivals["goal"]))
        ]
        self._first = np.searchsorted(self._arrivals["goal"], np.arange(len(poses) + 1))

    def costs(self, heights: Spans) -> Floats:
        """Return for each pose the cost of its cheapest way within its span, if it has any."""
        arrivals, costs = self._arrivals, np.full(len(self._poses), math.inf)
        fitting = arrivals[are_open(overlap(arrivals["heights"], heights[arrivals["goal"]]))]
        np.minimum.at(costs, fitting["goal"], fitting["cost"])
        return costs

    def way(self, pose: int, heights: Spans) -> Floats | None:
        """Return the poses of any such cheapest way in flying order, with both its ends."""
        arrivals = self._arrivals[self._first[pose] : self._first[pose + 1]]
        if not len(labels := arrivals["label"][are_open(overlap(arrivals["heights"], heights))]):
            return None
        origin, inside = self._searcher.trace(labels[0])
        way = np.vstack([self._depot.poses[origin], inside, self._poses[pose]])
        return way[::-1] if self._depot.is_end else way
