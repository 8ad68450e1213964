"""The problem as the search sees it: targets, their poses and leg lengths, and no geometry."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from dtop._legs import Legs

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intc]
Visits: TypeAlias = tuple[int, ...]  # a route's targets, in flying order


@dataclass(frozen=True, eq=False)
class Graph:
    """Lengths obey the triangle inequality, and each target can be reached by a route of its own.

    The start and the end have no poses here: `from_start` and `to_end` take their best heading.
    """

    scores: Floats  # by target; positive
    vehicles: int
    budget: float
    first_pose: Indices  # target t owns poses first_pose[t] to first_pose[t + 1] - 1
    owner: Indices  # by pose
    from_start: Floats  # by pose
    to_end: Floats  # by pose
    legs: Legs
    least_legs: Floats  # by two targets: no leg between them is shorter
    least_legs_exact: bool  # each target has one pose, and `least_legs` are the legs
    neighbours: Indices  # by target: itself, then the nearest others

    def score(self, route: Visits) -> float:
        return float(self.scores[list(route)].sum())
