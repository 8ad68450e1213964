"""What each thread of the pool does: nodes while there are any, and other work between."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from dtop.search.bounds import knapsack_bound
from dtop.search.columns.auto import AutoWorker
from dtop.search.columns.branching import must_visit
from dtop.search.columns.paper import PaperWorker
from dtop.search.columns.stopping import Stalled
from dtop.search.columns.worker import Worker
from dtop.search.context import Context
from dtop.search.graph import Column, Plan
from dtop.search.local.improver import Improver
from dtop.search.lp import LpFailure
from dtop.search.node import Decision, Node
from dtop.search.pricing.networks import Networks
from dtop.search.tree import Tree

PATIENCE_SECONDS = 0.05  # idle, between looks at the limits; shorter only takes the GIL more
FEWEST_IMPROVERS, TARGETS_PER_IMPROVER = 4, 20  # threads; more find plans, and queue for the GIL
WORK_PER_ARC = 25  # to measure it and sort it into the networks
MANY_POSES = 3000  # past this the networks take gigabytes and a proof is remote, so they wait
LEAST_LONE_WORK_PER_POSE = 20_000  # with no memory for a proof; more returns a better plan, later


class Runner:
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
        """`bound` and `routes` are known from elsewhere. Unless `proving`, only local search runs.

        Past `max_work`, a thread leaves its nodes unfinished.
        """
        self.context, self._seed, self._max_work, self._proving = context, seed, max_work, proving
        self._improver = None if paper else Improver(context, seed)
        bound = min(bound, knapsack_bound(context.instance))
        required = Decision(
            tuple(map(must_visit, np.flatnonzero(context.instance.required).tolist()))
        )
        root = Node(bound, bound, required, tuple(routes))
        self.tree = Tree(root, context.incumbent, context.limits)
        self.workers: list[Worker] = []

    @property
    def spent(self) -> int:
        """The work of the busiest part, as `max_work` counts it."""
        return max([self._improver.work if self._improver else 0, *(w.work for w in self.workers)])

    @property
    def good_plans(self) -> list[Plan]:
        return [self.context.incumbent.routes, *(self._improver.plans if self._improver else [])]

    @property
    def root_routes(self) -> list[Column]:
        return [route for worker in self.workers for route in worker.root_routes]

    def start_from(self, plan: Plan) -> None:
        """Its routes must fit, but it may lack required targets."""
        self.context.incumbent.offer(plan)
        if self._improver:
            self._improver.suggest(plan)
            self._improver.step()

    def standing(self) -> tuple[float, float]:
        """The best score, and a ceiling that is no higher once it is proven best."""
        # The bound is read first: it holds only beside an incumbent at least as new.
        ceiling = self.context.incumbent.round_down(self.tree.bound)
        return self.context.incumbent.score, ceiling

    def is_close_enough(self) -> bool:
        return self.tree.bound < self.context.incumbent.cutoff

    def work(self, thread: int) -> None:
        worker = None
        # More threads on a small problem would only queue for the GIL.
        wanted = (
            thread < FEWEST_IMPROVERS + len(self.context.instance.scores) // TARGETS_PER_IMPROVER
        )
        improver = self._improver if wanted else None
        while not self.tree.exhausted:
            self.context.limits.check()
            node = self.tree.take(0 if improver else PATIENCE_SECONDS)
            if node is None:
                if improver and (improver.is_behind() or not self.context.fork_join.help()):
                    improver.step()
            elif node is self.tree.root and not self._prepare_root():
                self.tree.finish(node, [])
            else:
                worker = worker or self._new_worker()
                self.tree.finish(node, _children(worker, node))

    def _prepare_root(self) -> bool:
        """Build the networks, unless local search settles the matter first."""
        poses = self.context.instance.poses
        if self._improver:
            reluctance = max(poses / MANY_POSES, 1) ** 3
            improver = self._improver

            def is_over() -> bool:
                return self.is_close_enough() or improver.work > self._max_work

            improver.catch_up(
                WORK_PER_ARC * poses**2 * reluctance if self._proving else math.inf, until=is_over
            )
            if is_over():
                return False
        try:
            self.tree.root.networks = tuple(
                Networks.of(self.context, graph) for graph in self.context.instance.graphs
            )
        except MemoryError:
            self._improve_alone(LEAST_LONE_WORK_PER_POSE * poses)
            if self.is_close_enough():
                return False
            raise
        return True

    def _improve_alone(self, least_work: int) -> None:
        """With no room for a proof, go on for as long as the plan gets better."""
        improver = self._improver
        patience = 2 if self.context.deadline == math.inf else 10
        while improver and improver.work < max(least_work, patience * improver.work_at_last_gain):
            if self.is_close_enough():
                return
            improver.step()

    def _new_worker(self) -> Worker:
        worker: Worker
        if self._improver:
            worker = AutoWorker(self.context, self._improver, self._seed, self._max_work)
        else:
            worker = PaperWorker(self.context, self.tree.root.networks)
        self.workers.append(worker)
        return worker


def _children(worker: Worker, node: Node) -> list[Node]:
    """A node that cannot be finished has none, and its bound stays in the result."""
    try:
        return worker.process(node)
    except LpFailure as failure:
        message = f"the LP solver failed ({failure}), so part of the search stays unproven"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    except Stalled:
        pass
    return []
