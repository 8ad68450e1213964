"""A node as the paper solves it: exact column generation to the end, then a branch."""

import numpy as np

from dtop import tolerances
from dtop.graph import Floats
from dtop.search.branching import paper_branches
from dtop.search.context import Context
from dtop.search.master import Master, Positions
from dtop.search.node import Node
from dtop.search.pricing.networks import Networks
from dtop.search.pricing.paper import MAX_PATHS, PaperPricer
from dtop.search.proof import Proof
from dtop.search.rounding import pack
from dtop.search.worker import Worker


class PaperWorker(Worker):
    def __init__(self, context: Context, networks: Networks) -> None:
        super().__init__(context)
        self._pricer = PaperPricer(context.graph, networks, context.limits)

    @property
    def labels(self) -> int:
        return self._pricer.labels

    def process(self, node: Node) -> list[Node]:
        graph, incumbent = self.context.graph, self.context.incumbent
        allowed, connectable = node.allowed(len(graph.scores)), node.connectable(len(graph.scores))
        master = Master(self.context, node.decided.rows, ordered=True)
        chosen = np.unique(master.add_routes(node.legal_routes()))
        while True:
            relaxation = master.solve(chosen)
            duals = relaxation.duals
            incumbent.offer(pack(graph, relaxation.routes))
            prices = master.prices(duals, allowed, connectable)
            routes, ceiling = self._pricer.price(prices, duals[0] + incumbent.least_gain)
            proof = Proof(duals, prices, master.dual_value(duals), graph.vehicles, max(ceiling, 0))
            node.lower_bound_to(proof.bound)
            self.columns += len(routes)
            entering = np.setdiff1d(master.add_routes(routes), chosen)
            if len(entering):
                chosen = np.union1d(_thinned(chosen, master.reduced_profits(duals)), entering)
            elif self.is_dead(node):
                return []
            elif not self.raise_penalty(master, relaxation):
                branches = paper_branches(relaxation, graph.scores, master.rows)
                inherited = master.best_routes(duals, MAX_PATHS)
                return self.split(node, master, relaxation, branches, inherited)


def _thinned(chosen: Positions, reduced_profits: Floats) -> Positions:
    """Each LP starts cold, so the worst columns leave it. Those that tie with the basis stay."""
    if len(chosen) <= 2 * MAX_PATHS:
        return chosen
    gains = reduced_profits[chosen]
    least = min(np.sort(gains)[-MAX_PATHS], -tolerances.REDUCED_PROFIT)
    return chosen[gains >= least]
