"""The labelling kernels of one thread."""

import numpy as np

from dtop._pricing import Labeller
from dtop.base._limits import Limits
from dtop.search.graph import Graph
from dtop.search.pricing import tuning


def slice_count(graph: Graph, per_leg: float = tuning.SLICES_PER_LEG) -> int:
    """Return into how many slices to cut the budget: about `per_leg` for each short leg.

    Most legs then leave the slice in which they begin.

    A short leg is the median of those to each target's second nearest neighbour. There are at least
    8 slices.
    """
    second = graph.neighbours[:, min(2, graph.targets - 1)]
    short_leg = float(np.median(graph.least_legs.between(np.arange(len(second)), second)))
    return max(int(per_leg * graph.budget / max(short_leg, graph.budget / tuning.MOST_LEGS)), 8)


class Labellers:
    """Two kernels, one for each half of a route, so that the halves can be joined.

    The *heads* run in the direction of the current pass, and the *tails* run against it.
    """

    def __init__(self, graph: Graph, limits: Limits, per_leg: float) -> None:
        slices = slice_count(graph, per_leg)
        self.poses_per_target = len(graph.owner) / graph.targets
        self.share_with_windows = float(graph.are_limited_in_time.mean())
        self.heads = Labeller(graph.owner, graph.budget, slices, limits)
        self.tails = Labeller(graph.owner, graph.budget, slices, limits)

    @property
    def work(self) -> int:
        return self.heads.total_work + self.tails.total_work

    @property
    def labels(self) -> int:
        return self.heads.total_labels + self.tails.total_labels
