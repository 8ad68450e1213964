from collections.abc import Sequence

from dtop.base._limits import Limits
from dtop.base.arrays import Flags, Floats
from dtop.search._shared_work import HelpBoard
from dtop.search.graph import Graph, Visits
from dtop.search.local._route_sets import RouteSets

class TimedSearch:
    basket: RouteSets | None
    board: HelpBoard | None
    best_profit: float
    best_length: float
    best_missing: int
    def __init__(
        self, graphs: Sequence[Graph], seed: int, limits: Limits, is_shortening: bool = False
    ) -> None: ...
    @property
    def best_days(self) -> list[list[Visits]]: ...
    @property
    def best_routes(self) -> list[Visits]: ...
    def set_profits(
        self, profits: Floats, allowed: Flags = ..., required: Flags | None = None
    ) -> None: ...
    def load(self, routes: Sequence[Visits]) -> None: ...
    def load_days(self, days: Sequence[Sequence[Visits]], most_flights: int) -> None: ...
    def anneal(self, work: int, hot: float, cold: float) -> None: ...
