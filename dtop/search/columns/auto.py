"""A node as the default method solves it: price, list what is left, cut, and only then branch."""

import math

from dtop.search.columns.branching import auto_branches
from dtop.search.columns.column_generation import ColumnGeneration
from dtop.search.columns.cuts import CutRounds
from dtop.search.columns.enumeration import Enumerator
from dtop.search.columns.proof import Proof
from dtop.search.columns.worker import Stalled, Worker
from dtop.search.context import Context
from dtop.search.local.improver import Improver
from dtop.search.node import Node
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics

STEPS_PER_MASTER = 4
INHERITED_COLUMNS = 600
NEARLY_CONVERGED = 0.003  # share of the cutoff
GAP_SHRINK = 0.7  # enumeration is tried again once the gap is this share of what it was
FIRST_BOUND_WORK = 100_000_000  # the root proves a bound by then, and each time its work doubles

# One list may cost this share of the work so far, within these limits.
LIST_SHARE, LEAST_LIST_WORK, MOST_LIST_WORK = 0.6, 20_000_000, 500_000_000


class AutoWorker(Worker):
    def __init__(self, context: Context, improver: Improver, seed: int, max_work: float) -> None:
        super().__init__(context)
        self._improver, self._max_work = improver, max_work
        self._heuristics = [Heuristics(context, graph, seed) for graph in context.instance.graphs]
        self._exact = [ExactPricer(context, graph) for graph in context.instance.graphs]
        self._pricers: list[Heuristics | ExactPricer] = [*self._heuristics, *self._exact]
        self._enumerator = Enumerator(context, self._exact)
        self._master_work = 0
        self._bound_due = FIRST_BOUND_WORK
        self._listed_gap = math.inf

    @property
    def labels(self) -> int:
        return sum(pricer.labels for pricer in self._pricers)

    @property
    def work(self) -> int:
        pricing = sum(pricer.work for pricer in self._pricers)
        return pricing + self._enumerator.work + self._master_work

    def process(self, node: Node) -> list[Node]:
        self._check_work()
        generation = ColumnGeneration(self.context, node, self._heuristics, self._exact)
        if node.depth:
            return self._solve(node, generation)
        generation.master.add_routes([*self.context.incumbent.routes, *self._improver.routes])
        try:
            return self._solve(node, generation)
        finally:
            self.root_routes = generation.best_routes(INHERITED_COLUMNS)

    def _check_work(self) -> None:
        if self.work > self._max_work:
            raise Stalled

    def _solve(self, node: Node, generation: ColumnGeneration) -> list[Node]:
        incumbent = self.context.incumbent
        for pricer in self._exact:
            pricer.forget()
        self._listed_gap = math.inf
        rounds = CutRounds(self.context, at_root=node.depth == 0)
        proof, loose = None, 0
        while not self.is_dead(node):
            relaxation = generation.solve_master()
            self._improver.suggest(self.round(relaxation))
            if self.is_dead(node):
                break
            may_branch = relaxation.value >= incumbent.cutoff or (proof and generation.exacting)
            if may_branch and self.raise_penalty(generation.master, relaxation):
                proof = None
                continue
            if proof is not None and not generation.is_tight(relaxation, proof):
                loose += 1
                if loose % 3 == 0:
                    generation.demand_more()
            elif proof is not None:
                branches = auto_branches(relaxation, self.context.instance.scores)
                if may_branch and branches:
                    cuts = rounds.next(relaxation, generation.master.rows)
                    generation.replace_cuts(relaxation, cuts)
                    if not cuts:
                        best = generation.best_routes(INHERITED_COLUMNS)
                        return self.split(node, generation.master, relaxation, branches, best)
                elif generation.exacting:
                    raise Stalled
                else:
                    generation.demand_more()
            proof = self._price(node, generation)
        return []

    def _price(self, node: Node, generation: ColumnGeneration) -> Proof | None:
        """Take a few steps, and return the last proof if pricing has converged."""
        for _ in range(1 if generation.exacting else STEPS_PER_MASTER):
            self._check_work()
            self._improver.catch_up(self.work, until=lambda: self.is_dead(node))
            if self.is_dead(node):
                break
            proof = generation.step(want_bound=node.depth == 0 and self.work > self._bound_due)
            self._master_work += generation.work
            self.columns += generation.columns
            generation.work = generation.columns = 0
            if proof is not None:
                self._bound_due = max(self._bound_due, 2 * self.work)
                node.lower_bound_to(proof.bound)
                self._try_listing(node, generation, proof)
                if generation.converged:
                    return proof
        return None

    def _try_listing(self, node: Node, generation: ColumnGeneration, proof: Proof) -> None:
        cutoff = self.context.incumbent.cutoff
        unsettled = proof.bound - proof.bound_with(generation.known_worths)
        if (
            not self.is_dead(node)
            and proof.bound - cutoff < GAP_SHRINK * self._listed_gap
            and (generation.converged or unsettled < NEARLY_CONVERGED * cutoff)
        ):
            self._listed_gap = proof.bound - cutoff
            max_work = int(min(max(LIST_SHARE * self.work, LEAST_LIST_WORK), MOST_LIST_WORK))
            self._enumerator.close(node, proof, generation.known_worths, max_work)
