"""The Lagrangian bound: the only way in which pricing lowers a node's bound."""

import math
from dataclasses import dataclass

from dtop.graph import Floats
from dtop.search.pricing.prices import Prices


@dataclass(frozen=True, eq=False)
class Proof:
    """It holds for any duals that are not negative, whether or not they solve the master."""

    duals: Floats
    prices: Prices
    dual_value: float  # the duals times their rows' limits, without the fleet's
    vehicles: int
    ceiling: float  # no route is worth more, and it is not negative

    @property
    def bound(self) -> float:
        return self.dual_value + self.vehicles * self.ceiling

    def worth_needed(self, score: float) -> float:
        """A plan cannot reach this score with a route that is worth less."""
        return self.ceiling - (self.bound - score)


def just_below(score: float) -> float:
    """The bound of a node in which no plan reaches this score."""
    return math.nextafter(score, -math.inf)
