"""The work on one node of the arc model: fixing, its LP, and then branching."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from dtop.base import tolerances
from dtop.search.arcs import tuning
from dtop.search.arcs.branching import Split, must_enter
from dtop.search.arcs.cuts import subtour_cut
from dtop.search.arcs.first_arcs import LpStart, first_arcs
from dtop.search.arcs.model import Snapshot
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.node import ArcNode, intersection
from dtop.search.arcs.plans import rounded_routes
from dtop.search.arcs.pricing import Certificate
from dtop.search.arcs.relaxation import ArcLpSolver, Patience, SolvedRound
from dtop.search.arcs.solution import Solution
from dtop.search.arcs.strong_branching import SplitChooser
from dtop.search.context import Context
from dtop.search.local.starts import Guide
from dtop.search.lp import LpFailure
from dtop.search.tree import Tree


class BranchOrigin(NamedTuple):
    """The split and the side that made a node, with the value of its parent's LP."""

    split: Split
    side: int
    parent_value: float


@dataclass
class TreeState:
    """The state that the workers of one tree share."""

    context: Context
    network: ArcNetwork
    tree: Tree[ArcNode]
    suggest: Callable[[Guide], None]
    chooser: SplitChooser
    start: LpStart | None
    certificate: Certificate | None = None  # it holds for every open node
    root_lp: Snapshot | None = None  # where a new worker's LP starts

    def is_alone(self) -> bool:
        """Say whether the calling worker's node is the only open one."""
        return self.tree.open == 1


class ArcWorker:
    """A processor of nodes, with an LP and a store of arcs to itself."""

    def __init__(self, shared: TreeState) -> None:
        self._shared, self._incumbent = shared, shared.context.incumbent
        self.lp_solver = ArcLpSolver(shared.context, shared.network)
        self._visit_limits = shared.network.visit_limits
        self._fixed_at_gap = math.inf
        pricing, model = self.lp_solver.pricing, self.lp_solver.model
        if shared.root_lp is None:
            model.add_arcs(first_arcs(shared.network, pricing.store, shared.start))
            subtours = shared.start.subtours if shared.start else []
            model.add_forms([subtour_cut(shared.network, *subtour) for subtour in subtours])
        else:
            model.restore(shared.root_lp)

    def process(self, node: ArcNode) -> Generator[None, None, list[ArcNode]]:
        """Return the node's children, or none if its bound has been lowered under the cutoff.

        The child to dive into is last. It yields wherever the search may pause. If the LP solver
        fails, the node is tried once more from a cold start.
        """
        try:
            return (yield from self._process(node))
        except LpFailure:
            self.lp_solver.model.simplex.forget_basis()
            return (yield from self._process(node))

    def _process(self, node: ArcNode) -> Generator[None, None, list[ArcNode]]:
        """Make one attempt at `process`.

        It also teaches the pseudo-costs what the node's branch lost. If the node is the only open
        one, its LP is saved for new workers to start from.
        """
        shared, lp_solver = self._shared, self.lp_solver
        self._fix_by_reduced_profit()
        node.visit_limits = intersection(node.visit_limits, self._visit_limits)
        if lp_solver.closes(node, self._open_score(node)):
            return []
        solved = yield from lp_solver.solve(node, self._patience(), self._observe)
        if isinstance(node.origin, BranchOrigin):
            split, side, parent_value = node.origin
            value = solved.solution.value if solved else self._incumbent.cutoff
            shared.chooser.learn(split, side, parent_value - value)
        if solved is None:
            return []
        if shared.is_alone():
            shared.root_lp = lp_solver.model.snapshot()
        node.cuts, node.origin = solved.binding, None
        if solved.solution.is_whole:
            return self._beyond_plan(node, solved.solution)
        return (yield from self._split(node, solved.solution))

    def _patience(self) -> Patience:
        """Return how long to go on cutting at this node."""
        if self._shared.network.is_team:
            return tuning.TEAM_PATIENCE_ALONE if self._shared.is_alone() else tuning.TEAM_PATIENCE
        return tuning.PATIENCE_ALONE if self._shared.is_alone() else tuning.PATIENCE

    def _open_score(self, node: ArcNode) -> float:
        """Return the score of all that the node may visit, or -inf if its limits contradict."""
        lower, upper = node.visit_limits
        if (lower > upper).any():
            return -math.inf
        return math.fsum(self._shared.network.scores * upper) * (1 + tolerances.CANCELLATION)

    def _observe(self, solved: SolvedRound) -> None:
        """Offer a round's solution to local search, and keep its certificate if it is the best.

        Only a certificate of the one open node is kept. All later nodes descend from that node, so
        it holds for them too.

        Arcs and visits are then fixed by it at once.
        """
        shared, certificate = self._shared, solved.certificate
        shared.suggest(partial(rounded_routes, solved.solution))
        best = shared.certificate
        if shared.is_alone() and (best is None or certificate.bound < best.bound):
            shared.certificate = certificate
            self._fix_by_reduced_profit()

    def _fix_by_reduced_profit(self) -> None:
        """Fix arcs and visits by the shared certificate, if the gap has shrunk enough since last.

        What is fixed stays so in this worker: the certificate covers every open node, and the
        cutoff never falls.
        """
        certificate, cutoff = self._shared.certificate, self._incumbent.cutoff
        if certificate and certificate.bound - cutoff < tuning.GAP_SHRINK * self._fixed_at_gap:
            self._fixed_at_gap = certificate.bound - cutoff
            self.lp_solver.pricing.rule_out(certificate, cutoff)
            self.lp_solver.model.drop_ruled_out()
            fixed = certificate.fixed_visit_limits(cutoff)
            self._visit_limits = intersection(self._visit_limits, fixed)

    def _beyond_plan(self, node: ArcNode, solution: Solution) -> list[ArcNode]:
        """Return the child, if any, that holds the plans better than a whole solution.

        The solution has been offered as a plan, and only the LP's tolerance keeps the bound above
        it. A better plan visits some target with a score that this one does not, so the child must
        enter the set of those. If there is none, the node is closed.
        """
        network = self._shared.network
        unvisited = (solution.visits < 0.5) & (network.scores > 0) & (node.visit_limits[1] > 0)
        if not unvisited.any():
            self.lp_solver.closes(node, -math.inf)
            return []
        return [node.child(must_enter(network, np.flatnonzero(unvisited).astype(np.intc)))]

    def _split(self, node: ArcNode, solution: Solution) -> Generator[None, None, list[ArcNode]]:
        """Return the two children of the best split, with the one to dive into last."""
        chooser, cutoff = self._shared.chooser, self._incumbent.cutoff
        chosen = yield from chooser.choose(self.lp_solver.model, node, solution, cutoff)
        if chosen is None:
            raise LpFailure("its solution breaks a row")
        split, losses = chosen
        children = [node.child(branch) for branch in chooser.branches.sides(split)]
        for side, child in enumerate(children):
            child.origin = BranchOrigin(split, side, solution.value)
        # A child that seems dead goes first, while the basis is near, and leaves its twin alone.
        return children[::-1] if losses[0] >= solution.value - cutoff else children
