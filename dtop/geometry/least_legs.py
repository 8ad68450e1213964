"""Floors under the legs between each two stops, and each stop's neighbours."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.scene.aircraft import Aircraft
from dtop.scene.shapes import Shapes

NEIGHBOURS = 48  # that local search looks at; more reach across gaps, and slow each step
CHUNK = 100_000  # distances worked out between two looks at the limits


def row_chunks(count: int, limits: Limits) -> Iterator[Indices]:
    for rows in np.array_split(np.arange(count, dtype=np.intc), 1 + count * count // CHUNK):
        limits.check()
        yield rows


def straight_gaps(aircraft: Aircraft, shapes: Shapes, rows: Indices) -> Floats:
    """From the shapes of these rows to all: no way between the two is shorter, either way round."""
    sides = (0, 1) if shapes.are_lines.any() else (0,)
    gaps = np.full((len(rows), len(shapes.radii)), np.inf)
    for one, other in product(sides, sides):
        own, others = shapes.ends[rows, None, one], shapes.ends[:, other]
        np.minimum(gaps, aircraft.straight(own, others), out=gaps)
        if aircraft.wind_share:
            np.minimum(gaps, aircraft.straight(others, own), out=gaps)
    if shapes.are_discs.any():
        leeway = shapes.reaches() / (1 - aircraft.wind_share)
        gaps = (gaps - leeway[rows, None] - leeway).clip(0)
    return gaps


def least_in_blocks(table: Floats, first_pose: Indices) -> Floats:
    least = np.minimum.reduceat(np.minimum.reduceat(table, first_pose[:-1]), first_pose[:-1], 1)
    return np.asarray(np.minimum(least, least.T))


def nearest_first(apart: Floats, stops: Indices) -> Indices:
    """For each of these stops, from its row of lengths: itself, and then its neighbours."""
    apart = apart.copy()
    apart[np.arange(len(stops)), stops] = -1
    count = min(apart.shape[1], NEIGHBOURS)
    nearest = np.argpartition(apart, count - 1)[:, :count]
    order = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)))
    return np.take_along_axis(nearest, order, axis=1).astype(np.intc)
