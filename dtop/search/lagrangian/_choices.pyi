from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.search.lagrangian._exit_cuts import ExitCuts
from dtop.search.lagrangian.near_network import NearNetwork

class BestArcs:
    potentials: Floats
    rates: Floats
    work: int
    def __init__(self, near: NearNetwork, cuts: ExitCuts, rate: float, limits: Limits) -> None: ...
    def near_arcs(self) -> Indices: ...
    def choose(self, margin: float) -> float: ...
