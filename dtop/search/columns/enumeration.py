"""Closes a small gap without branching, by listing every route that a better plan could use."""

from collections.abc import Sequence

import numpy as np

from dtop.base._limits import OutOfWork
from dtop.base.arrays import Floats
from dtop.search.columns.proof import Proof
from dtop.search.context import Context
from dtop.search.graph import Column
from dtop.search.node import Node, just_below
from dtop.search.packing import Duals, Listed, Packing
from dtop.search.pricing._route_list import RouteList
from dtop.search.pricing.dssr import Dssr
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.memory import elementary_rules
from dtop.search.pricing.networks import Networks

# Depths are measured down from the best route's worth.
FIRST_DEPTH = 0.03  # share of that worth; deeper closes more nodes at once, and overruns more often
# Share of that worth; at a wider gap, too few arcs go to pay for the passes.
DEEPEST_NARROWING = 0.1
GROWTH = 0.2  # the depth is taken to grow as this power of the work


class Enumerator:
    """The list grows very fast with its depth, so the depth that is affordable is learnt.

    Short of the cutoff, a list still lowers the bound, or turns up the best plan.
    """

    def __init__(self, context: Context, pricers: Sequence[ExactPricer]) -> None:
        self._context, self._pricers = context, pricers
        self._depth: float | None = None
        self.work = 0

    @property
    def _all_work(self) -> int:
        return self.work + sum(pricer.work for pricer in self._pricers)

    def close(self, node: Node, proof: Proof, known_worths: Floats, max_work: int) -> None:
        """Lower the node's bound as far as is affordable, and leave it the arcs that it needs."""
        instance, incumbent = self._context.instance, self._context.incumbent
        # The score that needs no route worth less than the best one known.
        top = proof.bound - float((proof.ceilings - known_worths).max())
        ceiling = float(proof.ceilings.max())
        depth = self._depth or FIRST_DEPTH * max(
            ceiling, (max(incumbent.score, 0) or instance.top_score) / len(instance.kinds) / 4
        )
        while node.bound >= incumbent.cutoff:
            aim = min(incumbent.step_above(top - depth), incumbent.step_below(node.bound))
            if aim - incumbent.cutoff < depth / 4:
                aim = incumbent.cutoff
            hopeless = node.depth > 0 and top - incumbent.cutoff > 2 * depth
            if hopeless or top - aim > 1.3 * depth:
                break
            begun = self._all_work
            try:
                self._search(node, proof, aim, max_work)
            except OutOfWork:
                self._depth = max(0.7 * (top - aim), depth / 2)
                return
            share = (self._all_work - begun + 1) / max_work
            tried, depth = depth, max(depth * (share < 0.5), (top - aim) * min(share**-GROWTH, 2))
            if depth < 1.2 * tried:
                break
        self._depth = 1.05 * depth
        near = proof.bound - incumbent.cutoff < DEEPEST_NARROWING * ceiling
        if near and node.bound >= incumbent.cutoff:
            try:
                self._narrow(node, proof, incumbent.cutoff, max_work)
            except OutOfWork:
                return

    def _narrow(self, node: Node, proof: Proof, aim: float, max_work: int) -> dict[int, Dssr]:
        """By kind, the arcs of plans that reach `aim`, which is not below the cutoff.

        A kind with no route in such a plan is left out.
        """
        incumbent, narrowed = self._context.incumbent, {}
        networks = list(node.networks)
        for kind, pricer in enumerate(self._pricers):
            threshold = proof.worth_needed(kind, aim) - incumbent.least_gain
            dssr = pricer.narrow(networks[kind], proof.prices, threshold, max_work // 3)
            if dssr is not None:
                narrowed[kind] = dssr
            elif threshold > 0:
                # Staying on the ground is worth too little as well.
                narrowed = {}
                break
        if not narrowed:
            node.lower_bound_to(just_below(aim))
        elif aim <= incumbent.cutoff:
            for kind, dssr in narrowed.items():
                holds_from = max(aim, networks[kind].holds_from)
                networks[kind] = Networks.narrowed(dssr.network, holds_from)
            node.networks = tuple(networks)
        return narrowed

    def _search(self, node: Node, proof: Proof, aim: float, max_work: int) -> None:
        """Find the node's best plan if it reaches `aim`, and prove that none is better."""
        narrowed = self._narrow(node, proof, aim, max_work)
        if narrowed:
            rules = elementary_rules(proof.prices)
            lists = {kind: dssr.list_routes(rules, max_work) for kind, dssr in narrowed.items()}
            self.work += sum(routes.work for routes in lists.values())
            self._pack(lists, proof, aim, max_work)
            node.lower_bound_to(just_below(max(aim, self._context.incumbent.next_score)))

    def _pack(self, lists: dict[int, RouteList], proof: Proof, aim: float, max_work: int) -> None:
        duals = Duals(proof.bound, proof.ceilings, proof.target_duals, proof.cut_duals)
        packing = Packing(self._context, _joined(lists, proof), duals)
        try:
            packing.search(aim, max_work)
        finally:
            self.work += packing.work


def _joined(lists: dict[int, RouteList], proof: Proof) -> Listed:
    worths, masks = zip(*(routes.arrays() for routes in lists.values()), strict=True)
    kinds = np.array(list(lists), np.intc).repeat([len(some) for some in worths])

    def route(index: int) -> Column:
        kind = int(kinds[index])
        return Column(kind, lists[kind].route(index - int(np.searchsorted(kinds, kind))))

    if len(lists) > 1:
        worths, masks = (np.concatenate(worths),), (np.vstack(masks),)
    return Listed(proof.prices.allowed, masks[0], worths[0], kinds, route)
