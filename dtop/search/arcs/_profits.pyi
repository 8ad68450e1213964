from dtop.base.arrays import Floats
from dtop.search.arcs.model import Duals
from dtop.search.arcs.network import ArcNetwork

class Profits:
    def __init__(self, network: ArcNetwork, duals: Duals) -> None: ...
    @property
    def visits(self) -> Floats: ...
    @property
    def size(self) -> float: ...
