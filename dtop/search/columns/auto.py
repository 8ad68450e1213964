"""A node as the default method solves it: price, list what is left, cut, and only then branch.

A node is *dead* once its bound is under the cutoff. To *give way* is to let the arc model and local
search catch up with their shares of the work. A `PricingEnd` says that pricing has no more columns
for the master; unless it is proven, only the heuristics say so.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from dtop.search.columns import tuning
from dtop.search.columns.branching import auto_branches
from dtop.search.columns.column_generation import ColumnGeneration
from dtop.search.columns.cuts import CutRounds
from dtop.search.columns.enumeration import Enumerator
from dtop.search.columns.plateau import Plateau
from dtop.search.columns.proving import PricingEnd, Prover
from dtop.search.columns.stopping import Stalled
from dtop.search.columns.worker import Worker
from dtop.search.context import Context
from dtop.search.local.annealer import MultiStartAnnealer
from dtop.search.node import ColumnNode
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics

# Such a function takes a worker's work so far, and a test. It runs the other searches until they
# have caught up with that work, or the test passes.
GiveWay: TypeAlias = Callable[[float, Callable[[], bool]], None]


class AutoWorker(Worker):
    """One thread's solver of nodes under `method="auto"`."""

    def __init__(
        self, context: Context, annealer: MultiStartAnnealer, max_work: float, give_way: GiveWay
    ) -> None:
        """Set up the pricers. Past `max_work`, the worker leaves its nodes unfinished."""
        super().__init__(context)
        self._annealer, self._max_work, self._give_way = annealer, max_work, give_way
        self._heuristics = [Heuristics(context, graph) for graph in context.instance.graphs]
        self._exact = [ExactPricer(context, graph) for graph in context.instance.graphs]
        self._labellers = [pricer.labellers for pricer in self._heuristics]
        self._labellers += [pricer.labellers for pricer in self._exact]
        self._enumerator = Enumerator(context, self._exact)
        self._prover = Prover(context, self._enumerator)
        self._plateau: Plateau | None = None  # if it worked on the root
        self._master_work = 0

    @property
    def labels(self) -> int:
        return sum(labellers.labels for labellers in self._labellers)

    @property
    def work(self) -> int:
        pricing = sum(labellers.work for labellers in self._labellers)
        return pricing + self._enumerator.work + self._master_work

    @property
    def _tree_work(self) -> int:
        """Return the work on nodes, without that on the plateau's lists at the root."""
        return self.work - (self._plateau.work if self._plateau else 0)

    def process(self, node: ColumnNode) -> list[ColumnNode]:
        """Give the root's lists their turn if the tree has stalled, and then solve the node.

        At the root, it also pools the routes of local search first, and keeps the best columns in
        `root_routes` afterwards.
        """
        self._pause(node)
        while self._plateau and self._plateau.is_due(node, self._tree_work):
            node.bound = min(node.bound, self._plateau.step(self._new_generation))
            self._pause(node)
        generation = self._new_generation(node)
        if node.depth:
            return self._solve(node, generation)
        generation.master.add_routes([*self.context.incumbent.routes, *self._annealer.routes])
        try:
            return self._solve(node, generation)
        finally:
            best = generation.best_routes(tuning.INHERITED_COLUMNS)
            self.root_routes = best if node.ng_sets is None else [r.elementary() for r in best]

    def _new_generation(self, node: ColumnNode) -> ColumnGeneration:
        pause = partial(self._give_way_until_dead, node)
        return ColumnGeneration(self.context, node, self._heuristics, self._exact, pause)

    def _give_way_until_dead(self, node: ColumnNode) -> None:
        """Let the other searches catch up, and stop as soon as they have pruned the node."""
        self._give_way(self.work, lambda: self.is_dead(node))

    def _pause(self, node: ColumnNode) -> None:
        """Give way to the other searches, or raise Stalled if the work allowed is spent."""
        if self.work > self._max_work and not self.is_dead(node):
            raise Stalled
        self._give_way_until_dead(node)

    def _solve(self, node: ColumnNode, generation: ColumnGeneration) -> list[ColumnNode]:
        """Price, and add cuts, until the node is pruned or must be split. Return its children.

        Each solution of the master is also rounded to plans, for the incumbent and for local
        search. The root starts the `Plateau` before its first cuts.
        """
        for pricer in self._exact:
            pricer.forget()
        self._prover.begin_node()
        cut_rounds = CutRounds(self.context, at_root=node.depth == 0)
        ending = None  # set once pricing has nothing to add to the master as it stands
        while not self.is_dead(node):
            solution = generation.solve_master()
            self._annealer.suggest(self.offer_roundings(solution))
            if self.is_dead(node):
                break
            exhausted = ending is not None and ending.is_proven and generation.stopping.is_exact
            # It survives if no more pricing of this master could bring the bound under the cutoff.
            survives = exhausted or solution.value >= self.context.incumbent.cutoff
            if survives and self.raise_penalty(generation.master, solution):
                ending = None
                continue
            if ending is not None and generation.stopping.accepts(solution.value, ending.bound):
                branches = auto_branches(solution, self.context.instance.scores)
                if survives and solution.cyclic:
                    generation.forbid_cycles_of(solution)
                elif survives and branches:
                    if node.depth == 0 and self._plateau is None:
                        self._start_plateau(node, generation, solution.value)
                    cuts = cut_rounds.next(solution, generation.master.rows)
                    generation.replace_cuts(solution, cuts)  # Idle cuts go, even if none is new.
                    if not cuts and (node.depth or ending.is_proven):
                        inherited = generation.best_routes(tuning.INHERITED_COLUMNS)
                        return self.split(node, generation.master, solution, branches, inherited)
                    if not cuts:
                        # The root's bound is reported, so it must be proven before the split.
                        self._prover.require_proof()
                elif ending.is_proven:
                    # Only the tolerance keeps the bound from pruning the node.
                    generation.stopping.tighten()
                else:
                    self._prover.require_proof()
            ending = self._run_pricing(node, generation)
        return []

    def _start_plateau(self, root: ColumnNode, generation: ColumnGeneration, value: float) -> None:
        """Create the `Plateau` from the root's master, whose LP has this `value` before any cut."""
        routes = generation.best_routes(tuning.INHERITED_COLUMNS)
        self._plateau = Plateau(self.context, self._enumerator, root, value, routes)

    def _run_pricing(self, node: ColumnNode, generation: ColumnGeneration) -> PricingEnd | None:
        """Take a few pricing steps. Return how pricing ended, or None if it has not.

        A step may be followed by a proof, which lowers the node's bound. At the root, local search
        gets the duals too. The work and the columns are counted here.
        """
        for taken in range(1 if generation.stopping.is_exact else tuning.STEPS_PER_MASTER):
            self._pause(node)
            if self.is_dead(node):
                break
            step = generation.step()
            if node.depth == 0 and (step.is_spent or taken == tuning.STEPS_PER_MASTER - 1):
                self._annealer.advise(generation.advice())
            ending = self._prover.follow(node, generation, step, self._tree_work)
            generation.allow_cycles_if_overrun()
            work, columns = generation.take_effort()
            self._master_work += work
            self.columns += columns
            if ending is not None:
                return ending
        return None
