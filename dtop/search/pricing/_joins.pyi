from typing import TypeAlias

from dtop.search._shared_work import HelpBoard
from dtop.search.graph import Visits
from dtop.search.pricing._labels import LabelStore

_Routes: TypeAlias = list[tuple[float, Visits]]

class Joiner:
    def __init__(
        self,
        threshold: float,
        heads: LabelStore,
        tails: LabelStore | None = None,
        reach: float = ...,
        board: HelpBoard | None = None,
    ) -> None: ...

class BestRoutes(Joiner):
    def best(self, count: int) -> _Routes: ...
    def varied(self, count: int) -> list[tuple[float, Visits]]: ...

class ElementaryRoutes(BestRoutes):
    def first(self, count: int) -> tuple[_Routes, _Routes]: ...
