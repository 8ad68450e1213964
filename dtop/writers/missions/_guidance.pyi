from collections.abc import Sequence
from typing import TypeAlias

from dtop.base.arrays import Floats

Row: TypeAlias = tuple[float, float, float, float, float, int]

class Guided:
    def __init__(
        self,
        track: Floats,
        start: Sequence[float],
        models: Sequence[Sequence[float]],
        steps: Sequence[Row],
    ) -> None: ...
    def cost(self, index: int, until: int) -> float: ...
    def cost_with(self, index: int, change: Sequence[Row], until: int, to_beat: float) -> float: ...
    def replace(self, index: int, change: Sequence[Row]) -> None: ...
    def settle(self, index: int) -> None: ...
    def trace(self, model: int) -> Floats: ...
