from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dtop.base.arrays import Floats
from dtop.search.graph import Graph

class HillCosts:
    budget: float
    def __init__(
        self,
        graph: Graph,
        service: Floats,
        figures: NDArray[np.float32],
        slopes: tuple[float, float],
        ends: tuple[float, float],
        lap: float,
        lap_share: float,
        climb_cost: float,
    ) -> None: ...
    def used(self, visits: Sequence[int]) -> float: ...
