import numpy as np
from numpy.typing import NDArray

from dtop.base._limits import Limits
from dtop.base.arrays import Flags
from dtop.search.graph import Graph

class Network:
    backward: bool
    budget: float
    poses: int
    def __init__(self, graph: Graph, backward: bool, limits: Limits) -> None: ...
    def __len__(self) -> int: ...
    def restricted(
        self, allowed: Flags, connectable: Flags | None = None, nearest: int = ...
    ) -> Network: ...
    def reversed(self, kept: NDArray[np.uint8] | None = None) -> Network: ...
