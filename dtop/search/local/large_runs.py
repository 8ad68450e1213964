"""Runs of annealing by small moves, which lead local search on large problems.

A *sweep* is one move at each target. A rough start is first annealed on straight legs. That puts
its stops in order with no need to measure the turns, which would take most of the time.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from dtop.search.context import Context
from dtop.search.graph import Columns, Instance
from dtop.search.local import tuning
from dtop.search.local._small_search import SmallSearch
from dtop.search.local.reordering import Reordering
from dtop.search.straight import straightened


class LargeRuns:
    """One thread's runs. Each stage changes `plan`, and yields the work of each slice."""

    def __init__(self, context: Context, random: Random) -> None:
        self._context, self._instance, self._random = context, context.instance, random
        self._search = SmallSearch(self._instance, random.getrandbits(64), context.limits)
        self._straight_share = tuning.FIRST_STRAIGHT_SHARE
        self.plan: Columns = []

    def offer_at_once(self) -> None:
        """Offer what fits of the plan as it is."""
        self._search.load(self._instance.by_vehicle(self.plan))
        self._context.incumbent.offer(self._instance.plan_of(self._search.cut_short()))

    def put_in_order(self, sweeps: float) -> Iterator[int]:
        """Anneal on straight legs, within the share of the budgets that those take."""
        limits = self._context.limits
        for heats in tuning.STRAIGHT_HEATS:
            straight = straightened(self._instance, self._straight_share)
            if sweeps >= tuning.REORDERING_SWEEPS:
                reordering = Reordering(straight, self.plan, self._random.getrandbits(64), limits)
                self.plan = reordering.shorter_after(tuning.KICKS_PER_STOP)
                yield reordering.work
            search = SmallSearch(straight, self._random.getrandbits(64), limits)
            part = sweeps / len(tuning.STRAIGHT_HEATS)
            yield from self._cool(search, part, heats, tuning.FIRST_STIFFNESS)
            self.plan = straight.plan_of(search.routes)
            self._measure_share(straight)

    def anneal(self, sweeps: float, heat: float) -> Iterator[int]:
        """Anneal on the true legs, and offer the plan now and then, trimmed to fit."""
        instance, search = self._instance, self._search
        stops = max((len(route.visits) for route in self.plan), default=0)
        stiffness = max(stops / tuning.STOPS_PER_STIFFNESS, tuning.FIRST_STIFFNESS)
        heat *= min(sweeps / tuning.HOT_SWEEPS, 1) ** 0.5
        slices, best = self._slices(sweeps), Columns()
        cooling = self._cool(search, sweeps, (heat, tuning.SMALL_LAST_HEAT), stiffness)
        for left, work in zip(reversed(range(slices)), cooling, strict=True):
            if left % (slices // tuning.OFFERS) == 0 and (routes := search.trimmed()):
                best = max(best, instance.plan_of(routes), key=instance.score)
                self._context.incumbent.offer(best)
            yield work
        self.plan = best

    def _measure_share(self, straight: Instance) -> None:
        """Take the straight legs' share of the true length from the start of the first route."""
        if self.plan:
            vehicle_type, visits = self.plan[0]
            straight_length, length = (
                instance.graphs[vehicle_type].length(visits[: tuning.MEASURED_STOPS])
                for instance in (straight, self._instance)
            )
            if length:
                self._straight_share = max(straight_length / length, tuning.LEAST_STRAIGHT_SHARE)

    def _slices(self, sweeps: float) -> int:
        return max(round(sweeps * len(self._instance.scores) / tuning.SMALL_SLICE), tuning.OFFERS)

    def _cool(
        self, search: SmallSearch, sweeps: float, heats: tuple[float, float], last_stiffness: float
    ) -> Iterator[int]:
        """Anneal the plan. The price of length stiffens mostly towards the end."""
        instance, slices = self._instance, self._slices(sweeps)
        search.load(instance.by_vehicle(self.plan))
        moves = int(sweeps * len(instance.scores) / slices)
        rise = (last_stiffness / tuning.FIRST_STIFFNESS) ** np.linspace(0, 1, slices) ** 2
        for heat, factor in zip(np.geomspace(*heats, slices), rise, strict=True):
            before = search.work
            search.anneal(moves, heat * instance.mean_score, factor * tuning.FIRST_STIFFNESS)
            yield tuning.SMALL_WORK * (search.work - before)
