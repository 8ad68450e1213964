"""Says what a battery pays for besides the cruise, and what is left of it at the landing."""

import math
from collections.abc import Iterator

from dtop.errors import mention
from dtop.plan.sortie import Sortie
from dtop.problem import Problem


def cost_notes(problem: Problem) -> Iterator[str]:
    """Yield the summary's lines on the power for climbs and for hovering, where there is any."""
    profile = problem.flight
    assert profile is not None
    if profile.climb_cost:
        yield f"Each metre of climb is charged as {profile.climb_cost:g} m of cruise."
    elif problem.terrain:
        yield f"Climbs count by their length alone; {mention('climb_cost')} charges their power."
    if profile.vtol and profile.hover_cost > 1:
        yield f"Each second of hovering is charged as {profile.hover_cost:g} s of cruise."
    elif profile.vtol:
        yield f"Hovering counts by its time alone; {mention('hover_cost')} charges its power."


def percent_left(sortie: Sortie) -> str:
    """Return the share of the budget that is left, rounded down so that it promises no more."""
    return f"{math.floor(round(100 * sortie.share_left, 6))}%"
