from dtop.base.arrays import Floats
from dtop.search._least_legs import LeastLegs
from dtop.search._legs import Legs

class ChargedLegs(Legs):
    def __init__(self, plain: Legs, halves: Floats, budget: float, too_long: float) -> None: ...

class ChargedLeastLegs(LeastLegs):
    def __init__(
        self, plain: LeastLegs, halves: Floats, budget: float, too_long: float
    ) -> None: ...
