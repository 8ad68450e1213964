import numpy as np
from numpy.typing import NDArray

from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.graphs.band._band_legs import BandLegs
from dtop.graphs.band.search_arrays import SearchArrays

class LatticeSearch:
    def __init__(self, arrays: SearchArrays, legs: BandLegs, limits: Limits) -> None: ...
    def run(
        self, seeds: NDArray[np.void], goals: NDArray[np.void], wants_all_heights: bool
    ) -> bytes: ...
    def label_count(self) -> int: ...
    def trace(self, label: int) -> tuple[int, Floats]: ...
