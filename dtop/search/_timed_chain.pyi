from dtop.base.arrays import Floats, Indices
from dtop.search._legs import Legs

def quickest_chains(
    legs: Legs,
    visits: Indices,
    from_start: Floats,
    to_end: Floats,
    windows: Floats,
    deadline: float,
) -> list[tuple[float, list[int]]]: ...
