import numpy as np
from numpy.typing import NDArray

from dtop.aircraft._flyer import Flyer
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.graphs._fences import Fences

class BandLegs:
    def __init__(
        self,
        band: NDArray[np.float32],
        corner: tuple[float, float],
        cell: float,
        flyer: Flyer,
        slopes: tuple[float, float],
        fences: Fences | None,
    ) -> None: ...
    def measure(self, starts: Floats, goals: Floats, limits: Limits) -> NDArray[np.float32]: ...
    def straighten(
        self, poses: Floats, spans: NDArray[np.float32], is_fixed: NDArray[np.uint8]
    ) -> list[int]: ...
