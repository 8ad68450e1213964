"""How high above sea level a limit on the height above the ground lets an aircraft be."""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray

from dtop.world.terrain.grid import MISSING, Terrain

MOST_CELLS_AWAY = 12  # to each side; with a higher limit, only some cells are looked at


def legal_heights(terrain: Terrain, max_height: float, rule: str) -> NDArray[np.float32]:
    """Return for each cell a height that is within the limit everywhere in it, by this rule.

    It is infinite over unknown ground, where no plan flies.
    """
    assert terrain.lows is not None
    is_known = terrain.heights < MISSING
    lows = np.where(is_known, terrain.lows, -np.inf).astype(np.float32)
    allowed = lows + np.float32(max_height)
    if rule == "nearest":
        _raise_beside_slopes(allowed, lows, terrain.cell, max_height)
    return np.where(is_known, allowed, np.float32(np.inf))


def _raise_beside_slopes(
    allowed: NDArray[np.float32], lows: NDArray[np.float32], cell: float, max_height: float
) -> None:
    """Raise each cell's height, in place, to the highest that is within the limit of any ground.

    No place in one cell is further from another cell than their centres are from each other.
    """
    reach = int(max_height / cell)
    stride = math.ceil(max(reach, 1) / MOST_CELLS_AWAY)
    offsets = range(-(reach // stride) * stride, reach + 1, stride)
    padded, (rows, columns) = np.pad(lows, reach, constant_values=-np.inf), lows.shape
    for north, east in product(offsets, offsets):
        if (apart := cell * math.hypot(north, east)) < max_height:
            shifted = padded[reach + north :, reach + east :][:rows, :columns]
            np.maximum(allowed, shifted + math.sqrt(max_height**2 - apart**2), out=allowed)
