from collections.abc import Sequence
from typing import TypeAlias

from dtop.base.arrays import Floats

Row: TypeAlias = Sequence[float]

class GuidanceSimulator:
    def __init__(
        self, track: Floats, start: Row, models: list[Row], steps: list[Row], most_gained: float
    ) -> None: ...
    def settle(self, index: int) -> None: ...
    def trace(self, model: int) -> Floats: ...
