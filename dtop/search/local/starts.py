"""Where each run of local search starts, and how far it may stray."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from random import Random
from typing import NamedTuple, TypeAlias

from dtop.search.context import Context
from dtop.search.graph import Columns, visited
from dtop.search.local import tuning
from dtop.search.local.elites import Elites
from dtop.search.local.pool import RoutePool

Guide: TypeAlias = Callable[[Random], Columns]  # draws routes, which may be too long


class Start(NamedTuple):
    """A plan for a run to start from, and the run's first temperature in mean scores."""

    plan: Columns
    heat: float
    is_rough: bool = False  # its targets are well chosen, and their order is not


class Starts:
    """The sources of starting plans, and the random choice among them.

    The bare factors on a heat vary it at random, so that runs stray by different amounts.
    """

    def __init__(self, context: Context, random: Random, pool: RoutePool) -> None:
        self._pool = pool
        self._instance, self._incumbent, self._random = context.instance, context.incumbent, random
        self.suggested: deque[Columns] = deque(maxlen=1)
        self.guide: Guide | None = None
        self.flows: Guide | None = None  # of the Lagrangian relaxation
        self.elites = Elites()

    def for_small_moves(self, *, is_first: bool) -> Start:
        """Return a start from the flows or the incumbent. The first is always from the flows."""
        if self.flows and (is_first or self._random.random() < tuning.FLOWS_CHANCE):
            return Start(self.flows(self._random), tuning.SMALL_HEAT, is_rough=True)
        return Start(self._incumbent.routes, tuning.SMALL_HEAT)

    def for_long_routes(self) -> Start:
        """Return a cool start, most often from the arc model's flows or from the incumbent."""
        draw, heat = self._random.random, tuning.LONG_HEAT * 2 ** self._random.uniform(-1.5, 1.5)
        if self.guide is not None and draw() < tuning.LONG_GUIDED_CHANCE:
            return Start(self.guide(self._random), heat, is_rough=True)
        if draw() < tuning.LONG_INCUMBENT_CHANCE:
            return Start(self._incumbent.routes, heat)
        start = self.for_short_routes()
        return Start(start.plan, tuning.LONG_COOLING * start.heat)

    def for_short_routes(self) -> Start:
        """Return a start from one of the sources in `tuning.py`, with a heat that suits it."""
        draw, elites = self._random.random, self.elites.members
        if draw() < tuning.SUGGESTED_CHANCE:
            with suppress(IndexError):  # There may be none, or another thread may have taken it.
                return Start(self.suggested.pop(), tuning.SUGGESTED_HEAT)
        if self._pool.advice is not None and draw() < tuning.POOLED_CHANCE:
            return Start(self._pool.draw(self._random), tuning.POOLED_HEAT * 2 ** (2 * draw() - 1))
        if self.guide is not None and draw() < tuning.GUIDED_CHANCE:
            return Start(self.guide(self._random), tuning.SUGGESTED_HEAT)
        if len(elites) < tuning.FEWEST_ELITES or draw() < tuning.FRESH_CHANCE:
            return Start([], tuning.FRESH_HEAT * self._random.choice([0.3, 1, 2]))
        heat = tuning.ELITE_HEAT * 2 ** self._random.uniform(-2, 1.5)
        if draw() < tuning.INCUMBENT_CHANCE:
            return Start(self._incumbent.routes, heat)
        mother, father = self._random.sample(elites, 2)
        return Start(self._cross(mother.routes, father.routes), heat)

    def _cross(self, mother: Columns, father: Columns) -> Columns:
        """Return some routes of one plan, then what they leave of the other's, the best first."""
        plan = self._random.sample(mother, self._random.randint(1, max(len(mother) - 1, 1)))
        taken = set(visited(plan))
        remnants = [route.without(taken) for route in father]
        remnants.sort(key=lambda route: self._instance.score([route]), reverse=True)
        # Routes past the size of the fleet are dropped when the plan is loaded.
        return plan + remnants
