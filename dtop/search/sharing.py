"""Shares the work among column generation, the arc model and local search.

Column generation cannot be paused, so it sets the pace: between its steps, the other two catch up.
All are counted in work and not in seconds, so one thread always does the same. A *ratio* is the arc
model's work for each unit of column generation's, as `pace` chooses it. On a large problem, the
arc model's share first goes to its Lagrangian relaxation.
"""

import math
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from dtop.search import pace
from dtop.search.columns.stopping import Stalled
from dtop.search.context import Context
from dtop.search.lagrangian.search import LagrangianSearch, sketch
from dtop.search.local.annealer import MultiStartAnnealer
from dtop.search.node import ColumnNode
from dtop.search.tree import Tree

if TYPE_CHECKING:
    from dtop.search.arcs.search import ArcSearch

LEAD = 1.2  # times the work due, for a free thread; more leaves labelling without its helper
FREE_RUNNING_RATIO = 0.5  # the ratio from which a free thread never waits for column generation


class Sharing:
    """Runs the arc model and local search, as far as their shares of the work are due."""

    def __init__(
        self, context: Context, tree: Tree[ColumnNode], seed: int, max_work: float, *, proving: bool
    ) -> None:
        """Set up beside the `tree` of column generation.

        Unless `proving`, there is no arc model and no Lagrangian relaxation. The arc model ends
        once it has passed `max_work`.
        """
        self._context, self._column_tree, self._max_work = context, tree, max_work
        self._has_arcs, self._has_columns = proving, True
        self._has_free_thread = False
        self._lock = threading.Lock()
        self._column_work = 0.0
        self._matched = 0.0  # the work of column generation that the arc model has made up for
        self._counted = 0  # the arc model's work that `_matched` takes in
        self.annealer = MultiStartAnnealer(context, seed)
        self.lagrangian: LagrangianSearch | None = None
        if context.instance.is_large and proving:
            self.annealer.follow_flows(sketch(context.instance, context.limits))
            self.lagrangian = LagrangianSearch(context, self.annealer.follow_flows)
        self.arcs: ArcSearch | None = None
        self.out_of_memory = False

    @property
    def arc_work(self) -> int:
        """Return the work of the arc model, with that of its Lagrangian relaxation."""
        return sum(search.work for search in (self.lagrangian, self.arcs) if search)

    @property
    def early_bound(self) -> float:
        """Return the bound of the Lagrangian relaxation, which holds for every plan."""
        return self.lagrangian.bound if self.lagrangian else math.inf

    @property
    def spent(self) -> int:
        """Return the work of local search or of the arc model, whichever is more."""
        return max(self.annealer.work, self.arc_work)

    def arcs_have_ended(self) -> bool:
        """Return whether the arc model has closed the gap, or spent all the work allowed."""
        if self.arcs is None:
            return False
        is_proven = self.arcs.tree.bound < self._context.incumbent.cutoff
        return is_proven or self.arc_work > self._max_work

    def catch_up(self, column_work: float, until: Callable[[], bool]) -> None:
        """Run the steps that are due after so much column generation, or stop once `until()`."""
        self._column_work = max(self._column_work, column_work)
        while not until() and self._step_due(self._ratio(), 1):
            self._context.limits.check()

    def give_way(self, column_work: float, until: Callable[[], bool]) -> None:
        """Catch up, for a thread that holds a node.

        Raise Stalled if the arc model has ended the search, so that the thread drops its node.
        """
        self.catch_up(column_work, lambda: until() or self.arcs_have_ended())
        if self.arcs_have_ended():
            raise Stalled

    def go_on_alone(self, until: Callable[[], bool]) -> None:
        """Run without column generation, for as long as the arc model lasts, or until `until()`."""
        self._has_columns = False
        self.catch_up(0, lambda: until() or not self._arcs_go_on())

    def step_ahead(self) -> bool:
        """Run one step on a thread that has no node, and say whether any was due.

        Such a thread keeps a little ahead, so that the thread with the node need not stop.
        """
        self._has_free_thread, ratio = True, self._ratio()
        # The best plans of a large problem start from its flows, so those do not wait for a share.
        if self.lagrangian and not self.lagrangian.has_ended and self._step_arcs(ratio):
            return True
        return self._step_due(ratio, LEAD if ratio < FREE_RUNNING_RATIO else math.inf)

    def _step_due(self, ratio: float, lead: float) -> bool:
        """Run one step of whichever search is behind, and say whether there was one to run.

        A search is behind until it has done `lead` times its share.

        The arc model is *matched* with column generation by dividing its work by the ratio.
        """
        reached = self._matched + pace.head_start(ratio) if ratio else math.inf
        arcs_are_behind = math.inf in (ratio, lead) or reached < lead * self._column_work
        exact_work = self.arc_work + min(reached, self._column_work)
        may_lag = self._has_free_thread and ratio < FREE_RUNNING_RATIO
        if self.annealer.is_behind(exact_work, self.arc_work, min(lead, LEAD), may_lag):
            self.annealer.step()
        elif not arcs_are_behind:
            return False
        elif not self._step_arcs(ratio):
            # Other threads have all its nodes, or it has yet to begin.
            if ratio < math.inf and self.arcs:
                return False
            self.annealer.step()
        return True

    def _arcs_go_on(self) -> bool:
        """Return whether the arc model is allowed, and has not run out of nodes."""
        return self._has_arcs and not (self.arcs and self.arcs.tree.exhausted)

    def _ratio(self) -> float:
        """Return the ratio as things stand: 0 with no arc model, and infinite if it runs alone."""
        if not self._arcs_go_on():
            return 0
        incumbent = self._context.incumbent
        first = pace.first_ratio(self._context.instance, incumbent.most_stops)
        if self._has_columns and self._context.instance.is_ruled_by_windows:
            # The arc model knows a window only by the arcs and the paths that miss it.
            return pace.LEAST_RATIO
        if first == math.inf or not self._has_columns:
            return math.inf
        if self._column_work < pace.TRIAL or not self._column_tree.root.networks:
            return first
        # A bound that is stuck right at the cutoff is still a whole step from a proof.
        bound, score = self._column_tree.bound, incumbent.cutoff - incumbent.least_improvement
        # Until the arc model has finished its root, its gap is a guess.
        if self.arcs is None or self.arcs.tree.processed < 2:
            return max(first, pace.ratio_by_gaps(first, bound - score, pace.USUAL_ARC_GAP * bound))
        return pace.ratio_by_gaps(first, bound - score, self.arcs.tree.bound - score)

    def _step_arcs(self, ratio: float) -> bool:
        """Run one step of the arc model, and count its work. Return False if it had no node.

        If it runs out of memory, it is given up for good.
        """
        try:
            stepped = self._step_relaxation()
        except MemoryError:
            self._has_arcs, self.out_of_memory = False, True
            if self.arcs:
                self.arcs.release()
            return True
        with self._lock:
            work = self.arc_work
            self._matched += (work - self._counted) / ratio
            self._counted = work
        return stepped

    def _step_relaxation(self) -> bool:
        """On a large problem the Lagrangian relaxation comes first, and the LP after a wait."""
        if self.lagrangian is None:
            return self._arc_search().step()
        if not self.lagrangian.has_ended:
            return self.lagrangian.step()
        is_due = self.annealer.work >= pace.work_before_lp(self._context.instance)
        return is_due and self._arc_search().step()

    def _arc_search(self) -> "ArcSearch":
        """Return the arc model's search, which is made when it is first needed."""
        with self._lock:
            if self.arcs is None:
                from dtop.search.arcs.search import ArcSearch  # most short solves never load HiGHS

                bound = min(self._column_tree.bound, self.early_bound)
                start = self.lagrangian.lp_start if self.lagrangian else None
                self.arcs = ArcSearch(self._context, bound, self.annealer.follow, start)
            return self.arcs
