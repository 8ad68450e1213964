"""Lower bounds on the legs between stops, and each stop's neighbours, read from whole tables."""

import numpy as np

from dtop.base.arrays import Floats, Indices
from dtop.graphs.tuning import NEIGHBOURS
from dtop.search._least_legs import LeastLegs


def least_in_blocks(table: Floats, first_pose: Indices) -> Floats:
    """Return the matrix of least legs between stops, over all their poses and both directions.

    `table` has the legs between poses, and `first_pose` says where each stop's poses begin.
    """
    least = np.minimum.reduceat(np.minimum.reduceat(table, first_pose[:-1]), first_pose[:-1], 1)
    return np.asarray(np.minimum(least, least.T))


def least_legs_of(
    table: Floats, first_pose: Indices, half_tracks: Floats
) -> tuple[LeastLegs, Indices]:
    """Return the least legs between stops in a table by poses, and each stop's neighbours.

    The legs include `half_tracks`, which are by stop. The choice of neighbours ignores them.
    """
    least = least_in_blocks(table, first_pose)
    apart = (least - np.add.outer(half_tracks, half_tracks)).clip(0)
    return LeastLegs(least), nearest_first(apart)


def nearest_first(apart: Floats, first: int = 0) -> Indices:
    """Return a row for each stop of this matrix of lengths: itself, and then the nearest others.

    A row has at most `NEIGHBOURS` entries. The matrix may have just the rows from `first` on.
    """
    apart = apart.copy()
    np.fill_diagonal(apart[:, first:], -1)
    count = min(apart.shape[1], NEIGHBOURS)
    nearest = np.argpartition(apart, count - 1)[:, :count]
    order = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)))
    return np.take_along_axis(nearest, order, axis=1).astype(np.intc)
