from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.search.fork_join import Both

class Legs:
    def __init__(self, first_pose: Indices) -> None: ...
    @property
    def known(self) -> Floats | None: ...
    def between(self, origin: int, goal: int) -> Floats: ...
    def tabulate(
        self,
        limits: Limits,
        both: Both | None = None,
        known: Floats | None = None,
    ) -> Floats: ...
