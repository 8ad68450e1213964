"""The open nodes, and the bound that they leave."""

import heapq
import itertools
import math
import threading

from dtop.base._limits import Limits
from dtop.search.incumbent import Incumbent
from dtop.search.node import Node


class Tree:
    """Every plan is in a waiting, a running or a closed node, and under that node's bound."""

    def __init__(self, root: Node, incumbent: Incumbent, limits: Limits) -> None:
        self._incumbent, self._limits = incumbent, limits
        self._changed = threading.Condition()
        self._order = itertools.count()
        self._waiting: list[tuple[float, int, int, Node]] = []
        self._running: set[Node] = set()
        self._closed_bound = -math.inf
        self.root = root
        self.processed = 0
        self.max_running = 0
        self._push(root)

    @property
    def exhausted(self) -> bool:
        with self._changed:
            return not self._waiting and not self._running

    @property
    def bound(self) -> float:
        with self._changed:
            bounds = [entry[-1].bound for entry in self._waiting]
            return max([self._closed_bound, *bounds, *(node.bound for node in self._running)])

    def take(self, patience: float) -> Node | None:
        """The most promising node that is still alive. It counts as open until `finish`."""
        with self._changed:
            if patience and self._running and not self._waiting:
                self._changed.wait(patience)
            while self._waiting:
                node = heapq.heappop(self._waiting)[-1]
                self._limits.refund(_size(node))
                if node.bound >= self._incumbent.cutoff:
                    self._running.add(node)
                    self.processed += 1
                    self.max_running = max(self.max_running, len(self._running))
                    return node
                self._closed_bound = max(self._closed_bound, node.bound)
            return None

    def finish(self, node: Node, children: list[Node]) -> None:
        """A node with no children leaves its bound behind, whatever the reason for closing it."""
        with self._changed:
            for child in children:
                self._push(child)
            if not children:
                self._closed_bound = max(self._closed_bound, node.bound)
            self._running.remove(node)
            self._changed.notify_all()

    def _push(self, node: Node) -> None:
        self._limits.charge(_size(node))
        heapq.heappush(self._waiting, (-node.estimate, -node.depth, next(self._order), node))


def _size(node: Node) -> int:
    """Rough bytes. Most of its routes are shared with other nodes."""
    return 1000 + 100 * len(node.routes)
