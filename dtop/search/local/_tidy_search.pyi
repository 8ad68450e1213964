from collections.abc import Sequence

from dtop.base._limits import Limits
from dtop.search.graph import Graph, Visits
from dtop.search.local.grouping import Grouping

class TidySearch:
    def __init__(
        self,
        graphs: Sequence[Graph],
        grouping: Grouping,
        routes: Sequence[Visits],
        seed: int,
        limits: Limits,
    ) -> None: ...
    @property
    def best_routes(self) -> list[Visits]: ...
    def anneal(self, work: int, hot: float, cold: float) -> None: ...
    def explore(self, work: int, hot: float, cold: float, mending_heat: float) -> None: ...
