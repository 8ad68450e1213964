"""Runs the lattice's search, and reads its results."""

import numpy as np
from numpy.typing import NDArray

from dtop.base.arrays import Floats
from dtop.graphs.band._lattice_search import LatticeSearch
from dtop.graphs.band.lattice import Lattice
from dtop.graphs.band.search_arrays import ARRIVAL, GOAL, SearchArrays
from dtop.graphs.band.spans import Spans


class Searcher:
    """One thread's searches towards the same goals. Each replaces the ways of the one before."""

    def __init__(self, lattice: Lattice, arrays: SearchArrays) -> None:
        self._kernel = LatticeSearch(arrays, lattice.legs, lattice.limits)
        self._goals = np.zeros(len(arrays.goals), GOAL)

    def arrivals(
        self, seeds: NDArray[np.void], heights: Spans, most_costs: Floats, *, at_all_heights: bool
    ) -> NDArray[np.void]:
        """Return ways to the goals, within their `heights`. A goal with a negative cost is none.

        Unless they are wanted `at_all_heights`, the last way to a goal is the cheapest.
        """
        self._goals["heights"], self._goals["most_cost"] = heights, most_costs
        return np.frombuffer(self._kernel.run(seeds, self._goals, at_all_heights), ARRIVAL)

    @property
    def work(self) -> int:
        """Return how many labels the last search followed."""
        return self._kernel.label_count()

    def trace(self, label: int) -> tuple[int, Floats]:
        """Return the number of the origin that an arrival's way begins at, and its poses."""
        return self._kernel.trace(label)
