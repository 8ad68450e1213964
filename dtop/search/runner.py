"""Runs one search on a pool of threads: nodes while there are any, and other work between."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dtop.search import pace
from dtop.search.bounds import knapsack_bound
from dtop.search.closure import metric_context
from dtop.search.columns.auto import AutoWorker
from dtop.search.columns.branching import must_visit
from dtop.search.columns.paper import PaperWorker
from dtop.search.columns.stopping import Stalled
from dtop.search.columns.worker import Worker
from dtop.search.context import Context
from dtop.search.graph import Column, Columns
from dtop.search.lp import LpFailure
from dtop.search.node import ColumnNode, Decision
from dtop.search.pricing.networks import Networks
from dtop.search.sharing import Sharing
from dtop.search.tree import Tree

PATIENCE_SECONDS = 0.05  # idle, between looks at the limits; shorter only takes the GIL more
# So many threads may run local search, and one more for so many targets. More threads find more
# plans, and queue for the GIL.
FEWEST_ANNEALERS = 4
TARGETS_PER_ANNEALER = 20
LEAST_LONE_WORK_PER_POSE = 20_000  # with no memory for a proof; more returns a better plan, later


class Runner:
    """One search of one instance. Each thread calls `work`, and any thread may read the results."""

    def __init__(
        self,
        context: Context,
        *,
        seed: int,
        paper: bool = False,
        bound: float = math.inf,
        routes: Sequence[Column] = (),
        max_work: float = math.inf,
        proving: bool = True,
    ) -> None:
        """Set up the root of the search.

        `bound` is an upper bound and `routes` are good columns, both known from elsewhere. Past
        `max_work`, a thread leaves its nodes unfinished. Unless `proving`, only local search runs.
        With `paper`, only the published method runs, which needs a metric instance.
        """
        self.context, self._max_work, self._proving = context, max_work, proving
        self._metric = metric_context(context)  # what column generation works on
        bound = min(bound, knapsack_bound(context.instance))
        required = np.flatnonzero(context.instance.required).tolist()
        root = ColumnNode(bound, bound, Decision(tuple(map(must_visit, required))), tuple(routes))
        self._tree = Tree(root, context.incumbent, context.limits)
        self._sharing: Sharing | None = None
        if not paper:
            self._sharing = Sharing(context, self._tree, seed, max_work, proving=proving)
        self.workers: list[Worker] = []

    @property
    def spent(self) -> int:
        """Return the work of the busiest part of the search, as `max_work` counts it."""
        return max([self._sharing.spent if self._sharing else 0, *(w.work for w in self.workers)])

    @property
    def trees(self) -> list[Tree[Any]]:
        """Return column generation's tree, and the arc model's if it has begun.

        Each covers every plan, so the bound of either holds.
        """
        arcs = self._sharing.arcs if self._sharing else None
        return [self._tree, arcs.tree] if arcs else [self._tree]

    @property
    def bound(self) -> float:
        """Return the best upper bound that is proven so far."""
        return min(self._early_bound, *(tree.bound for tree in self.trees))

    @property
    def root_bound(self) -> float:
        """Return the best upper bound that was proven without branching."""
        return min(self._early_bound, *(float(tree.root.bound) for tree in self.trees))

    @property
    def _early_bound(self) -> float:
        return self._sharing.early_bound if self._sharing else math.inf

    @property
    def nodes(self) -> int:
        """Return how many nodes were taken up. The roots of the two trees count as one."""
        first, *others = (tree.processed for tree in self.trees)
        return first + sum(max(count - 1, 0) for count in others)

    @property
    def good_plans(self) -> list[Columns]:
        """Return the best plan, and then the varied good ones that local search has kept."""
        others = self._sharing.annealer.plans if self._sharing else []
        return [self.context.incumbent.routes, *others]

    @property
    def root_routes(self) -> list[Column]:
        """Return the best columns of the root, from which a like search can start."""
        return [route for worker in self.workers for route in worker.root_routes]

    def start_from(self, plan: Columns) -> None:
        """Offer a plan, hand it to local search as a start, and run one step of that.

        Its routes must fit, but it may lack required targets.
        """
        self.context.incumbent.offer(plan)
        if self._sharing:
            self._sharing.annealer.suggest(plan)
            self._sharing.annealer.step()

    def suggest(self, plan: Columns) -> None:
        """Hand a plan to local search as a start. Its routes need not fit."""
        if self._sharing:
            self._sharing.annealer.suggest(plan)

    def standing(self) -> tuple[float, float]:
        """Return the best score and an upper bound, which are equal once that score is proven.

        The score is negative while no plan has the required targets, and so is the bound once it is
        proven that none can.
        """
        # The bound is read first: it holds only beside an incumbent at least as new.
        bound = self.context.incumbent.round_down(self.bound)
        return self.context.incumbent.score, bound

    def is_close_enough(self) -> bool:
        """Return whether the best plan is proven optimal, or within the gap that is allowed."""
        return self.bound < self.context.incumbent.cutoff

    def work(self, thread: int) -> None:
        """Take part in the search until it ends. Raise Halted if a limit ends it first.

        `thread` counts from 0. With no node to take, the first few threads run the arc model, help
        another thread's kernel, or run local search.

        `side_work` runs those searches, and is None for a thread that only takes nodes. If memory
        runs out, the search goes on without column generation, and MemoryError is raised only if
        that leaves a gap.
        """
        worker, tree = None, self._tree
        # More threads on a small problem would only queue for the GIL.
        side_threads = FEWEST_ANNEALERS + len(self.context.instance.scores) // TARGETS_PER_ANNEALER
        side_work = self._sharing if thread < side_threads else None
        while not tree.exhausted and not (self._sharing and self._sharing.arcs_have_ended()):
            self.context.limits.check()
            node = tree.take(0 if side_work else PATIENCE_SECONDS)
            if node is None:
                if side_work and not (side_work.step_ahead() or self.context.board.help()):
                    side_work.annealer.step(is_spare=True)
                continue
            children = []
            try:
                if self._metric and (node is not tree.root or self._prepare_root(self._metric)):
                    if worker is None:
                        worker = self._new_worker(self._metric)
                    children = _process_node(worker, node)
            except MemoryError:
                if not self._finish_without_columns():
                    raise
            tree.finish(node, children)
        if side_work and self._metric is not self.context:
            # The closure's best plan may not fit the true legs, and then the gap is still open.
            side_work.go_on_alone(self._is_over)
            if side_work.out_of_memory and not self._finish_without_columns():
                raise MemoryError

    def _is_over(self) -> bool:
        """Return whether the gap is closed or the work allowed is spent."""
        return self.is_close_enough() or self.spent > self._max_work

    def _prepare_root(self, metric: Context) -> bool:
        """Build the root's arc tables and return True, unless the other searches end it first."""
        instance = metric.instance
        if self._sharing:
            work = pace.work_before_networks(instance) if self._proving else math.inf
            self._sharing.catch_up(work, self._is_over)
            if self._is_over():
                return False
        self._tree.root.networks = tuple(Networks.of(metric, graph) for graph in instance.graphs)
        return True

    def _finish_without_columns(self) -> bool:
        """Go on after running out of memory, and say whether that closes the gap.

        The arc model runs while it lasts. Then, if column generation never began, local search runs
        for as long as it keeps gaining.
        """
        if self._sharing is None:
            return False
        self._sharing.go_on_alone(self._is_over)
        annealer = self._sharing.annealer
        least_work = LEAST_LONE_WORK_PER_POSE * self.context.instance.poses
        patience = 2 if self.context.deadline == math.inf else 10  # times the work at the last gain
        while annealer.work < max(least_work, patience * annealer.work_at_last_gain):
            if self.workers or self.is_close_enough():
                break
            annealer.step()
        return self.is_close_enough()

    def _new_worker(self, metric: Context) -> Worker:
        """Make a worker for the calling thread, and list it for the statistics."""
        worker: Worker
        if sharing := self._sharing:
            worker = AutoWorker(metric, sharing.annealer, self._max_work, sharing.give_way)
        else:
            worker = PaperWorker(metric, self._tree.root.networks)
        self.workers.append(worker)
        return worker


def _process_node(worker: Worker, node: ColumnNode) -> list[ColumnNode]:
    """Process a node, and return its children.

    A node that cannot be finished has none. Its bound then stays in the result, so nothing false is
    proven.
    """
    try:
        return worker.process(node)
    except LpFailure as failure:
        failure.warn()
    except Stalled:
        pass
    return []
