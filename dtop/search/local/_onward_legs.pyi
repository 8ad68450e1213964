from dtop.base.arrays import Flags, Indices
from dtop.search._legs import Legs
from dtop.search.graph import Graph

class OnwardLegs(Legs):
    def __init__(self, graph: Graph, successors: Indices, is_forward: Flags) -> None: ...
