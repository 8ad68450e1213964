from collections.abc import Callable

from dtop._limits import Limits
from dtop.graph import Floats, Indices

class Legs:
    def __init__(
        self,
        poses: Floats,
        first_pose: Indices,
        from_start: Floats,
        to_end: Floats,
        radius: float,
        budget: float,
        grain: float,
    ) -> None: ...
    def between(self, origin: int, goal: int) -> Floats: ...
    def tabulate(
        self,
        limits: Limits,
        both: Callable[[Callable[[], None], Callable[[], None]], object] | None = None,
    ) -> Floats: ...
