import numpy as np
from numpy.typing import NDArray

from dtop._limits import Limits
from dtop.graph import Floats

class Packer:
    work: int
    best: list[int]
    def __init__(
        self,
        masks: NDArray[np.uint64],
        losses: Floats,
        scores: Floats,
        duals: Floats,
        limits: Limits,
    ) -> None: ...
    def search(
        self,
        vehicles: int,
        *,
        idle_loss: float,
        bound: float,
        cutoff: float,
        step: float,
        to_beat: float,
        max_work: int,
        part: int = 0,
        parts: int = 1,
    ) -> None: ...
