"""The LP of one node, solved with rounds of new arcs and new cuts."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from dtop.search.arcs import tuning
from dtop.search.arcs._forms import Form
from dtop.search.arcs.cuts import Cuts, range_cut, route_cut
from dtop.search.arcs.model import ArcModel
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.node import ArcNode
from dtop.search.arcs.plans import whole_routes
from dtop.search.arcs.pricing import Certificate, Pricing
from dtop.search.arcs.simplex import Ended
from dtop.search.arcs.solution import Arcs, Solution
from dtop.search.context import Context
from dtop.search.graph import Column
from dtop.search.lp import LpFailure
from dtop.search.node import just_below

Patience = tuple[int, float]  # so many rounds must close this share of the gap, or cutting stops


class SolvedRound(NamedTuple):
    """The outcome of one round at a node."""

    solution: Solution
    certificate: Certificate
    binding: tuple[Form, ...]  # the forms that have a dual


class ArcLpSolver:
    """The LP of one thread, which goes from node to node with its basis."""

    def __init__(self, context: Context, network: ArcNetwork) -> None:
        self._context, self._network = context, network
        self.pricing = Pricing(network, context.limits)
        self.model = ArcModel(network, self.pricing.store, context.limits)
        self._cuts = Cuts(network, context.limits)

    @property
    def work(self) -> int:
        return self.model.work + self.pricing.work + self._cuts.work

    def closes(self, node: ArcNode, bound: float) -> bool:
        """Lower the node's bound to `bound`, and say whether that closes the node.

        Fixing has dropped plans under the cutoff, which `bound` may not cover. So the node's bound
        is never lowered further than to just under the cutoff.
        """
        cutoff = self._context.incumbent.cutoff
        node.bound = min(node.bound, max(bound, just_below(cutoff)))
        return node.bound < cutoff

    def solve(
        self, node: ArcNode, patience: Patience, observe: Callable[[SolvedRound], None]
    ) -> Generator[None, None, SolvedRound | None]:
        """Return the node's last round once it is time to branch, or None if the node is closed.

        It yields wherever the search may pause, and shows each round that is solved to the end to
        `observe`. The simplex may stop early under the cutoff, but only a certificate closes the
        node.

        Each round may lower the node's bound, narrow its limits on visits, and offer a plan to the
        incumbent. The *floor* is the value under which the simplex may stop.
        """
        model, incumbent, scores = self.model, self._context.incumbent, self._network.scores
        model.add_forms(node.cuts)
        values: list[float] = []
        trusts_floor, least_bound = True, math.inf
        while True:
            model.limit_to(node)
            ended = yield from self._optimise(incumbent.cutoff if trusts_floor else -math.inf)
            if ended is Ended.INFEASIBLE:
                if self._is_infeasible(node):
                    return None
                continue
            solution, duals = model.read_solution(), model.duals()
            certificate, entering = self.pricing.price(duals, scores, node.visit_limits)
            # Without progress, what is dropped could come back for ever.
            has_progress = certificate.bound < least_bound
            least_bound = min(least_bound, certificate.bound)
            if self.closes(node, certificate.bound):
                return None
            node.visit_limits = certificate.fixed_visit_limits(incumbent.cutoff)
            if has_progress:
                model.drop_idle()
            cuts: list[Form] = []
            if ended is Ended.UNDER_FLOOR:
                # With no arc to add, the simplex stopped a tolerance too soon.
                trusts_floor = len(entering.tails) > 0
            else:
                solved = SolvedRound(solution, certificate, tuple(duals.forms))
                observe(solved)
                values.append(solution.value)
                entering, cuts = self._next_round(solved, entering, values, patience)
                if self.closes(node, node.bound):
                    return None
                if not (len(entering.tails) or cuts):
                    return solved
            model.add_arcs(entering)
            model.add_forms(cuts)
            yield

    def _optimise(self, floor: float) -> Generator[None, None, Ended]:
        """Run the simplex until it ends or falls under `floor`, and yield between its slices."""
        simplex = self.model.simplex
        while (ended := simplex.run(simplex.slice_iterations, floor)) is Ended.PAUSED:
            yield
        return ended

    def _is_infeasible(self, node: ArcNode) -> bool:
        """Close the node if the LP's ray proves it empty, and say so. Otherwise add arcs.

        With no scores every plan scores 0, so a bound under 0 leaves no plan.
        """
        no_scores = 0 * self._network.scores
        certificate, entering = self.pricing.price(self.model.ray(), no_scores, node.visit_limits)
        if certificate.bound < 0:
            return self.closes(node, -math.inf)
        if not len(entering.tails):
            raise LpFailure("its proof of infeasibility does not hold")
        self.model.add_arcs(entering)
        return False

    def _next_round(
        self, solved: SolvedRound, entering: Arcs, values: list[float], patience: Patience
    ) -> tuple[Arcs, list[Form]]:
        """Return the arcs and the cuts to add. If there are neither, it is time to branch.

        `values` has the LP's value in each round so far.

        The routes of a whole solution with no subtour are offered to the incumbent.
        """
        solution, bound = solved.solution, solved.certificate.bound
        if solution.is_whole:
            subtours = self._cuts.subtours(solution)
            return entering, subtours if subtours else self._take_plan(solution)
        rounds, share = patience
        enough = share * min(bound - self._context.incumbent.cutoff, tuning.WIDEST_GAP * bound)
        is_priced = bound - solution.value < enough
        recent = values[-1 - rounds :]
        has_tailed_off = len(recent) > rounds and abs(recent[0] - recent[-1]) < enough
        cuts = [] if is_priced and has_tailed_off else self._cuts.violated_by(solution)
        return (entering.select(slice(0)) if is_priced and not cuts else entering), cuts

    def _take_plan(self, solution: Solution) -> list[Form]:
        """Offer the routes of a whole solution that fit, and return cuts against the others."""
        graphs, plan, cuts = self._context.instance.graphs, [], []
        for vehicle_type, visits in whole_routes(solution):
            length, visits = graphs[vehicle_type].better_way(visits)
            if length <= graphs[vehicle_type].budget:
                plan.append(Column(vehicle_type, visits))
            else:
                cuts.append(route_cut(self._network, Column(vehicle_type, visits)))
                cuts.append(range_cut(self._network, vehicle_type, np.array(visits, np.intc)))
        self._context.incumbent.offer(plan)
        return cuts + self._cuts.late_paths(solution) if cuts else []
