from collections.abc import Callable, Sequence
from enum import IntFlag
from typing import TypeAlias

from dtop.base.arrays import Floats
from dtop.writers.missions._guidance import GuidanceSimulator

Rows: TypeAlias = list[tuple[complex, int, float]]

class Move(IntFlag):
    RESIZE = 0
    SIDE_STEP = 1
    SHIFT = 2
    SHIFT_AND_RESIZE = 3

class ChangeFinder:
    def __init__(
        self, simulator: GuidanceSimulator, places: Floats, speed: float, autopilot: str
    ) -> None: ...
    def begin(
        self,
        index: int,
        horizon: int,
        least_radius: float,
        is_allowed: Callable[[Rows], bool] | None,
    ) -> float: ...
    def charge_for_area(self, area_cost: float) -> None: ...
    def try_radii(self, radii: Sequence[float]) -> None: ...
    def try_removal(self) -> None: ...
    def try_each(self, move: Move, sizes: Sequence[float]) -> None: ...
    def try_downhill(self, move: Move, sizes: Sequence[float]) -> None: ...
    def try_additions(
        self, offsets: Sequence[tuple[float, float]], radii: Sequence[float], step_radius: float
    ) -> None: ...
    def make_best(self) -> tuple[Rows, float] | None: ...
