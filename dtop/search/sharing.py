"""Shares the work among column generation, the arc model and local search.

Column generation cannot be paused, so it sets the pace: between its steps, the other two catch up.
All are counted in work and not in seconds, so one thread always does the same.
"""

import math
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from dtop.search.context import Context
from dtop.search.local.improver import Improver

if TYPE_CHECKING:
    from dtop.search.arcs.search import ArcSearch

# The stops on a route at which the two relaxations get equal shares. One vehicle's arc model is
# exact, and a team's lets routes borrow from one another.
EVEN_STOPS_ALONE, EVEN_STOPS_IN_TEAM = 12, 26
STEEPNESS = 6  # the power of the stops by which the shares change
LEAST_RATIO, MOST_RATIO = 0.05, 50.0  # past the second, labelling is hopeless and gets nothing
HEAD_START = 100_000_000  # of column generation, at the least ratio; most proofs need no more
LEAD = 1.2  # of a free thread over what is due; more leaves labelling passes without their helper


class Sharing:
    def __init__(
        self, context: Context, improver: Improver, bound: float, *, proving: bool
    ) -> None:
        """Unless `proving`, there is no arc model."""
        self._context, self._improver, self._first_bound = context, improver, bound
        self._has_arcs, self._has_columns = proving, context.instance.metric
        self._lock = threading.Lock()
        self._column_work = 0.0
        self._matched = 0.0  # the work of column generation that the arc model has made up for
        self._counted = 0  # of the arc model's work, in that
        self.arcs: ArcSearch | None = None
        self.out_of_memory = False

    @property
    def arc_work(self) -> int:
        return self.arcs.work if self.arcs else 0

    @property
    def arc_bound(self) -> float:
        return self.arcs.tree.bound if self.arcs else math.inf

    def catch_up(self, column_work: float, until: Callable[[], bool]) -> None:
        self._column_work = max(self._column_work, column_work)
        while not until() and self._step_due(1):
            self._context.limits.check()

    def go_on_alone(self, until: Callable[[], bool]) -> None:
        """With no column generation, for as long as the arc model lasts."""
        self._has_columns = False
        self.catch_up(0, lambda: until() or not self._arcs_go_on())

    def step_ahead(self) -> bool:
        """A free thread keeps a little ahead, so that the thread with the node need not stop."""
        return self._step_due(LEAD)

    def _step_due(self, lead: float) -> bool:
        exact_work = self.arc_work + (self._column_work if self._ratio() < math.inf else 0)
        if self._improver.is_behind(exact_work, lead):
            self._improver.step()
        elif not self._arcs_are_behind(lead):
            return False
        elif not self._step_arcs():
            # Other threads have all its nodes.
            if self._ratio() < 1:
                return False
            self._improver.step()
        return True

    def _arcs_go_on(self) -> bool:
        return self._has_arcs and not (self.arcs and self.arcs.tree.exhausted)

    def _ratio(self) -> float:
        """The arc model's work for each unit of column generation's."""
        if not self._arcs_go_on():
            return 0
        if not self._has_columns:
            return math.inf
        stops = self._context.incumbent.most_stops
        alone = len(self._context.instance.kinds) == 1
        ratio = (stops / (EVEN_STOPS_ALONE if alone else EVEN_STOPS_IN_TEAM)) ** STEEPNESS
        return max(ratio, LEAST_RATIO) if ratio < MOST_RATIO else math.inf

    def _arcs_are_behind(self, lead: float) -> bool:
        ratio = self._ratio()
        if ratio in (0, math.inf):
            return ratio > 0
        head_start = HEAD_START * LEAST_RATIO / ratio if ratio < 1 else 0
        return self._matched < lead * self._column_work - head_start

    def _step_arcs(self) -> bool:
        try:
            stepped = self._arc_search().step()
        except MemoryError:
            self._has_arcs, self.out_of_memory = False, True
            if self.arcs:
                self.arcs.release()
            return True
        with self._lock:
            work = self.arc_work
            self._matched += (work - self._counted) / max(self._ratio(), LEAST_RATIO)
            self._counted = work
        return stepped

    def _arc_search(self) -> "ArcSearch":
        with self._lock:
            if self.arcs is None:
                from dtop.search.arcs.search import ArcSearch  # most short solves never load HiGHS

                self.arcs = ArcSearch(self._context, self._first_bound, self._improver.follow)
            return self.arcs
