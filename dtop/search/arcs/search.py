"""The arc model's tree, searched a short step at a time on whichever threads have time."""

import threading
from collections import deque
from collections.abc import Callable, Iterator

from dtop.search.arcs import tuning
from dtop.search.arcs.first_arcs import LpStart
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.node import ArcNode
from dtop.search.arcs.strong_branching import SplitChooser
from dtop.search.arcs.worker import ArcWorker, TreeState
from dtop.search.context import Context
from dtop.search.local.starts import Guide
from dtop.search.lp import LpFailure
from dtop.search.tree import Tree


class ArcSearch:
    """The search of the tree by dives. A dive holds one worker, and any thread may resume it."""

    def __init__(
        self,
        context: Context,
        bound: float,
        suggest: Callable[[Guide], None],
        start: LpStart | None = None,
    ) -> None:
        """Start from a known `bound`, and put the arcs and the cuts of `start` in the first LP.

        `suggest` gets a way to draw routes from each LP solution.
        """
        self._context = context
        network = ArcNetwork(context.instance)
        self.tree = Tree(ArcNode(bound, network.visit_limits), context.incumbent, context.limits)
        self._shared = TreeState(context, network, self.tree, suggest, SplitChooser(network), start)
        self._workers: list[ArcWorker] = []
        self._released_work = 0
        self._slots = threading.Semaphore(tuning.MOST_WORKERS)
        self._idle: deque[ArcWorker] = deque()
        self._paused: deque[Iterator[None]] = deque()

    @property
    def work(self) -> int:
        return self._released_work + sum(worker.lp_solver.work for worker in self._workers)

    def release(self) -> None:
        """Give up the search and its memory. The tree keeps its bound."""
        self._released_work = self.work
        self._workers, self._idle, self._paused = [], deque(), deque()

    def step(self) -> bool:
        """Run a dive up to its next pause, and say whether there was one to run or to start."""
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
        """Process a node, and then a child of each node for as long as that pays.

        If the LP solver fails, the node is left without children, and the tree keeps its bound.
        """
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
        """Say whether the node has enough of the tree's gap for the dive to go on below it."""
        cutoff, bound = self._context.incumbent.cutoff, self.tree.bound
        # With a small gap a dive may finish the proof, and with a poor plan it finds a better one.
        small_gap, wide_gap = tuning.REMOTE_GAPS
        share = 1 if small_gap * bound < bound - cutoff < wide_gap * bound else tuning.DIVE_SHARE
        return node.bound - cutoff >= share * (bound - cutoff)
