"""Runs the relaxation a round at a time, on whichever thread has time."""

import threading
from collections.abc import Callable
from functools import cache, partial
from itertools import cycle
from math import inf

from dtop.base._limits import Limits
from dtop.search.arcs.first_arcs import LpStart
from dtop.search.arcs.network import ArcNetwork
from dtop.search.context import Context
from dtop.search.graph import Instance
from dtop.search.lagrangian import tuning
from dtop.search.lagrangian.near_network import NearNetwork
from dtop.search.lagrangian.relaxation import SoftRelaxation
from dtop.search.lagrangian.rounding import VisitFlows
from dtop.search.local.starts import Guide
from dtop.search.straight import straightened


class LagrangianSearch:
    """One cooling of the relaxation. `bound` holds for every plan from the first step on."""

    def __init__(self, context: Context, suggest: Callable[[Guide], None]) -> None:
        """`suggest` gets a way to draw routes from the flows, once those are good."""
        self._context, self._suggest = context, suggest
        self._lock = threading.Lock()
        self._relaxation: SoftRelaxation | None = None
        self._heat, self._set_sizes = tuning.FIRST_HEAT, cycle(tuning.SET_SIZES)
        self.bound, self.work = inf, 0
        self.lp_start: LpStart | None = None

    @property
    def has_ended(self) -> bool:
        return self._heat < tuning.LAST_HEAT

    def step(self) -> bool:
        """Run one round, and return True, unless another thread is at it.

        If memory runs out, the search ends with the bound that it has.
        """
        if not self._lock.acquire(blocking=False):
            return False
        try:
            if not self.has_ended:
                self._run_round()
        except MemoryError:
            self._heat = 0
        finally:
            if self.has_ended:
                self._relaxation = None
            self._lock.release()
        return True

    def _run_round(self) -> None:
        instance, limits = self._context.instance, self._context.limits
        if self._relaxation is None:
            near = NearNetwork.of(ArcNetwork(instance), tuning.NEIGHBOURS, limits)
            self._relaxation = SoftRelaxation(near, limits)
        relaxation = self._relaxation
        relaxation.run_round(self._heat, tuning.SWEEPS, next(self._set_sizes))
        self.bound, self.work = relaxation.bound, relaxation.work
        if self._heat <= tuning.GUIDING_HEAT:
            self._suggest(partial(relaxation.flows.reordered, limits))
        if self.lp_start is None and self._heat <= tuning.STARTING_HEAT:
            self.lp_start = relaxation.lp_start()
        self._heat *= tuning.COOLING


def sketch(instance: Instance, limits: Limits) -> Guide:
    """Return a way to draw routes from rough flows on straight legs, which its first draw finds."""

    @cache
    def flows() -> VisitFlows:
        near = NearNetwork.of(ArcNetwork(straightened(instance)), tuning.SKETCH_NEIGHBOURS, None)
        relaxation = SoftRelaxation(near, limits)
        for heat in tuning.SKETCH_HEATS:
            relaxation.run_round(heat, tuning.SKETCH_SWEEPS, tuning.SKETCH_SET_SIZE)
        return relaxation.flows

    return lambda random: flows().rounded(random)
