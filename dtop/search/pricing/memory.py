"""What labels remember: dynamic ng-routes, and limited-memory cuts.

In an ng-route (Baldacci, Mingozzi and Roberti 2011), a label remembers a visit only while each
later stop has that target in its *ng-set*. The sets start small, and grow along the cycles of the
best routes (Roberti and Mingozzi 2014). Likewise a subset-row cut is remembered only at the targets
of its memory (Pecin, Pessoa, Poggi and Uchoa 2017), which here grows in the same way.
"""

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Flags
from dtop.search.graph import Graph, Visits
from dtop.search.prices import Prices
from dtop.search.pricing import tuning
from dtop.search.pricing._rules import LabelRules


def tight_cycles(graph: Graph, limits: Limits) -> Flags:
    """Return, by two targets, whether a label could go round and round them at next to no length.

    Such cycles must be forbidden from the start, or a pass would hardly end.
    """
    longest = tuning.TIGHT_CYCLE * graph.budget
    close: Flags = graph.least_legs_among(np.ones(graph.targets, bool)) <= longest / 2
    np.fill_diagonal(close, False)
    table, first = graph.legs.tabulate(limits), graph.first_pose
    for target in np.flatnonzero(close.any(axis=1)):
        limits.check()
        poses = slice(first[target], first[target + 1])
        round_trips = (table[poses] + table[:, poses].T).min(axis=0)
        close[target] &= np.minimum.reduceat(round_trips, first[:-1]) <= longest
    return close


def elementary_rules(prices: Prices) -> LabelRules:
    """Return rules that forget nothing, so that every route is elementary and truly priced."""
    everything = np.broadcast_to(True, (len(prices.profits), len(prices.profits)))
    return LabelRules(prices, everything, np.ones_like(prices.members))


def column_rules(prices: Prices) -> LabelRules:
    """Return the rules under which every route may be a column, and is truly priced."""
    if prices.ng_sets is None:
        return elementary_rules(prices)
    return LabelRules(prices, prices.ng_sets, np.ones_like(prices.members))


def without_banned_cycles(route: Visits, ng_sets: Flags | None) -> Visits:
    """Return the route without the repeated visits that the ng-sets ban. None bans them all."""
    if ng_sets is None or len(set(route)) == len(route):
        return tuple(dict.fromkeys(route))
    kept: list[int] = []
    last_seen: dict[int, int] = {}
    for target in route:
        if target not in last_seen or not ng_sets[kept[last_seen[target] + 1 :], target].all():
            last_seen[target] = len(kept)
            kept.append(target)
    return tuple(kept)


class DynamicMemory:
    """The ng-sets, and the memory of each parity row, that one series of DSSR passes grows.

    To forget a visit allows a cycle, and to forget a row spares its penalty. Both only raise the
    best reduced profit, so a pass with any memory gives a true upper bound. A row with a bonus is
    never forgotten.
    """

    def __init__(self, prices: Prices, ng_sets: Flags) -> None:
        """Start from a copy of `ng_sets`, where [t, u] says that u is in the ng-set of t."""
        self._prices = prices
        self._ng_sets = ng_sets.copy()
        self._row_memory = prices.members | (prices.weights > 0)

    def rules(self) -> LabelRules:
        """Return the prices and the present memory, packed for the kernels."""
        return LabelRules(self._prices, self._ng_sets, self._row_memory)

    def merge_ng_sets(self, earlier: "DynamicMemory") -> None:
        """Add the ng-sets that were grown under other prices."""
        self._ng_sets |= earlier._ng_sets

    def merge_row_memory(self, earlier: "DynamicMemory") -> None:
        """Add the memory that was grown under other prices, for the rows with the same targets."""
        rows = zip(earlier._prices.members.T, earlier._row_memory.T, strict=True)
        known = {members.tobytes(): remembered for members, remembered in rows}
        for i, members in enumerate(self._prices.members.T):
            self._row_memory[:, i] |= known.get(members.tobytes(), False)

    def grow(self, route: Visits) -> bool:
        """Grow the memory against a route that cheats, and say whether it did cheat.

        The cycles that no column may have are forbidden. If it has none, it is made to pay the
        penalties that it dodged.
        """
        had_cycles = forbid_cycles(self._ng_sets, route, len(route), self._prices.ng_sets)
        return had_cycles or self._grow_row_memory(route)

    def _grow_row_memory(self, route: Visits) -> bool:
        """Remember each row between the two visits of each pair, and say whether that is new."""
        if not len(self._prices.weights):
            return False
        stops = list(route)
        visits = self._prices.members[stops].cumsum(axis=0)
        between_pair = (visits % 2 == 1) & (visits < visits[-1])
        missing = between_pair & ~self._row_memory[stops]
        np.logical_or.at(self._row_memory, stops, missing)  # A stop may come twice.
        return bool(missing.any())


def shortest_cycle(route: Visits) -> int:
    """Return the fewest legs between two visits to one target. The route must have a cycle."""
    return min(route.index(t, i + 1) - i for i, t in enumerate(route) if t in route[i + 1 :])


def forbid_cycles(ng_sets: Flags, route: Visits, longest: int, within: Flags | None = None) -> bool:
    """Forbid the route's cycles of up to `longest` legs, and say whether it has any such.

    A repeated target joins, in place, the ng-set of each stop between its two visits. Cycles that
    the ng-sets `within` allow do not count.
    """
    if len(set(route)) == len(route):
        return False
    last_seen: dict[int, int] = {}
    has_cycles = False
    for position, target in enumerate(route):
        if target in last_seen and position - last_seen[target] <= longest:
            between = route[last_seen[target] + 1 : position]
            if within is None or within[between, target].all():
                ng_sets[between, target] = has_cycles = True
        last_seen[target] = position
    return has_cycles
