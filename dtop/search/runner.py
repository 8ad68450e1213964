"""What each thread of the pool does: nodes while there are any, and other work between."""

import math
import warnings

from dtop.search.auto import AutoWorker
from dtop.search.bounds import knapsack_bound
from dtop.search.context import Context
from dtop.search.improver import Improver
from dtop.search.lp import LpFailure
from dtop.search.node import Node
from dtop.search.paper import PaperWorker
from dtop.search.pricing.networks import Networks
from dtop.search.tree import Tree
from dtop.search.worker import Stalled, Worker

PATIENCE_SECONDS = 0.05
FEWEST_IMPROVERS, TARGETS_PER_IMPROVER = 4, 20
WORK_PER_ARC = 25  # to measure it and sort it into the networks
MANY_POSES = 3000  # past this the networks take gigabytes and a proof is remote, so they wait
LEAST_LONE_WORK_PER_POSE = 20_000


class Runner:
    def __init__(self, context: Context, *, paper: bool, seed: int) -> None:
        self.context, self._seed = context, seed
        self._improver = None if paper else Improver(context, seed)
        bound = knapsack_bound(context.graph)
        self.tree = Tree(Node(bound, bound), context.incumbent, context.limits)
        self.workers: list[Worker] = []
        self._networks: Networks | None = None

    def find_first_plan(self) -> None:
        if self._improver:
            self._improver.suggest(self.context.incumbent.routes)
            self._improver.step()

    def standing(self) -> tuple[float, float]:
        """The best score, and a ceiling that equals it once it is proven best."""
        # The bound is read first: it holds only beside an incumbent at least as new.
        ceiling = self.context.incumbent.round_down(self.tree.bound)
        score = self.context.incumbent.score
        return score, max(ceiling, score)

    def is_close_enough(self) -> bool:
        return self.tree.bound < self.context.incumbent.cutoff

    def work(self, thread: int) -> None:
        worker = None
        # More threads on a small problem would only queue for the GIL.
        wanted = thread < FEWEST_IMPROVERS + len(self.context.graph.scores) // TARGETS_PER_IMPROVER
        improver = self._improver if wanted else None
        while not self.tree.exhausted:
            self.context.limits.check()
            node = self.tree.take(0 if improver else PATIENCE_SECONDS)
            if node is None:
                if improver and (improver.is_behind() or not self.context.crew.help()):
                    improver.step()
            elif node is self.tree.root and not self._prepare_root():
                self.tree.finish(node, [])
            else:
                worker = worker or self._new_worker()
                self.tree.finish(node, _children(worker, node))

    def _prepare_root(self) -> bool:
        """Build the networks, unless local search settles the matter first."""
        poses = len(self.context.graph.owner)
        if self._improver:
            reluctance = max(poses / MANY_POSES, 1) ** 3
            self._improver.catch_up(
                WORK_PER_ARC * poses**2 * reluctance, until=self.is_close_enough
            )
            if self.is_close_enough():
                return False
        try:
            self._networks = Networks.of(self.context)
        except MemoryError:
            self._improve_alone(LEAST_LONE_WORK_PER_POSE * poses)
            raise
        return True

    def _improve_alone(self, least_work: int) -> None:
        """With no room for a proof, go on for as long as the plan gets better."""
        improver = self._improver
        patience = 2 if self.context.deadline == math.inf else 10
        while improver and improver.work < max(least_work, patience * improver.work_at_last_gain):
            improver.step()

    def _new_worker(self) -> Worker:
        assert self._networks is not None
        worker: Worker
        if self._improver:
            worker = AutoWorker(self.context, self._networks, self._improver, self._seed)
        else:
            worker = PaperWorker(self.context, self._networks)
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
