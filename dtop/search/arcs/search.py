"""The arc model's tree, searched a short step at a time on whichever threads have time."""

import threading
from collections import deque
from collections.abc import Callable, Iterator

from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.node import ArcNode
from dtop.search.arcs.worker import ArcWorker, Shared
from dtop.search.context import Context
from dtop.search.local.starts import Guide
from dtop.search.lp import LpFailure
from dtop.search.tree import Tree

# A dive goes on while the child has this share of the tree's gap. Less keeps the basis near, and
# more lowers the tree's bound sooner.
DIVE_SHARE = 0.3
NEAR_GAP, POOR_GAP = 0.015, 0.15  # between these a proof is remote, and only the bound counts
MOST_WORKERS = 8  # more would queue for the GIL, and each holds an LP


class ArcSearch:
    def __init__(self, context: Context, bound: float, suggest: Callable[[Guide], None]) -> None:
        """`suggest` gets each solution of an LP, as a way to draw routes from it."""
        self._context = context
        network = ArcNetwork(context.instance)
        self.tree = Tree(ArcNode(bound, network.visit_limits), context.incumbent, context.limits)
        self._shared = Shared(context, network, self.tree, suggest)
        self._workers: list[ArcWorker] = []
        self._released_work = 0
        self._slots = threading.Semaphore(MOST_WORKERS)
        self._idle: deque[ArcWorker] = deque()
        self._paused: deque[Iterator[None]] = deque()

    @property
    def work(self) -> int:
        return self._released_work + sum(worker.work for worker in self._workers)

    def release(self) -> None:
        """Give up the search and its memory. The tree keeps its bound."""
        self._released_work = self.work
        self._workers, self._idle, self._paused = [], deque(), deque()

    def step(self) -> bool:
        """Say whether there was anything to do."""
        try:
            dive = self._paused.pop()
        except IndexError:
            if not self._slots.acquire(blocking=False):
                return False
            if (node := self.tree.take(0)) is None:
                self._slots.release()
                return False
            dive = self._dive(node)
        for _ in dive:
            self._paused.append(dive)
            break
        return True

    def _dive(self, first: ArcNode) -> Iterator[None]:
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = ArcWorker(self._shared)
            self._workers.append(worker)
        node: ArcNode | None = first
        while node is not None:
            try:
                children = yield from worker.process(node)
            except LpFailure as failure:
                failure.warn()
                children = []
            following = children[-1] if children and self._dives_on(node) else None
            self.tree.finish(node, children, following)
            node = following
            yield
        self._idle.append(worker)
        self._slots.release()

    def _dives_on(self, node: ArcNode) -> bool:
        cutoff, bound = self._context.incumbent.cutoff, self.tree.bound
        # With a poor plan, a dive is the way to a better one.
        share = 1 if NEAR_GAP * bound < bound - cutoff < POOR_GAP * bound else DIVE_SHARE
        return node.bound - cutoff >= share * (bound - cutoff)
