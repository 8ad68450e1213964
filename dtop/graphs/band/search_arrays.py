"""The arrays that the lattice's search reads and writes. The types are its kernel's structs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtop.base.arrays import Floats, Indices
from dtop.graphs.band.spans import Singles

HEIGHTS = ("heights", "f4", 2)
PLACE = [("x", "f8"), ("y", "f8")]
MOVE = np.dtype([*PLACE, ("heading", "i4"), ("steps", "i4", 2), ("cost", "f4")])
STEP = np.dtype([*PLACE, ("rise", "f4"), ("fall", "f4")])
LABEL = np.dtype(
    [*PLACE, ("heading", "i4"), ("parent", "i4"), ("cost", "f4"), HEIGHTS, ("layers", "i4")]
)
GOAL = np.dtype([HEIGHTS, ("most_cost", "f4")])
ARRIVAL = np.dtype([("goal", "i4"), ("label", "i4"), ("cost", "f4"), HEIGHTS])


class SearchArrays(NamedTuple):
    """All that a search reads. If it runs backward, the moves and slopes are turned round."""

    band: Singles  # by row and column of cells: a span
    square_bands: Singles  # likewise of squares: a span that holds those of all its open cells
    corner: Floats
    cell: float  # its side, in metres
    stride: int  # cells along a square's side
    headings: Floats
    moves: NDArray[np.void]
    first_move: Indices  # by heading
    steps: NDArray[np.void]
    goals: Floats  # their poses
    near_goals: Indices  # those that each square may link to
    first_near: Indices  # by square
    longest_links: Floats  # by goal
    least_alignments: Floats  # by goal: the cosine of a link's greatest turn
    slopes: tuple[float, float]
    fastest: float  # metres over the ground for one through the air
    is_backward: bool
