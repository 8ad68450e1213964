"""Says what is left of a battery at the landing."""

import math

from dtop.plan.sortie import Sortie


def percent_left(sortie: Sortie) -> str:
    """Return the share of the budget that is left, rounded down so that it promises no more."""
    return f"{math.floor(round(100 * sortie.share_left, 6))}%"
