"""The restricted master problem of one node: set packing over the routes found so far.

The default method adds dual-optimal inequalities (DOIs; Ben Amor, Desrosiers and Valério de
Carvalho 2006), which keep each target's dual under its score.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats
from dtop.search.columns.proof import Proof
from dtop.search.columns.solution import MasterSolution, remove_excess_visits, visit_matrix
from dtop.search.context import Context
from dtop.search.graph import Column
from dtop.search.prices import Prices
from dtop.search.rows import Counts, MasterRow

Positions = NDArray[np.intp]  # of columns in the pool, or of rows
BYTES_PER_ENTRY = 40  # with the copies that a change makes, and the route's own objects


class Program(NamedTuple):
    """One LP of the master. Its columns are routes, then DOIs, then the artificial variable."""

    objective: Floats  # by column
    columns: Floats  # by column, and by each of `rows`
    rows: Positions  # of the master: the first, and those that are not empty
    doi_targets: Positions  # the target of each DOI column


class Master:
    """A pool of columns, and the LP over a choice of them. Each LP starts cold.

    The rows are one for each vehicle type, one for each target, and then those added. Every row is
    kept as "at most". One artificial variable, at a `penalty`, meets the rows that ask for at least
    something, so the LP is always feasible. In an `ordered` master, each order of visits is its own
    column. Otherwise the order does not count, and the LP has DOI columns.
    """

    def __init__(self, context: Context, rows: Sequence[MasterRow], *, ordered: bool) -> None:
        self._context, self._instance, self._ordered = context, context.instance, ordered
        self._index: dict[object, int] = {}  # each column's position, by its key
        self._charged = 0  # bytes
        self._targets = len(self._instance.scores)
        self._types = len(self._instance.graphs)
        self._base_rows = self._types + self._targets  # the rows that every node has
        self.target_rows = slice(self._types, self._base_rows)
        self._columns = np.zeros((0, self._base_rows))
        self._scores = np.zeros(0)
        self._route_types = np.zeros(0, int)
        self.routes: list[Column] = []
        self.rows: list[MasterRow] = []  # those added; `limits` and duals cover all rows
        self.limits = np.concatenate([self._instance.vehicles, np.ones(self._targets)])
        self.penalty = 2 * max(float(self._instance.scores.sum()), self._instance.top_score)
        self.add_rows(rows)

    def __del__(self) -> None:
        self._context.limits.refund(self._charged)

    def _key(self, route: Column) -> object:
        """Return what makes two routes the same column."""
        return route if self._ordered else (route.vehicle_type, *sorted(route.visits))

    def add_rows(self, rows: Sequence[MasterRow]) -> None:
        """Append rows, with their coefficients for the pooled routes."""
        added = _coefficients(rows, self.routes, self._columns[:, self.target_rows])
        self._columns = np.hstack([self._columns, added])
        self.limits = np.concatenate([self.limits, [row.sign * row.limit for row in rows]])
        self._set_rows([*self.rows, *rows])

    def drop_idle_cuts(self, duals: Floats) -> Flags:
        """Drop the cuts that have no dual, and return by old row whether it stays."""
        kept = ~self.row_flags(lambda row: row.is_cut) | (duals > 0)
        self._columns, self.limits = self._columns[:, kept], self.limits[kept]
        self._set_rows([self.rows[i] for i in np.flatnonzero(kept[self._base_rows :])])
        return kept

    def _set_rows(self, rows: list[MasterRow]) -> None:
        """Replace the list of added rows, and the arrays that describe them."""
        self.rows = rows
        self._members = visit_matrix([row.targets for row in rows], self._targets).T > 0
        self._signs = np.array([row.sign for row in rows], float)
        self._linear = np.array([row.counts is Counts.VISITS for row in rows], bool)
        self._parity = np.array([row.counts is Counts.PAIRS for row in rows], bool)

    def row_flags(self, test: Callable[[MasterRow], bool]) -> Flags:
        """Return, for every row, whether it is an added one that passes the test."""
        return np.array([False] * self._base_rows + [test(row) for row in self.rows])

    def add_routes(self, routes: Iterable[Column]) -> Positions:
        """Pool the routes that are new, and return the positions of all."""
        fresh: list[Column] = []
        positions = []
        for route in routes:
            positions.append(self._index.setdefault(self._key(route), len(self._index)))
            if positions[-1] == len(self.routes) + len(fresh):
                fresh.append(route)
        if fresh:
            vehicle_types = [route.vehicle_type for route in fresh]
            visits = visit_matrix([route.visits for route in fresh], self._targets)
            self._route_types = np.concatenate([self._route_types, vehicle_types])
            added = _coefficients(self.rows, fresh, visits)
            columns = [np.eye(self._types)[vehicle_types], visits, added]
            self.routes += fresh
            self._columns = np.vstack([self._columns, np.hstack(columns)])
            self._scores = np.concatenate([self._scores, _times(visits, self._instance.scores)])
            size = BYTES_PER_ENTRY * self._columns.size
            self._context.limits.charge(size - self._charged)
            self._charged = size
        return np.array(positions, np.intp)

    def keep(self, positions: Positions) -> None:
        """Shrink the pool to these columns."""
        self.routes = [self.routes[i] for i in positions]
        self._index = {self._key(route): i for i, route in enumerate(self.routes)}
        self._columns, self._scores = self._columns[positions], self._scores[positions]
        self._route_types = self._route_types[positions]

    def gains(self, duals: Floats) -> Floats:
        """Return what each pooled column gains: its reduced profit less its fleet row's dual."""
        return self._scores - _times(self._columns, duals)

    def best(self, duals: Floats, count: int) -> Positions:
        """Return the positions of the `count` columns that gain most, the best first."""
        return np.argsort(-self.gains(duals), kind="stable")[:count]

    def best_routes(self, duals: Floats, count: int) -> list[Column]:
        """Return the `count` routes that gain most, the best first."""
        return [self.routes[i] for i in self.best(duals, count)]

    def best_reduced_profits(self, duals: Floats) -> Floats:
        """Return, by vehicle type, the best reduced profit of a pooled route, or 0 if higher.

        A vehicle may stay on the ground, and that earns 0.
        """
        best = np.zeros(self._types)
        np.maximum.at(best, self._route_types, self.gains(duals) + duals[self._route_types])
        return best

    def proof(self, duals: Floats, prices: Prices, profit_bounds: Floats) -> Proof:
        """Return the Lagrangian bound at these duals, from pricing's bounds by vehicle type."""
        value = self.dual_value(duals) + self._cancellation(duals)
        rows = zip(self.rows, duals[self._base_rows :].tolist(), strict=True)
        cuts = {row.targets: dual for row, dual in rows if row.is_cut and dual}
        vehicles, profit_bounds = self._instance.vehicles, np.maximum(profit_bounds, 0)
        return Proof(duals[self.target_rows], cuts, prices, value, vehicles, profit_bounds)

    def _cancellation(self, duals: Floats) -> float:
        """Return the most that rounding can take off a bound.

        A row that asks for something takes off the bound what it adds to its routes. Under a high
        penalty those two are huge, and their rounding could outweigh a score's step.
        """
        asking = duals[self._base_rows :] * (self._signs < 0)
        size = float((asking * self._members.sum(axis=0)).sum())
        return tolerances.CANCELLATION * (len(self.rows) + len(self._instance.vehicle_types)) * size

    def dual_value(self, duals: Floats) -> float:
        """Return the duals times their rows' limits, without the fleet's rows.

        The Lagrangian bound is this, plus the best reduced profit for each vehicle.
        """
        return float((duals * self.limits)[self._types :].sum())

    def program(self, chosen: Positions) -> Program:
        """Return the LP over the chosen routes, the DOI columns and the artificial variable.

        A DOI column takes one visit to its target off some route, and pays back the score. The
        route that is left is no longer and breaks no cut, so the optimum stays the same, while no
        target's dual can pass its score.
        """
        visited = self._columns[chosen, self.target_rows].any(axis=0)
        doi_targets = np.zeros(0, np.intp) if self._ordered else np.flatnonzero(visited)
        doi_columns = np.zeros((len(doi_targets), len(self.limits)))
        doi_columns[np.arange(len(doi_targets)), self._types + doi_targets] = -1
        # A DOI counts against rows that ask for visits, and does not relax rows that limit them.
        doi_columns[:, self._base_rows :] = self._members[doi_targets] & (self._signs < 0)
        objective = np.concatenate([self._scores[chosen], -self._instance.scores[doi_targets]])
        columns = np.vstack([self._columns[chosen], doi_columns, np.minimum(self.limits, 0)])
        rows = np.flatnonzero(columns.any(axis=0) | (np.arange(len(self.limits)) == 0))
        objective = np.append(objective, -self.penalty)
        return Program(objective, columns.take(rows, axis=1), rows, doi_targets)

    def solve(self, chosen: Positions) -> MasterSolution:
        """Solve the LP over the chosen columns. Routes come back with their DOIs applied."""
        objective, columns, rows, doi_targets = self.program(chosen)
        duals = np.zeros(len(self.limits))
        primal, duals[rows] = self._context.solve_lp(objective, columns.T, self.limits[rows])
        used = np.flatnonzero(primal[:-1] > tolerances.LP_FEASIBILITY).tolist()
        by_route = {self.routes[chosen[i]]: primal[i] for i in used if i < len(chosen)}
        excesses = {int(doi_targets[i - len(chosen)]): primal[i] for i in used if i >= len(chosen)}
        cyclic = [route for route in by_route if len(set(route.visits)) < len(route.visits)]
        for route in cyclic:
            by_route[route.elementary()] = by_route.get(route.elementary(), 0) + by_route.pop(route)
        flows = remove_excess_visits(by_route, {} if cyclic else excesses)
        return MasterSolution(
            value=float((objective * primal).sum()),
            routes=list(flows),
            flows=np.array(list(flows.values())),
            visits=visit_matrix([route.visits for route in flows], self._targets),
            # Any duals of the right sign give a true bound, however inexact the LP was.
            duals=np.where(duals > tolerances.NO_DUAL, duals, 0),
            shortfall=float(primal[-1]),
            cyclic=cyclic,
        )

    def prices(self, duals: Floats, allowed: Flags, connectable: Flags | None = None) -> Prices:
        """Return the objective of pricing at these duals.

        Rows that count visits go into the targets' profits. Those that count pairs become parity
        rows, and those on a connection become profits on legs.
        """
        earnings = -duals[self._base_rows :] * self._signs
        profits = self._instance.scores - duals[self.target_rows]
        profits += (self._members * (earnings * self._linear)).sum(axis=1)
        largest_sum = 1 + np.abs(profits).sum() + np.abs(earnings).sum()
        grain = tolerances.PROFIT_GRAIN * 2.0 ** np.ceil(np.log2(largest_sum))
        # Whole grains add up exactly. They are rounded up, so that the bound stays a bound.
        profits, earnings = np.ceil(profits / grain) * grain, np.ceil(earnings / grain) * grain
        connections = None
        for i in np.flatnonzero(~self._linear & ~self._parity):
            if connections is None:
                connections = np.zeros((self._targets, self._targets))
            connections[self.rows[i].targets] += earnings[i]
        paid = self._parity & (earnings != 0)
        members, weights = self._members[:, paid], earnings[paid]
        return Prices(profits, allowed, members, weights, connections, connectable)


def _times(matrix: Floats, vector: Floats) -> Floats:
    """Return `matrix @ vector` without BLAS, which would start threads of its own."""
    product: Floats = np.einsum("ij,j->i", matrix, vector)
    return product


def _coefficients(rows: Sequence[MasterRow], routes: Sequence[Column], visits: Floats) -> Floats:
    """Return each route's coefficient in each row, signed as for an "at most" row.

    `visits` is the routes' matrix, by route and target.
    """
    if not rows or not routes:
        return np.zeros((len(routes), len(rows)))
    starts = np.cumsum([0, *(len(row.targets) for row in rows[:-1])])
    targets = [target for row in rows for target in row.targets]
    counted = np.add.reduceat(visits[:, targets], starts, axis=1)
    counted = np.floor(counted / [2 if row.counts is Counts.PAIRS else 1 for row in rows])
    for i, row in enumerate(rows):
        if row.counts is Counts.CONNECTION:
            counted[:, i] = [row.targets in set(pairwise(route.visits)) for route in routes]
    signed: Floats = counted * [row.sign for row in rows]
    return signed
