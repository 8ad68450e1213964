"""Routes from flows: one tour that follows them, cut into a piece for each vehicle.

The tour is built link by link, as in Bentley's greedy heuristic (1992). To route first and split
after is due to Beasley (1983).
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Flags, Floats, Indices
from dtop.search.arcs.solution import Links
from dtop.search.graph import Columns, Graph, Instance
from dtop.search.lagrangian import tuning
from dtop.search.local._lin_kernighan import LinKernighan


class VisitFlows(NamedTuple):
    """How often each target is visited, and how often each link between two is flown."""

    instance: Instance
    visits: Floats
    links: Links  # One may be listed for each direction.

    def rounded(self, random: Random) -> Columns:
        """Return routes through the most visited targets, with some noise. They may be too long."""
        return _split(self.instance, self._tour(random), random)

    def reordered(self, limits: Limits, random: Random) -> Columns:
        """Return the same from a tour that Lin-Kernighan has shortened, which takes far longer."""
        tour = self._tour(random)
        if len(tour):
            visits, seed = tuple(tour.tolist()), random.getrandbits(64)
            search = LinKernighan(self.instance.graphs[0], visits, seed, limits)
            search.improve(round(tuning.KICKS_PER_STOP * len(tour)))
            tour = np.array(search.visits, np.intc)
        return _split(self.instance, tour, random)

    def _tour(self, random: Random) -> Indices:
        instance, graph = self.instance, self.instance.graphs[0]
        rng = np.random.default_rng(random.getrandbits(64))
        visits = self.visits + rng.uniform(-tuning.NOISE, tuning.NOISE, len(self.visits))
        wanted = np.zeros(len(visits), bool)
        wanted[np.argsort(-visits, kind="stable")[: round(self.visits.sum())]] = True
        wanted = wanted & instance.reachable | instance.required
        if not wanted.any():
            return np.zeros(0, np.intc)
        paths, (lows, highs, flows) = _Paths(wanted), Links.summed(*self.links)
        followed = np.flatnonzero((flows > tuning.LEAST_FOLLOWED) & wanted[lows] & wanted[highs])
        noise = rng.uniform(-tuning.NOISE, tuning.NOISE, len(followed))
        paths.join(lows[followed], highs[followed], noise - flows[followed])
        for tails, heads in _pairs_of_ends(paths, graph):
            paths.join(tails, heads, graph.least_legs.between(tails, heads))
        return paths.in_order()


class _Paths:
    """Paths that cover some targets, and are joined end to end."""

    def __init__(self, wanted: Flags) -> None:
        self._targets = len(wanted)
        self._beside: dict[int, list[int]] = {stop: [] for stop in np.flatnonzero(wanted).tolist()}
        self._other_end = {stop: stop for stop in self._beside}  # It has only the ends.

    @property
    def are_ends(self) -> Flags:
        return np.isin(np.arange(self._targets), list(self._other_end))

    def join(self, tails: Indices, heads: Indices, costs: Floats) -> None:
        """Add each of these links, the cheapest first, that joins the ends of two paths."""
        order, ends = np.argsort(costs, kind="stable"), self._other_end
        for tail, head in zip(tails[order].tolist(), heads[order].tolist(), strict=True):
            if tail in ends and head in ends and ends[tail] != head:
                self._beside[tail].append(head)
                self._beside[head].append(tail)
                first, last = ends.pop(tail), ends.pop(head)
                ends[first], ends[last] = last, first

    def in_order(self) -> Indices:
        """Return the targets of the one path that is left."""
        path = [next(iter(self._other_end))]
        while onward := [stop for stop in self._beside[path[-1]] if stop not in path[-2:]]:
            path += onward
        return np.array(path, np.intc)


def _pairs_of_ends(paths: _Paths, graph: Graph) -> Iterator[tuple[Indices, Indices]]:
    """Yield the pairs of ends that are neighbours, and then all pairs of the few that are left."""
    are_ends, neighbours = paths.are_ends, graph.neighbours[:, 1:]
    tails, ranks = np.nonzero(are_ends[:, None] & are_ends[neighbours])
    yield tails.astype(np.intc), neighbours[tails, ranks]
    ends = np.flatnonzero(paths.are_ends).astype(np.intc)
    first, second = np.triu_indices(len(ends), 1)
    yield ends[first], ends[second]


def _split(instance: Instance, tour: Indices, random: Random) -> Columns:
    """Cut the closed tour in the ratio of the budgets, at places near the start."""
    if not len(tour):
        return []
    rng = np.random.default_rng(random.getrandbits(64))
    graph, twice = instance.graphs[0], np.tile(tour, 2)
    flown = np.append(0, graph.least_legs.between(twice[:-1], twice[1:]).cumsum())
    budgets = np.cumsum([0] + [vehicle.budget for vehicle in instance.vehicle_graphs])
    marks = flown[: len(tour), None] + flown[len(tour)] * budgets[:-1] / budgets[-1]
    firsts = np.arange(len(tour))[:, None]
    cuts = np.searchsorted(flown, marks).clip(firsts, firsts + len(tour))
    costs = graph.least_by_target(graph.from_start)[twice[cuts]].sum(axis=1)
    best = (costs * rng.uniform(1, 1 + tuning.NOISE, len(tour))).argmin()
    pieces = np.split(twice[best : best + len(tour)], cuts[best, 1:] - best)
    return instance.plan_of([tuple(piece.tolist()) for piece in pieces])
