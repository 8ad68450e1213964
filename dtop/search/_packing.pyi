from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices

class Packer:
    work: int
    best: list[int]
    def __init__(
        self,
        masks: NDArray[np.uint64],
        worths: Floats,
        kinds: Indices,
        ceilings: Floats,
        vehicles: Sequence[int],
        scores: Floats,
        duals: Floats,
        limits: Limits,
    ) -> None: ...
    def add_cut(self, members: Sequence[int], dual: float, bit: int) -> None: ...
    def search(
        self, *, bound: float, cutoff: float, step: float, to_beat: float, max_work: int
    ) -> None: ...
