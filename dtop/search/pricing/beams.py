"""Beam search: heuristic labelling from each end in turn. It proves nothing."""

from itertools import cycle

import numpy as np

from dtop.search._shared_work import HelpBoard
from dtop.search.prices import PricedRoutes, Prices
from dtop.search.pricing import tuning
from dtop.search.pricing._joins import BestRoutes
from dtop.search.pricing._network import Network
from dtop.search.pricing.labellers import Labellers
from dtop.search.pricing.memory import column_rules
from dtop.search.pricing.networks import Networks


def length_rate(good_profit: float, network: Network) -> float:
    """Return what a beam charges its labels for a unit of length, when it ranks them.

    `good_profit` is the reduced profit of a good route.
    """
    return tuning.LENGTH_RATE * max(good_profit, 0) / network.budget


def in_flying_order(routes: PricedRoutes, heads: Network) -> PricedRoutes:
    """Return (reduced profit, visits) pairs in flying order, from labels that ran on `heads`."""
    return [(profit, route[::-1]) for profit, route in routes] if heads.backward else routes


class Beams:
    """A series of beams at one set of prices, from alternate ends.

    Each is steered by what the one before saw from the other end, and is joined with it.
    """

    def __init__(
        self,
        labellers: Labellers,
        networks: Networks,
        prices: Prices,
        good_profit: float,
        backward: bool,
        board: HelpBoard,
    ) -> None:
        """Prepare the series. `backward` is the direction of the first beam."""
        self._latest, self._earlier = labellers.heads, labellers.tails
        self._rules, self._board = column_rules(prices), board
        self._rate = length_rate(good_profit, networks.forward)
        usual_arcs = tuning.BEAM_ARCS + tuning.BEAM_ARCS_PER_POSE * labellers.poses_per_target
        most_arcs = int(usual_arcs * (1 + tuning.ARCS_FOR_WINDOWS * labellers.share_with_windows))
        ways = [networks.forward, networks.backward]
        if backward:
            ways.reverse()
        self._ways = cycle(way.restricted(prices.allowed, None, most_arcs) for way in ways)
        self._network, self._count = ways[0], 0  # of the latest beam, and how many have run

    def run(self, width: int, least_profit: float) -> None:
        """Run the next beam, which keeps `width` labels for each pose and slice.

        After the first, a beam drops the labels that do not promise `least_profit`.
        """
        self._latest, self._earlier = self._earlier, self._latest
        self._network, earlier = next(self._ways), self._earlier.store
        bounds = earlier.completion_bounds(tuning.STEERING_STEPS, np.inf) if self._count else None
        self._latest.run(
            self._network,
            self._rules,
            bounds=bounds,
            threshold=least_profit if self._count else -np.inf,
            width=width,
            rate=self._rate,
            board=self._board,
        )
        self._count += 1

    def best_routes(self, threshold: float, count: int) -> PricedRoutes:
        """Return up to `count` varied routes above the threshold, the best first.

        Each is (reduced profit, visits in flying order), from the latest beam and the one before.
        """
        joined = (self._earlier.store, 0.0, self._board) if self._count > 1 else ()
        best = BestRoutes(threshold, self._latest.store, *joined).varied(count)
        return in_flying_order(best, self._network)
