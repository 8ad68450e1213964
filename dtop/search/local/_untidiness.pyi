from collections.abc import Sequence

from dtop.search.local.grouping import Grouping

class Untidiness:
    def __init__(self, grouping: Grouping) -> None: ...
    def price(self, visits: Sequence[int]) -> float: ...
