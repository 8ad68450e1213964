"""The labelling kernels of one thread."""

import numpy as np

from dtop._pricing import Labeller
from dtop.base._limits import Limits
from dtop.search.graph import Graph

SLICES_PER_LEG = 2.0  # more extend fewer labels that are dominated later, in smaller batches
MOST_LEGS = 64  # on a route, so that close targets do not make the slices countless


def slice_count(graph: Graph, per_leg: float = SLICES_PER_LEG) -> int:
    """Enough slices of the budget that most legs leave the slice in which they begin."""
    near = graph.neighbours[:, min(2, graph.targets - 1)]
    short_leg = float(np.median(graph.least_legs.between(np.arange(len(near)), near)))
    return max(int(per_leg * graph.budget / max(short_leg, graph.budget / MOST_LEGS)), 8)


class Labellers:
    """One for each half of a route, so that the halves can be joined."""

    def __init__(self, graph: Graph, limits: Limits, per_leg: float = SLICES_PER_LEG) -> None:
        slices = slice_count(graph, per_leg)
        self.poses_per_target = len(graph.owner) / graph.targets
        self.heads, self.tails = (
            Labeller(graph.owner, graph.budget, slices, limits) for _ in range(2)
        )

    @property
    def work(self) -> int:
        return self.heads.total_work + self.tails.total_work

    @property
    def labels(self) -> int:
        return self.heads.total_labels + self.tails.total_labels
