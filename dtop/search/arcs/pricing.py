"""What any duals prove, with every arc counted; and which arcs should enter the LP."""

import math
from typing import NamedTuple

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.search.arcs._arc_pricing import ArcPricer
from dtop.search.arcs._arc_store import ArcStore
from dtop.search.arcs._profits import Profits
from dtop.search.arcs.model import Duals
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.solution import Arcs

ENTERING_SHARE, LEAST_ENTERING = 0.5, 20  # of the poses; more need fewer rounds, on a larger LP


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
        most = LEAST_ENTERING + int(ENTERING_SHARE * len(best))
        gaining = gaining[np.argsort(-best[gaining], kind="stable")[:most]]
        entering = Arcs.between(self.store, tails[gaining], heads[gaining])
        return Certificate(bound, visit_limits, visit_profits, profits), entering

    def rule_out(self, certificate: Certificate, cutoff: float) -> None:
        """Drop the arcs with which no plan within the certificate's limits reaches the cutoff."""
        lower, upper = certificate.visit_limits
        losses = np.where(lower > 0, 0, np.maximum(-certificate.visit_profits, 0))
        self._pricer.rule_out(certificate.profits, upper > 0, losses, certificate.bound - cutoff)
