"""What each thread of the pool does: nodes while there are any, and other work between."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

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
from dtop.search.sharing import Sharing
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
        self._sharing = self._improver and Sharing(context, self._improver, bound, proving=proving)
        required = Decision(
            tuple(map(must_visit, np.flatnonzero(context.instance.required).tolist()))
        )
        root = Node(bound, bound, required, tuple(routes))
        self._tree = Tree(root, context.incumbent, context.limits)
        self.workers: list[Worker] = []

    @property
    def spent(self) -> int:
        """The work of the busiest part, as `max_work` counts it."""
        return max([self._spent_aside, *(worker.work for worker in self.workers)])

    @property
    def _spent_aside(self) -> int:
        return (
            max(self._improver.work, self._sharing.arc_work)
            if self._improver and self._sharing
            else 0
        )

    @property
    def trees(self) -> list[Tree[Any]]:
        """Each covers every plan."""
        arcs = self._sharing and self._sharing.arcs
        return [self._tree, arcs.tree] if arcs else [self._tree]

    @property
    def bound(self) -> float:
        return min(tree.bound for tree in self.trees)

    @property
    def root_bound(self) -> float:
        return min(float(tree.root.bound) for tree in self.trees)

    @property
    def nodes(self) -> int:
        """The trees have one root between them."""
        first, *others = (tree.processed for tree in self.trees)
        return first + sum(max(count - 1, 0) for count in others)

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
        ceiling = self.context.incumbent.round_down(self.bound)
        return self.context.incumbent.score, ceiling

    def is_close_enough(self) -> bool:
        return self.bound < self.context.incumbent.cutoff

    def work(self, thread: int) -> None:
        worker = None
        # More threads on a small problem would only queue for the GIL.
        wanted = (
            thread < FEWEST_IMPROVERS + len(self.context.instance.scores) // TARGETS_PER_IMPROVER
        )
        improver, sharing, tree = self._improver if wanted else None, self._sharing, self._tree
        while not tree.exhausted and not self._arcs_have_ended():
            self.context.limits.check()
            node = tree.take(0 if improver else PATIENCE_SECONDS)
            if node is None:
                if (
                    improver
                    and sharing
                    and not (sharing.step_ahead() or self.context.fork_join.help())
                ):
                    improver.step()
                continue
            children = []
            try:
                if node is not tree.root or self._prepare_root():
                    worker = worker or self._new_worker()
                    children = _children(worker, node)
            except MemoryError:
                if not self._go_on_without_columns(bool(self.workers)):
                    raise
            tree.finish(node, children)

    def _arcs_have_ended(self) -> bool:
        """With a proof, or with all the work that was allowed."""
        sharing, cutoff = self._sharing, self.context.incumbent.cutoff
        return bool(sharing and (sharing.arc_bound < cutoff or sharing.arc_work > self._max_work))

    def _is_over(self) -> bool:
        return self.is_close_enough() or self._spent_aside > self._max_work

    def _give_way(self, work: float, until: Callable[[], bool]) -> None:
        assert self._sharing is not None
        self._sharing.catch_up(work, lambda: until() or self._arcs_have_ended())
        if self._arcs_have_ended():
            raise Stalled

    def _prepare_root(self) -> bool:
        """Build the networks, unless the other searches settle the matter first."""
        instance = self.context.instance
        if self._sharing and not instance.metric:
            # Labelling prunes by the triangle inequality.
            self._sharing.go_on_alone(self._is_over)
            if self._sharing.out_of_memory:
                raise MemoryError
            return False
        if self._sharing:
            work = WORK_PER_ARC * instance.poses**2 * max(instance.poses / MANY_POSES, 1) ** 3
            self._sharing.catch_up(work if self._proving else math.inf, self._is_over)
            if self._is_over():
                return False
        self._tree.root.networks = tuple(Networks.of(self.context, g) for g in instance.graphs)
        return True

    def _go_on_without_columns(self, has_begun: bool) -> bool:
        """Say whether that settles the matter."""
        if self._sharing is None:
            return False
        self._sharing.go_on_alone(self._is_over)
        if not has_begun:
            self._improve_alone(LEAST_LONE_WORK_PER_POSE * self.context.instance.poses)
        return self.is_close_enough()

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
            worker = AutoWorker(
                self.context, self._improver, self._seed, self._max_work, self._give_way
            )
        else:
            worker = PaperWorker(self.context, self._tree.root.networks)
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
