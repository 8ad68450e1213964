from collections.abc import Sequence

from dtop.base.arrays import Floats

def leg_lengths(
    starts: Floats, goals: Floats, radii: Floats, drift_x: float = 0, drift_y: float = 0
) -> Floats: ...

class Flyer:
    radius: float
    drift_x: float
    drift_y: float
    snaps: float
    def __init__(
        self, radius: float, drift_x: float = 0, drift_y: float = 0, snaps: float = 1
    ) -> None: ...
    def floor(self, start: Floats, goal: Floats) -> float: ...
    def lengths(self, starts: Floats, goals: Floats) -> Floats: ...
    def pieces(
        self, start: Sequence[float] | Floats, goal: Sequence[float] | Floats
    ) -> list[tuple[int, float]]: ...
    def sample(self, start: Floats, goal: Floats, distances: Floats) -> Floats: ...
