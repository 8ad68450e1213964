from dtop.base._limits import Limits
from dtop.base.arrays import Floats

class Centring:
    work: int
    def __init__(
        self, objective: Floats, columns: Floats, row_limits: Floats, limits: Limits
    ) -> None: ...
    def centre(self, start: Floats, barrier: float) -> Floats: ...
