from dtop.base.arrays import Floats, Indices
from dtop.geometry._shortcuts import Shortcuts
from dtop.search._legs import Legs

class MeasuredLegs(Legs):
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
