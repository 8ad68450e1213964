"""A node of the search tree, as plain data."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from dtop.graph import Flags, Visits
from dtop.search.pricing.networks import Networks
from dtop.search.proof import just_below
from dtop.search.rows import Row


@dataclass(frozen=True)
class Decision:
    """What one branch adds to its parent."""

    rows: tuple[Row, ...] = ()
    skipped: frozenset[int] = frozenset()  # targets that no route may visit
    unconnected: frozenset[tuple[int, int]] = frozenset()  # legs that no route may fly


@dataclass(eq=False)
class Node:
    bound: float  # no plan in the node scores more; lowered as proofs come in
    estimate: float  # the parent's LP value, for ordering only
    decided: Decision = Decision()
    routes: tuple[Visits, ...] = ()  # columns to start from, best first
    networks: Networks | None = None  # the arcs left to it, if some were ruled out
    depth: int = 0

    def lower_bound_to(self, bound: float) -> None:
        """The bound was proven on the node's arcs, so only for plans that keep to them."""
        if self.networks is not None:
            bound = max(bound, just_below(self.networks.holds_from))
        self.bound = min(self.bound, bound)

    def child(self, decision: Decision) -> Self:
        decided = Decision(
            self.decided.rows + decision.rows,
            self.decided.skipped | decision.skipped,
            self.decided.unconnected | decision.unconnected,
        )
        return replace(self, decided=decided, depth=self.depth + 1)

    def allowed(self, targets: int) -> Flags:
        allowed = np.ones(targets, bool)
        allowed[list(self.decided.skipped)] = False
        return allowed

    def connectable(self, targets: int) -> Flags | None:
        if not self.decided.unconnected:
            return None
        connectable = np.ones((targets, targets), bool)
        connectable[tuple(zip(*self.decided.unconnected, strict=True))] = False
        return connectable

    def legal_routes(self) -> list[Visits]:
        """The inherited routes, cut short past skipped targets, without those that may not fly."""
        skipped, unconnected = self.decided.skipped, self.decided.unconnected
        routes = [
            route if skipped.isdisjoint(route) else tuple(t for t in route if t not in skipped)
            for route in self.routes
        ]
        return [r for r in routes if r and (not unconnected or unconnected.isdisjoint(pairwise(r)))]
