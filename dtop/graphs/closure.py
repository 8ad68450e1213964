"""Tables of the shortest chains of legs between all pairs, and the chains behind their entries."""

import math
from collections.abc import Iterator

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.graphs._all_pairs import shortest_chains


def closure_of(direct: Floats, limits: Limits) -> Floats:
    """Return the table of the shortest chains, where any direct leg may be beaten."""
    return shortest_chains(direct, np.ones(direct.shape, bool), np.zeros(direct.shape), limits)


def nodes_between(direct: Floats, shortest: Floats, origin: int, goal: int) -> Iterator[int]:
    """Yield the nodes that the shortest chain passes between its ends. A chain must exist."""
    passed = [origin]
    while direct[origin, goal] > shortest[origin, goal]:
        ways = direct[origin] + shortest[:, goal]
        ways[passed] = math.inf  # Equal poses would otherwise lead round in a circle.
        origin = int(ways.argmin())
        passed.append(origin)
        yield origin
