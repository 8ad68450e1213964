"""The rounds in which the prices improve."""

import numpy as np

from dtop.base._limits import Limits
from dtop.search.arcs.first_arcs import LpStart
from dtop.search.arcs.solution import Links
from dtop.search.bounds import knapsack_bound
from dtop.search.lagrangian import tuning
from dtop.search.lagrangian._choices import BestArcs
from dtop.search.lagrangian._exit_cuts import ExitCuts
from dtop.search.lagrangian._soft_flows import SoftFlows
from dtop.search.lagrangian.near_network import NearNetwork
from dtop.search.lagrangian.rounding import VisitFlows


class SoftRelaxation:
    """The prices and the cuts so far, with the bound that they prove and their flows."""

    def __init__(self, near: NearNetwork, limits: Limits) -> None:
        instance = near.whole.instance
        self._instance, self._limits = instance, limits
        self.bound = knapsack_bound(instance)
        rate = tuning.FIRST_RATE * max(self.bound, 0) / len(instance.vehicle_types)
        self.cuts = ExitCuts()
        self._choices = BestArcs(near, self.cuts, rate, limits)
        self._soft = SoftFlows(self._choices)
        self.flows = VisitFlows(instance, np.zeros(near.whole.targets), self._links())

    @property
    def work(self) -> int:
        return self._choices.work + self._soft.work + self.cuts.work

    def run_round(self, heat: float, sweeps: int, largest_set: int) -> None:
        """Take the bound of the present prices, and then improve them. `heat` is in mean scores."""
        heat *= self._instance.mean_score
        self.bound = min(self.bound, self._choices.choose(tuning.MARGIN * heat))
        self._soft.sweep(sweeps, heat)
        self.flows = VisitFlows(self._instance, self._soft.visits, self._links())
        self.cuts.separate(self.flows.links, self.flows.visits, largest_set, self._limits)

    def lp_start(self) -> LpStart:
        """Return the arcs that were last chosen, and the cuts that have a price."""
        subtours = [(targets, anchor) for targets, anchor, _ in self.cuts.priced()]
        return LpStart(self._choices.near_arcs(), subtours)

    def _links(self) -> Links:
        return Links(*self._soft.link_flows())
