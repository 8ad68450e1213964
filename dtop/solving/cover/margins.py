"""The part of a budget that local search keeps back, since flights differ from a graph's routes."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from dtop.base._limits import Limits
from dtop.search.graph import Columns, Graph
from dtop.solving.cover.measuring import Measurer

MOST_ERROR = 0.3  # No more of a budget is kept back for heights, or added for sliding.


class Margins:
    """Learns from each run of local search by how much the graphs err, for the next run."""

    def __init__(self, by_type: Sequence[Graph], measurer: Measurer, random: Random) -> None:
        self._by_type, self._measurer, self._random = by_type, measurer, random
        self._errors = [0.0] * len(by_type)  # by vehicle type, of its last routes' lengths

    def graphs(self) -> list[Graph]:
        """Return the graphs, with the margins taken off their budgets."""
        return [
            replace(graph, safe_budget=graph.safe_budget - error) if error else graph
            for graph, error in zip(self._by_type, self._errors, strict=True)
        ]

    def learn(self, plan: Columns, limits: Limits) -> None:
        """Draw one route's error for each vehicle type, mostly a large one."""
        if not self._measurer.differs_from_graphs:
            return
        for vehicle_type, graph in enumerate(self._by_type):
            columns = (column for column in plan if column.vehicle_type == vehicle_type)
            if errors := sorted(self._measurer.error(column, limits) for column in columns):
                drawn = errors[-1 - int(len(errors) * self._random.random() ** 3)]
                share = float(np.clip(drawn / graph.budget, -MOST_ERROR, MOST_ERROR))
                self._errors[vehicle_type] = share * graph.budget
