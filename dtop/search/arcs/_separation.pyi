from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.search.arcs.solution import Links

class Separator:
    def __init__(self, limits: Limits) -> None: ...
    @property
    def work(self) -> int: ...
    def subtours(
        self, links: Links, needs: Floats, least: float
    ) -> list[tuple[float, int, Indices]]: ...
    def blossoms(
        self, links: Links, depot: int, least: float
    ) -> list[tuple[float, Indices, Indices]]: ...
