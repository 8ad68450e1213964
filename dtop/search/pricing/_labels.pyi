from dtop.base.arrays import Floats

class LabelStore:
    count: int
    def completion_bounds(
        self, steps: int, reach: float, looser: Floats | None = None
    ) -> Floats: ...
