"""Chooses the kernel of local search that suits the graphs."""

from collections.abc import Sequence
from typing import TypeAlias

from dtop.base._limits import Limits
from dtop.search.graph import Graph
from dtop.search.local._length_price import LengthAlone
from dtop.search.local._local_search import LocalSearch
from dtop.search.local._timed_search import TimedSearch

Kernel: TypeAlias = LocalSearch | TimedSearch


def kernel_for(
    graphs: Sequence[Graph], seed: int, limits: Limits, *, is_shortening: bool = False
) -> Kernel:
    """Return a search with a route for each graph. If it `is_shortening`, length costs itself."""
    if graphs[0].windows:
        return TimedSearch(graphs, seed, limits, is_shortening)
    return LocalSearch(graphs, seed, limits, LengthAlone() if is_shortening else None)
