import numpy as np
from numpy.typing import NDArray

from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices

class Catalogue:
    def __init__(
        self,
        masks: NDArray[np.uint64],
        losses: Floats,
        kinds: Indices,
        scores: Floats,
        limits: Limits,
    ) -> None: ...

class Packer:
    work: int
    best: list[int]
    def __init__(self, catalogue: Catalogue, duals: Floats) -> None: ...
    def search(
        self,
        vehicles: list[int],
        *,
        ceilings: Floats,
        bound: float,
        cutoff: float,
        step: float,
        to_beat: float,
        max_work: int,
        part: int = 0,
        parts: int = 1,
    ) -> None: ...
