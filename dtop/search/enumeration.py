"""Closes a small gap without branching, by listing every route that a better plan could use."""

import numpy as np

from dtop._limits import OutOfWork
from dtop._packing import Packer
from dtop.search.context import Context
from dtop.search.node import Node
from dtop.search.pricing.dssr import Dssr
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.memory import elementary_rules
from dtop.search.pricing.networks import Networks
from dtop.search.proof import Proof, just_below

# Depths are measured down from the best route's worth.
FIRST_DEPTH = 0.03  # share of that worth
DEEPEST_NARROWING = 0.1
GROWTH = 0.2  # the depth is taken to grow as this power of the work


class Enumerator:
    """The list grows very fast with its depth, so the depth that is affordable is learnt.

    Short of the cutoff, a list still lowers the bound, or turns up the best plan.
    """

    def __init__(self, context: Context, exact: ExactPricer) -> None:
        self._context, self._exact = context, exact
        self._depth: float | None = None
        self.work = 0

    def close(
        self, node: Node, networks: Networks, proof: Proof, known_worth: float, max_work: int
    ) -> Networks:
        """Lower the node's bound as far as is affordable, and return the arcs that it needs."""
        incumbent = self._context.incumbent
        node.networks = networks
        # The score that needs no route worth less than the best one known.
        top = proof.bound - (proof.ceiling - known_worth)
        depth = self._depth or FIRST_DEPTH * max(
            proof.ceiling, incumbent.score / proof.vehicles / 4
        )
        while node.bound >= incumbent.cutoff:
            aim = min(incumbent.step_above(top - depth), incumbent.step_below(node.bound))
            if aim - incumbent.cutoff < depth / 4:
                aim = incumbent.cutoff
            hopeless = node.depth > 0 and top - incumbent.cutoff > 2 * depth
            if hopeless or top - aim > 1.3 * depth:
                break
            begun = self.work + self._exact.labellers.work
            try:
                self._search(node, proof, aim, max_work)
            except OutOfWork:
                self._depth = max(0.7 * (top - aim), depth / 2)
                return node.networks
            share = (self.work + self._exact.labellers.work - begun + 1) / max_work
            tried, depth = depth, max(depth * (share < 0.5), (top - aim) * min(share**-GROWTH, 2))
            if depth < 1.2 * tried:
                break
        self._depth = 1.05 * depth
        if node.bound - incumbent.cutoff >= 0 and (
            proof.bound - incumbent.cutoff < DEEPEST_NARROWING * proof.ceiling
        ):
            try:
                self._narrow(node, proof, incumbent.cutoff, max_work)
            except OutOfWork:
                return node.networks
        return node.networks

    def _narrow(self, node: Node, proof: Proof, aim: float, max_work: int) -> Dssr | None:
        """Find the arcs of plans that reach `aim`, which is not below the cutoff."""
        assert node.networks is not None
        incumbent = self._context.incumbent
        threshold = proof.worth_needed(aim) - incumbent.least_gain
        dssr = self._exact.narrow(node.networks, proof.prices, threshold, max_work // 3)
        if dssr is None:
            node.lower_bound_to(just_below(aim))
        elif aim <= incumbent.cutoff:
            node.networks = Networks.narrowed(dssr.network, max(aim, node.networks.holds_from))
        return dssr

    def _search(self, node: Node, proof: Proof, aim: float, max_work: int) -> None:
        """Find the node's best plan if it reaches `aim`, and prove that none is better."""
        graph, incumbent = self._context.graph, self._context.incumbent
        dssr = self._narrow(node, proof, aim, max_work)
        if dssr is None:
            return
        routes = dssr.list_routes(elementary_rules(proof.prices), max_work)
        worths, masks = routes.arrays()
        order = np.argsort(-worths)
        targets = np.flatnonzero(proof.prices.allowed)
        masks, losses, margin = masks[order], proof.ceiling - worths[order], incumbent.least_gain
        self.work += routes.work

        def pack(part: int) -> None:
            scores, duals = graph.scores[targets], proof.duals[1 + targets]
            packer = Packer(masks, losses, scores, duals, self._context.limits)
            try:
                packer.search(
                    proof.vehicles,
                    idle_loss=proof.ceiling,
                    bound=proof.bound,
                    cutoff=max(aim, incumbent.next_score) - margin,
                    step=max(incumbent.least_improvement - 2 * margin, 0),
                    to_beat=incumbent.score,
                    max_work=max_work // 2,
                    part=part,
                    parts=2,
                )
            finally:
                self.work += packer.work
                incumbent.offer([routes.route(order[i]) for i in packer.best])

        self._context.crew.both(lambda: pack(0), lambda: pack(1))
        node.lower_bound_to(just_below(max(aim, incumbent.next_score)))
