"""A node as the default method solves it: price, list what is left, cut, and only then branch."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from dtop.search.columns.branching import auto_branches
from dtop.search.columns.column_generation import ColumnGeneration, Step
from dtop.search.columns.cuts import CutRounds
from dtop.search.columns.enumeration import Enumerator
from dtop.search.columns.proof import Proof
from dtop.search.columns.relaxation import Relaxation
from dtop.search.columns.stopping import Stalled
from dtop.search.columns.worker import Worker
from dtop.search.context import Context
from dtop.search.local.improver import Improver
from dtop.search.node import Node
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics

STEPS_PER_MASTER = 4  # more spare the LP, and steer pricing by an older value of it
INHERITED_COLUMNS = 600  # more give a child a warmer start, and make each open node larger
# The root proves a bound by then, and each time its work doubles. Sooner helps a run that is
# stopped early, and costs the others an exact pass at poor duals.
FIRST_BOUND_WORK = 100_000_000

# Enumeration may close a node without branching, and is wasted where the list grows too long.
NEARLY_CONVERGED = 0.003  # share of the cutoff; it begins once the bound can fall no more than this
GAP_SHRINK = 0.7  # it is tried again once the gap is this share of what it was
LIST_SHARE, LEAST_LIST_WORK, MOST_LIST_WORK = 0.6, 20_000_000, 500_000_000  # of the work so far

# Lets other work catch up with so much of a worker's, or until a condition holds.
GiveWay: TypeAlias = Callable[[float, Callable[[], bool]], None]


class AutoWorker(Worker):
    def __init__(
        self, context: Context, improver: Improver, max_work: float, give_way: GiveWay
    ) -> None:
        super().__init__(context)
        self._improver, self._max_work, self._give_way = improver, max_work, give_way
        self._heuristics = [Heuristics(context, graph) for graph in context.instance.graphs]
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
        pause = partial(self._pause, node)
        generation = ColumnGeneration(self.context, node, self._heuristics, self._exact, pause)
        if node.depth:
            return self._solve(node, generation)
        generation.master.add_routes([*self.context.incumbent.routes, *self._improver.routes])
        try:
            return self._solve(node, generation)
        finally:
            self.root_routes = generation.best_routes(INHERITED_COLUMNS)

    def _pause(self, node: Node) -> None:
        self._give_way(self.work, lambda: self.is_dead(node))

    def _check_work(self) -> None:
        if self.work > self._max_work:
            raise Stalled

    def _solve(self, node: Node, generation: ColumnGeneration) -> list[Node]:
        for pricer in self._exact:
            pricer.forget()
        self._listed_gap = math.inf
        cut_rounds = CutRounds(self.context, at_root=node.depth == 0)
        proof = None  # the last one, if column generation converged
        while not self.is_dead(node):
            relaxation = generation.solve_master()
            self._improver.suggest(self.round(relaxation))
            if node.depth == 0 and self.columns:
                self._improver.advise(generation.advice())
            if self.is_dead(node):
                break
            survives = self._survives_pricing(generation, relaxation, proof)
            if survives and self.raise_penalty(generation.master, relaxation):
                proof = None
                continue
            if proof is not None and generation.stopping.accepts(relaxation.value, proof.bound):
                branches = auto_branches(relaxation, self.context.instance.scores)
                if not (survives and branches):
                    # Only the tolerance keeps the bound from pruning the node.
                    generation.stopping.tighten()
                elif not self._separate_cuts(generation, relaxation, cut_rounds):
                    inherited = generation.best_routes(INHERITED_COLUMNS)
                    return self.split(node, generation.master, relaxation, branches, inherited)
            proof = self._generate_columns(node, generation)
        return []

    def _survives_pricing(
        self, generation: ColumnGeneration, relaxation: Relaxation, proof: Proof | None
    ) -> bool:
        """Whether no more pricing of this master could bring the bound under the cutoff."""
        exhausted = proof is not None and generation.stopping.is_exact
        return exhausted or relaxation.value >= self.context.incumbent.cutoff

    def _separate_cuts(
        self, generation: ColumnGeneration, relaxation: Relaxation, cut_rounds: CutRounds
    ) -> bool:
        cuts = cut_rounds.next(relaxation, generation.master.rows)
        generation.replace_cuts(relaxation, cuts)
        return bool(cuts)

    def _generate_columns(self, node: Node, generation: ColumnGeneration) -> Proof | None:
        """Take a few steps, and return the last proof if pricing has converged."""
        for _ in range(1 if generation.stopping.is_exact else STEPS_PER_MASTER):
            self._check_work()
            self._pause(node)
            if self.is_dead(node):
                break
            step = generation.step(want_bound=node.depth == 0 and self.work > self._bound_due)
            work, columns = generation.take_effort()
            self._master_work += work
            self.columns += columns
            if step.proof is not None:
                self._bound_due = max(self._bound_due, 2 * self.work)
                node.lower_bound_to(step.proof.bound)
                self._enumerate(node, step.proof, step)
                if step.converged:
                    return step.proof
        return None

    def _enumerate(self, node: Node, proof: Proof, step: Step) -> None:
        cutoff = self.context.incumbent.cutoff
        unsettled = proof.bound - proof.bound_with(step.known_worths)
        if (
            not self.is_dead(node)
            and proof.bound - cutoff < GAP_SHRINK * self._listed_gap
            and (step.converged or unsettled < NEARLY_CONVERGED * cutoff)
        ):
            self._listed_gap = proof.bound - cutoff
            max_work = int(min(max(LIST_SHARE * self.work, LEAST_LIST_WORK), MOST_LIST_WORK))
            self._enumerator.close(node, proof, step.known_worths, max_work)
