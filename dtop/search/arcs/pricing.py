"""What any duals prove, with every arc counted; and which arcs should enter the LP."""

import math
from typing import NamedTuple

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.search.arcs._arc_pricing import ArcPricer
from dtop.search.arcs._arc_store import ArcStore
from dtop.search.arcs._profits import Profits
from dtop.search.arcs.model import Duals
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.solution import Arcs

FIRST_NEIGHBOURS = 6
FIRST_ARCS = 3  # at each pose
ENTERING_SHARE = 0.5


class Certificate(NamedTuple):
    """No plan within the limits scores more than `bound`, less what it loses on each choice."""

    bound: float
    visit_limits: Floats
    visit_profits: Floats  # by place
    profits: Profits

    def limits_for(self, cutoff: float) -> Floats:
        """The visits that a plan may make if it is to reach the cutoff."""
        (lower, upper), profits = self.visit_limits, self.visit_profits
        decided = np.abs(profits) > self.bound - cutoff
        return np.array(
            [
                np.where(decided & (profits > 0), upper, lower),
                np.where(decided & (profits < 0), lower, upper),
            ]
        )


class Pricing:
    def __init__(self, network: ArcNetwork, limits: Limits) -> None:
        self._network = network
        self.store = ArcStore(network, limits)
        self._pricer = ArcPricer(network, self.store)

    @property
    def work(self) -> int:
        return self.store.work + self._pricer.work

    def price(self, duals: Duals, scores: Floats, visit_limits: Floats) -> tuple[Certificate, Arcs]:
        """The Lagrangian bound, with each variable at its best limit; and the arcs to enter."""
        network, profits = self._network, Profits(self._network, duals)
        in_lp, by_place, best, tails, heads = self._pricer.price(profits, visit_limits[1] > 0)
        visit_profits = scores + profits.visits + by_place
        size = profits.size + abs(duals.constant) + in_lp + float(np.abs(visit_profits).sum())
        rounding = tolerances.CANCELLATION * (network.places + len(duals.forms)) * size
        visits = float((visit_profits * visit_limits).max(axis=0).sum())
        bound = duals.constant + in_lp + visits + rounding
        if math.isnan(bound):
            bound = math.inf
        gaining = np.flatnonzero(best > tolerances.REDUCED_PROFIT)
        most = 20 + int(ENTERING_SHARE * len(best))
        gaining = gaining[np.argsort(-best[gaining], kind="stable")[:most]]
        entering = self.arcs_between(tails[gaining], heads[gaining])
        return Certificate(bound, visit_limits, visit_profits, profits), entering

    def rule_out(self, certificate: Certificate, cutoff: float) -> None:
        """Drop the arcs with which no plan within the certificate's limits reaches the cutoff."""
        lower, upper = certificate.visit_limits
        losses = np.where(lower > 0, 0, np.maximum(-certificate.visit_profits, 0))
        self._pricer.rule_out(certificate.profits, upper > 0, losses, certificate.bound - cutoff)

    def arcs_between(self, tails: Indices, heads: Indices) -> Arcs:
        """Once each, and without those that are ruled out."""
        if len(tails):
            once = np.unique(tails.astype(np.int64) << 32 | heads, return_index=True)[1]
            tails, heads = tails[once], heads[once]
        arcs = Arcs(tails, heads, self.store.lengths_of(tails, heads))
        return arcs.chosen(np.isfinite(arcs.lengths))

    def first_arcs(self) -> Arcs:
        """The shortest few at each pose, from near neighbours and the depot."""
        network = self._network
        parts = [self._near_arcs(kind) for kind in range(network.kinds)]
        return self.arcs_between(*map(np.concatenate, zip(*parts, strict=True)))

    def _near_arcs(self, kind: int) -> tuple[Indices, Indices]:
        network, graph = self._network, self._network.instance.graphs[kind]
        near = graph.neighbours[:, 1 : 1 + FIRST_NEIGHBOURS]
        targets = np.arange(network.targets)
        depot_legs = np.minimum.reduceat(graph.from_start, graph.first_pose[:-1])
        first = np.argsort(depot_legs, kind="stable")[: FIRST_NEIGHBOURS + 2 * graph.vehicles]
        depot_legs = np.minimum.reduceat(graph.to_end, graph.first_pose[:-1])
        last = np.argsort(depot_legs, kind="stable")[: FIRST_NEIGHBOURS + 2 * graph.vehicles]
        ends = np.append(first, last)
        ones = np.append(targets.repeat(near.shape[1]), ends)
        others = np.append(near.ravel(), np.full(len(ends), network.targets))
        pairs = np.unique([np.maximum(ones, others), np.minimum(ones, others)], axis=1)
        if not network.folded[kind]:
            pairs = np.hstack([pairs, pairs[::-1]])
        tails, heads = _all_arcs(network, pairs + kind * (network.targets + 1))
        lengths = self.store.lengths_of(tails, heads)
        at_depot = np.maximum(tails, heads) == network.depots[kind]
        if network.folded[kind]:
            ports, arc = np.append(tails, network.mirror[heads]), np.tile(np.arange(len(tails)), 2)
        else:
            ports, arc = np.append(tails, ~heads), np.tile(np.arange(len(tails)), 2)
        order = np.lexsort((lengths[arc], ports))
        rank = np.arange(len(order)) - np.searchsorted(ports[order], ports[order])
        kept = np.append(arc[order[rank < FIRST_ARCS]], np.flatnonzero(at_depot))
        return tails[kept], heads[kept]


def _all_arcs(network: ArcNetwork, sites: Indices) -> tuple[Indices, Indices]:
    """The tails and the heads of the arcs from each site in one row to that in the other."""
    firsts, sizes = network.first_pose[sites], np.diff(network.first_pose)[sites]
    counts = sizes[0] * sizes[1]
    pair = np.arange(len(counts)).repeat(counts)
    within = np.divmod(np.arange(len(pair)) - (counts.cumsum() - counts)[pair], sizes[1, pair])
    tails, heads = (firsts[:, pair] + within).astype(np.intc)
    return tails, heads
