from dtop.base.arrays import Indices
from dtop.search._least_legs import LeastLegs
from dtop.search._legs import Legs

class GroupedLegs(Legs):
    def __init__(self, plain: Legs, first_stop: Indices) -> None: ...

class GroupedLeastLegs(LeastLegs):
    def __init__(self, plain: LeastLegs, first_stop: Indices) -> None: ...
