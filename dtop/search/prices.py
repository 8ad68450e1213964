"""The objective of the pricing problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self, TypeAlias

import numpy as np

from dtop.base.arrays import Flags, Floats
from dtop.search.graph import Visits

PricedRoutes: TypeAlias = list[tuple[float, Visits]]  # each route with its reduced profit


@dataclass(frozen=True, eq=False)
class Prices:
    """What each part of a route adds to its reduced profit, and where routes may go.

    A route's *reduced profit* is its score less its duals in every row of the master but the
    fleet's. A *parity row* counts every second visit to its targets. It is a subset-row cut or a
    Ryan-Foster branch, and its weight is a penalty if negative and a bonus if positive.
    """

    profits: Floats  # by target: the reduced profit of a visit
    allowed: Flags  # by target: whether a route may visit it
    members: Flags  # by target and parity row: whether the row counts it
    weights: Floats  # by parity row: what every second visit earns
    connections: Floats | None = None  # by two targets: what a leg between them earns
    connectable: Flags | None = None  # by two targets: whether that leg may be flown; None if all
    ng_sets: Flags | None = None  # with these, a column may repeat what they forget

    @classmethod
    def plain(cls, profits: Floats, allowed: Flags | None = None) -> Self:
        """Return prices with profits on targets alone. By default all targets are allowed."""
        count = len(profits)
        allowed = np.ones(count, bool) if allowed is None else allowed
        return cls(profits, allowed, np.zeros((count, 0), bool), np.zeros(0))

    def reduced_profits(self, routes: Sequence[Visits]) -> Floats:
        """Return each route's reduced profit, without what its connections earn.

        No route may be empty.
        """
        if not routes:
            return np.zeros(0)
        stops = np.fromiter(chain.from_iterable(routes), np.intp)
        firsts = np.cumsum([0, *map(len, routes[:-1])])
        reduced_profits = np.add.reduceat(self.profits[stops], firsts)
        if len(self.weights):
            visits = np.add.reduceat(self.members[stops], firsts, dtype=np.intc)
            reduced_profits += (visits // 2 * self.weights).sum(axis=1)
        return reduced_profits

    def best_bonuses(self) -> Floats:
        """Return, by target, the most that the parity rows can pay for a visit."""
        bonuses: Floats = (self.members * np.maximum(self.weights, 0)).sum(axis=1)
        return bonuses

    def useful_targets(self) -> Flags:
        """Return, by target, whether it is allowed and a best route may need it.

        To take a target off a route never lengthens it, and never adds a penalty. So a target with
        no profit is needed only for a bonus, or for the sake of a connection that earns or is
        forbidden.
        """
        if self.connections is not None or self.connectable is not None:
            return self.allowed
        return self.allowed & (self.profits + self.best_bonuses() > 0)
