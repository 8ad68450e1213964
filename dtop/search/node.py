"""A node of the branch-and-price tree, as plain data."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from dtop.base.arrays import Flags
from dtop.search.graph import Column
from dtop.search.pricing.networks import Networks
from dtop.search.rows import MasterRow


@dataclass(frozen=True)
class Decision:
    """The restrictions that one branch adds, or that all the branches above a node have added."""

    rows: tuple[MasterRow, ...] = ()  # for the master
    forbidden_targets: frozenset[int] = frozenset()
    forbidden_legs: frozenset[tuple[int, int]] = frozenset()  # (from, to), as targets


@dataclass(eq=False)
class ColumnNode:
    """The plans that obey some branching decisions, and what is known about them."""

    bound: float  # no plan in the node scores more; lowered as proofs come in
    estimate: float  # the parent's LP value, for ordering only
    decided: Decision = Decision()  # with the cuts that it inherits
    routes: tuple[Column, ...] = ()  # columns to start from, best first
    networks: tuple[Networks, ...] = ()  # by vehicle type: the arcs that fixing has left
    depth: int = 0
    ng_sets: Flags | None = None  # if its columns may have cycles; never changed in place

    @property
    def size(self) -> int:
        """Return roughly the bytes that it takes. It shares most routes with other nodes."""
        return 1000 + 100 * len(self.routes)

    def lower_bound_to(self, bound: float) -> None:
        """Tighten the node's upper bound with one that was proven on the node's arcs.

        That proof says nothing of plans that need an arc which was fixed away. They all score under
        `holds_from`, so the bound goes no lower than just under that.
        """
        for networks in self.networks:
            bound = max(bound, just_below(networks.holds_from))
        self.bound = min(self.bound, bound)

    def child(self, decision: Decision) -> Self:
        """Return a copy that is one level deeper, with this decision added."""
        rows = self.decided.rows + decision.rows
        targets = self.decided.forbidden_targets | decision.forbidden_targets
        legs = self.decided.forbidden_legs | decision.forbidden_legs
        return replace(self, decided=Decision(rows, targets, legs), depth=self.depth + 1)

    def allowed(self, reachable: Flags) -> Flags:
        """Return, by target, whether it is in reach and no branch forbids it."""
        allowed = reachable.copy()
        allowed[list(self.decided.forbidden_targets)] = False
        return allowed

    def connectable(self, targets: int) -> Flags | None:
        """Return, by two targets, whether the leg between them may be flown; None if all may.

        `targets` is their number.
        """
        if not self.decided.forbidden_legs:
            return None
        connectable = np.ones((targets, targets), bool)
        connectable[tuple(zip(*self.decided.forbidden_legs, strict=True))] = False
        return connectable

    def legal_routes(self) -> list[Column]:
        """Return the inherited routes that the node allows.

        Forbidden targets are taken off a route, which never lengthens it. A route that then is
        empty, or has a forbidden leg, is dropped.
        """
        forbidden, legal = self.decided.forbidden_targets, []
        for route in self.routes:
            if not forbidden.isdisjoint(route.visits):
                route = route.without(forbidden)
            if route.visits and self.decided.forbidden_legs.isdisjoint(pairwise(route.visits)):
                legal.append(route)
        return legal


def just_below(score: float) -> float:
    """Return the next float under a score: the bound of a node in which no plan reaches it."""
    return math.nextafter(score, -math.inf)
