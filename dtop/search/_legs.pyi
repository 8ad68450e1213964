from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.geometry._shortcuts import Shortcuts
from dtop.search.fork_join import Both

class Legs:
    def __init__(
        self,
        poses: Floats,
        first_pose: Indices,
        from_start: Floats,
        to_end: Floats,
        half_service: Floats,
        shortcuts: Shortcuts,
        budget: float,
        grain: float,
    ) -> None: ...
    @property
    def known(self) -> Floats | None: ...
    def between(self, origin: int, goal: int) -> Floats: ...
    def tabulate(
        self,
        limits: Limits,
        both: Both | None = None,
        known: Floats | None = None,
    ) -> Floats: ...
